//! Carries a stream's position to R's generator, and back.

use super::cell::{Cell, contents};
use super::ledger;
use super::operation::Operation;
use crate::r::{Owned, Result, Value, guard, stats, symbol};
use crate::session::hook::{position, session_seed, source_of};
use crate::session::{frame, generator, live, seeds};
use extendr_api::prelude::*;
use rstreamrs_core::{Source, Stream};

/// Starts `rstream.with()` on a plain MRG32k3a stream, and gives the frame. `NULL` for any other.
pub fn lend(stream: Value) -> Result<Option<Owned>> {
    let Some(cell) = Cell::of_native(stream) else {
        return Ok(None);
    };
    let Some(state) = cell.source()?.plain_mrg32k3a() else {
        return Ok(None);
    };
    let frame = frame::put_aside(cell.0)?;
    cell.0.assign(symbol!(c"lent"), Owned::flag(true).value());
    let seed = seeds::random_seed(stats::default_code(), &state);
    generator::install(Owned::integers(&seed).value())?;
    Ok(Some(frame))
}

/// Ends such a loan. Gives `FALSE`, and does nothing, unless all is as plain as it was.
pub fn take_back(frame: Value) -> Result<Owned> {
    let borrowed = frame.field(symbol!(c"cell"));
    let cell = Cell(borrowed.value());
    let lent = cell
        .source()
        .ok()
        .and_then(|source| source.plain_mrg32k3a());
    let Some(now) = generator::seed()
        .value()
        .integers()
        .and_then(live::lecuyer)
        .filter(|_| frame::is_plain(frame) && lent.is_some())
    else {
        return Ok(Owned::flag(false));
    };
    if lent != Some(now) {
        ledger::note(cell, Operation::Draw);
        cell.set_source(Source::new(Box::new(now)));
    }
    cell.0.remove(symbol!(c"lent"));
    frame::restore(frame)?;
    Ok(Owned::flag(true))
}

#[extendr]
fn rs_session_seed(cell: Value, force_hook: Value) -> Robj {
    guard(|| {
        let force_hook = force_hook.flag("force_hook")?;
        let seed = session_seed(&Cell(cell).source()?, stats::default_code(), force_hook)?;
        Ok(seed.value().keep())
    })
}

// Whether a stream stands where a seed of its own kind does.
#[extendr]
fn rs_stands_at(cell: Value, seed: Value) -> Robj {
    guard(|| Ok(source_of(seed, ".Random.seed").ok() == Some(Cell(cell).source()?)))
}

// Moves a stream to where R's generator, which was given that stream, now stands.
#[extendr]
fn rs_follow(cell: Value, seed: Value) -> Robj {
    guard(|| {
        let lent = Cell(cell).source()?;
        let same_kind = |now: &Source| {
            now.generator().kind().name == lent.generator().kind().name
                && (now.antithetic(), now.incprecision(), now.leap())
                    == (lent.antithetic(), lent.incprecision(), lent.leap())
        };
        let now = (seed.len() > 6)
            .then(|| source_of(seed, ".Random.seed").ok())
            .flatten();
        let Some(now) = now.filter(same_kind) else {
            return Ok(false);
        };
        if now != lent {
            ledger::note(Cell(cell), Operation::Draw);
            Cell(cell).update(|stream| {
                stream.set_source(now);
                Ok(())
            })?;
        }
        Ok(true)
    })
}

// The stream that a hook seed stands for. It has the name and starts of the stream in
// `installed` if it descends from that one, which `rstream.RNG()` alone can tell.
#[extendr]
fn rs_hook_stream(seed: Value, installed: Value) -> Robj {
    guard(|| {
        let position = position(seed)?.ok_or_else(|| seed.refuse("seed", "a seed of the hook"))?;
        let base = Source::unpack(&position.base)?.0;
        let known = Cell(installed)
            .stream()
            .ok()
            .filter(|known| *known.source() == base);
        let descends = known.is_some();
        let mut stream = known.unwrap_or_else(|| Stream::from(base));
        stream.set_source(position.source);
        Ok(list!(contents = contents(&stream), descends = descends))
    })
}

extendr_module! {
    mod loan;
    fn rs_follow;
    fn rs_hook_stream;
    fn rs_session_seed;
    fn rs_stands_at;
}
