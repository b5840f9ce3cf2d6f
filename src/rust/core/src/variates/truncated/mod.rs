//! Any of the distributions, given that the variate lies in an interval.

mod each;
mod quick;

pub use each::EachTruncated;

use super::counts::Family;
use super::discrete::least_reaching;
use super::level::{Level, Tails};
use super::special::ln_sum;
use super::{Continuous, Shaped};
use crate::{Error, Result};
use libm::{exp, log, log1p};

/// A distribution of any family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is described with its type")]
pub enum Distribution {
    Continuous(Continuous),
    Shaped(Shaped),
    Count(Family),
}

/// Nearer than this to 0 or 1, a plain probability has too few digits.
const EDGE: f64 = 1e-3;
/// Of the tail that it lies in, an interval has at least this much. That leaves 10^7 different values.
const LEAST_SHARE: f64 = 1e-9;

fn is_plain(level: f64) -> bool {
    (EDGE..1.0 - EDGE).contains(&level)
}

/// The least and the greatest count within two limits. One that only rounding keeps from a whole number is that number:
/// for the upper limit within 1e-7, as in R's `ppois()`. A lower limit of 1e-9 is a way to say "positive", and stays so.
fn count_limits(lower: f64, upper: f64) -> [f64; 2] {
    let is_whole = lower - lower.floor() <= 1e-12 * lower;
    let least = if is_whole {
        lower.floor()
    } else {
        lower.ceil()
    };
    [least.max(0.0), (upper + 1e-7).floor()]
}

/// A distribution with valid parameters, between two limits that belong to it.
#[derive(Clone, Copy, Debug)]
pub struct Truncated {
    distribution: Distribution,
    parameters: [f64; 3],
    limits: [f64; 2],
    /// Just below the lower limit, and at the upper.
    ends: [Tails; 2],
}

impl Truncated {
    /// `None` if the limits leave nothing out. They must not be NaN.
    pub fn new(
        distribution: Distribution,
        parameters: [f64; 3],
        [lower, upper]: [f64; 2],
    ) -> Result<Option<Self>> {
        let [a, b, _] = parameters;
        let (limits, least) = match distribution {
            Distribution::Count(_) => (count_limits(lower, upper), f64::MIN),
            Distribution::Shaped(family) => ([lower, upper], family.least_tail(parameters)),
            Distribution::Continuous(_) => ([lower, upper], f64::MIN),
        };
        let ends = [(limits[0], false), (limits[1], true)].map(|(x, closed)| match distribution {
            Distribution::Continuous(family) => family.tails(x, closed, a, b),
            Distribution::Shaped(family) => family.tails(x, closed, parameters),
            Distribution::Count(family) => family.tails(if closed { x } else { x - 1.0 }, a, b),
        });
        // The interval is the difference of two tails, and must not be lost in their rounding.
        let (outer, inner) = match ends[1].lower < ends[0].upper {
            true => (ends[1].lower, ends[0].lower),
            false => (ends[0].upper, ends[1].upper),
        };
        let is_empty = outer < least || outer - inner <= LEAST_SHARE * (1.0 - outer);
        if limits[0] > limits[1] || is_empty {
            return Err(Error::Invalid(format!(
                "The distribution has no probability from `lower` = {lower:?} to `upper` = {upper:?}, or too little to compute."
            )));
        }
        let whole = ends[0].lower == f64::NEG_INFINITY && ends[1].upper == f64::NEG_INFINITY;
        Ok((!whole).then_some(Self {
            distribution,
            parameters,
            limits,
            ends,
        }))
    }

    /// Replaces uniforms by their quantiles. `whole` does that for the distribution without limits, and
    /// is given all but the far tails.
    pub fn invert(
        &self,
        values: &mut [f64],
        mut whole: impl FnMut(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        const BATCH: usize = 256;
        let level_of = self.level_of();
        let plain = |u: f64| Some(level_of(u)).filter(|&level| is_plain(level));
        for batch in values.chunks_mut(BATCH) {
            let uniforms = &mut [0.0; BATCH][..batch.len()];
            uniforms.copy_from_slice(batch);
            batch.iter_mut().for_each(|u| *u = plain(*u).unwrap_or(0.5));
            whole(batch)?;
            for (value, &u) in batch.iter_mut().zip(&*uniforms) {
                let x = if plain(u).is_some() {
                    *value
                } else {
                    self.in_tail(u)?
                };
                *value = x.clamp(self.limits[0], self.limits[1]);
            }
        }
        Ok(())
    }

    /// Gives for a uniform the probability up to its quantile, under the distribution without limits.
    fn level_of(&self) -> impl Fn(f64) -> f64 + use<> {
        let [from, to] = self.ends.map(|end| exp(end.lower));
        move |u| from + u * (to - from)
    }

    fn in_tail(&self, u: f64) -> Result<f64> {
        let u = u.clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON / 2.0);
        let ([start, end], [a, b, ncp]) = (self.ends, self.parameters);
        let blend = |start: f64, end: f64| ln_sum(log1p(-u) + start, log(u) + end);
        let level = Level::from(Tails::of_both(
            blend(start.lower, end.lower),
            blend(start.upper, end.upper),
        ));
        if ncp != 0.0 {
            crate::interrupt::check()?;
        }
        Ok(match self.distribution {
            Distribution::Continuous(family) => family.quantile(level, a, b),
            Distribution::Shaped(family) => family.quantile(level, self.parameters),
            Distribution::Count(family) => {
                // The values of a far tail lie near the limit that faces the middle.
                let nearest = family.moments(a, b)[0]
                    .round()
                    .clamp(self.limits[0], self.limits[1]);
                least_reaching(nearest, |k| Ok(family.tails(k, a, b).reach(level.tails)))?
            }
        })
    }
}
