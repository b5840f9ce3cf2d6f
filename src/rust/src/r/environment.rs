//! Environments.

use super::ffi;
use super::{Owned, Symbol, Value};

impl Value {
    /// The workspace.
    pub fn global() -> Self {
        // SAFETY: it lives for ever.
        unsafe { Self::new(ffi::R_GlobalEnv) }
    }

    /// This package's namespace.
    pub fn namespace() -> Self {
        let name = Owned::text(c"rstreamrs");
        // SAFETY: the package is loaded, so R's registry has its namespace and keeps it alive.
        unsafe { Self::new(ffi::R_FindNamespace(name.sexp())) }
    }

    /// One of R's options, which R keeps alive until it is set again.
    pub fn option(name: Symbol) -> Self {
        // SAFETY: a symbol is all that it needs.
        unsafe { Self::new(ffi::Rf_GetOption1(name.0)) }
    }

    /// Whether this is an environment that has the variable. It is not evaluated.
    pub fn has(self, name: Symbol) -> bool {
        // SAFETY: the type is checked first.
        self.is_environment() && unsafe { ffi::R_existsVarInFrame(self.sexp(), name.0) }.into()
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

    /// A variable of an environment, which keeps it alive until it is assigned again.
    #[inline]
    pub fn variable(self, name: Symbol) -> Option<Self> {
        // SAFETY: the function checks the type, and reading a plain variable cannot fail.
        let found = unsafe { ffi::rstreamrs_variable(self.sexp(), name.0) };
        // SAFETY: the environment holds it.
        (!found.is_null()).then(|| unsafe { Self::new(found) })
    }

    /// Makes a variable a raw vector of these bytes, in place if nothing else refers to the old one.
    /// No slice of that may be in use.
    #[inline]
    pub fn assign_bytes(self, name: Symbol, bytes: &[u8]) {
        self.replace_bytes(name, self.field(name), bytes);
    }

    /// The same, for a caller that has just read the variable's `old` value.
    #[inline]
    pub fn replace_bytes(self, name: Symbol, old: Self, bytes: &[u8]) {
        // SAFETY: the type and the length are checked, and no other object can see the change.
        unsafe {
            if old.raw().is_some_and(|old| old.len() == bytes.len())
                && ffi::rstreamrs_is_shared(old.sexp()) == 0
            {
                return ffi::RAW(old.sexp()).copy_from(bytes.as_ptr(), bytes.len());
            }
        }
        self.assign(name, *Owned::raw(bytes));
    }

    /// A variable, or `NULL` if there is none, as R's `$` gives it.
    pub fn field(self, name: Symbol) -> Self {
        self.variable(name).unwrap_or_else(Self::null)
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
