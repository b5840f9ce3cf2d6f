//! Philox4x64-10, seeded and stepped as in NumPy.

use crate::arithmetic::philox::philox_64;
use crate::arithmetic::seeding;
use crate::backports::Arrays;
use crate::{Generator, Kind, Resolution, Result, Start};
use num_bigint::BigUint;

/// A block has four steps, and the counter 256 bits.
const PERIOD_BITS: u32 = 258;

pub(super) static KIND: Kind = Kind {
    name: "philox",
    settings: &[],
    parameters: 0,
    word_bytes: 8,
    create: |start, _| match start {
        // R's seeds from the clock are signed.
        Start::Seed(seed @ ..0) => Ok(Philox::seeded(seeding::seed_of_32_bits(*seed)?.into())),
        Start::Seed(seed) => Ok(Philox::seeded(*seed as u64)),
        Start::State(words) => restore(&[], words),
    },
    restore,
};

fn restore(_: &[u128], words: &[u128]) -> Result<Box<dyn Generator>> {
    seeding::check_words(words, 7, 64)?;
    Ok(Box::new(Philox {
        key: [words[0] as u64, words[1] as u64],
        counter: std::array::from_fn(|i| words[2 + i] as u64),
        used: seeding::within("state[7]", words[6], 0..=3)? as usize,
        block: None,
    }))
}

#[derive(Clone, Debug)]
struct Philox {
    key: [u64; 2],
    /// That of the last block that was used up, lowest word first.
    counter: [u64; 4],
    /// The outputs taken from the next block.
    used: usize,
    /// That block, once it is known.
    block: Option<[u64; 4]>,
}

/// The first four words of NumPy's `SeedSequence`, which is O'Neill's (2015) mixing of a pool of four.
fn seed_sequence(seed: u64) -> [u32; 4] {
    let hasher = |mut constant: u32, factor: u32| {
        move |word: u32| {
            let mixed = word ^ constant;
            constant = constant.wrapping_mul(factor);
            let product = mixed.wrapping_mul(constant);
            product ^ product >> 16
        }
    };
    let mut hash = hasher(0x43b0_d7e5, 0x931e_8875);
    let mut pool = [seed as u32, (seed >> 32) as u32, 0, 0].map(&mut hash);
    for from in 0..4 {
        for to in (0..4).filter(|&to| to != from) {
            let mixed = pool[to]
                .wrapping_mul(0xca01_f9dd)
                .wrapping_sub(hash(pool[from]).wrapping_mul(0x4973_f715));
            pool[to] = mixed ^ mixed >> 16;
        }
    }
    pool.map(hasher(0x8b51_f9dd, 0x58f3_8ded))
}

#[inline(always)]
fn incremented(mut counter: [u64; 4]) -> [u64; 4] {
    for word in &mut counter {
        *word = word.wrapping_add(1);
        if *word != 0 {
            break;
        }
    }
    counter
}

/// NumPy's, but for 0.
#[inline(always)]
fn uniform(word: u64) -> f64 {
    let u = (word >> 11) as i64 as f64 * (f64::EPSILON / 2.0);
    if u > f64::EPSILON / 4.0 {
        u
    } else {
        f64::EPSILON / 4.0
    }
}

impl Philox {
    fn seeded(seed: u64) -> Box<dyn Generator> {
        let words = seed_sequence(seed).map(u64::from);
        Box::new(Self {
            key: [words[0] | words[1] << 32, words[2] | words[3] << 32],
            counter: [0; 4],
            used: 0,
            block: None,
        })
    }
}

impl Generator for Philox {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn next_uniform(&mut self) -> f64 {
        let word = self
            .block
            .get_or_insert_with(|| philox_64(incremented(self.counter), self.key))[self.used];
        self.used += 1;
        if self.used == 4 {
            (self.counter, self.used, self.block) = (incremented(self.counter), 0, None);
        }
        uniform(word)
    }

    fn fill(&mut self, out: &mut [f64]) {
        let (head, body) = out.split_at_mut(((4 - self.used) % 4).min(out.len()));
        head.fill_with(|| self.next_uniform());
        let (blocks, tail) = body.arrays_mut::<4>();
        let (key, mut counter) = (self.key, self.counter);
        for block in blocks {
            counter = incremented(counter);
            *block = philox_64(counter, key).map(uniform);
        }
        self.counter = counter;
        tail.fill_with(|| self.next_uniform());
    }

    fn advance(&mut self, steps: &BigUint) {
        let blocks = self
            .counter
            .iter()
            .rev()
            .fold(BigUint::ZERO, |sum, &word| (sum << 64) + word);
        let position: BigUint = blocks * 4u32 + self.used + steps;
        self.used = position.iter_u32_digits().next().unwrap_or(0) as usize % 4;
        let words = (position >> 2u32).to_u64_digits();
        (self.counter, self.block) = (
            std::array::from_fn(|i| words.get(i).copied().unwrap_or(0)),
            None,
        );
    }

    fn retreat(&mut self, steps: &BigUint) -> Result<()> {
        let period = BigUint::from(1u32) << PERIOD_BITS;
        self.advance(&(&period - steps % &period));
        Ok(())
    }

    fn streams(&self) -> BigUint {
        BigUint::from(1u32) << 128
    }

    fn stream_length(&self) -> BigUint {
        BigUint::from(1u32) << 130
    }

    fn substream_length(&self) -> BigUint {
        BigUint::from(1u32) << 66
    }

    fn at_random(&self, word: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        let words: [_; 7] = std::array::from_fn(|i| if i < 6 { word() } else { 0 });
        restore(&[], &words).map(Some)
    }

    fn state(&self) -> Vec<u128> {
        self.key
            .into_iter()
            .chain(self.counter)
            .chain([self.used as u64])
            .map(u128::from)
            .collect()
    }

    fn resolution(&self) -> Resolution {
        Resolution::bits(32)
    }
}
