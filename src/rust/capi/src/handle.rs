//! What a C program's pointer to a stream leads to.

use rstreamrs_core::{Result, Stream};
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
