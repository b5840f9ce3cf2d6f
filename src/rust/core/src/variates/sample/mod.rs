//! Whole numbers and samples that are exactly uniform.
//!
//! Scaling a uniform favours some results unless the range divides the generator's. So these work
//! on the generator's own integers, and reject the remainder.

mod digits;
mod uniform;
mod urn;
mod weighted;

use super::no_memory;
use super::weights::check_each;
use crate::{Error, Result, interrupt};
pub use digits::{Batched, Digits};
pub(crate) use urn::Urn;

/// Numbers drawn between two looks for an interrupt.
const POLL: usize = 65_536;
/// Digits handled at a time.
const BATCH: usize = 1024;
/// A shorter sample is quicker one by one.
const LEAST_FOR_BATCHES: usize = 32;

/// Draws numbers below `n` one after the other.
pub struct Sampler(Method);

enum Method {
    Independent {
        n: u64,
    },
    /// A Fisher-Yates shuffle that stops early.
    Shuffle {
        n: u64,
    },
    /// Each node of the tree is the sum of its two children, and the leaves are the weights.
    Weighted {
        tree: Vec<f64>,
        replace: bool,
    },
}

impl Sampler {
    /// For `size` draws from `n` equally likely numbers.
    pub fn uniform(n: u64, size: usize, replace: bool) -> Result<Self> {
        if size > 0 && (n == 0 || (!replace && size as u64 > n)) {
            let how = if n == 0 { "" } else { " without replacement" };
            return Err(Error::Invalid(format!(
                "`size` must be at most {n}{how}, not {size}."
            )));
        }
        if replace {
            return Ok(Self(Method::Independent { n }));
        }
        Ok(Self(Method::Shuffle { n }))
    }

    /// For `size` draws, each in proportion to the weights of the numbers that are left.
    pub fn weighted(weights: &[f64], size: usize, replace: bool) -> Result<Self> {
        check_each(weights.iter().copied(), |i| format!("prob[{}]", i + 1))?;
        let positive = weights.iter().filter(|&&w| w > 0.0).count();
        let needed = if replace { 1 } else { size.max(1) };
        if positive < needed {
            return Err(Error::Invalid(format!(
                "`prob` must have at least {needed} positive values, not {positive}."
            )));
        }
        let leaves = weights.len().next_power_of_two();
        let mut tree = Vec::new();
        tree.try_reserve_exact(2 * leaves).map_err(no_memory)?;
        tree.resize(leaves, 0.0);
        // Scaled so that the sum cannot overflow, and kept positive if that underflows.
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let scaled = |&w: &f64| {
            if w > 0.0 {
                (w / largest).max(f64::MIN_POSITIVE)
            } else {
                0.0
            }
        };
        tree.extend(weights.iter().map(scaled));
        tree.resize(2 * leaves, 0.0);
        for node in (1..leaves).rev() {
            tree[node] = tree[2 * node] + tree[2 * node + 1];
        }
        Ok(Self(Method::Weighted { tree, replace }))
    }

    /// Fills `out`, which must be no longer than `size`, with `convert` of each number drawn.
    ///
    /// If the digits come in batches, `convert` may also be called with numbers that are not drawn.
    pub fn fill<T>(
        self,
        digits: &mut impl Digits,
        out: &mut [T],
        convert: impl Fn(u64) -> T,
    ) -> Result<()> {
        let levels = digits.levels();
        let in_batches = digits.batch() >= BATCH && out.len() >= LEAST_FOR_BATCHES;
        let takes_two_digits = (1 << 27..=1 << 32).contains(&levels);
        match self.0 {
            Method::Independent { n } if in_batches && n <= levels => {
                uniform::independent(digits, n, out, convert)
            }
            Method::Independent { n } => one_by_one(out, || digits.below(n.into()).map(&convert)),
            Method::Shuffle { n } if in_batches && uniform::suits_shuffle(n, levels) => {
                uniform::shuffle(digits, n, out, convert)
            }
            Method::Shuffle { n: mut left } => {
                let mut urn = Urn::new(left, out.len())?;
                one_by_one(out, || {
                    let place = digits.below(left.into())?;
                    left -= 1;
                    Ok(convert(urn.take(place, left)))
                })
            }
            Method::Weighted { tree, replace } if replace && in_batches && takes_two_digits => {
                weighted::weighted(digits, &tree, out, convert)
            }
            Method::Weighted { mut tree, replace } => one_by_one(out, || {
                let u = digits.below(1 << 53)? as f64 / (1u64 << 53) as f64;
                Ok(convert(weighted::descend(&mut tree, u, replace)))
            }),
        }
    }
}

fn one_by_one<T>(out: &mut [T], mut next: impl FnMut() -> Result<T>) -> Result<()> {
    for (i, slot) in out.iter_mut().enumerate() {
        if i % POLL == POLL - 1 {
            interrupt::check()?;
        }
        *slot = next()?;
    }
    Ok(())
}
