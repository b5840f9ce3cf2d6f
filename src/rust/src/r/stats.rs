//! R's distribution functions, and its generator's state in C.

use super::Result;
use super::ffi;
use super::unwind::protect;

/// Runs a function of R's that may warn or fail, and so jump.
fn protected<T: Copy + Default>(call: impl Fn() -> T + Copy) -> Result<T> {
    let mut result = T::default();
    // SAFETY: being `Copy`, `call` owns nothing. Those below do not panic.
    unsafe {
        protect(|| {
            result = call();
            ffi::R_NilValue
        })?;
    }
    Ok(result)
}

pub fn ppois(k: f64, lambda: f64) -> Result<f64> {
    // SAFETY: it takes any numbers.
    protected(|| unsafe { ffi::Rf_ppois(k, lambda, 1, 0) })
}

pub fn pbinom(k: f64, size: f64, prob: f64) -> Result<f64> {
    // SAFETY: it takes any numbers.
    protected(|| unsafe { ffi::Rf_pbinom(k, size, prob, 1, 0) })
}

/// Writes the state that R holds in C to `.Random.seed`.
pub fn flush_generator() -> Result<()> {
    // SAFETY: it has no arguments.
    protected(|| unsafe { ffi::PutRNGstate() })
}

/// Reads `.Random.seed` into that state.
pub fn reload_generator() -> Result<()> {
    // SAFETY: it has no arguments.
    protected(|| unsafe { ffi::GetRNGstate() })
}
