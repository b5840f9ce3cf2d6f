//! The clock, the processor and the process.

use crate::r::{Owned, Result, default_signals, guard, has_ended};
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

// Lets a crash end this process at once.
#[extendr]
fn rs_default_signals() -> Robj {
    default_signals();
    ().into()
}

// Whether a process is known to have ended.
#[extendr]
fn rs_has_ended(process: Robj) -> bool {
    process
        .as_integer()
        .is_some_and(|id| id > 0 && has_ended(id) != 0)
}

extendr_module! {
    mod machine;
    fn rs_default_signals;
    fn rs_has_ended;
    fn rs_simd_paths;
}
