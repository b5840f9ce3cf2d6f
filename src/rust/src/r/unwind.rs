//! Errors, interrupts and large allocations, without a jump over Rust's destructors.
//!
//! A failure travels as a value until every destructor has run, and only then becomes an R error.
//! Its text is never used as a format string.

use super::environment::namespace_of;
use super::ffi::{self, SEXP, SEXPREC, SEXPTYPE};
use super::symbol;
use extendr_api::prelude::*;
use rstreamrs_core::{Error, interrupt};
use std::ffi::{CString, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// [`Error::Interrupted`] stands for any jump of R's that was stopped and must be resumed.
pub type Result<T> = std::result::Result<T, Error>;

/// Holds the stopped jump.
static TOKEN: AtomicPtr<SEXPREC> = AtomicPtr::new(null_mut());

pub fn initialise() {
    // The text of a panic goes into the R error, not to the console.
    std::panic::set_hook(Box::new(|_| {}));
    // SAFETY: R loads libraries on its own thread, and the token is preserved at once.
    unsafe {
        let token = ffi::R_MakeUnwindCont();
        ffi::R_PreserveObject(token);
        TOKEN.store(token, Relaxed);
    }
    interrupt::set_poll(Some(|| {
        // SAFETY: the poll is set for R's thread alone, and the closure owns nothing.
        unsafe { protect(|| (ffi::R_CheckUserInterrupt(), ffi::R_NilValue).1) }.is_err()
    }));
}

unsafe extern "C" fn trampoline<F: FnMut() -> SEXP>(closure: *mut c_void) -> SEXP {
    // SAFETY: every caller passes a pointer to a live `F`.
    unsafe { (*closure.cast::<F>())() }
}

/// Runs code that R may leave by an error, an interrupt or a handler's jump.
///
/// # Safety
/// `call` must not panic, and must own nothing with a destructor while it calls R.
pub unsafe fn protect<F: FnMut() -> SEXP>(mut call: F) -> Result<SEXP> {
    // SAFETY: `call` outlives the C function, and the caller vouches for what a jump skips.
    let result =
        unsafe { ffi::rstreamrs_try(trampoline::<F>, (&raw mut call).cast(), TOKEN.load(Relaxed)) };
    if result.is_null() {
        Err(Error::Interrupted)
    } else {
        Ok(result)
    }
}

/// Runs code that allocates so much that R may refuse, which gives `None`.
///
/// # Safety
/// As for [`protect`].
pub unsafe fn try_large<F: FnMut() -> SEXP>(mut build: F) -> Result<Option<SEXP>> {
    // SAFETY: `build` outlives the call. With no handler given, an error yields NULL.
    unsafe {
        let made = protect(|| {
            ffi::R_tryCatchError(trampoline::<F>, (&raw mut build).cast(), None, null_mut())
        })?;
        Ok((made != ffi::R_NilValue).then_some(made))
    }
}

/// Turns a panic into an error.
pub fn contain<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| Err(panic_error(panic)))
}

// Never inlined, as every entry would get a copy. The same holds for `failure_value`.
#[inline(never)]
fn panic_error(panic: Box<dyn std::any::Any + Send>) -> Error {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let cause = owned
        .or(panic.downcast_ref::<&str>().copied())
        .unwrap_or("no detail");
    Error::Invalid(format!(
        "rstreamrs failed internally ({cause}). Please report this."
    ))
}

/// The body of an `#[extendr]` function. `checked()` in R raises the failure that it returns.
pub fn guard<T: Into<Robj>>(body: impl FnOnce() -> Result<T>) -> Robj {
    contain(|| body().map(Into::into)).unwrap_or_else(failure_value)
}

#[inline(never)]
fn failure_value(error: Error) -> Robj {
    let message = (error != Error::Interrupted).then(|| text_of(&error));
    let mut failure: Robj = list!(message = Nullable::from(message)).into();
    failure.set_class(["rstream_failure"]).ok();
    failure
}

fn text_of(error: &Error) -> String {
    error.to_string().replace('\0', "")
}

/// Signals a failure in R.
///
/// # Safety
/// No Rust frame between here and R may own anything with a destructor.
pub unsafe fn raise(error: Error) -> ! {
    if error != Error::Interrupted {
        let text = CString::new(text_of(&error)).unwrap_or_default();
        let abort = symbol!(c"abort").0;
        // SAFETY: each object is protected before the next allocation. `abort()` always jumps,
        // which resets the protection stack, so `protect` fails and leaves the jump in the token.
        let _ = unsafe {
            protect(|| {
                let namespace = ffi::Rf_protect(namespace_of(c"rstreamrs"));
                let message = ffi::Rf_protect(ffi::Rf_allocVector(SEXPTYPE::STRSXP, 1));
                let (start, length) = (text.as_ptr(), text.count_bytes() as i32);
                ffi::SET_STRING_ELT(
                    message,
                    0,
                    ffi::Rf_mkCharLenCE(start, length, ffi::cetype_t::CE_UTF8),
                );
                ffi::Rf_eval(ffi::Rf_protect(ffi::Rf_lang2(abort, message)), namespace)
            })
        };
    }
    drop(error);
    // SAFETY: the token holds a jump, and the caller vouches for the frames that it skips.
    unsafe { resume() }
}

/// The body of a raw entry.
///
/// # Safety
/// As for [`raise`].
pub unsafe fn raw_guard<T>(body: impl FnOnce() -> Result<T>) -> T {
    match contain(body) {
        Ok(value) => value,
        // SAFETY: `body` has been dropped, and the caller vouches for the rest.
        Err(error) => unsafe { raise(error) },
    }
}

/// Continues the jump that [`protect`] stopped.
///
/// # Safety
/// There must be such a jump. Otherwise as for [`raise`].
pub unsafe extern "C" fn resume() -> ! {
    // SAFETY: the token is preserved, and the caller vouches for its contents.
    unsafe { ffi::R_ContinueUnwind(TOKEN.load(Relaxed)) }
}
