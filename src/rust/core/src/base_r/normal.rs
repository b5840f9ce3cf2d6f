//! R's normal by inversion: the quantile of two uniforms joined into one of 59 bits.

use super::{Arithmetic, FEW, Uniforms};
use crate::Result;
use crate::backports::Arrays;
use crate::scratch::Scratch;
use crate::variates::normal::{self, FAR, FAR_FROM, NEAR, Rational, Tails, in_tail, tail_area};

/// The table that the package's own normal has, but for the one coefficient in which R differs.
#[allow(clippy::excessive_precision, reason = "these are the paper's digits")]
const CENTRAL: Rational = {
    let mut table = normal::CENTRAL;
    table[1][0] = 5226.495278852854561;
    table
};

#[inline(always)]
fn join(high: f64, low: f64) -> f64 {
    const SCALE: f64 = (1 << 27) as f64;
    ((SCALE * high).floor() + low) * (1.0 / SCALE)
}

#[inline(always)]
fn horner<const N: usize>(arithmetic: Arithmetic, x: [f64; N], coefficients: [f64; 8]) -> [f64; N] {
    let mut sum = [coefficients[0]; N];
    for &next in &coefficients[1..] {
        for i in 0..N {
            sum[i] = arithmetic.mul_add(sum[i], x[i], next);
        }
    }
    sum
}

#[inline(always)]
fn ratio(arithmetic: Arithmetic, x: f64, [numerator, denominator]: Rational) -> f64 {
    horner(arithmetic, [x], numerator)[0] / horner(arithmetic, [x], denominator)[0]
}

/// Takes many values at once, because each step of Horner's rule must wait for the one before.
#[inline(always)]
fn central<const N: usize>(arithmetic: Arithmetic, u: &mut [f64; N]) {
    let mut r = [0.0; N];
    for i in 0..N {
        r[i] = arithmetic.mul_add(-(u[i] - 0.5), u[i] - 0.5, 0.180625);
    }
    let (numerator, denominator) = (
        horner(arithmetic, r, CENTRAL[0]),
        horner(arithmetic, r, CENTRAL[1]),
    );
    for i in 0..N {
        u[i] = (u[i] - 0.5) * numerator[i] / denominator[i];
    }
}

fn quantile(arithmetic: Arithmetic, u: f64) -> f64 {
    if !in_tail(u) {
        let mut z = [u];
        central(arithmetic, &mut z);
        return z[0];
    }
    let size = match (-tail_area(u).ln()).sqrt() {
        root @ ..=FAR_FROM => ratio(arithmetic, root - 1.6, NEAR),
        // The sum of the two uniforms can round to 1.
        f64::INFINITY => f64::INFINITY,
        root => ratio(arithmetic, root - FAR_FROM, FAR),
    };
    size.copysign(u - 0.5)
}

/// The next `out.len()` standard normals.
pub(super) fn fill(
    arithmetic: Arithmetic,
    from: &mut impl Uniforms,
    out: &mut [f64],
) -> Result<()> {
    if out.len() < FEW {
        for z in out {
            *z = quantile(arithmetic, join(from.next()?, from.next()?));
        }
        return Ok(());
    }
    let mut scratch = Scratch::new();
    for batch in out.chunks_mut(Tails::BATCH) {
        let pairs = scratch.numbers();
        from.fill(&mut pairs[..2 * batch.len()])?;
        invert(arithmetic, pairs, batch);
    }
    Ok(())
}

/// Turns the uniforms at the front of `pairs` into normals. That must be long enough for [`Tails::gather`].
///
/// It stands apart so that it is not compiled for each generator.
fn invert(arithmetic: Arithmetic, pairs: &mut [f64], batch: &mut [f64]) {
    arithmetic.vectorize(
        #[inline(always)]
        |arithmetic| invert_inline(arithmetic, pairs, batch),
    );
}

#[inline(always)]
fn invert_inline(arithmetic: Arithmetic, pairs: &mut [f64], batch: &mut [f64]) {
    for (u, &[high, low]) in batch.iter_mut().zip(pairs.arrays().0) {
        *u = join(high, low);
    }
    // The pairs are used up, and their room serves for the tails.
    let mut tails = Tails::gather(batch, pairs);
    let (groups, rest) = batch.arrays_mut::<32>();
    let mut padded = [0.5; 32];
    padded[..rest.len()].copy_from_slice(rest);
    // One loop takes the last values too, since the code of `central` is too large to have twice.
    let last_group = (!rest.is_empty()).then_some(&mut padded);
    for group in groups.iter_mut().chain(last_group) {
        central(arithmetic, group);
    }
    rest.copy_from_slice(&padded[..rest.len()]);
    let sizes = tails.sizes();
    for u in sizes.iter_mut() {
        *u = tail_area(*u);
    }
    for area in sizes.iter_mut() {
        *area = area.ln();
    }
    for size in sizes {
        let root = (-*size).sqrt();
        *size = ratio(arithmetic, root - 1.6, NEAR) * if root > FAR_FROM { f64::NAN } else { 1.0 };
    }
    tails.scatter(batch, |u| quantile(arithmetic, u));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_equals_one_value_at_a_time() {
        let grid = (1..300).map(|i| [f64::from(i) / 300.0, 0.3]);
        let extremes = (1..54).map(|e| 0.5f64.powi(e));
        let pairs: Vec<_> = grid
            .chain(extremes.flat_map(|u| [[u, u], [1.0 - u, 1.0 - u]]))
            .collect();
        let values = [Arithmetic::Plain, Arithmetic::Fused].map(|arithmetic| {
            let expected: Vec<_> = pairs
                .iter()
                .map(|&[high, low]| quantile(arithmetic, join(high, low)))
                .collect();
            let mut values = vec![0.0; pairs.len()];
            let mut room = pairs.concat();
            room.resize(3 * Tails::BATCH, 0.0);
            invert(arithmetic, &mut room, &mut values);
            assert_eq!(values, expected);
            assert!(values.contains(&f64::INFINITY));
            values
        });
        assert_ne!(values[0], values[1]);
    }
}
