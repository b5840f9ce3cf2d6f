//! Chooses the vector instructions at run time. Every path gives the same bits.

use crate::count::excerpt;
use crate::{Error, Result};
#[cfg(target_arch = "x86_64")]
use pulp::x86::V3;
#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
use pulp::x86::V4;
use std::cell::Cell;
use std::sync::OnceLock;

/// The environment variable that forces a path: `avx512`, `avx2` or `portable`.
pub const VARIABLE: &str = "RSTREAMRS_SIMD";

/// A set of instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Path {
    /// Eight doubles a vector.
    #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
    Avx512(V4),
    /// Four doubles a vector, with fused multiply-add.
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    /// Whatever the compiler makes of plain Rust.
    Portable,
}

thread_local! {
    static SCOPED: Cell<Option<Path>> = const { Cell::new(None) };
}

impl Path {
    /// The paths that this processor can run, fastest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let vector = [
            #[cfg(feature = "avx512")]
            V4::try_new().map(Self::Avx512),
            V3::try_new().map(Self::Avx2),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let vector: [Option<Self>; 0] = [];
        vector
            .into_iter()
            .flatten()
            .chain([Self::Portable])
            .collect()
    }

    /// The name by which [`VARIABLE`] selects this path.
    pub fn name(self) -> &'static str {
        match self {
            #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Portable => "portable",
        }
    }

    /// The path that [`VARIABLE`] names, or the fastest if it is unset.
    pub fn from_environment() -> Result<Self> {
        let paths = Self::available();
        let wanted = std::env::var_os(VARIABLE).unwrap_or_default();
        let found = paths
            .iter()
            .find(|p| wanted.is_empty() || wanted == p.name());
        found.copied().ok_or_else(|| {
            let names: Vec<_> = paths.iter().map(|path| excerpt(path.name())).collect();
            Error::Invalid(format!(
                "`{VARIABLE}` must be one of {} on this processor, not {}.",
                names.join(", "),
                excerpt(&wanted.to_string_lossy())
            ))
        })
    }

    /// The path in use. [`VARIABLE`] is read once, and a bad value selects the portable path.
    pub fn active() -> Self {
        static CHOSEN: OnceLock<Path> = OnceLock::new();
        let chosen = || *CHOSEN.get_or_init(|| Self::from_environment().unwrap_or(Self::Portable));
        SCOPED.get().unwrap_or_else(chosen)
    }

    /// Runs `work` with this as the calling thread's active path.
    pub fn scope<T>(self, work: impl FnOnce() -> T) -> T {
        let outer = SCOPED.replace(Some(self));
        let result = work();
        SCOPED.set(outer);
        result
    }
}

/// Compiles `work` once for each path and runs the active one.
///
/// The closure and all that it calls must be `#[inline(always)]`, or they keep the baseline
/// instructions. Rust never reorders or fuses floating-point operations, so the bits cannot differ.
#[inline(always)]
pub(crate) fn vectorize<T>(work: impl FnOnce() -> T) -> T {
    match Path::active() {
        #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
        Path::Avx512(simd) => simd.vectorize(work),
        #[cfg(target_arch = "x86_64")]
        Path::Avx2(simd) => simd.vectorize(work),
        Path::Portable => work(),
    }
}
