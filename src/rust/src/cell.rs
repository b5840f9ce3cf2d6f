//! The environment in which an R stream object keeps its state.
//!
//! It holds the two frames of the packed format as the raw vectors `source` and `origin`. An
//! environment gives reference semantics, and bytes survive `saveRDS`. The vectors are replaced,
//! never changed, so no copy that a user holds can move.

use crate::ffi::{self, SEXP, SEXPTYPE, symbol};
use crate::runtime::{Protected, Result};
use crate::value::Value;
use extendr_api::prelude::*;
use rstreamrs_core::{Error, Source, Stream};

#[derive(Clone, Copy)]
pub struct Cell(pub Value);

impl Cell {
    /// The cell of a stream that can be drawn from with no help from R code.
    ///
    /// R passes a cell itself once it has made sure of that. Packed and lent streams give `None`,
    /// and so do other packages' subclasses, whose methods must run.
    pub fn ready(target: Value) -> Option<Self> {
        if target.kind() == SEXPTYPE::ENVSXP && target.attribute(symbol!(c"class")).is_null() {
            return target.variable(symbol!(c"origin")).map(|_| Self(target));
        }
        let package = target
            .attribute(symbol!(c"class"))
            .attribute(symbol!(c"package"));
        let cell = target.attribute(symbol!(c"xstate"));
        let ready = package.string(0) == Some("rstreamrs")
            && cell.variable(symbol!(c"source")).is_some()
            && cell.variable(symbol!(c"lent")).is_none();
        ready.then_some(Self(cell))
    }

    fn bytes<'a>(self, name: SEXP) -> Result<&'a [u8]> {
        self.0.variable(name).and_then(Value::raw).ok_or_else(|| {
            Error::Corrupt("The stream's stored state is corrupt: a part is missing.".into())
        })
    }

    fn assign(self, name: SEXP, bytes: &[u8]) {
        // SAFETY: a cell is only written after it was read, so it is an environment. The new
        // vector has the length of `bytes`, and is protected until it is bound.
        unsafe {
            let vector =
                Protected::new(ffi::Rf_allocVector(SEXPTYPE::RAWSXP, bytes.len() as isize));
            ffi::RAW(vector.0).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            ffi::Rf_defineVar(name, vector.0, self.0.sexp());
        }
    }

    pub fn source(self) -> Result<Source> {
        Ok(Source::unpack(self.bytes(symbol!(c"source"))?)?.0)
    }

    pub fn set_source(self, source: &Source) {
        self.assign(symbol!(c"source"), &source.pack());
    }

    pub fn stream(self) -> Result<Stream> {
        Stream::unpack(
            &[
                self.bytes(symbol!(c"source"))?,
                self.bytes(symbol!(c"origin"))?,
            ]
            .concat(),
        )
    }

    /// Applies a change, and stores it only if it succeeds.
    pub fn update(self, change: impl FnOnce(&mut Stream) -> Result<()>) -> Result<()> {
        let mut stream = self.stream()?;
        change(&mut stream)?;
        let [source, origin] = stream.frames();
        self.assign(symbol!(c"source"), &source);
        self.assign(symbol!(c"origin"), &origin);
        Ok(())
    }
}

/// The contents of a cell, as a list from which R makes one.
pub fn contents(stream: &Stream) -> List {
    let [source, origin] = stream.frames().map(|frame| Raw::from_bytes(&frame));
    list!(source = source, origin = origin)
}
