//! R's hash tables, which keep their values alive from one call to the next.

use super::ffi;
use super::unwind::protect;
use super::{Owned, Result, Value};

/// A table from `utils::hashtab()` whose keys are addresses. It does not keep the objects at those addresses alive.
#[derive(Clone, Copy)]
pub struct AddressTable<'a>(pub Value<'a>);

impl AddressTable<'_> {
    /// The value for an address, or `NULL`.
    pub fn get(self, address: usize) -> Result<Owned> {
        let key = Owned::number(address as f64);
        // SAFETY: R checks that this is a table, the objects are alive, and the closure owns nothing. The table keeps the
        // value alive until it is protected.
        unsafe {
            protect(|| ffi::rstreamrs_get_hashed(self.0.sexp(), key.sexp()))
                .map(|value| Owned::new(value))
        }
    }

    pub fn set(self, address: usize, value: Value) -> Result<()> {
        let key = Owned::number(address as f64);
        // SAFETY: R checks that this is a table, the objects are alive, and the closure owns nothing.
        unsafe { protect(|| ffi::rstreamrs_set_hashed(self.0.sexp(), key.sexp(), value.sexp())) }?;
        Ok(())
    }
}
