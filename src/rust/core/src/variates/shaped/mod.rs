//! Gamma, chi-squared, beta, t, F and Cauchy variates, within 1e-12 of the true quantile.

mod lanes;
mod noncentral;
mod pieces;
mod ratio;
mod standard;

use super::continuous::{each, locate, recycle};
use super::elementary::{self, tan_pi};
use super::level::{Level, Tails};
use super::special::ln_rising;
use crate::backports::select_unpredictable as select;
use crate::simd::vectorize;
use crate::{Result, interrupt};
use lanes::{LANES, Lanes, map};
use pieces::Pieces;
use standard::{Standard, from_odds};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

/// A distribution with parameters a, b and, for all but the first two, an `ncp`. They are those of R's
/// `stats`, as are the rules for which values are invalid and which degenerate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shaped {
    /// Location a and scale b.
    Cauchy,
    /// Shape a and scale b.
    Gamma,
    /// a degrees of freedom. b is not used.
    ChiSquared,
    /// Shapes a and b.
    Beta,
    /// Student's t with a degrees of freedom. b is not used.
    Student,
    /// F with a and b degrees of freedom.
    Fisher,
}

/// Each takes 32 kB.
const KEPT_TABLES: usize = 64;

type Table = (Shaped, [f64; 3], Arc<Pieces>);

thread_local! {
    /// The latest first.
    static TABLES: RefCell<VecDeque<Table>> = const { RefCell::new(VecDeque::new()) };
}

impl Shaped {
    /// The distribution without its scale, or `None` if a parameter other than that is invalid.
    fn standard(self, [a, b, ncp]: [f64; 3]) -> Option<Standard> {
        let is_size = |x| (0.0..f64::INFINITY).contains(&x);
        match self {
            Self::Cauchy => Some(Standard::student(1.0, 0.0)),
            Self::Gamma => (a >= 0.0).then(|| Standard::gamma(a, 0.0)),
            Self::ChiSquared => {
                (is_size(a) && is_size(ncp)).then(|| Standard::gamma(a / 2.0, ncp / 2.0))
            }
            Self::Beta => {
                (a >= 0.0 && b >= 0.0 && is_size(ncp)).then(|| Standard::beta(a, b, ncp / 2.0))
            }
            Self::Student => (a > 0.0 && !ncp.is_nan()).then(|| Standard::student(a, ncp)),
            Self::Fisher => (a > 0.0 && b > 0.0 && is_size(ncp))
                .then(|| Standard::fisher(a / 2.0, b / 2.0, ncp / 2.0)),
        }
    }

    /// The shapes of the ratio behind a central distribution.
    #[inline(always)]
    fn shapes(self, a: f64, b: f64) -> [f64; 2] {
        match self {
            Self::Cauchy => [0.5, 0.5],
            Self::Gamma => [a, f64::INFINITY],
            Self::ChiSquared => [a / 2.0, f64::INFINITY],
            Self::Beta => [a, b],
            Self::Student => [0.5, a / 2.0],
            Self::Fisher => [a / 2.0, b / 2.0],
        }
    }

    /// The variate for a standard one.
    #[inline(always)]
    fn scaled(self, x: f64, a: f64, b: f64) -> f64 {
        match self {
            Self::Cauchy => locate(x, a, b),
            Self::Gamma => {
                let positive = select(b == f64::INFINITY, b, x * b);
                let zero = ((a == 0.0) | (b == 0.0)) & !a.is_nan() & !b.is_nan();
                select(zero, 0.0, select((a > 0.0) & (b > 0.0), positive, f64::NAN))
            }
            Self::ChiSquared => 2.0 * x,
            _ => x,
        }
    }

    /// The tails at `x`, for valid parameters. See [`Standard::tails`] for `closed`.
    pub(super) fn tails(self, x: f64, closed: bool, [a, b, ncp]: [f64; 3]) -> Tails {
        let ends = [1e-3, 1e3].map(|x| self.scaled(x, a, b));
        let standard = self.standard([a, b, ncp]).filter(|_| ends[0] != ends[1]);
        match (standard, self) {
            (None, _) => Standard::Fixed(ends[0], ends[0]).tails(x, closed),
            (Some(standard), Self::Cauchy) => standard.tails((x - a) / b, closed),
            (Some(standard), _) => standard.tails(x / self.scaled(1.0, a, b), closed),
        }
    }

    pub(super) fn quantile(self, level: Level, [a, b, ncp]: [f64; 3]) -> f64 {
        let standard = self.standard([a, b, ncp]);
        self.scaled(
            standard.map_or(f64::NAN, |standard| standard.quantile(level)),
            a,
            b,
        )
    }

    /// The least logarithm of a tail that is accurate.
    pub(super) fn least_tail(self, parameters: [f64; 3]) -> f64 {
        let noncentral = self
            .standard(parameters)
            .is_some_and(Standard::is_noncentral);
        if noncentral {
            noncentral::LEAST_TAIL
        } else {
            f64::MIN
        }
    }

    /// The table for these parameters, from among those that this thread has used last.
    fn table(self, key: [f64; 3]) -> Option<Arc<Pieces>> {
        TABLES.with_borrow_mut(|tables| {
            let place = tables
                .iter()
                .position(|known| (known.0, known.1) == (self, key));
            if place != Some(0) {
                let table = match place {
                    Some(place) => tables.remove(place)?,
                    None => {
                        let [a, b] = self.shapes(key[0], key[1]);
                        (
                            self,
                            key,
                            Arc::new(Pieces::new(self.standard(key)?, a.min(b))),
                        )
                    }
                };
                tables.truncate(KEPT_TABLES - 1);
                tables.push_front(table);
            }
            Some(tables[0].2.clone())
        })
    }

    /// Gets ready to draw with the parameters a, b and ncp, which are recycled.
    ///
    /// # Panics
    /// If one of them is empty.
    pub fn with(self, parameters: [&[f64]; 3]) -> Inverter<'_> {
        let key = match (self, parameters) {
            (Self::Cauchy, _) => None,
            (Self::Gamma, [&[a], ..]) => Some([a, 0.0, 0.0]),
            (_, [&[a], &[b], &[ncp]]) => Some([a, b, ncp]),
            _ => None,
        };
        let pieces = key.and_then(|key| self.table(key));
        Inverter {
            family: self,
            parameters,
            pieces,
        }
    }

    /// Standard variates of central distributions, or NaN for those that need more care.
    #[inline(always)]
    fn in_lanes(self, u: &Lanes, a: &Lanes, b: &Lanes) -> Lanes {
        let (a, b) = (
            map!(|i| self.shapes(a[i], b[i])[0]),
            map!(|i| self.shapes(a[i], b[i])[1]),
        );
        let folded = self == Self::Student;
        let lower = map!(|i| select(folded, (2.0 * u[i] - 1.0).abs(), u[i]));
        let upper = map!(|i| select(folded, 2.0 * u[i].min(1.0 - u[i]), 1.0 - u[i]));
        let w = lanes::solve(&a, &b, &lower, &upper);
        let power = map!(|i| elementary::exp(w[i] * select(folded, 0.5, 1.0)));
        match self {
            Self::Gamma | Self::ChiSquared => map!(|i| a[i] * power[i]),
            Self::Beta => map!(|i| from_odds(a[i] / b[i] * power[i])),
            Self::Student => map!(|i| power[i].copysign(u[i] - 0.5)),
            _ => power,
        }
    }
}

/// A distribution with its parameters.
///
/// Where they are single, or for the gamma its shape is, the quantiles come from a table of polynomials.
/// Otherwise each is solved for, and its last digits may differ.
pub struct Inverter<'a> {
    family: Shaped,
    parameters: [&'a [f64]; 3],
    pieces: Option<Arc<Pieces>>,
}

impl Inverter<'_> {
    /// Replaces uniforms by their quantiles, and returns false if a parameter was invalid, which gives
    /// NaN. The parameters are recycled as if `offset` values came before these.
    pub fn invert(&self, values: &mut [f64], offset: usize) -> Result<bool> {
        let [a, b, _] = self.parameters;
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
        match (&self.pieces, self.family) {
            (Some(pieces), _) => pieces.invert(values)?,
            (None, Shaped::Cauchy) => return Ok(apply!(|u, a, b| locate(tan_pi(u), a, b))),
            (None, _) => self.solve(values, offset)?,
        }
        Ok(match self.family {
            Shaped::Gamma => apply!(|x, a, b| Shaped::Gamma.scaled(x, a, b)),
            Shaped::ChiSquared => {
                apply!(|x, a, b| Shaped::ChiSquared.scaled(x, a, b)) && !has_nan(values)
            }
            _ => self.pieces.is_some() || !has_nan(values),
        })
    }

    fn solve(&self, values: &mut [f64], offset: usize) -> Result<()> {
        for (batch, offset) in values.chunks_mut(LANES).zip((offset..).step_by(LANES)) {
            let (mut u, mut parameters) = ([0.5; LANES], [[f64::NAN; LANES]; 3]);
            u[..batch.len()].copy_from_slice(batch);
            for (lanes, all) in parameters.iter_mut().zip(self.parameters) {
                recycle(&mut lanes[..batch.len()], all, offset);
            }
            let [a, b, ncp] = &parameters;
            let found = vectorize(
                #[inline(always)]
                || self.family.in_lanes(&u, a, b),
            );
            for (i, value) in batch.iter_mut().enumerate() {
                *value = found[i];
                if !value.is_finite() || ncp[i] != 0.0 {
                    if ncp[i] != 0.0 {
                        interrupt::check()?;
                    }
                    let standard = self.family.standard([a[i], b[i], ncp[i]]);
                    *value = standard.map_or(f64::NAN, |standard| {
                        standard.quantile(Level::of_uniform(u[i]))
                    });
                }
            }
        }
        Ok(())
    }
}

fn has_nan(values: &[f64]) -> bool {
    values
        .iter()
        .fold(false, |found, value| found | value.is_nan())
}

/// The quantile of the standard gamma distribution, solved for.
pub(super) fn gamma_quantile(shape: f64, u: f64) -> f64 {
    Standard::gamma(shape, 0.0).quantile(Level::of_uniform(u))
}

/// Replaces uniforms by the logarithms of their quantiles under standard gamma distributions, one for each shape.
pub(super) fn ln_gamma_quantiles(values: &mut [f64], shapes: &[f64]) {
    for (batch, shapes) in values.chunks_mut(LANES).zip(shapes.chunks(LANES)) {
        let u = map!(|i| batch
            .get(i)
            .map_or(0.5, |u| u.clamp(1e-300, 1.0 - f64::EPSILON / 2.0)));
        let a = map!(|i| shapes.get(i).copied().unwrap_or(f64::NAN));
        let found = lanes::solve(&a, &[f64::INFINITY; LANES], &u, &map!(|i| 1.0 - u[i]));
        for (i, value) in batch.iter_mut().enumerate() {
            // Near 0 the distribution function is x^a / Gamma(1 + a), to a relative error of x.
            let near_zero = || (libm::log(u[i]) + ln_rising(1.0, a[i])) / a[i];
            *value = match a[i] {
                0.0 => f64::NEG_INFINITY,
                a if found[i].is_finite() => libm::log(a) + found[i],
                ..=1.0 if near_zero() < -40.0 => near_zero(),
                a => libm::log(a) + Standard::gamma(a, 0.0).root(Level::of_uniform(u[i]), None),
            };
        }
    }
}

/// The tails at `x` of the beta distribution, from its odds x / (1 - x). An infinite `b` gives the gamma
/// distribution, and `odds` is then x.
pub(super) fn beta_tails(a: f64, b: f64, odds: f64) -> Tails {
    let unit = if b == f64::INFINITY { 1.0 } else { b };
    ratio::Ratio::new(a, b)
        .at(libm::log(odds * (unit / a)))
        .tails
}
