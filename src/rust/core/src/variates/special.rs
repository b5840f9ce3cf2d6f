//! Pieces of special functions, on libm's elementary ones, which have the same bits everywhere.

use libm::{erfc, exp, expm1, lgamma, log, log1p};
use std::f64::consts::FRAC_1_SQRT_2;

/// ln(2 pi) / 2.
pub(super) const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// The coefficients of 1/x, 1/x^3, ... in Stirling's series. From 10 on, the rest is below 2e-18.
pub(super) const STIRLING: [f64; 8] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360_360.0,
    1.0 / 156.0,
    -3617.0 / 122_400.0,
];

/// What Stirling's formula lacks of ln Gamma(x).
pub(super) fn stirling_error(x: f64) -> f64 {
    if x < 10.0 {
        return lgamma(x) - (x - 0.5) * log(x) + x - LN_ROOT_TAU;
    }
    let square = 1.0 / (x * x);
    STIRLING.iter().rev().fold(0.0, |sum, c| sum * square + c) / x
}

/// ln Gamma(b + a) - ln Gamma(b) - a ln b, with an error that shrinks with `a`, which is at most 1.
pub(super) fn ln_rising(b: f64, a: f64) -> f64 {
    // The product of 1 + a / b over the steps, less 1.
    let (mut big, mut growth) = (b, 0.0);
    while big < 10.0 {
        growth += a / big * (1.0 + growth);
        big += 1.0;
    }
    // The difference of two of Stirling's series, each term with its factor r - 1 taken out.
    let r = big / (big + a);
    let (mut power, mut powers_of_r, mut series) = (1.0 / big, 1.0, 0.0);
    for c in STIRLING {
        series += c * power * powers_of_r;
        power /= big * big;
        powers_of_r = 1.0 + r * (1.0 + r * powers_of_r);
    }
    let step = log1p(a / big);
    ((big + a - 0.5) * step - a) - series * a / (big + a) + a * log(big / b) - log1p(growth)
}

/// e^s - 1 - s.
pub(super) fn exp_excess(s: f64) -> f64 {
    if s.abs() > 0.1 {
        return expm1(s) - s;
    }
    // The series is then 1 to the last bit, as it always is for one of the two shapes of a gamma.
    if s.abs() < 1e-17 {
        return s * s / 2.0;
    }
    (3..=11)
        .rev()
        .fold(1.0, |sum, k| 1.0 + sum * s / f64::from(k))
        * s
        * s
        / 2.0
}

/// ln(e^x + e^y).
pub(super) fn ln_sum(x: f64, y: f64) -> f64 {
    let (high, low) = (x.max(y), x.min(y));
    if low == f64::NEG_INFINITY {
        high
    } else {
        high + log1p(exp(low - high))
    }
}

/// ln(1 - e^x).
pub(super) fn ln_complement(x: f64) -> f64 {
    if x > -0.7 {
        log(-expm1(x.min(0.0)))
    } else {
        log1p(-exp(x))
    }
}

/// ln P(Z > z) for a standard normal.
pub(super) fn ln_normal_tail(z: f64) -> f64 {
    if z < 0.0 {
        log1p(-0.5 * erfc(-z * FRAC_1_SQRT_2))
    } else if z < 30.0 {
        log(0.5 * erfc(z * FRAC_1_SQRT_2))
    } else {
        -0.5 * z * z - LN_ROOT_TAU - log(normal_hazard(z))
    }
}

/// The density over the tail, by Laplace's continued fraction, for z from 30 on.
pub(super) fn normal_hazard(z: f64) -> f64 {
    (1..=8).rev().fold(z, |rest, k| z + f64::from(k) / rest)
}
