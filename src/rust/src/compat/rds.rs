//! Makes an RDS file of seeds safe to hand to `unserialize()`.
//!
//! R checks neither a gzip file's checksum nor the structure within. Damage could thus give a wrong
//! seed in silence, or crash R.

use crate::r::Result;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use rstreamrs_core::Error;
use rstreamrs_core::files::{MAX_BYTES, check_size};
use std::borrow::Cow;
use std::io::{ErrorKind, Read, Write};

const MAX_DEPTH: usize = 32;

// Type codes from the section "Serialization Formats" of R Internals.
const SYMBOL: u32 = 1;
const PAIR: u32 = 2;
const TEXT: u32 = 9;
const LOGICALS: u32 = 10;
const INTEGERS: u32 = 13;
const DOUBLES: u32 = 14;
const STRINGS: u32 = 16;
const LIST: u32 = 19;
const COMPACT: u32 = 238;
const NULL: u32 = 254;
const REFERENCE: u32 = 255;
const HAS_ATTRIBUTES: u32 = 1 << 9;
const HAS_TAG: u32 = 1 << 10;

pub fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder
        .write_all(bytes)
        .and_then(|()| encoder.finish())
        .expect("a Vec takes any bytes")
}

/// The serialised object in a file, once it is known to be whole and to hold only plain data.
pub fn plain_data(file: &[u8]) -> Result<Cow<'_, [u8]>> {
    let mut bytes = Cow::Borrowed(file);
    if file.starts_with(&[0x1f, 0x8b]) {
        let mut expanded = Vec::new();
        let outcome = MultiGzDecoder::new(file)
            .take(MAX_BYTES + 1)
            .read_to_end(&mut expanded);
        outcome.map_err(|cause| match cause.kind() {
            ErrorKind::OutOfMemory => {
                Error::Capacity("There is not enough memory to read it.".into())
            }
            _ => Error::Corrupt(format!("It is truncated or damaged ({cause}).")),
        })?;
        check_size(expanded.len() as u64)?;
        bytes = expanded.into();
    }
    let Some(rest) = bytes.strip_prefix(b"X\n") else {
        return Err(Error::Corrupt("It is not a binary RDS file.".into()));
    };
    Walk(rest).document().ok_or_else(|| {
        Error::Corrupt(format!(
            "It is truncated, nests deeper than {MAX_DEPTH}, or holds no collection of seeds."
        ))
    })?;
    Ok(bytes)
}

/// The bytes not yet read.
struct Walk<'a>(&'a [u8]);

impl Walk<'_> {
    fn word(&mut self) -> Option<u32> {
        let (word, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u32::from_be_bytes(*word))
    }

    /// Skips a length, and that many elements of `width` bytes.
    fn vector(&mut self, width: usize) -> Option<()> {
        let length = i32::try_from(self.word()?).ok()? as usize;
        self.0 = self.0.get(length.checked_mul(width)?..)?;
        Some(())
    }

    fn document(&mut self) -> Option<()> {
        match [self.word()?, self.word()?, self.word()?] {
            [2, ..] => {}
            // The name of the writer's encoding.
            [3, ..] => self.vector(1)?,
            _ => return None,
        }
        self.item(0, &[LIST, INTEGERS, DOUBLES])?;
        self.0.is_empty().then_some(())
    }

    fn item(&mut self, depth: usize, allowed: &[u32]) -> Option<()> {
        const DATA: [u32; 7] = [LOGICALS, INTEGERS, DOUBLES, STRINGS, LIST, COMPACT, NULL];
        const ANY: [u32; 10] = [
            LOGICALS, INTEGERS, DOUBLES, STRINGS, LIST, COMPACT, NULL, SYMBOL, REFERENCE, PAIR,
        ];
        let (flags, depth) = (self.word()?, depth + 1);
        let (kind, attributes) = (flags & 0xff, flags & HAS_ATTRIBUTES != 0);
        if depth > MAX_DEPTH || !allowed.contains(&kind) {
            return None;
        }
        match kind {
            NULL => return Some(()),
            REFERENCE => return (flags >> 8 > 0).then_some(()),
            SYMBOL => return self.item(depth, &[TEXT]),
            TEXT if attributes => return None,
            TEXT if self.0.starts_with(&[0xff; 4]) => return self.word().map(|_| ()),
            TEXT => return self.vector(1),
            PAIR if attributes => return None,
            PAIR => {
                if flags & HAS_TAG != 0 {
                    self.item(depth, &[SYMBOL, REFERENCE])?;
                }
                return self.item(depth, &ANY).and_then(|()| self.item(depth, &ANY));
            }
            // The class of a compact vector, its state and its attributes.
            COMPACT => {
                self.item(depth, &[PAIR])?;
                self.item(depth, &ANY)?;
                return self.attributes(depth);
            }
            LOGICALS | INTEGERS => self.vector(4)?,
            DOUBLES => self.vector(8)?,
            STRINGS => (0..self.word()?).try_for_each(|_| self.item(depth, &[TEXT]))?,
            _ => (0..self.word()?).try_for_each(|_| self.item(depth, &DATA))?,
        }
        if attributes {
            self.attributes(depth)
        } else {
            Some(())
        }
    }

    /// A chain of named pairs that ends in NULL.
    fn attributes(&mut self, depth: usize) -> Option<()> {
        for _ in 0..MAX_DEPTH {
            match self.word()? {
                NULL => return Some(()),
                flags if flags & 0xfff == PAIR | HAS_TAG => {
                    self.item(depth, &[SYMBOL, REFERENCE])?
                }
                _ => return None,
            }
            self.item(
                depth,
                &[LOGICALS, INTEGERS, DOUBLES, STRINGS, LIST, COMPACT],
            )?;
        }
        None
    }
}
