//! The explicit inversive generator of Eichenauer-Herrmann (1993): the inverse of a n + b modulo a prime.

use crate::arithmetic::modular::{Blocks, Chosen, Modulus};
use crate::arithmetic::primes::is_prime;
use crate::arithmetic::seeding::{self, within};
use crate::{Error, Generator, Kind, Resolution, Result, Start};
use num_bigint::BigUint;

/// The largest prime below 2^64.
const DEFAULT_MODULUS: u128 = (1 << 64) - 59;
/// Values that share one inversion.
const BATCH: usize = 512;

pub(super) static KIND: Kind = Kind {
    name: "eicg",
    settings: &["modulus", "multiplier", "increment"],
    parameters: 3,
    word_bytes: 8,
    create,
    restore,
};

fn create(start: &Start, chosen: &[Option<u128>]) -> Result<Box<dyn Generator>> {
    let settings = [
        chosen[0].unwrap_or(DEFAULT_MODULUS),
        chosen[1].unwrap_or(1),
        chosen[2].unwrap_or(0),
    ];
    match start {
        Start::Seed(seed) => restore(
            &settings,
            &[seeding::mixed_words(*seed)() % settings[0].max(1)],
        ),
        Start::State(words) => restore(&settings, words),
    }
}

fn restore(settings: &[u128], words: &[u128]) -> Result<Box<dyn Generator>> {
    let modulus = within("modulus", settings[0], 3..=u64::MAX.into())?;
    if modulus != DEFAULT_MODULUS && !is_prime(modulus as u64) {
        return Err(Error::Invalid(format!(
            "`modulus` must be prime, not {modulus}."
        )));
    }
    seeding::check_words(words, 1, 64)?;
    Ok(Box::new(Eicg {
        modulus: Chosen::new(modulus),
        multiplier: within("multiplier", settings[1], 1..=modulus - 1)? as u64,
        increment: within("increment", settings[2], 0..=modulus - 1)? as u64,
        counter: within("state", words[0], 0..=modulus - 1)? as u64,
    }))
}

#[derive(Clone, Debug)]
struct Eicg {
    modulus: Chosen,
    multiplier: u64,
    increment: u64,
    /// The n of the next value.
    counter: u64,
}

impl Eicg {
    fn batch<const CHAINS: usize, const ROWS: usize>(&mut self, out: &mut [f64]) {
        let (modulus, fraction) = (self.modulus, self.modulus.fractions());
        let gap = modulus.value() as u64 - self.multiplier;
        let (mut arguments, mut x) = (
            [[0; CHAINS]; ROWS],
            modulus.mul_add(self.multiplier, self.counter, self.increment),
        );
        let arguments = arguments.as_flattened_mut();
        for argument in &mut arguments[..out.len()] {
            *argument = x;
            x = if x >= gap {
                x - gap
            } else {
                x + self.multiplier
            };
        }
        // 0 counts as its own inverse.
        out.fill(fraction(0));
        modulus.inverses::<CHAINS, ROWS>(
            out.len(),
            |i| arguments[i],
            |i, inverse| out[i] = fraction(inverse),
        );
        self.counter = ((u128::from(self.counter) + out.len() as u128) % modulus.value()) as u64;
    }
}

impl Generator for Eicg {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn next_uniform(&mut self) -> f64 {
        let mut value = [0.0];
        self.batch::<1, 1>(&mut value);
        value[0]
    }

    fn fill(&mut self, out: &mut [f64]) {
        for batch in out.chunks_mut(BATCH) {
            match batch.len() {
                ..=32 => self.batch::<1, 32>(batch),
                _ => self.batch::<4, { BATCH / 4 }>(batch),
            }
        }
    }

    fn advance(&mut self, steps: &BigUint) {
        self.counter = self.modulus.reduce(&(steps + self.counter));
    }

    fn retreat(&mut self, steps: &BigUint) -> Result<()> {
        self.advance(&(self.modulus.value() - u128::from(self.modulus.reduce(steps))).into());
        Ok(())
    }

    fn streams(&self) -> BigUint {
        Blocks::of(self.modulus.value()).streams.into()
    }

    fn stream_length(&self) -> BigUint {
        Blocks::of(self.modulus.value()).stream_length.into()
    }

    fn substream_length(&self) -> BigUint {
        Blocks::of(self.modulus.value()).substream_length.into()
    }

    fn at_random(&self, _: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        Err(super::too_short(
            self,
            self.modulus.value().next_power_of_two().ilog2(),
        ))
    }

    fn settings(&self) -> Vec<u128> {
        vec![
            self.modulus.value(),
            self.multiplier.into(),
            self.increment.into(),
        ]
    }

    fn state(&self) -> Vec<u128> {
        vec![self.counter.into()]
    }

    fn resolution(&self) -> Resolution {
        self.modulus.resolution()
    }
}
