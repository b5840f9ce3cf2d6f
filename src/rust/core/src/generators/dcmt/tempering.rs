//! Finds the masks `b` and `c`, a bit at a time from the top, for the best equidistribution.

use crate::arithmetic::twister::Shape;
use crate::simd::vectorize;
use crate::{Result, interrupt};

/// Up to this level all ties are kept. After it the search is greedy.
const LAST_BROAD_LEVEL: u32 = 14;

/// Bit `place`, counted from the top.
fn bit(place: u32) -> u32 {
    1 << (31 - place)
}

/// The masks that settle the bits which first reach output bit `level`, in dcmt's order.
fn children(parent: Shape, level: u32) -> Vec<Shape> {
    let choices = |free: bool, place: u32| if free { vec![bit(place), 0] } else { vec![0] };
    let settled = level >= 15 && parent.c & bit(level - 15) != 0;
    let mut children = Vec::new();
    for c in choices(level + 15 < 32, level) {
        for far in choices(level + 22 < 32 && c != 0, level + 15) {
            for near in choices(level + 7 < 32 && !settled, level) {
                children.push(Shape {
                    b: parent.b | far | near,
                    c: parent.c | c,
                    ..parent
                });
            }
        }
    }
    children
}

pub(super) fn find(untempered: Shape) -> Result<[u32; 2]> {
    let mut best = vec![untempered];
    for level in 0..32 {
        let candidates: Vec<_> = best
            .drain(..)
            .flat_map(|parent| children(parent, level))
            .collect();
        let mut record = 0;
        for &child in &candidates {
            interrupt::check()?;
            let score = if candidates.len() > 1 {
                dimension(child, level + 1)
            } else {
                0
            };
            if score > record {
                record = score;
                best.clear();
            }
            if score == record {
                best.push(child);
            }
        }
        if level <= LAST_BROAD_LEVEL {
            best.reverse();
        }
        if level >= LAST_BROAD_LEVEL {
            best.truncate(1);
        }
    }
    Ok([best[0].b, best[0].c])
}

/// A vector of power series: after `delay` outputs of zero, the output bits in `lead`, and then the
/// outputs of the twister in `state`.
struct Series {
    /// Padded to whole vectors, since most of the search is adding states.
    state: Vec<[u32; 8]>,
    lead: u32,
    delay: usize,
}

impl Series {
    #[inline(always)]
    fn step(&mut self, shape: &Shape, bits: u32) {
        let words = &mut self.state.as_flattened_mut()[..shape.n];
        let word = shape.twist(words[0], words[1], words[shape.m]);
        words.copy_within(1.., 0);
        words[shape.n - 1] = word;
        self.lead = shape.temper(word) >> (32 - bits);
        self.delay += 1;
    }
}

/// How many successive outputs are jointly uniform in their top `bits` bits: from the lattice of
/// Couture and L'Ecuyer (2000), reduced by pivots as in Harase (2011).
fn dimension(shape: Shape, bits: u32) -> usize {
    let series = |word, lead| Series {
        state: vec![[word; 8]; shape.n.div_ceil(8)],
        lead,
        delay: 0,
    };
    let mut basis: Vec<_> = (0..bits).map(|i| series(0, 1 << i)).collect();
    let mut extra = series(u32::MAX, 0);
    vectorize(
        #[inline(always)]
        || {
            // The delays of a reduced basis add up to the degree.
            let mut total = 0;
            while total < shape.degree() {
                while extra.lead == 0 {
                    extra.step(&shape, bits);
                }
                let pivot = &mut basis[extra.lead.trailing_zeros() as usize];
                if extra.delay > pivot.delay {
                    total += extra.delay - pivot.delay;
                    std::mem::swap(&mut extra, pivot);
                }
                extra.lead ^= pivot.lead;
                for (sum, term) in extra.state.iter_mut().zip(&pivot.state) {
                    *sum = std::array::from_fn(|i| sum[i] ^ term[i]);
                }
            }
        },
    );
    basis.iter().map(|series| series.delay).min().unwrap_or(0)
}
