//! The generators, one a module.

use crate::Kind;

pub mod mrg32k3a;

/// Every kind of generator.
pub static KINDS: &[&Kind] = &[&mrg32k3a::KIND];
