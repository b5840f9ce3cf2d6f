//! What several generators share.

pub(crate) mod gf2;
pub(crate) mod history;
pub(crate) mod modular;
pub(crate) mod philox;
pub(crate) mod primes;
pub(crate) mod seeding;
pub(crate) mod twister;
mod uniform;

pub(crate) use uniform::{uniform_of_32_bits, uniform_of_52_bits};
