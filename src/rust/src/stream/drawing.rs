//! A stream that is being drawn from. It moves only once the draw has succeeded.

use super::cell::Cell;
use super::current::place_of;
use super::ledger;
use super::operation::Operation;
use crate::r::{Local, Owned, Result, Value, symbol};
use crate::session::hook;
use crate::session::live::{self, Form};
use crate::session::place::Place;
use rstreamrs_core::generators::mrg32k3a::Mrg32k3a;
use rstreamrs_core::pack::PLAIN_LENGTH;
use rstreamrs_core::{Source, Stream};

pub struct Drawing<'a> {
    pub source: Source,
    home: Home<'a>,
}

enum Home<'a> {
    Cell(Cell<'a>),
    /// For `rstream.current()`.
    Seed(Place, Form),
}

impl<'a> Drawing<'a> {
    /// `None` if the stream needs the help of R code, be it to raise an error.
    #[inline]
    pub fn start(target: Value<'a>) -> Result<Option<Self>> {
        let Some(cell) = Cell::ready(target) else {
            return Ok(None);
        };
        let Some(source) = cell.stored_source()? else {
            return if target.is_environment() {
                Ok(None)
            } else {
                Self::current(cell)
            };
        };
        ledger::note(cell, Operation::Draw);
        Ok(Some(Self {
            source,
            home: Home::Cell(cell),
        }))
    }

    fn current(cell: Cell) -> Result<Option<Self>> {
        let place = place_of(cell)?;
        Ok(place.and_then(|place| {
            let (source, form) = live::open(place.seed()?.value())?;
            Some(Self {
                source,
                home: Home::Seed(place, form),
            })
        }))
    }

    /// Moves the stream past the `values` that were drawn.
    #[inline]
    pub fn commit(self, values: u64) -> Result<()> {
        match self.home {
            Home::Cell(cell) => {
                cell.set_source(self.source);
                Ok(())
            }
            Home::Seed(place, form) => place.store(form.close(self.source, values)),
        }
    }
}

/// What `draw` makes of a plain MRG32k3a stream, without the allocations of a [`Drawing`]. `None` for any other stream,
/// and if `draw` gives that. The stream has then not moved. `draw` must not run R code.
#[inline]
pub fn draw_plainly<T>(stream: Value, draw: impl FnOnce(&mut Mrg32k3a) -> Option<T>) -> Option<T> {
    let cell = Cell::ready(stream)?;
    let Some(stored) = cell.0.variable(symbol!(c"source")) else {
        let number = || cell.0.field(symbol!(c"number")).value().number();
        let is_active = !stream.is_environment() && number() == Some(0.0);
        return is_active.then(|| live::draw_from_lecuyer(draw))?;
    };
    // A loop of draws finds the frame that it has just written, and need not check that again.
    static LAST: Local<Option<([u8; PLAIN_LENGTH], Mrg32k3a)>> = Local::new(None);
    let bytes = stored.value().raw()?;
    let known = LAST.with(|last| {
        last.as_ref()
            .filter(|(frame, _)| frame == bytes)
            .map(|&(_, state)| state)
    });
    let mut state = known.or_else(|| Mrg32k3a::from_frame(bytes))?;
    let value = draw(&mut state)?;
    ledger::note(cell, Operation::Draw);
    let frame = state.frame();
    cell.0.replace_bytes(symbol!(c"source"), stored, &frame);
    LAST.with(|last| *last = Some((frame, state)));
    Some(value)
}

/// All that a stream's children and keyed draws depend on.
pub enum Root {
    /// The `origin` frame of a cell, which is a raw vector, and its source.
    Stored(Owned, Source),
    /// The start of a run's stream that has no flags.
    OfRun(Mrg32k3a),
    /// The start of a run's stream that is on the hook, with its flags.
    OfHookedRun(Source),
}

impl Root {
    /// `None` if the stream needs the help of R code, be it to raise an error.
    pub fn of(stream: Value) -> Result<Option<Self>> {
        let Some(cell) = Cell::ready(stream).filter(|_| !stream.is_environment()) else {
            return Ok(None);
        };
        if let Some(source) = cell.stored_source()? {
            let origin = cell.0.field(symbol!(c"origin"));
            let is_raw = origin.value().raw().is_some();
            return Ok(is_raw.then_some(Self::Stored(origin, source)));
        }
        let state = |seed: Option<Owned>| live::lecuyer(seed?.value().integers()?);
        let Some(place) = place_of(cell)? else {
            return Ok(None);
        };
        let plain = state(place.seed()).and(state(place.origin()));
        Ok(plain.map(Self::OfRun).or_else(|| Self::on_hook(place)))
    }

    /// `None` unless a run's stream has only been drawn from. Its flags are then those of its start.
    fn on_hook(place: Place) -> Option<Self> {
        let (origin, seed) = (place.origin()?, place.seed()?);
        let start = hook::position(origin.value()).ok()??;
        let is_unchanged = hook::same_base(origin.value().integers()?, seed.value().integers()?);
        is_unchanged.then_some(Self::OfHookedRun(start.source))
    }

    /// A stream with this start and these flags.
    pub fn stream(self) -> Result<Stream> {
        match self {
            Self::Stored(origin, source) => {
                Stream::with_origin(source, origin.value().raw().unwrap_or_default())
            }
            Self::OfRun(start) => Ok(Source::new(Box::new(start)).into()),
            Self::OfHookedRun(start) => Ok(start.into()),
        }
    }
}
