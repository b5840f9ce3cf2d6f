//! Distributions whose quantile is a closed form of the normal's or the exponential's.

use super::elementary::{exp, in_two_passes, ln, reduce, reduce_complement, root};
use super::level::{Level, Tails};
use super::normal;
use super::special::ln_sum;
use crate::backports::select_unpredictable as select;
use crate::simd::vectorize;

/// A distribution with parameters a and b. They are those of R's `stats`, as are the rules for
/// which values are invalid and which degenerate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Continuous {
    /// From a to b.
    Uniform,
    /// Mean a and standard deviation b.
    Normal,
    /// The exponential of that normal.
    LogNormal,
    /// Rate a. b is not used.
    Exponential,
    /// Shape a and scale b.
    Weibull,
    /// Location a and scale b.
    Logistic,
}

/// Applies `formula(value, a, b)` to each value, with the parameters recycled from `offset` on.
#[inline(always)]
pub(crate) fn each(
    values: &mut [f64],
    a: &[f64],
    b: &[f64],
    offset: usize,
    formula: impl Fn(f64, f64, f64) -> f64,
) -> bool {
    const BATCH: usize = 128;
    if let (&[a], &[b]) = (a, b) {
        for value in values.iter_mut() {
            *value = formula(*value, a, b);
        }
        return values.first().is_none_or(|value| !value.is_nan());
    }
    let (mut a_batch, mut b_batch, mut valid) = ([0.0; BATCH], [0.0; BATCH], true);
    for (i, values) in values.chunks_mut(BATCH).enumerate() {
        for (batch, all) in [(&mut a_batch, a), (&mut b_batch, b)] {
            recycle(&mut batch[..values.len()], all, offset + i * BATCH);
        }
        for ((value, &a), &b) in values.iter_mut().zip(&a_batch).zip(&b_batch) {
            *value = formula(*value, a, b);
            valid &= !value.is_nan();
        }
    }
    valid
}

/// Fills `batch` with `all` over and over, as if `offset` values came before it.
#[inline(always)]
pub(super) fn recycle(batch: &mut [f64], all: &[f64], offset: usize) {
    let rest = &all[offset % all.len()..];
    if let &[only] = all {
        batch.fill(only);
    } else if let Some(run) = rest.get(..batch.len()) {
        batch.copy_from_slice(run);
    } else {
        wrap_around(batch, rest, all);
    }
}

/// Fills `batch` with `rest`, which must be shorter, and then with `all` over and over.
///
/// It only copies memory, so all callers and paths can share it.
#[inline(never)]
fn wrap_around(batch: &mut [f64], rest: &[f64], all: &[f64]) {
    let (front, back) = batch.split_at_mut(rest.len());
    front.copy_from_slice(rest);
    let mut done = all.len().min(back.len());
    back[..done].copy_from_slice(&all[..done]);
    while done < back.len() {
        let more = done.min(back.len() - done);
        back.copy_within(..more, done);
        done += more;
    }
}

#[inline(always)]
fn or_nan(valid: bool, value: f64) -> f64 {
    select(valid, value, f64::NAN)
}

#[inline(always)]
pub(super) fn locate(z: f64, location: f64, scale: f64) -> f64 {
    let value = select(
        (scale == 0.0) | location.is_infinite(),
        location,
        location + scale * z,
    );
    or_nan(
        !location.is_nan() & (scale >= 0.0) & (scale < f64::INFINITY),
        value,
    )
}

#[inline(always)]
fn exponential(standard: f64, rate: f64) -> f64 {
    let scale = 1.0 / rate;
    let value = select(scale == 0.0, 0.0, scale * standard);
    or_nan((scale >= 0.0) & (scale < f64::INFINITY), value)
}

#[inline(always)]
fn weibull(standard: f64, shape: f64, scale: f64) -> f64 {
    let value = scale * root(standard, shape);
    let valid = (shape > 0.0) & (scale > 0.0) & shape.is_finite() & scale.is_finite();
    select(scale == 0.0, 0.0, or_nan(valid, value))
}

impl Continuous {
    /// What [`Self::invert`] makes of one uniform. The usual families spare its loops.
    #[inline]
    pub fn invert_one(self, u: f64, a: f64, b: f64) -> f64 {
        match self {
            Self::Normal => vectorize(
                #[inline(always)]
                || locate(normal::quantile(u), a, b),
            ),
            Self::Exponential => vectorize(
                #[inline(always)]
                || exponential(0.0 - ln(reduce_complement(u)), a),
            ),
            _ => {
                let mut value = [u];
                self.invert(&mut value, &[a], &[b], 0);
                value[0]
            }
        }
    }

    /// The tails at `x`, for valid parameters. A constant counts as below itself if `closed`.
    pub(super) fn tails(self, x: f64, closed: bool, a: f64, b: f64) -> Tails {
        let mut ends = [1e-9, 1.0 - 1e-9];
        self.invert(&mut ends, &[a], &[b], 0);
        if ends[0] == ends[1] {
            return Tails::NONE.mirrored_if(ends[0] < x || (closed && ends[0] == x));
        }
        let (log, positive) = (libm::log, x.max(0.0));
        match self {
            Self::Uniform => {
                let x = x.clamp(a, b);
                Tails::of_both(log((x - a) / (b - a)), log((b - x) / (b - a)))
            }
            Self::Normal => Tails::of_normal((x - a) / b),
            Self::LogNormal => Tails::of_normal((log(positive) - a) / b),
            Self::Exponential => Tails::of_upper(-a * positive),
            Self::Weibull => match a * log(positive / b) {
                // The hazard itself may underflow.
                ln_hazard @ ..-40.0 => Tails::of_lower(ln_hazard),
                _ => Tails::of_upper(-libm::pow(positive / b, a)),
            },
            Self::Logistic => {
                let z = (x - a) / b.abs();
                Tails {
                    lower: -ln_sum(0.0, -z),
                    upper: -ln_sum(0.0, z),
                }
            }
        }
    }

    /// The quantile at a level that may be too far out for a uniform.
    pub(super) fn quantile(self, level: Level, a: f64, b: f64) -> f64 {
        let Tails { lower, upper } = level.tails;
        match self {
            Self::Uniform if level.is_upper() => b - (b - a) * level.area,
            Self::Uniform => a + (b - a) * level.area,
            Self::Normal => locate(level.normal(), a, b),
            Self::LogNormal => exp(locate(level.normal(), a, b)),
            Self::Exponential => exponential(-upper, a),
            Self::Weibull if lower < -40.0 => b * exp(lower / a),
            Self::Weibull => weibull(-upper, a, b),
            Self::Logistic => locate(lower - upper, a, b.abs()),
        }
    }

    /// Replaces uniforms by their quantiles, and returns false if a parameter was invalid, which
    /// gives NaN. `a` and `b` are recycled as if `offset` values came before these.
    ///
    /// # Panics
    /// If `a` or `b` is empty.
    pub fn invert(self, values: &mut [f64], a: &[f64], b: &[f64], offset: usize) -> bool {
        macro_rules! apply {
            ($formula:expr) => {
                vectorize(
                    #[inline(always)]
                    || {
                        each(
                            values,
                            a,
                            b,
                            offset,
                            #[inline(always)]
                            $formula,
                        )
                    },
                )
            };
        }
        match self {
            Self::Normal | Self::LogNormal => normal::invert(values),
            Self::Exponential | Self::Weibull => vectorize(
                #[inline(always)]
                || {
                    in_two_passes(
                        values,
                        #[inline(always)]
                        |u| reduce_complement(u),
                        #[inline(always)]
                        |v| 0.0 - ln(v),
                    )
                },
            ),
            Self::Uniform | Self::Logistic => {}
        }
        match self {
            Self::Uniform => apply!(|u, a: f64, b: f64| {
                or_nan(a.is_finite() & b.is_finite() & (a <= b), a + (b - a) * u)
            }),
            Self::Normal if (a, b) == (&[0.0], &[1.0]) => true,
            Self::Normal => apply!(|z, mean, sd| locate(z, mean, sd)),
            Self::LogNormal => apply!(|z, mean, sd| exp(locate(z, mean, sd))),
            Self::Exponential if a == [1.0] => true,
            Self::Exponential => apply!(|x, rate, _| exponential(x, rate)),
            Self::Weibull => apply!(|x, shape, scale| weibull(x, shape, scale)),
            // R accepts a negative scale, which gives the same distribution.
            Self::Logistic => apply!(|u, a, b: f64| locate(ln(reduce(u / (1.0 - u))), a, b.abs())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::recycle;

    #[test]
    fn recycling_goes_on_from_any_offset() {
        for length in 1..12 {
            let all: Vec<_> = (0..length).map(|i| i as f64).collect();
            for (offset, size) in (0..24).flat_map(|offset| (0..70).map(move |size| (offset, size)))
            {
                let mut batch = vec![f64::NAN; size];
                recycle(&mut batch, &all, offset);
                let expected: Vec<_> = (0..size).map(|i| all[(offset + i) % length]).collect();
                assert_eq!(batch, expected);
            }
        }
    }
}
