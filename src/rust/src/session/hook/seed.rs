//! How a stream lives in `.Random.seed` while it is R's generator.
//!
//! The seed holds a packed source, the base, and the number of values drawn since. A draw thus
//! changes only the count, and a seed that was saved and assigned again leads to the same position.
//! `docs/formats.md` gives the layout.

use crate::r::Result;
use rstreamrs_core::{Error, Source};
use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hasher};

/// The words that R copies. R allows 625, which a twister and its flags would still not fit.
pub const WORDS: usize = 128;
/// "RSH" and the format version.
const MAGIC: u32 = u32::from_le_bytes(*b"RSH\x01");
const HEADER: usize = 6;
const CAPACITY: usize = 4 * (WORDS - HEADER);
/// How many bases too large for a seed are remembered.
const REMEMBERED: usize = 4096;

/// `.Random.seed` without its first element.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Words(pub [u32; WORDS]);

impl Words {
    /// Reads a whole `.Random.seed`, if it is one of ours.
    pub fn from_seed(seed: &[i32]) -> Option<Self> {
        let (code, words) = seed.split_first()?;
        let words = Self(
            <[i32; WORDS]>::try_from(words)
                .ok()?
                .map(|word| word as u32),
        );
        (code % 100 == 5 && words.is_ours()).then_some(words)
    }

    /// The whole `.Random.seed`, whose first element is `code`.
    pub fn to_seed(self, code: i32) -> Vec<i32> {
        std::iter::once(code)
            .chain(self.0.map(|word| word as i32))
            .collect()
    }

    #[inline]
    pub fn is_ours(&self) -> bool {
        self.0[0] == MAGIC
    }

    #[inline]
    fn wide(&self, at: usize) -> u64 {
        u64::from(self.0[at]) | u64::from(self.0[at + 1]) << 32
    }

    #[inline]
    fn set_wide(&mut self, at: usize, value: u64) {
        (self.0[at], self.0[at + 1]) = (value as u32, (value >> 32) as u32);
    }

    /// Tells one base from another.
    #[inline]
    pub fn token(&self) -> u64 {
        self.wide(1)
    }

    #[inline]
    pub fn drawn(&self) -> u64 {
        self.wide(3)
    }

    #[inline]
    pub fn set_drawn(&mut self, drawn: u64) {
        self.set_wide(3, drawn);
    }

    /// False if the base was too large.
    pub fn holds_base(&self) -> bool {
        self.0[5] > 0
    }

    fn base(&self) -> Option<Vec<u8>> {
        let bytes = self.0[HEADER..].iter().flat_map(|word| word.to_le_bytes());
        self.holds_base()
            .then(|| bytes.take(self.0[5] as usize).collect())
    }
}

/// A base, and the source that results from it after some draws.
#[derive(Clone)]
pub struct Position {
    pub token: u64,
    pub drawn: u64,
    pub source: Source,
    pub base: Vec<u8>,
}

impl Position {
    fn new(token: u64, base: Vec<u8>) -> Result<Self> {
        Ok(Self {
            token,
            drawn: 0,
            source: Source::unpack(&base)?.0,
            base,
        })
    }

    pub fn is_large(&self) -> bool {
        self.base.len() > CAPACITY
    }
}

/// The large bases used last, newest first. Each keeps its latest position, to save a long jump.
pub struct Memory(VecDeque<Position>);

impl Memory {
    pub const fn new() -> Self {
        Self(VecDeque::new())
    }

    fn take(&mut self, token: u64) -> Option<Position> {
        self.0
            .remove(self.0.iter().position(|known| known.token == token)?)
    }

    pub fn keep(&mut self, position: Position) {
        if position.is_large() {
            self.take(position.token);
            self.0.push_front(position);
            self.0.truncate(REMEMBERED);
        }
    }

    /// The words for a packed source from which nothing has been drawn yet.
    pub fn encode(&mut self, base: &[u8]) -> Result<Words> {
        let mut hasher = DefaultHasher::new();
        hasher.write(base);
        let mut words = Words([0; WORDS]);
        words.0[0] = MAGIC;
        words.set_wide(1, hasher.finish());
        if base.len() > CAPACITY {
            let known = self.take(words.token());
            self.keep(known.map_or_else(|| Position::new(words.token(), base.into()), Ok)?);
            return Ok(words);
        }
        words.0[5] = base.len() as u32;
        for (i, &byte) in base.iter().enumerate() {
            words.0[HEADER + i / 4] |= u32::from(byte) << (8 * (i % 4));
        }
        Ok(words)
    }

    /// The position that `words` stand for.
    pub fn decode(&mut self, words: &Words) -> Result<Position> {
        let unusable = |cause: &str| {
            Error::Corrupt(format!(
                "`.Random.seed` {cause}. Call `rstream.RNG()` with a stream, or `set.seed()`."
            ))
        };
        let corrupt = || unusable("is corrupt, or belongs to another user-supplied generator");
        let mut position = match words.base() {
            _ if !words.is_ours() => return Err(corrupt()),
            Some(base) => Position::new(words.token(), base).map_err(|_| corrupt())?,
            None => self.take(words.token()).ok_or_else(|| {
                unusable("refers to a generator too large for it, which this session no longer has")
            })?,
        };
        if position.drawn > words.drawn() {
            position = Position::new(position.token, position.base)?;
        }
        let moved = position.source.skip(words.drawn() - position.drawn);
        if moved.is_ok() {
            position.drawn = words.drawn();
        }
        self.keep(position.clone());
        moved.map(|()| position)
    }
}
