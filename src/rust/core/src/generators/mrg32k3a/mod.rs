//! MRG32k3a (L'Ecuyer 1999), with the streams and substreams of RngStreams (L'Ecuyer, Simard, Chen
//! and Kelton 2002). The period is about 2^191.

mod component;
pub mod distance;
mod kernel;
mod transpose;

use crate::{Error, Generator, Kind, Resolution, Result, Start};
use component::{FIRST, SECOND};
use num_bigint::BigUint;
use std::hint::black_box;
use std::sync::LazyLock;

/// The modulus of the first component.
pub const M1: u64 = 4_294_967_087;
/// The modulus of the second component.
pub const M2: u64 = 4_294_944_443;
const A12: u64 = 1_403_580;
const A13: u64 = 810_728;
const A21: u64 = 527_612;
const A23: u64 = 1_370_589;
/// 1 / (M1 + 1). Dividing instead would change the last bit of most values.
const NORM: f64 = 2.328_306_549_295_728e-10;

/// Streams start 2^127 steps apart.
pub const STREAM_BITS: usize = 127;
/// Substreams start 2^76 steps apart.
pub const SUBSTREAM_BITS: usize = 76;

/// A uniform is z / (M1 + 1) for a whole z from 1 to M1.
pub const RESOLUTION: Resolution = Resolution {
    levels: M1,
    scale: (M1 + 1) as f64,
    offset: 0.5,
};

static PERIOD: LazyLock<BigUint> = LazyLock::new(|| {
    let [first, second] = [M1, M2].map(|m| BigUint::from(m).pow(3) - 1u32);
    first * second / 2u32
});

pub(super) static KIND: Kind = Kind {
    name: "mrg32k3a",
    settings: &[],
    parameters: 0,
    word_bytes: 4,
    create: |start, _| {
        Ok(Box::new(match start {
            Start::Seed(seed) => Mrg32k3a::from_seed(*seed)?,
            Start::State(words) => Mrg32k3a::from_words("seed", words)?,
        }))
    },
    restore: |_, words| Ok(Box::new(Mrg32k3a::from_words("state", words)?)),
};

/// A valid state: two triples, oldest word first, each below its modulus and not all zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mrg32k3a {
    first: [u64; 3],
    second: [u64; 3],
}

impl Mrg32k3a {
    #[inline(always)]
    fn step(&mut self) -> f64 {
        let [s0, s1, s2] = self.first;
        let [s3, s4, s5] = self.second;
        let p1 = (A12 * s1 + A13 * (M1 - s0)) % M1;
        let p2 = (A21 * s5 + A23 * (M2 - s3)) % M2;
        self.first = [s1, s2, p1];
        self.second = [s4, s5, p2];
        self.latest()
    }

    /// The value of the step that led to this state.
    #[inline(always)]
    fn latest(&self) -> f64 {
        let (p1, p2) = (self.first[2], self.second[2]);
        // The comparison is a coin toss, so a branch would be mispredicted half the time.
        let z = crate::backports::select_unpredictable(p1 > p2, p1, p1 + M1) - p2;
        z as i64 as f64 * NORM
    }

    /// The state after R's `set.seed(seed, kind = "L'Ecuyer-CMRG")`.
    pub fn from_seed(seed: i64) -> Result<Self> {
        if seed.unsigned_abs() > i32::MAX as u64 {
            return Err(Error::Invalid(format!(
                "`seed` must be between -2147483647 and 2147483647, not {seed}."
            )));
        }
        let scrambled = std::iter::successors(Some(seed as u32), |&s| Some(scramble(s)));
        let mut words = scrambled.skip(51).map(u64::from).filter(|&word| word < M2);
        let mut triple = || [(); 3].map(|()| words.next().unwrap_or(1));
        Ok(Self {
            first: triple(),
            second: triple(),
        })
    }

    /// Checks six unsigned words. Errors call them `name`.
    pub fn from_words(name: &str, words: &[u128]) -> Result<Self> {
        let invalid = |text: String| Err(Error::Invalid(text));
        let Ok(words) = <[u128; 6]>::try_from(words) else {
            return invalid(format!("`{name}` must have 6 words, not {}.", words.len()));
        };
        for (start, modulus) in [(0, M1), (3, M2)] {
            let triple = &words[start..start + 3];
            if let Some(i) = triple.iter().position(|&word| word >= modulus.into()) {
                let (place, word) = (start + i + 1, triple[i]);
                return invalid(format!(
                    "`{name}[{place}]` must be below {modulus}, not {word}."
                ));
            }
            if triple == [0; 3] {
                let (from, to) = (start + 1, start + 3);
                return invalid(format!("`{name}[{from}:{to}]` must not be all zero."));
            }
        }
        let [s0, s1, s2, s3, s4, s5] = words.map(|word| word as u64);
        Ok(Self {
            first: [s0, s1, s2],
            second: [s3, s4, s5],
        })
    }

    /// The inverse of [`Self::words`], or `None` for an invalid state.
    #[inline]
    pub fn new(words: [u32; 6]) -> Option<Self> {
        let [s0, s1, s2, s3, s4, s5] = words.map(u64::from);
        let valid = |triple: [u64; 3], modulus| {
            triple != [0; 3] && triple.iter().all(|&word| word < modulus)
        };
        let (first, second) = ([s0, s1, s2], [s3, s4, s5]);
        (valid(first, M1) && valid(second, M2)).then_some(Self { first, second })
    }

    /// The six words of the state.
    pub fn words(&self) -> [u32; 6] {
        let ([s0, s1, s2], [s3, s4, s5]) = (self.first, self.second);
        [s0, s1, s2, s3, s4, s5].map(|word| word as u32)
    }

    /// Moves on by 2^`exponent` steps, for an exponent below 191.
    pub fn jump(&mut self, exponent: usize) {
        self.first = FIRST.apply(&component::FIRST_JUMPS[exponent], self.first);
        self.second = SECOND.apply(&component::SECOND_JUMPS[exponent], self.second);
    }
}

/// The congruential step with which R scrambles a seed and then fills a state.
pub const fn scramble(word: u32) -> u32 {
    word.wrapping_mul(69069).wrapping_add(1)
}

impl Generator for Mrg32k3a {
    fn as_mrg32k3a(&self) -> Option<&Self> {
        Some(self)
    }

    fn kind(&self) -> &'static Kind {
        &KIND
    }

    #[inline]
    fn next_uniform(&mut self) -> f64 {
        // Stops the compiler from moving two words as one vector, which would have to wait for the
        // two separate stores of the previous call.
        (self.first[2], self.second[1]) = (black_box(self.first[2]), black_box(self.second[1]));
        self.step()
    }

    fn fill(&mut self, out: &mut [f64]) {
        let done = kernel::fill(self, out);
        out[done..].fill_with(|| self.step());
    }

    fn advance(&mut self, steps: &BigUint) {
        let reduced = (*steps >= *PERIOD).then(|| steps % &*PERIOD);
        let steps = reduced.as_ref().unwrap_or(steps);
        for (place, mut digit) in steps.iter_u64_digits().enumerate() {
            while digit != 0 {
                self.jump(64 * place + digit.trailing_zeros() as usize);
                digit &= digit - 1;
            }
        }
    }

    fn retreat(&mut self, steps: &BigUint) -> Result<()> {
        self.advance(&(&*PERIOD - steps % &*PERIOD));
        Ok(())
    }

    fn streams(&self) -> BigUint {
        static STREAMS: LazyLock<BigUint> = LazyLock::new(|| &*PERIOD >> STREAM_BITS);
        STREAMS.clone()
    }

    fn stream_length(&self) -> BigUint {
        (1u128 << STREAM_BITS).into()
    }

    fn substream_length(&self) -> BigUint {
        (1u128 << SUBSTREAM_BITS).into()
    }

    fn substreams(&self) -> BigUint {
        (1u64 << (STREAM_BITS - SUBSTREAM_BITS)).into()
    }

    fn state(&self) -> Vec<u128> {
        self.words().map(u128::from).into()
    }

    fn resolution(&self) -> Resolution {
        RESOLUTION
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeding_matches_karl_et_al() {
        let expected = [
            1806547166, 3311292359, 643431772, 1162448557, 3335719306, 4161054083,
        ];
        assert_eq!(Mrg32k3a::from_seed(123).unwrap().words(), expected);
    }

    #[test]
    fn invalid_words_are_named() {
        let message = |words: &[u128]| Mrg32k3a::from_words("seed", words).unwrap_err().to_string();
        assert_eq!(
            message(&[1, 1, 1, 4294967000, 1, 1]),
            "`seed[4]` must be below 4294944443, not 4294967000."
        );
        assert_eq!(
            message(&[1, 1, 1, 0, 0, 0]),
            "`seed[4:6]` must not be all zero."
        );
        assert_eq!(message(&[1, 1]), "`seed` must have 6 words, not 2.");
    }

    #[test]
    fn the_resolution_recovers_both_ends_of_the_range() {
        for z in [1, 2, M1 / 2, M1 - 1, M1] {
            let u = z as f64 * NORM;
            assert_eq!(RESOLUTION.digit(u), z - 1);
            assert_eq!(RESOLUTION.digit(1.0 - u), M1 - z);
        }
    }
}
