//! What unpacks must pack again, and draw.
#![no_main]

use rstreamrs_core::Stream;

/// Sets the checksum of each frame, which would else stop every mutation at the door.
fn mend(mut bytes: &mut [u8]) -> Option<()> {
    loop {
        let length = u32::from_le_bytes(*bytes.get(5..)?.first_chunk()?) as usize;
        let (frame, rest) = bytes.split_at_mut_checked(9 + length)?;
        let (checksum, rest) = rest.split_first_chunk_mut()?;
        *checksum = crc32fast::hash(frame).to_le_bytes();
        bytes = rest;
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    mend(&mut bytes);
    if let Ok(mut stream) = Stream::unpack(&bytes) {
        assert_eq!(Stream::unpack(&stream.pack()).unwrap(), stream);
        let mut values = [0.5; 40];
        if stream.source().leap() < 1000 && stream.source_mut().fill(&mut values).is_ok() {
            assert!(values.iter().all(|u| (0.0..=1.0).contains(u)));
        }
    }
});
