//! Lists of seeds.

use crate::r::{Result, Value, guard, integer_lists};
use crate::session::seeds::{code_of, random_seed, state};
use extendr_api::prelude::*;
use rstreamrs_core::Error;
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, STREAM_BITS};
use rustc_hash::FxHasher;
use std::hash::Hasher;

/// The seeds in one collection. R needs about 10 GB to hold this many.
const MAX_SEEDS: u64 = 100_000_000;

/// A list of `runs` elements: one seed each if `streams` is `None`, else a list of that many.
/// `next` must not panic.
pub fn seed_list<const N: usize>(
    runs: u64,
    streams: Option<u64>,
    next: impl FnMut() -> [i32; N] + Copy,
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

// For each of `seeds`, whether it is a valid seed of L'Ecuyer-CMRG, with or without its first element.
#[extendr]
fn rs_are_lecuyer(seeds: Value) -> Robj {
    let is_lecuyer = |seed: Value| seed.len() > 1 && state(seed, "").is_ok();
    seeds.elements().map(is_lecuyer).collect_robj()
}

/// The words of a seed, without the element that names its methods. Whether they are valid is not checked.
fn words(seed: Value) -> impl Iterator<Item = u32> {
    let first = usize::from(seed.len() != 6);
    let (integers, doubles) = (seed.integers(), seed.doubles());
    let integers = integers.into_iter().flatten().map(|&word| word as u32);
    let doubles = doubles
        .into_iter()
        .flatten()
        .map(|&word| word as i64 as u32);
    integers.chain(doubles).skip(first)
}

// The run and the stream of a seed that occurs again, and those of the first repeat in the collection. Or `NULL`.
#[extendr]
fn rs_first_repeat(collection: Value) -> Robj {
    guard(|| {
        let mut hashed: Vec<(u64, [u32; 2])> = Vec::new();
        for (run, seeds) in (0..).zip(collection.elements()) {
            let no_memory = |_| Error::Capacity("There is no memory to compare the seeds.".into());
            hashed.try_reserve(seeds.len()).map_err(no_memory)?;
            for (stream, seed) in (0..).zip(seeds.elements()) {
                let mut hasher = FxHasher::default();
                words(seed).for_each(|word| hasher.write_u32(word));
                hashed.extend(words(seed).next().map(|_| (hasher.finish(), [run, stream])));
            }
        }
        hashed.sort_unstable();
        let words_at = |[run, stream]: [u32; 2]| {
            let seeds = collection.element(run as usize);
            let seed = seeds.and_then(|seeds| seeds.element(stream as usize));
            seed.into_iter().flat_map(words)
        };
        let repeats = hashed
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0 && words_at(pair[0].1).eq(words_at(pair[1].1)));
        let first = repeats.min_by_key(|pair| pair[1].1);
        let numbers = first.map(|pair| {
            let indices = pair[0].1.into_iter().chain(pair[1].1);
            indices
                .map(|index| f64::from(index) + 1.0)
                .collect::<Vec<_>>()
        });
        Ok(Nullable::from(numbers))
    })
}

extendr_module! {
    mod collection;
    fn rs_are_lecuyer;
    fn rs_first_repeat;
    fn rs_seed_collection;
}
