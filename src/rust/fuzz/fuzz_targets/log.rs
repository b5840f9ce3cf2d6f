//! Any bytes can be indexed, and damage between sound records hides none of them.
#![no_main]

use rstreamrs_core::files::log::{HEADER, header, index};
use std::io::Cursor;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(found) = index(Cursor::new(bytes), usize::MAX) {
        assert!(
            found
                .starts
                .iter()
                .all(|&start| start <= bytes.len() as u64)
        );
    }
    // Each line becomes a record, but a line that starts with an odd byte is put in as damage, with no magic.
    let (mut log, mut starts) = (Vec::new(), Vec::new());
    for line in bytes.split(|&byte| byte == b'\n') {
        if line.first().is_none_or(|byte| byte % 2 == 0) {
            starts.push((log.len() + HEADER) as u64);
            log.extend(header(log.len() as u64, line));
            log.extend(line);
        } else {
            log.extend(line.iter().map(|&byte| if byte == b'G' { 0 } else { byte }));
        }
    }
    assert_eq!(index(Cursor::new(log), usize::MAX).unwrap().starts, starts);
});
