//! What the kernel needs of an instruction set beyond `pulp`: the means to write its output.

use pulp::Simd;
#[cfg(target_arch = "x86_64")]
use pulp::x86::V3;
#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
use pulp::x86::V4;
#[cfg(target_arch = "x86_64")]
use {
    pulp::cast,
    std::arch::x86_64::{__m256d, _MM_HINT_T0, _mm_prefetch},
};

/// Four consecutive values of each of four lanes.
pub(super) type Tile = [[f64; 4]; 4];

/// Vectors whose lanes can be written out one after the other.
pub(super) trait Transpose: Simd {
    /// Swaps the rows and columns of a tile.
    #[inline(always)]
    fn transpose(self, rows: Tile) -> Tile {
        std::array::from_fn(|lane| rows.map(|row| row[lane]))
    }

    /// Asks for a cache line. Any address will do, as nothing is read.
    #[inline(always)]
    fn prefetch(self, _address: *const [f64; 4]) {}
}

impl Transpose for pulp::Scalar256b {}
impl Transpose for pulp::Scalar512b {}

#[cfg(target_arch = "x86_64")]
impl Transpose for V3 {
    #[inline(always)]
    fn transpose(self, rows: Tile) -> Tile {
        let avx = self.avx;
        let [a, b, c, d]: [__m256d; 4] = cast(rows);
        let (even_ab, odd_ab) = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpackhi_pd(a, b));
        let (even_cd, odd_cd) = (avx._mm256_unpacklo_pd(c, d), avx._mm256_unpackhi_pd(c, d));
        cast([
            avx._mm256_permute2f128_pd::<0x20>(even_ab, even_cd),
            avx._mm256_permute2f128_pd::<0x20>(odd_ab, odd_cd),
            avx._mm256_permute2f128_pd::<0x31>(even_ab, even_cd),
            avx._mm256_permute2f128_pd::<0x31>(odd_ab, odd_cd),
        ])
    }

    #[inline(always)]
    fn prefetch(self, address: *const [f64; 4]) {
        // SAFETY: a prefetch never faults, and every x86-64 processor has it.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }
}

#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
impl Transpose for V4 {
    #[inline(always)]
    fn transpose(self, rows: Tile) -> Tile {
        V3::transpose(*self, rows)
    }

    #[inline(always)]
    fn prefetch(self, address: *const [f64; 4]) {
        V3::prefetch(*self, address);
    }
}
