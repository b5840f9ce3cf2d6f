//! The step from one run of a job to the next, which for short runs is the whole cost.

use crate::r::{Owned, Result, Value};
use crate::session::{live, run};
use crate::stream::ledger;
use rstreamrs_core::files::seed_table::DEFAULT_CODE;

/// Loads run `place` of a job, which has a list of `seeds` and of `own` cells for each run.
///
/// Gives the first seed if R code must install it, and else `NULL`.
pub fn start_run(place: Value, seeds: Value, own: Value, model: Value) -> Result<Option<Owned>> {
    let place = place.length("place")?;
    let of_run = |all: Value| {
        all.element(place.wrapping_sub(1))
            .unwrap_or_else(Value::null)
    };
    ledger::start_run(place, of_run(own).elements());
    run::load(model, of_run(seeds));
    let first = of_run(seeds).element(0).unwrap_or_else(Value::null);
    if first.integers().and_then(<[i32]>::first) != Some(&DEFAULT_CODE) {
        return Ok(Some(first.into()));
    }
    live::assign(first);
    Ok(None)
}
