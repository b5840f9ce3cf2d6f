//! The seeds that other frameworks give their tasks.

use crate::compat::collection::spaced;
use crate::r::{Value, guard};
use crate::session::seeds::{code_of, state};
use extendr_api::prelude::*;
use rstreamrs_core::generators::mrg32k3a::{STREAM_BITS, SUBSTREAM_BITS};

// `n` seeds from `seed` on, a substream or a stream apart.
#[extendr]
fn rs_task_seeds(seed: Value, n: Value, substreams: Value) -> Robj {
    guard(|| {
        let gap = if substreams.flag("substreams")? {
            SUBSTREAM_BITS
        } else {
            STREAM_BITS
        };
        spaced(
            state(seed, "seed")?,
            gap,
            code_of(seed),
            n.bounded("n", 0, 1 << 52)?,
            None,
        )
    })
}

extendr_module! {
    mod frameworks;
    fn rs_task_seeds;
}
