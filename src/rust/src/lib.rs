//! The R bindings: they convert and check arguments, and leave the work to the core.
#![allow(
    missing_docs,
    reason = "extendr generates public functions without docs"
)]

mod audit;
mod base;
mod compat;
mod draw;
mod r;
mod session;
mod stream;
mod study;

use extendr_api::metadata::{Arg, Func};
use extendr_api::prelude::*;
use extendr_ffi::DllInfo;

extendr_module! {
    mod rstreamrs;
    use audit;
    use base;
    use r;
    use session;
    use stream;
    use study;
}

/// A `.Call` entry that bypasses extendr, whose wrappers cost as much as a short draw.
fn raw_entry(name: &'static str, arity: usize, func_ptr: *const u8) -> Func {
    let arg = |_| Arg {
        name: "",
        arg_type: "",
        default: None,
    };
    Func {
        doc: "",
        rust_name: name,
        mod_name: name,
        r_name: name,
        c_name: name,
        args: (0..arity).map(arg).collect(),
        return_type: "",
        func_ptr,
        hidden: true,
        invisible: None,
    }
}

/// Called from `R_init_rstreamrs`.
///
/// # Safety
/// `dll` must be the description of this library that R passed to that function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_register(dll: *mut DllInfo) {
    r::unwind::initialise();
    stream::linking::initialise();
    let mut metadata = get_rstreamrs_metadata();
    metadata.functions.extend([
        raw_entry("raw_clock", 0, study::layout::clock as *const u8),
        raw_entry("raw_resume", 0, r::unwind::resume as *const u8),
        raw_entry("raw_sample", 2, draw::variates::sample as *const u8),
        raw_entry("raw_sample_int", 6, draw::sample::sample_int as *const u8),
        raw_entry("raw_variates", 5, draw::variates::variates as *const u8),
    ]);
    // SAFETY: the caller vouches for `dll`, and each entry is listed with its true arity.
    unsafe { extendr_api::register_call_methods(dll, metadata) };
    r::unwind::export(c"attach_hook", session::hook::attach as *const _);
}
