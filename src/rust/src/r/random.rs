//! Leaves a call of an accelerated function to R. R may jump out of that, so it is done once Rust owns nothing.

use super::call::language;
use super::ffi::{self, SEXP, SEXPTYPE};
use super::{Owned, Value, symbol, widen};
use rstreamrs_core::base_r::Family;
use std::ffi::CStr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How often R has drawn the values. Only by this can a test tell who drew.
pub static PASSED_ON: AtomicUsize = AtomicUsize::new(0);

/// The numbers of a parameter, of which there is at least one.
#[derive(Clone, Copy)]
pub enum Numbers<'a> {
    One(f64),
    Doubles(&'a [f64]),
    Integers(&'a [i32]),
}

impl<'a> Numbers<'a> {
    #[inline(always)]
    pub fn of(x: Value<'a>) -> Option<Self> {
        if let Some(number) = x.number() {
            return Some(Self::One(number));
        }
        let integers = || x.integers().or(x.logicals()).map(Self::Integers);
        x.doubles()
            .map(Self::Doubles)
            .or_else(integers)
            .filter(|_| x.len() > 0)
    }

    #[inline]
    pub fn all(self, rule: impl Fn(f64) -> bool) -> bool {
        match self {
            Self::One(x) => rule(x),
            Self::Doubles(all) => all.iter().fold(true, |ok, &x| ok & rule(x)),
            Self::Integers(all) => all.iter().fold(true, |ok, x| ok & rule(widen(x))),
        }
    }

    /// The number at `place`, which then moves on and starts again at the end.
    #[inline]
    fn next(self, place: &mut usize) -> f64 {
        let (x, length) = match self {
            Self::One(x) => return x,
            Self::Doubles(all) => (all[*place], all.len()),
            Self::Integers(all) => (widen(&all[*place]), all.len()),
        };
        *place = if *place + 1 == length { 0 } else { *place + 1 };
        x
    }
}

/// What an accelerated function of stats makes of a call. `T` is how a result is held.
pub enum Answer<'a, T> {
    Drawn(T),
    /// R's scalar function of a family, or of the binomial for `None`, is to give so many values. The parameters must be
    /// valid. This takes no longer than R's own function, which a second call would.
    OneByOne(Option<Family>, usize, [Numbers<'a>; 2]),
    /// R's function is to take the call.
    Declined,
}

impl<'a> Answer<'a, Owned> {
    /// The same, with nothing left to drop.
    #[inline]
    pub fn release(self) -> Answer<'a, SEXP> {
        match self {
            Self::Drawn(result) => Answer::Drawn(result.into_sexp()),
            Self::OneByOne(family, n, parameters) => Answer::OneByOne(family, n, parameters),
            Self::Declined => Answer::Declined,
        }
    }
}

impl Answer<'_, SEXP> {
    /// The result for a call of the function of this `name` in the package stats.
    ///
    /// # Safety
    /// R may jump, so no Rust frame between here and R may own anything with a destructor. The `arguments` must be those
    /// from which the answer was made.
    #[inline(always)]
    pub unsafe fn finish(self, name: &CStr, arguments: &[Value]) -> SEXP {
        if !matches!(self, Self::Drawn(_)) {
            PASSED_ON.store(PASSED_ON.load(Relaxed) + 1, Relaxed);
        }
        // SAFETY: the caller vouches for its frames.
        unsafe {
            match self {
                Self::Drawn(result) => result,
                Self::OneByOne(family, n, parameters) => one_by_one(family, n, parameters),
                Self::Declined => pass_on(name, arguments),
            }
        }
    }
}

#[inline(always)]
unsafe fn one_by_one(family: Option<Family>, n: usize, [a, b]: [Numbers; 2]) -> SEXP {
    let kind = if family.is_some() {
        SEXPTYPE::REALSXP
    } else {
        SEXPTYPE::INTSXP
    };
    let (mut i, mut j) = (0, 0);
    let mut next = || (a.next(&mut i), b.next(&mut j));
    // SAFETY: this frame owns nothing. The result is protected while R may allocate, and has `n` elements of the type that
    // is written. A jump resets the protection stack.
    unsafe {
        let result = ffi::Rf_allocVector(kind, n as isize);
        // For no values, R does not even make a seed.
        if n == 0 {
            return result;
        }
        ffi::Rf_protect(result);
        ffi::GetRNGstate();
        if let Some(family) = family {
            for slot in std::slice::from_raw_parts_mut(ffi::REAL(result), n) {
                let (a, b) = next();
                *slot = match family {
                    Family::Uniform => ffi::Rf_runif(a, b),
                    Family::Normal => ffi::Rf_rnorm(a, b),
                    Family::LogNormal => ffi::Rf_rlnorm(a, b),
                    Family::Exponential => ffi::Rf_rexp(1.0 / a),
                    Family::Weibull => ffi::Rf_rweibull(a, b),
                    Family::Logistic => ffi::Rf_rlogis(a, b),
                };
            }
        } else {
            for slot in std::slice::from_raw_parts_mut(ffi::INTEGER(result), n) {
                let (size, prob) = next();
                *slot = ffi::Rf_rbinom(size, prob) as i32;
            }
        }
        ffi::PutRNGstate();
        ffi::Rf_unprotect(1);
        result
    }
}

/// Calls `leave_to_r()` straight from the accelerated function, whose call that looks up.
#[cold]
unsafe fn pass_on(name: &CStr, arguments: &[Value]) -> SEXP {
    let all = |name: Owned| {
        language(
            symbol!(c"leave_to_r"),
            &[&[name.value()], arguments].concat(),
        )
    };
    // SAFETY: R's registry holds the namespace. The call is protected again before anything is allocated, by the time
    // of the evaluation nothing is owned, and a jump resets the protection stack.
    unsafe {
        let namespace = Owned::namespace().sexp();
        let call = all(Owned::text(name)).sexp();
        let result = ffi::Rf_eval(ffi::Rf_protect(call), namespace);
        ffi::Rf_unprotect(1);
        result
    }
}
