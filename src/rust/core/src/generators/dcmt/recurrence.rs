//! Finds a twist `a` that holds the id and gives the full period.

use super::Key;
use crate::arithmetic::seeding;
use crate::arithmetic::twister::{Shape, Twister};
use crate::generators::mt19937;
use crate::{Result, Start};

/// dcmt gives up after this many candidates.
const CANDIDATES: usize = 10_000;
/// Factors up to this degree are ruled out before the costly test.
const SIEVE_DEGREE: u32 = 9;

fn remainder(mut x: u32, divisor: u32) -> u32 {
    while x >= 1 << divisor.ilog2() {
        x ^= divisor << (x.ilog2() - divisor.ilog2());
    }
    x
}

/// For each small irreducible polynomial, the shape's basis modulo it.
fn sieve(shape: Shape) -> Vec<Vec<u32>> {
    let mut irreducible: Vec<u32> = Vec::new();
    for x in 2..2 << SIEVE_DEGREE {
        if irreducible.iter().all(|&factor| remainder(x, factor) != 0) {
            irreducible.push(x);
        }
    }
    let basis = |factor| {
        let shifted = |x: u32, by| (0..by).fold(x, |x, _| remainder(x << 1, factor));
        shape.basis(1, |&p, x, y| shifted(p, x) ^ shifted(p, y))
    };
    irreducible.into_iter().map(basis).collect()
}

pub(super) fn find(key: Key) -> Result<Option<u32>> {
    let words = seeding::twister_words(&Start::Seed(key.search_seed.into()), mt19937::SHAPE.n)?;
    let mut random = Twister::new(mt19937::SHAPE, words)?;
    let sieve = sieve(key.shape([0; 3]));
    for _ in 0..CANDIDATES {
        let shape = key.shape([
            1 << 31 | random.next_word() & 0xffff_0000 | u32::from(key.id),
            0,
            0,
        ]);
        let summands: Vec<_> = shape.summands().collect();
        if sieve
            .iter()
            .any(|basis| summands.iter().fold(0, |sum, &j| sum ^ basis[j]) == 0)
        {
            continue;
        }
        if shape.modulus().is_irreducible()? {
            return Ok(Some(shape.a));
        }
        // dcmt spends these on its own test of the period.
        for _ in 0..shape.n {
            random.next_word();
        }
    }
    Ok(None)
}
