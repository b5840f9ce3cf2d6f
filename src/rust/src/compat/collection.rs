//! Lists of seeds.

use crate::r::{Result, Value, guard, integer_lists};
use crate::session::seeds::{code_of, random_seed, state};
use extendr_api::prelude::*;
use rstreamrs_core::Error;
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, STREAM_BITS};

/// The seeds in one collection. R needs about 10 GB to hold this many.
const MAX_SEEDS: u64 = 100_000_000;

/// A list of `runs` elements: one seed each if `streams` is `None`, else a list of that many.
/// `next` must not panic.
pub fn seed_list(
    runs: u64,
    streams: Option<u64>,
    next: impl FnMut() -> [i32; 7] + Copy,
) -> Result<Robj> {
    let total = runs.saturating_mul(streams.unwrap_or(1));
    if total > MAX_SEEDS {
        return Err(Error::Capacity(format!(
            "A collection holds at most {MAX_SEEDS} seeds, not {total}. `rstream.create()` and \
             `rstream.lapply()` reach any stream without one."
        )));
    }
    integer_lists(runs, streams, next)?
        .ok_or_else(|| Error::Capacity(format!("R cannot allocate {total} seeds.")))
}

/// A [`seed_list`] of states 2^`gap` steps apart, from `state` on.
pub fn spaced(
    mut state: Mrg32k3a,
    gap: usize,
    code: i32,
    runs: u64,
    streams: Option<u64>,
) -> Result<Robj> {
    seed_list(runs, streams, move || {
        let seed = random_seed(code, &state);
        state.jump(gap);
        seed
    })
}

// `runs` lists of `streams` seeds. The first is `seed`, or the stream after it.
#[extendr]
fn rs_seed_collection(seed: Value, runs: Value, streams: Value, after: Value) -> Robj {
    guard(|| {
        let (mut state, code) = (state(seed, "seed")?, code_of(seed));
        if after.flag("after")? {
            state.jump(STREAM_BITS);
        }
        let runs = runs.bounded("nReps", 0, 1 << 52)?;
        let streams = streams.bounded("streamsPerRep", 1, 1 << 52)?;
        spaced(state, STREAM_BITS, code, runs, Some(streams))
    })
}

extendr_module! {
    mod collection;
    fn rs_seed_collection;
}
