//! Whole numbers too large for a machine word.

use crate::{Error, Result};
use num_bigint::{BigInt, BigUint};
use num_traits::{FromPrimitive, Signed};

/// More digits than the longest period, 2^44497, has. Parsing is quadratic, so it needs a bound.
const MAX_DIGITS: usize = 20_000;

/// Reads the argument `name` from a decimal string with an optional sign.
pub fn from_decimal(name: &str, text: &str) -> Result<BigInt> {
    let trimmed = text.trim();
    let digits = trimmed.strip_prefix(['-', '+']).unwrap_or(trimmed);
    if digits.len() > MAX_DIGITS {
        return Err(Error::Invalid(format!(
            "`{name}` must have at most {MAX_DIGITS} digits, not {}.",
            digits.len()
        )));
    }
    let plain = digits.bytes().all(|byte| byte.is_ascii_digit());
    trimmed.parse().ok().filter(|_| plain).ok_or_else(|| {
        Error::Invalid(format!(
            "`{name}` must be a whole number in decimal digits, not {}.",
            excerpt(text)
        ))
    })
}

/// Reads the argument `name` from a double, which must be whole.
pub fn from_double(name: &str, value: f64) -> Result<BigInt> {
    BigInt::from_f64(value)
        .filter(|_| value.fract() == 0.0)
        .ok_or_else(|| Error::Invalid(format!("`{name}` must be a whole number, not {value}.")))
}

/// Turns a stream or substream number, which counts from 1, into an offset from the first.
pub fn offset(name: &str, number: &BigInt) -> Result<BigUint> {
    if number.is_positive() {
        Ok(number.magnitude() - 1u32)
    } else {
        Err(Error::Invalid(format!(
            "`{name}` must be at least 1, not {number}."
        )))
    }
}

/// A count as a message shows it: in full unless that would fill the screen.
pub(crate) fn brief(count: &BigUint) -> String {
    match count.bits() {
        0..=200 => count.to_string(),
        bits => format!("about 2^{}", bits - 1),
    }
}

/// Users' text as a message shows it: quoted, and cut if long.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_and_decimals_agree_beyond_2_to_the_53() {
        let expected = BigInt::from(1) << 127;
        assert_eq!(from_double("n", 2f64.powi(127)).unwrap(), expected);
        let text = " 170141183460469231731687303715884105728";
        assert_eq!(from_decimal("n", text).unwrap(), expected);
    }

    #[test]
    fn anything_but_a_whole_number_is_refused() {
        for text in ["", "-", "1.5", "1e3", "1_000", "0x10", "--1"] {
            assert!(from_decimal("n", text).is_err(), "{text}");
        }
        for value in [0.5, f64::NAN, f64::INFINITY] {
            assert!(from_double("n", value).is_err(), "{value}");
        }
        assert!(offset("stream", &0.into()).is_err());
    }
}
