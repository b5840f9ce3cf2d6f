//! The file formats, described in `docs/formats.md`.

pub mod json;
pub mod log;
mod number;
mod rounding;
mod seed_code;
pub mod seed_matrix;
pub mod seed_table;
mod sheet;

use crate::backports::Arrays;
use crate::{Error, Result};
use std::borrow::Cow;

/// The largest file that is read or written: 2 GiB.
pub const MAX_BYTES: u64 = 1 << 31;

/// Fails if a file of this size is beyond [`MAX_BYTES`].
pub fn check_size(bytes: u64) -> Result<()> {
    if bytes > MAX_BYTES {
        return Err(Error::Capacity(format!(
            "It is larger than the limit of {MAX_BYTES} bytes."
        )));
    }
    Ok(())
}

/// Fails unless so many bytes could be allocated now. It comes before library code that would abort the process instead.
fn check_room(bytes: usize) -> Result<()> {
    let mut room = Vec::<u8>::new();
    let outcome = room.try_reserve_exact(bytes);
    // Or the compiler would drop an allocation that nothing uses.
    std::hint::black_box(&room);
    outcome.map_err(|_| Error::Capacity("There is not enough memory to read it.".into()))
}

fn no_memory() -> Error {
    Error::Capacity("There is no memory for so many seeds.".into())
}

/// Text from UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are neither become
/// U+FFFD, and the second result is false.
fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, bool)> {
    // A byte may become three, in a string that grows by doubling.
    let check_room = || check_room(bytes.len().saturating_mul(6));
    let (units, read): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xff, 0xfe, rest @ ..] => (rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => (rest, u16::from_be_bytes),
        [1..=255, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..=255, ..] => (bytes, u16::from_be_bytes),
        _ => {
            let rest = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            return match std::str::from_utf8(rest) {
                Ok(text) => Ok((text.into(), true)),
                Err(_) => check_room().map(|()| (String::from_utf8_lossy(rest), false)),
            };
        }
    };
    check_room()?;
    let (pairs, odd) = units.arrays();
    let units: Vec<_> = pairs.iter().copied().map(read).collect();
    Ok(match String::from_utf16(&units) {
        Ok(text) => (text.into(), odd.is_empty()),
        Err(_) => (String::from_utf16_lossy(&units).into(), false),
    })
}
