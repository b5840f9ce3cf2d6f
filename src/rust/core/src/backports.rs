//! What the standard library has only in compilers newer than the oldest that is supported.

use bytemuck::Pod;

/// `as_chunks` and `as_chunks_mut`, of Rust 1.88.
pub(crate) trait Arrays<T> {
    fn arrays<const N: usize>(&self) -> (&[[T; N]], &[T]);
    fn arrays_mut<const N: usize>(&mut self) -> (&mut [[T; N]], &mut [T]);
}

impl<T: Pod> Arrays<T> for [T] {
    #[inline(always)]
    fn arrays<const N: usize>(&self) -> (&[[T; N]], &[T]) {
        let (whole, rest) = self.split_at(self.len() / N * N);
        (bytemuck::cast_slice(whole), rest)
    }

    #[inline(always)]
    fn arrays_mut<const N: usize>(&mut self) -> (&mut [[T; N]], &mut [T]) {
        let (whole, rest) = self.split_at_mut(self.len() / N * N);
        (bytemuck::cast_slice_mut(whole), rest)
    }
}

/// A choice that should not become a branch. Older compilers are left to judge.
#[inline(always)]
pub(crate) fn select_unpredictable<T>(condition: bool, yes: T, no: T) -> T {
    #[cfg(feature = "avx512")]
    #[allow(clippy::incompatible_msrv, reason = "the feature needs Rust 1.89")]
    return std::hint::select_unpredictable(condition, yes, no);
    #[cfg(not(feature = "avx512"))]
    if condition { yes } else { no }
}
