//! The loaded run. `R/session-run.R` describes it.

use super::live;
use crate::base::state::the;
use crate::r::{Owned, Result, Value, symbol};

/// The first elements of a run, in this order.
const CURRENT: usize = 1;
const STREAM: usize = 2;
const PROCESS: usize = 3;

/// Where the position of a stream is kept.
#[derive(Clone, Copy)]
pub enum Place {
    /// In R's generator.
    Session,
    /// In the run, at this index.
    Waiting(usize),
}

impl Place {
    /// The place of stream `number` of the run. 0 is R's generator, whether or not a run is loaded.
    pub fn of(number: usize) -> Option<Self> {
        let of_run = |place| the().field(symbol!(c"run")).element(place)?.number();
        if number == 0 || of_run(STREAM)? == number as f64 {
            return Some(Self::Session);
        }
        // Every fork of a run would draw the same values from it.
        (of_run(PROCESS)? == f64::from(std::process::id())).then_some(Self::Waiting(number - 1))
    }

    pub fn seed(self) -> Option<Value> {
        match self {
            Self::Session => Some(live::seed()),
            Self::Waiting(i) => the().field(symbol!(c"run")).element(CURRENT)?.element(i),
        }
    }

    /// Replaces the seed that [`Self::seed`] found.
    pub fn store(self, seed: &Owned) -> Result<()> {
        let Self::Waiting(i) = self else {
            return live::install(**seed);
        };
        let run = Owned::unshared(the().field(symbol!(c"run")));
        let seeds = Owned::unshared(run.element(CURRENT).expect("`seed` has read it"));
        // The seed of a large generator carries its base, which a draw does not change.
        let base = seeds
            .element(i)
            .expect("`seed` has read it")
            .attribute(symbol!(c"base"));
        seed.set_attribute(symbol!(c"base"), base);
        seeds.set_element(i, **seed);
        run.set_element(CURRENT, *seeds);
        the().assign(symbol!(c"run"), *run);
        Ok(())
    }
}

/// Loads a run like `model` that has these `seeds`. The caller sets R's generator.
pub fn load(model: Value, seeds: Value) {
    let run = Owned::copy(model);
    run.set_element(0, seeds);
    run.set_element(CURRENT, seeds);
    the().assign(symbol!(c"run"), *run);
}
