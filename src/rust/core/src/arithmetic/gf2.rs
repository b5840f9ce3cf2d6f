//! Polynomials over GF(2), and the jumps that they give to the twisters and WELL (Haramoto,
//! Matsumoto, Nishimura, Panneton and L'Ecuyer 2008).
//!
//! Bit i of a `BigUint` is the coefficient of t^i. If t^J = g(t) modulo the characteristic
//! polynomial, the state after J steps is the sum of the states after i steps over the terms of g.

use crate::simd::vectorize;
use crate::{Result, interrupt};
use num_bigint::BigUint;
use std::sync::Mutex;

/// The exponents of the terms.
pub(crate) fn terms(polynomial: &BigUint) -> Vec<usize> {
    let mut exponents = Vec::with_capacity(polynomial.count_ones() as usize);
    for (place, mut digit) in polynomial.iter_u64_digits().enumerate() {
        while digit != 0 {
            exponents.push(64 * place + digit.trailing_zeros() as usize);
            digit &= digit - 1;
        }
    }
    exponents
}

/// The sum, over the exponents i of a jump, of the `width` words of `sequence` from i on.
pub(crate) fn sum_of_windows(exponents: &[usize], sequence: &[u32], width: usize) -> Vec<u32> {
    let mut sum = vec![0; width];
    vectorize(
        #[inline(always)]
        || {
            for &i in exponents {
                add(&mut sum, &sequence[i..i + width]);
            }
        },
    );
    sum
}

#[inline(always)]
fn add<T: Copy + std::ops::BitXorAssign>(sum: &mut [T], term: &[T]) {
    for (sum, &term) in sum.iter_mut().zip(term) {
        *sum ^= term;
    }
}

/// The characteristic polynomial of a sequence of twice its degree, by Berlekamp and Massey.
pub(crate) fn minimal_polynomial(bits: impl Iterator<Item = bool>) -> BigUint {
    let (mut connection, mut previous) = (BigUint::from(1u32), BigUint::from(1u32));
    // Bit i of `recent` is the bit i places back.
    let (mut recent, mut length, mut gap) = (BigUint::ZERO, 0, 1);
    for (n, bit) in bits.enumerate() {
        recent <<= 1;
        recent.set_bit(0, bit);
        let products = connection.iter_u64_digits().zip(recent.iter_u64_digits());
        if products.fold(0, |sum, (a, b)| sum ^ a & b).count_ones() % 2 == 1 {
            let corrected = &connection ^ &previous << gap;
            if 2 * length <= n {
                (previous, length, gap) = (connection, n + 1 - length, 0);
            }
            connection = corrected;
        }
        gap += 1usize;
    }
    let mut reversed = BigUint::ZERO;
    for exponent in terms(&connection) {
        reversed.set_bit((length - exponent) as u64, true);
    }
    reversed
}

/// Arithmetic modulo one polynomial.
///
/// Residues are reduced a byte at a time, and only modulo the multiple t^s of it whose degree is a
/// whole number of bytes. That is as good for a jump.
pub(crate) struct Modulus {
    polynomial: BigUint,
    /// The bytes of a residue.
    length: usize,
    /// Row v is what the byte v stands for just above a residue.
    table: Vec<u8>,
    /// The last few jumps, since streams and substreams need the same ones again and again.
    recent: Mutex<Vec<(BigUint, Vec<usize>)>>,
}

impl Modulus {
    pub fn new(polynomial: BigUint) -> Self {
        let degree = polynomial.bits() as usize - 1;
        let length = degree.div_ceil(8);
        let aligned = &polynomial << (8 * length - degree);
        let mut table = vec![0; 256 * length];
        let mut power = BigUint::from(1u32) << (8 * length);
        for bit in 0..8 {
            if power.bit(8 * length as u64) {
                power ^= &aligned;
            }
            let bytes = power.to_bytes_le();
            table.copy_within(..length << bit, length << bit);
            table[length << bit..length << (bit + 1)]
                .chunks_mut(length)
                .for_each(|row| add(row, &bytes));
            power <<= 1;
        }
        Self {
            polynomial,
            length,
            table,
            recent: Mutex::default(),
        }
    }

    pub fn degree(&self) -> usize {
        self.polynomial.bits() as usize - 1
    }

    /// Squares `residue`, and multiplies it by t if `shift`.
    fn square(&self, residue: &mut Vec<u8>, shift: bool) {
        let length = self.length;
        residue.resize(2 * length, 0);
        vectorize(
            #[inline(always)]
            || {
                // Squaring spreads the coefficients out, as the cross terms cancel.
                for i in (0..length).rev() {
                    let x = u16::from(residue[i]);
                    let x = (x | x << 4) & 0x0f0f;
                    let x = (x | x << 2) & 0x3333;
                    let spread = ((x | x << 1) & 0x5555) << u16::from(shift);
                    residue[2 * i..2 * i + 2].copy_from_slice(&spread.to_le_bytes());
                }
                for i in (0..length).rev() {
                    let row = usize::from(residue[length + i]) * length;
                    add(&mut residue[i..i + length], &self.table[row..row + length]);
                }
            },
        );
        residue.truncate(length);
    }

    /// The terms of t^`steps`. All are below `degree() + 8`.
    pub fn jump(&self, steps: &BigUint) -> Vec<usize> {
        let recent = || self.recent.lock().expect("no holder panics");
        if let Some((_, known)) = recent().iter().find(|(known, _)| known == steps) {
            return known.clone();
        }
        // The polynomial is primitive, so this is the order of t.
        let period = (BigUint::from(1u32) << self.degree()) - 1u32;
        let (exponent, mut residue) = (steps % period, vec![1]);
        for bit in (0..exponent.bits()).rev() {
            self.square(&mut residue, exponent.bit(bit));
        }
        let exponents = terms(&BigUint::from_bytes_le(&residue));
        let mut recent = recent();
        recent.insert(0, (steps.clone(), exponents.clone()));
        recent.truncate(8);
        exponents
    }

    /// For a prime degree p and no linear factor, that is so exactly if t^(2^p) = t.
    pub fn is_irreducible(&self) -> Result<bool> {
        let mut residue = vec![2];
        for i in 0..self.degree() {
            if i % 256 == 0 {
                interrupt::check()?;
            }
            self.square(&mut residue, false);
        }
        let mut rest = BigUint::from_bytes_le(&residue);
        while rest.bits() >= self.polynomial.bits() {
            rest ^= &self.polynomial << (rest.bits() - self.polynomial.bits());
        }
        Ok(rest == 2u32.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trinomial(degree: u32, middle: u32) -> BigUint {
        BigUint::from(1u32) << degree | BigUint::from(1u32) << middle | BigUint::from(1u32)
    }

    /// Zierler and Brillhart (1968) list the irreducible trinomials of degree 127.
    #[test]
    fn the_known_trinomials_are_the_irreducible_ones() {
        let irreducible = |&middle: &u32| {
            Modulus::new(trinomial(127, middle))
                .is_irreducible()
                .unwrap()
        };
        assert_eq!(
            (1..64).filter(irreducible).collect::<Vec<_>>(),
            [1, 7, 15, 30, 63]
        );
    }

    #[test]
    fn a_recurrence_is_recovered_and_jumped() {
        let mut bits = vec![1u32; 127];
        for i in 0..3000 {
            bits.push(bits[i] ^ bits[i + 30]);
        }
        let found = minimal_polynomial(bits[..254].iter().map(|&bit| bit == 1));
        assert_eq!(found, trinomial(127, 30));
        let exponents = Modulus::new(found).jump(&2500u32.into());
        assert_eq!(sum_of_windows(&exponents, &bits, 127), bits[2500..2627]);
    }
}
