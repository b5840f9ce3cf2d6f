//! The multiplicative lagged Fibonacci generator of SPRNG 2.0 (Mascagni and Srinivasan 2004).

use crate::arithmetic::history::History;
use crate::arithmetic::seeding::{self, within};
use crate::arithmetic::uniform_of_52_bits;
use crate::scratch::BLOCK;
use crate::simd::vectorize;
use crate::{Error, Generator, Kind, Resolution, Result, Start};
use num_bigint::BigUint;

const LONG_LAG: usize = 17;
const SHORT_LAG: usize = 5;
const PERIOD: u128 = ((1 << LONG_LAG) - 1) << 61;
const STREAMS: u32 = (1 << 31) - 1;
/// Odd and irregular, as words a power of two apart share their low bits.
const SUBSTREAM_LENGTH: u64 = 0x278_dde6_e5fd;
/// SPRNG drops this many values itself.
const SPRNG_WARMUP: u32 = 68;
/// In place of a seed, for an exact state. There is then only the one stream.
const NO_SEED: u32 = 1 << 31;

pub(super) static KIND: Kind = Kind {
    name: "mlfg",
    settings: &["warmup", "seed", "id"],
    parameters: 1,
    word_bytes: 8,
    create: |start, chosen| {
        let warmup = within("warmup", chosen[0].unwrap_or(1024), 0..=u64::MAX.into())?;
        match start {
            Start::State(words) => restore(&[warmup, NO_SEED.into(), 0], words),
            Start::Seed(seed) => {
                let seed = seeding::seed_of_32_bits(*seed)? % (1 << 31);
                Ok(Box::new(Mlfg::new(warmup as u64, seed, 0)))
            }
        }
    },
    restore,
};

fn restore(settings: &[u128], words: &[u128]) -> Result<Box<dyn Generator>> {
    seeding::check_words(words, LONG_LAG, 64)?;
    if words.iter().any(|word| word % 2 == 0) || !words.iter().any(|word| matches!(word % 8, 3 | 5))
    {
        return Err(Error::Invalid(
            "`state` must have odd words, and one that is 3 or 5 modulo 8.".into(),
        ));
    }
    Ok(Box::new(Mlfg {
        warmup: within("warmup", settings[0], 0..=u64::MAX.into())? as u64,
        seed: within("seed", settings[1], 0..=NO_SEED.into())? as u32,
        id: within("id", settings[2], 0..=(STREAMS - 1).into())? as u32,
        history: History::new(words.iter().map(|&word| word as u64).collect()),
    }))
}

#[derive(Clone, Debug)]
struct Mlfg {
    warmup: u64,
    seed: u32,
    id: u32,
    history: History<u64>,
}

/// SPRNG's linear map. Its top four bits depart from the shift register that the rest follow.
fn mix(r: u64) -> u64 {
    const TOP_TAPS: [u64; 4] = [
        0x1b_b000_0000,
        0x2d_6000_0000,
        0x5a_c000_0000,
        0xaf_8000_0000,
    ];
    let top = (60..)
        .zip(TOP_TAPS)
        .map(|(bit, taps)| u64::from((r & taps).count_ones() % 2) << bit);
    (r ^ r >> 1 ^ r >> 3 ^ r >> 4) & u64::MAX >> 4 | top.sum::<u64>()
}

/// The product of `words[i]` to the power `exponents[i]`.
fn product_of_powers(words: &[u64], exponents: &[u64]) -> u64 {
    (0..62).rev().fold(1u64, |product, bit| {
        let factors = words
            .iter()
            .zip(exponents)
            .map(|(&word, e)| if e >> bit & 1 == 1 { word } else { 1 });
        factors.fold(product.wrapping_mul(product), u64::wrapping_mul)
    })
}

/// z^`steps` modulo z^17 - z^12 - 1. The logarithms of the words obey that linear recurrence.
fn jump_exponents(steps: u128) -> [u64; LONG_LAG] {
    let mut power = [0u64; LONG_LAG];
    power[0] = 1;
    for bit in (0..=steps.ilog2()).rev() {
        let (mut wide, shift) = ([0u64; 2 * LONG_LAG], (steps >> bit & 1) as usize);
        for (i, a) in power.iter().enumerate() {
            for (slot, b) in wide[i + shift..].iter_mut().zip(power) {
                *slot = slot.wrapping_add(a.wrapping_mul(b));
            }
        }
        for i in (LONG_LAG..2 * LONG_LAG).rev() {
            for lag in [SHORT_LAG, LONG_LAG] {
                wide[i - lag] = wide[i - lag].wrapping_add(wide[i]);
            }
        }
        power.copy_from_slice(&wide[..LONG_LAG]);
    }
    power
}

impl Mlfg {
    fn new(warmup: u64, seed: u32, id: u32) -> Self {
        const KEY: u32 = 0x372f_05ac;
        const NEGATED: [usize; 7] = [3, 4, 5, 9, 11, 12, 14];
        let mut register = mix(mix(if seed ^ id == KEY {
            KEY
        } else {
            seed ^ id ^ KEY
        }
        .into()));
        let mut exponents = [0; LONG_LAG];
        exponents[0] = 2 * u64::from(id);
        for exponent in &mut exponents[1..LONG_LAG - 1] {
            register = mix(register);
            // SPRNG's 64-bit build extends the sign of the low half.
            *exponent = ((register | register as i32 as u64) % (1 << 61)) << 1;
        }
        exponents[10] += 1;
        let word = |i: usize| {
            let power = product_of_powers(&[3], &[exponents[i]]);
            if NEGATED.contains(&i) {
                power.wrapping_neg()
            } else {
                power
            }
        };
        let history = History::new((0..LONG_LAG).rev().map(word).collect());
        let mut made = Self {
            warmup,
            seed,
            id,
            history,
        };
        made.advance(&(BigUint::from(warmup) + SPRNG_WARMUP));
        made
    }

    /// The state, followed by the next `count` words.
    #[inline(always)]
    fn extend(&mut self, count: usize) -> &[u64] {
        let x = self.history.extend(count);
        let (state, _) = x
            .split_first_chunk::<LONG_LAG>()
            .expect("the state comes first");
        // Held apart, so that a product need not wait for a word to come back from memory.
        let mut recent: [u64; SHORT_LAG] = *state.last_chunk().expect("the short lag is shorter");
        let whole = count - count % SHORT_LAG;
        for i in (0..whole).step_by(SHORT_LAG) {
            let window = &mut x[i..i + LONG_LAG + SHORT_LAG];
            for (j, word) in recent.iter_mut().enumerate() {
                *word = word.wrapping_mul(window[j]);
                window[LONG_LAG + j] = *word;
            }
        }
        for i in whole..count {
            x[i + LONG_LAG] = x[i].wrapping_mul(x[i + LONG_LAG - SHORT_LAG]);
        }
        x
    }
}

impl Generator for Mlfg {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn next_uniform(&mut self) -> f64 {
        uniform_of_52_bits(self.extend(1)[LONG_LAG])
    }

    fn fill(&mut self, out: &mut [f64]) {
        for block in out.chunks_mut(BLOCK / 2) {
            let pairs = self.extend(block.len())[LONG_LAG..].iter().zip(block);
            vectorize(
                #[inline(always)]
                || pairs.for_each(|(&word, value)| *value = uniform_of_52_bits(word)),
            );
        }
    }

    fn advance(&mut self, steps: &BigUint) {
        let steps = u128::try_from(steps % PERIOD).expect("the period fits");
        if steps <= 4 * BLOCK as u128 {
            self.extend(steps as usize);
            return;
        }
        let exponents = jump_exponents(steps);
        let windows = self.extend(LONG_LAG - 1).windows(LONG_LAG);
        self.history = History::new(
            windows
                .map(|words| product_of_powers(words, &exponents))
                .collect(),
        );
    }

    fn streams(&self) -> BigUint {
        if self.seed == NO_SEED { 1u32 } else { STREAMS }.into()
    }

    fn stream_length(&self) -> BigUint {
        PERIOD.into()
    }

    fn substream_length(&self) -> BigUint {
        SUBSTREAM_LENGTH.into()
    }

    /// Each stream is a cycle of its own, which is entered at its start.
    fn jump_streams(&mut self, count: &BigUint) -> Result<()> {
        if *count != BigUint::ZERO {
            let number = u128::try_from(count + self.id + 1u32).unwrap_or(u128::MAX);
            *self = Self::new(
                self.warmup,
                self.seed,
                within("stream", number, 1..=STREAMS.into())? as u32 - 1,
            );
        }
        Ok(())
    }

    fn at_random(&self, word: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        let words: Vec<_> = (0..LONG_LAG).map(|_| word() | 1).collect();
        Ok(restore(&[self.warmup.into(), NO_SEED.into(), 0], &words).ok())
    }

    fn settings(&self) -> Vec<u128> {
        vec![self.warmup.into(), self.seed.into(), self.id.into()]
    }

    fn state(&self) -> Vec<u128> {
        self.history
            .state()
            .iter()
            .map(|&word| word.into())
            .collect()
    }

    fn resolution(&self) -> Resolution {
        Resolution::bits(32)
    }
}
