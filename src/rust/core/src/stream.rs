//! Streams and substreams, for every kind of generator.

use crate::count::brief;
use crate::{Error, Generator, Kind, Result, Source, Start};
use num_bigint::BigUint;

/// A named [`Source`] that remembers where its stream and its substream began.
///
/// ```
/// use rstreamrs_core::{Start, Stream};
///
/// // Common random numbers: two scenarios read the same substream.
/// let mut stream = Stream::create("mrg32k3a", &Start::Seed(1), &[])?;
/// stream.next_substream()?;
/// let first_scenario = stream.source_mut().next_uniform()?;
/// stream.reset_substream();
/// assert_eq!(stream.source_mut().next_uniform()?, first_scenario);
/// # Ok::<(), rstreamrs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stream {
    pub(crate) source: Source,
    pub(crate) name: String,
    pub(crate) stream_start: Box<dyn Generator>,
    pub(crate) substream_start: Box<dyn Generator>,
    pub(crate) stream_index: BigUint,
    pub(crate) substream_index: BigUint,
}

impl PartialEq for Stream {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
            && self.name == other.name
            && *self.stream_start == *other.stream_start
            && *self.substream_start == *other.substream_start
            && self.stream_index == other.stream_index
            && self.substream_index == other.substream_index
    }
}

impl From<Source> for Stream {
    /// A first stream that starts where `source` stands.
    fn from(source: Source) -> Self {
        Self {
            name: String::new(),
            stream_start: source.generator.clone(),
            substream_start: source.generator.clone(),
            stream_index: BigUint::ZERO,
            substream_index: BigUint::ZERO,
            source,
        }
    }
}

impl Stream {
    /// The first stream of a seed. Parameters left out take their defaults.
    pub fn create(kind: &str, start: &Start, parameters: &[(&str, u128)]) -> Result<Self> {
        Ok(Source::new(Kind::named(kind)?.create(start, parameters)?).into())
    }

    /// The current position and the flags.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The source alone.
    pub fn into_source(self) -> Source {
        self.source
    }

    /// What draws are taken from.
    #[inline]
    pub fn source_mut(&mut self) -> &mut Source {
        &mut self.source
    }

    /// The label that the user gave.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Changes the label, which has no effect on the values.
    pub fn set_name(&mut self, name: impl Into<String>) {
        self.name = name.into();
    }

    /// The generator at the start of the stream.
    pub fn stream_start(&self) -> &dyn Generator {
        &*self.stream_start
    }

    /// The generator at the start of the current substream.
    pub fn substream_start(&self) -> &dyn Generator {
        &*self.substream_start
    }

    /// How many streams of the seed come before this one.
    pub fn stream_index(&self) -> &BigUint {
        &self.stream_index
    }

    /// How many substreams of the stream come before the current one.
    pub fn substream_index(&self) -> &BigUint {
        &self.substream_index
    }

    /// Puts the current position at an exact state, and keeps the starts.
    pub fn set_state(&mut self, state: &[u128]) -> Result<()> {
        let generator = self.source.generator();
        self.source.generator = generator.kind().restore(&generator.settings(), state)?;
        Ok(())
    }

    /// Whether `source` has this stream's kind and settings.
    pub fn suits(&self, source: &Source) -> bool {
        let (ours, theirs) = (self.source.generator(), source.generator());
        ours.kind().name == theirs.kind().name && ours.settings() == theirs.settings()
    }

    /// Continues from `source`. If that has other settings it lies in no substream of this stream,
    /// which then starts afresh there.
    pub fn set_source(&mut self, source: Source) {
        if self.suits(&source) {
            self.source = source;
        } else {
            *self = Self {
                name: std::mem::take(&mut self.name),
                ..source.into()
            };
        }
    }

    /// Goes back to the start of the stream.
    pub fn reset(&mut self) {
        self.substream_start = self.stream_start.clone();
        self.substream_index = BigUint::ZERO;
        self.reset_substream();
    }

    /// Goes back to the start of the current substream.
    pub fn reset_substream(&mut self) {
        self.source.generator = self.substream_start.clone();
    }

    /// Goes to the start of the next substream.
    pub fn next_substream(&mut self) -> Result<()> {
        self.set_substream(&self.substream_index + 1u32)
    }

    /// Goes to the start of the substream that has `index` others before it.
    pub fn set_substream(&mut self, index: BigUint) -> Result<()> {
        self.check_index("substream", &index, &self.stream_start.substreams())?;
        if index < self.substream_index {
            self.reset();
        }
        if index > self.substream_index {
            let steps = (&index - &self.substream_index) * self.substream_start.substream_length();
            self.substream_start.advance(&steps);
            self.substream_index = index;
        }
        self.reset_substream();
        Ok(())
    }

    /// Goes to the start of the stream that lies `count` streams on.
    pub fn jump_streams(&mut self, count: &BigUint) -> Result<()> {
        self.check_room(count)?;
        let index = &self.stream_index + count;
        if index > self.stream_index {
            let mut start = self.stream_start.clone();
            start.jump_streams(count)?;
            (self.stream_start, self.stream_index) = (start, index);
        }
        self.reset();
        Ok(())
    }

    /// The same stream and flags, but starting at the current position.
    pub fn rebased(&self) -> Self {
        Self {
            name: self.name.clone(),
            stream_index: self.stream_index.clone(),
            ..self.source.clone().into()
        }
    }

    /// The stream of this one's next value and every `parts`-th after it.
    pub fn leapfrog(&self, parts: u32) -> Result<Self> {
        let leap = self.source.leap.checked_mul(parts).filter(|&leap| leap > 0);
        let mut part = self.rebased();
        part.source.leap = leap.ok_or_else(|| {
            let most = u32::MAX / self.source.leap;
            Error::Invalid(format!("`k` must be between 1 and {most}, not {parts}."))
        })?;
        Ok(part)
    }

    /// Fails unless a stream lies `count` streams on.
    pub fn check_room(&self, count: &BigUint) -> Result<()> {
        self.check_index(
            "stream",
            &(&self.stream_index + count),
            &self.stream_start.streams(),
        )
    }

    /// For a stream read from storage.
    pub(crate) fn check_indices(&self) -> Result<()> {
        self.check_room(&BigUint::ZERO)?;
        self.check_index(
            "substream",
            &self.substream_index,
            &self.stream_start.substreams(),
        )
    }

    fn check_index(&self, what: &str, index: &BigUint, count: &BigUint) -> Result<()> {
        if index < count {
            return Ok(());
        }
        Err(Error::Capacity(format!(
            "`{what}` must be at most {} for this \"{}\" generator, not {}.",
            brief(count),
            self.stream_start.kind().name,
            brief(&(index + 1u32))
        )))
    }
}
