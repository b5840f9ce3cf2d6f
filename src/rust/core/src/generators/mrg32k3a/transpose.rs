//! The one operation of the kernel that differs between instruction sets.

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};
use pulp::{Simd, cast};

/// Four consecutive values of each of four lanes.
pub(super) type Tile = [[f64; 4]; 4];

/// Vectors whose lanes can be written out one after the other.
pub(super) trait Transpose: Simd {
    /// Swaps the rows and columns of a tile.
    #[inline(always)]
    fn transpose(self, rows: Tile) -> Tile {
        std::array::from_fn(|lane| rows.map(|row| row[lane]))
    }
}

impl Transpose for pulp::Scalar256b {}
impl Transpose for pulp::Scalar512b {}

#[cfg(target_arch = "x86_64")]
impl Transpose for V3 {
    #[inline(always)]
    fn transpose(self, rows: Tile) -> Tile {
        let avx = self.avx;
        let [a, b, c, d]: [std::arch::x86_64::__m256d; 4] = cast(rows);
        let (even_ab, odd_ab) = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpackhi_pd(a, b));
        let (even_cd, odd_cd) = (avx._mm256_unpacklo_pd(c, d), avx._mm256_unpackhi_pd(c, d));
        cast([
            avx._mm256_permute2f128_pd::<0x20>(even_ab, even_cd),
            avx._mm256_permute2f128_pd::<0x20>(odd_ab, odd_cd),
            avx._mm256_permute2f128_pd::<0x31>(even_ab, even_cd),
            avx._mm256_permute2f128_pd::<0x31>(odd_ab, odd_cd),
        ])
    }
}

#[cfg(target_arch = "x86_64")]
impl Transpose for V4 {
    #[inline(always)]
    fn transpose(self, rows: Tile) -> Tile {
        V3::transpose(*self, rows)
    }
}
