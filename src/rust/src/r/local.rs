//! State that outlives a call from R.

use std::cell::RefCell;

/// A static that only R's thread uses. Unlike a thread-local it is never dropped, which at exit
/// would call into an R that has shut down.
pub struct Local<T>(RefCell<T>);

// SAFETY: R calls this library from one thread, and the threads that a draw starts run only the
// core's code.
unsafe impl<T> Sync for Local<T> {}

impl<T> Local<T> {
    pub const fn new(value: T) -> Self {
        Self(RefCell::new(value))
    }

    /// `work` must not run R code, which could come back here or jump past the borrow.
    #[inline]
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.0.borrow_mut())
    }
}
