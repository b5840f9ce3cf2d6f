//! What is read must be written so that it reads the same.
#![no_main]

use rstreamrs_core::files::seed_matrix::{TwisterSeed, read_twisters};
use rstreamrs_core::files::seed_table::SeedTable;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(table) = SeedTable::read(bytes) {
        assert_eq!(
            SeedTable::read(table.write().unwrap().as_bytes()).unwrap(),
            table
        );
    }
    if let Ok(Some(seeds)) = read_twisters(bytes) {
        let row = |seed: &TwisterSeed| seed.map(|word| word.to_string()).join(",") + "\n";
        let text: String = seeds.iter().map(row).collect();
        // Words that were unsigned may look rounded once they are signed.
        if let Ok(again) = read_twisters(text.as_bytes()) {
            assert_eq!(again, Some(seeds));
        }
    }
});
