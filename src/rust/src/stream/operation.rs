//! What can be done to a stream. R code has these as `operation$reset` and so on.

use crate::r::{Result, Value};
use extendr_api::prelude::*;

#[derive(Clone, Copy)]
pub enum Operation {
    /// Reads the name or the flags, but not the position.
    Look,
    /// Reads where the stream began, to derive children or keyed draws.
    Derive,
    /// Reads the whole state.
    Copy,
    ReadSubstream,
    Draw,
    Advance,
    Reset,
    ResetSubstream,
    NextSubstream,
    SetSubstream,
    SetAntithetic,
    SetIncprecision,
    Rename,
}

/// With their names in R. One that changes a stream is named after the function that users call.
const ALL: [(Operation, &str); 13] = [
    (Operation::Look, "look"),
    (Operation::Derive, "derive"),
    (Operation::Copy, "copy"),
    (Operation::ReadSubstream, "read_substream"),
    (Operation::Draw, "draw"),
    (Operation::Advance, "advance"),
    (Operation::Reset, "reset"),
    (Operation::ResetSubstream, "resetsubstream"),
    (Operation::NextSubstream, "nextsubstream"),
    (Operation::SetSubstream, "substream"),
    (Operation::SetAntithetic, "antithetic"),
    (Operation::SetIncprecision, "incprecision"),
    (Operation::Rename, "name"),
];

impl Operation {
    /// The operation that R code has passed as its place in [`ALL`], counted from 1.
    pub fn from_r(what: Value) -> Result<Self> {
        let place = what.bounded("what", 1, ALL.len() as u64)?;
        Ok(ALL[place as usize - 1].0)
    }
}

// The names of the operations, in the order of their numbers.
#[extendr]
fn rs_operations() -> Robj {
    ALL.iter().map(|(_, name)| *name).collect_robj()
}

extendr_module! {
    mod operation;
    fn rs_operations;
}
