//! The R bindings: they convert and check arguments, and leave the work to the core.
//!
//! The modules are the layers of the R code, and `r` is below them all.
#![deny(unsafe_code)]
#![allow(
    missing_docs,
    reason = "extendr generates public functions without docs"
)]

mod audit;
mod base;
mod compat;
mod draw;
#[allow(unsafe_code, reason = "it wraps R's C interface")]
mod r;
mod session;
mod stream;
mod study;

extendr_api::extendr_module! {
    mod rstreamrs;
    use audit;
    use base;
    use compat;
    use session;
    use stream;
    use study;
}

/// Called from `R_init_rstreamrs`.
///
/// # Safety
/// `dll` must be the description of this library that R passed to that function.
#[allow(unsafe_code, reason = "R calls it")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_register(dll: *mut r::ffi::DllInfo) {
    let entries = r::entries! {
        raw_clock() => base::machine::clock;
        raw_sample(stream, dots) => draw::variates::sample;
        raw_sample_int(from, lecuyer, n, size, replace, prob) => draw::sample::sample_int;
        raw_variates(stream, uniforms, family, n, parameters) => draw::variates::variates;
    };
    // SAFETY: the caller vouches for `dll`.
    unsafe { r::register(dll, get_rstreamrs_metadata(), entries) };
    stream::linking::initialise();
    r::export(c"attach_hook", session::hook::attach as *const _);
}
