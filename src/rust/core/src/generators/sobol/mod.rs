//! Scrambled Sobol' points as streams. `docs/formats.md` defines them, and no detail may change.
//!
//! A stream is one randomisation of the sequence, a substream is one point, and a value is the next coordinate.
//!
//! A run of a study has a generator that is *pinned* to the run's point. Its substreams, its children and the streams
//! that follow it are other randomisations at that same point. So whatever a run derives from its stream is spread
//! evenly over the runs too, and is never what another run draws.

use crate::arithmetic::philox::philox_64;
use crate::arithmetic::seeding::{self, split_mix};
use crate::arithmetic::uniform_of_32_bits;
use crate::{Generator, Kind, Resolution, Result, Start, simd};
use directions::{DIMENSIONS, add_point};
use num_bigint::BigUint;

mod directions;
mod joe_kuo;

/// The key and the position are one counter.
const PERIOD_BITS: u32 = 256;
/// Fewer values than this come sooner one by one.
const SHORT: usize = 4;

pub(super) static KIND: Kind = Kind {
    name: "sobol",
    settings: &[],
    parameters: 0,
    word_bytes: 8,
    create: |start, _| match start {
        Start::Seed(seed) => Ok(Sobol::starting(seeding::mixed_words(*seed)(), None)),
        Start::State(words) => restore(&[], words),
    },
    restore,
};

fn restore(_: &[u128], words: &[u128]) -> Result<Box<dyn Generator>> {
    seeding::check_words(words, 5, 64)?;
    let pin = seeding::within("state[5]", words[4], 0..=1 << 32)?;
    Ok(Box::new(Sobol {
        key: words[1] << 64 | words[0],
        position: words[2] << 64 | words[3],
        pinned: pin.checked_sub(1).map(|point| point as u32),
        group: None,
    }))
}

#[derive(Clone, Debug)]
struct Sobol {
    /// Chooses the randomisation.
    key: u128,
    /// The index of the substream in the high half, and that of the next coordinate in the low half.
    position: u128,
    pinned: Option<u32>,
    /// The group of the next coordinate, once it is known.
    group: Option<Group>,
}

/// Coordinates come in groups of [`DIMENSIONS`]. Each group is a Sobol' point of its own, which is how a run can draw
/// any number of values.
#[derive(Clone, Copy, Debug)]
struct Group {
    /// The point's index after a shuffle. Without that, the first coordinates of two groups or streams would be
    /// functions of each other, and their product would be integrated far worse than by independent points.
    index: u32,
    /// Gives each coordinate the key of its scramble.
    seed: u64,
}

impl Group {
    /// The uniform for a coordinate that has these unscrambled `digits`.
    #[inline(always)]
    fn uniform(self, dimension: usize, digits: u32) -> f64 {
        let key = split_mix(self.seed, dimension as u64 + 1);
        uniform_of_32_bits(scramble(digits, key).reverse_bits())
    }
}

/// Owen's nested scramble as a hash (Burley 2020), with the steps and constants of Vegdahl (2021). Each bit is flipped
/// by a function of the key and of the bits below it, so the leading digit must be the lowest bit.
///
/// The keyed step alone gives any two words the joint distribution that Owen's method gives them, and so the same
/// variance. But the errors would then have very heavy tails, which the other steps remove.
#[inline(always)]
fn scramble(mut digits: u32, key: u64) -> u32 {
    digits ^= digits.wrapping_mul(0x3d20_adea);
    digits = digits.wrapping_mul((key >> 32) as u32 | 1);
    digits = digits.wrapping_add(key as u32);
    digits ^= digits.wrapping_mul(0x0552_6c56);
    digits ^ digits.wrapping_mul(0x53a2_2864)
}

/// The same from the highest bit down. It takes each aligned block of 2^m indices to another such block.
#[inline(always)]
fn shuffle(index: u32, key: u64) -> u32 {
    scramble(index.reverse_bits(), key).reverse_bits()
}

impl Sobol {
    fn starting(key: u128, pinned: Option<u32>) -> Box<dyn Generator> {
        Box::new(Self {
            key,
            position: 0,
            pinned,
            group: None,
        })
    }

    fn substream(&self) -> u64 {
        (self.position >> 64) as u64
    }

    /// The place of the next coordinate in its group.
    fn dimension(&self) -> usize {
        self.position as usize % DIMENSIONS
    }

    fn group(&mut self) -> Group {
        // A randomisation has 2^32 points, and the substreams after those belong to another.
        let (point, randomisation) = match self.pinned {
            Some(point) => (point, self.substream()),
            None => (self.substream() as u32, self.substream() >> 32),
        };
        let number = self.position as u64 / DIMENSIONS as u64;
        let counter = [number, randomisation, self.pinned.is_some().into(), 0];
        let key = [self.key as u64, (self.key >> 64) as u64];
        *self.group.get_or_insert_with(|| {
            let [seed, shuffle_key, ..] = philox_64(counter, key);
            let index = shuffle(point, shuffle_key);
            Group { index, seed }
        })
    }

    fn step(&mut self, steps: u128) {
        if steps >= (DIMENSIONS - self.dimension()) as u128 {
            self.group = None;
        }
        let (position, carry) = self.position.overflowing_add(steps);
        self.position = position;
        self.key = self.key.wrapping_add(carry.into());
    }

    /// Fills `out`, which must end within the group.
    fn fill_in_group(&mut self, out: &mut [f64]) {
        let (group, first) = (self.group(), self.dimension());
        self.step(out.len() as u128);
        simd::vectorize(
            #[inline(always)]
            move || {
                let digits = &mut [0; DIMENSIONS][..out.len()];
                add_point(group.index, first, digits);
                for (i, (u, &digits)) in out.iter_mut().zip(&*digits).enumerate() {
                    *u = group.uniform(first + i, digits);
                }
            },
        );
    }
}

impl Generator for Sobol {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn next_uniform(&mut self) -> f64 {
        let (group, dimension) = (self.group(), self.dimension());
        self.step(1);
        let mut digits = [0];
        add_point(group.index, dimension, &mut digits);
        group.uniform(dimension, digits[0])
    }

    fn fill(&mut self, out: &mut [f64]) {
        if out.len() < SHORT {
            return out.fill_with(|| self.next_uniform());
        }
        let left_in_group = DIMENSIONS - self.dimension();
        let (head, rest) = out.split_at_mut(left_in_group.min(out.len()));
        for part in std::iter::once(head).chain(rest.chunks_mut(DIMENSIONS)) {
            self.fill_in_group(part);
        }
    }

    fn advance(&mut self, steps: &BigUint) {
        let mut words = steps.iter_u64_digits().map(u128::from);
        let mut next_half = || words.next().unwrap_or(0) | words.next().unwrap_or(0) << 64;
        self.step(next_half());
        let streams = next_half();
        if streams > 0 {
            self.key = self.key.wrapping_add(streams);
            self.group = None;
        }
    }

    fn retreat(&mut self, steps: &BigUint) -> Result<()> {
        let period = BigUint::from(1u32) << PERIOD_BITS;
        self.advance(&(&period - steps % &period));
        Ok(())
    }

    fn streams(&self) -> BigUint {
        BigUint::from(1u32) << 64
    }

    fn stream_length(&self) -> BigUint {
        BigUint::from(1u32) << 128
    }

    fn substream_length(&self) -> BigUint {
        BigUint::from(1u32) << 64
    }

    fn at_random(&self, word: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        let (low, high) = (word(), word());
        Ok(Some(Self::starting(high << 64 | low, self.pinned)))
    }

    fn state(&self) -> Vec<u128> {
        let words = [
            self.key as u64,
            (self.key >> 64) as u64,
            self.substream(),
            self.position as u64,
            self.pinned.map_or(0, |point| u64::from(point) + 1),
        ];
        words.map(u128::from).into()
    }

    fn inherited_state(&self) -> Vec<u128> {
        let at_first_point = Self {
            pinned: self.pinned.and(Some(0)),
            ..*self
        };
        at_first_point.state()
    }

    fn pinned_point(&self) -> Option<u32> {
        self.pinned
    }

    fn resolution(&self) -> Resolution {
        Resolution::bits(32)
    }
}

/// The generator that is pinned to a `point` of the randomisation with this `key`.
pub(crate) fn pinned(key: u128, point: u32) -> Box<dyn Generator> {
    Sobol::starting(key, Some(point))
}

/// Gives each of some random `words` a new high half, which is the first coordinate of `point` in a randomisation that
/// the word chooses. Over the points, each word is then spread as evenly as a coordinate is.
#[inline(never)]
pub(crate) fn stratify(words: &mut [u64], point: u32) {
    for word in words {
        let index = shuffle(point, split_mix(*word, 1));
        let high = scramble(index, split_mix(*word, 2)).reverse_bits();
        *word = u64::from(high) << 32 | *word & 0xffff_ffff;
    }
}
