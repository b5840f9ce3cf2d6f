//! What is read must be written so that it reads the same.
#![no_main]

use rstreamrs_core::Stream;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(stream) = Stream::from_json(bytes) {
        assert_eq!(
            Stream::from_json(stream.to_json().as_bytes()).unwrap(),
            stream
        );
    }
});
