//! R's public C API: extendr-ffi, and the functions that it lacks.

pub use extendr_ffi::*;
use std::ffi::{c_char, c_int, c_void};

pub type Callback = unsafe extern "C" fn(*mut c_void) -> SEXP;

#[allow(improper_ctypes, reason = "a SEXP is an opaque pointer")]
unsafe extern "C" {
    pub fn R_CheckUserInterrupt();
    pub fn R_ContinueUnwind(token: SEXP) -> !;
    pub fn R_existsVarInFrame(env: SEXP, symbol: SEXP) -> Rboolean;
    pub fn R_FindNamespace(name: SEXP) -> SEXP;
    pub fn R_FindSymbol(
        name: *const c_char,
        package: *const c_char,
        info: *mut c_void,
    ) -> *const c_void;
    pub fn R_forceAndCall(call: SEXP, forced: c_int, env: SEXP) -> SEXP;
    pub fn R_RegisterCCallable(
        package: *const c_char,
        name: *const c_char,
        function: *const c_void,
    );
    pub fn R_removeVarFromFrame(symbol: SEXP, env: SEXP);
    pub fn R_tryCatchError(
        body: Callback,
        body_data: *mut c_void,
        handler: Option<unsafe extern "C" fn(SEXP, *mut c_void) -> SEXP>,
        handler_data: *mut c_void,
    ) -> SEXP;
    pub fn R_unif_index(n: f64) -> f64;
    pub fn Rf_eval(expression: SEXP, env: SEXP) -> SEXP;
    pub fn Rf_getCharCE(text: SEXP) -> cetype_t;
    pub fn Rf_GetOption1(name: SEXP) -> SEXP;
    pub fn Rf_inherits(x: SEXP, class: *const c_char) -> Rboolean;
    pub fn Rf_lang2(function: SEXP, argument: SEXP) -> SEXP;
    pub fn Rf_lang3(function: SEXP, first: SEXP, second: SEXP) -> SEXP;
    pub fn Rf_mkString(text: *const c_char) -> SEXP;
    pub fn Rf_pbinom(k: f64, size: f64, prob: f64, lower: c_int, log: c_int) -> f64;
    pub fn Rf_pnbinom(k: f64, size: f64, prob: f64, lower: c_int, log: c_int) -> f64;
    pub fn Rf_pnbinom_mu(k: f64, size: f64, mu: f64, lower: c_int, log: c_int) -> f64;
    pub fn Rf_qgeom(p: f64, prob: f64, lower: c_int, log: c_int) -> f64;
    pub fn Rf_ppois(k: f64, lambda: f64, lower: c_int, log: c_int) -> f64;
    pub fn Rf_rbinom(size: f64, prob: f64) -> f64;
    pub fn Rf_revsort(numbers: *mut f64, indices: *mut c_int, length: c_int);
    pub fn Rf_rexp(scale: f64) -> f64;
    pub fn Rf_rlnorm(meanlog: f64, sdlog: f64) -> f64;
    pub fn Rf_rlogis(location: f64, scale: f64) -> f64;
    pub fn Rf_rnorm(mean: f64, sd: f64) -> f64;
    pub fn Rf_runif(min: f64, max: f64) -> f64;
    pub fn Rf_rweibull(shape: f64, scale: f64) -> f64;
    pub fn Rf_ScalarLogical(x: c_int) -> SEXP;
    pub fn Rf_ScalarReal(x: f64) -> SEXP;
    pub fn Rf_shallow_duplicate(object: SEXP) -> SEXP;
    pub fn Rf_type2char(kind: SEXPTYPE) -> *const c_char;
    pub fn Rf_unprotect_ptr(object: SEXP);
    pub fn SHALLOW_DUPLICATE_ATTRIB(to: SEXP, from: SEXP);

    /// From `macros.c`.
    pub fn rstreamrs_each_attribute(
        object: SEXP,
        take: unsafe extern "C" fn(SEXP, SEXP, *mut c_void) -> SEXP,
        data: *mut c_void,
    );
    pub fn rstreamrs_is_promise(env: SEXP, symbol: SEXP) -> c_int;
    pub fn rstreamrs_is_referenced(object: SEXP) -> c_int;
    pub fn rstreamrs_is_shared(object: SEXP) -> c_int;
    pub fn rstreamrs_variable(env: SEXP, symbol: SEXP) -> SEXP;
    /// From `process.c`.
    pub safe fn rstreamrs_default_signals();
    pub safe fn rstreamrs_has_ended(process: c_int) -> c_int;
    /// From the C library. It touches no memory, and the borrow keeps the file open.
    #[cfg(unix)]
    pub safe fn fsync(file: std::os::fd::BorrowedFd) -> c_int;
    /// From `unwind.c`.
    pub fn rstreamrs_try(call: Callback, data: *mut c_void, token: SEXP) -> SEXP;
}

/// `R_CMethodDef` of `R_ext/Rdynload.h`.
#[repr(C)]
pub struct CMethod {
    pub name: *const c_char,
    pub function: *const c_void,
    pub arity: c_int,
    pub types: *const c_void,
}

// SAFETY: the pointers lead to constants and functions, which never change.
unsafe impl Sync for CMethod {}
