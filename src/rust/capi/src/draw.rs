//! Drawing, and the flags that shape the values.

use crate::{change, open, output, read, report, rstreamrs_status, rstreamrs_stream};
use rstreamrs_core::Error;
use rstreamrs_core::variates::sample::Digits;

/// Draws one uniform, as R's `rstream.sample()` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_uniform(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        let usable = stream.as_mut().filter(|_| !out.is_null());
        if let Some(u) = usable.and_then(rstreamrs_stream::take_ready) {
            out.write(u);
            return rstreamrs_status::RSTREAMRS_OK;
        }
        draw_one(stream, out)
    }
}

#[inline(never)]
unsafe fn draw_one(stream: *mut rstreamrs_stream, out: *mut f64) -> rstreamrs_status {
    report(|| {
        // SAFETY: by the crate's rule.
        let (stream, out) = unsafe { (open(stream)?, output(out, 1, "out")?) };
        stream.draw().map(|u| out[0] = u)
    })
}

/// Draws `n` uniforms: the same as `n` single draws, and much faster.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_fill(
    stream: *mut rstreamrs_stream,
    out: *mut f64,
    n: usize,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        change(stream, |stream| {
            stream.source_mut().fill(output(out, n, "out")?)
        })
    }
}

/// Draws a whole number from 0 to `n - 1` with no bias: one less than R's
/// `rstream.sample.int(stream, n, 1)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_below(
    stream: *mut rstreamrs_stream,
    n: u64,
    out: *mut u64,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        change(stream, |stream| {
            let out = output(out, 1, "out")?;
            if n == 0 {
                return Err(Error::Invalid("`n` must be at least 1, not 0.".into()));
            }
            stream.source_mut().below(n.into()).map(|x| out[0] = x)
        })
    }
}

/// Makes the stream give 1 - u in place of u, or stops that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_set_antithetic(
    stream: *mut rstreamrs_stream,
    on: bool,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe {
        change(stream, |stream| {
            stream.source_mut().set_antithetic(on);
            Ok(())
        })
    }
}

/// Makes each value of two steps, for 53 bits in place of 32, or stops that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_set_incprecision(
    stream: *mut rstreamrs_stream,
    on: bool,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule.
    unsafe { change(stream, |stream| stream.source_mut().set_incprecision(on)) }
}

/// Reads the two flags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_flags(
    stream: *const rstreamrs_stream,
    antithetic: *mut bool,
    incprecision: *mut bool,
) -> rstreamrs_status {
    // SAFETY: by the crate's rule. They are written as bytes, as they may not yet be valid bools.
    report(|| unsafe {
        let stream = read(stream)?;
        let source = stream.source();
        output(antithetic.cast::<u8>(), 1, "antithetic")?[0] = source.antithetic().into();
        output(incprecision.cast::<u8>(), 1, "incprecision")?[0] = source.incprecision().into();
        Ok(())
    })
}
