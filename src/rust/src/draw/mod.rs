//! Uniforms, variates and samples.

mod counts;
mod input;
pub mod keyed;
pub mod sample;
pub mod sampler;
pub mod variates;
pub mod vectors;
