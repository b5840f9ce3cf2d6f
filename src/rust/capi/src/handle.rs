//! What a C program's pointer to a stream leads to.

use rstreamrs_core::{Result, Source, Stream};
use std::borrow::Cow;

const BATCH: usize = 512;
/// Single draws in a row before a batch is made. Most of one would else be wasted.
const PATIENCE: usize = 64;

/// A stream. Different streams may be used on different threads at once.
pub struct rstreamrs_stream {
    /// Stands at the start of `batch`.
    stream: Stream,
    /// The next values, made in bulk for a loop of single draws, and how many have been `taken`.
    batch: Vec<f64>,
    taken: usize,
    streak: usize,
    /// For a stream that a host has lent: the host's bytes at that time.
    pub lent_as: Vec<u8>,
    /// For such a stream: what was first done to its position, once it has gone to a substream.
    pub opening: Option<Opening>,
}

/// Tells a host how far a borrower depended on where it found the stream.
#[derive(Clone, Copy)]
pub enum Opening {
    /// It went on from there.
    Continued,
    /// It first went to the start of the same substream or the next.
    Stepped,
    /// It first went to a substream by number.
    Restarted,
}

impl rstreamrs_stream {
    /// A pointer that `rstreamrs_free` takes.
    pub fn allocate(stream: Stream, lent_as: Vec<u8>) -> *mut Self {
        Box::into_raw(Box::new(Self {
            stream,
            batch: Vec::new(),
            taken: 0,
            streak: 0,
            lent_as,
            opening: None,
        }))
    }

    /// The stream at its true position.
    pub fn settle(&mut self) -> Result<&mut Stream> {
        if self.taken > 0 {
            self.stream.source_mut().skip(self.taken as u64)?;
        }
        self.batch.clear();
        (self.taken, self.streak) = (0, 0);
        Ok(&mut self.stream)
    }

    /// The same, for a caller that is about to go to a substream.
    pub(crate) fn settle_for(&mut self, opening: Opening) -> Result<&mut Stream> {
        if self.opening.is_none() && !self.lent_as.is_empty() {
            let lent = Source::unpack(&self.lent_as)?.0;
            let moved = self.settle()?.source().generator() != lent.generator();
            self.opening = Some(if moved { Opening::Continued } else { opening });
        }
        self.settle()
    }

    /// The same, for a caller that may only read.
    pub fn settled(&self) -> Result<Cow<'_, Stream>> {
        let mut stream = Cow::Borrowed(&self.stream);
        if self.taken > 0 {
            stream.to_mut().source_mut().skip(self.taken as u64)?;
        }
        Ok(stream)
    }

    #[inline(always)]
    pub(crate) fn take_ready(&mut self) -> Option<f64> {
        let u = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(u)
    }

    /// The next value when none is ready.
    pub(crate) fn draw(&mut self) -> Result<f64> {
        let streak = self.streak.saturating_add(1);
        let source = self.settle()?.source_mut();
        let u = source.next_uniform()?;
        // Only MRG32k3a can skip a batch in much less time than making it takes.
        if streak > PATIENCE && source.leap() == 1 && source.generator().kind().name == "mrg32k3a" {
            self.batch.resize(BATCH, 0.0);
            self.stream.source().clone().fill(&mut self.batch)?;
        }
        self.streak = streak;
        Ok(u)
    }
}
