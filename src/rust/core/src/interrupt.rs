//! Lets a host such as R stop a long computation.

use crate::{Error, Result};
use std::cell::Cell;

thread_local! {
    // Per thread, because a host's poll may only be called on the host's own thread.
    static POLL: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
}

/// Makes long computations on this thread call `poll` now and then, and stop when it is true.
pub fn set_poll(poll: Option<fn() -> bool>) {
    POLL.set(poll);
}

/// Fails with [`Error::Interrupted`] if the host wants the computation to stop.
pub fn check() -> Result<()> {
    match POLL.get() {
        Some(poll) if poll() => Err(Error::Interrupted),
        _ => Ok(()),
    }
}
