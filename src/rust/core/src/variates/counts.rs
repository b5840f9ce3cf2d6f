//! The Poisson, binomial, geometric and negative binomial distributions.
//!
//! A count is the least whose probability, by the host's own distribution function, reaches the
//! uniform. [`Family::estimate`] finds all those that are too far from a tie for that to matter.

use super::continuous::recycle;
use super::elementary::{exp, ln, ln_1p, reduce_complement};
use super::level::Tails;
use super::{normal, shaped};
use crate::backports::select_unpredictable as select;
use crate::simd::vectorize;

/// A distribution of counts with parameters a and b. They are those of R's `stats`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Mean a. b is not used.
    Poisson,
    /// Size a and probability b.
    Binomial,
    /// Probability a. b is not used.
    Geometric,
    /// Size a and probability b.
    NegativeBinomial,
    /// Size a and mean b.
    NegativeBinomialByMean,
}

/// A uniform this close to a cumulative probability may be a tie. Sums err by less than 1e-12.
const TIE: f64 = 1e-10;
/// Probabilities are summed from 0 if most counts are below this.
const SHORT: f64 = 200.0;
const LANES: usize = 32;
type Lanes = [f64; LANES];

impl Family {
    /// Whether `stats` takes these parameters, and doubles can hold the counts.
    #[inline(always)]
    pub fn is_valid(self, a: f64, b: f64) -> bool {
        let is_size = |x: f64| (x >= 0.0) & (x < f64::INFINITY);
        let fits = || {
            let (mean, excess) = self.mean_and_excess(a, b);
            mean.max(excess) <= 1e300
        };
        match self {
            Self::Poisson => is_size(a),
            Self::Binomial => is_size(a) & (a == a.trunc()) & (b >= 0.0) & (b <= 1.0),
            Self::Geometric => (a > 0.0) & (a <= 1.0),
            Self::NegativeBinomial => (a > 0.0) & (b > 0.0) & (b <= 1.0) & fits(),
            Self::NegativeBinomialByMean => (a > 0.0) & is_size(b) & fits(),
        }
    }

    /// The mean, and by how much the variance over the mean exceeds 1. All the moments follow from them.
    #[inline(always)]
    fn mean_and_excess(self, a: f64, b: f64) -> (f64, f64) {
        match self {
            Self::Poisson => (a, 0.0),
            Self::Binomial => (a * b, -b),
            Self::Geometric => ((1.0 - a) / a, (1.0 - a) / a),
            Self::NegativeBinomial => (select(b == 1.0, 0.0, a * (1.0 - b) / b), (1.0 - b) / b),
            Self::NegativeBinomialByMean => (b, b / a),
        }
    }

    /// As [`super::discrete::Discrete::moments`].
    pub fn moments(self, a: f64, b: f64) -> [f64; 3] {
        let (mean, excess) = self.mean_and_excess(a, b);
        [mean, mean * (1.0 + excess), 1.0 + 2.0 * excess]
    }

    /// P(X <= k), for valid parameters and a host that has no distribution function of its own for them.
    pub fn cdf(self, k: f64, a: f64, b: f64) -> f64 {
        libm::exp(self.tails(k, a, b).lower)
    }

    /// The tails at the count `k`, for valid parameters.
    pub(super) fn tails(self, k: f64, a: f64, b: f64) -> Tails {
        let (mean, excess) = self.mean_and_excess(a, b);
        match self {
            _ if k < 0.0 => Tails::NONE,
            _ if k == f64::INFINITY || mean == 0.0 => Tails::ALL,
            Self::Binomial if k >= a => Tails::ALL,
            Self::Binomial => shaped::beta_tails(k + 1.0, a - k, b / (1.0 - b)).mirrored(),
            _ if excess < 1e-200 => shaped::beta_tails(k + 1.0, f64::INFINITY, mean).mirrored(),
            _ => shaped::beta_tails(k + 1.0, mean / excess, excess).mirrored(),
        }
    }

    /// The count for each of `uniforms`, or NaN near a tie, for invalid parameters, and where there is no
    /// quick way. `a` and `b` are recycled as if `offset` values came before these.
    ///
    /// # Panics
    /// If `a` or `b` is empty.
    pub fn estimate(
        self,
        uniforms: &[f64],
        counts: &mut [f64],
        [a, b]: [&[f64]; 2],
        offset: usize,
    ) {
        counts.copy_from_slice(uniforms);
        macro_rules! apply {
            ($formula:expr) => {{
                vectorize(
                    #[inline(always)]
                    || {
                        super::each(
                            counts,
                            a,
                            b,
                            offset,
                            #[inline(always)]
                            $formula,
                        )
                    },
                );
            }};
        }
        match (self, a) {
            (Self::Geometric, &[prob]) => {
                let rate = -ln(reduce_complement(prob));
                apply!(|u, prob, _| geometric(u, prob, rate))
            }
            (Self::Geometric, _) => {
                apply!(|u, prob, _| geometric(u, prob, -ln(reduce_complement(prob))))
            }
            (Self::Binomial, &[1.0]) => apply!(|u, _, prob| bernoulli(u, prob)),
            _ => {
                for (batch, offset) in counts.chunks_mut(LANES).zip((offset..).step_by(LANES)) {
                    let [mut u, mut a_lanes, mut b_lanes] = [[f64::NAN; LANES]; 3];
                    u[..batch.len()].copy_from_slice(batch);
                    recycle(&mut a_lanes[..batch.len()], a, offset);
                    recycle(&mut b_lanes[..batch.len()], b, offset);
                    let found = vectorize(
                        #[inline(always)]
                        || self.in_lanes(u, &a_lanes, &b_lanes),
                    );
                    batch.copy_from_slice(&found[..batch.len()]);
                }
            }
        }
    }

    #[inline(always)]
    fn in_lanes(self, mut u: Lanes, a: &Lanes, b: &Lanes) -> Lanes {
        let [mut mean, mut excess] = [[0.0; LANES]; 2];
        // A binomial counts whichever is rarer, its successes or its failures.
        let mirrored = |i: usize| (self == Self::Binomial) & (b[i] > 0.5);
        for i in 0..LANES {
            (mean[i], excess[i]) =
                self.mean_and_excess(a[i], select(mirrored(i), 1.0 - b[i], b[i]));
            mean[i] = select(self.is_valid(a[i], b[i]), mean[i], f64::NAN);
            u[i] = select(mirrored(i), 1.0 - u[i], u[i]);
        }
        let mut counts = by_summing(&u, &mean, &excess);
        for i in 0..LANES {
            if counts[i].is_nan() && mean[i] > 0.0 {
                counts[i] = by_expansion(u[i], mean[i], excess[i]);
            }
        }
        for i in 0..LANES {
            counts[i] = select(mirrored(i), a[i] - counts[i], counts[i]);
        }
        counts
    }
}

#[inline(always)]
fn bernoulli(u: f64, prob: f64) -> f64 {
    let gap = u - (1.0 - prob);
    let clear = (gap.abs() > TIE) & (prob >= 0.0) & (prob <= 1.0);
    select(clear, select(gap > 0.0, 1.0, 0.0), f64::NAN)
}

/// `rate` is -ln(1 - prob).
#[inline(always)]
fn geometric(u: f64, prob: f64, rate: f64) -> f64 {
    let trials = -ln(reduce_complement(u)) / rate;
    let (count, margin) = (trials.floor(), TIE + 1e-14 * trials);
    let clear =
        (trials - count > margin) & (count + 1.0 - trials > margin) & (prob > 0.0) & (prob < 1.0);
    select(prob == 1.0, 0.0, select(clear, count, f64::NAN))
}

/// Adds up the probabilities from 0, each by Panjer's (1981) recursion from the one before.
#[inline(always)]
fn by_summing(u: &Lanes, mean: &Lanes, excess: &Lanes) -> Lanes {
    let [mut term, mut left, mut ratio, mut first] = [[0.0; LANES]; 4];
    for i in 0..LANES {
        let spread = 1.0 + excess[i];
        let per_mean = select(excess[i].abs() < 1e-200, 1.0, ln_1p(excess[i]) / excess[i]);
        let short = (mean[i] + 3.0 * (mean[i] * spread).sqrt() <= SHORT) & (excess[i] <= SHORT);
        term[i] = exp(-mean[i] * per_mean);
        left[i] = select(short, u[i] - term[i], f64::NAN);
        (ratio[i], first[i]) = (excess[i] / spread, mean[i] / spread);
    }
    // `left` is what the uniform exceeds the sum by. The least size that it has tells of a tie.
    let (mut counts, mut nearest) = ([0.0; LANES], left.map(f64::abs));
    for round in 0..SHORT as u32 {
        if !left.iter().fold(false, |going, &left| going | (left > TIE)) {
            break;
        }
        let steps = [0, 1, 2, 3].map(|step| f64::from(4 * round + step));
        let inverses = steps.map(|k| 1.0 / (k + 1.0));
        for i in 0..LANES {
            for (k, inverse) in steps.into_iter().zip(inverses) {
                counts[i] += select(left[i] > 0.0, 1.0, 0.0);
                let factor = ratio[i].mul_add(k, first[i]) * inverse;
                term[i] *= select(left[i] > 0.0, factor, 0.0);
                left[i] -= term[i];
                nearest[i] = select(left[i].abs() < nearest[i], left[i].abs(), nearest[i]);
            }
        }
    }
    for i in 0..LANES {
        counts[i] = select((left[i] < 0.0) & (nearest[i] > TIE), counts[i], f64::NAN);
    }
    counts
}

/// The Cornish-Fisher expansion with Sheppard's correction, if its next term cannot change the count.
#[inline(always)]
fn by_expansion(u: f64, mean: f64, excess: f64) -> f64 {
    let variance = mean * (1.0 + excess) - 1.0 / 12.0;
    let sd = variance.sqrt();
    let skewness = (1.0 + 2.0 * excess) * (variance + 1.0 / 12.0) / (variance * sd);
    let kurtosis = (1.0 + 6.0 * excess * (1.0 + excess)) / variance;
    let z = normal::quantile(u);
    let square = z * z;
    let second =
        kurtosis * (square - 3.0) / 24.0 - skewness * skewness * (2.0 * square - 5.0) / 36.0;
    let place = sd * (z * (1.0 + second) + skewness * (square - 1.0) / 6.0) + 0.5;
    // Every further term is within a power of this.
    let order = (1.0 + 3.0 * excess.max(0.0)) / sd;
    // The second part covers an error in the probability, and the third one in the mean.
    let margin = sd
        * (0.1 * order * order * order * (1.0 + square * square) + 1e-12 / u.min(1.0 - u))
        + 1e-14 * mean;
    let (count, fraction) = ((mean + place).floor(), (mean + place).fract());
    let clear = order * (1.0 + z.abs()) < 0.5 && fraction > margin && 1.0 - fraction > margin;
    if clear { count } else { f64::NAN }
}
