//! The sum of three explicit inversive generators (Eichenauer-Herrmann 1993), with the parameters
//! of Schoo, Pawlikowski and McNickle (2005).

use crate::arithmetic::modular::{Fixed, Modulus};
use crate::arithmetic::seeding;
use crate::{Generator, Kind, Resolution, Result, Start};
use num_bigint::BigUint;

const P1: u64 = 2_147_483_647;
const P2: u64 = 2_147_483_629;
const P3: u64 = 2_147_483_587;
const PERIOD: u128 = P1 as u128 * P2 as u128 * P3 as u128;
/// A block reuses the component values of the one before, at lags equal to the length's residues.
/// At 2^62 those are 1, 361 and 3721. These lengths keep them large: see the tests.
const STREAM_LENGTH: u64 = 2_618_229_236_853_209_673;
const SUBSTREAM_LENGTH: u64 = 323_449_762_223;
/// Values that share one inversion.
const BATCH: usize = 512;

pub(super) static KIND: Kind = Kind {
    name: "ceicg",
    settings: &[],
    parameters: 0,
    word_bytes: 16,
    create: |start, _| match start {
        Start::Seed(seed) => restore(&[], &[seeding::mixed_words(*seed)()]),
        Start::State(words) => restore(&[], words),
    },
    restore,
};

fn restore(_: &[u128], words: &[u128]) -> Result<Box<dyn Generator>> {
    seeding::check_words(words, 1, 128)?;
    Ok(Box::new(Ceicg {
        counter: words[0] % PERIOD,
    }))
}

#[derive(Clone, Debug)]
struct Ceicg {
    counter: u128,
}

/// Adds 1 / (A n + 1) modulo P, scaled into [0, 1), for n from `counter` on. 0 has the inverse 0.
fn add_component<const P: u64, const A: u64, const CHAINS: usize, const ROWS: usize>(
    counter: u128,
    sums: &mut [f64],
) {
    let first = (A * (counter % u128::from(P)) as u64 + 1) % P;
    let argument = |i: usize| {
        let x = first + A * i as u64;
        if x >= P { x - P } else { x }
    };
    Fixed::<P>.inverses::<CHAINS, ROWS>(sums.len(), argument, |i, inverse| {
        // The reference multiplies by a rounded reciprocal.
        sums[i] += inverse as i64 as f64 * (1.0 / P as f64);
    });
}

impl Ceicg {
    fn batch<const CHAINS: usize, const ROWS: usize>(&mut self, out: &mut [f64]) {
        out.fill(0.0);
        add_component::<P1, 7, CHAINS, ROWS>(self.counter, out);
        add_component::<P2, 11, CHAINS, ROWS>(self.counter, out);
        add_component::<P3, 13, CHAINS, ROWS>(self.counter, out);
        for sum in out.iter_mut() {
            let fraction = *sum - f64::from(*sum as i32);
            *sum = if fraction == 0.0 {
                f64::EPSILON / 2.0
            } else {
                fraction
            };
        }
        self.counter = (self.counter + out.len() as u128) % PERIOD;
    }
}

impl Generator for Ceicg {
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
        self.counter = ((steps + self.counter) % PERIOD)
            .try_into()
            .expect("the period fits");
    }

    /// One half of the period mirrors the other.
    fn streams(&self) -> BigUint {
        (PERIOD / 2 / u128::from(STREAM_LENGTH)).into()
    }

    fn stream_length(&self) -> BigUint {
        STREAM_LENGTH.into()
    }

    fn substream_length(&self) -> BigUint {
        SUBSTREAM_LENGTH.into()
    }

    fn at_random(&self, _: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        Err(super::too_short(self, 93))
    }

    fn state(&self) -> Vec<u128> {
        vec![self.counter]
    }

    fn resolution(&self) -> Resolution {
        Resolution::bits(32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The signed lag at which each component repeats, `blocks` blocks on.
    fn lags(length: u64, blocks: u64) -> [i64; 3] {
        [P1, P2, P3].map(|p| ((length % p * blocks + p / 2) % p) as i64 - (p / 2) as i64)
    }

    #[test]
    fn nearby_blocks_repeat_their_components_only_at_long_lags() {
        assert_eq!(lags(1 << 62, 1), [1, 361, 3721]);
        for blocks in 1..=1024 {
            let [a, b, c] = lags(STREAM_LENGTH, blocks);
            let closest = [a, b, c, a - b, a - c, b - c]
                .map(i64::abs)
                .into_iter()
                .min()
                .unwrap();
            assert!(closest * blocks as i64 > 1 << 28, "{blocks}");
            let longest = lags(SUBSTREAM_LENGTH, blocks)
                .map(i64::abs)
                .into_iter()
                .max()
                .unwrap();
            assert!(longest * blocks as i64 > 1 << 28, "{blocks}");
        }
    }
}
