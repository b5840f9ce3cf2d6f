//! Uniforms, variates and samples.

pub mod discrete;
pub mod sample;
pub mod variates;
