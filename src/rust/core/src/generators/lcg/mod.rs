//! Linear congruential generators: x becomes a x + c modulo m.

mod family;
mod spectral;

use crate::arithmetic::modular::{Blocks, Chosen, Modulus};
use crate::arithmetic::primes::prime_factors;
use crate::arithmetic::seeding::{self, within};
use crate::{Error, Generator, Kind, Resolution, Result, Start};
use num_bigint::BigUint;
use num_integer::gcd;
use std::cell::Cell;

/// The `id` of a generator whose parameters were chosen, and which is so not of the family.
const CHOSEN: u128 = family::STREAMS;
/// A stream of the family is the first half of its cycle, which the second mirrors.
const FAMILY_LENGTH: u128 = family::MODULUS / 2;
const FAMILY_SUBSTREAM_LENGTH: u128 = 679_535_556_991;

pub(super) static KIND: Kind = Kind {
    name: "lcg",
    settings: &["modulus", "multiplier", "increment", "id"],
    parameters: 3,
    word_bytes: 8,
    create,
    restore,
};

fn create(start: &Start, chosen: &[Option<u128>]) -> Result<Box<dyn Generator>> {
    let (modulus, increment) = (chosen[0].unwrap_or(family::MODULUS), chosen[2].unwrap_or(0));
    let (multiplier, id) = match chosen[1] {
        Some(multiplier) => (multiplier, CHOSEN),
        None if (modulus, increment) == (family::MODULUS, 0) => (family::multiplier(0).into(), 0),
        None => {
            return Err(Error::Invalid(
                "`multiplier` must be given with a `modulus` or an `increment`.".into(),
            ));
        }
    };
    let settings = [
        within("modulus", modulus, 2..=1 << 64)?,
        multiplier,
        increment,
        id,
    ];
    match start {
        // An old program's seed is its state.
        Start::Seed(seed) if id == CHOSEN => restore(
            &settings,
            &[i128::from(*seed).rem_euclid(modulus as i128) as u128],
        ),
        Start::Seed(seed) => restore(
            &settings,
            &[seeding::mixed_words(*seed)() % (modulus - 1) + 1],
        ),
        Start::State(words) => restore(&settings, words),
    }
}

fn restore(settings: &[u128], words: &[u128]) -> Result<Box<dyn Generator>> {
    let invalid = |text: &str| Err(Error::Invalid(text.into()));
    let modulus = within("modulus", settings[0], 2..=1 << 64)?;
    seeding::check_words(words, 1, 64)?;
    let lcg = Lcg {
        modulus: Chosen::new(modulus),
        step: [
            within("multiplier", settings[1], 1..=modulus - 1)? as u64,
            within("increment", settings[2], 0..=modulus - 1)? as u64,
        ],
        id: within("id", settings[3], 0..=CHOSEN)? as u64,
        x: within("state", words[0], 0..=modulus - 1)? as u64,
    };
    if lcg.is_of_family() && (modulus, lcg.step[1]) != (family::MODULUS, 0) {
        return invalid("`id` must be 2^40 unless `modulus` and `increment` are the default ones.");
    }
    if modulus != family::MODULUS && gcd(settings[1], modulus) != 1 {
        return invalid(
            "`multiplier` must have no factor in common with `modulus`, or the values fall into a short cycle.",
        );
    }
    if lcg.apply(lcg.step, lcg.x) == lcg.x {
        return invalid(
            "The `seed` or `state` must not be one that a step leaves as it is, such as 0 with no `increment`.",
        );
    }
    Ok(Box::new(lcg))
}

/// The a and c of some number of steps.
type Step = [u64; 2];

#[derive(Clone, Debug)]
struct Lcg {
    modulus: Chosen,
    step: Step,
    id: u64,
    x: u64,
}

impl Lcg {
    fn is_of_family(&self) -> bool {
        u128::from(self.id) != CHOSEN
    }

    #[inline(always)]
    fn apply(&self, [a, c]: Step, x: u64) -> u64 {
        self.modulus.mul_add(a, x, c)
    }

    /// `step` repeated `count` times.
    fn repeated(&self, step: Step, count: &BigUint) -> Step {
        let then = |first: Step, second: Step| {
            [
                self.modulus.mul(second[0], first[0]),
                self.apply(second, first[1]),
            ]
        };
        (0..count.bits()).rev().fold([1, 0], |sum, bit| {
            let twice = then(sum, sum);
            if count.bit(bit) {
                then(twice, step)
            } else {
                twice
            }
        })
    }

    /// The length of the cycle. It depends on the state only through what a step's change has in common
    /// with the modulus. Finding it takes factorisations, so the last is kept.
    fn period(&self) -> u128 {
        thread_local! {
            static LAST: Cell<([u128; 3], u128)> = const { Cell::new(([0; 3], 0)) };
        }
        let modulus = self.modulus.value();
        let change = self.apply(self.step, self.x).abs_diff(self.x);
        let key = [modulus, self.step[0].into(), gcd(change.into(), modulus)];
        if LAST.get().0 != key {
            // The period divides the number of all steps with an invertible multiplier.
            let factors = prime_factors(modulus);
            let mut period = factors.iter().fold(modulus, |count, p| count / p * (p - 1)) * modulus;
            for p in factors
                .iter()
                .flat_map(|&p| prime_factors(p - 1).into_iter().chain([p]))
            {
                while period % p == 0
                    && self.apply(self.repeated(self.step, &(period / p).into()), self.x) == self.x
                {
                    period /= p;
                }
            }
            LAST.set((key, period));
        }
        LAST.get().1
    }

    fn blocks(&self) -> Blocks {
        if !self.is_of_family() {
            return Blocks::of(self.period());
        }
        Blocks {
            streams: family::STREAMS,
            stream_length: FAMILY_LENGTH,
            substream_length: FAMILY_SUBSTREAM_LENGTH,
        }
    }
}

impl Generator for Lcg {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn next_uniform(&mut self) -> f64 {
        self.x = self.apply(self.step, self.x);
        self.modulus.fractions()(self.x)
    }

    fn fill(&mut self, out: &mut [f64]) {
        // Four subsequences, so that a product need not wait for the one before.
        const CHAINS: usize = 4;
        let fraction = self.modulus.fractions();
        let mut steps = [self.step; CHAINS];
        for i in 1..CHAINS {
            steps[i] = [
                self.modulus.mul(self.step[0], steps[i - 1][0]),
                self.apply(self.step, steps[i - 1][1]),
            ];
        }
        let mut x = self.x;
        for group in out.chunks_mut(CHAINS) {
            let start = x;
            for (u, step) in group.iter_mut().zip(steps) {
                x = self.apply(step, start);
                *u = fraction(x);
            }
        }
        self.x = x;
    }

    fn advance(&mut self, steps: &BigUint) {
        self.x = self.apply(self.repeated(self.step, steps), self.x);
    }

    fn retreat(&mut self, steps: &BigUint) -> Result<()> {
        let period = self.period();
        self.advance(&(period - steps % period));
        Ok(())
    }

    fn streams(&self) -> BigUint {
        self.blocks().streams.into()
    }

    fn stream_length(&self) -> BigUint {
        self.blocks().stream_length.into()
    }

    fn substream_length(&self) -> BigUint {
        self.blocks().substream_length.into()
    }

    fn jump_streams(&mut self, count: &BigUint) -> Result<()> {
        if !self.is_of_family() {
            self.advance(&(count * self.stream_length()));
            return Ok(());
        }
        let id = u64::try_from(count + self.id)
            .ok()
            .filter(|&id| u128::from(id) < family::STREAMS);
        self.id = id.ok_or_else(|| {
            Error::Capacity("`stream` must be at most 2^40 for this \"lcg\" generator.".into())
        })?;
        self.step[0] = family::multiplier(self.id);
        Ok(())
    }

    fn at_random(&self, _: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        Err(super::too_short(
            self,
            self.period().next_power_of_two().ilog2(),
        ))
    }

    fn settings(&self) -> Vec<u128> {
        vec![
            self.modulus.value(),
            self.step[0].into(),
            self.step[1].into(),
            self.id.into(),
        ]
    }

    fn parameters(&self) -> Vec<u128> {
        let mut settings = self.settings();
        settings.truncate(if self.is_of_family() {
            0
        } else {
            KIND.parameters
        });
        settings
    }

    fn state(&self) -> Vec<u128> {
        vec![self.x.into()]
    }

    fn resolution(&self) -> Resolution {
        self.modulus.resolution()
    }
}
