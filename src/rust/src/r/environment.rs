//! Environments, and calls of this package's R functions.

use super::ffi;
use super::{Owned, Result, Symbol, Value, symbol};
use rstreamrs_core::Error;

impl Value {
    /// The workspace.
    pub fn global() -> Self {
        // SAFETY: it lives for ever.
        unsafe { Self::new(ffi::R_GlobalEnv) }
    }

    /// This package's namespace.
    pub fn namespace() -> Self {
        // SAFETY: the name is protected while it is used. The package is loaded, so R's registry
        // has its namespace and keeps it alive.
        unsafe {
            let name = Owned::new(ffi::Rf_mkString(c"rstreamrs".as_ptr()));
            Self::new(ffi::R_FindNamespace(name.sexp()))
        }
    }

    /// One of R's options, which R keeps alive until it is set again.
    pub fn option(name: Symbol) -> Self {
        // SAFETY: a symbol is all that it needs.
        unsafe { Self::new(ffi::Rf_GetOption1(name.0)) }
    }

    /// A variable of an environment, which keeps it alive until it is assigned again.
    pub fn variable(self, name: Symbol) -> Option<Self> {
        // SAFETY: the type is checked, and evaluating a plain variable that exists cannot fail.
        unsafe {
            let exists =
                self.is_environment() && ffi::R_existsVarInFrame(self.sexp(), name.0).into();
            exists.then(|| Self::new(ffi::Rf_eval(name.0, self.sexp())))
        }
    }

    /// # Panics
    /// Unless this is an environment.
    pub fn assign(self, name: Symbol, value: Value) {
        assert!(self.is_environment());
        // SAFETY: the type is checked, and both objects are alive.
        unsafe { ffi::Rf_defineVar(name.0, value.sexp(), self.sexp()) }
    }

    /// Calls a function of this package on this object. R cannot jump out of the call, so the
    /// caller may be another package's C++.
    pub fn pass_to(self, function: Symbol) -> Result<Owned> {
        // SAFETY: each new object is protected before the next is made. `quote` keeps the argument
        // from being evaluated.
        unsafe {
            let quoted = Owned::new(ffi::Rf_lang2(symbol!(c"quote").0, self.sexp()));
            let call = Owned::new(ffi::Rf_lang2(function.0, quoted.sexp()));
            let mut failed = 0;
            let result = ffi::R_tryEvalSilent(call.sexp(), Self::namespace().sexp(), &mut failed);
            (failed == 0)
                .then(|| Owned::new(result))
                .ok_or(Error::Interrupted)
        }
    }
}
