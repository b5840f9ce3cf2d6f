//! Quantiles of many [ratios](super::ratio) at once, each with shapes of its own.
//!
//! The loops have no branches, so they become vector code. A lane that has finished stands still, so no
//! value depends on its neighbours. What is not plainly within the tolerance is left as NaN.

use super::ratio::paulson;
use crate::backports::select_unpredictable as select;
use crate::variates::elementary::{exp, ln, ln_1p, polynomial, reduce};
use crate::variates::normal;
use crate::variates::special::{LN_ROOT_TAU, STIRLING};

pub(super) const LANES: usize = 32;
pub(super) type Lanes = [f64; LANES];

/// Stands for an infinite shape.
const LARGEST: f64 = 1e30;

#[inline(always)]
pub(super) fn lanes(each: impl Fn(usize) -> f64) -> Lanes {
    let mut values = [0.0; LANES];
    for (i, value) in values.iter_mut().enumerate() {
        *value = each(i);
    }
    values
}

macro_rules! map {
    (|$i:ident| $value:expr) => {
        $crate::variates::shaped::lanes::lanes(
            #[inline(always)]
            |$i| $value,
        )
    };
}
pub(super) use map;

/// x ln x - x - ln Gamma(x).
#[inline(always)]
fn ln_peak(x: f64) -> f64 {
    let small = x < 10.0;
    let y = select(small, x + 10.0, x);
    let inverse = 1.0 / y;
    let mut series = STIRLING;
    series.reverse();
    let error = inverse * polynomial(inverse * inverse, series);
    // Gamma(x + 10) / Gamma(x) over y^10, with the factors in pairs.
    let pair = x * (x + 9.0);
    let factors = [0.0, 8.0, 14.0, 18.0, 20.0].map(|k| (pair + k) * inverse * inverse);
    let product = factors[0] * factors[1] * factors[2] * factors[3] * factors[4];
    let shift = select(small, x * ln(reduce(x * inverse)) + 10.0, 0.0);
    0.5 * ln(reduce(y * select(small, product * product, 1.0))) + shift - LN_ROOT_TAU - error
}

/// The sum over k of (top)(top + x)...(top + (k - 1) x) / ((a + 1)...(a + k)), or NaN if it takes too long.
#[inline(always)]
fn series(a: &Lanes, top: &Lanes, x: &Lanes, wanted: &Lanes) -> Lanes {
    // The numerator and denominator are kept apart to spare divisions, and scaled to stay in range.
    let unit = map!(|i| 1.0 / (a[i] + 32.0));
    let (mut above, mut below) = (map!(|i| top[i] * unit[i]), map!(|i| (a[i] + 1.0) * unit[i]));
    let (mut term, mut sum, mut divisor) = (*wanted, [1.0; LANES], [1.0; LANES]);
    for _ in 0..32 {
        let mut going = false;
        for i in 0..LANES {
            let on = term[i] > 1e-17 * sum[i];
            let (mut t, mut s, mut d) = (term[i], sum[i], divisor[i]);
            for k in 0..8 {
                let k = f64::from(k);
                let factor = unit[i].mul_add(k, below[i]);
                t *= (x[i] * unit[i]).mul_add(k, above[i]);
                s = s.mul_add(factor, t);
                d *= factor;
            }
            above[i] += 8.0 * x[i] * unit[i];
            below[i] += 8.0 * unit[i];
            term[i] = select(on, t, term[i]);
            sum[i] = select(on, s, sum[i]);
            divisor[i] = select(on, d, divisor[i]);
            going |= term[i] > 1e-17 * sum[i];
        }
        if !going {
            break;
        }
    }
    map!(|i| select(term[i] > 1e-17 * sum[i], f64::NAN, sum[i] / divisor[i]))
}

/// The first guess of [`super::ratio::Ratio::guess`].
#[inline(always)]
fn guess(a: &Lanes, b: &Lanes, peak: &Lanes, lower: &Lanes, upper: &Lanes) -> Lanes {
    #[inline(always)]
    fn bound(a: f64, b: f64, peak: f64, tail: f64) -> f64 {
        (ln(reduce(tail * a)) - peak - (a + b) * ln_1p(a / b)) / a
    }
    let z = map!(|i| normal::rough_size(lower[i].min(upper[i])).copysign(lower[i] - upper[i]));
    let plain = map!(|i| 3.0 * ln(reduce(paulson(a[i], b[i], z[i]).clamp(0.0, 1e200))));
    let least = map!(|i| bound(a[i], b[i], peak[i], lower[i]));
    let most = map!(|i| -bound(b[i], a[i], peak[i], upper[i]));
    map!(|i| plain[i].max(least[i]).min(most[i]))
}

/// The w at which each ratio has the tails `lower` and `upper`, or NaN.
///
/// It stands apart so that its code, which is large, is not compiled again for each caller.
#[inline(never)]
pub(super) fn solve(a: &Lanes, b: &Lanes, lower: &Lanes, upper: &Lanes) -> Lanes {
    crate::simd::vectorize(
        #[inline(always)]
        || solve_inline(a, b, lower, upper),
    )
}

#[inline(always)]
fn solve_inline(a: &Lanes, b: &Lanes, lower: &Lanes, upper: &Lanes) -> Lanes {
    let mut open = map!(|i| {
        let shapes = (a[i] >= 0.05) & (b[i] >= 0.05) & (a[i].min(b[i]) <= 500.0);
        select(shapes & (lower[i].min(upper[i]) >= 1e-6), 1.0, 0.0)
    });
    let (a, b) = (map!(|i| a[i].min(LARGEST)), map!(|i| b[i].min(LARGEST)));
    let peaks = [
        map!(|i| ln_peak(a[i])),
        map!(|i| ln_peak(b[i]) - ln_peak(a[i] + b[i])),
    ];
    let peak = map!(|i| peaks[0][i] + peaks[1][i]);
    let first = guess(&a, &b, &peak, lower, upper);

    // The series needs an x below about a half, so the rest are mirrored.
    let sign = map!(|i| select(a[i] * exp(first[i]) > b[i], -1.0, 1.0));
    let target = map!(|i| select(sign[i] < 0.0, upper[i], lower[i]));
    let (a, b) = (
        map!(|i| select(sign[i] < 0.0, b[i], a[i])),
        map!(|i| select(sign[i] < 0.0, a[i], b[i])),
    );
    let (mut w, mut found) = (map!(|i| sign[i] * first[i]), [f64::NAN; LANES]);
    let share = map!(|i| a[i] / (a[i] + b[i]));
    for _ in 0..5 {
        let power = map!(|i| exp(w[i]));
        let change = map!(|i| share[i] * (power[i] - 1.0));
        let exponent = map!(|i| a[i] * w[i] - (a[i] + b[i]) * ln_1p(change[i]));
        let density = map!(|i| exp(peak[i] + exponent[i]));
        let top = map!(|i| a[i] * power[i] / (1.0 + change[i]));
        let x = map!(|i| top[i] / (a[i] + b[i]));
        let sum = series(&a, &top, &x, &open);
        let mut going = false;
        for i in 0..LANES {
            // The tail over the density, by which any relative error in either is multiplied.
            let mills = sum[i] / a[i];
            let r = target[i] / density[i] - mills;
            // The step reverts the tail's Taylor series, from three derivatives of the log density.
            let (d1, d2) = (a[i] - top[i], -top[i] * (1.0 - x[i]));
            let d3 = d2 * (1.0 - 2.0 * x[i]);
            let terms = [
                -(d1 * (6.0 * d1 * d1 - 7.0 * d2) + d3) / 24.0,
                (2.0 * d1 * d1 - d2) / 6.0,
                -d1 / 2.0,
                1.0,
            ];
            let size = r.abs() * (d1.abs() + (-d2).sqrt() + 0.3);
            w[i] += select(size < 0.7, r * polynomial(r, terms), 0.7 * r / size);
            let close = (open[i] > 0.0) & (size < 2e-3);
            let sound = mills * (25.0 + a[i] + peak[i].abs()) + 4.0 * w[i].abs() < 1500.0;
            found[i] = select(close & sound, sign[i] * w[i], found[i]);
            open[i] = select(close | size.is_nan(), 0.0, open[i]);
            going |= open[i] > 0.0;
        }
        if !going {
            break;
        }
    }
    found
}
