//! Long draws: interruptible, and shared between threads without changing a value.

use crate::simd::Path;
use crate::{Error, Result, Source, interrupt};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use crate::scratch::BLOCK;

/// A thread is only worth starting for this many values.
pub const MIN_SHARE: usize = 1 << 17;
/// Generator steps between two looks for an interrupt.
const POLL_STEPS: u64 = 1 << 20;

/// Covers `out` with calls of `work(source, offset, block)`, each of which must draw exactly one
/// value for each element of `block`.
///
/// After an error `source` may have moved, so callers that go on must draw from a copy.
pub fn draw<T: Send>(
    source: &mut Source,
    out: &mut [T],
    threads: usize,
    work: impl Fn(&mut Source, usize, &mut [T]) -> Result<()> + Sync,
) -> Result<()> {
    if out.len() <= BLOCK {
        return if out.is_empty() {
            Ok(())
        } else {
            work(source, 0, out)
        };
    }
    in_blocks(source, out, threads, &work)
}

type Work<'a, T> = &'a (dyn Fn(&mut Source, usize, &mut [T]) -> Result<()> + Sync);

/// [`draw`] for more than a block. `work` is dynamic so that the code for threads is not compiled for each caller.
#[inline(never)]
fn in_blocks<T: Send>(
    source: &mut Source,
    out: &mut [T],
    threads: usize,
    work: Work<T>,
) -> Result<()> {
    let stop = AtomicBool::new(false);
    let share = |source: &mut Source, offset: usize, part: &mut [T]| {
        let between_polls = (POLL_STEPS / source.stride()).max(BLOCK as u64) as usize / BLOCK;
        for (i, block) in part.chunks_mut(BLOCK).enumerate() {
            if (i + 1) % between_polls == 0 {
                interrupt::check().inspect_err(|_| stop.store(true, Relaxed))?;
                if stop.load(Relaxed) {
                    return Err(Error::Interrupted);
                }
            }
            work(source, offset + i * BLOCK, block)?;
        }
        Ok(())
    };

    let threads = threads.min(out.len() / MIN_SHARE);
    if threads <= 1 {
        return share(source, 0, out);
    }
    // No pool: threads that outlived the call would be missing in a forked child.
    let length = out.len().div_ceil(threads).next_multiple_of(BLOCK);
    let (path, share) = (Path::active(), &share);
    let (mine, theirs) = out.split_at_mut(length);
    *source = std::thread::scope(|scope| {
        let mut helpers = Vec::new();
        for (i, part) in theirs.chunks_mut(length).enumerate() {
            let (mut source, offset) = (source.clone(), (i + 1) * length);
            let helper = std::thread::Builder::new().spawn_scoped(scope, move || {
                source.skip(offset as u64)?;
                path.scope(|| share(&mut source, offset, part))?;
                Ok(source)
            });
            helpers.push(helper.map_err(|cause| {
                stop.store(true, Relaxed);
                Error::Capacity(format!("{threads} threads cannot be started: {cause}."))
            })?);
        }
        share(source, 0, mine)?;
        let mut end = source.clone();
        for helper in helpers {
            end = helper
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(end)
    })?;
    Ok(())
}
