//! The seeds of runs that are not independent. `R/sampling.R` says what a unit is.

use crate::r::{Owned, Result, Value};
use crate::session::hook::{session_seed, source_of};
use rstreamrs_core::Source;
use rstreamrs_core::child::sobol_point;

#[derive(Clone, Copy)]
pub enum Sampling {
    Antithetic,
    Sobol,
}

impl Sampling {
    /// `None` for independent runs.
    pub fn named(name: Value) -> Option<Self> {
        match name.string(0)? {
            "antithetic" => Some(Self::Antithetic),
            "sobol" => Some(Self::Sobol),
            _ => None,
        }
    }

    /// The list of a run's seeds. `unit_seeds` are those that the first run of its unit has in an independent study,
    /// and `rank` is how many runs of the unit come before it.
    pub fn seeds(self, unit_seeds: Value, rank: u32) -> Result<Owned> {
        let mut seeds = Owned::copy(unit_seeds);
        for (i, seed) in unit_seeds.elements().enumerate() {
            let source = self.source(source_of(seed, "seed")?, rank);
            let code = seed.number_at(0).map_or(0, |code| code as i32);
            seeds.set_element(i, session_seed(&source, code, false)?.value());
        }
        Ok(seeds)
    }

    fn source(self, mut of_unit: Source, rank: u32) -> Source {
        match self {
            Self::Sobol => sobol_point(&of_unit, rank),
            Self::Antithetic => {
                // The study's seed may be antithetic itself.
                of_unit.set_antithetic(of_unit.antithetic() != (rank == 1));
                of_unit
            }
        }
    }
}
