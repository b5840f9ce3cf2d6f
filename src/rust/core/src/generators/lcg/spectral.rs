//! The spectral test of a multiplier (Coveyou and MacPherson 1967).
//!
//! Successive values lie on parallel hyperplanes. The widest gap between them is the inverse of the
//! length of the shortest integer vector h, other than 0, with h1 + h2 a + h3 a^2 + ... = 0 modulo m.
//! Doubles guide the search for it, but its length is exact.

use crate::arithmetic::modular::{Chosen, Modulus};

type Row = Vec<i128>;

/// For each row, its coefficients on the earlier orthogonal ones, and the squared lengths of those.
fn orthogonalise(basis: &[Row]) -> (Vec<Vec<f64>>, Vec<f64>) {
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let (mut coefficients, mut squares, mut rests) =
        (Vec::new(), Vec::new(), Vec::<Vec<f64>>::new());
    for row in basis {
        let mut rest: Vec<_> = row.iter().map(|&x| x as f64).collect();
        let project = |(earlier, square): (&Vec<f64>, &f64)| {
            let share = dot(&rest, earlier) / square;
            rest.iter_mut()
                .zip(earlier)
                .for_each(|(x, y)| *x -= share * y);
            share
        };
        coefficients.push(rests.iter().zip(&squares).map(project).collect());
        squares.push(dot(&rest, &rest));
        rests.push(rest);
    }
    (coefficients, squares)
}

/// The reduction of Lenstra, Lenstra and Lovasz (1982), where all rows but the last are reduced.
fn reduce(basis: &mut [Row]) {
    let mut k = basis.len() - 1;
    while k < basis.len() {
        let (coefficients, squares) = orthogonalise(&basis[..=k]);
        let mut shares = coefficients[k].clone();
        // A long row's coefficients are rough. A whole pass shortens it, and the next starts afresh.
        if shares.iter().any(|share| share.abs() > 0.51) {
            for j in (0..k).rev() {
                let (times, earlier) = (shares[j].round(), basis[j].clone());
                for (x, y) in basis[k].iter_mut().zip(earlier) {
                    *x -= times as i128 * y;
                }
                for (x, y) in shares.iter_mut().zip(&coefficients[j]) {
                    *x -= times * y;
                }
            }
        } else if squares[k]
            < (0.9 - coefficients[k][k - 1] * coefficients[k][k - 1]) * squares[k - 1]
        {
            basis.swap(k, k - 1);
            k = (k - 1).max(1);
        } else {
            k += 1;
        }
    }
}

/// The least squared length in a reduced lattice, by the enumeration of Fincke and Pohst (1985).
fn shortest(basis: &[Row]) -> u128 {
    let (coefficients, squares) = orthogonalise(basis);
    let bound = squares[0] * 1.001;
    // The multiples of the last rows that leave room within the bound, and how much they take.
    let mut partial = vec![(vec![0i128; basis.len()], 0.0)];
    for k in (0..basis.len()).rev() {
        let extend = |(multiples, taken): (Row, f64)| {
            let centre = -(k + 1..basis.len())
                .map(|i| multiples[i] as f64 * coefficients[i][k])
                .sum::<f64>();
            let (square, reach) = (squares[k], ((bound - taken).max(0.0) / squares[k]).sqrt());
            ((centre - reach).ceil() as i128..=(centre + reach).floor() as i128).map(move |times| {
                let mut multiples = multiples.clone();
                multiples[k] = times;
                (
                    multiples,
                    taken + (times as f64 - centre) * (times as f64 - centre) * square,
                )
            })
        };
        partial = partial.into_iter().flat_map(extend).collect();
    }
    let length = |multiples: &Row| {
        let entry = |column: usize| {
            multiples
                .iter()
                .zip(basis)
                .map(|(times, row)| times * row[column])
                .sum::<i128>()
        };
        (0..basis.len())
            .map(|column| entry(column).pow(2) as u128)
            .sum()
    };
    partial
        .iter()
        .map(|(multiples, _)| length(multiples))
        .filter(|&square| square > 0)
        .min()
        .unwrap_or(0)
}

/// The squared lengths in 2, 3, ... dimensions.
pub(super) fn squared_lengths(modulus: Chosen, multiplier: u64) -> impl Iterator<Item = u128> {
    let (mut basis, mut power) = (vec![vec![modulus.value() as i128]], 1);
    std::iter::repeat_with(move || {
        power = modulus.mul(power, multiplier);
        let mut row = vec![0; basis.len() + 1];
        (row[0], row[basis.len()]) = (-i128::from(power), 1);
        basis.iter_mut().for_each(|row| row.push(0));
        basis.push(row);
        reduce(&mut basis);
        shortest(&basis)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From table 1 in section 3.3.4 of Knuth's Seminumerical Algorithms.
    #[test]
    fn knuths_figures_are_reproduced() {
        let cases = [
            (1 << 29, 65539, [536_936_458, 118, 116, 116, 116]),
            (
                (1 << 31) - 1,
                16807,
                [282_475_250, 408_197, 21682, 4439, 895],
            ),
            (
                1 << 64,
                6_364_136_223_846_793_005,
                [
                    8_810_664_174_654_508_192,
                    6_398_304_806_574,
                    4_112_636_266,
                    45_662_836,
                    1_846_368,
                ],
            ),
        ];
        for (modulus, multiplier, expected) in cases {
            assert_eq!(
                squared_lengths(Chosen::new(modulus), multiplier)
                    .take(5)
                    .collect::<Vec<_>>(),
                expected
            );
        }
    }
}
