//! Reads arguments, with errors that name the argument, the rule and the value.

use crate::r::{Result, Value, guard, widen};
use extendr_api::prelude::*;
use rstreamrs_core::{BigInt, Error, count};
use std::borrow::Cow;

/// The longest vector that R can have.
const MAX_LENGTH: f64 = (1u64 << 52) as f64;
/// Doubles above this may not be the number that the user typed.
pub const EXACT: f64 = (1u64 << 53) as f64;

impl<'a> Value<'a> {
    /// Element `i` of a numeric vector, with NaN for `NA`.
    pub fn number_at(self, i: usize) -> Option<f64> {
        self.doubles()
            .map_or_else(|| self.integers()?.get(i).map(widen), |x| x.get(i).copied())
    }

    /// The elements of a numeric or logical vector, with NaN for `NA`.
    #[inline]
    pub fn numbers(self, name: &str) -> Result<Cow<'a, [f64]>> {
        if let Some(doubles) = self.doubles() {
            return Ok(doubles.into());
        }
        let integers = self
            .integers()
            .or(self.logicals())
            .ok_or_else(|| self.refuse(name, "numeric"))?;
        // A failed allocation would else end the process.
        let mut widened = Vec::new();
        widened.try_reserve_exact(integers.len()).map_err(|_| {
            Error::Capacity(format!(
                "`{name}` is too long: there is no memory for {} doubles.",
                integers.len()
            ))
        })?;
        widened.extend(integers.iter().map(widen));
        Ok(widened.into())
    }

    /// How an error message shows this object.
    pub fn describe(self) -> String {
        match (self.len(), self.number(), self.string(0), self.logicals()) {
            (_, Some(number), ..) => show(number),
            (1, _, Some(text), _) => format!("{text:?}"),
            (1, .., Some(&[flag])) => ["FALSE", "TRUE"]
                .get(flag as usize)
                .unwrap_or(&"NA")
                .to_string(),
            _ if self.is_null() => "NULL".into(),
            _ if self.is_a(c"factor") => "a factor".into(),
            (length, ..) => format!("an object of type {} and length {length}", self.type_name()),
        }
    }

    /// The error for an argument that breaks a rule.
    pub fn refuse(self, name: &str, rule: &str) -> Error {
        Error::Invalid(format!("`{name}` must be {rule}, not {}.", self.describe()))
    }

    pub fn flag(self, name: &str) -> Result<bool> {
        match self.logicals() {
            Some(&[flag]) if flag != i32::MIN => Ok(flag != 0),
            _ => Err(self.refuse(name, "TRUE or FALSE")),
        }
    }

    pub fn text(self, name: &str) -> Result<&'a str> {
        let text = self.string(0).filter(|_| self.len() == 1);
        text.ok_or_else(|| self.refuse(name, "one string of valid text"))
    }

    pub fn bytes(self, name: &str) -> Result<&'a [u8]> {
        self.raw().ok_or_else(|| self.refuse(name, "a raw vector"))
    }

    /// The length of a result. A fraction is truncated, as R does.
    pub fn length(self, name: &str) -> Result<usize> {
        match self.number() {
            Some(n) if (0.0..=MAX_LENGTH).contains(&n) => Ok(n as usize),
            _ => Err(self.refuse(name, "one number between 0 and 2^52")),
        }
    }

    /// Element `i`, as a whole number of any size or its decimal string.
    pub fn count_at(self, name: &str, i: usize) -> Result<BigInt> {
        match (self.string(i), self.number_at(i)) {
            (Some(text), _) => count::from_decimal(name, text),
            (_, Some(x)) if x.is_finite() => count::from_double(name, x),
            (_, Some(x)) => Err(Error::Invalid(format!(
                "`{name}` must be a whole number, not {}.",
                show(x)
            ))),
            _ => Err(self.refuse(name, "a whole number")),
        }
    }

    /// One whole number of any size, or its decimal string.
    pub fn count(self, name: &str) -> Result<BigInt> {
        if self.len() != 1 {
            return Err(self.refuse(name, "one whole number"));
        }
        self.count_at(name, 0)
    }

    /// One whole number that a machine word holds, from `min` to `max`.
    pub fn bounded(self, name: &str, min: u64, max: u64) -> Result<u64> {
        let number = match self.number().filter(|&x| x as u32 as f64 == x) {
            Some(small) => Some(small as u64),
            None => u64::try_from(self.count(name)?).ok(),
        };
        let number = number.filter(|number| (min..=max).contains(number));
        number.ok_or_else(|| self.refuse(name, &format!("between {min} and {max}")))
    }
}

/// A number as R would show it.
pub fn show(x: f64) -> String {
    match x {
        _ if x.is_nan() => "NA".into(),
        f64::INFINITY => "Inf".into(),
        f64::NEG_INFINITY => "-Inf".into(),
        _ if x.abs() >= 1e17 || (x != 0.0 && x.abs() < 1e-5) => format!("{x:e}"),
        _ => x.to_string(),
    }
}

// Lets R code word its errors as this module does.
#[extendr]
fn rs_refuse(value: Value, name: Value, rule: Value) -> Robj {
    guard::<()>(|| Err(value.refuse(name.text("name")?, rule.text("rule")?)))
}

extendr_module! {
    mod arguments;
    fn rs_refuse;
}
