//! Makes the R objects that stand for streams.

use super::cell::Cell;
use super::ledger;
use crate::r::{Owned, Result, Symbol, Value, symbol};
use rstreamrs_core::Stream;
use std::ffi::CString;

/// A stream object like `blank`, with a new cell that `fill` is given.
pub fn object(blank: Value, fill: impl FnOnce(Cell)) -> Owned {
    let (cell, mut object) = (Owned::environment(), Owned::copy(blank));
    fill(Cell(cell.value()));
    ledger::born(cell.value());
    object.set_attribute(symbol!(c"xstate"), cell.value());
    object
}

/// A stream object like `blank` that holds `stream`.
pub fn object_for(blank: Value, stream: Stream) -> Owned {
    object(blank, |cell| cell.store(stream))
}

/// A stream object like `blank`, whose cell has the elements of the named list `contents`.
pub fn stream_from(blank: Value, contents: Value) -> Result<Owned> {
    Ok(object(blank, |cell| {
        for (i, value) in contents.elements().enumerate() {
            if let Some(name) = contents.name(i).and_then(|name| CString::new(name).ok()) {
                cell.0.assign(Symbol::new(&name), value);
            }
        }
    }))
}
