//! Where a draw gets its uniforms.

use crate::r::{Owned, Result, Value, call, symbol};
use crate::stream::cell::Cell;
use crate::stream::drawing::Drawing;
use rstreamrs_core::{Error, bulk};

pub enum Input<'a> {
    Stream(Drawing<'a>),
    /// What another class's `rstream.sample` method returned.
    Given(&'a [f64]),
}

/// Puts the next uniforms in a slice.
pub type Fill<'a> = &'a mut dyn FnMut(&mut [f64]) -> Result<()>;

/// Lends `work` so many numbers. A few need no allocation.
#[inline]
pub fn with_room<T>(length: usize, work: impl FnOnce(&mut [f64]) -> Result<T>) -> Result<T> {
    let (mut few, mut many) = ([0.0; 8], Vec::new());
    if length > few.len() {
        many.try_reserve_exact(length)
            .map_err(|_| Error::Capacity(format!("There is no memory for {length} numbers.")))?;
        many.resize(length, 0.0);
    }
    work(few.get_mut(..length).unwrap_or(&mut many))
}

impl Input<'_> {
    /// Whether a draw that fails is sure to leave this stream where it was.
    pub fn is_direct(stream: Value) -> bool {
        Cell::of_native(stream).is_some()
    }

    /// Runs `work`, which must take `n` uniforms, and then moves the stream past them.
    #[inline]
    pub fn with<T>(
        stream: Value,
        n: usize,
        work: impl FnOnce(&mut Input) -> Result<T>,
    ) -> Result<T> {
        let uniforms;
        let mut input = match Drawing::start(stream)? {
            Some(drawing) => Input::Stream(drawing),
            None => {
                let count = Owned::number(n as f64);
                uniforms = call(symbol!(c"uniforms"), &[stream, count.value()])?;
                Input::Given(uniforms.value().doubles().unwrap_or_default())
            }
        };
        let result = work(&mut input)?;
        input.commit(n)?;
        Ok(result)
    }

    /// Takes the next uniforms.
    pub fn fill(&mut self, out: &mut [f64]) -> Result<()> {
        match self {
            Self::Stream(drawing) => drawing.source.fill(out),
            Self::Given(all) => {
                out.copy_from_slice(&all[..out.len()]);
                *all = &all[out.len()..];
                Ok(())
            }
        }
    }

    /// Covers `out` with calls of `work(fill, offset, block)`. It must not call R if `threads`.
    pub fn draw<T: Send>(
        &mut self,
        out: &mut [T],
        threads: bool,
        work: impl Fn(Fill, usize, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        match self {
            Self::Stream(Drawing { source, .. }) => {
                let threads = if threads && out.len() >= bulk::MIN_SHARE {
                    thread_option()?
                } else {
                    1
                };
                bulk::draw(source, out, threads, |source, offset, block| {
                    work(&mut |values| source.fill(values), offset, block)
                })
            }
            Self::Given(all) => {
                out.chunks_mut(bulk::BLOCK)
                    .enumerate()
                    .try_for_each(|(i, block)| {
                        let offset = i * bulk::BLOCK;
                        let mut fill = |values: &mut [f64]| {
                            values.copy_from_slice(&all[offset..][..values.len()]);
                            Ok(())
                        };
                        work(&mut fill, offset, block)
                    })
            }
        }
    }

    /// Moves the stream past `values` values, now that nothing can fail.
    pub fn commit(self, values: usize) -> Result<()> {
        match self {
            Self::Stream(drawing) => drawing.commit(values as u64),
            Self::Given(_) => Ok(()),
        }
    }
}

fn thread_option() -> Result<usize> {
    let stored = Owned::option(symbol!(c"rstreamrs.threads"));
    let option = stored.value();
    if option.is_null() {
        return Ok(1);
    }
    Ok(option.bounded("options(rstreamrs.threads)", 1, 1024)? as usize)
}
