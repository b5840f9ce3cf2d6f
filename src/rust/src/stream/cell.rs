//! The environment in which an R stream object keeps its state.
//!
//! It holds the two frames of the packed format as the raw vectors `source` and `origin`. An
//! environment gives reference semantics, and bytes survive `saveRDS`. A vector is changed in
//! place only if nothing else refers to it, so no copy that a user holds can move.

use crate::r::{Owned, Result, Symbol, Value, symbol};
use extendr_api::prelude::*;
use rstreamrs_core::generators::mrg32k3a::Mrg32k3a;
use rstreamrs_core::{Error, Source, Stream};

thread_local! {
    /// Spares a loop of short draws from decoding the large state that it has just encoded.
    static LAST_STORED: std::cell::Cell<Option<(Vec<u8>, Source)>> = const { std::cell::Cell::new(None) };
}

fn unpack(bytes: &[u8]) -> Result<Source> {
    if let Some(state) = Mrg32k3a::from_frame(bytes) {
        return Ok(Source::new(Box::new(state)));
    }
    match LAST_STORED.take() {
        Some((stored, source)) if stored == bytes => Ok(source),
        _ => match Source::unpack(bytes)? {
            (source, []) => Ok(source),
            _ => Err(Error::Corrupt(
                "The stream's stored state is corrupt: it has stray bytes.".into(),
            )),
        },
    }
}

/// The bytes of a frame that was read from a cell.
fn bytes_of(frame: &Owned) -> Result<&[u8]> {
    frame.value().raw().ok_or_else(|| {
        Error::Corrupt("The stream's stored state is corrupt: a part is missing.".into())
    })
}

#[derive(Clone, Copy)]
pub struct Cell<'a>(pub Value<'a>);

impl<'a> Cell<'a> {
    /// The cell of a stream that can be used with no help from R code.
    ///
    /// R passes a cell itself once it has made sure of that. Lent streams give `None`, and so do
    /// other packages' subclasses, whose methods must run. The cell of a packed stream is empty.
    #[inline]
    pub fn ready(target: Value<'a>) -> Option<Self> {
        if target.is_environment() {
            return Some(Self(target));
        }
        let package = target
            .attribute(symbol!(c"class"))
            .attribute(symbol!(c"package"));
        let cell = target.attribute(symbol!(c"xstate"));
        (package.spells(symbol!(c"rstreamrs")) && !cell.has(symbol!(c"lent"))).then_some(Self(cell))
    }

    /// The cell of a stream object that is [`Self::ready`] and keeps its own frames.
    pub fn of_native(stream: Value<'a>) -> Option<Self> {
        Self::ready(stream)
            .filter(|cell| !stream.is_environment() && cell.0.has(symbol!(c"source")))
    }

    /// Whether an environment has the variables of a cell, or of an `rstream.runif`'s.
    pub fn is_one(environment: Value) -> bool {
        let names = [
            &[symbol!(c"source"), symbol!(c"origin")][..],
            &[
                symbol!(c"seed"),
                symbol!(c"start"),
                symbol!(c"name"),
                symbol!(c"antithetic"),
            ],
        ];
        let fits = |names: &[Symbol]| names.iter().all(|&name| environment.has(name));
        names.into_iter().any(fits) && environment.is_orphan()
    }

    /// The source, unless this cell keeps none.
    #[inline]
    pub fn stored_source(self) -> Result<Option<Source>> {
        let stored = self.0.field(symbol!(c"source"));
        stored.value().raw().map(unpack).transpose()
    }

    fn assign(self, name: Symbol, bytes: &[u8]) {
        self.0.assign_bytes(name, bytes);
    }

    pub fn source(self) -> Result<Source> {
        let stored = self.0.field(symbol!(c"source"));
        unpack(bytes_of(&stored)?)
    }

    pub fn set_source(self, source: Source) {
        if let Some(state) = source.plain_mrg32k3a() {
            return self.assign(symbol!(c"source"), &state.frame());
        }
        let bytes = source.pack();
        self.assign(symbol!(c"source"), &bytes);
        LAST_STORED.set(Some((bytes, source)));
    }

    pub fn stream(self) -> Result<Stream> {
        let source = self.source()?;
        let origin = self.0.field(symbol!(c"origin"));
        Stream::with_origin(source, bytes_of(&origin)?)
    }

    /// Applies a change, and stores it only if it succeeds.
    pub fn update(self, change: impl FnOnce(&mut Stream) -> Result<()>) -> Result<()> {
        let mut stream = self.stream()?;
        change(&mut stream)?;
        self.store(stream);
        Ok(())
    }

    pub fn store(self, stream: Stream) {
        self.assign(symbol!(c"origin"), &stream.origin());
        self.set_source(stream.into_source());
    }
}

/// The contents of a cell, as a list from which R makes one.
pub fn contents(stream: &Stream) -> List {
    let [source, origin] = stream.frames().map(|frame| Raw::from_bytes(&frame));
    list!(source = source, origin = origin)
}
