//! The objects of `rstream.current()`: how they find their stream, and do all but draw through an ordinary cell.

use super::cell::{Cell, contents};
use super::object::object;
use crate::r::{Owned, Result, Value, guard, symbol};
use crate::session::hook::source_of;
use crate::session::place::Place;
use crate::session::{live, names, run};
use extendr_api::prelude::*;
use rstreamrs_core::{BigUint, Error, Stream};

/// `rstream.current(stream)`, as an object like `blank`. `NULL` if the argument needs checking.
pub fn create(blank: Value, stream: Value) -> Result<Option<Owned>> {
    let holding = |name, value: Value| Some(object(blank, |cell| cell.0.assign(name, value)));
    let numbered = |number: usize| {
        let number = Owned::number(number as f64);
        holding(symbol!(c"number"), number.value())
    };
    if stream.is_null() {
        return Ok(numbered(0));
    }
    if names::checked_text(stream).is_some() {
        return Ok(holding(symbol!(c"key"), stream));
    }
    let number = run::whole_number(stream).filter(|&number| number > 0);
    Ok(number.and_then(numbered))
}

/// Where the stream that the cell of an `rstream.current()` stands for now is.
pub fn place_of(cell: Cell) -> Result<Option<Place>> {
    if let Some(name) = cell.0.variable(symbol!(c"key")) {
        return Place::named(name.value());
    }
    let number = cell.0.field(symbol!(c"number"));
    Ok(Place::numbered(number.value()))
}

/// The number in the loaded run of an `rstream.current()`. `NULL` for any other object, and if it needs the help of R code.
pub fn number_in_run(stream: Value) -> Result<Option<Owned>> {
    let Some(cell) = Cell::ready(stream).filter(|_| !stream.is_environment()) else {
        return Ok(None);
    };
    let is_stream = |seed: Owned| live::is_stream(seed.value());
    let place = place_of(cell)?.filter(|place| place.seed().is_some_and(is_stream));
    Ok(place.and_then(Place::index).map(run::number_for))
}

/// How many calls without a seed may lie between a run and the study that has one.
pub const MAX_DEPTH: u64 = 2;

/// The substreams that a run at `depth` owns, and how many of them each run nested in it gets.
/// Those come from the upper half.
pub fn room(stream: &Stream, depth: u64) -> (BigUint, BigUint) {
    let all = stream.stream_start().substreams();
    let share = BigUint::from(1u32) << ((all.bits() - 1) / 2);
    match depth {
        0 => (all, share),
        1 => (share, 1u32.into()),
        _ => (1u32.into(), 1u32.into()),
    }
}

// The stream that began at the seed `start` and stands at `seed`. `earlier` is the cell that last
// stood for it, if any, and knows its substream. `rooted` is false if `seed` is of another kind.
#[extendr]
fn rs_run_stream(seed: Value, start: Value, earlier: Value) -> Robj {
    guard(|| {
        let now = source_of(seed, ".Random.seed")?;
        let mut stream = match earlier.is_null() {
            true => Stream::from(source_of(start, "seed")?),
            false => Cell(earlier).stream()?,
        };
        let rooted = stream.suits(&now);
        stream.set_source(now);
        Ok(list!(contents = contents(&stream), rooted = rooted))
    })
}

// Fails if the stream of a run at `depth` has gone to a substream that is not the run's to use.
#[extendr]
fn rs_check_substream(cell: Value, depth: Value) -> Robj {
    guard(|| {
        let stream = Cell(cell).stream()?;
        let limit =
            (room(&stream, depth.bounded("depth", 0, MAX_DEPTH)?).0 / 2u32).max(1u32.into());
        if *stream.substream_index() < limit {
            return Ok(());
        }
        Err(Error::Capacity(format!(
            "`substream` must be at most {limit} in this run, not {}: the later ones belong to \
             nested calls or to other runs.",
            stream.substream_index() + 1u32
        )))
    })
}

extendr_module! {
    mod current;
    fn rs_check_substream;
    fn rs_run_stream;
}
