//! Whole numbers and samples that are exactly uniform.
//!
//! Scaling a uniform favours some results unless the range divides the generator's. So these work
//! on the generator's own integers, and reject the remainder.

use crate::backports::{Arrays, select_unpredictable as select};
use crate::bulk::BLOCK;
use crate::scratch::Scratch;
use crate::simd::vectorize;
use crate::{Error, Resolution, Result, Source, interrupt};
use rustc_hash::FxHashMap;

/// Numbers drawn between two looks for an interrupt.
const POLL: usize = 65_536;
/// Digits handled at a time. A smaller sample is quicker one by one.
const BATCH: usize = 1024;

/// A supply of independent integers, each uniform below [`Self::levels`].
pub trait Digits {
    /// The number of possible digits, from 2 to 2^32.
    fn levels(&self) -> u64;

    /// The next digit.
    fn digit(&mut self) -> Result<u64>;

    /// The next `out.len()` digits.
    fn digits(&mut self, out: &mut [u32]) -> Result<()> {
        out.iter_mut()
            .try_for_each(|slot| self.digit().map(|digit| *slot = digit as u32))
    }

    /// How many digits [`Self::digits`] should be asked for at a time. A supply that may run out says 1.
    fn batch(&self) -> usize {
        1
    }

    /// A uniform integer below `n`, which is from 1 to 2^64. It increases with the first digit.
    fn below(&mut self, n: u128) -> Result<u64> {
        let levels = self.levels();
        // The same rule as below, in quicker arithmetic.
        if let Some(n) = u64::try_from(n).ok().filter(|&n| n <= levels) {
            loop {
                let candidate = self.digit()? / (levels / n);
                if candidate < n {
                    return Ok(candidate);
                }
            }
        }
        loop {
            let (mut value, mut range) = (0, 1);
            while range < n {
                value = value * u128::from(levels) + u128::from(self.digit()?);
                range *= u128::from(levels);
            }
            let candidate = value / (range / n);
            if candidate < n {
                return Ok(candidate as u64);
            }
        }
    }
}

impl Digits for Source {
    fn levels(&self) -> u64 {
        self.generator.resolution().levels
    }

    fn digit(&mut self) -> Result<u64> {
        self.next_digit()
    }
}

/// The digits of a source, made in bulk for as long as they are certain to be used.
pub struct Batched<'a> {
    source: &'a mut Source,
    resolution: Resolution,
    /// How many more will be asked for at least, beyond the `ready` ones in `scratch`.
    certain: usize,
    scratch: Scratch,
    ready: usize,
    taken: usize,
    drawn: u64,
}

impl<'a> Batched<'a> {
    /// The caller must take `at_least` digits, or give up the source.
    pub fn new(source: &'a mut Source, at_least: usize) -> Self {
        Self {
            resolution: source.generator.resolution(),
            // A value of increased precision is not a digit's uniform.
            certain: if source.incprecision { 0 } else { at_least },
            source,
            scratch: Scratch::new(),
            ready: 0,
            taken: 0,
            drawn: 0,
        }
    }

    /// The values taken from the source.
    pub fn drawn(&self) -> u64 {
        self.drawn
    }

    #[inline(never)]
    fn refill(&mut self) -> Result<u64> {
        if self.certain < 2 {
            self.drawn += 1;
            return self.source.next_digit();
        }
        let block = &mut self.scratch.numbers()[..self.certain.min(BLOCK)];
        self.source.fill(block)?;
        self.certain -= block.len();
        self.drawn += block.len() as u64;
        (self.ready, self.taken) = (block.len(), 1);
        Ok(self.resolution.digit(block[0]))
    }
}

impl Digits for Batched<'_> {
    fn levels(&self) -> u64 {
        self.resolution.levels
    }

    #[inline(always)]
    fn digit(&mut self) -> Result<u64> {
        if self.taken == self.ready {
            return self.refill();
        }
        self.taken += 1;
        Ok(self
            .resolution
            .digit(self.scratch.numbers()[self.taken - 1]))
    }

    fn digits(&mut self, out: &mut [u32]) -> Result<()> {
        if self.taken < self.ready || self.source.incprecision || out.len() > BLOCK {
            return out
                .iter_mut()
                .try_for_each(|slot| self.digit().map(|digit| *slot = digit as u32));
        }
        let uniforms = &mut self.scratch.numbers()[..out.len()];
        self.source.fill(uniforms)?;
        self.certain = self.certain.saturating_sub(out.len());
        self.drawn += out.len() as u64;
        let Resolution {
            levels,
            scale,
            offset,
        } = self.resolution;
        vectorize(
            #[inline(always)]
            || {
                for (slot, &u) in out.iter_mut().zip(&*uniforms) {
                    // As `Resolution::digit`. The sum has the integer in its low bits.
                    let digit = (u * scale - offset)
                        .floor()
                        .max(0.0)
                        .min((levels - 1) as f64);
                    *slot = (digit + (1u64 << 52) as f64).to_bits() as u32;
                }
            },
        );
        Ok(())
    }

    fn batch(&self) -> usize {
        BATCH
    }
}

/// Draws numbers below `n` one after the other.
pub struct Sampler(Method);

enum Method {
    Independent {
        n: u64,
    },
    /// A Fisher-Yates shuffle that stops early.
    Shuffle {
        left: u64,
        urn: Urn,
    },
    /// Each node of the tree is the sum of its two children, and the leaves are the weights.
    Weighted {
        tree: Vec<f64>,
        replace: bool,
    },
}

/// The numbers not yet drawn. Both forms give the same results.
pub(crate) enum Urn {
    Full(Vec<u32>),
    /// Only the places that no longer hold their own number.
    Sparse(FxHashMap<u64, u64>),
}

pub(crate) fn no_memory<E>(_: E) -> Error {
    Error::Capacity("`size` is too large: there is no memory for such a sample.".into())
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
        let urn = Urn::new(n, size)?;
        Ok(Self(Method::Shuffle { left: n, urn }))
    }

    /// For `size` draws, each in proportion to the weights of the numbers that are left.
    pub fn weighted(weights: &[f64], size: usize, replace: bool) -> Result<Self> {
        super::categorical::check_each(weights.iter().copied(), |i| format!("prob[{}]", i + 1))?;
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
    pub fn fill<T>(
        mut self,
        digits: &mut impl Digits,
        out: &mut [T],
        convert: impl Fn(u64) -> T,
    ) -> Result<()> {
        if let Method::Independent { n } = self.0 {
            if (1..=digits.levels()).contains(&n) {
                return independent(digits, n, out, convert);
            }
        }
        if let Method::Weighted {
            tree,
            replace: true,
        } = &self.0
        {
            let two_digits = (1 << 27..=1 << 32).contains(&digits.levels());
            if two_digits && digits.batch() >= BATCH && out.len() >= 32 {
                return weighted(digits, tree, out, convert);
            }
        }
        for (i, slot) in out.iter_mut().enumerate() {
            if i % POLL == POLL - 1 {
                interrupt::check()?;
            }
            *slot = convert(match &mut self.0 {
                Method::Independent { n } => digits.below((*n).into())?,
                Method::Shuffle { left, urn } => {
                    let place = digits.below((*left).into())?;
                    *left -= 1;
                    urn.take(place, *left)
                }
                Method::Weighted { tree, replace } => {
                    let u = digits.below(1 << 53)? as f64 / (1u64 << 53) as f64;
                    descend(tree, u, *replace)
                }
            });
        }
        Ok(())
    }
}

/// [`Digits::below`] for each element of `out` and an `n` of one digit, with no division in the loop.
fn independent<T>(
    digits: &mut impl Digits,
    n: u64,
    out: &mut [T],
    convert: impl Fn(u64) -> T,
) -> Result<()> {
    // With 64 bits of the reciprocal the quotient of 32-bit numbers is exact (Lemire, Kaser and
    // Kurz 2019).
    let reciprocal = u128::from(u64::MAX / (digits.levels() / n)) + 1;
    let candidate = |digit: u64| ((u128::from(digit) * reciprocal) >> 64) as u64;
    if digits.batch() >= BATCH && out.len() >= BATCH / 4 {
        let (mut batch, mut done) = ([0; BATCH], 0);
        for round in 1.. {
            // Each result takes a digit at least, so none of these is left over.
            let batch = &mut batch[..BATCH.min(out.len() - done)];
            if batch.is_empty() {
                return Ok(());
            }
            digits.digits(batch)?;
            for x in batch
                .iter()
                .map(|&digit| candidate(digit.into()))
                .filter(|&x| x < n)
            {
                out[done] = convert(x);
                done += 1;
            }
            if round % (POLL / BATCH) == 0 {
                interrupt::check()?;
            }
        }
    }
    for (i, block) in out.chunks_mut(POLL).enumerate() {
        if i > 0 {
            interrupt::check()?;
        }
        for slot in block {
            *slot = loop {
                let x = candidate(digits.digit()?);
                if x < n {
                    break convert(x);
                }
            };
        }
    }
    Ok(())
}

/// [`Digits::below`] 2^53 and [`descend`] for each element of `out`, where that takes two digits. The
/// descents go a level at a time, and so need not wait for one another.
fn weighted<T>(
    digits: &mut impl Digits,
    tree: &[f64],
    out: &mut [T],
    convert: impl Fn(u64) -> T,
) -> Result<()> {
    let (levels, leaves) = (digits.levels(), tree.len() / 2);
    let divisor = ((u128::from(levels) * u128::from(levels)) >> 53) as u64;
    // A rest that reaches a node's bar goes to its second child.
    let mut bars = Vec::new();
    bars.try_reserve_exact(leaves).map_err(no_memory)?;
    bars.extend(
        tree.arrays()
            .0
            .iter()
            .map(|&[first, second]| if second > 0.0 { first } else { f64::INFINITY }),
    );
    let (mut batch, mut rests, mut nodes, mut done) =
        ([0; BATCH], [0.0; BATCH / 2], [0; BATCH / 2], 0);
    for round in 1.. {
        let batch = &mut batch[..BATCH.min(2 * (out.len() - done))];
        if batch.is_empty() {
            break;
        }
        digits.digits(batch)?;
        let mut count = 0;
        for &[high, low] in batch.arrays().0 {
            let x = (u64::from(high) * levels + u64::from(low)) / divisor;
            rests[count] = x as i64 as f64 / (1u64 << 53) as f64 * tree[1];
            count += usize::from(x < 1 << 53);
        }
        nodes.fill(1usize);
        vectorize(
            #[inline(always)]
            || {
                for _ in 0..leaves.ilog2() {
                    for (node, rest) in nodes.iter_mut().zip(&mut rests[..count]) {
                        let bar = bars[(*node).min(bars.len() - 1)];
                        *node = 2 * *node + usize::from(*rest >= bar);
                        *rest = select(*rest >= bar, *rest - bar, *rest);
                    }
                }
            },
        );
        for (slot, node) in out[done..].iter_mut().zip(&nodes[..count]) {
            *slot = convert((node - leaves) as u64);
        }
        done += count;
        if round % (POLL / BATCH) == 0 {
            interrupt::check()?;
        }
    }
    Ok(())
}

impl Urn {
    /// For `size` draws from the numbers below `n`.
    pub fn new(n: u64, size: usize) -> Result<Self> {
        Ok(if n <= u32::MAX.into() && n / 16 < size as u64 {
            let mut all = Vec::new();
            all.try_reserve_exact(n as usize).map_err(no_memory)?;
            all.extend(0..n as u32);
            Self::Full(all)
        } else {
            let mut moved = FxHashMap::default();
            moved.try_reserve(size).map_err(no_memory)?;
            Self::Sparse(moved)
        })
    }

    /// Takes the number at `place`, and moves the one at `last` there.
    #[inline]
    pub fn take(&mut self, place: u64, last: u64) -> u64 {
        match self {
            Self::Full(all) => all.swap_remove(place as usize).into(),
            Self::Sparse(moved) => {
                let filler = moved.get(&last).copied().unwrap_or(last);
                moved.insert(place, filler).unwrap_or(place)
            }
        }
    }
}

/// The leaf at which the running sum of weights passes the fraction `u` of the whole.
fn descend(tree: &mut [f64], u: f64, replace: bool) -> u64 {
    let (leaves, mut node, mut rest) = (tree.len() / 2, 1, u * tree[1]);
    while node < leaves {
        node *= 2;
        // Rounding must not lead into a branch of no weight.
        if rest >= tree[node] && tree[node + 1] > 0.0 {
            rest -= tree[node];
            node += 1;
        }
    }
    let drawn = node - leaves;
    if !replace {
        // Summed afresh: subtracting a large weight would wipe out the small ones beside it.
        tree[node] = 0.0;
        while node > 1 {
            node /= 2;
            tree[node] = tree[2 * node] + tree[2 * node + 1];
        }
    }
    drawn as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The digits of one number in base 7, and then no more.
    struct Septenary(Vec<u64>);

    impl Digits for Septenary {
        fn levels(&self) -> u64 {
            7
        }

        fn digit(&mut self) -> Result<u64> {
            self.0.pop().ok_or(Error::Interrupted)
        }
    }

    #[test]
    fn over_all_digit_strings_every_result_is_equally_frequent() {
        for n in 1..=400 {
            let mut counts = vec![0; n];
            for string in 0..7u64.pow(4) {
                let mut digits = Septenary((0..4).map(|i| string / 7u64.pow(i) % 7).collect());
                if let Ok(x) = digits.below(n as u128) {
                    counts[x as usize] += 1;
                }
            }
            assert!(
                counts[0] > 0 && counts.iter().all(|&count| count == counts[0]),
                "{n}"
            );
        }
    }
}
