//! The packed format, described in `docs/formats.md`.
//!
//! A stream is two frames: its source, then its origin. A draw reads and rewrites only the first.

use crate::backports::Arrays;
use crate::generators::mrg32k3a::Mrg32k3a;
use crate::{Error, Generator, Kind, Result, Source, Stream};
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

const MAGIC: [u8; 4] = *b"RSRS";
const VERSION: u8 = 1;
/// The magic number, the version and the payload's length.
const HEADER: usize = 9;

#[derive(Serialize, Deserialize)]
struct SourceRecord<'a> {
    kind: &'a str,
    antithetic: bool,
    incprecision: bool,
    leap: u32,
    #[serde(borrow)]
    current: GeneratorRecord<'a>,
}

#[derive(Serialize, Deserialize)]
struct OriginRecord<'a> {
    name: &'a str,
    stream_index: Bytes<'a>,
    substream_index: Bytes<'a>,
    stream_start: GeneratorRecord<'a>,
    substream_start: GeneratorRecord<'a>,
}

#[derive(Serialize, Deserialize)]
struct GeneratorRecord<'a> {
    settings: Vec<u128>,
    #[serde(borrow)]
    state: Bytes<'a>,
}

/// Written in one piece, where serde would write a plain slice byte by byte.
#[derive(Deserialize)]
struct Bytes<'a>(&'a [u8]);

impl Serialize for Bytes<'_> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        to.serialize_bytes(self.0)
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Corrupt(format!("The stream's stored state is corrupt: {cause}"))
}

fn narrow<const WIDTH: usize>(words: &[u128]) -> Vec<u8> {
    let mut bytes = vec![0; WIDTH * words.len()];
    for (slot, word) in bytes.arrays_mut::<WIDTH>().0.iter_mut().zip(words) {
        slot.copy_from_slice(&word.to_le_bytes()[..WIDTH]);
    }
    bytes
}

fn widen<const WIDTH: usize>(bytes: &[u8]) -> Vec<u128> {
    let word = |narrow: &[u8; WIDTH]| {
        let mut wide = [0; 16];
        wide[..WIDTH].copy_from_slice(narrow);
        u128::from_le_bytes(wide)
    };
    bytes.arrays().0.iter().map(word).collect()
}

fn state_bytes(generator: &dyn Generator) -> Vec<u8> {
    if let Some(state) = generator.as_mrg32k3a() {
        return state.words().map(u32::to_le_bytes).as_flattened().into();
    }
    match generator.kind().word_bytes {
        4 => narrow::<4>(&generator.state()),
        8 => narrow::<8>(&generator.state()),
        _ => narrow::<16>(&generator.state()),
    }
}

impl<'a> GeneratorRecord<'a> {
    fn new(generator: &dyn Generator, state: &'a [u8]) -> Self {
        Self {
            settings: generator.settings(),
            state: Bytes(state),
        }
    }

    fn restore(&self, kind: &Kind) -> Result<Box<dyn Generator>> {
        let Bytes(bytes) = self.state;
        if bytes.len() % kind.word_bytes != 0 {
            return Err(damaged("a state word is incomplete."));
        }
        let words = match kind.word_bytes {
            4 => widen::<4>(bytes),
            8 => widen::<8>(bytes),
            _ => widen::<16>(bytes),
        };
        kind.restore(&self.settings, &words).map_err(damaged)
    }
}

/// Wraps a record with the version and a checksum. `state_length` is a hint of its size.
pub fn frame(state_length: usize, record: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(state_length + 64);
    bytes.extend(MAGIC);
    bytes.extend([VERSION, 0, 0, 0, 0]);
    let mut bytes = postcard::to_extend(record, bytes).expect("a Vec takes any record");
    let length = (bytes.len() - HEADER) as u32;
    bytes[HEADER - 4..HEADER].copy_from_slice(&length.to_le_bytes());
    let checksum = crc32fast::hash(&bytes);
    bytes.extend(checksum.to_le_bytes());
    bytes
}

/// The record in the first frame of `bytes`, and the bytes after that frame.
pub fn read_frame<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, &'a [u8])> {
    let short = || damaged("it is cut short.");
    let (&[m0, m1, m2, m3, version, length @ ..], _) =
        bytes.split_first_chunk::<HEADER>().ok_or_else(short)?;
    if [m0, m1, m2, m3] != MAGIC {
        return Err(damaged("it does not start as a packed stream does."));
    }
    if version != VERSION {
        return Err(Error::Corrupt(format!(
            "The stream is stored in format version {version}, and this release reads version \
             {VERSION}. It is corrupt, or needs a newer rstreamrs."
        )));
    }
    let end = HEADER.saturating_add(u32::from_le_bytes(length) as usize);
    let (frame, rest) = bytes.split_at_checked(end).ok_or_else(short)?;
    let (checksum, rest) = rest.split_first_chunk().ok_or_else(short)?;
    if crc32fast::hash(frame) != u32::from_le_bytes(*checksum) {
        return Err(damaged("its checksum does not match."));
    }
    match postcard::take_from_bytes(&frame[HEADER..]) {
        Ok((record, [])) => Ok((record, rest)),
        _ => Err(damaged("its fields cannot be read.")),
    }
}

/// The frame of a plain MRG32k3a source up to its state. Nearly every short draw reads and writes
/// such a frame, and serde would cost more than the draw.
const PLAIN: &[u8; 23] = b"RSRS\x01\x26\0\0\0\x08mrg32k3a\0\0\x01\0\x18";
/// The length of that whole frame.
pub const PLAIN_LENGTH: usize = PLAIN.len() + 24 + 4;

/// The CRC-32 of a plain frame. That is linear in the bytes, so each byte of the state has a share that can be looked up.
/// The general routine takes as long as the rest of a single draw.
#[inline]
fn plain_checksum(words: [u32; 6]) -> u32 {
    // Without the box, the library's file would hold 24 KB of room for the table.
    static SHARES: LazyLock<(u32, Box<[[u32; 256]; 24]>)> = LazyLock::new(|| {
        let of = |place: usize, byte: u8| {
            let mut state = [0; 24];
            state[place] = byte;
            crc32fast::hash(&[&PLAIN[..], &state].concat())
        };
        let empty = of(0, 0);
        let shares_at = |place| std::array::from_fn(|byte| of(place, byte as u8) ^ empty);
        (empty, Box::new(std::array::from_fn(shares_at)))
    });
    let (empty, shares) = &*SHARES;
    let bytes = words.map(u32::to_le_bytes);
    let pairs = shares.iter().zip(bytes.as_flattened());
    pairs.fold(*empty, |sum, (share, &byte)| sum ^ share[usize::from(byte)])
}

impl Mrg32k3a {
    /// What [`Source::pack`] gives for this generator with no flag set.
    #[inline]
    pub fn frame(&self) -> [u8; PLAIN_LENGTH] {
        let mut frame = [0; PLAIN_LENGTH];
        let (body, checksum) = frame.split_at_mut(PLAIN_LENGTH - 4);
        body[..PLAIN.len()].copy_from_slice(PLAIN);
        body[PLAIN.len()..].copy_from_slice(self.words().map(u32::to_le_bytes).as_flattened());
        checksum.copy_from_slice(&plain_checksum(self.words()).to_le_bytes());
        frame
    }

    /// The inverse of [`Self::frame`]. `None` for any other bytes.
    #[inline]
    pub fn from_frame(frame: &[u8]) -> Option<Self> {
        let (words, []) = frame.strip_prefix(PLAIN)?.arrays() else {
            return None;
        };
        let [words @ .., checksum] = <[[u8; 4]; 7]>::try_from(words)
            .ok()?
            .map(u32::from_le_bytes);
        Self::new(words).filter(|_| plain_checksum(words) == checksum)
    }
}

impl Source {
    /// The first frame of a packed stream.
    pub fn pack(&self) -> Vec<u8> {
        self.plain_mrg32k3a()
            .map_or_else(|| self.serialise(), |state| state.frame().into())
    }

    fn serialise(&self) -> Vec<u8> {
        let state = state_bytes(self.generator());
        let record = SourceRecord {
            kind: self.generator.kind().name,
            antithetic: self.antithetic,
            incprecision: self.incprecision,
            leap: self.leap,
            current: GeneratorRecord::new(self.generator(), &state),
        };
        frame(state.len(), &record)
    }

    /// Reads the first frame of a packed stream, and returns the bytes that follow it.
    pub fn unpack(bytes: &[u8]) -> Result<(Self, &[u8])> {
        let parts = bytes.split_at_checked(PLAIN_LENGTH);
        if let Some((Some(state), rest)) =
            parts.map(|(frame, rest)| (Mrg32k3a::from_frame(frame), rest))
        {
            return Ok((Self::new(Box::new(state)), rest));
        }
        let (record, rest): (SourceRecord, _) = read_frame(bytes)?;
        if record.leap == 0 {
            return Err(damaged("its leap is 0."));
        }
        let source = Self {
            generator: record
                .current
                .restore(Kind::named(record.kind).map_err(damaged)?)?,
            antithetic: record.antithetic,
            incprecision: record.incprecision,
            leap: record.leap,
        };
        Ok((source, rest))
    }
}

impl Stream {
    /// The whole stream as bytes that every later release reads, on any machine.
    ///
    /// ```
    /// use rstreamrs_core::{Start, Stream};
    ///
    /// let stream = Stream::create("mrg32k3a", &Start::Seed(1), &[])?;
    /// assert_eq!(Stream::unpack(&stream.pack())?, stream);
    /// # Ok::<(), rstreamrs_core::Error>(())
    /// ```
    pub fn pack(&self) -> Vec<u8> {
        self.frames().concat()
    }

    /// The two parts of [`Self::pack`]: the source and the origin.
    pub fn frames(&self) -> [Vec<u8>; 2] {
        [self.source.pack(), self.origin()]
    }

    /// The second of them.
    pub fn origin(&self) -> Vec<u8> {
        let starts = [self.stream_start(), self.substream_start()];
        let states = starts.map(state_bytes);
        let indices = [&self.stream_index, &self.substream_index].map(BigUint::to_bytes_le);
        let record = OriginRecord {
            name: &self.name,
            stream_index: Bytes(&indices[0]),
            substream_index: Bytes(&indices[1]),
            stream_start: GeneratorRecord::new(starts[0], &states[0]),
            substream_start: GeneratorRecord::new(starts[1], &states[1]),
        };
        frame(2 * states[0].len(), &record)
    }

    /// Reads what [`Self::pack`] wrote, and checks all of it.
    pub fn unpack(bytes: &[u8]) -> Result<Self> {
        let (source, origin) = Source::unpack(bytes)?;
        Self::with_origin(source, origin)
    }

    /// The same from a source that has been read, and the second frame.
    pub fn with_origin(source: Source, origin: &[u8]) -> Result<Self> {
        let (record, rest): (OriginRecord, _) = read_frame(origin)?;
        if !rest.is_empty() {
            return Err(damaged("other bytes follow it."));
        }
        let kind = source.generator.kind();
        let stream = Self {
            source,
            name: record.name.into(),
            stream_start: record.stream_start.restore(kind)?,
            substream_start: record.substream_start.restore(kind)?,
            stream_index: BigUint::from_bytes_le(record.stream_index.0),
            substream_index: BigUint::from_bytes_le(record.substream_index.0),
        };
        stream.check_indices().map_err(damaged)?;
        Ok(stream)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plain_frame_is_the_one_that_serde_writes() {
        let state = Mrg32k3a::from_seed(123).unwrap();
        let frame = Source::new(Box::new(state)).serialise();
        assert_eq!(frame, state.frame());
        assert_eq!(Mrg32k3a::from_frame(&frame), Some(state));
        for bit in 0..8 * frame.len() {
            let mut damaged = frame.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(Mrg32k3a::from_frame(&damaged), None);
        }
    }
}
