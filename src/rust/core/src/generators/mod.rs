//! The generators, one a module, and what they share.

use crate::Kind;

mod acorn;
mod ceicg;
pub mod dcmt;
mod gf2;
mod history;
mod mlfg;
pub mod mrg32k3a;
mod mt19937;
mod seeding;
mod twister;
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
];

/// The middle of the slice of (0, 1) that a 32-bit word stands for.
#[inline(always)]
fn uniform_of_32_bits(word: u32) -> f64 {
    // By way of a signed word, for which every instruction set has a conversion.
    f64::from((word ^ (1 << 31)) as i32) * (1.0 / 4_294_967_296.0) + (0.5 + 0.5 / 4_294_967_296.0)
}

/// The middle of the slice of (0, 1) that the top 52 bits of a word stand for.
#[inline(always)]
fn uniform_of_52_bits(word: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | word >> 12) - (1.0 - f64::EPSILON / 2.0)
}
