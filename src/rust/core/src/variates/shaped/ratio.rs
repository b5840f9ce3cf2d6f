//! The logarithm w of (X / a) / (Y / b), for independent gamma variates X and Y of shapes a and b.
//!
//! Gamma, beta, t and F variates are all functions of it. Its density is log-concave with the mode at
//! 0, and an absolute error in w is a relative one in the variate. The beta variate X / (X + Y) is x.

use crate::variates::level::{Level, Point, REACH, Tails, solve};
use crate::variates::special::{LN_ROOT_TAU, exp_excess, ln_rising, ln_sum, stirling_error};
use libm::{exp, expm1, log, log1p};

/// A larger shape changes no digit of w, so this one stands for infinity.
pub(super) const HUGE: f64 = 1e100;
/// With a smaller shape, w is out of reach for every uniform.
pub(super) const TINY: f64 = 1e-150;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ratio {
    a: f64,
    b: f64,
    /// The logarithm of the density at 0.
    peak: f64,
}

/// ln(q + p e^w), where p + q = 1 and `growth` is e^w - 1.
fn ln_blend(p: f64, q: f64, w: f64, growth: f64) -> f64 {
    let change = p * growth;
    if (-0.5..1e300).contains(&change) {
        log1p(change)
    } else {
        ln_sum(log(q), log(p) + w)
    }
}

/// e^(w / 3) at the normal quantile z by Paulson (1942). It may be negative or infinite.
#[inline(always)]
pub(super) fn paulson(a: f64, b: f64, z: f64) -> f64 {
    let (va, vb) = (1.0 / (9.0 * a), 1.0 / (9.0 * b));
    let (ma, mb) = ((1.0 - va).max(0.05), (1.0 - vb).max(0.05));
    let root = (ma * ma * vb + mb * mb * va - z * z * va * vb)
        .max(0.0)
        .sqrt();
    // Of two forms of the same root, the one that does not cancel.
    let (middle, spread) = (ma * mb, z.abs() * root);
    let below = (ma * ma - z * z * va) / (middle + spread);
    let above = (middle + spread) / (mb * mb - z * z * vb).max(0.0);
    if z < 0.0 { below } else { above }
}

impl Ratio {
    /// The shapes must not be negative, and one must be positive.
    pub fn new(a: f64, b: f64) -> Self {
        // Of two vanishing shapes only the quotient counts.
        let gain = (1e-100 / a.max(b)).max(1.0);
        let (a, b) = ((a * gain).clamp(TINY, HUGE), (b * gain).clamp(TINY, HUGE));
        let errors = stirling_error(a + b) - stirling_error(a) - stirling_error(b);
        let peak = 0.5 * log(a * (b / (a + b))) - LN_ROOT_TAU + errors;
        Self { a, b, peak }
    }

    /// The distribution of -w.
    fn mirrored(self) -> Self {
        Self {
            a: self.b,
            b: self.a,
            ..self
        }
    }

    /// The mean of x, and of 1 - x.
    fn shares(self) -> (f64, f64) {
        (self.a / (self.a + self.b), self.b / (self.a + self.b))
    }

    /// About the inverse of the variance of w.
    fn precision(self) -> f64 {
        self.a * self.shares().1
    }

    /// The logarithms of x and 1 - x over their means, and that of the density. `growths` are e^w - 1 and
    /// e^-w - 1.
    fn locate(self, w: f64, growths: [f64; 2]) -> [f64; 3] {
        let (p, q) = self.shares();
        let (s, t) = (
            -ln_blend(q, p, -w, growths[1]),
            -ln_blend(p, q, w, growths[0]),
        );
        [
            s,
            t,
            self.peak - self.a * exp_excess(s) - self.b * exp_excess(t),
        ]
    }

    pub fn ln_density(self, w: f64) -> f64 {
        self.locate(w, [expm1(w), expm1(-w)])[2]
    }

    pub fn at(self, w: f64) -> Point {
        let growths = [expm1(w), expm1(-w)];
        let [s, t, ln_density] = self.locate(w, growths);
        let (p, q) = self.shares();
        let (x, y) = (p * exp(s), q * exp(t));
        let tails = if w.is_infinite() {
            Tails::NONE.mirrored_if(w > 0.0)
        } else if self.a < 1.0 && x <= 0.5 && self.b * x <= 1.5 {
            Tails::of_lower(self.by_series(x, s))
        } else if self.b < 1.0 && y <= 0.5 + f64::EPSILON && self.a * y <= 1.5 {
            Tails::of_upper(self.mirrored().by_series(y, t))
        } else if w * w + 4.0 / self.precision() < 1e-5 {
            Tails::of_normal(self.normal_score(w))
        } else if w <= 0.0 {
            Tails::of_lower(ln_density - log(self.fraction(growths[0], x, y)))
        } else {
            Tails::of_upper(ln_density - log(self.mirrored().fraction(growths[1], y, x)))
        };
        Point { tails, ln_density }
    }

    /// ln(1 + a S), where S is the sum of (1 - b)_k x^k / (k! (a + k)) from k = 1.
    fn ln_series(self, x: f64) -> f64 {
        let (mut term, mut sum) = (1.0, 0.0);
        for k in (1..100).map(f64::from) {
            term *= (k - self.b) * x / k;
            sum += term / (self.a + k);
            if term.abs() < 1e-17 {
                break;
            }
        }
        log1p(self.a * sum)
    }

    /// The lower tail for a small `a`. All its parts shrink with `a`, so the upper tail keeps its digits.
    fn by_series(self, x: f64, s: f64) -> f64 {
        let Self { a, b, .. } = self;
        a * (log(self.precision()) + s) + (ln_rising(b, a) - ln_rising(1.0, a)) + self.ln_series(x)
    }

    /// The density over the lower tail, for w up to 0, by the continued fraction of DiDonato and Morris
    /// (1992) and Lentz's method. `growth` is e^w - 1.
    fn fraction(self, growth: f64, x: f64, y: f64) -> f64 {
        let Self { a, b, .. } = self;
        let gap = 1.0 - a * y * growth;
        let mut value = a / (a + 1.0) * gap;
        let (mut c, mut d) = (value, 0.0);
        for m in (1..100_000).map(f64::from) {
            let inverse = 1.0 / (a + (2.0 * m - 1.0));
            let common = m * (b - m) * x;
            let above = (a + (m - 1.0)) * inverse * ((a + b + (m - 1.0)) * x * inverse) * common;
            let beside =
                m + common * inverse + (a + m) / (a + (2.0 * m + 1.0)) * (gap + m * (1.0 + y));
            d = 1.0 / (beside + above * d);
            c = beside + above / c;
            value *= c * d;
            if (c * d - 1.0).abs() <= f64::EPSILON {
                break;
            }
        }
        value
    }

    /// The normal quantile of the same level, from four terms of the Cornish-Fisher expansion. Where it
    /// is used, the next would change w by less than 1e-14.
    fn normal_score(self, w: f64) -> f64 {
        let cumulants = |r: f64| {
            let square = r * r;
            [
                -r / 2.0 - square / 12.0,
                r + square / 2.0 + square * r / 6.0,
                -square * (1.0 + r),
                2.0 * square * r,
                -6.0 * square * square,
            ]
        };
        let (x, y) = (cumulants(1.0 / self.a), cumulants(1.0 / self.b));
        let (mean, variance) = (x[0] - y[0], x[1] + y[1]);
        let sd = variance.sqrt();
        let g1 = (x[2] - y[2]) / variance / sd;
        let g2 = (x[3] + y[3]) / variance / variance;
        let g3 = (x[4] - y[4]) / variance / variance / sd;
        let correction = |z: f64| {
            let s = z * z;
            g1 * (s - 1.0) / 6.0 + g2 * z * (s - 3.0) / 24.0 - g1 * g1 * z * (2.0 * s - 5.0) / 36.0
                + g3 * (s * (s - 6.0) + 3.0) / 120.0
                - g1 * g2 * (s * (s - 5.0) + 2.0) / 24.0
                + g1 * g1 * g1 * (s * (12.0 * s - 53.0) + 17.0) / 324.0
        };
        let plain = (w - mean) / sd;
        (0..5).fold(plain, |z, _| plain - correction(z))
    }

    /// Each tail lies under an exponential, which bounds the quantile and is close to it far out.
    pub fn guess(self, level: Level) -> f64 {
        let bound = |Self { a, b, peak }: Self, tail: f64| {
            (tail + log(a) - peak - (a + b) * log1p(a / b)) / a
        };
        let least = bound(self, level.tails.lower);
        let most = -bound(self.mirrored(), level.tails.upper);
        let root = paulson(self.a, self.b, level.normal());
        (3.0 * log(root.max(0.0))).max(least).min(most)
    }

    /// `near` is a guess, if there is a better one than [`Self::guess`].
    pub fn quantile(self, level: Level, near: Option<f64>) -> f64 {
        if self.a.max(self.b) < 0.05 {
            let other = || self.mirrored().split_quantile(level.mirrored()).map(|w| -w);
            let middle = log(self.b / self.a);
            return self
                .split_quantile(level)
                .or_else(other)
                .unwrap_or(middle)
                .clamp(-REACH, REACH);
        }
        solve(level, near.unwrap_or_else(|| self.guess(level)), |w| {
            self.at(w)
        })
    }

    /// With two small shapes, x is near 0 with probability q and else near 1. The quantile then depends
    /// on the last digits of the level's distance from q. `None` if x is above a half.
    fn split_quantile(self, level: Level) -> Option<f64> {
        let Self { a, b, .. } = self;
        let total = a + b;
        let lost = a.min(b) - (total - a.max(b));
        let beyond = |shape: f64| level.area.mul_add(total, -shape) + level.area * lost;
        let distance = if level.is_upper() {
            -beyond(a)
        } else {
            beyond(b)
        } / b;
        let ln_share = if distance > -0.5 {
            log1p(distance)
        } else {
            level.tails.lower - log(b / total)
        };
        let target = ln_share - (ln_rising(1.0 + b, a) + a * log1p(b) - ln_rising(1.0, a));
        let excess = |ln_x: f64| ln_x + (self.ln_series(exp(ln_x)) - target) / a;
        let ln_half = -std::f64::consts::LN_2;
        if excess(ln_half) < 0.0 {
            return None;
        }
        let start = (target / a).clamp(-2.0 * REACH, ln_half);
        let step = |ln_x: f64, _| {
            (ln_x - excess(ln_x) * exp((1.0 - b) * log1p(-exp(ln_x)))).max(-2.0 * REACH)
        };
        let ln_x = (0..12).fold(start, step);
        Some(ln_x - log1p(-exp(ln_x)) - log(a / b))
    }
}
