//! Working memory for a block of values. Allocating and clearing it would cost a tenth of a draw
//! of a thousand.

use std::cell::Cell;

/// Values handled at a time, so that a second pass finds them in the first-level cache.
pub const BLOCK: usize = 2048;

#[repr(align(64))]
struct Aligned([f64; LENGTH]);

/// Two blocks, and a little to look ahead.
pub(crate) const LENGTH: usize = 2 * BLOCK + 8;

thread_local! {
    static SPARE: Cell<Option<Box<Aligned>>> = const { Cell::new(None) };
}

/// [`LENGTH`] numbers of no meaning, which go back to the thread when this is dropped.
pub(crate) struct Scratch(Option<Box<Aligned>>);

impl Scratch {
    pub fn new() -> Self {
        Self(None)
    }

    #[inline]
    pub fn numbers(&mut self) -> &mut [f64; LENGTH] {
        &mut self
            .0
            .get_or_insert_with(|| SPARE.take().unwrap_or_else(fresh))
            .0
    }
}

#[cold]
fn fresh() -> Box<Aligned> {
    Box::new(Aligned([0.0; LENGTH]))
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Some(numbers) = self.0.take() {
            SPARE.set(Some(numbers));
        }
    }
}
