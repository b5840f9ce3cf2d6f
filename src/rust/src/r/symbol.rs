//! The names of variables and attributes.

use super::ffi::{self, SEXP, SEXPREC};
use std::ffi::CStr;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// R never frees a symbol.
#[derive(Clone, Copy)]
pub struct Symbol(pub(super) SEXP);

impl Symbol {
    pub fn new(name: &CStr) -> Self {
        // SAFETY: the name is terminated.
        Self(unsafe { ffi::Rf_install(name.as_ptr()) })
    }

    /// For [`symbol`], which owns the `cache`.
    #[inline]
    pub fn cached(name: &CStr, cache: &AtomicPtr<SEXPREC>) -> Self {
        if cache.load(Relaxed).is_null() {
            cache.store(Self::new(name).0, Relaxed);
        }
        Self(cache.load(Relaxed))
    }
}

/// The symbol with a constant name, looked up once.
macro_rules! symbol {
    ($name:literal) => {{
        static CACHE: std::sync::atomic::AtomicPtr<$crate::r::ffi::SEXPREC> =
            std::sync::atomic::AtomicPtr::new(std::ptr::null_mut());
        $crate::r::Symbol::cached($name, &CACHE)
    }};
}
pub(crate) use symbol;
