//! The clock and the processor.

use crate::r::{Owned, Result, guard};
use extendr_api::prelude::*;
use rstreamrs_core::simd::Path;
use std::sync::LazyLock;
use std::time::Instant;

/// Seconds since the first call.
pub fn seconds() -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
}

pub fn clock() -> Result<Owned> {
    Ok(Owned::number(seconds()))
}

// The path in use, then all that this processor has.
#[extendr]
fn rs_simd_paths() -> Robj {
    guard(|| {
        Path::from_environment()?;
        let available: Vec<_> = Path::available().into_iter().map(Path::name).collect();
        Ok(list!(active = Path::active().name(), available = available))
    })
}

extendr_module! {
    mod machine;
    fn rs_simd_paths;
}
