//! A generator's own integers, and how they become a uniform integer of any range.

use super::BATCH;
use crate::scratch::{BLOCK, Scratch};
use crate::simd::vectorize;
use crate::{Resolution, Result, Source};

/// A whole number below 2^32 as an integer. The sum has that in its low bits, where a cast would check the range and
/// not be vectorised.
#[inline(always)]
pub(super) fn low_bits(whole: f64) -> u32 {
    (whole + (1u64 << 52) as f64).to_bits() as u32
}

/// A supply of independent integers, each uniform below [`Self::levels`].
pub trait Digits {
    /// The number of possible digits, from 2 to 2^32.
    fn levels(&self) -> u64;

    /// The next digit.
    fn digit(&mut self) -> Result<u64>;

    /// The next `out.len()` digits.
    fn digits(&mut self, out: &mut [u32]) -> Result<()> {
        let mut scratch = Scratch::new();
        for block in out.chunks_mut(BLOCK) {
            let raw = &mut scratch.numbers()[..block.len()];
            let resolution = self.raw_digits(raw)?;
            vectorize(
                #[inline(always)]
                move || {
                    for (slot, &u) in block.iter_mut().zip(&*raw) {
                        *slot = low_bits(resolution.digit_as_double(u));
                    }
                },
            );
        }
        Ok(())
    }

    /// The next `out.len()` digits, as numbers that the returned resolution turns into them. The caller can then do that
    /// in a loop of its own, and spare a pass.
    fn raw_digits(&mut self, out: &mut [f64]) -> Result<Resolution> {
        digits_as_doubles(self, out)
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

/// [`Digits::raw_digits`], one by one.
fn digits_as_doubles(digits: &mut (impl Digits + ?Sized), out: &mut [f64]) -> Result<Resolution> {
    for slot in out {
        *slot = digits.digit()? as f64;
    }
    Ok(Resolution {
        levels: digits.levels(),
        scale: 1.0,
        offset: 0.0,
    })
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

    fn raw_digits(&mut self, out: &mut [f64]) -> Result<Resolution> {
        if self.taken < self.ready || self.source.incprecision {
            return digits_as_doubles(self, out);
        }
        self.source.fill(out)?;
        self.certain = self.certain.saturating_sub(out.len());
        self.drawn += out.len() as u64;
        Ok(self.resolution)
    }

    fn batch(&self) -> usize {
        BATCH
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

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
