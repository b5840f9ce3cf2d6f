//! One distribution at its standard scale, and its quantiles one at a time.

use super::noncentral::{Mixture, Student};
use super::ratio::{Ratio, TINY};
use crate::variates::level::{Level, Tails};
use libm::{exp, log, log1p};

#[derive(Clone, Copy, Debug)]
pub(super) enum Standard {
    /// The first value up to the median, and the second above it.
    Fixed(f64, f64),
    /// e^(w + shift). With `odds`, that is x / (1 - x) for the variate x.
    Positive {
        mixture: Mixture,
        shift: f64,
        odds: bool,
    },
    /// The root of e^w, with either sign.
    Symmetric(Ratio),
    /// The t with a positive ncp, or its negative.
    Leaning { student: Student, negative: bool },
}

/// The probability with these odds. It never decreases with them.
#[inline(always)]
pub(super) fn from_odds(odds: f64) -> f64 {
    1.0 / (1.0 + 1.0 / odds)
}

impl Standard {
    fn constant(value: f64) -> Self {
        Self::Fixed(value, value)
    }

    /// Of a chi-squared with these parameters, over 2.
    pub fn gamma(a: f64, lambda: f64) -> Self {
        if a + lambda == 0.0 || a == f64::INFINITY {
            return Self::constant(a);
        }
        let mixture = Mixture {
            a: a.max(TINY),
            b: f64::INFINITY,
            lambda,
        };
        Self::Positive {
            mixture,
            shift: log(mixture.a + lambda),
            odds: false,
        }
    }

    pub fn beta(a: f64, b: f64, lambda: f64) -> Self {
        match (a + lambda, b) {
            (f64::INFINITY, f64::INFINITY) => Self::constant(0.5),
            (0.0, 0.0) => Self::Fixed(0.0, 1.0),
            (f64::INFINITY, _) | (_, 0.0) => Self::constant(1.0),
            (0.0, _) | (_, f64::INFINITY) => Self::constant(0.0),
            (mean, _) => {
                let shift = if (mean / b).is_normal() {
                    log(mean / b)
                } else {
                    log(mean) - log(b)
                };
                Self::Positive {
                    mixture: Mixture { a, b, lambda },
                    shift,
                    odds: true,
                }
            }
        }
    }

    pub fn fisher(a: f64, b: f64, lambda: f64) -> Self {
        if a.min(b) == f64::INFINITY {
            return Self::constant(1.0);
        }
        // Half of the least double is 0.
        let (a, b) = (a.max(5e-324), b.max(5e-324));
        let lambda = if a == f64::INFINITY { 0.0 } else { lambda };
        Self::Positive {
            mixture: Mixture { a, b, lambda },
            shift: log1p(lambda / a),
            odds: false,
        }
    }

    pub fn student(df: f64, ncp: f64) -> Self {
        match ncp {
            0.0 => Self::Symmetric(Ratio::new(0.5, df / 2.0)),
            _ if ncp.is_infinite() => Self::constant(ncp),
            _ => Self::Leaning {
                student: Student { df, ncp: ncp.abs() },
                negative: ncp < 0.0,
            },
        }
    }

    pub fn is_noncentral(self) -> bool {
        match self {
            Self::Positive { mixture, .. } => mixture.lambda > 0.0,
            Self::Leaning { .. } => true,
            _ => false,
        }
    }

    /// What is solved for: w, or for the last two the variate itself. `near` is that of a level nearby.
    pub fn root(self, level: Level, near: Option<f64>) -> f64 {
        match self {
            Self::Fixed(low, high) => {
                if level.is_upper() {
                    high
                } else {
                    low
                }
            }
            Self::Positive { mixture, .. } => mixture.quantile(level, near),
            Self::Symmetric(ratio) => ratio.quantile(level.folded(), near),
            Self::Leaning {
                student,
                negative: false,
            } => student.quantile(level, near),
            Self::Leaning {
                student,
                negative: true,
            } => -student.quantile(level.mirrored(), near),
        }
    }

    pub fn quantile(self, level: Level) -> f64 {
        let root = self.root(level, None);
        match self {
            Self::Positive {
                shift, odds: false, ..
            } => exp(root + shift),
            Self::Positive {
                shift, odds: true, ..
            } => from_odds(exp(root + shift)),
            Self::Symmetric(_) if level.tails.lower < level.tails.upper => -exp(root / 2.0),
            Self::Symmetric(_) => exp(root / 2.0),
            Self::Fixed(..) | Self::Leaning { .. } => root,
        }
    }

    /// The tails at `x`. A value that has a probability of its own counts as lower if `closed`.
    pub fn tails(self, x: f64, closed: bool) -> Tails {
        match self {
            Self::Fixed(low, high) => {
                let below = [low, high]
                    .into_iter()
                    .filter(|&value| value < x || (closed && value == x));
                Tails::of_lower(log(below.count() as f64 / 2.0))
            }
            // With no shape of its own, it is 0 whenever the Poisson count is.
            Self::Positive { mixture, .. } if x == 0.0 && closed && mixture.a <= TINY => {
                Tails::of_lower(-mixture.lambda)
            }
            Self::Positive { .. } if x <= 0.0 => Tails::NONE,
            Self::Positive { odds: true, .. } if x >= 1.0 => Tails::ALL,
            Self::Positive {
                mixture,
                shift,
                odds,
            } => {
                mixture
                    .at(log(x) - if odds { log1p(-x) } else { 0.0 } - shift)
                    .tails
            }
            Self::Symmetric(ratio) => {
                let outside = ratio.at(2.0 * log(x.abs())).tails.upper;
                Tails::of_upper(outside - std::f64::consts::LN_2).mirrored_if(x < 0.0)
            }
            Self::Leaning { student, negative } => student
                .tails(if negative { -x } else { x })
                .mirrored_if(negative),
        }
    }
}
