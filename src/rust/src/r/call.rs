//! Calls of this package's R functions.

use super::unwind::protect;
use super::{Owned, Result, Symbol, Value, ffi, symbol};
use rstreamrs_core::Error;

pub(super) fn language(function: Symbol, arguments: &[Value]) -> Owned {
    // SAFETY: each new object is protected before the next is made. `quote` keeps an argument from
    // being evaluated.
    unsafe {
        let mut rest = Owned::from(Value::null());
        for argument in arguments.iter().rev() {
            let quoted = Owned::new(ffi::Rf_lang2(symbol!(c"quote").0, argument.sexp()));
            rest = Owned::new(ffi::Rf_cons(quoted.sexp(), rest.sexp()));
        }
        Owned::new(ffi::Rf_lcons(function.0, rest.sexp()))
    }
}

/// An error or any other jump gives [`Error::Interrupted`], and goes on once Rust has returned.
pub fn call(function: Symbol, arguments: &[Value]) -> Result<Owned> {
    let (call, namespace) = (language(function, arguments), Owned::namespace());
    // SAFETY: the closure owns nothing, and the result is protected at once.
    unsafe {
        protect(|| ffi::Rf_eval(call.sexp(), namespace.sexp())).map(|result| Owned::new(result))
    }
}

/// The same, but a jump ends here, so the caller may be another package's C++.
pub fn call_sealed(function: Symbol, arguments: &[Value]) -> Result<Owned> {
    let (call, namespace, mut failed) = (language(function, arguments), Owned::namespace(), 0);
    // SAFETY: R cannot jump out, and the result is protected at once.
    unsafe {
        let result = ffi::R_tryEvalSilent(call.sexp(), namespace.sexp(), &mut failed);
        (failed == 0)
            .then(|| Owned::new(result))
            .ok_or(Error::Interrupted)
    }
}

/// The call `FUN(X[[i]], ...)`, as `lapply()` makes it, or a call of its own for each element.
pub struct Mapping<'a> {
    call: Owned,
    frame: Value<'a>,
    own: Value<'a>,
}

impl<'a> Mapping<'a> {
    /// `frame` is the environment of the call. `own` is a list of calls, or `NULL`.
    pub fn new(frame: Value<'a>, own: Value<'a>) -> Self {
        // SAFETY: each new object is protected before the next is made.
        let call = unsafe {
            let element = Owned::new(ffi::Rf_lang3(
                symbol!(c"[[").0,
                symbol!(c"X").0,
                symbol!(c"i").0,
            ));
            Owned::new(ffi::Rf_lang3(
                symbol!(c"FUN").0,
                element.sexp(),
                symbol!(c"...").0,
            ))
        };
        Self { call, frame, own }
    }

    /// For the element at `index`, counted from 0. Jumps are as for [`call`].
    pub fn apply(&self, index: usize) -> Result<Owned> {
        // A job has far fewer runs than an integer can count.
        self.frame
            .assign(symbol!(c"i"), Owned::integers(&[index as i32 + 1]).value());
        let own = self
            .own
            .element(index)
            .filter(|call| call.kind() == ffi::SEXPTYPE::LANGSXP);
        let (call, frame) = (own.unwrap_or(self.call.value()).sexp(), self.frame.sexp());
        let forced = own.is_none().into();
        // SAFETY: `assign` has checked the environment. The closure owns nothing, and the result is
        // protected at once.
        unsafe {
            protect(|| ffi::R_forceAndCall(call, forced, frame)).map(|result| Owned::new(result))
        }
    }
}
