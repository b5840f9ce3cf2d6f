//! ACORN (Wikramaratna 1989), split into strides as in Wikramaratna (2000).

use crate::arithmetic::seeding::{self, within};
use crate::{Error, Generator, Kind, Resolution, Result, Start};
use num_bigint::BigUint;

const DEFAULT_ORDER: u128 = 12;
/// Keeps the period within 2^127.
const MAX_ORDER: u128 = 255;
/// The leading bits of the golden ratio's inverse, and of the root of 2. Spacings need irregular
/// digits: at a power of two, three successive streams obey a linear relation.
const STRIDE_DIGITS: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c834;
const SUBSTREAM_DIGITS: u128 = 0xb504_f333_f9de_6484_597d_89b3_754a_be9f;

pub(super) static KIND: Kind = Kind {
    name: "acorn",
    settings: &["order", "modulus.bits", "stride", "extend"],
    parameters: 4,
    word_bytes: 16,
    create: |start, chosen| {
        let extend = chosen[3].unwrap_or(0);
        let implied = match start {
            Start::State(words) if extend == 0 && words.len() > 1 => words.len() as u128 - 1,
            _ => DEFAULT_ORDER,
        };
        let shape = Shape::new(
            chosen[0].unwrap_or(implied),
            chosen[1].unwrap_or(120),
            chosen[2],
            extend,
        )?;
        match start {
            Start::State(words) => Acorn::boxed(shape, words),
            Start::Seed(seed) => {
                let mut mixed = seeding::mixed_words(*seed);
                let mut words: Vec<_> = (0..=shape.order)
                    .map(|_| mixed() >> (128 - shape.bits))
                    .collect();
                words[0] |= 1;
                Acorn::boxed(shape, &words)
            }
        }
    },
    restore: |settings, words| {
        Acorn::boxed(
            Shape::new(settings[0], settings[1], Some(settings[2]), settings[3])?,
            words,
        )
    },
};

/// An odd number with the leading `bits` of `digits`.
fn irregular(digits: u128, bits: u32) -> u128 {
    digits >> (128 - bits.max(1)) | 1
}

#[derive(Clone, Copy, Debug)]
struct Shape {
    order: usize,
    bits: u32,
    stride: u128,
    extend: bool,
}

impl Shape {
    fn new(order: u128, bits: u128, stride: Option<u128>, extend: u128) -> Result<Self> {
        let mut shape = Self {
            order: within("order", order, 1..=MAX_ORDER)? as usize,
            bits: within("modulus.bits", bits, 30..=120)? as u32,
            stride: 1,
            extend: within("extend", extend, 0..=1)? == 1,
        };
        let default = irregular(STRIDE_DIGITS, shape.period().ilog2() * 5 / 7);
        shape.stride = within("stride", stride.unwrap_or(default), 1..=shape.period())?;
        Ok(shape)
    }

    fn period(&self) -> u128 {
        1 << (self.bits + self.order.ilog2())
    }

    /// The values of an extended stream, which ends before it would read the constant level.
    fn extended_length(&self) -> u128 {
        self.stride.saturating_mul(self.order as u128)
    }
}

#[derive(Clone, Debug)]
struct Acorn {
    shape: Shape,
    /// Y0 to Yk, shifted to the top of their words so that overflow is the modulus.
    levels: Vec<u128>,
    /// The steps taken in an extended stream.
    position: u128,
}

impl Acorn {
    /// An extended stream's position may follow the levels.
    fn boxed(shape: Shape, words: &[u128]) -> Result<Box<dyn Generator>> {
        let (words, position) = match words.split_last() {
            Some((&position, levels)) if shape.extend && levels.len() == shape.order + 1 => {
                (levels, position)
            }
            _ => (words, 0),
        };
        seeding::check_words(words, shape.order + 1, shape.bits)?;
        if words[0] % 2 == 0 {
            return Err(Error::Invalid(format!(
                "`state[1]` must be odd, not {}.",
                words[0]
            )));
        }
        Ok(Box::new(Self {
            shape,
            levels: words
                .iter()
                .map(|word| word << (128 - shape.bits))
                .collect(),
            position: within("position", position, 0..=shape.extended_length())?,
        }))
    }

    fn jump(&mut self, steps: &BigUint) {
        let steps = u128::try_from(steps % self.shape.period()).expect("the period fits");
        if steps == 0 {
            return;
        }
        let weights = weights(steps, self.shape.order);
        for level in (1..=self.shape.order).rev() {
            let terms = self.levels[..=level].iter().rev().zip(&weights);
            self.levels[level] = terms.fold(0, |sum, (y, w)| sum.wrapping_add(y.wrapping_mul(*w)));
        }
    }
}

/// C(steps + j - 1, j) modulo 2^128, for j from 0 to `order`.
///
/// Only odd numbers have an inverse, so the factors of two are counted apart.
fn weights(steps: u128, order: usize) -> Vec<u128> {
    const INVERSES: [u128; 128] = {
        let (mut inverses, mut i) = ([1u128; 128], 0);
        while i < 128 * 7 {
            // Each of seven Newton steps doubles the bits that are right.
            let (odd, x) = (2 * (i / 7) as u128 + 1, inverses[i / 7]);
            inverses[i / 7] = x.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(x)));
            i += 1;
        }
        inverses
    };
    let (mut odd, mut twos) = (1u128, 0);
    let next = |j: usize| {
        let factor = steps + j as u128 - 1;
        let inverse = INVERSES[j >> j.trailing_zeros() >> 1];
        odd = odd
            .wrapping_mul(factor >> factor.trailing_zeros())
            .wrapping_mul(inverse);
        twos = twos + factor.trailing_zeros() - j.trailing_zeros();
        odd.checked_shl(twos).unwrap_or(0)
    };
    [1].into_iter().chain((1..=order).map(next)).collect()
}

impl Generator for Acorn {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    #[inline]
    fn next_uniform(&mut self) -> f64 {
        let mut output = self.levels[0];
        for level in &mut self.levels[1..] {
            output = output.wrapping_add(*level);
            *level = output;
        }
        if self.shape.extend {
            output = self.levels[self.shape.order - (self.position / self.shape.stride) as usize];
            self.position += 1;
        }
        // The middle of the slice of (0, 1) that the top bits stand for.
        let bits = self.shape.bits.min(52);
        let top = ((output >> 64) as u64 >> (64 - bits)) as i64;
        (top as f64 + 0.5) * f64::from_bits(u64::from(1023 - bits) << 52)
    }

    fn advance(&mut self, steps: &BigUint) {
        self.jump(steps);
        if self.shape.extend {
            let position = (steps + self.position).try_into().unwrap_or(u128::MAX);
            self.position = position.min(self.shape.extended_length());
        }
    }

    fn remaining(&self) -> Option<u128> {
        self.shape
            .extend
            .then(|| self.shape.extended_length() - self.position)
    }

    fn streams(&self) -> BigUint {
        (self.shape.period() / self.shape.stride).into()
    }

    fn stream_length(&self) -> BigUint {
        self.shape.stride.into()
    }

    fn substream_length(&self) -> BigUint {
        irregular(SUBSTREAM_DIGITS, (self.shape.stride.ilog2() + 1) * 5 / 9).into()
    }

    fn jump_streams(&mut self, count: &BigUint) -> Result<()> {
        self.jump(&(count * self.shape.stride));
        Ok(())
    }

    fn at_random(&self, word: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        let bits = self.shape.period().ilog2();
        if bits < 100 {
            return Err(super::too_short(self, bits));
        }
        let mut words: Vec<_> = (0..=self.shape.order)
            .map(|_| word() >> (128 - self.shape.bits))
            .collect();
        words[0] |= 1;
        Self::boxed(self.shape, &words).map(Some)
    }

    fn settings(&self) -> Vec<u128> {
        let Shape {
            order,
            bits,
            stride,
            extend,
        } = self.shape;
        vec![order as u128, bits.into(), stride, extend.into()]
    }

    fn state(&self) -> Vec<u128> {
        let levels = self
            .levels
            .iter()
            .map(|level| level >> (128 - self.shape.bits));
        levels
            .chain(self.shape.extend.then_some(self.position))
            .collect()
    }

    fn resolution(&self) -> Resolution {
        Resolution::bits(self.shape.bits.min(32))
    }
}
