//! Variates by inversion: each takes one uniform, and increases with it.
//!
//! Scenarios that share a stream thus stay in step, and an antithetic stream gives antithetic
//! variates. Only [`sample`] may take more than one value for a result.
//!
//! ```
//! use rstreamrs_core::variates::Continuous;
//! use rstreamrs_core::{Start, Stream};
//!
//! let mut stream = Stream::create("mrg32k3a", &Start::Seed(123), &[])?;
//! let mut values = [0.0; 100];
//! stream.source_mut().fill(&mut values)?;
//! Continuous::Normal.invert(&mut values, &[10.0], &[2.0], 0);
//! assert!((values[0] - 8.0628).abs() < 1e-4); // qnorm(0.1663742, 10, 2)
//! # Ok::<(), rstreamrs_core::Error>(())
//! ```
#![allow(
    clippy::redundant_closure,
    reason = "a bare function would not be forced inline"
)]
#![allow(clippy::manual_range_contains, reason = "vector loops must not branch")]

pub mod categorical;
mod continuous;
pub mod counts;
mod dirichlet;
pub mod discrete;
mod elementary;
mod level;
pub mod multinormal;
pub(crate) mod normal;
pub mod sample;
mod shaped;
mod special;
mod truncated;
mod weights;

use crate::Error;
pub use continuous::Continuous;
pub(crate) use continuous::each;
pub use dirichlet::Dirichlet;
pub use shaped::{Inverter, Shaped};
pub use truncated::{Distribution, EachTruncated, Truncated};

/// The error for working memory that cannot be had.
pub(crate) fn no_memory<E>(_: E) -> Error {
    Error::Capacity("`size` is too large: there is no memory for such a sample.".into())
}
