//! Closed forms for the truncated distributions that models of individuals use most.
//!
//! They serve an interval only if it is far from empty and from underflow, and leave the rest to [`super::Truncated`].

use super::Distribution;
use crate::backports::select_unpredictable as select;
use crate::simd::vectorize;
use crate::variates::elementary::{exp, ln, polynomial, reduce, reduce_complement, root};
use crate::variates::{Continuous, normal};

pub const BATCH: usize = 128;

type Row = [f64; BATCH];
/// The parameters a and b, and the lower and the upper limit.
pub type Batch = [Row; 4];

macro_rules! row {
    (|$i:ident| $value:expr) => {
        vectorize(
            #[inline(always)]
            || {
                let mut row = [0.0; BATCH];
                for ($i, slot) in row.iter_mut().enumerate() {
                    *slot = $value;
                }
                row
            },
        )
    };
}

#[inline(always)]
fn is_constant(row: &Row) -> bool {
    row.iter().fold(true, |same, &x| same & (x == row[0]))
}

/// The limits on a standard scale, which is the normal's or that of the cumulative hazard. The first is NaN where the
/// closed form does not serve.
fn standard_limits(distribution: Distribution, [a, b, lower, upper]: &Batch) -> [Row; 2] {
    let Distribution::Continuous(family) = distribution else {
        return [[f64::NAN; BATCH]; 2];
    };
    let [from, to] = [lower, upper].map(|x| match family {
        Continuous::Normal => row!(|i| (x[i] - a[i]) / b[i]),
        // Most models have a limit on one side only.
        Continuous::Weibull if is_constant(x) && x[0].is_infinite() => {
            row!(|i| in_range(x[i] / b[i]))
        }
        Continuous::LogNormal => row!(|i| {
            let x = in_range(x[i]);
            select(x.is_nan(), x, (ln(reduce(x)) - a[i]) / b[i])
        }),
        Continuous::Exponential => row!(|i| x[i].max(0.0) * a[i]),
        Continuous::Weibull => row!(|i| {
            let ratio = in_range(x[i] / b[i]);
            select(ratio.is_nan(), ratio, root(ratio, 1.0 / a[i]))
        }),
        _ => [f64::NAN; BATCH],
    });
    let from = match family {
        Continuous::Normal | Continuous::LogNormal => row!(|i| {
            let is_wide = (to[i] - from[i] > 1e-6) & (b[i] > 1e-10 * a[i].abs());
            select(
                is_wide & (from[i] < 35.0) & (to[i] > -35.0),
                from[i],
                f64::NAN,
            )
        }),
        _ => row!(|i| {
            let is_wide = (to[i] - from[i] > 1e-5 * from[i]) & (to[i] > 1e-200);
            select(is_wide & (from[i] < 1e200), from[i], f64::NAN)
        }),
    };
    [from, to]
}

/// `x` as the logarithm takes it: 0 in place of a negative number, and NaN for one that is finite but too large.
#[inline(always)]
fn in_range(x: f64) -> f64 {
    select(
        (x > 1e200) & (x < f64::INFINITY),
        f64::NAN,
        select(x < 0.0, 0.0, x),
    )
}

/// For which elements [`invert`] has a closed form. Their intervals are not empty.
pub fn serves(distribution: Distribution, batch: &Batch) -> [bool; BATCH] {
    standard_limits(distribution, batch)[0].map(|from| !from.is_nan())
}

/// The quantiles of `uniforms`. One that is not finite needs more care.
pub fn invert(distribution: Distribution, batch: &Batch, uniforms: &[f64]) -> Row {
    let ([a, b, lower, upper], [from, to]) = (batch, standard_limits(distribution, batch));
    let mut u = [0.5; BATCH];
    u[..uniforms.len()].copy_from_slice(uniforms);
    let x = match distribution {
        Distribution::Continuous(Continuous::Normal) => {
            let z = normals(&from, &to, &u);
            row!(|i| a[i] + b[i] * z[i])
        }
        Distribution::Continuous(Continuous::LogNormal) => {
            let z = normals(&from, &to, &u);
            row!(|i| exp(a[i] + b[i] * z[i]))
        }
        Distribution::Continuous(Continuous::Exponential) => {
            let added = added_hazards(&from, &to, &u);
            row!(|i| lower[i].max(0.0) + added[i] / a[i])
        }
        Distribution::Continuous(Continuous::Weibull) => {
            let added = added_hazards(&from, &to, &u);
            row!(|i| b[i] * root(from[i] + added[i], a[i]))
        }
        _ => return from,
    };
    row!(|i| select(
        from[i].is_nan() | !x[i].is_finite(),
        f64::NAN,
        x[i].max(lower[i]).min(upper[i])
    ))
}

/// How far the cumulative hazard rises above `from`: a standard exponential, given that it ends by `to`.
fn added_hazards(from: &Row, to: &Row, u: &Row) -> Row {
    const SERIES: [f64; 6] = [-1.0 / 720.0, 1.0 / 120.0, -1.0 / 24.0, 1.0 / 6.0, -0.5, 1.0];
    let share = row!(|i| {
        let width = to[i] - from[i];
        // Beyond 40 the share is 1, and an exponential that underflows is slow.
        select(
            width < 1.0 / 64.0,
            width * polynomial(width, SERIES),
            1.0 - exp(-width.min(40.0)),
        )
    });
    row!(|i| 0.0 - ln(reduce_complement(u[i] * share[i])))
}

/// The probability of a standard normal above `z`, which is not negative. From 37.5 on it is taken for 0.
#[inline(always)]
fn normal_tail(z: f64) -> f64 {
    // The Chebyshev interpolant of (z + 4) e^(z^2 / 2) times the tail, in (z - 4) / (z + 4), for z up to 38.
    #[rustfmt::skip]
    const FIT: [f64; 22] = [
        2.2592824649758354e-09, 1.1935286353189915e-08, 7.206397894804019e-09, -7.594009208185775e-08,
        -1.4361571269879524e-07, 2.6598898626107206e-07, 1.0111968332067137e-06, -6.28104335436688e-07,
        -5.914620948969679e-06, 7.167537523550296e-07, 3.514283891422958e-05, -1.90844860964609e-06,
        -0.00023109455264228926, 0.00013334436734421804, 0.001630818410018451, -0.003479692374641556,
        -0.007540188963465008, 0.060396574891379125, -0.18652185795976048, 0.38713740074220454,
        -0.6078966419718911, 0.7552851304157515,
    ];
    let near = z.min(37.5);
    let (square, inverse) = (near * near, 1.0 / (near + 4.0));
    let density = exp(-0.5 * square) * near.mul_add(near, -square).mul_add(-0.5, 1.0);
    select(
        z < 37.5,
        density * inverse * polynomial((near - 4.0) * inverse, FIT),
        0.0,
    )
}

/// Standard normals between two limits. Each comes from its smaller tail, which has all its digits.
fn normals(from: &Row, to: &Row, u: &Row) -> Row {
    let [start, end] = [from, to].map(|z| match is_constant(z) {
        true => [normal_tail(z[0].abs()); BATCH],
        false => row!(|i| normal_tail(z[i].abs())),
    });
    // The size is that of the smaller tail, and the sign that of the normal.
    let tails = row!(|i| {
        let below = |z: f64, tail: f64| select(z < 0.0, tail, 1.0 - tail);
        let above = |z: f64, tail: f64| select(z < 0.0, 1.0 - tail, tail);
        let (least, most) = (below(from[i], start[i]), above(to[i], end[i]));
        let lower = least + u[i] * (below(to[i], end[i]) - least);
        let upper = most + (1.0 - u[i]) * (above(from[i], start[i]) - most);
        lower.min(upper).copysign(lower - upper)
    });
    let mut sizes = row!(|i| tails[i].abs());
    normal::invert(&mut sizes);
    row!(|i| sizes[i].copysign(tails[i]))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_normal_tail_is_that_of_libm() {
        for x in (0..6650).map(|i| f64::from(i) / 256.0) {
            // The rounding of z moves the tail by that much.
            let slack = f64::EPSILON * (4.0 + 4.0 * x * x);
            let ratio = super::normal_tail(x * std::f64::consts::SQRT_2) / (0.5 * libm::erfc(x));
            assert!((ratio - 1.0).abs() < slack, "{x}");
        }
    }
}
