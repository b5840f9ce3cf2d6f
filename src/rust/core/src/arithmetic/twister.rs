//! The recurrence of the Mersenne Twister (Matsumoto and Nishimura 1998), on 32-bit words.

use super::gf2::{self, Modulus};
use super::history::History;
use super::{seeding, uniform_of_32_bits};
use crate::Result;
use crate::backports::Arrays;
use crate::scratch::BLOCK;
use crate::simd::vectorize;
use num_bigint::BigUint;
use std::borrow::Borrow;

/// Substreams are as long as MRG32k3a's.
pub(crate) const SUBSTREAM_BITS: usize = 76;

/// Words made at once. In the shortest twister a word depends on the ninth before it.
const RUN: usize = 8;
type Run = [u32; RUN];

#[inline(always)]
fn run(words: &[u32], from: usize) -> Run {
    *words[from..].first_chunk().expect("within the words")
}

/// The letters are those of the paper.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    pub n: usize,
    pub m: usize,
    pub r: u32,
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub d: u32,
}

impl Shape {
    /// x[i + n], from x[i], x[i + 1] and x[i + m].
    #[inline(always)]
    pub fn twist(&self, oldest: u32, second: u32, middle: u32) -> u32 {
        let upper = u32::MAX << self.r;
        let z = oldest & upper | second & !upper;
        middle ^ z >> 1 ^ (z & 1).wrapping_neg() & self.a
    }

    #[inline(always)]
    fn twist_run(&self, mut oldest: Run, second: Run, middle: Run) -> Run {
        for j in 0..RUN {
            oldest[j] = self.twist(oldest[j], second[j], middle[j]);
        }
        oldest
    }

    #[inline(always)]
    pub fn temper(&self, x: u32) -> u32 {
        let y = x ^ x >> self.d;
        let y = y ^ y << 7 & self.b;
        let y = y ^ y << 15 & self.c;
        y ^ y >> 18
    }

    pub fn degree(&self) -> usize {
        32 * self.n - self.r as usize
    }

    /// The polynomials P0 to P32, given the product with t^x + t^y in some ring.
    pub fn basis<P: Clone>(&self, one: P, times: impl Fn(&P, usize, usize) -> P) -> Vec<P> {
        let mut basis = vec![one];
        for j in 0..32 {
            let lower = usize::from(j >= 32 - self.r as usize);
            basis.push(times(&basis[j], self.n - lower, self.m - lower));
        }
        basis
    }

    /// The members of [`Self::basis`] whose sum is the characteristic polynomial.
    pub fn summands(&self) -> impl Iterator<Item = usize> {
        (0..32).filter(|j| self.a >> (31 - j) & 1 == 1).chain([32])
    }

    pub fn modulus(&self) -> Modulus {
        let basis = self.basis(BigUint::from(1u32), |p, x, y| p << x ^ p << y);
        Modulus::new(
            self.summands()
                .fold(BigUint::ZERO, |sum, j| sum ^ &basis[j]),
        )
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Twister {
    pub shape: Shape,
    history: History<u32>,
}

impl Twister {
    /// From `shape.n` words, oldest first.
    pub fn new(shape: Shape, words: Vec<u32>) -> Result<Self> {
        if words[0] >> shape.r == 0 && words[1..].iter().all(|&word| word == 0) {
            return Err(seeding::all_zero());
        }
        Ok(Self {
            shape,
            history: History::new(words),
        })
    }

    #[inline(always)]
    pub fn next_word(&mut self) -> u32 {
        let state = self.history.state();
        let word = self.shape.twist(state[0], state[1], state[self.shape.m]);
        self.history.push(word);
        self.shape.temper(word)
    }

    /// The state, followed by the next `count` words before tempering.
    #[inline(always)]
    fn extend(&mut self, count: usize) -> &[u32] {
        let (shape, x) = (self.shape, self.history.extend(count));
        let whole = count - count % RUN;
        if shape.n == 2 * RUN + 1 {
            // The default of Dynamic Creation needs words that were only just stored, for which a
            // load would have to wait. So they are carried along.
            let (mut oldest, mut second, mut newest) = (run(x, 0), run(x, 1), run(x, 1 + RUN));
            for slot in x[shape.n..].arrays_mut::<RUN>().0 {
                let mut middle = [second[RUN - 1]; RUN];
                middle[1..].copy_from_slice(&newest[..RUN - 1]);
                *slot = shape.twist_run(oldest, second, middle);
                (oldest, second, newest) = (middle, newest, *slot);
            }
        } else {
            for i in (0..whole).step_by(RUN) {
                let words = shape.twist_run(run(x, i), run(x, i + 1), run(x, i + shape.m));
                x[i + shape.n..][..RUN].copy_from_slice(&words);
            }
        }
        for i in whole..count {
            x[i + shape.n] = shape.twist(x[i], x[i + 1], x[i + shape.m]);
        }
        x
    }

    pub fn fill(&mut self, out: &mut [f64]) {
        let shape = self.shape;
        vectorize(
            #[inline(always)]
            || {
                for block in out.chunks_mut(BLOCK) {
                    let words = &self.extend(block.len())[shape.n..];
                    for (value, &word) in block.iter_mut().zip(words) {
                        *value = uniform_of_32_bits(shape.temper(word));
                    }
                }
            },
        );
    }

    /// `modulus` is only called for a jump too long to be stepped.
    pub fn advance<M: Borrow<Modulus>>(&mut self, steps: &BigUint, modulus: impl FnOnce() -> M) {
        let (degree, n) = (self.shape.degree(), self.shape.n);
        let stepped = usize::try_from(steps)
            .ok()
            .filter(|&steps| steps <= degree * degree / 128);
        let mut left = stepped.unwrap_or_else(|| {
            // The sum leaves the unused bits of the oldest word wrong. One more step drops it.
            let exponents = modulus().borrow().jump(&(steps - 1u32));
            self.history =
                History::new(gf2::sum_of_windows(&exponents, self.extend(degree + 8), n));
            1
        });
        vectorize(
            #[inline(always)]
            || {
                while left > 0 {
                    left -= self.extend(left.min(BLOCK)).len() - n;
                }
            },
        );
    }

    pub fn state(&self) -> Vec<u128> {
        self.history
            .state()
            .iter()
            .map(|&word| word.into())
            .collect()
    }
}
