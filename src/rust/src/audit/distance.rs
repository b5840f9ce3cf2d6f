//! Compares the positions of seeds.

use crate::r::{Result, Value, guard};
use crate::session::hook::source_of;
use crate::session::seeds;
use extendr_api::prelude::*;
use rstreamrs_core::Error;
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, distance};

// What two seeds have in common, and the offset from the first to the second if one is found.
#[extendr]
fn rs_compare(x: Value, y: Value) -> Robj {
    guard(|| {
        let (x, y) = (source_of(x, "x")?, source_of(y, "y")?);
        let same_state = x.generator() == y.generator();
        let states = seeds::state_of(&x)
            .zip(seeds::state_of(&y))
            .filter(|_| !same_state);
        let offset = states.and_then(|(from, to)| distance::offset_between(&from, &to));
        let offset = offset.map(|o| {
            [o.streams, o.substreams, o.steps]
                .map(|n| n as f64)
                .to_vec()
        });
        Ok(list!(
            kinds = [x.generator().kind().name, y.generator().kind().name],
            same_state = same_state,
            same_flags = list!(
                antithetic = x.antithetic() == y.antithetic(),
                incprecision = x.incprecision() == y.incprecision(),
                leapfrog = x.leap() == y.leap()
            ),
            offset = Nullable::from(offset)
        ))
    })
}

fn state(seed: Value, name: &str) -> Result<Mrg32k3a> {
    let source = source_of(seed, name)?;
    seeds::state_of(&source).ok_or_else(|| {
        let kind = source.generator().kind().name;
        Error::Unsupported(format!(
            "`{name}` must be of kind \"mrg32k3a\", not \"{kind}\"."
        ))
    })
}

#[extendr]
fn rs_distance(from: Value, to: Value) -> Robj {
    guard(|| {
        let steps = distance::steps_between(&state(from, "from")?, &state(to, "to")?);
        Ok(steps.map_or(Rfloat::na(), |steps| (steps as f64).into()))
    })
}

#[extendr]
fn rs_overlap(seeds: Value, draws: Value) -> Robj {
    guard(|| {
        let draws = draws.bounded("draws", 0, distance::MAX_DISTANCE)?;
        let named = |(i, seed)| state(seed, &format!("seeds[[{}]]", i + 1usize));
        let states = seeds
            .elements()
            .enumerate()
            .map(named)
            .collect::<Result<Vec<_>>>()?;
        let found = distance::overlaps(&states, draws)?;
        Ok(list!(
            first = found.iter().map(|row| row.first as i32 + 1).collect_robj(),
            second = found.iter().map(|row| row.second as i32 + 1).collect_robj(),
            distance = found.iter().map(|row| row.distance as f64).collect_robj()
        ))
    })
}

extendr_module! {
    mod distance;
    fn rs_compare;
    fn rs_distance;
    fn rs_overlap;
}
