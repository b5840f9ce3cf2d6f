//! The generators, one a module. What they share is in `arithmetic`.

use crate::Kind;

mod acorn;
mod ceicg;
pub mod dcmt;
mod eicg;
mod lcg;
mod mlfg;
pub mod mrg32k3a;
pub(crate) mod mt19937;
mod philox;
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
];
