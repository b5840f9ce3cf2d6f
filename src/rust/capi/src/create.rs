//! Making, copying, storing and freeing streams.

use crate::{input, null, read, report, rstreamrs_status, rstreamrs_stream, text};
use rstreamrs_core::child::Key;
use rstreamrs_core::{Error, Result, Start, Stream, count};
use std::ffi::{CString, c_char};
use std::ptr::null_mut;

/// Stores a new pointer in `*out`, which is null after an error.
unsafe fn produce<T>(out: *mut *mut T, make: impl FnOnce() -> Result<*mut T>) -> rstreamrs_status {
    report(|| {
        if out.is_null() {
            return Err(null("out"));
        }
        // SAFETY: by the crate's rule.
        unsafe { out.write(null_mut()) };
        // SAFETY: as above.
        make().map(|made| unsafe { out.write(made) })
    })
}

fn handle(stream: Stream) -> *mut rstreamrs_stream {
    rstreamrs_stream::allocate(stream, Vec::new())
}

fn parameter(pair: &str) -> Result<(&str, u128)> {
    let parsed = pair
        .split_once('=')
        .and_then(|(name, value)| Some((name.trim(), value.trim().parse().ok()?)));
    parsed.ok_or_else(|| {
        Error::Invalid(format!(
            "`parameters` must have the form name=number, not {pair:?}."
        ))
    })
}

unsafe fn create(
    kind: *const c_char,
    start: Start,
    number: u64,
    parameters: *const c_char,
) -> Result<*mut rstreamrs_stream> {
    // SAFETY: by the crate's rule.
    let (kind, pairs) = unsafe {
        (
            text(kind, "kind")?,
            if parameters.is_null() {
                ""
            } else {
                text(parameters, "parameters")?
            },
        )
    };
    let pairs = pairs.split(',').filter(|pair| !pair.trim().is_empty());
    let mut stream = Stream::create(
        kind,
        &start,
        &pairs.map(parameter).collect::<Result<Vec<_>>>()?,
    )?;
    stream.jump_streams(&count::offset("stream", &number.into())?)?;
    Ok(handle(stream))
}

/// Makes stream number `stream`, counted from 1, as R's `rstream.create(seed, stream, kind = kind)`
/// does. `parameters` is NULL, or of the form "order=16, extend=1".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_create(
    kind: *const c_char,
    seed: i64,
    stream: u64,
    parameters: *const c_char,
    out: *mut *mut rstreamrs_stream,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe { produce(out, || create(kind, Start::Seed(seed), stream, parameters)) }
}

/// The same from the `length` words of an exact state: six for "mrg32k3a".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_create_from_state(
    kind: *const c_char,
    state: *const u64,
    length: usize,
    stream: u64,
    parameters: *const c_char,
    out: *mut *mut rstreamrs_stream,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        produce(out, || {
            let words = input(state, length, "state")?
                .iter()
                .map(|&word| word.into());
            create(kind, Start::State(words.collect()), stream, parameters)
        })
    }
}

/// Makes an independent copy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_clone(
    stream: *const rstreamrs_stream,
    out: *mut *mut rstreamrs_stream,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe { produce(out, || Ok(handle(read(stream)?.into_owned()))) }
}

/// Makes the child that `parent` has under a string in UTF-8, as R's `rstream.child()` does. For
/// several keys, take the child of the child.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_child(
    parent: *const rstreamrs_stream,
    key: *const c_char,
    out: *mut *mut rstreamrs_stream,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        produce(out, || {
            read(parent)?
                .child(Key::Text(text(key, "key")?))
                .map(handle)
        })
    }
}

/// The same for a key that is a number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_child_number(
    parent: *const rstreamrs_stream,
    key: f64,
    out: *mut *mut rstreamrs_stream,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe { produce(out, || read(parent)?.child(Key::Number(key)).map(handle)) }
}

/// Frees a stream. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_free(stream: *mut rstreamrs_stream) {
    if !stream.is_null() {
        // SAFETY: by the crate's rule it came from `handle`, and has not been freed.
        drop(unsafe { Box::from_raw(stream) });
    }
}

/// Makes a stream from JSON that holds one, as written here or by R's `rstream.write()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_from_json(
    json: *const c_char,
    out: *mut *mut rstreamrs_stream,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        produce(out, || {
            Stream::from_json(text(json, "json")?.as_bytes()).map(handle)
        })
    }
}

/// Writes a stream as JSON. Free the text with `rstreamrs_free_json`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_to_json(
    stream: *const rstreamrs_stream,
    out: *mut *mut c_char,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        produce(out, || {
            Ok(CString::new(read(stream)?.to_json())
                .expect("JSON escapes NUL")
                .into_raw())
        })
    }
}

/// Frees text from `rstreamrs_to_json`. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_free_json(json: *mut c_char) {
    if !json.is_null() {
        // SAFETY: by the crate's rule it came from `rstreamrs_to_json`, and has not been freed.
        drop(unsafe { CString::from_raw(json) });
    }
}
