//! WELL512a and WELL19937a (Panneton, L'Ecuyer and Matsumoto 2006).

use crate::arithmetic::gf2::{self, Modulus};
use crate::arithmetic::history::History;
use crate::arithmetic::{seeding, twister, uniform_of_32_bits};
use crate::scratch::BLOCK;
use crate::{Generator, Kind, Resolution, Result};
use num_bigint::BigUint;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::sync::OnceLock;

trait Variant: Clone + Debug + Send + Sync + 'static {
    const KIND: &Kind;
    const WORDS: usize;
    /// The period is 2 to this power, less 1.
    const DEGREE: usize;
    const STREAM_BITS: usize;
    const SUBSTREAM_BITS: usize;

    /// The new v0, which is the output, and the new v1. `v(i)` is word i for i from 1.
    fn step(v0: u32, v: impl Fn(usize) -> u32) -> (u32, u32);

    fn modulus() -> &'static OnceLock<Modulus>;
}

fn left(x: u32, by: u32) -> u32 {
    x ^ x << by
}

fn right(x: u32, by: u32) -> u32 {
    x ^ x >> by
}

#[derive(Clone, Debug)]
struct Small;

impl Variant for Small {
    const KIND: &Kind = &KIND_512;
    const WORDS: usize = 16;
    const DEGREE: usize = 512;
    // The spacings of SSJ's WELL512.
    const STREAM_BITS: usize = 350;
    const SUBSTREAM_BITS: usize = 200;

    #[inline(always)]
    fn step(v0: u32, v: impl Fn(usize) -> u32) -> (u32, u32) {
        let (b, c) = (left(v0, 16) ^ left(v(13), 15), right(v(9), 11));
        let d = b ^ c;
        (
            left(v(15), 2) ^ left(b, 18) ^ c << 28 ^ d ^ d << 5 & 0xda44_2d24,
            d,
        )
    }

    fn modulus() -> &'static OnceLock<Modulus> {
        static MODULUS: OnceLock<Modulus> = OnceLock::new();
        &MODULUS
    }
}

#[derive(Clone, Debug)]
struct Large;

impl Variant for Large {
    const KIND: &Kind = &KIND_19937;
    const WORDS: usize = 624;
    const DEGREE: usize = 19937;
    const STREAM_BITS: usize = 128;
    const SUBSTREAM_BITS: usize = twister::SUBSTREAM_BITS;

    #[inline(always)]
    fn step(v0: u32, v: impl Fn(usize) -> u32) -> (u32, u32) {
        let a = v(623) & 0x8000_0000 | v(622) & 0x7fff_ffff;
        let (b, c) = (
            left(v0, 25) ^ right(v(70), 27),
            v(179) >> 9 ^ right(v(449), 1),
        );
        let d = b ^ c;
        (a ^ left(b, 9) ^ left(c, 21) ^ right(d, 21), d)
    }

    fn modulus() -> &'static OnceLock<Modulus> {
        static MODULUS: OnceLock<Modulus> = OnceLock::new();
        &MODULUS
    }
}

pub(super) static KIND_512: Kind = kind::<Small>("well512a");
pub(super) static KIND_19937: Kind = kind::<Large>("well19937a");

const fn kind<V: Variant>(name: &'static str) -> Kind {
    Kind {
        name,
        settings: &[],
        parameters: 0,
        word_bytes: 4,
        create: |start, _| Well::<V>::boxed(seeding::twister_words(start, V::WORDS)?),
        restore: |_, words| Well::<V>::boxed(seeding::words_of_32_bits(words, V::WORDS)?),
    }
}

/// Each step puts a new v1 before the rest, so they are one sequence, of which v1 is the newest.
#[derive(Clone, Debug)]
struct Well<V> {
    v0: u32,
    rest: History<u32>,
    variant: PhantomData<V>,
}

impl<V: Variant> Well<V> {
    fn boxed(words: Vec<u32>) -> Result<Box<dyn Generator>> {
        let (last, others) = (words[V::WORDS - 1], &words[..V::WORDS - 1]);
        if last >> (32 * V::WORDS - V::DEGREE) == 0 && others.iter().all(|&word| word == 0) {
            return Err(seeding::all_zero());
        }
        let rest = History::new(words[1..].iter().rev().copied().collect());
        Ok(Box::new(Self {
            v0: words[0],
            rest,
            variant: PhantomData,
        }))
    }

    /// Takes a step for each of `out`, and returns the sequence from the old state on.
    #[inline(always)]
    fn run<T>(&mut self, out: &mut [T], convert: impl Fn(u32) -> T) -> &[u32] {
        let (sequence, mut v0) = (self.rest.extend(out.len()), self.v0);
        for (i, slot) in out.iter_mut().enumerate() {
            let window = &mut sequence[i..i + V::WORDS];
            (v0, window[V::WORDS - 1]) = V::step(v0, |j| window[V::WORDS - 1 - j]);
            *slot = convert(v0);
        }
        self.v0 = v0;
        sequence
    }

    fn jump(&mut self, steps: &BigUint) {
        let modulus = V::modulus().get_or_init(|| {
            let mut bits = vec![false; 2 * V::DEGREE];
            self.clone().run(&mut bits, |word| word & 1 == 1);
            Modulus::new(gf2::minimal_polynomial(bits.into_iter()))
        });
        let (exponents, mut outputs) = (modulus.jump(steps), vec![self.v0; V::DEGREE + 8]);
        let rest = gf2::sum_of_windows(
            &exponents,
            self.run(&mut outputs[1..], |word| word),
            V::WORDS - 1,
        );
        (self.v0, self.rest) = (
            gf2::sum_of_windows(&exponents, &outputs, 1)[0],
            History::new(rest),
        );
    }
}

impl<V: Variant> Generator for Well<V> {
    fn kind(&self) -> &'static Kind {
        V::KIND
    }

    fn next_uniform(&mut self) -> f64 {
        self.run(&mut [()], |_| ());
        uniform_of_32_bits(self.v0)
    }

    fn fill(&mut self, out: &mut [f64]) {
        for block in out.chunks_mut(BLOCK) {
            self.run(block, uniform_of_32_bits);
        }
    }

    fn advance(&mut self, steps: &BigUint) {
        let stepped = usize::try_from(steps)
            .ok()
            .filter(|&steps| steps <= V::DEGREE * V::DEGREE / 256);
        let mut left = stepped.unwrap_or_else(|| {
            // The sum leaves the unused bits of the oldest word wrong. One more step drops it.
            self.jump(&(steps - 1u32));
            1
        });
        while left > 0 {
            let count = left.min(BLOCK);
            self.run(&mut [(); BLOCK][..count], |_| ());
            left -= count;
        }
    }

    fn streams(&self) -> BigUint {
        (BigUint::from(1u32) << (V::DEGREE - V::STREAM_BITS)) - 1u32
    }

    fn stream_length(&self) -> BigUint {
        BigUint::from(1u32) << V::STREAM_BITS
    }

    fn substream_length(&self) -> BigUint {
        BigUint::from(1u32) << V::SUBSTREAM_BITS
    }

    fn state(&self) -> Vec<u128> {
        [&self.v0]
            .into_iter()
            .chain(self.rest.state().iter().rev())
            .map(|&word| word.into())
            .collect()
    }

    fn resolution(&self) -> Resolution {
        Resolution::bits(32)
    }
}
