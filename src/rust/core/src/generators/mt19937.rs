//! MT19937 (Matsumoto and Nishimura 1998), with streams 2^128 words apart.

use crate::arithmetic::gf2::Modulus;
use crate::arithmetic::twister::{SUBSTREAM_BITS, Shape, Twister};
use crate::arithmetic::{seeding, uniform_of_32_bits};
use crate::{Generator, Kind, Resolution, Result};
use num_bigint::BigUint;
use std::sync::LazyLock;

const STREAM_BITS: usize = 128;

pub(crate) const SHAPE: Shape = Shape {
    n: 624,
    m: 397,
    r: 31,
    a: 0x9908_b0df,
    b: 0x9d2c_5680,
    c: 0xefc6_0000,
    d: 11,
};

static MODULUS: LazyLock<Modulus> = LazyLock::new(|| SHAPE.modulus());

pub(super) static KIND: Kind = Kind {
    name: "mt19937",
    settings: &[],
    parameters: 0,
    word_bytes: 4,
    create: |start, _| Mt19937::boxed(seeding::twister_words(start, SHAPE.n)?),
    restore: |_, words| Mt19937::boxed(seeding::words_of_32_bits(words, SHAPE.n)?),
};

#[derive(Clone, Debug)]
struct Mt19937(Twister);

impl Mt19937 {
    fn boxed(words: Vec<u32>) -> Result<Box<dyn Generator>> {
        Ok(Box::new(Self(Twister::new(SHAPE, words)?)))
    }
}

impl Generator for Mt19937 {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn next_uniform(&mut self) -> f64 {
        uniform_of_32_bits(self.0.next_word())
    }

    fn fill(&mut self, out: &mut [f64]) {
        self.0.fill(out);
    }

    fn advance(&mut self, steps: &BigUint) {
        self.0.advance(steps, || &*MODULUS);
    }

    fn streams(&self) -> BigUint {
        (BigUint::from(1u32) << (SHAPE.degree() - STREAM_BITS)) - 1u32
    }

    fn stream_length(&self) -> BigUint {
        BigUint::from(1u32) << STREAM_BITS
    }

    fn substream_length(&self) -> BigUint {
        BigUint::from(1u32) << SUBSTREAM_BITS
    }

    fn state(&self) -> Vec<u128> {
        self.0.state()
    }

    fn resolution(&self) -> Resolution {
        Resolution::bits(32)
    }
}
