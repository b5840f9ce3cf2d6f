//! The direction numbers, of which a point's coordinate is a sum over GF(2).
//!
//! They are kept with their bits reversed, so that the digit for 1/2 is the lowest bit. The scramble needs them so.

use super::joe_kuo::INITIAL_NUMBERS;
use std::sync::LazyLock;

/// How many coordinates have direction numbers of their own.
pub(super) const DIMENSIONS: usize = 1 + INITIAL_NUMBERS.len();
const BITS: usize = 32;

/// A row for each bit of a point's index, and a column for each coordinate.
static DIRECTIONS: LazyLock<Vec<[u32; DIMENSIONS]>> = LazyLock::new(|| {
    // The first coordinate is van der Corput's sequence, whose digits are the bits of the index.
    let mut rows: Vec<_> = (0..BITS).map(|bit| [1 << bit; DIMENSIONS]).collect();
    for (dimension, (polynomial, initial)) in (1..).zip(&INITIAL_NUMBERS) {
        for (row, number) in rows.iter_mut().zip(extended(*polynomial, initial)) {
            row[dimension] = number.reverse_bits();
        }
    }
    rows
});

/// The direction numbers of one coordinate as binary fractions, by the recurrence that its `polynomial` gives.
fn extended(polynomial: u16, initial: &[u16]) -> [u32; BITS] {
    let degree = polynomial.ilog2() as usize;
    let mut numbers = [0; BITS];
    for k in 0..degree {
        numbers[k] = u32::from(initial[k]) << (BITS - 1 - k);
    }
    for k in degree..BITS {
        numbers[k] = numbers[k - degree] >> degree;
        for lag in (1..=degree).filter(|lag| polynomial >> (degree - lag) & 1 == 1) {
            numbers[k] ^= numbers[k - lag];
        }
    }
    numbers
}

/// Adds to `digits` those of the unscrambled point `index`, from the coordinate `first` on.
#[inline(always)]
pub(super) fn add_point(index: u32, first: usize, digits: &mut [u32]) {
    let rows = &**DIRECTIONS;
    let mut bits_left = index;
    while bits_left != 0 {
        let row = &rows[bits_left.trailing_zeros() as usize][first..first + digits.len()];
        for (sum, direction) in digits.iter_mut().zip(row) {
            *sum ^= direction;
        }
        bits_left &= bits_left - 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unscrambled_points_are_those_of_scipy() {
        let table = include_str!(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../../../tests/testthat/fixtures/vectors/sobol_points.csv"
        ));
        let mut bits_seen = 0;
        for line in table.lines().skip(1) {
            let numbers: Vec<u32> = line.split([',', ' ']).map(|x| x.parse().unwrap()).collect();
            // SciPy lists the points in the order of the Gray code.
            let index = numbers[0] ^ numbers[0] >> 1;
            let mut digits = [0; DIMENSIONS];
            add_point(index, 0, &mut digits);
            assert_eq!(digits.map(u32::reverse_bits), numbers[1..], "{index}");
            bits_seen |= index;
        }
        assert_eq!(bits_seen, u32::MAX);
    }
}
