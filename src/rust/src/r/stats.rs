//! R's distribution functions, and its generator's state in C.

use super::ffi;
use super::unwind::protect;
use super::{Result, Value};
use rstreamrs_core::files::seed_table;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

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

pub fn pnbinom(k: f64, size: f64, prob: f64) -> Result<f64> {
    // SAFETY: it takes any numbers.
    protected(|| unsafe { ffi::Rf_pnbinom(k, size, prob, 1, 0) })
}

pub fn pnbinom_mu(k: f64, size: f64, mu: f64) -> Result<f64> {
    // SAFETY: it takes any numbers.
    protected(|| unsafe { ffi::Rf_pnbinom_mu(k, size, mu, 1, 0) })
}

pub fn qgeom(p: f64, prob: f64) -> Result<f64> {
    // SAFETY: it takes any numbers.
    protected(|| unsafe { ffi::Rf_qgeom(p, prob, 1, 0) })
}

/// One number from 1 to `n`, from R's generator.
pub fn place(n: u32) -> Result<i32> {
    // SAFETY: they take any number, and the generator's state is read before the draw and written after it.
    protected(|| unsafe {
        ffi::GetRNGstate();
        let index = ffi::R_unif_index(n.into());
        ffi::PutRNGstate();
        index as i32 + 1
    })
}

/// Writes the state that R holds in C to `.Random.seed`.
pub fn flush_generator() -> Result<()> {
    // SAFETY: it has no arguments.
    protected(|| unsafe { ffi::PutRNGstate() })
}

static DEFAULT_CODE: AtomicI32 = AtomicI32::new(seed_table::DEFAULT_CODE);

/// The first element of `.Random.seed` for L'Ecuyer-CMRG with the running R's default methods.
#[inline]
pub fn default_code() -> i32 {
    DEFAULT_CODE.load(Relaxed)
}

pub fn set_default_code(code: i32) {
    DEFAULT_CODE.store(code, Relaxed);
}

/// Whether the running R is new enough for the methods that the first element of a seed selects.
#[inline]
pub fn knows_methods(code: i32) -> bool {
    code / 100_000 <= default_code() / 100_000
}

/// Reads `.Random.seed`, which must be `seed`, into that state.
#[inline]
pub fn reload_generator(seed: Value) -> Result<()> {
    // SAFETY: it has no arguments, and is protected unless it cannot jump.
    let reload = || unsafe { ffi::GetRNGstate() };
    // Protection costs a tenth of a short call.
    if is_usual(seed.integers().unwrap_or_default()) {
        reload();
        return Ok(());
    }
    protected(reload)
}

/// Whether R reads a seed of these `words` without a message, and so without a jump: it is one of its two usual ones.
#[inline]
pub fn is_usual(words: &[i32]) -> bool {
    let kind = words
        .first()
        .map(|code| code.wrapping_sub(default_code() - 7));
    matches!((kind, words.len()), (Some(7), 7) | (Some(3), 626))
}

/// Sorts `weights` downwards, and `numbers` along with them. Ties end up as in R's `sample()`.
pub fn sort_downwards(weights: &mut [f64], numbers: &mut [i32]) {
    let length = i32::try_from(weights.len().min(numbers.len())).unwrap_or(0);
    // SAFETY: both slices are at least that long.
    unsafe { ffi::Rf_revsort(weights.as_mut_ptr(), numbers.as_mut_ptr(), length) }
}
