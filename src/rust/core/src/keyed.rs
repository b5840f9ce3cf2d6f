//! Uniforms by key. `docs/formats.md` defines them, and no detail may change.
//!
//! A random linear function takes the keys to a counter of 128 bits, and Philox takes that to the value.
//! So a key that is the same for all values costs nothing for each.

use crate::arithmetic::philox::philox_32;
use crate::arithmetic::uniform_of_52_bits;
use crate::backports::Arrays;
use crate::child::wide;
use crate::generators::sobol;
use crate::simd::vectorize;
use crate::{Stream, child};
use sha2::{Digest, Sha256};

/// The values of one stream.
///
/// ```
/// use rstreamrs_core::keyed::{Counters, Keyed, number, text};
/// use rstreamrs_core::{Start, Stream};
///
/// let keyed = Keyed::new(&Stream::create("mrg32k3a", &Start::Seed(1), &[])?);
/// let counter = keyed.counter([number(17), text("infection")]);
/// let mut value = [0.0];
/// keyed.uniforms(&Counters::new(counter), &mut value);
/// assert!(0.0 < value[0] && value[0] < 1.0);
/// # Ok::<(), rstreamrs_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Keyed {
    digest: [u8; 32],
    antithetic: bool,
    /// The Sobol' point that the stream is pinned to, if any.
    point: Option<u32>,
}

/// The code of a whole number. It is odd, so that a further key always changes the counter.
#[inline(always)]
pub fn number(x: i64) -> u128 {
    (2 * i128::from(x) + 1) as u128
}

/// The code of a text.
pub fn text(text: &str) -> u128 {
    wide(&Sha256::digest(text)) | 1
}

impl Keyed {
    /// It depends on where the stream starts, and on whether it is antithetic.
    pub fn new(stream: &Stream) -> Self {
        Self {
            digest: child::hasher("at", stream.stream_start()).finalize().into(),
            antithetic: stream.source().antithetic(),
            point: stream.stream_start().pinned_point(),
        }
    }

    /// What the code of the key at `place`, counted from 0, is multiplied by.
    pub fn weight(&self, place: u32) -> u128 {
        wide(
            &Sha256::new_with_prefix(self.digest)
                .chain_update(place.to_le_bytes())
                .finalize(),
        ) | 1
    }

    /// The counter of these codes. Each further code adds its product with its weight.
    pub fn counter(&self, codes: impl IntoIterator<Item = u128>) -> u128 {
        let terms = codes
            .into_iter()
            .zip(0..)
            .map(|(code, place)| code.wrapping_mul(self.weight(place)));
        terms.fold(wide(&self.digest), u128::wrapping_add)
    }

    fn key(&self) -> [u32; 2] {
        let key = wide(&self.digest[16..]);
        [key as u32, (key >> 32) as u32]
    }

    /// The values of some counters, given as their halves.
    #[inline(always)]
    fn values<const N: usize>(&self, low: &[u64; N], high: &[u64; N]) -> [f64; N] {
        let flip = if self.antithetic { u64::MAX } else { 0 };
        let mut x = [*low, *low, *high, *high];
        for i in 0..N {
            (x[1][i], x[3][i]) = (low[i] >> 32, high[i] >> 32);
        }
        philox_32(&mut x, self.key());
        let mut words = [0; N];
        for (i, word) in words.iter_mut().enumerate() {
            *word = x[0][i] << 32 | x[1][i] & 0xffff_ffff;
        }
        if let Some(point) = self.point {
            sobol::stratify(&mut words, point);
        }
        let mut values = [0.0; N];
        for (u, word) in values.iter_mut().zip(words) {
            *u = uniform_of_52_bits(word ^ flip);
        }
        values
    }

    /// The value of one counter.
    pub fn uniform(&self, counter: u128) -> f64 {
        self.values(&[counter as u64], &[(counter >> 64) as u64])[0]
    }

    /// The values of the first counters, strictly inside (0, 1).
    pub fn uniforms(&self, counters: &Counters, out: &mut [f64]) {
        const LANES: usize = 32;
        let halves = counters
            .low
            .arrays::<LANES>()
            .0
            .iter()
            .zip(counters.high.arrays::<LANES>().0);
        vectorize(
            #[inline(always)]
            || {
                for (out, (low, high)) in out.chunks_mut(LANES).zip(halves) {
                    let values = self.values(low, high);
                    match out.first_chunk_mut() {
                        Some(whole) => *whole = values,
                        None => out.copy_from_slice(&values[..out.len()]),
                    }
                }
            },
        );
    }
}

/// A block of counters, as the halves that vector code can add to.
#[repr(align(64))]
pub struct Counters {
    low: [u64; Self::LENGTH],
    high: [u64; Self::LENGTH],
}

/// A counter plus `x`, which is below 2^32, times `weight`.
#[inline(always)]
fn plus_product([low, high]: [u64; 2], x: u64, weight: u128) -> [u64; 2] {
    let x = x & 0xffff_ffff;
    let first = x * (weight as u64 & 0xffff_ffff) + (low & 0xffff_ffff);
    let second = x * (weight as u64 >> 32) + (low >> 32) + (first >> 32);
    [
        second << 32 | first & 0xffff_ffff,
        high.wrapping_add(second >> 32)
            .wrapping_add(x.wrapping_mul((weight >> 64) as u64)),
    ]
}

impl Counters {
    /// How many there are.
    pub const LENGTH: usize = 256;

    /// All start at `counter`.
    pub fn new(counter: u128) -> Self {
        Self {
            low: [counter as u64; Self::LENGTH],
            high: [(counter >> 64) as u64; Self::LENGTH],
        }
    }

    /// As [`Self::new`], in place.
    pub fn reset(&mut self, counter: u128) {
        vectorize(
            #[inline(always)]
            move || {
                self.low.fill(counter as u64);
                self.high.fill((counter >> 64) as u64);
            },
        );
    }

    /// Adds one weighted code to the counter at `place`.
    #[inline(always)]
    pub fn add(&mut self, place: usize, term: u128) {
        let (low, carry) = self.low[place].overflowing_add(term as u64);
        (self.low[place], self.high[place]) = (
            low,
            self.high[place]
                .wrapping_add((term >> 64) as u64)
                .wrapping_add(carry.into()),
        );
    }

    /// Adds the weighted codes of whole numbers to the counters from `place` on. `split` gives how far each
    /// lies above `least`, in digits of 32 bits, the lowest first.
    #[inline(always)]
    fn add_numbers<T: Copy, const DIGITS: usize>(
        &mut self,
        place: usize,
        numbers: &[T],
        weight: u128,
        least: i64,
        split: impl Fn(T) -> [u64; DIGITS],
    ) {
        let (double, base) = (weight.wrapping_mul(2), number(least).wrapping_mul(weight));
        let counters = self.low[place..].iter_mut().zip(&mut self.high[place..]);
        vectorize(
            #[inline(always)]
            move || {
                for ((low, high), &x) in counters.zip(numbers) {
                    let sum = low.wrapping_add(base as u64);
                    let mut counter = [
                        sum,
                        high.wrapping_add((base >> 64) as u64)
                            .wrapping_add((sum < *low).into()),
                    ];
                    for (i, digit) in split(x).into_iter().enumerate() {
                        counter = plus_product(counter, digit, double << (32 * i));
                    }
                    [*low, *high] = counter;
                }
            },
        );
    }

    /// Adds the weighted codes of integers to the counters from `place` on.
    pub fn add_integers(&mut self, place: usize, numbers: &[i32], weight: u128) {
        self.add_numbers(
            place,
            numbers,
            weight,
            i32::MIN.into(),
            #[inline(always)]
            |x| [(x as u32 ^ 1 << 31).into()],
        );
    }

    /// The same for doubles, which must be whole and at most 2^53 in size.
    pub fn add_doubles(&mut self, place: usize, numbers: &[f64], weight: u128) {
        const DIGIT: f64 = (1u64 << 32) as f64;
        // Such a sum has the integer in its low bits.
        let bits = |x: f64| (x + (1u64 << 52) as f64).to_bits();
        self.add_numbers(
            place,
            numbers,
            weight,
            i64::MIN,
            #[inline(always)]
            move |x| {
                let above = (x / DIGIT).floor();
                [bits(x - above * DIGIT), bits(above + DIGIT / 2.0)]
            },
        );
    }
}
