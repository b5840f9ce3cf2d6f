//! Errors as return codes, with a message for each thread.

use rstreamrs_core::{Error, Result};
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call ended. After an error the stream has not moved.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum rstreamrs_status {
    /// Success.
    RSTREAMRS_OK = 0,
    /// An argument breaks a rule.
    RSTREAMRS_INVALID = 1,
    /// The generator has no such stream, substream or position.
    RSTREAMRS_CAPACITY = 2,
    /// The generator does not offer the operation.
    RSTREAMRS_UNSUPPORTED = 3,
    /// The JSON is damaged, foreign, or from a later release.
    RSTREAMRS_CORRUPT = 4,
    /// The user of an R session interrupted a search.
    RSTREAMRS_INTERRUPTED = 5,
    /// A fault in the library. Please report it.
    RSTREAMRS_INTERNAL = 6,
}

use rstreamrs_status::*;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// The cause of this thread's last error. The text lasts until its next one.
#[unsafe(no_mangle)]
pub extern "C" fn rstreamrs_last_error() -> *const c_char {
    // A destructor in C++ may call us after the thread's own variables have gone.
    MESSAGE
        .try_with(|message| message.borrow().as_ptr())
        .unwrap_or(c"".as_ptr())
}

#[cold]
fn fail(error: Option<Error>) -> rstreamrs_status {
    let text = error
        .as_ref()
        .map_or("rstreamrs failed internally.".into(), Error::to_string);
    let text = CString::new(text.replace('\0', "")).unwrap_or_default();
    MESSAGE.try_with(|message| message.replace(text)).ok();
    match error {
        Some(Error::Invalid(_)) => RSTREAMRS_INVALID,
        Some(Error::Capacity(_)) => RSTREAMRS_CAPACITY,
        Some(Error::Unsupported(_)) => RSTREAMRS_UNSUPPORTED,
        Some(Error::Corrupt(_)) => RSTREAMRS_CORRUPT,
        Some(Error::Interrupted) => RSTREAMRS_INTERRUPTED,
        None => RSTREAMRS_INTERNAL,
    }
}

/// Runs the body of a function, and lets no panic out of it.
#[inline(always)]
pub fn report(body: impl FnOnce() -> Result<()>) -> rstreamrs_status {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => RSTREAMRS_OK,
        outcome => fail(outcome.ok().and_then(Result::err)),
    }
}
