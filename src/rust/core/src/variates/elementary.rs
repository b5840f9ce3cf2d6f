//! Logarithm and exponential without branches, so that loops over them become vector code.
//!
//! The system's own differ from one machine to the next. These give the same bits everywhere.

use crate::backports::{Arrays, select_unpredictable as select};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

/// ln 2 minus its nearest double.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
/// Adding this rounds to a whole number, and leaves it in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// The polynomial with these coefficients, highest power first. Horner's rule runs over pairs of
/// terms, which halves the chain of operations that must wait for one another.
#[inline(always)]
pub(super) fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let pairs = coefficients[N % 2..].arrays::<2>().0;
    let (square, pair) = (x * x, |[high, low]: [f64; 2]| high.mul_add(x, low));
    let mut sum = if N % 2 == 1 {
        coefficients[0]
    } else {
        pair(pairs[0])
    };
    for &next in &pairs[1 - N % 2..] {
        sum = sum.mul_add(square, pair(next));
    }
    sum
}

/// Replaces each value x by `second(first(x))`, in two passes over short batches.
///
/// A processor looks only so far ahead. Through one long chain of operations it works on few
/// vectors at a time, and through two short ones on many.
#[inline(always)]
pub(super) fn in_two_passes<const K: usize>(
    values: &mut [f64],
    first: impl Fn(f64) -> [f64; K],
    second: impl Fn([f64; K]) -> f64,
) {
    const BATCH: usize = 128;
    // For so few, clearing `between` would cost more than two passes save.
    if values.len() <= 32 {
        for x in values {
            *x = second(first(*x));
        }
        return;
    }
    let mut between = [[0.0; BATCH]; K];
    for batch in values.chunks_mut(BATCH) {
        for (i, &x) in (0..BATCH).zip(batch.iter()) {
            for (row, part) in between.iter_mut().zip(first(x)) {
                row[i] = part;
            }
        }
        for (i, x) in (0..BATCH).zip(batch) {
            *x = second(std::array::from_fn(|k| between[k][i]));
        }
    }
}

/// Writes a positive normal `x` as m 2^e with m between the roots of 1/2 and 2, and returns both.
#[inline(always)]
fn split(x: f64) -> (f64, f64) {
    const BIAS: u64 = 1023;
    let biased = x
        .to_bits()
        .wrapping_add((BIAS << 52) - FRAC_1_SQRT_2.to_bits())
        >> 52;
    let m = f64::from_bits(x.to_bits().wrapping_sub(biased.wrapping_sub(BIAS) << 52));
    (
        m,
        f64::from_bits(ROUNDER.to_bits() + biased) - (ROUNDER + BIAS as f64),
    )
}

/// The argument (1 + f) 2^e of a logarithm, as f, s = f / (2 + f) and e. For 0, e is infinite.
type Reduced = [f64; 3];

/// For x from 0 to 2^900, or infinite.
#[inline(always)]
pub(super) fn reduce(x: f64) -> Reduced {
    // The factor makes subnormal numbers normal.
    let (m, e) = split(x * (1u64 << 54) as f64);
    let e = select(
        x == 0.0,
        f64::NEG_INFINITY,
        select(x == f64::INFINITY, x, e - 54.0),
    );
    [m - 1.0, (m - 1.0) / (m + 1.0), e]
}

/// 1 - u for u from 0 to 1, with no loss for small u.
#[inline(always)]
pub(super) fn reduce_complement(u: f64) -> Reduced {
    let v = 1.0 - u;
    let (m, e) = split(v);
    // What rounding took from v is put back. It is 0 unless v is above 1/2, where e is 0 or -1.
    let f = ((1.0 - v) - u).mul_add(1.0 - e, m - 1.0);
    [f, f / (m + 1.0), select(v == 0.0, f64::NEG_INFINITY, e)]
}

/// ln(1 + f), which is 2 artanh(s).
#[inline(always)]
fn ln_near_one(f: f64, s: f64) -> f64 {
    // 2/19, 2/17, ..., 2/3. The first term left out is below 2^-55 of the sum.
    const SERIES: [f64; 9] = {
        let (mut terms, mut i) = ([0.0; 9], 0);
        while i < 9 {
            terms[i] = 2.0 / (19 - 2 * i) as f64;
            i += 1;
        }
        terms
    };
    // 2s = f - sf, which keeps the rounding error of s out of the leading term.
    s.mul_add((s * s).mul_add(polynomial(s * s, SERIES), -f), f)
}

/// The natural logarithm.
#[inline(always)]
pub(super) fn ln([f, s, e]: Reduced) -> f64 {
    e.mul_add(LN_2, ln_near_one(f, s))
}

/// ln(1 + x), for x above -1.
#[inline(always)]
pub(super) fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln(reduce(sum)) + (x - (sum - 1.0)) / sum
}

/// tan(pi (u - 1/2)), for u from 0 to 1.
#[inline(always)]
pub(super) fn tan_pi(u: f64) -> f64 {
    // The series of the sine over its argument, and of the cosine. The rest is below 2^-58.
    const SERIES: [[f64; 9]; 2] = {
        let (mut terms, mut term, mut power) = ([[1.0; 9]; 2], 1.0, 2);
        while power < 18 {
            term /= if power % 2 == 0 {
                -(power as f64)
            } else {
                power as f64
            };
            terms[1 - power % 2][8 - power / 2] = term;
            power += 1;
        }
        terms
    };
    let area = select(u < 0.5, u, 1.0 - u);
    let far = area < 0.25;
    let angle = PI * select(far, area, 0.5 - area);
    let sine = angle * polynomial(angle * angle, SERIES[0]);
    let cosine = polynomial(angle * angle, SERIES[1]);
    (select(far, cosine, sine) / select(far, sine, cosine)).copysign(u - 0.5)
}

/// x^(1/n). The exponent is carried beyond a double, as its error is multiplied by its size.
#[inline(always)]
pub(super) fn root(x: f64, n: f64) -> f64 {
    let ([f, s, e], inverse) = (reduce(x), 1.0 / n);
    let ln = ln([f, s, e]);
    let rest = e.mul_add(LN_2_REST, e.mul_add(LN_2, -ln) + ln_near_one(f, s));
    let exponent = ln * inverse;
    let correction = ln.mul_add(inverse, -exponent) + rest * inverse;
    exp(exponent) * (1.0 + select(exponent.abs() < 750.0, correction, 0.0))
}

/// e^x for any x.
#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    // 1/13!, ..., 1/0!. The first term left out is below 2^-57.
    const SERIES: [f64; 14] = {
        let (mut terms, mut factorial, mut i) = ([1.0; 14], 1.0, 1);
        while i < 14 {
            factorial *= i as f64;
            terms[13 - i] = 1.0 / factorial;
            i += 1;
        }
        terms
    };
    let x = x.clamp(-750.0, 750.0);
    let k = x.mul_add(LOG2_E, ROUNDER) - ROUNDER;
    let rest = k.mul_add(-LN_2_REST, k.mul_add(-LN_2, x));
    // In two factors, since 2^k itself may be out of range.
    let half = k.mul_add(0.5, ROUNDER) - ROUNDER;
    polynomial(rest, SERIES) * power_of_two(half) * power_of_two(k - half)
}

#[inline(always)]
fn power_of_two(k: f64) -> f64 {
    f64::from_bits((k + (ROUNDER + 1023.0)).to_bits() << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(ours: f64, system: f64) {
        let slack = 2.0 * f64::EPSILON * system.abs() + 5e-324;
        assert!(
            ours == system || (ours - system).abs() <= slack,
            "{ours:e} is not {system:e}"
        );
    }

    #[test]
    fn they_agree_with_the_systems_over_the_whole_range() {
        for i in -750_000..=0 {
            let x = f64::from(i) / 1000.0 * 1.000_000_1;
            let u = x.exp();
            assert_close(exp(x), u);
            assert_close(exp(-x), (-x).exp());
            assert_close(ln(reduce(u)), u.ln());
            // MinGW's own power loses two digits for tiny numbers. The next test covers Windows.
            if !cfg!(windows) {
                assert_close(root(u, 1.7), u.powf(1.0 / 1.7));
            }
            assert_close(ln(reduce(1.0 + 1e9 * u)), (1.0 + 1e9 * u).ln());
            for u in [u, 1.0 - u, (x * 7.3).fract().abs()] {
                assert_close(ln(reduce_complement(u)), (-u).ln_1p());
            }
        }
        assert!(exp(f64::NAN).is_nan());
        assert_eq!(
            [f64::NEG_INFINITY, f64::INFINITY].map(exp),
            [0.0, f64::INFINITY]
        );
    }

    #[test]
    fn roots_have_the_bits_that_they_have_on_linux() {
        let mut checksum = crc32fast::Hasher::new();
        for i in -750_000..=0 {
            checksum.update(&root(exp(f64::from(i) / 1000.0), 1.7).to_le_bytes());
        }
        assert_eq!(checksum.finalize(), 0xd408_091c);
    }
}
