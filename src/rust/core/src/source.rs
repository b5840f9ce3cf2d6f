//! A generator with the flags that shape its values: all that drawing needs.

use crate::backports::Arrays;
use crate::generators::mrg32k3a::Mrg32k3a;
use crate::scratch::BLOCK;
use crate::{Error, Generator, Result, Start, simd};
use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

/// The weight of the second uniform under increased precision, 2^-24, as in RngStreams.
const LOW_WEIGHT: f64 = 1.0 / (1 << 24) as f64;

/// The position of a stream, and the way that its values are made.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) generator: Box<dyn Generator>,
    pub(crate) antithetic: bool,
    pub(crate) incprecision: bool,
    /// One value in this many is used. More than 1 only after a leapfrog split.
    pub(crate) leap: u32,
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        *self.generator == *other.generator
            && (self.antithetic, self.incprecision, self.leap)
                == (other.antithetic, other.incprecision, other.leap)
    }
}

/// 1 - u, but below 1 even where u is too small to show in the difference.
#[inline(always)]
fn mirror(u: f64) -> f64 {
    (1.0 - u).min(1.0 - f64::EPSILON / 2.0)
}

impl Source {
    /// The generator's own values, with no flag set.
    pub fn new(generator: Box<dyn Generator>) -> Self {
        Self {
            generator,
            antithetic: false,
            incprecision: false,
            leap: 1,
        }
    }

    /// The generator at the current position.
    pub fn generator(&self) -> &dyn Generator {
        &*self.generator
    }

    /// Whether each u is replaced by 1 - u.
    pub fn antithetic(&self) -> bool {
        self.antithetic
    }

    /// Switches antithetic values on or off.
    pub fn set_antithetic(&mut self, on: bool) {
        self.antithetic = on;
    }

    /// Whether each value is made of two steps, for 53 bits in place of 32.
    pub fn incprecision(&self) -> bool {
        self.incprecision
    }

    /// Switches increased precision on or off.
    pub fn set_incprecision(&mut self, on: bool) -> Result<()> {
        if self.leap > 1 && on != self.incprecision {
            return Err(Error::Unsupported(
                "`incprecision` must be set before a leapfrog split: changing it afterwards \
                 would make the parts share values."
                    .into(),
            ));
        }
        self.incprecision = on;
        Ok(())
    }

    /// The number of parts in the leapfrog split that made this source, or 1.
    pub fn leap(&self) -> u32 {
        self.leap
    }

    /// Whether the values are the generator's own.
    #[inline]
    pub fn is_plain(&self) -> bool {
        !self.antithetic && !self.incprecision && self.leap == 1
    }

    /// The state, if the generator is MRG32k3a and the values are its own.
    #[inline]
    pub fn plain_mrg32k3a(&self) -> Option<Mrg32k3a> {
        let state = self.generator().as_mrg32k3a().copied();
        state.filter(|_| self.is_plain())
    }

    /// The first stream of another seed, with the same kind, parameters and flags.
    pub fn reseeded(&self, start: &Start) -> Result<Self> {
        let (kind, settings) = (self.generator.kind(), self.generator.parameters());
        let names = kind.settings.iter().copied();
        let generator = kind.create(start, &names.zip(settings).collect::<Vec<_>>())?;
        Ok(self.moved_to(generator))
    }

    /// The same flags on another generator.
    pub fn moved_to(&self, generator: Box<dyn Generator>) -> Self {
        Self { generator, ..*self }
    }

    /// The steps that one value is made of.
    fn width(&self) -> u64 {
        1 + u64::from(self.incprecision)
    }

    /// The steps from one value to the next.
    pub(crate) fn stride(&self) -> u64 {
        self.width() * u64::from(self.leap)
    }

    /// Fails unless the generator can take `steps` more steps.
    #[inline]
    fn reserve(&self, steps: u128) -> Result<()> {
        match self.generator.remaining() {
            Some(left) if left < steps => Err(Error::Capacity(format!(
                "The stream has only {left} steps left, and {steps} or more are needed."
            ))),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn reflect(&self, u: f64) -> f64 {
        if self.antithetic { mirror(u) } else { u }
    }

    /// One value of increased precision, from two of the generator's own.
    #[inline(always)]
    fn combine(&self, high: f64, low: f64) -> f64 {
        if self.antithetic {
            let v = mirror(high) + ((1.0 - low) - 1.0) * LOW_WEIGHT;
            if v < 0.0 { v + 1.0 } else { v }
        } else {
            let v = high + low * LOW_WEIGHT;
            if v >= 1.0 { v - 1.0 } else { v }
        }
    }

    fn pass(&mut self, steps: u64) {
        if steps > 0 {
            self.generator.advance(&steps.into());
        }
    }

    /// The next value.
    #[inline]
    pub fn next_uniform(&mut self) -> Result<f64> {
        match self
            .is_plain()
            .then(|| self.generator.try_uniform())
            .flatten()
        {
            Some(u) => Ok(u),
            None => self.next_shaped(),
        }
    }

    #[inline(never)]
    fn next_shaped(&mut self) -> Result<f64> {
        self.reserve(self.stride().into())?;
        let first = self.generator.next_uniform();
        let value = if self.incprecision {
            let second = self.generator.next_uniform();
            self.combine(first, second)
        } else {
            self.reflect(first)
        };
        self.pass(self.stride() - self.width());
        Ok(value)
    }

    /// An exactly uniform integer below the generator's [`levels`](crate::Resolution::levels),
    /// in the place of the next value.
    pub fn next_digit(&mut self) -> Result<u64> {
        self.reserve(self.stride().into())?;
        let u = self.generator.next_uniform();
        // The sum that increases precision is not exactly uniform, so its second step is unused.
        if self.incprecision {
            self.generator.next_uniform();
        }
        self.pass(self.stride() - self.width());
        Ok(self.generator.resolution().digit(self.reflect(u)))
    }

    /// Fails if the sequence ends within the next `values` values.
    pub fn check_left(&self, values: usize) -> Result<()> {
        self.reserve(u128::from(self.stride()) * values as u128)
    }

    /// The next `out.len()` values.
    pub fn fill(&mut self, out: &mut [f64]) -> Result<()> {
        self.check_left(out.len())?;
        if self.is_plain() {
            self.generator.fill(out);
        } else if self.stride() == 1 {
            for block in out.chunks_mut(BLOCK) {
                self.generator.fill(block);
                simd::vectorize(
                    #[inline(always)]
                    || block.iter_mut().for_each(|u| *u = mirror(*u)),
                );
            }
        } else if self.stride() <= BLOCK as u64 {
            self.fill_strided(out);
        } else {
            for value in out {
                *value = self.next_uniform()?;
            }
        }
        Ok(())
    }

    fn fill_strided(&mut self, out: &mut [f64]) {
        let stride = self.stride() as usize;
        let mut buffer = vec![0.0; BLOCK.min(stride * out.len())];
        for block in out.chunks_mut(BLOCK / stride) {
            let steps = &mut buffer[..stride * block.len()];
            self.generator.fill(steps);
            if self.leap == 1 {
                let pairs = block.iter_mut().zip(steps.arrays::<2>().0);
                simd::vectorize(
                    #[inline(always)]
                    || pairs.for_each(|(value, &[high, low])| *value = self.combine(high, low)),
                );
                continue;
            }
            for (value, steps) in block.iter_mut().zip(steps.chunks_exact(stride)) {
                *value = match self.incprecision {
                    true => self.combine(steps[0], steps[1]),
                    false => self.reflect(steps[0]),
                };
            }
        }
    }

    /// Moves by `steps` generator steps, each of which a leapfrog split multiplies.
    pub fn advance(&mut self, steps: &BigInt) -> Result<()> {
        if self.leap > 1 && self.incprecision && steps.bit(0) {
            return Err(Error::Invalid(format!(
                "`n` must be even for a leapfrog stream of increased precision, not {steps}."
            )));
        }
        let distance = steps.magnitude() * self.leap;
        if steps.is_negative() {
            return self.generator.retreat(&distance);
        }
        self.forward(&distance)
    }

    /// Moves past the next `values` values.
    pub fn skip(&mut self, values: u64) -> Result<()> {
        self.forward(&(BigUint::from(values) * self.stride()))
    }

    fn forward(&mut self, steps: &BigUint) -> Result<()> {
        self.reserve(steps.try_into().unwrap_or(u128::MAX))?;
        self.generator.advance(steps);
        Ok(())
    }
}
