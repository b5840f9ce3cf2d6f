//! The text formats, described in `docs/formats.md`.

pub mod json;
mod number;
mod rounding;
pub mod seed_table;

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

/// Text from UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are neither become
/// U+FFFD, and the second result is false.
fn decode(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    let (units, read): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xff, 0xfe, rest @ ..] => (rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => (rest, u16::from_be_bytes),
        [1..=255, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..=255, ..] => (bytes, u16::from_be_bytes),
        _ => {
            let text =
                String::from_utf8_lossy(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes));
            let valid = matches!(text, Cow::Borrowed(_));
            return (text, valid);
        }
    };
    let (pairs, odd) = units.arrays();
    let units: Vec<_> = pairs.iter().copied().map(read).collect();
    match String::from_utf16(&units) {
        Ok(text) => (text.into(), odd.is_empty()),
        Err(_) => (String::from_utf16_lossy(&units).into(), false),
    }
}
