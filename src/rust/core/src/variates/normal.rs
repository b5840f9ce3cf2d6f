//! The normal quantile, by algorithm AS 241 of Wichura (1988), which R's `qnorm` also uses.
#![allow(
    clippy::excessive_precision,
    reason = "the coefficients keep the paper's digits"
)]

use super::elementary::{in_two_passes, ln, polynomial, reduce};
use crate::backports::Arrays;
use crate::backports::select_unpredictable as select;
use crate::scratch::Scratch;
use bytemuck::cast_slice_mut;

/// A numerator and a denominator, highest power first.
pub(crate) type Rational = [[f64; 8]; 2];

/// The central approximation holds within this distance of 1/2.
const CENTRAL_WIDTH: f64 = 0.425;
/// Beyond this root of -ln p, the far approximation takes over.
pub(crate) const FAR_FROM: f64 = 5.0;

/// The denominator's first coefficient is not R's, which is 5226.495278852854561. It stays, because
/// released values depend on its last digits.
#[rustfmt::skip]
pub(crate) const CENTRAL: Rational = [
    [2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
     13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608],
    [5226.495278852545925, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
     5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1.0],
];
#[rustfmt::skip]
pub(crate) const NEAR: Rational = [
    [7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177, 1.27045825245236838258,
     3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959, 1.42343711074968357734],
    [1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966, 0.14810397642748007459,
     0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187, 1.0],
];
#[rustfmt::skip]
pub(crate) const FAR: Rational = [
    [2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386, 0.026532189526576123093,
     0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699, 6.6579046435011037772],
    [2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5, 7.868691311456132591e-4,
     0.0148753612908506148525, 0.13692988092273580531, 0.59983220655588793769, 1.0],
];

/// A numerator and a denominator that are yet to be divided.
type Fraction = [f64; 2];

#[inline(always)]
fn fraction(factor: f64, x: f64, [numerator, denominator]: Rational) -> Fraction {
    [
        factor * polynomial(x, numerator),
        polynomial(x, denominator),
    ]
}

#[inline(always)]
fn divide([numerator, denominator]: Fraction) -> f64 {
    numerator / denominator
}

#[inline(always)]
fn central(u: f64) -> Fraction {
    let q = u - 0.5;
    fraction(q, q.mul_add(-q, 0.180625), CENTRAL)
}

#[inline(always)]
pub(crate) fn in_tail(u: f64) -> bool {
    (u - 0.5).abs() > CENTRAL_WIDTH
}

#[inline(always)]
pub(crate) fn tail_area(u: f64) -> f64 {
    select(u < 0.5, u, 1.0 - u)
}

/// The quantile of one value: the definition that [`invert`] is tested against.
#[inline(always)]
pub(super) fn quantile(u: f64) -> f64 {
    if !in_tail(u) {
        return divide(central(u));
    }
    let size = match (-ln(reduce(tail_area(u)))).sqrt() {
        root @ ..=FAR_FROM => divide(fraction(1.0, root - 1.6, NEAR)),
        f64::INFINITY => f64::INFINITY,
        root => divide(fraction(1.0, root - FAR_FROM, FAR)),
    };
    size.copysign(u - 0.5)
}

/// The size of the quantile of a tail, within 5e-4, by formula 26.2.23 of Abramowitz and Stegun.
#[inline(always)]
pub(super) fn rough_size(area: f64) -> f64 {
    let t = (-2.0 * ln(reduce(area))).sqrt();
    t - polynomial(t, [0.010328, 0.802853, 2.515517])
        / polynomial(t, [0.001308, 0.189269, 1.432788, 1.0])
}

/// For each byte, the places of the bits that are set, and then zeros.
static SET_BITS: [[u16; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0usize);
    while byte < 256 {
        let (mut rest, mut i) = (byte, 0);
        while rest != 0 {
            table[byte][i] = rest.trailing_zeros() as u16;
            (rest, i) = (rest & (rest - 1), i + 1);
        }
        byte += 1;
    }
    table
};

/// The values of a batch that lie in the tails.
///
/// A seventh do, so most vectors would need both formulas. They are therefore gathered, done
/// together, and put back.
pub(crate) struct Tails<'a> {
    places: &'a [u16],
    uniforms: &'a [f64],
    sizes: &'a mut [f64],
}

impl<'a> Tails<'a> {
    /// The most values in a batch.
    pub const BATCH: usize = 1024;

    /// `room` must be at least three times as long as [`Self::BATCH`]. It also holds the flags and the places,
    /// since clearing arrays for those would add a tenth to a draw of a hundred values.
    #[inline(always)]
    pub fn gather(batch: &[f64], room: &'a mut [f64]) -> Self {
        let eights = batch.len().div_ceil(8);
        let (uniforms, room) = room.split_at_mut(batch.len());
        let (sizes, room) = room.split_at_mut(batch.len());
        let (flags, places) = room.split_at_mut(eights);
        let (flags, places): (&mut [u8], &mut [u16]) =
            (cast_slice_mut(flags), cast_slice_mut(places));
        flags[batch.len()..].fill(0);
        for (flag, &u) in flags.iter_mut().zip(batch) {
            *flag = in_tail(u).into();
        }
        // Eight at a time and by table, since a branch for each would often be mispredicted.
        let mut count = 0;
        for (i, &eight) in flags.arrays().0.iter().enumerate() {
            // The product brings the eight flags together in its top byte.
            let mask = (u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
            let found = SET_BITS[usize::from(mask)].map(|bit| bit + 8 * i as u16);
            places[count..count + 8].copy_from_slice(&found);
            count += mask.count_ones() as usize;
        }
        for ((u, size), &place) in uniforms.iter_mut().zip(&mut *sizes).zip(&places[..count]) {
            *u = batch[usize::from(place)];
            *size = *u;
        }
        // Rounded up, to spare the scalar end of the loops.
        let sizes = &mut sizes[..count.next_multiple_of(8).min(batch.len())];
        sizes[count..].fill(0.01);
        Self {
            places,
            uniforms: &uniforms[..count],
            sizes,
        }
    }

    /// The uniforms, each to be replaced by the size of its quantile, or by NaN in the far tail.
    #[inline(always)]
    pub fn sizes(&mut self) -> &mut [f64] {
        self.sizes
    }

    /// Puts the quantiles in their places. `far` computes those that were left as NaN.
    #[inline(always)]
    pub fn scatter(&self, batch: &mut [f64], far: impl Fn(f64) -> f64) {
        for ((&place, &size), &u) in self.places.iter().zip(&*self.sizes).zip(self.uniforms) {
            batch[usize::from(place)] = if size.is_nan() {
                far(u)
            } else {
                size.copysign(u - 0.5)
            };
        }
    }
}

/// Replaces each value by its quantile.
///
/// It stands apart so that it is not compiled again for each caller.
#[inline(never)]
pub(super) fn invert(values: &mut [f64]) {
    crate::simd::vectorize(
        #[inline(always)]
        || invert_inline(values),
    );
}

#[inline(always)]
fn invert_inline(values: &mut [f64]) {
    if values.len() < 48 {
        for value in values {
            *value = quantile(*value);
        }
        return;
    }
    let mut room = Scratch::new();
    for batch in values.chunks_mut(Tails::BATCH) {
        let mut tails = Tails::gather(batch, room.numbers());
        for u in batch.iter_mut() {
            *u = divide(central(*u));
        }
        in_two_passes(
            tails.sizes(),
            #[inline(always)]
            |u| reduce(tail_area(u)),
            #[inline(always)]
            |area| (-ln(area)).sqrt(),
        );
        in_two_passes(
            tails.sizes(),
            #[inline(always)]
            |root| fraction(select(root > FAR_FROM, f64::NAN, 1.0), root - 1.6, NEAR),
            divide,
        );
        tails.scatter(
            batch,
            #[inline(always)]
            |u| quantile(u),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wichuras_test_values_are_reproduced() {
        let cases = [
            (0.25, -0.6744897501960817),
            (0.001, -3.090232306167814),
            (1e-20, -9.262340089798408),
        ];
        for (p, z) in cases {
            assert!((quantile(p) / z - 1.0).abs() < 1e-15, "{p}");
        }
    }

    #[test]
    fn a_block_equals_one_value_at_a_time() {
        let grid = (0..=3000).map(|i| f64::from(i) / 3000.0);
        let extremes = (0..1080).flat_map(|e| [0.5f64.powi(e), 1.0 - 0.5f64.powi(e)]);
        let mut values: Vec<_> = grid.chain(extremes).collect();
        let expected: Vec<_> = values.iter().map(|&u| quantile(u)).collect();
        invert(&mut values);
        assert_eq!(values, expected);
    }
}
