//! Probabilities that keep their digits in both tails, and the search for the point that has one.

use super::normal;
use super::special::{ln_complement, ln_normal_tail, normal_hazard};
use libm::{exp, log, log1p};

/// The logarithms of the probabilities up to a point and beyond it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tails {
    pub lower: f64,
    pub upper: f64,
}

impl Tails {
    /// Below the whole of a distribution.
    pub const NONE: Self = Self {
        lower: f64::NEG_INFINITY,
        upper: 0.0,
    };
    pub const ALL: Self = Self::NONE.mirrored();

    pub fn of_lower(lower: f64) -> Self {
        Self {
            lower,
            upper: ln_complement(lower),
        }
    }

    pub fn of_upper(upper: f64) -> Self {
        Self::of_lower(upper).mirrored()
    }

    /// From two estimates, of which the smaller has the more digits.
    pub fn of_both(lower: f64, upper: f64) -> Self {
        if lower < upper {
            Self::of_lower(lower)
        } else {
            Self::of_upper(upper)
        }
    }

    pub fn of_normal(z: f64) -> Self {
        Self::of_upper(ln_normal_tail(z.abs())).mirrored_if(z < 0.0)
    }

    pub const fn mirrored(self) -> Self {
        Self {
            lower: self.upper,
            upper: self.lower,
        }
    }

    pub fn mirrored_if(self, mirror: bool) -> Self {
        if mirror { self.mirrored() } else { self }
    }

    /// Whether these are the tails of a point at least as high as that of `other`.
    pub fn reach(self, other: Self) -> bool {
        if other.lower < other.upper {
            self.lower >= other.lower
        } else {
            self.upper <= other.upper
        }
    }
}

/// The probability at which a quantile is wanted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    pub tails: Tails,
    /// The smaller tail itself. It is exact for a uniform, and may underflow otherwise.
    pub area: f64,
}

impl From<Tails> for Level {
    fn from(tails: Tails) -> Self {
        Self {
            tails,
            area: exp(tails.lower.min(tails.upper)),
        }
    }
}

impl Level {
    /// `area` is at most a half.
    pub fn new(area: f64, upper: bool) -> Self {
        let tails = Tails {
            lower: log(area),
            upper: log1p(-area),
        };
        Self {
            tails: tails.mirrored_if(upper),
            area,
        }
    }

    pub fn of_uniform(u: f64) -> Self {
        Self::new(u.min(1.0 - u), u > 0.5)
    }

    pub fn is_upper(self) -> bool {
        self.tails.upper < self.tails.lower
    }

    /// The logarithm of the smaller tail.
    pub fn ln_area(self) -> f64 {
        self.tails.lower.min(self.tails.upper)
    }

    pub fn mirrored(self) -> Self {
        Self {
            tails: self.tails.mirrored(),
            ..self
        }
    }

    /// The level of the absolute value, for a symmetric distribution.
    pub fn folded(self) -> Self {
        match self.area {
            0.25.. => Self::new(1.0 - 2.0 * self.area.min(0.5), false),
            1e-300.. => Self::new(2.0 * self.area, true),
            _ => Tails::of_upper(self.ln_area() + std::f64::consts::LN_2).into(),
        }
    }

    /// The quantile of the standard normal.
    pub fn normal(self) -> f64 {
        let size = if self.area > 1e-300 {
            -normal::quantile(self.area)
        } else {
            let step = |z: f64, _| z + (ln_normal_tail(z) - self.ln_area()) / normal_hazard(z);
            let start = (-2.0 * self.ln_area()).sqrt();
            if start < 1e150 {
                (0..4).fold(start, step)
            } else {
                start
            }
        };
        if self.is_upper() { size } else { -size }
    }
}

/// A distribution at one point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub tails: Tails,
    pub ln_density: f64,
}

/// The logarithms that [`solve`] returns lie within this of 0. No double has one so large.
pub(super) const REACH: f64 = 3000.0;

/// The logarithm at which a distribution reaches `level`: Newton's method on the logarithm of the
/// smaller tail, with bisection where that stalls.
pub(super) fn solve(level: Level, guess: f64, at: impl Fn(f64) -> Point) -> f64 {
    let (upper, sign) = if level.is_upper() {
        (true, -1.0)
    } else {
        (false, 1.0)
    };
    if level.ln_area() == f64::NEG_INFINITY {
        return -sign * REACH;
    }
    let target = level.tails.mirrored_if(upper);
    let (mut low, mut high) = (-REACH, REACH);
    let mut w = if guess.is_nan() {
        0.0
    } else {
        guess.clamp(low, high)
    };
    let mut steps = [f64::INFINITY; 2];
    for _ in 0..200 {
        let point = at(w);
        let tails = point.tails.mirrored_if(upper);
        let excess = sign * (tails.lower - target.lower);
        *(if excess > 0.0 { &mut high } else { &mut low }) = w;
        // At the end the larger tail has the more digits, since its logarithm is small.
        let step = if excess.abs() < 1e-6 && level.area > 1e-290 {
            sign * (tails.upper - target.upper) * exp(tails.upper - point.ln_density)
        } else {
            -excess * exp(tails.lower - point.ln_density)
        };
        if step.abs() < 1e-16 || (excess.abs() < 1e-8 && step.abs() < 1e-7) {
            return w + step;
        }
        if high - low <= 2.0 * f64::EPSILON * w.abs().max(1.0) {
            break;
        }
        let newton = (w + step).clamp(-REACH, REACH);
        let gains = (low..=high).contains(&newton) && step.abs() < steps[0] / 2.0;
        // Each bisection goes at most a few times as far as the search has come.
        let stride = 1.0 + 2.0 * w.abs();
        let next = if gains {
            newton
        } else {
            (low / 2.0 + high / 2.0).clamp(w - stride, w + stride)
        };
        steps = [steps[1], (next - w).abs()];
        w = next;
    }
    w
}
