//! Dynamic Creation (Matsumoto and Nishimura 2000): each stream is a twister of its own.
//!
//! The search gives the same twisters as dcmt 0.6.2's `get_mt_parameter_id_st` at 32 bits.

mod recurrence;
mod tempering;

use crate::arithmetic::seeding::{self, within};
use crate::arithmetic::twister::{SUBSTREAM_BITS, Shape, Twister};
use crate::arithmetic::uniform_of_32_bits;
use crate::{Error, Generator, Kind, Resolution, Result, Start};
use num_bigint::BigUint;
use std::collections::BTreeMap;
use std::sync::Mutex;

/// The Mersenne exponents that dcmt offers.
const EXPONENTS: [u128; 15] = [
    521, 607, 1279, 2203, 2281, 3217, 4253, 4423, 9689, 9941, 11213, 19937, 21701, 23209, 44497,
];

/// In place of a seed, for an exact state.
const NO_SEED: u128 = 1 << 32;

pub(super) static KIND: Kind = Kind {
    name: "dcmt",
    settings: &[
        "exponent",
        "search.seed",
        "warmup",
        "seed",
        "id",
        "a",
        "b",
        "c",
    ],
    parameters: 3,
    word_bytes: 4,
    create: |start, chosen| {
        let key = Key::new(chosen[0].unwrap_or(521), chosen[1].unwrap_or(4172), 0)?;
        let warmup = within("warmup", chosen[2].unwrap_or(0), 0..=u64::MAX.into())?;
        let seed = match start {
            Start::Seed(seed) => seeding::seed_of_32_bits(*seed)?.into(),
            Start::State(_) if warmup == 0 => NO_SEED,
            Start::State(_) => {
                return Err(Error::Invalid(
                    "`warmup` needs a `seed`, not a `state`.".into(),
                ));
            }
        };
        Ok(Box::new(Dcmt::new(key, warmup, seed, start)?))
    },
    restore,
};

fn restore(settings: &[u128], words: &[u128]) -> Result<Box<dyn Generator>> {
    let key = Key::new(settings[0], settings[1], settings[4])?;
    let mask = |i: usize| {
        within(KIND.settings[i], settings[i], 0..=u32::MAX.into()).map(|mask| mask as u32)
    };
    let shape = key.shape([mask(5)?, mask(6)?, mask(7)?]);
    if shape.a >> 31 == 0 || shape.a as u16 != key.id {
        return Err(Error::Invalid(
            "`a` must have its top bit set, and `id` in its low 16 bits.".into(),
        ));
    }
    Ok(Box::new(Dcmt {
        key,
        warmup: within("warmup", settings[2], 0..=u64::MAX.into())?,
        seed: within("seed", settings[3], 0..=NO_SEED)?,
        twister: Twister::new(shape, seeding::words_of_32_bits(words, shape.n)?)?,
    }))
}

/// What determines a twister.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    exponent: usize,
    search_seed: u32,
    id: u16,
}

impl Key {
    /// Checks the three numbers.
    pub fn new(exponent: u128, search_seed: u128, id: u128) -> Result<Self> {
        if !EXPONENTS.contains(&exponent) {
            return Err(Error::Invalid(format!(
                "`exponent` must be one of {EXPONENTS:?}, not {exponent}."
            )));
        }
        Ok(Self {
            exponent: exponent as usize,
            search_seed: within("search.seed", search_seed, 0..=u32::MAX.into())? as u32,
            id: (within("stream", id.saturating_add(1), 1..=1 << 16)? - 1) as u16,
        })
    }

    fn shape(self, [a, b, c]: [u32; 3]) -> Shape {
        let n = self.exponent / 32 + 1;
        Shape {
            n,
            m: n / 2,
            r: (32 * n - self.exponent) as u32,
            a,
            b,
            c,
            d: 12,
        }
    }

    /// The twister's a, b and c. They are remembered, as a study asks for them many times.
    pub fn search(self) -> Result<[u32; 3]> {
        static FOUND: Mutex<BTreeMap<Key, [u32; 3]>> = Mutex::new(BTreeMap::new());
        let found = || FOUND.lock().expect("no holder panics");
        if let Some(&known) = found().get(&self) {
            return Ok(known);
        }
        let Some(a) = recurrence::find(self)? else {
            return Err(Error::Capacity(format!(
                "The search found no twister for stream {} (id {}) at `exponent` {}. Skip that stream, or \
                 use another exponent.",
                u32::from(self.id) + 1,
                self.id,
                self.exponent
            )));
        };
        let [b, c] = tempering::find(self.shape([a, 0, 0]))?;
        found().insert(self, [a, b, c]);
        Ok([a, b, c])
    }
}

#[derive(Clone, Debug)]
struct Dcmt {
    key: Key,
    warmup: u128,
    seed: u128,
    twister: Twister,
}

impl Dcmt {
    fn new(key: Key, warmup: u128, seed: u128, start: &Start) -> Result<Self> {
        let words = seeding::twister_words(start, key.shape([0; 3]).n)?;
        let twister = Twister::new(key.shape(key.search()?), words)?;
        let mut made = Self {
            key,
            warmup,
            seed,
            twister,
        };
        made.advance(&warmup.into());
        Ok(made)
    }
}

impl Generator for Dcmt {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn next_uniform(&mut self) -> f64 {
        uniform_of_32_bits(self.twister.next_word())
    }

    fn fill(&mut self, out: &mut [f64]) {
        self.twister.fill(out);
    }

    fn advance(&mut self, steps: &BigUint) {
        let shape = self.twister.shape;
        self.twister.advance(steps, || shape.modulus());
    }

    fn streams(&self) -> BigUint {
        (1u32 << 16).into()
    }

    /// Far less than the period, but as much as the other twister has.
    fn stream_length(&self) -> BigUint {
        BigUint::from(1u32) << 128
    }

    fn substream_length(&self) -> BigUint {
        BigUint::from(1u32) << SUBSTREAM_BITS
    }

    /// Every twister starts from the same words, as in dcmt.
    fn jump_streams(&mut self, count: &BigUint) -> Result<()> {
        let id = u128::try_from(count + self.key.id).unwrap_or(u128::MAX);
        let key = Key::new(self.key.exponent as u128, self.key.search_seed.into(), id)?;
        let start = match self.seed {
            NO_SEED => Start::State(self.state()),
            seed => Start::Seed(seed as i64),
        };
        if key != self.key {
            *self = Self::new(key, self.warmup, self.seed, &start)?;
        }
        Ok(())
    }

    fn at_random(&self, word: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        let words = (0..self.twister.shape.n).map(|_| word() as u32).collect();
        let twister = Twister::new(self.twister.shape, words).ok();
        Ok(twister.map(|twister| {
            Box::new(Self {
                seed: NO_SEED,
                twister,
                ..*self
            }) as _
        }))
    }

    fn settings(&self) -> Vec<u128> {
        let (key, Shape { a, b, c, .. }) = (self.key, self.twister.shape);
        let chosen = [
            key.exponent as u128,
            key.search_seed.into(),
            self.warmup,
            self.seed,
        ];
        [chosen, [key.id.into(), a, b, c].map(u128::from)].concat()
    }

    fn state(&self) -> Vec<u128> {
        self.twister.state()
    }

    fn resolution(&self) -> Resolution {
        Resolution::bits(32)
    }
}
