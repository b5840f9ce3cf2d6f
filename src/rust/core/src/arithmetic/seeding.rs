//! Checks of parameters and states, and rules that expand one number into a state.

use crate::{Error, Result, Start};
use std::ops::RangeInclusive;

/// The parameter or setting `name`, if it is in range.
pub(crate) fn within(name: &str, value: u128, range: RangeInclusive<u128>) -> Result<u128> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (low, high) = range.into_inner();
    Err(Error::Invalid(format!(
        "`{name}` must be between {low} and {high}, not {value}."
    )))
}

/// Fails unless there are `length` words, each of at most `bits` bits.
pub(crate) fn check_words(words: &[u128], length: usize, bits: u32) -> Result<()> {
    if words.len() != length {
        return Err(Error::Invalid(format!(
            "`state` must have {length} words, not {}.",
            words.len()
        )));
    }
    match words
        .iter()
        .position(|word| word.checked_shr(bits).is_some_and(|high| high != 0))
    {
        Some(i) => Err(Error::Invalid(format!(
            "`state[{}]` must be below 2^{bits}, not {}.",
            i + 1,
            words[i]
        ))),
        None => Ok(()),
    }
}

pub(crate) fn words_of_32_bits(words: &[u128], length: usize) -> Result<Vec<u32>> {
    check_words(words, length, 32).map(|()| words.iter().map(|&word| word as u32).collect())
}

pub(crate) fn all_zero() -> Error {
    Error::Invalid("`state` must not be zero in all the bits that count.".into())
}

/// A seed of 32 bits, signed or unsigned.
pub(crate) fn seed_of_32_bits(seed: i64) -> Result<u32> {
    if !(i32::MIN.into()..=u32::MAX.into()).contains(&seed) {
        return Err(Error::Invalid(format!(
            "`seed` must be between -2147483648 and 4294967295, not {seed}."
        )));
    }
    Ok(seed as u32)
}

/// The exact state, or a seed expanded by Matsumoto and Nishimura's `init_genrand`.
pub(crate) fn twister_words(start: &Start, length: usize) -> Result<Vec<u32>> {
    match start {
        Start::State(words) => words_of_32_bits(words, length),
        Start::Seed(seed) => {
            let mut words = vec![seed_of_32_bits(*seed)?; length];
            for i in 1..length {
                let previous = words[i - 1];
                words[i] = (previous ^ previous >> 30)
                    .wrapping_mul(1_812_433_253)
                    .wrapping_add(i as u32);
            }
            Ok(words)
        }
    }
}

/// Output `number` of SplitMix64 (Steele, Lea and Flood 2014, with Stafford's constants), counted from 1.
#[inline(always)]
pub(crate) fn split_mix(seed: u64, number: u64) -> u64 {
    let z = seed.wrapping_add(number.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

/// Words of 128 bits that depend on every bit of the seed.
pub(crate) fn mixed_words(seed: i64) -> impl FnMut() -> u128 {
    let mut number = 0;
    let mut half = move || {
        number += 1;
        u128::from(split_mix(seed as u64, number))
    };
    move || half() << 64 | half()
}
