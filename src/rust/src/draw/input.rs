//! Where a draw gets its uniforms.

use crate::r::{Result, Value, symbol};
use crate::stream::drawing::Drawing;
use rstreamrs_core::bulk;

pub enum Input<'a> {
    Stream(Drawing),
    /// What another class's `rstream.sample` method returned.
    Given(&'a [f64]),
}

/// Puts the next uniforms in a slice.
pub type Fill<'a> = &'a mut dyn FnMut(&mut [f64]) -> Result<()>;

impl Input<'_> {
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
    let option = Value::option(symbol!(c"rstreamrs.threads"));
    if option.is_null() {
        return Ok(1);
    }
    Ok(option.bounded("options(rstreamrs.threads)", 1, 1024)? as usize)
}
