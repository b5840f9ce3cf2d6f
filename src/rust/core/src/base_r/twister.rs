//! The Mersenne Twister as R keeps it: a block of words, renewed all at once.

use super::Uniforms;
use crate::Result;
use crate::generators::mt19937::SHAPE;
use crate::simd::vectorize;

const N: usize = SHAPE.n;
const M: usize = SHAPE.m;
/// What R gives for the word 0.
const LEAST: f64 = 0.5 * 2.328_306_437_080_797e-10;

/// A view of a `.Random.seed` without its first element, which moves as values are drawn.
pub struct Twister<'a> {
    /// How many words of the block have been used.
    used: &'a mut u32,
    words: &'a mut [u32; N],
}

impl<'a> Twister<'a> {
    /// Whether R would use this state as it is.
    pub fn accepts(state: &[i32]) -> bool {
        state.len() == N + 1
            && (1..=N as i32).contains(&state[0])
            && state[1..].iter().any(|&word| word != 0)
    }

    /// `None` unless it [`Self::accepts`] the state.
    pub fn new(state: &'a mut [i32]) -> Option<Self> {
        if !Self::accepts(state) {
            return None;
        }
        let (used, words) = bytemuck::cast_slice_mut(state).split_first_mut()?;
        Some(Self {
            used,
            words: words.try_into().ok()?,
        })
    }

    /// A state whose next outputs are `outputs`, at most 623 of them. It lets a host steer R's own
    /// functions into their rarest branches.
    pub fn rigged(outputs: &[u32]) -> Vec<i32> {
        let mut state = vec![1; N + 1];
        for (word, &output) in state[2..].iter_mut().zip(outputs) {
            // Tempering is linear and invertible, and undone by iterating each of its four steps.
            let undo = |y: u32, mix: fn(u32) -> u32| (0..5).fold(y, |x, _| y ^ mix(x));
            let y = undo(output, |x| x >> 18);
            let y = undo(y, |x| x << 15 & SHAPE.c);
            let y = undo(y, |x| x << 7 & SHAPE.b);
            *word = undo(y, |x| x >> SHAPE.d) as i32;
        }
        state
    }

    #[inline(always)]
    fn renew(&mut self) {
        let x = &mut *self.words;
        renew_range(x, 0, N - M, M);
        renew_range(x, N - M, N - 1, 0);
        x[N - 1] = SHAPE.twist(x[N - 1], x[0], x[M - 1]);
        *self.used = 0;
    }
}

/// Renews the words from `start` to `end`. The middle word of the first is at `middle`.
#[inline(always)]
fn renew_range(x: &mut [u32; N], start: usize, end: usize, middle: usize) {
    // In runs that are read before they are written, which the compiler makes whole vectors of.
    const RUN: usize = 16;
    let whole = (end - start) / RUN * RUN;
    for i in (0..whole).step_by(RUN) {
        // Or it would make vectors across the runs, with a gather for each word.
        let i = std::hint::black_box(i);
        let run =
            |from: usize| -> [u32; RUN] { *x[from + i..].first_chunk().expect("within the block") };
        let (mut words, second, middle) = (run(start), run(start + 1), run(middle));
        for j in 0..RUN {
            words[j] = SHAPE.twist(words[j], second[j], middle[j]);
        }
        x[start + i..][..RUN].copy_from_slice(&words);
    }
    for i in whole..end - start {
        x[start + i] = SHAPE.twist(x[start + i], x[start + i + 1], x[middle + i]);
    }
}

#[inline(always)]
fn uniform(word: u32) -> f64 {
    // By way of a signed word, for which every instruction set has a conversion.
    let u = f64::from((SHAPE.temper(word) ^ (1 << 31)) as i32) * (1.0 / 4_294_967_296.0) + 0.5;
    if u > LEAST { u } else { LEAST }
}

impl Uniforms for Twister<'_> {
    fn fill(&mut self, mut out: &mut [f64]) -> Result<()> {
        vectorize(
            #[inline(always)]
            || {
                while !out.is_empty() {
                    if *self.used as usize == N {
                        self.renew();
                    }
                    let words = &self.words[*self.used as usize..];
                    let count = words.len().min(out.len());
                    let (now, later) = std::mem::take(&mut out).split_at_mut(count);
                    for (u, &word) in now.iter_mut().zip(words) {
                        *u = uniform(word);
                    }
                    *self.used += count as u32;
                    out = later;
                }
            },
        );
        Ok(())
    }

    #[inline]
    fn next(&mut self) -> Result<f64> {
        if *self.used as usize == N {
            self.renew();
        }
        *self.used += 1;
        Ok(uniform(self.words[*self.used as usize - 1]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rigged_state_gives_the_outputs_asked_for() {
        let outputs = [1, u32::MAX, 1 << 31, 0x1234_5678, 0xdead_beef, 0];
        let (mut state, mut u) = (Twister::rigged(&outputs), [0.0; 6]);
        Twister::new(&mut state).unwrap().fill(&mut u).unwrap();
        let expected = outputs.map(|word| (f64::from(word) / 2f64.powi(32)).max(LEAST));
        assert_eq!(u, expected);
    }
}
