//! Independent, reproducible streams of random numbers.
//!
//! A value depends on the generator, its parameters, the seed, the stream, the substream and the
//! position. It does not depend on the processor, the number of threads or how draws are batched.
//!
//! ```
//! use rstreamrs_core::{Start, Stream};
//!
//! // The second stream after R's `set.seed(123, kind = "L'Ecuyer-CMRG")`.
//! let mut stream = Stream::create("mrg32k3a", &Start::Seed(123), &[])?;
//! stream.jump_streams(&1u32.into())?;
//!
//! let mut values = [0.0; 1000];
//! stream.source_mut().fill(&mut values)?;
//! assert!((values[0] - 0.3411064).abs() < 1e-7);
//! # Ok::<(), rstreamrs_core::Error>(())
//! ```

mod arithmetic;
mod backports;
pub mod base_r;
pub mod bulk;
pub mod child;
pub mod count;
mod error;
pub mod files;
mod generator;
pub mod generators;
pub mod interrupt;
pub mod keyed;
#[cfg(all(windows, target_env = "gnu", target_arch = "x86_64"))]
mod mingw;
pub mod pack;
mod rand;
mod scratch;
pub mod simd;
mod source;
mod stream;
pub mod variates;

pub use error::{Error, Result};
pub use generator::{Generator, Kind, Resolution, Start};
pub use num_bigint::{BigInt, BigUint};
pub use rand_core;
pub use source::Source;
pub use stream::Stream;
pub use variates::sample;
