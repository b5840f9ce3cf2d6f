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
mod checkpoint;
mod code;
mod compat;
mod design;
mod draw;
mod engine;
#[allow(unsafe_code, reason = "it wraps R's C interface")]
mod r;
mod run;
mod session;
mod stream;

extendr_api::extendr_module! {
    mod rstreamrs;
    use audit;
    use base;
    use checkpoint;
    use code;
    use compat;
    use design;
    use engine;
    use run;
    use session;
    use stream;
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
        raw_runif(n, a, b) => session::base_variates::runif, for c"runif";
        raw_rnorm(n, a, b) => session::base_variates::rnorm, for c"rnorm";
        raw_rlnorm(n, a, b) => session::base_variates::rlnorm, for c"rlnorm";
        raw_rexp(n, rate) => session::base_variates::rexp, for c"rexp";
        raw_rweibull(n, a, b) => session::base_variates::rweibull, for c"rweibull";
        raw_rlogis(n, a, b) => session::base_variates::rlogis, for c"rlogis";
        raw_rbinom(n, size, prob) => session::base_variates::rbinom, for c"rbinom";
        raw_base_sample(n, hash, size, replace, prob) => session::base_sample::sample;
        raw_base_elements(x, size, replace, prob) => session::base_sample::elements;
        raw_put_seed(seed, afresh) => session::generator::put_from_r;
        raw_change_run(field, number, value) => session::run::change;
        raw_named_stream(name) => session::names::number_for_r;
        raw_named_seed(name) => session::names::start_for_r;
        raw_use_stream(stream, origin, verbose) => session::switch::use_stream;
        raw_switch(number, at_origin) => session::switch::to_number;
        raw_put_aside(cell) => session::frame::put_aside;
        raw_restore(frame) => session::frame::restore;
        raw_stream_from(blank, contents) => stream::object::stream_from;
        raw_current(blank, stream) => stream::current::create;
        raw_number_in_run(stream) => stream::current::number_in_run;
        raw_create(blank, seed, number, substream) => stream::create::create;
        raw_clone(stream) => stream::create::clone;
        raw_child(stream, keys, blanks) => stream::child::quickly;
        raw_change(target, what, value) => stream::position::change;
        raw_note(cell, what) => stream::position::note;
        raw_named_loop(code) => stream::nesting::named_loop;
        raw_lend(stream) => stream::loan::lend;
        raw_take_back(frame) => stream::loan::take_back;
        raw_sample(stream, dots) => draw::variates::sample;
        raw_variates(stream, family, n, a, b) => draw::variates::variates;
        raw_noncentral(stream, family, n, a, b, ncp) => draw::variates::noncentral;
        raw_sampler(plan, n) => draw::sampler::draw;
        raw_check_plan(plan) => draw::sampler::check;
        raw_at(cell, keys, n) => draw::keyed::at;
        raw_at_once(stream, keys) => draw::keyed::at_once;
        raw_peek(stream, n) => draw::sampler::peek;
        raw_categories(stream, n, prob) => draw::vectors::categories;
        raw_multinomials(stream, n, size, prob) => draw::vectors::multinomials;
        raw_dirichlets(stream, n, alpha) => draw::vectors::dirichlets;
        raw_multinormals(stream, n, mean, sigma) => draw::vectors::multinormals;
        raw_sample_int(stream, n, size, replace, prob) => draw::sample::from_stream;
        raw_sample_given(uniforms, lecuyer, n, size, replace, prob) => draw::sample::from_uniforms;
        raw_compute(loop_state, frame) => run::job::compute;
    };
    // SAFETY: the caller vouches for `dll`.
    unsafe { r::register(dll, get_rstreamrs_metadata(), entries) };
    stream::linking::initialise();
    r::export(c"attach_hook", session::hook::attach as *const _);
}
