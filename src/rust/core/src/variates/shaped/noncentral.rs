//! The noncentral distributions, as sums of positive terms over [ratios](super::ratio).

use super::ratio::Ratio;
use crate::variates::level::{Level, Point, Tails, solve};
use crate::variates::special::{LN_ROOT_TAU, exp_excess, ln_normal_tail, ln_sum, stirling_error};
use libm::{exp, expm1, hypot, log, log1p};

/// Terms of a smaller weight are left out, so tails near this logarithm are not accurate.
const LEAST_WEIGHT: f64 = -2000.0;
/// The least logarithm of a tail that is.
pub(super) const LEAST_TAIL: f64 = -1500.0;
/// A term this far below its sum, in logarithms, does not count.
const NEGLIGIBLE: f64 = 42.0;

/// A sum of exponentials.
#[derive(Clone, Copy)]
struct Sum {
    largest: f64,
    scaled: f64,
}

impl Sum {
    const EMPTY: Self = Self {
        largest: f64::MIN,
        scaled: 0.0,
    };

    /// Adds e^term, and tells whether that counted.
    fn add(&mut self, term: f64) -> bool {
        if term > self.largest {
            self.scaled *= exp(self.largest - term);
            self.largest = term;
        }
        self.scaled += exp(term - self.largest);
        term > self.largest - NEGLIGIBLE
    }

    fn ln(self) -> f64 {
        self.largest + log(self.scaled)
    }
}

/// A ratio whose first shape is `a` plus a Poisson count of mean `lambda`. w is centred on their sum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mixture {
    pub a: f64,
    pub b: f64,
    pub lambda: f64,
}

impl Mixture {
    /// The logarithm of the Poisson probability of j, which is `lambda + offset`.
    fn ln_weight(self, j: f64, offset: f64) -> f64 {
        if j == 0.0 {
            return -self.lambda;
        }
        let ln_ratio = if offset.abs() < j {
            log1p(-offset / j)
        } else {
            log(self.lambda / j)
        };
        -j * exp_excess(ln_ratio) - 0.5 * log(j) - LN_ROOT_TAU - stirling_error(j)
    }

    /// The logarithms of the lower tail, the upper tail and the density, over counts `unit` apart.
    ///
    /// The terms are a smooth function of a large count. Every few of them then give the same sum, as
    /// in the trapezoidal rule, unless those near 0 matter.
    fn sums(self, w: f64, unit: f64) -> [f64; 3] {
        let stride = self.lambda.sqrt() / 3.0;
        let sparse =
            (stride > 3.0).then(|| self.sums_from(w, self.lambda, stride, self.lambda / 4.0));
        let dense = || self.sums_from(w, self.lambda.floor(), unit, f64::NEG_INFINITY);
        sparse
            .flatten()
            .or_else(dense)
            .expect("no count is below minus infinity")
    }

    /// Walks both ways from `start`. `None` if counts below `least` matter.
    fn sums_from(self, w: f64, start: f64, step: f64, least: f64) -> Option<[f64; 3]> {
        let mut sums = [Sum::EMPTY; 3];
        for (first, direction) in [(0, 1.0), (1, -1.0)] {
            for distance in (first..).map(|k| direction * step * f64::from(k)) {
                let (j, offset) = (start + distance, (start - self.lambda) + distance);
                if j < least {
                    return None;
                }
                let weight = self.ln_weight(j, offset) + log(step);
                if j < 0.0 || weight < LEAST_WEIGHT {
                    break;
                }
                let (shape, centre) = ((self.a + j).max(super::ratio::TINY), self.a + self.lambda);
                let shift = if offset.abs() < centre / 2.0 {
                    log1p(offset / centre)
                } else {
                    log(shape / centre)
                };
                let point = Ratio::new(shape, self.b).at(w - shift);
                let counted = sums[0].add(weight + point.tails.lower)
                    | sums[1].add(weight + point.tails.upper);
                sums[2].add(weight + point.ln_density);
                if !counted {
                    break;
                }
            }
        }
        Some(sums.map(Sum::ln))
    }

    pub fn at(self, w: f64) -> Point {
        if self.lambda == 0.0 || w.is_infinite() {
            return Ratio::new(self.a, self.b).at(w);
        }
        let [lower, upper, ln_density] = self.sums(w, 1.0);
        Point {
            tails: Tails::of_both(lower, upper),
            ln_density,
        }
    }

    /// By Patnaik's (1949) central ratio with the same two moments.
    fn guess(self, level: Level) -> f64 {
        let mean = self.a + self.lambda;
        Ratio::new(mean / (1.0 + self.lambda / mean), self.b)
            .guess(level)
            .clamp(-30.0, 30.0)
    }

    pub fn quantile(self, level: Level, near: Option<f64>) -> f64 {
        if self.lambda == 0.0 {
            return Ratio::new(self.a, self.b).quantile(level, near);
        }
        solve(level, near.unwrap_or_else(|| self.guess(level)), |w| {
            self.at(w)
        })
    }
}

/// Student's t with a positive `ncp`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Student {
    pub df: f64,
    pub ncp: f64,
}

impl Student {
    /// That of the squares of the positive values, whose counts are halves.
    fn mixture(self) -> Mixture {
        Mixture {
            a: 0.5,
            b: self.df / 2.0,
            lambda: (self.ncp * self.ncp / 2.0).min(1e300),
        }
    }

    /// At the positive value whose logarithm is y.
    fn above(self, y: f64) -> Point {
        let [lower, upper, density] = self
            .mixture()
            .sums(2.0 * (y - log(hypot(1.0, self.ncp))), 0.5);
        Point {
            tails: Tails::of_both(ln_sum(ln_normal_tail(self.ncp), lower), upper),
            ln_density: density + std::f64::consts::LN_2,
        }
    }

    /// The same for -T. The mixture's terms would cancel here, so this is the trapezoidal rule over v,
    /// the logarithm of the chi-squared divisor.
    fn below(self, y: f64) -> Point {
        let a = (self.df / 2.0).min(1e18);
        let (divisor, step) = (Ratio::new(a, f64::INFINITY), 0.2 / (1.0 + a).sqrt());
        // About where the terms are largest.
        let (size, slope) = (exp(y.min(300.0)), self.ncp / (4.0 * a));
        let inverse = size * slope + hypot(hypot(size * slope, 1.0), size / (2.0 * a).sqrt());
        let start = -2.0 * (log(inverse) + (y - 300.0).max(0.0));
        let (mut tail, mut density) = (Sum::EMPTY, Sum::EMPTY);
        for (first, direction) in [(0, 1.0), (1, -1.0)] {
            for v in (first..20_000).map(|k| start + direction * step * f64::from(k)) {
                let (weight, ln_reach) = (divisor.ln_density(v) + log(step), y + v / 2.0);
                let z = exp(ln_reach) + self.ncp;
                density.add(weight - z * z / 2.0 - LN_ROOT_TAU + ln_reach);
                // Far to the left, the remaining terms are a geometric series.
                let last = direction < 0.0 && v.max(ln_reach) < -NEGLIGIBLE;
                let rest = if last { -log(-expm1(-a * step)) } else { 0.0 };
                if !tail.add(weight + ln_normal_tail(z) + rest) || last || tail.largest < -1e9 {
                    break;
                }
            }
        }
        Point {
            tails: Tails::of_upper(tail.ln()),
            ln_density: density.ln(),
        }
    }

    pub fn tails(self, t: f64) -> Tails {
        match t {
            0.0 => Tails::of_normal(-self.ncp),
            _ if t.is_infinite() => Tails::NONE.mirrored_if(t > 0.0),
            0.0.. => self.above(log(t)).tails,
            _ => self.below(log(-t)).tails.mirrored(),
        }
    }

    pub fn quantile(self, level: Level, near: Option<f64>) -> f64 {
        let guess =
            log(near.unwrap_or_else(|| level.normal() + self.ncp).abs()).clamp(-40.0, 700.0);
        if level.tails.reach(self.tails(0.0)) {
            exp(solve(level, guess, |y| self.above(y)))
        } else {
            -exp(solve(level.mirrored(), guess, |y| self.below(y)))
        }
    }
}
