//! Compares the positions of seeds.

use crate::hook::source_of;
use crate::runtime::guard;
use crate::seeds;
use crate::value::Value;
use extendr_api::prelude::*;
use rstreamrs_core::generators::mrg32k3a::distance;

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

extendr_module! {
    mod audit;
    fn rs_compare;
}
