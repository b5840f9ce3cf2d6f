//! The generators, one a module. What they share is in `arithmetic`.

use crate::count::excerpt;
use crate::{Error, Generator, Kind, Result};

mod acorn;
mod ceicg;
pub mod dcmt;
mod eicg;
mod lcg;
mod mlfg;
pub mod mrg32k3a;
pub(crate) mod mt19937;
mod philox;
pub(crate) mod sobol;
mod well;

/// Every kind of generator.
pub static KINDS: &[&Kind] = &[
    &mrg32k3a::KIND,
    &acorn::KIND,
    &ceicg::KIND,
    &dcmt::KIND,
    &mlfg::KIND,
    &mt19937::KIND,
    &well::KIND_512,
    &well::KIND_19937,
    &philox::KIND,
    &lcg::KIND,
    &eicg::KIND,
    &sobol::KIND,
];

impl Kind {
    /// Looks a kind up by name.
    pub fn named(name: &str) -> Result<&'static Self> {
        let found = KINDS.iter().copied().find(|kind| kind.name == name);
        found.ok_or_else(|| {
            let known: Vec<_> = KINDS.iter().map(|kind| excerpt(kind.name)).collect();
            Error::Invalid(format!(
                "`kind` must be one of {}, not {}.",
                known.join(", "),
                excerpt(name)
            ))
        })
    }
}

/// The error of a generator whose period of about 2^`bits` is too short for child streams.
fn too_short(generator: &dyn Generator, bits: u32) -> Error {
    Error::Unsupported(format!(
        "This \"{}\" generator has no child streams: in its period of about 2^{bits}, random starts \
         could overlap.",
        generator.kind().name
    ))
}
