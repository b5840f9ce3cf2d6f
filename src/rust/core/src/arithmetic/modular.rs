//! Products and inverses for a modulus of up to 2^64.

use crate::Resolution;
use num_bigint::BigUint;

/// A modulus. Residues are below it.
pub(crate) trait Modulus: Copy {
    fn value(self) -> u128;

    /// a b + c.
    fn mul_add(self, a: u64, b: u64, c: u64) -> u64;

    #[inline(always)]
    fn mul(self, a: u64, b: u64) -> u64 {
        self.mul_add(a, b, 0)
    }

    /// The inverse of a residue that has one, by Euclid's algorithm. The modulus is below 2^64.
    #[inline]
    fn inverse(self, x: u64) -> u64 {
        // The factors take turns in sign, so only their sizes are kept.
        let (mut rests, mut factors, mut negative) = ((self.value() as u64, x), (0, 1), false);
        while rests.1 > 1 {
            factors = (factors.1, factors.0 + rests.0 / rests.1 * factors.1);
            (rests, negative) = ((rests.1, rests.0 % rests.1), !negative);
        }
        if negative {
            self.value() as u64 - factors.1
        } else {
            factors.1
        }
    }

    /// Calls `each(i, inverse)` with the inverse of `argument(i)`, for those i below `count` where it is
    /// not 0. The modulus is prime, and `count` at most `CHAINS` times `ROWS`.
    ///
    /// Montgomery's trick gets all the inverses from that of their product. Products are taken over
    /// `CHAINS` interleaved subsequences, so that several multiplications are under way at once.
    #[inline(always)]
    fn inverses<const CHAINS: usize, const ROWS: usize>(
        self,
        count: usize,
        argument: impl Fn(usize) -> u64,
        mut each: impl FnMut(usize, u64),
    ) {
        let rows = count.div_ceil(CHAINS);
        let (mut before, mut products) = ([[0; CHAINS]; ROWS], [1; CHAINS]);
        for (row, before) in before[..rows].iter_mut().enumerate() {
            for (chain, product) in products.iter_mut().enumerate() {
                before[chain] = *product;
                *product = self.mul(*product, argument(row * CHAINS + chain).max(1));
            }
        }
        let mut inverses = products.map(|product| self.inverse(product));
        for (row, before) in before[..rows].iter().enumerate().rev() {
            for (chain, inverse) in inverses.iter_mut().enumerate() {
                let (i, x) = (row * CHAINS + chain, argument(row * CHAINS + chain));
                if i < count && x != 0 {
                    each(i, self.mul(*inverse, before[chain]));
                }
                *inverse = self.mul(*inverse, x.max(1));
            }
        }
    }
}

/// A modulus below 2^32 that the compiler knows, and so need not divide by.
#[derive(Clone, Copy)]
pub(crate) struct Fixed<const M: u64>;

impl<const M: u64> Modulus for Fixed<M> {
    #[inline(always)]
    fn value(self) -> u128 {
        M.into()
    }

    #[inline(always)]
    fn mul_add(self, a: u64, b: u64, c: u64) -> u64 {
        (a * b + c) % M
    }
}

/// A modulus from 2 to 2^64, with the reciprocal that Moeller and Granlund (2011) divide by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Chosen {
    /// The modulus, shifted until its top bit is set. 0 for 2^64.
    divisor: u64,
    shift: u32,
    reciprocal: u64,
}

impl Chosen {
    pub fn new(modulus: u128) -> Self {
        let shift = (modulus as u64).leading_zeros() % 64;
        let divisor = (modulus as u64) << shift;
        Self {
            divisor,
            shift,
            reciprocal: u128::MAX.checked_div(divisor.into()).unwrap_or(0) as u64,
        }
    }

    /// The residue of a count.
    pub fn reduce(self, count: &BigUint) -> u64 {
        (count % self.value()).iter_u64_digits().next().unwrap_or(0)
    }

    /// x over the modulus, as a program that divides doubles has it, but strictly inside (0, 1).
    #[inline(always)]
    pub fn fractions(self) -> impl Fn(u64) -> f64 {
        let size = self.value() as f64;
        move |x| (if x == 0 { 0.5 } else { x as f64 } / size).min(1.0 - f64::EPSILON / 2.0)
    }

    /// That of those fractions. They lie at the ends of their slices, but for 0.
    pub fn resolution(self) -> Resolution {
        match self.value() {
            // Without 0, whose fraction has a mirror image off the grid, and which many generators lack.
            ..=0x1_0000_0000 => Resolution {
                levels: (self.value() as u64 - 1).max(2),
                scale: self.value() as f64,
                offset: 0.5,
            },
            0x1_0000_0001..=0xffff_ffff_ffff => Resolution::bits(16),
            _ => Resolution::bits(32),
        }
    }
}

impl Modulus for Chosen {
    #[inline(always)]
    fn value(self) -> u128 {
        if self.divisor == 0 {
            1 << 64
        } else {
            (self.divisor >> self.shift).into()
        }
    }

    #[inline(always)]
    fn mul_add(self, a: u64, b: u64, c: u64) -> u64 {
        let whole = u128::from(a) * u128::from(b << self.shift) + u128::from(c << self.shift);
        let estimate = (u128::from(self.reciprocal) * (whole >> 64)).wrapping_add(whole);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let rest = (whole as u64).wrapping_sub(quotient.wrapping_mul(self.divisor));
        let rest = crate::backports::select_unpredictable(
            rest > estimate as u64,
            rest.wrapping_add(self.divisor),
            rest,
        );
        (if rest >= self.divisor {
            rest - self.divisor
        } else {
            rest
        }) >> self.shift
    }
}

/// How a cycle is cut into streams and substreams.
///
/// The blocks lie in its first half, which the second may mirror. Their lengths are odd and in an
/// irrational ratio to the period, since blocks at its simple fractions are related.
pub(crate) struct Blocks {
    pub streams: u128,
    pub stream_length: u128,
    pub substream_length: u128,
}

impl Blocks {
    pub fn of(period: u128) -> Self {
        let streams = 1 << (period.ilog2() / 4);
        // (sqrt(5) - 1) / 2, in 32 bits.
        let golden = |length: u128| (length * 0x9e37_79b9) >> 32 | 1;
        let stream_length = golden(period / 2 / streams);
        Self {
            streams,
            stream_length,
            substream_length: golden(stream_length / streams),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn products_are_those_of_wide_division(size: u64, shift in 0..63u32, operands: [u64; 3], top: bool) {
            for modulus in [u128::from(size >> shift).max(2), 1u128 << (64 - shift), (1u128 << (64 - shift)) - 1u128] {
                let [a, b, c] = operands.map(|x| if top { modulus - 1 - u128::from(x % 2) } else { u128::from(x) % modulus });
                let ours = Chosen::new(modulus).mul_add(a as u64, b as u64, c as u64);
                prop_assert_eq!(u128::from(ours), (a * b + c) % modulus);
            }
        }
    }
}
