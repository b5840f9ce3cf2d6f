//! R's exponential: algorithm SA of Ahrens and Dieter (1972).
//!
//! A value takes one uniform, or from 3 to 17, so where one starts depends on all before it. A block
//! therefore works out what would result from a start at each uniform, and then follows the chain.

use super::{Arithmetic, FEW, Uniforms};
use crate::Result;
use crate::backports::select_unpredictable as select;
use crate::scratch::Scratch;
use crate::simd::vectorize;
use std::f64::consts::LN_2;

/// Entry k - 1 is the sum of (ln 2)^i / i! for i from 1 to k, correctly rounded.
#[rustfmt::skip]
const Q: [f64; 16] = [
    LN_2, 0.933373687519046, 0.9888777961838676, 0.9984959252914961,
    0.9998292811061389, 0.9999833164100728, 0.9999985691438767, 0.9999998906925558,
    0.9999999924734159, 0.9999999995283275, 0.9999999999728814, 0.9999999999985598,
    0.999999999999929, 0.9999999999999968, 0.9999999999999999, 1.0,
];

/// Entry j is ln 2 added up j times, which rounds otherwise than the product.
static MULTIPLES: [f64; 1024] = {
    let (mut sums, mut j) = ([0.0; 1024], 1);
    while j < sums.len() {
        sums[j] = sums[j - 1] + LN_2;
        j += 1;
    }
    sums
};

/// Uniforms in a block.
const BATCH: usize = 1024;
/// A block handles values that take up to this many further uniforms: all but one in 665.
const AHEAD: usize = 4;
/// The number of uniforms of a value that takes more than that, which no block has room for.
const MANY: u32 = 2 * BATCH as u32;

/// Doubles `u` until it exceeds 1, and gives ln 2 for each doubling that fell short.
#[inline(always)]
fn whole(u: f64) -> f64 {
    // One unit less, so that a power of two counts with the numbers below it.
    MULTIPLES[(1022 - ((u.to_bits() - 1) >> 52)) as usize % MULTIPLES.len()]
}

/// By how much those doublings exceed 1.
#[inline(always)]
fn excess(u: f64) -> f64 {
    const FRACTION: u64 = (1 << 52) - 1;
    f64::from_bits((u.to_bits().wrapping_sub(1) & FRACTION) + 1 + 1f64.to_bits()) - 1.0
}

/// One value: the definition that [`fill`] is tested against.
fn single(arithmetic: Arithmetic, mut next: impl FnMut() -> Result<f64>) -> Result<f64> {
    let u = next()?;
    if excess(u) <= LN_2 {
        return Ok(whole(u) + excess(u));
    }
    let further = 1 + Q.iter().take_while(|&&q| excess(u) > q).count();
    let least = (0..further).try_fold(1.0, |least, _| next().map(|u| u.min(least)))?;
    Ok(arithmetic.mul_add(least, LN_2, whole(u)))
}

/// For a start at each uniform, how many uniforms the value takes, and its part beyond [`whole`]. If it
/// takes more than one, that part is still to be multiplied by ln 2.
#[inline(always)]
fn outcomes(u: &[f64], parts: &mut [f64], lengths: &mut [u32]) {
    let min = |a: f64, b: f64| select(a < b, a, b);
    let count = parts.len();
    let (u0, u1, u2, u3, u4) = (
        &u[..count],
        &u[1..][..count],
        &u[2..][..count],
        &u[3..][..count],
        &u[4..][..count],
    );
    let lengths = &mut lengths[..count];
    for i in 0..count {
        let x = excess(u0[i]);
        let third = select(x > Q[1], u3[i], 1.0);
        let fourth = select(x > Q[2], u4[i], 1.0);
        parts[i] = select(x > LN_2, min(min(u1[i], u2[i]), min(third, fourth)), x);
        let length = 1 + 2 * u32::from(x > LN_2) + u32::from(x > Q[1]) + u32::from(x > Q[2]);
        lengths[i] = select(x > Q[3], MANY, length);
    }
}

/// Follows the chain of values for as long as they lie within `u`. Returns how many uniforms and
/// how many values that was.
#[inline(always)]
fn follow(
    arithmetic: Arithmetic,
    u: &[f64],
    parts: &[f64],
    lengths: &[u32],
    out: &mut [f64],
) -> (usize, usize) {
    let (parts, lengths) = (&parts[..u.len()], &lengths[..u.len()]);
    let mut at = 0;
    for (done, slot) in out.iter_mut().enumerate() {
        if at >= u.len() || at + lengths[at] as usize > u.len() {
            return (at, done);
        }
        let factor = [LN_2, 1.0][usize::from(lengths[at] == 1)];
        *slot = arithmetic.mul_add(parts[at], factor, whole(u[at]));
        at += lengths[at] as usize;
    }
    (at, out.len())
}

/// The next `out.len()` standard exponentials.
pub(super) fn fill(
    arithmetic: Arithmetic,
    from: &mut impl Uniforms,
    out: &mut [f64],
) -> Result<()> {
    let mut done = 0;
    if out.len() >= FEW {
        let mut scratch = Scratch::new();
        let (parts, rest) = scratch.numbers().split_at_mut(BATCH);
        let (u, rest) = rest.split_at_mut(BATCH + 2 * AHEAD);
        let lengths: &mut [u32] = bytemuck::cast_slice_mut(rest);
        while out.len() - done >= FEW {
            // No more than one for each value still wanted, so that none is left over.
            let count = BATCH.min(out.len() - done);
            from.fill(&mut u[..count])?;
            vectorize(
                #[inline(always)]
                || outcomes(u, &mut parts[..count], lengths),
            );
            let (u, parts, lengths) = (&u[..count], &parts[..count], &lengths[..count]);
            let mut at = 0;
            while at < count {
                let (next, values) = arithmetic.vectorize(
                    #[inline(always)]
                    |arithmetic| {
                        follow(
                            arithmetic,
                            &u[at..],
                            &parts[at..],
                            &lengths[at..],
                            &mut out[done..],
                        )
                    },
                );
                (at, done) = (at + next, done + values);
                if at < count {
                    out[done] = single(arithmetic, || {
                        at += 1;
                        u.get(at - 1).map_or_else(|| from.next(), |&u| Ok(u))
                    })?;
                    done += 1;
                }
            }
        }
    }
    for value in &mut out[done..] {
        *value = single(arithmetic, || from.next())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base_r::Twister;

    /// The algorithm in the paper's own steps.
    fn by_doubling(arithmetic: Arithmetic, from: &mut impl Uniforms) -> f64 {
        let (mut a, mut u) = (0.0, 2.0 * from.next().unwrap());
        while u <= 1.0 {
            (a, u) = (a + LN_2, 2.0 * u);
        }
        match Q.iter().position(|&q| u - 1.0 <= q).unwrap() {
            0 => a + (u - 1.0),
            k => {
                let least = (0..=k).map(|_| from.next().unwrap()).fold(1.0, f64::min);
                arithmetic.mul_add(least, LN_2, a)
            }
        }
    }

    #[test]
    fn blocks_give_the_values_and_the_end_state_of_the_plain_algorithm() {
        // Powers of two take the most uniforms.
        let outputs: Vec<u32> = (0..600).map(|i| (1u32 << (i % 32)) - i % 3 / 2).collect();
        for n in (0..3000).step_by(7) {
            let arithmetic = [Arithmetic::Plain, Arithmetic::Fused][n % 2];
            let (mut ours, mut plain) = (Twister::rigged(&outputs), Twister::rigged(&outputs));
            let mut values = vec![0.0; n];
            fill(
                arithmetic,
                &mut Twister::new(&mut ours).unwrap(),
                &mut values,
            )
            .unwrap();
            let mut from = Twister::new(&mut plain).unwrap();
            assert!(
                values
                    .iter()
                    .all(|&x| x == by_doubling(arithmetic, &mut from)),
                "{n}"
            );
            assert_eq!(ours, plain);
        }
    }
}
