//! Puts R's generator on another stream of the loaded run.

use super::run::{Field, Run, number_for};
use super::{generator, hook, live, names};
use crate::r::{Owned, Result, Value};
use rstreamrs_core::generators::mrg32k3a::distance;

/// `useStream()`. Gives `FALSE` if an argument needs the help of R code, be it to raise an error.
pub fn use_stream(stream: Value, origin: Value, verbose: Value) -> Result<Owned> {
    let flags = (origin.flag("origin"), verbose.flag("verbose"));
    let (Some(mut run), (Ok(at_origin), Ok(false))) = (Run::loaded(), flags) else {
        return Ok(Owned::flag(false));
    };
    let index = match run.numbered_index(stream) {
        None => names::index_of(&mut run, stream)?,
        numbered => numbered,
    };
    switch(run, index, at_origin).map(Owned::flag)
}

/// Goes to the stream that has this `number` in R, and tells whether it did.
pub fn to_number(number: Value, at_origin: Value) -> Result<Owned> {
    let Some(run) = Run::loaded() else {
        return Ok(Owned::flag(false));
    };
    let index = run.index_of(number);
    switch(run, index, at_origin.flag("at_origin")?).map(Owned::flag)
}

/// Goes to where the stream at `index` stands, or to its origin. False, with nothing done, if there is no such stream,
/// or if `.Random.seed` has been removed.
fn switch(mut run: Run, index: Option<usize>, at_origin: bool) -> Result<bool> {
    let session = generator::seed();
    let Some(index) = index.filter(|_| !session.value().is_null()) else {
        return Ok(false);
    };
    leave(&mut run, session.value())?;
    let seeds = if at_origin {
        Field::Origin
    } else {
        Field::Current
    };
    // The seed is still needed after the run has changed.
    let seed = Owned::from(run.at(seeds, index).expect("a stream has a seed"));
    generator::put(seed.value(), at_origin)?;
    run.set(Field::Stream, number_for(index).value());
    if at_origin {
        run.clear_at(Field::Cells, index);
    } else if let Some(internal) = run.at(Field::Ahead, index) {
        generator::resume(seed.value(), internal)?;
    }
    run.clear_at(Field::Ahead, index);
    Ok(true)
}

/// Notes in the run that its active stream stands at the `session`'s seed.
fn leave(run: &mut Run, session: Value) -> Result<()> {
    let active = run.active();
    run.set_at(Field::Current, active, hook::whole(session).value());
    let internal = generator::internal_state()?;
    if has_run_ahead(session, internal.value()) {
        run.set_at(Field::Ahead, active, internal.value());
    }
    Ok(())
}

/// Whether compiled code has drawn values that `.Random.seed` does not show yet.
///
/// `optim(method = "SANN")` is such code. If its objective leaves the stream and comes back, the optimiser must go on
/// from its own state, or it would propose the same step every time. The two states also differ after R code has
/// assigned `.Random.seed`, as `simulate(seed = 1)` does at its end. The state in C is then a leftover.
fn has_run_ahead(seed: Value, internal: Value) -> bool {
    let (Some(from), Some(to)) = (seed.integers(), internal.integers()) else {
        return false;
    };
    if from == to {
        return false;
    }
    match (live::lecuyer(from), live::lecuyer(to)) {
        (Some(from), Some(to)) => {
            distance::within(&from, &to, 1 << 12) || distance::steps_between(&from, &to) > Some(0)
        }
        _ => hook::is_further(from, to),
    }
}
