//! Environments.
//!
//! An environment keeps a value alive only until the variable is assigned again or removed, which any R code may do.
//! So all that is read here comes protected, as an [`Owned`].

use super::ffi::{self, SEXP};
use super::{Owned, Symbol, Value};
use std::ffi::CStr;

/// The namespace of a package that is loaded. It is not protected, and R keeps it only until the package is unloaded.
pub(super) fn namespace_of(package: &CStr) -> SEXP {
    let name = Owned::text(package);
    // SAFETY: the name is protected.
    unsafe { ffi::R_FindNamespace(name.sexp()) }
}

impl Owned {
    /// This package's namespace.
    pub fn namespace() -> Self {
        // SAFETY: R's registry holds it, and it is protected at once.
        unsafe { Self::new(namespace_of(c"rstreamrs")) }
    }

    /// One of R's options.
    pub fn option(name: Symbol) -> Self {
        // SAFETY: a symbol is all that it needs, and the result is protected at once.
        unsafe { Self::new(ffi::Rf_GetOption1(name.0)) }
    }
}

impl Value<'_> {
    /// The workspace.
    pub fn global() -> Self {
        // SAFETY: it lives for ever.
        unsafe { Self::new(ffi::R_GlobalEnv) }
    }

    /// Whether this is an environment that has the variable. It is not evaluated.
    pub fn has(self, name: Symbol) -> bool {
        // SAFETY: the type is checked first.
        self.is_environment() && unsafe { ffi::R_existsVarInFrame(self.sexp(), name.0) }.into()
    }

    /// Whether this is an environment in which a variable that is not active is a promise. It is not evaluated.
    pub fn has_promise(self, name: Symbol) -> bool {
        // SAFETY: `has` checks the type, and looking at a variable that is not active cannot fail.
        self.has(name) && unsafe { ffi::rstreamrs_is_promise(self.sexp(), name.0) } != 0
    }

    /// Whether this is an environment whose parent is the empty one.
    pub fn is_orphan(self) -> bool {
        // SAFETY: the type is checked, and only the empty environment has no parent to ask for.
        unsafe {
            self.is_environment()
                && self.sexp() != ffi::R_EmptyEnv
                && ffi::backports::get_parent_env(self.sexp()) == ffi::R_EmptyEnv
        }
    }

    /// The value that a variable of an environment has now.
    #[inline]
    pub fn variable(self, name: Symbol) -> Option<Owned> {
        // SAFETY: the function checks the type, and reading a plain variable cannot fail.
        let found = unsafe { ffi::rstreamrs_variable(self.sexp(), name.0) };
        // SAFETY: it is protected at once.
        (!found.is_null()).then(|| unsafe { Owned::new(found) })
    }

    /// Makes a variable a raw vector of these bytes, in place if nothing else refers to the old one.
    /// No slice of that may be in use.
    #[inline]
    pub fn assign_bytes(self, name: Symbol, bytes: &[u8]) {
        self.replace_bytes(name, self.field(name), bytes);
    }

    /// The same, for a caller that has just read the variable's `old` value. To give that up ends its slices.
    #[inline]
    pub fn replace_bytes(self, name: Symbol, old: Owned, bytes: &[u8]) {
        // SAFETY: the type and the length are checked, and no other object can see the change. Nor can a slice:
        // those of `old` have ended, and callers hold none from another handle.
        unsafe {
            if old
                .value()
                .raw()
                .is_some_and(|old| old.len() == bytes.len())
                && !old.value().is_shared()
            {
                return ffi::RAW(old.sexp()).copy_from(bytes.as_ptr(), bytes.len());
            }
        }
        self.assign(name, Owned::raw(bytes).value());
    }

    /// A variable, or `NULL` if there is none, as R's `$` gives it.
    pub fn field(self, name: Symbol) -> Owned {
        self.variable(name).unwrap_or_else(|| Value::null().into())
    }

    /// Removes a variable, if there is one.
    pub fn remove(self, name: Symbol) {
        if self.has(name) {
            // SAFETY: this is an environment.
            unsafe { ffi::R_removeVarFromFrame(name.0, self.sexp()) }
        }
    }

    /// # Panics
    /// Unless this is an environment.
    pub fn assign(self, name: Symbol, value: Value) {
        assert!(self.is_environment());
        // SAFETY: the type is checked, and both objects are alive.
        unsafe { ffi::Rf_defineVar(name.0, value.sexp(), self.sexp()) }
    }
}
