//! Objects that Rust keeps alive.

use super::Value;
use super::ffi::{self, SEXP, SEXPTYPE};
use std::ops::Deref;

/// An object that is safe from the garbage collector until this is dropped, in any order.
///
/// It uses R's protection stack, and so must not outlive the call from R. `Robj` can, and costs
/// ten times as much.
pub struct Owned(Value);

impl Owned {
    /// # Safety
    /// `object` must be alive: nothing may have been allocated since it was made.
    pub(super) unsafe fn new(object: SEXP) -> Self {
        // SAFETY: the caller vouches for the object, and `drop` releases it.
        Self(unsafe { Value::new(ffi::Rf_protect(object)) })
    }

    pub fn number(x: f64) -> Self {
        // SAFETY: it is protected at once.
        unsafe { Self::new(ffi::Rf_ScalarReal(x)) }
    }

    pub fn raw(bytes: &[u8]) -> Self {
        // SAFETY: the new vector has the length of `bytes`.
        unsafe {
            let vector = Self::new(ffi::Rf_allocVector(SEXPTYPE::RAWSXP, bytes.len() as isize));
            ffi::RAW(vector.sexp()).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            vector
        }
    }

    pub fn list(elements: &[Value]) -> Self {
        // SAFETY: the new list has the length of `elements`, which are alive.
        unsafe {
            let list = Self::new(ffi::Rf_allocVector(
                SEXPTYPE::VECSXP,
                elements.len() as isize,
            ));
            for (i, element) in elements.iter().enumerate() {
                ffi::SET_VECTOR_ELT(list.sexp(), i as isize, element.sexp());
            }
            list
        }
    }
}

impl From<Value> for Owned {
    fn from(value: Value) -> Self {
        // SAFETY: a `Value` is alive.
        unsafe { Self::new(value.sexp()) }
    }
}

impl Deref for Owned {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: `new` put the object on the stack, and nothing else has taken it off.
        unsafe { ffi::Rf_unprotect_ptr(self.0.sexp()) }
    }
}
