//! Moving a stream, and reading where it stands.

use crate::{
    Opening, change, open, output, read, report, rstreamrs_status, rstreamrs_stream, text,
};
use rstreamrs_core::{BigInt, Error, Result, Stream, count};

/// The body of a function that goes to the start of a substream.
unsafe fn go(
    handle: *mut rstreamrs_stream,
    opening: Opening,
    body: impl FnOnce(&mut Stream) -> Result<()>,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    report(|| body(unsafe { open(handle) }?.settle_for(opening)?))
}

/// Goes back to the start of the stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_reset(stream: *mut rstreamrs_stream) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        go(stream, Opening::Restarted, |stream| {
            stream.set_substream(0u32.into())
        })
    }
}

/// Goes back to the start of the current substream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_reset_substream(
    stream: *mut rstreamrs_stream,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        go(stream, Opening::Stepped, |stream| {
            stream.set_substream(stream.substream_index().clone())
        })
    }
}

/// Goes to the start of the next substream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_next_substream(
    stream: *mut rstreamrs_stream,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe { go(stream, Opening::Stepped, |stream| stream.next_substream()) }
}

/// Goes to the start of substream number `substream`, counted from 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_set_substream(
    stream: *mut rstreamrs_stream,
    substream: u64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        go(stream, Opening::Restarted, |stream| {
            stream.set_substream(count::offset("substream", &substream.into())?)
        })
    }
}

/// Goes to the start of the stream that lies `count` streams on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_jump_streams(
    stream: *mut rstreamrs_stream,
    count: u64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe { change(stream, |stream| stream.jump_streams(&count.into())) }
}

/// Moves by `steps` generator steps, plus 2^`exponent` if that is above 0, or less 2^-`exponent` if
/// it is below. Only "mrg32k3a" can move backwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_advance(
    stream: *mut rstreamrs_stream,
    exponent: i64,
    steps: i64,
) -> rstreamrs_status {
    const LIMIT: u64 = 1 << 20;
    // SAFETY: by the crate's rule.
    unsafe {
        change(stream, |stream| {
            if exponent.unsigned_abs() > LIMIT {
                return Err(Error::Invalid(format!(
                    "`exponent` must be between -{LIMIT} and {LIMIT}, not {exponent}."
                )));
            }
            let power = BigInt::from(exponent.signum()) << exponent.unsigned_abs();
            stream.source_mut().advance(&(power + steps))
        })
    }
}

/// Moves by a number of steps of any size, in decimal digits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_advance_decimal(
    stream: *mut rstreamrs_stream,
    steps: *const std::ffi::c_char,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        change(stream, |stream| {
            stream
                .source_mut()
                .advance(&count::from_decimal("steps", text(steps, "steps")?)?)
        })
    }
}

/// For `rstreamrs_state`: the current state.
pub const RSTREAMRS_CURRENT: i32 = 0;
/// For `rstreamrs_state`: the start of the current substream.
pub const RSTREAMRS_SUBSTREAM_START: i32 = 1;
/// For `rstreamrs_state`: the start of the stream.
pub const RSTREAMRS_STREAM_START: i32 = 2;

/// Reads one of the three states, which must have `length` words of at most 64 bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_state(
    stream: *const rstreamrs_stream,
    which: i32,
    out: *mut u64,
    length: usize,
) -> rstreamrs_status {
    report(|| {
        // SAFETY: by the crate's rule.
        let (stream, out) = unsafe { (read(stream)?, output(out, length, "out")?) };
        let generator = match which {
            RSTREAMRS_CURRENT => stream.source().generator(),
            RSTREAMRS_SUBSTREAM_START => stream.substream_start(),
            RSTREAMRS_STREAM_START => stream.stream_start(),
            _ => {
                return Err(Error::Invalid(format!(
                    "`which` must be 0, 1 or 2, not {which}."
                )));
            }
        };
        let words = generator.state();
        if generator.kind().word_bytes > 8 {
            return Err(Error::Unsupported(
                "The state has words above 64 bits. Use the JSON.".into(),
            ));
        }
        if words.len() != length {
            return Err(Error::Invalid(format!(
                "`length` must be {}, not {length}.",
                words.len()
            )));
        }
        out.iter_mut()
            .zip(words)
            .for_each(|(slot, word)| *slot = word as u64);
        Ok(())
    })
}
