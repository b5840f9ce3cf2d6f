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
        raw_base_variates(function, n, a, b) => session::accelerate::variates;
        raw_base_sample(n, hash, size, replace, prob) => session::accelerate::sample;
        raw_base_elements(x, size, replace, prob) => session::accelerate::elements;
        raw_put_aside(cell) => session::frame::put_aside;
        raw_restore(frame) => session::frame::restore;
        raw_stream_from(blank, contents) => stream::cell::stream_from;
        raw_create(blank, seed, number, substream) => stream::create::create;
        raw_clone(stream) => stream::create::clone;
        raw_change(target, what, value) => stream::position::change;
        raw_note(cell, what) => stream::position::note;
        raw_named_loop(code) => stream::nesting::named_loop;
        raw_lend(stream) => stream::loan::lend;
        raw_take_back(frame) => stream::loan::take_back;
        raw_sample(stream, dots) => draw::variates::sample;
        raw_variates(stream, family, n, a, b) => draw::variates::variates;
        raw_noncentral(stream, family, n, a, b, ncp) => draw::variates::noncentral;
        raw_sampler(plan, n) => draw::sampler::draw;
        raw_is_valid_plan(plan) => draw::sampler::is_valid;
        raw_at(cell, keys, n) => draw::keyed::at;
        raw_peek(stream, n) => draw::sampler::peek;
        raw_categories(stream, n, prob) => draw::vectors::categories;
        raw_multinomials(stream, n, size, prob) => draw::vectors::multinomials;
        raw_multinormals(stream, n, mean, sigma) => draw::vectors::multinormals;
        raw_sample_int(stream, n, size, replace, prob) => draw::sample::from_stream;
        raw_sample_given(uniforms, lecuyer, n, size, replace, prob) => draw::sample::from_uniforms;
        raw_compute(batch, frame) => study::job::compute;
    };
    // SAFETY: the caller vouches for `dll`.
    unsafe { r::register(dll, get_rstreamrs_metadata(), entries) };
    stream::linking::initialise();
    r::export(c"attach_hook", session::hook::attach as *const _);
}
