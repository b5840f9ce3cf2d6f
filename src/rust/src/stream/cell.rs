//! The environment in which an R stream object keeps its state.
//!
//! It holds the two frames of the packed format as the raw vectors `source` and `origin`. An
//! environment gives reference semantics, and bytes survive `saveRDS`. The vectors are replaced,
//! never changed, so no copy that a user holds can move.

use crate::r::{Owned, Result, Symbol, Value, symbol};
use extendr_api::prelude::*;
use rstreamrs_core::{Error, Source, Stream};

thread_local! {
    /// Spares a loop of short draws from decoding what it has just encoded.
    static LAST_STORED: std::cell::Cell<Option<(Vec<u8>, Source)>> = const { std::cell::Cell::new(None) };
}

fn unpack(bytes: &[u8]) -> Result<Source> {
    match LAST_STORED.take() {
        Some((stored, source)) if stored == bytes => Ok(source),
        _ => Ok(Source::unpack(bytes)?.0),
    }
}

#[derive(Clone, Copy)]
pub struct Cell(pub Value);

impl Cell {
    /// The cell and the source of a stream that can be drawn from with no help from R code.
    ///
    /// R passes a cell itself once it has made sure of that. Packed and lent streams give `None`,
    /// and so do other packages' subclasses, whose methods must run.
    pub fn ready(target: Value) -> Result<Option<(Self, Source)>> {
        let cell = if target.is_environment() {
            target
        } else {
            let package = target
                .attribute(symbol!(c"class"))
                .attribute(symbol!(c"package"));
            let cell = target.attribute(symbol!(c"xstate"));
            if !package.spells(symbol!(c"rstreamrs")) || cell.variable(symbol!(c"lent")).is_some() {
                return Ok(None);
            }
            cell
        };
        let bytes = cell.variable(symbol!(c"source")).and_then(Value::raw);
        bytes
            .map(|bytes| Ok((Self(cell), unpack(bytes)?)))
            .transpose()
    }

    fn bytes<'a>(self, name: Symbol) -> Result<&'a [u8]> {
        self.0.variable(name).and_then(Value::raw).ok_or_else(|| {
            Error::Corrupt("The stream's stored state is corrupt: a part is missing.".into())
        })
    }

    fn assign(self, name: Symbol, bytes: &[u8]) {
        self.0.assign(name, *Owned::raw(bytes));
    }

    pub fn source(self) -> Result<Source> {
        unpack(self.bytes(symbol!(c"source"))?)
    }

    pub fn set_source(self, source: Source) {
        let bytes = source.pack();
        self.assign(symbol!(c"source"), &bytes);
        LAST_STORED.set(Some((bytes, source)));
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
