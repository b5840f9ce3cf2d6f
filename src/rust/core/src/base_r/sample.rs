//! R's `sample.int`, for the sample kind "Rejection".

use super::{FEW, Uniforms, whole_part};
use crate::Result;
use crate::backports::Arrays;
use crate::scratch::{BLOCK, Scratch};
use crate::simd::vectorize;
use crate::variates::no_memory;
use crate::variates::sample::Urn;
use rustc_hash::FxHashSet;

/// How R draws a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Draws {
    /// With replacement.
    Independent,
    /// Without, by a shuffle that stops early.
    Shuffled,
    /// Without, by drawing again after a repeat: R's `useHash`.
    Distinct,
}

impl Draws {
    /// The largest sample that R draws from `n` numbers in this way.
    pub fn largest(self, n: u32) -> usize {
        match self {
            Self::Independent => usize::MAX,
            Self::Shuffled => n as usize,
            Self::Distinct => n as usize / 2,
        }
    }
}

/// Fills `out` with numbers from 1 to `n`.
///
/// # Panics
/// Unless `n` is a positive `i32`, and `out` is no longer than [`Draws::largest`].
pub fn sample(from: &mut impl Uniforms, out: &mut [i32], n: u32, draws: Draws) -> Result<()> {
    assert!((1..1 << 31).contains(&n) && out.len() <= draws.largest(n));
    let out: &mut [u32] = bytemuck::cast_slice_mut(out);
    match draws {
        Draws::Shuffled if out.len() == n as usize => permute(from, out)?,
        Draws::Shuffled if out.len() > 1 => {
            let mut urn = Urn::new(n.into(), out.len())?;
            places::<true>(from, out, n)?;
            for (place, last) in out.iter_mut().zip((0..n).rev()) {
                *place = urn.take((*place - 1).into(), last.into()) as u32 + 1;
            }
        }
        Draws::Distinct => {
            let mut seen = FxHashSet::default();
            seen.try_reserve(out.len()).map_err(no_memory)?;
            while seen.len() < out.len() {
                let start = seen.len();
                places::<false>(from, &mut out[start..], n)?;
                for i in start..out.len() {
                    out[seen.len()] = out[i];
                    seen.insert(out[i]);
                }
            }
        }
        _ => places::<false>(from, out, n)?,
    }
    Ok(())
}

/// Fills `out` with `numbers`, which have these `weights`. The weights sum to 1, and both are in the order in which R has
/// sorted them. Without `replace`, there must be as many positive weights as places in `out`.
pub fn weighted(
    from: &mut impl Uniforms,
    out: &mut [i32],
    numbers: &mut [i32],
    weights: &mut [f64],
    replace: bool,
) -> Result<()> {
    let (mut total, mut left) = (1.0, weights.len());
    if replace {
        let mut sum = 0.0;
        weights
            .iter_mut()
            .for_each(|weight| (sum, *weight) = (sum + *weight, sum + *weight));
        for slot in out {
            let u = from.next()?;
            *slot = numbers[weights[..left - 1].partition_point(|&sum| sum < u)];
        }
        return Ok(());
    }
    for slot in out {
        let (goal, mut sum) = (total * from.next()?, 0.0);
        let reaches = |weight: &f64| {
            sum += weight;
            goal <= sum
        };
        let at = weights[..left - 1]
            .iter()
            .position(reaches)
            .unwrap_or(left - 1);
        (*slot, total) = (numbers[at], total - weights[at]);
        numbers.copy_within(at + 1..left, at);
        weights.copy_within(at + 1..left, at);
        left -= 1;
    }
    Ok(())
}

/// A whole shuffle, for which `out` is its own urn: each number drawn takes the place just emptied.
fn permute(from: &mut impl Uniforms, out: &mut [u32]) -> Result<()> {
    out.iter_mut().zip(1..).for_each(|(slot, i)| *slot = i);
    let (mut buffer, mut left) = (vec![0; out.len().min(2 * BLOCK)], out.len());
    while left > 0 {
        let block = &mut buffer[..left.min(2 * BLOCK)];
        places::<true>(from, block, left as u32)?;
        for &place in &*block {
            left -= 1;
            out.swap(place as usize - 1, left);
        }
    }
    out.reverse();
    Ok(())
}

/// The bits of the numbers below `bound`.
fn bits(bound: u32) -> u32 {
    32 - (bound - 1).leading_zeros()
}

/// Sixteen bits of a uniform. R takes one such digit for up to 15 bits, and two for more.
#[inline(always)]
fn digit(u: f64) -> u32 {
    whole_part(65536.0 * u)
}

/// One number from 1 to `bound`.
fn place(from: &mut impl Uniforms, bound: u32) -> Result<u32> {
    loop {
        let mut candidate = 0;
        for _ in 0..=bits(bound) / 16 {
            candidate = candidate << 16 | digit(from.next()?);
        }
        candidate &= (1 << bits(bound)) - 1;
        if candidate < bound {
            return Ok(candidate + 1);
        }
    }
}

/// Fills `out` with numbers from 1 to `bound`, which with `SHRINK` is one less for each.
fn places<const SHRINK: bool>(
    from: &mut impl Uniforms,
    out: &mut [u32],
    mut bound: u32,
) -> Result<()> {
    let (mut scratch, mut done) = (Scratch::new(), 0);
    while done < out.len() {
        // No more tries than numbers that have these bits, so that no uniform is left over.
        let mask = (1 << bits(bound)) - 1;
        let alike = if SHRINK {
            bound - mask.max(1u32).div_ceil(2).min(bound - 1)
        } else {
            u32::MAX
        };
        let digits = bits(bound) as usize / 16 + 1;
        let tries = (out.len() - done).min(alike as usize).min(BLOCK / digits);
        if tries < FEW {
            out[done] = place(from, bound)?;
            (done, bound) = (done + 1, bound - u32::from(SHRINK));
            continue;
        }
        let u = &mut scratch.numbers()[..tries * digits];
        from.fill(u)?;
        let block = &mut out[done..][..tries];
        vectorize(
            #[inline(always)]
            || candidates(u, block, mask),
        );
        let mut kept = 0;
        for i in 0..tries {
            // Written whether or not it is kept, as a branch would be a coin toss.
            let candidate = block[i];
            block[kept] = candidate;
            let keep = candidate <= bound;
            kept += usize::from(keep);
            bound -= u32::from(SHRINK & keep);
        }
        done += kept;
    }
    Ok(())
}

/// Numbers from 1 to `mask + 1`, from one uniform each or from two.
#[inline(always)]
fn candidates(u: &[f64], out: &mut [u32], mask: u32) {
    if u.len() == out.len() {
        for (slot, &u) in out.iter_mut().zip(u) {
            *slot = (digit(u) & mask) + 1;
        }
    } else {
        for (slot, &[high, low]) in out.iter_mut().zip(u.arrays().0) {
            *slot = ((digit(high) << 16 | digit(low)) & mask) + 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base_r::Twister;

    #[test]
    fn blocks_give_the_places_and_the_end_state_of_single_draws() {
        let start = Twister::rigged(
            &(1..600u32)
                .map(|i| i.wrapping_mul(2_654_435_761))
                .collect::<Vec<_>>(),
        );
        for n in [
            1,
            2,
            3,
            16,
            17,
            1000,
            1024,
            1025,
            32768,
            32769,
            70_000,
            (1 << 31) - 1,
        ] {
            let (mut ours, mut single) = (start.clone(), start.clone());
            let mut out = vec![0; n.min(70_000) as usize];
            let (mut blocks, mut from) = (
                Twister::new(&mut ours).unwrap(),
                Twister::new(&mut single).unwrap(),
            );
            places::<false>(&mut blocks, &mut out, n).unwrap();
            assert!(
                out.iter().all(|&x| x == place(&mut from, n).unwrap()),
                "{n}"
            );
            places::<true>(&mut blocks, &mut out, n).unwrap();
            assert!(
                out.iter()
                    .zip(0..)
                    .all(|(&x, i)| x == place(&mut from, n - i).unwrap()),
                "{n}"
            );
            assert_eq!(ours, single);
        }
    }
}
