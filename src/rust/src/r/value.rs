//! Reads R objects, with errors that name the argument, the rule and the value.

use crate::r::ffi::{self, SEXP, SEXPTYPE, symbol};
use crate::r::unwind::{Result, guard};
use extendr_api::prelude::*;
use rstreamrs_core::{BigInt, Error, count};
use std::borrow::Cow;
use std::ffi::CStr;

/// The longest vector that R can have.
const MAX_LENGTH: f64 = (1u64 << 52) as f64;

/// An argument of the current call, or a part of one, which R therefore keeps alive.
///
/// Unlike `Robj` it has no destructor and costs nothing to make.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Value(SEXP);

impl TryFrom<&Robj> for Value {
    type Error = extendr_api::Error;

    fn try_from(argument: &Robj) -> std::result::Result<Self, Self::Error> {
        // SAFETY: only extendr's wrappers convert, and only the arguments of a `.Call`.
        Ok(Self(unsafe { argument.get() }))
    }
}

impl Value {
    /// # Safety
    /// R must keep `object` alive for as long as the result, or a slice of it, is used.
    pub unsafe fn new(object: SEXP) -> Self {
        Self(object)
    }

    pub fn sexp(self) -> SEXP {
        self.0
    }

    pub fn kind(self) -> SEXPTYPE {
        // SAFETY: the object is alive.
        unsafe { ffi::TYPEOF(self.0) }
    }

    pub fn is_null(self) -> bool {
        self.kind() == SEXPTYPE::NILSXP
    }

    pub fn is_vector(self) -> bool {
        // SAFETY: the object is alive.
        unsafe { ffi::Rf_isVector(self.0) }.into()
    }

    pub fn len(self) -> usize {
        // SAFETY: the object is alive, and every type has a length.
        unsafe { ffi::Rf_xlength(self.0) as usize }
    }

    fn slice<'a, T>(
        self,
        kind: SEXPTYPE,
        data: unsafe extern "C" fn(SEXP) -> *mut T,
    ) -> Option<&'a [T]> {
        (self.kind() == kind).then(|| match self.len() {
            0 => &[][..],
            // SAFETY: `data` suits the type, and R never moves a live vector.
            length => unsafe { std::slice::from_raw_parts(data(self.0), length) },
        })
    }

    pub fn doubles<'a>(self) -> Option<&'a [f64]> {
        self.slice(SEXPTYPE::REALSXP, ffi::REAL)
            .filter(|_| !self.is_a(c"integer64"))
    }

    pub fn integers<'a>(self) -> Option<&'a [i32]> {
        self.slice(SEXPTYPE::INTSXP, ffi::INTEGER)
            .filter(|_| !self.is_a(c"factor"))
    }

    pub fn logicals<'a>(self) -> Option<&'a [i32]> {
        self.slice(SEXPTYPE::LGLSXP, ffi::LOGICAL)
    }

    pub fn raw<'a>(self) -> Option<&'a [u8]> {
        self.slice(SEXPTYPE::RAWSXP, ffi::RAW)
    }

    fn is_a(self, class: &CStr) -> bool {
        // SAFETY: the object is alive and the name is terminated.
        unsafe { ffi::Rf_inherits(self.0, class.as_ptr()) }.into()
    }

    /// The elements of a list, and none for any other type.
    pub fn elements(self) -> impl Iterator<Item = Self> {
        let length = if self.kind() == SEXPTYPE::VECSXP {
            self.len()
        } else {
            0
        };
        // SAFETY: the index is in range, and the list keeps its elements alive.
        (0..length).map(move |i| Self(unsafe { ffi::VECTOR_ELT(self.0, i as isize) }))
    }

    /// Element `i` of a character vector, unless it is `NA` or not UTF-8.
    pub fn string<'a>(self, i: usize) -> Option<&'a str> {
        if self.kind() != SEXPTYPE::STRSXP || i >= self.len() {
            return None;
        }
        // SAFETY: the index is in range, and R terminates its strings.
        unsafe {
            let element = ffi::STRING_ELT(self.0, i as isize);
            let text = CStr::from_ptr(ffi::R_CHAR(element)).to_str().ok();
            text.filter(|_| element != ffi::R_NaString)
        }
    }

    /// Whether this is the name of `symbol`, as one string. R keeps one copy of each text.
    pub fn spells(self, symbol: SEXP) -> bool {
        // SAFETY: the type and the length are checked first.
        self.kind() == SEXPTYPE::STRSXP
            && self.len() == 1
            && unsafe { ffi::STRING_ELT(self.0, 0) == ffi::PRINTNAME(symbol) }
    }

    pub fn attribute(self, name: SEXP) -> Self {
        // SAFETY: the object keeps its attributes alive. We never ask for those that R computes.
        Self(unsafe { ffi::Rf_getAttrib(self.0, name) })
    }

    /// The name of element `i` of a vector.
    pub fn name<'a>(self, i: usize) -> Option<&'a str> {
        self.attribute(symbol!(c"names"))
            .string(i)
            .filter(|name| !name.is_empty())
    }

    /// A variable of an environment, which keeps it alive until it is assigned again.
    pub fn variable(self, name: SEXP) -> Option<Self> {
        // SAFETY: the type is checked, and evaluating a plain variable that exists cannot fail.
        unsafe {
            let exists =
                self.kind() == SEXPTYPE::ENVSXP && ffi::R_existsVarInFrame(self.0, name).into();
            exists.then(|| Self(ffi::Rf_eval(name, self.0)))
        }
    }

    /// Element `i` of a numeric vector, with NaN for `NA`.
    pub fn number_at(self, i: usize) -> Option<f64> {
        self.doubles()
            .map_or_else(|| self.integers()?.get(i).map(widen), |x| x.get(i).copied())
    }

    /// The elements of a numeric or logical vector, with NaN for `NA`.
    pub fn numbers<'a>(self, name: &str) -> Result<Cow<'a, [f64]>> {
        let widened = || {
            Some(
                self.integers()
                    .or(self.logicals())?
                    .iter()
                    .map(widen)
                    .collect(),
            )
        };
        let numbers = self.doubles().map(Cow::Borrowed).or_else(widened);
        numbers.ok_or_else(|| self.refuse(name, "numeric"))
    }

    /// The value, if this is one number.
    pub fn number(self) -> Option<f64> {
        // The length comes first, as reading `1:1e10` would expand it.
        (self.len() == 1).then(|| self.number_at(0))?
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
            _ if self.kind() == SEXPTYPE::INTSXP && self.is_a(c"factor") => "a factor".into(),
            (length, ..) => {
                // SAFETY: R returns a terminated constant.
                let kind = unsafe { CStr::from_ptr(ffi::Rf_type2char(self.kind())) };
                format!(
                    "an object of type {} and length {length}",
                    kind.to_string_lossy()
                )
            }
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

    pub fn text<'a>(self, name: &str) -> Result<&'a str> {
        let text = self.string(0).filter(|_| self.len() == 1);
        text.ok_or_else(|| self.refuse(name, "one string of valid text"))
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
        let number = u64::try_from(self.count(name)?).ok();
        let number = number.filter(|number| (min..=max).contains(number));
        number.ok_or_else(|| self.refuse(name, &format!("between {min} and {max}")))
    }
}

fn widen(&x: &i32) -> f64 {
    if x == i32::MIN { f64::NAN } else { x.into() }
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
    mod value;
    fn rs_refuse;
}
