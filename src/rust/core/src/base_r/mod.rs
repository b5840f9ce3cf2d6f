//! Base R's own variates and samples, to the last bit, from blocks of uniforms.
//!
//! R takes its logarithms and powers from the C library, so the same holds here. Its compiler
//! decides on the [`Arithmetic`]. A build of R may differ in yet other ways, and a host must compare
//! before it relies on these. None of them takes a uniform that R would not take.

mod exponential;
mod normal;
mod sample;
mod twister;

pub use sample::{Draws, sample, weighted};
pub use twister::Twister;

use crate::generators::mrg32k3a::Mrg32k3a;
use crate::scratch::{BLOCK, Scratch};
use crate::simd::vectorize;
use crate::variates::each;
use crate::{Error, Generator, Result};

/// Fewer values than this are quicker one at a time.
const FEW: usize = 12;

/// How R's compiler has treated a product that is added to something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// The product is rounded, and then the sum, as is usual on x86-64.
    Plain,
    /// The two are rounded once, as gcc and clang do where the processor can, and so on ARM.
    Fused,
}

impl Arithmetic {
    /// a × b + c.
    #[inline(always)]
    fn mul_add(self, a: f64, b: f64, c: f64) -> f64 {
        match self {
            Self::Plain => a * b + c,
            Self::Fused => a.mul_add(b, c),
        }
    }

    /// As [`vectorize`]. `work` is compiled for each arithmetic, and so its loops do not choose.
    #[inline(always)]
    fn vectorize<T>(self, work: impl FnOnce(Self) -> T) -> T {
        vectorize(
            #[inline(always)]
            || match self {
                Self::Plain => work(Self::Plain),
                Self::Fused => work(Self::Fused),
            },
        )
    }
}

/// R's generator.
pub trait Uniforms {
    /// The next `out.len()` uniforms, strictly inside (0, 1).
    fn fill(&mut self, out: &mut [f64]) -> Result<()>;

    /// The next uniform.
    fn next(&mut self) -> Result<f64>;
}

impl Uniforms for Mrg32k3a {
    fn fill(&mut self, out: &mut [f64]) -> Result<()> {
        Generator::fill(self, out);
        Ok(())
    }

    #[inline]
    fn next(&mut self) -> Result<f64> {
        Ok(self.next_uniform())
    }
}

/// A function of `stats` with parameters a and b, in the order of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// `runif`.
    Uniform,
    /// `rnorm`, for the normal kind "Inversion".
    Normal,
    /// `rlnorm`, likewise.
    LogNormal,
    /// `rexp`, where a is the rate. b is not used.
    Exponential,
    /// `rweibull`.
    Weibull,
    /// `rlogis`.
    Logistic,
}

impl Family {
    /// Whether all parameters are valid and none is degenerate, which [`Self::fill`] requires.
    pub fn is_regular(self, a: &[f64], b: &[f64]) -> bool {
        let all =
            |x: &[f64], rule: fn(f64) -> bool| x.iter().fold(!x.is_empty(), |ok, &x| ok & rule(x));
        let positive = |x: f64| (x > 0.0) & (x < f64::INFINITY);
        match self {
            Self::Uniform => {
                let finite = all(a, f64::is_finite) && all(b, f64::is_finite);
                let ordered = || match a.len() == b.len() {
                    true => a.iter().zip(b).all(|(a, b)| a < b),
                    // Recycling may pair any with any.
                    false => {
                        a.iter().copied().reduce(f64::max) < b.iter().copied().reduce(f64::min)
                    }
                };
                finite && ordered()
            }
            Self::Normal | Self::LogNormal | Self::Logistic => {
                all(a, f64::is_finite) && all(b, positive)
            }
            // The rule suits a rate and its inverse alike.
            Self::Exponential => !b.is_empty() && all(a, |a| (a > 0.0) & (1.0 / a).is_normal()),
            Self::Weibull => all(a, positive) && all(b, positive),
        }
    }

    /// As [`Self::fill_with`], in plain arithmetic, and with the rate itself for the exponential.
    pub fn fill(
        self,
        from: &mut impl Uniforms,
        out: &mut [f64],
        a: &[f64],
        b: &[f64],
    ) -> Result<()> {
        if self == Self::Exponential {
            let scales: Vec<_> = a.iter().map(|rate| 1.0 / rate).collect();
            return self.fill_with(Arithmetic::Plain, from, out, &scales, b);
        }
        self.fill_with(Arithmetic::Plain, from, out, a, b)
    }

    /// The next `out.len()` variates. The parameters are recycled. For the exponential, a is 1 / rate, as R
    /// passes it to its own routine.
    pub fn fill_with(
        self,
        arithmetic: Arithmetic,
        from: &mut impl Uniforms,
        out: &mut [f64],
        a: &[f64],
        b: &[f64],
    ) -> Result<()> {
        for (i, block) in out.chunks_mut(BLOCK).enumerate() {
            match self {
                Self::Normal | Self::LogNormal => normal::fill(arithmetic, from, block)?,
                Self::Exponential => exponential::fill(arithmetic, from, block)?,
                Self::Uniform | Self::Weibull | Self::Logistic => from.fill(block)?,
            }
            if !(matches!(self, Self::Uniform | Self::Normal) && (a, b) == (&[0.0], &[1.0])) {
                self.scale(arithmetic, block, a, b, i * BLOCK);
            }
        }
        Ok(())
    }

    /// Turns uniforms, or standard normals or exponentials, into the variates.
    fn scale(self, arithmetic: Arithmetic, x: &mut [f64], a: &[f64], b: &[f64], offset: usize) {
        match self {
            // These two have no sum to fuse.
            Self::Exponential | Self::Weibull => {
                vectorize(
                    #[inline(always)]
                    || match self {
                        Self::Exponential => each(x, a, b, offset, |e, scale, _| scale * e),
                        _ => each(x, a, b, offset, |u, shape, scale| {
                            scale * (-u.ln()).powf(1.0 / shape)
                        }),
                    },
                );
                return;
            }
            Self::Logistic => x.iter_mut().for_each(|u| *u = (*u / (1.0 - *u)).ln()),
            Self::Uniform | Self::Normal | Self::LogNormal => {}
        }
        arithmetic.vectorize(
            #[inline(always)]
            |arithmetic| match self {
                Self::Uniform => each(x, a, b, offset, |u, min, max| {
                    arithmetic.mul_add(max - min, u, min)
                }),
                _ => each(x, a, b, offset, |z, centre, scale| {
                    arithmetic.mul_add(scale, z, centre)
                }),
            },
        );
        if self == Self::LogNormal {
            x.iter_mut().for_each(|x| *x = x.exp());
        }
    }
}

/// Whether [`bernoulli`] takes these probabilities. R draws nothing for 0 and 1.
pub fn is_chance(prob: &[f64]) -> bool {
    prob.iter()
        .fold(!prob.is_empty(), |ok, &p| ok & (p > 0.0) & (p < 1.0))
}

/// `rbinom(size = 1)`, with `prob` recycled.
///
/// Fails for a uniform within rounding of 1, at which R's search may start again.
pub fn bernoulli(from: &mut impl Uniforms, out: &mut [i32], prob: &[f64]) -> Result<()> {
    const NEAR_ONE: f64 = 1.0 - 16.0 * f64::EPSILON;
    let mut scratch = Scratch::new();
    for (i, block) in out.chunks_mut(BLOCK).enumerate() {
        let u = &mut scratch.numbers()[..block.len()];
        from.fill(u)?;
        let safe = vectorize(
            #[inline(always)]
            || {
                let safe = u.iter().fold(true, |safe, &u| safe & (u < NEAR_ONE));
                each(u, prob, &[0.0], i * BLOCK, |u, p, _| {
                    let rarer = if p > 0.5 { 1.0 - p } else { p };
                    if (u >= 1.0 - rarer) != (p > 0.5) {
                        1.0
                    } else {
                        0.0
                    }
                });
                for (slot, &x) in block.iter_mut().zip(&*u) {
                    *slot = i32::from(x != 0.0);
                }
                safe
            },
        );
        if !safe {
            return Err(Error::Unsupported("A uniform is too close to 1.".into()));
        }
    }
    Ok(())
}

/// The whole part of an `x` from 0 to 2^32. A cast would check the range, and not be vector code.
#[inline(always)]
fn whole_part(x: f64) -> u32 {
    (x.floor() + (1u64 << 52) as f64).to_bits() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_takes_a_rate() {
        let (mut from, mut values) = (Mrg32k3a::new([12345; 6]).unwrap(), [0.0; 2]);
        Family::Exponential
            .fill(&mut from, &mut values, &[3.0, 0.3], &[0.0])
            .unwrap();
        // rexp(2, c(3, 0.3)) in R on x86-64, from the same state.
        assert_eq!(values, [0.46746111249750255, 3.2241914738237445]);
    }

    #[test]
    fn a_rate_without_a_full_inverse_is_not_regular() {
        let is_regular = |rate| Family::Exponential.is_regular(&[rate], &[0.0]);
        assert!(is_regular(1e-300) && is_regular(1e300));
        assert!(!is_regular(1e-310) && !is_regular(f64::MAX) && !is_regular(0.0));
    }
}
