//! Uniforms from a stream.

use crate::cell::Cell;
use crate::ffi::{self, SEXP, SEXPTYPE};
use crate::runtime::{self, Protected, Result};
use crate::value::Value;
use rstreamrs_core::bulk;

/// `rstream.sample(stream, ...)`, or `NULL` if the call must go through S4 dispatch.
pub extern "C" fn sample(stream: Value, dots: Value) -> SEXP {
    let body = || {
        let plain = dots.len() <= 1 && matches!(dots.name(0), None | Some("n"));
        let Some(cell) = Cell::ready(stream).filter(|_| plain) else {
            // SAFETY: a constant of R's.
            return Ok(unsafe { ffi::R_NilValue });
        };
        let n = dots.elements().next().map_or(Ok(1), |n| n.length("n"))?;
        uniforms(cell, n)
    };
    // SAFETY: this frame owns nothing.
    unsafe { runtime::raw_guard(body) }
}

fn uniforms(cell: Cell, n: usize) -> Result<SEXP> {
    let result = Protected::new(runtime::allocate(SEXPTYPE::REALSXP, n, "n")?);
    let mut source = cell.source()?;
    if n > 0 {
        // SAFETY: the vector is new, protected and `n` long.
        let out = unsafe { std::slice::from_raw_parts_mut(ffi::REAL(result.0), n) };
        bulk::draw(&mut source, out, 1, |source, _, block| source.fill(block))?;
    }
    cell.set_source(&source);
    Ok(result.0)
}
