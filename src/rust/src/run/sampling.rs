//! The seeds of runs that are not independent. `R/sampling.R` says what a unit is.

use crate::r::{Owned, Result, Value, guard};
use crate::session::hook::{session_seed, source_of};
use extendr_api::prelude::*;
use rstreamrs_core::generators::sobol;
use rstreamrs_core::{Source, interrupt};

/// Takes a stream that the first run of a unit has in an independent study, and gives that of the run with a `rank`.
type Sampling = fn(Source, u32) -> Source;

fn antithetic(mut source: Source, rank: u32) -> Source {
    // The study's seed may be antithetic itself.
    source.set_antithetic(source.antithetic() != (rank == 1));
    source
}

fn sobol_point(source: Source, rank: u32) -> Source {
    sobol::pinned(&source, rank)
}

/// The list of one run's seeds, from those of its unit.
fn seeds_of_run(unit_seeds: Value, rank: u32, sampling: Sampling) -> Result<Owned> {
    let mut seeds = Owned::copy(unit_seeds);
    for (i, seed) in unit_seeds.elements().enumerate() {
        let source = sampling(source_of(seed, "seed")?, rank);
        let code = seed.number_at(0).map_or(0, |code| code as i32);
        seeds.set_element(i, session_seed(&source, code, false)?.value());
    }
    Ok(seeds)
}

// For each run, the seeds of its streams. `unit_seeds` has a list of seeds for each run too, and `ranks` says how many
// runs of its unit come before it.
#[extendr]
fn rs_sampled_seeds(unit_seeds: Value, ranks: Value, sampling: Value) -> Robj {
    guard(|| {
        let sampling: Sampling = match sampling.text("sampling")? {
            "antithetic" => antithetic,
            "sobol" => sobol_point,
            _ => return Err(sampling.refuse("sampling", "\"antithetic\" or \"sobol\"")),
        };
        let ranks = ranks.numbers("ranks")?;
        let mut all = Owned::copy(unit_seeds);
        for (i, (seeds, &rank)) in unit_seeds.elements().zip(ranks.iter()).enumerate() {
            if i % 1024 == 1023 {
                interrupt::check()?;
            }
            all.set_element(i, seeds_of_run(seeds, rank as u32, sampling)?.value());
        }
        Ok(all.value().keep())
    })
}

extendr_module! {
    mod sampling;
    fn rs_sampled_seeds;
}
