//! Puts R's generator on another stream of the loaded run.

use super::run::{self, Field};
use super::{generator, hook, live, names};
use crate::r::{Owned, Result, Value};
use rstreamrs_core::generators::mrg32k3a::distance;

/// `useStream()`. Gives `FALSE` if an argument needs the help of R code, be it to raise an error.
pub fn use_stream(stream: Value, origin: Value, verbose: Value) -> Result<Owned> {
    let (Ok(at_origin), Ok(false)) = (origin.flag("origin"), verbose.flag("verbose")) else {
        return Ok(Owned::flag(false));
    };
    let index = match run::numbered_index(stream) {
        None => names::index_of(stream)?,
        numbered => numbered.filter(|_| !stream.is_object()),
    };
    switch(index, at_origin).map(Owned::flag)
}

/// Goes to the stream that has this `number` in R, and tells whether it did.
pub fn to_number(number: Value, at_origin: Value) -> Result<Owned> {
    switch(run::index_of(number), at_origin.flag("at_origin")?).map(Owned::flag)
}

/// Goes to where the stream at `index` stands, or to its origin. False, with nothing done, if there is no such stream,
/// or if `.Random.seed` has been removed.
fn switch(index: Option<usize>, at_origin: bool) -> Result<bool> {
    let (Some(index), Some(active)) = (index, run::active()) else {
        return Ok(false);
    };
    if generator::seed().is_null() {
        return Ok(false);
    }
    leave(active)?;
    let seeds = if at_origin {
        Field::Origin
    } else {
        Field::Current
    };
    generator::put(seeds.at(index).expect("a stream has a seed"), at_origin)?;
    Field::Stream.change(*run::number_for(index));
    if at_origin {
        Field::Cells.clear_at(index);
    } else if let Some(internal) = Field::Ahead.at(index) {
        generator::resume(generator::seed(), internal)?;
    }
    Field::Ahead.clear_at(index);
    Ok(true)
}

/// Notes in the run where the active stream stands.
fn leave(active: usize) -> Result<()> {
    let seed = hook::whole(generator::seed());
    Field::Current.change_at(active, *seed);
    let internal = generator::internal_state()?;
    if has_run_ahead(*seed, *internal) {
        Field::Ahead.change_at(active, *internal);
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
