//! What is read must be written so that it reads the same.
#![no_main]

use rstreamrs_core::files::seed_table::SeedTable;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(table) = SeedTable::read(bytes) {
        assert_eq!(
            SeedTable::read(table.write().unwrap().as_bytes()).unwrap(),
            table
        );
    }
});
