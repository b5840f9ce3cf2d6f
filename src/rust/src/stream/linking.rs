//! The C interface for packages that have `LinkingTo: rstreamrs`. See `rstreamrs_r.h`.

use super::cell::Cell;
use super::ledger;
use super::operation::Operation;
use crate::r::{Owned, Result, Symbol, Value, call_sealed, export, symbol};
use rstreamrs::*;
use rstreamrs_core::Error;
use std::ffi::CStr;

macro_rules! export_all {
    ($($function:ident)*) => {$(
        let name = const { CStr::from_bytes_with_nul(concat!(stringify!($function), "\0").as_bytes()) };
        export(name.expect("a name has no NUL"), $function as *const _);
    )*};
}

pub fn initialise() {
    export_all! {
        rstreamrs_advance rstreamrs_advance_decimal rstreamrs_below rstreamrs_clone rstreamrs_create
        rstreamrs_child rstreamrs_child_number rstreamrs_fill_beta rstreamrs_fill_cauchy
        rstreamrs_fill_chisq rstreamrs_fill_dirichlet rstreamrs_fill_f rstreamrs_fill_gamma rstreamrs_fill_t
        rstreamrs_package_stream rstreamrs_set_package_seed
        rstreamrs_create_from_state rstreamrs_fill rstreamrs_fill_normal rstreamrs_flags
        rstreamrs_free rstreamrs_free_json rstreamrs_from_json rstreamrs_jump_streams
        rstreamrs_last_error rstreamrs_next_substream rstreamrs_reset rstreamrs_reset_substream
        rstreamrs_set_antithetic rstreamrs_set_incprecision rstreamrs_set_substream rstreamrs_state
        rstreamrs_to_json rstreamrs_uniform rstreamrs_borrow rstreamrs_give_back
    }
}

/// Calls a function of `R/stream-linking.R`, which returns a cell or an error's message.
fn cell_from(function: Symbol, arguments: &[Value]) -> Result<Owned> {
    let answer = call_sealed(function, arguments)?;
    match answer.value().string(0) {
        Some(message) => Err(Error::Invalid(message.into())),
        None => Ok(answer),
    }
}

unsafe extern "C" fn rstreamrs_borrow(
    object: Value,
    out: *mut *mut rstreamrs_stream,
) -> rstreamrs_status {
    report(|| {
        // SAFETY: the header requires a valid pointer or null.
        let out =
            unsafe { out.as_mut() }.ok_or(Error::Invalid("`out` must not be NULL.".into()))?;
        *out = std::ptr::null_mut();
        let cell = cell_from(symbol!(c"cell_for_c"), &[object])?;
        let stream = Cell(cell.value()).stream()?;
        let lent_as = stream.source().pack();
        *out = rstreamrs_stream::allocate(stream, lent_as);
        Ok(())
    })
}

unsafe extern "C" fn rstreamrs_give_back(
    object: Value,
    handle: *mut rstreamrs_stream,
) -> rstreamrs_status {
    report(|| {
        if handle.is_null() {
            return Err(Error::Invalid("`stream` must not be NULL.".into()));
        }
        // SAFETY: the header requires a live stream, which this call takes over.
        let mut handle = unsafe { Box::from_raw(handle) };
        let cell = cell_from(symbol!(c"cell_for_c"), &[object])?;
        let what = match handle.opening {
            Some(Opening::Restarted) => Operation::Reset,
            Some(Opening::Stepped) => Operation::ResetSubstream,
            Some(Opening::Continued) | None => Operation::Advance,
        };
        ledger::note(Cell(cell.value()), what);
        Cell(cell.value()).update(|stored| {
            if stored.source().pack() != handle.lent_as {
                return Err(Error::Invalid(
                    "The stream moved while compiled code had borrowed it, or is not the one that \
                     was borrowed. Values may have been used twice."
                        .into(),
                ));
            }
            std::mem::swap(stored, handle.settle()?);
            Ok(())
        })?;
        cell_from(symbol!(c"cell_from_c"), &[object, cell.value()]).map(|_| ())
    })
}
