//! Streams by name. `docs/formats.md` defines them, and no detail may change.

use crate::generators::sobol;
use crate::{Error, Generator, Result, Source, Stream};
use sha2::{Digest, Sha256};
use std::fmt::Write;

/// One step of the path from a stream to a descendant. Keys of different types are never equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key<'a> {
    /// Any text.
    Text(&'a str),
    /// Any number but NaN. -0 counts as 0.
    Number(f64),
    /// True or false.
    Logical(bool),
    /// Days since 1970-01-01.
    Date(f64),
}

impl Key<'_> {
    fn hash(self, hasher: &mut Sha256) -> Result<()> {
        let mut number = |label: &str, x: f64| {
            if x.is_nan() {
                return Err(Error::Invalid("A key must not be NaN.".into()));
            }
            hasher.update(label);
            hasher.update((x + 0.0).to_le_bytes());
            Ok(())
        };
        match self {
            Self::Number(x) => number("number|", x),
            Self::Logical(x) => number("logical|", u8::from(x).into()),
            Self::Date(days) => number("date|", days),
            Self::Text(text) => {
                hasher.update("text|");
                hasher.update(text);
                Ok(())
            }
        }
    }
}

/// The first 16 bytes of a digest, lowest first.
pub(crate) fn wide(bytes: &[u8]) -> u128 {
    u128::from_le_bytes(std::array::from_fn(|i| bytes[i]))
}

/// A hash that has been given its `purpose`, and the generator at the start of a stream.
pub(crate) fn hasher(purpose: &str, start: &dyn Generator) -> Sha256 {
    hasher_of_state(purpose, start, start.inherited_state())
}

/// The same, with these words for the generator's `state`.
fn hasher_of_state(purpose: &str, start: &dyn Generator, state: Vec<u128>) -> Sha256 {
    let mut head = String::with_capacity(128);
    head.extend(["rstreamrs ", purpose, " 1|", start.kind().name, "|"]);
    for numbers in [start.settings(), state] {
        for (i, number) in numbers.iter().enumerate() {
            let comma = if i == 0 { "" } else { "," };
            write!(head, "{comma}{number}").expect("a String takes any text");
        }
        head.push('|');
    }
    Sha256::new_with_prefix(head)
}

/// A stream's start, made ready to give many children.
pub struct Parent {
    start: Box<dyn Generator>,
    hasher: Sha256,
}

impl Parent {
    /// For the stream that starts at `start`.
    pub fn new(start: &(dyn Generator + 'static)) -> Self {
        Self {
            hasher: hasher("child", start),
            start: dyn_clone::clone_box(start),
        }
    }

    /// As [`start`].
    pub fn child(&self, key: Key) -> Result<Box<dyn Generator>> {
        from_hash(&*self.start, self.hasher.clone(), key)
    }
}

/// The generator at the start of the child of the stream that starts at `parent`.
pub fn start(parent: &dyn Generator, key: Key) -> Result<Box<dyn Generator>> {
    from_hash(parent, hasher("child", parent), key)
}

fn from_hash(parent: &dyn Generator, mut hasher: Sha256, key: Key) -> Result<Box<dyn Generator>> {
    key.hash(&mut hasher)?;
    let digest = hasher.finalize();

    let block = |i: u32| {
        Sha256::new_with_prefix(digest)
            .chain_update(i.to_le_bytes())
            .finalize()
    };
    let mut bytes = (0..).flat_map(block);
    let mut word = || {
        let mut wide = [0; 16];
        wide.iter_mut()
            .take(parent.kind().word_bytes)
            .zip(&mut bytes)
            .for_each(|(slot, byte)| *slot = byte);
        u128::from_le_bytes(wide)
    };
    loop {
        if let Some(child) = parent.at_random(&mut word)? {
            return Ok(child);
        }
    }
}

/// A source with the same flags that is pinned to a Sobol' `point`, counted from 0. Its randomisation depends on where
/// `source` stands, so that other positions give independent ones.
pub fn sobol_point(source: &Source, point: u32) -> Source {
    let generator = source.generator();
    let digest = hasher_of_state("sobol", generator, generator.state()).finalize();
    source.moved_to(sobol::pinned(wide(&digest), point))
}

impl Stream {
    /// The stream that this one has under `key`, with the same kind, parameters and flags. It
    /// depends on where this stream starts, and not on where it stands.
    ///
    /// ```
    /// use rstreamrs_core::child::Key;
    /// use rstreamrs_core::{Start, Stream};
    ///
    /// let study = Stream::create("mrg32k3a", &Start::Seed(2026), &[])?;
    /// let site = study.child(Key::Text("site"))?.child(Key::Number(3.0))?;
    /// assert_ne!(site.source(), study.source());
    /// # Ok::<(), rstreamrs_core::Error>(())
    /// ```
    pub fn child(&self, key: Key) -> Result<Self> {
        let generator = start(self.stream_start(), key)?;
        Ok(self.source.moved_to(generator).into())
    }
}
