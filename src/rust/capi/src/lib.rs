//! The C interface. `inst/include/rstreamrs.h` is generated from it, with these comments.
//!
//! # Safety
//! One rule covers every function: a pointer is null, or valid for its type and for any length
//! given with it, and a stream is used by one thread at a time. Null is reported as an error.
#![allow(non_camel_case_types, reason = "the types have their C names")]
#![allow(clippy::missing_safety_doc, reason = "the rule is stated once, above")]

mod create;
mod draw;
mod handle;
mod package;
mod position;
mod status;
mod variates;

pub use create::*;
pub use draw::*;
pub use handle::*;
pub use package::*;
pub use position::*;
pub use status::*;
pub use variates::*;

use rstreamrs_core::{Error, Result, Stream};
use std::borrow::Cow;
use std::ffi::{CStr, c_char};

fn null(name: &str) -> Error {
    Error::Invalid(format!("`{name}` must not be NULL."))
}

unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    if pointer.is_null() {
        return Err(null(name));
    }
    // SAFETY: by the crate's rule, the string is terminated.
    let text = unsafe { CStr::from_ptr(pointer) }.to_str();
    text.map_err(|_| Error::Invalid(format!("`{name}` must be UTF-8.")))
}

/// A pointer from which a slice of `length` elements may be made.
#[inline(always)]
fn checked<T>(pointer: *const T, length: usize, name: &str) -> Result<*const T> {
    match length {
        0 => Ok(std::ptr::dangling()),
        _ if pointer.is_null() => Err(null(name)),
        // Most likely a negative number that C has made unsigned.
        _ if length > isize::MAX as usize / size_of::<T>() => Err(Error::Invalid(format!(
            "`{name}` cannot have {length} elements."
        ))),
        _ => Ok(pointer),
    }
}

unsafe fn input<'a, T>(pointer: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    // SAFETY: by the crate's rule.
    Ok(unsafe { std::slice::from_raw_parts(checked(pointer, length, name)?, length) })
}

#[inline(always)]
unsafe fn output<'a, T>(pointer: *mut T, length: usize, name: &str) -> Result<&'a mut [T]> {
    // SAFETY: by the crate's rule. The types used here take any bits.
    Ok(unsafe {
        std::slice::from_raw_parts_mut(checked(pointer, length, name)?.cast_mut(), length)
    })
}

unsafe fn open<'a>(handle: *mut rstreamrs_stream) -> Result<&'a mut rstreamrs_stream> {
    // SAFETY: by the crate's rule, the stream is valid and no one else is using it.
    unsafe { handle.as_mut() }.ok_or_else(|| null("stream"))
}

/// The body of a function that changes a stream.
unsafe fn change(
    handle: *mut rstreamrs_stream,
    body: impl FnOnce(&mut Stream) -> Result<()>,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    report(|| body(unsafe { open(handle) }?.settle()?))
}

unsafe fn read<'a>(handle: *const rstreamrs_stream) -> Result<Cow<'a, Stream>> {
    // SAFETY: by the crate's rule.
    unsafe { handle.as_ref() }
        .ok_or_else(|| null("stream"))?
        .settled()
}
