//! Uniforms, variates and samples.

mod discrete;
mod input;
pub mod sample;
pub mod variates;
