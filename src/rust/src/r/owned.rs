//! Objects that Rust keeps alive.

use super::ffi::{self, SEXP, SEXPTYPE};
use super::{Symbol, Value};
use std::ffi::CStr;

/// An object that is safe from the garbage collector until this is dropped, in any order.
///
/// It uses R's protection stack, and so must not outlive the call from R. `Robj` can, and costs
/// ten times as much.
///
/// R does not count that stack as a reference, so an object that was unshared stays so. The methods that change the
/// object take `&mut self`, which ends every slice and part that this handle has lent.
pub struct Owned(SEXP);

impl Owned {
    /// # Safety
    /// `object` must be alive: nothing may have been allocated since it was made.
    pub(super) unsafe fn new(object: SEXP) -> Self {
        // SAFETY: the caller vouches for the object, and `drop` releases it.
        Self(unsafe { ffi::Rf_protect(object) })
    }

    pub(super) fn sexp(&self) -> SEXP {
        self.0
    }

    /// The object, no longer protected.
    pub(super) fn into_sexp(self) -> SEXP {
        self.0
    }

    /// The object, for as long as this protects it.
    pub fn value(&self) -> Value<'_> {
        // SAFETY: the object is protected until this is dropped, which the borrow prevents.
        unsafe { Value::new(self.0) }
    }

    pub fn number(x: f64) -> Self {
        // SAFETY: it is protected at once.
        unsafe { Self::new(ffi::Rf_ScalarReal(x)) }
    }

    pub fn flag(x: bool) -> Self {
        // SAFETY: it is protected at once.
        unsafe { Self::new(ffi::Rf_ScalarLogical(x.into())) }
    }

    pub fn text(text: &CStr) -> Self {
        // SAFETY: the text is terminated, and the result protected at once.
        unsafe { Self::new(ffi::Rf_mkString(text.as_ptr())) }
    }

    /// An empty environment with no parent.
    pub fn environment() -> Self {
        // SAFETY: it is protected at once.
        unsafe { Self::new(ffi::R_NewEnv(ffi::R_EmptyEnv, 0, 0)) }
    }

    /// A copy that shares the elements and attributes of `object`.
    pub fn copy(object: Value) -> Self {
        // SAFETY: the object is alive, and its copy protected at once.
        unsafe { Self::new(ffi::Rf_shallow_duplicate(object.sexp())) }
    }

    /// `object` itself if only its one holder refers to it, and else a [`Self::copy`].
    pub fn unshared(object: Value) -> Self {
        if object.is_shared() {
            Self::copy(object)
        } else {
            object.into()
        }
    }

    /// # Panics
    /// Unless this is a list with such an element.
    #[inline]
    pub fn set_element(&mut self, i: usize, value: Value) {
        let list = self.value();
        assert!(list.kind() == SEXPTYPE::VECSXP && i < list.len());
        // SAFETY: the type and the index are checked, and both objects are alive.
        unsafe { ffi::SET_VECTOR_ELT(self.sexp(), i as isize, value.sexp()) };
    }

    /// Writes `words` over as many integers, if only their one holder refers to them, and returns whether it did.
    ///
    /// No slice that another handle has lent of them may be in use.
    #[inline]
    pub fn overwrite(&mut self, words: &[i32]) -> bool {
        // SAFETY: the exclusive borrow has ended this handle's slices, and callers hold none from another.
        unsafe { self.value().overwrite(words) }
    }

    /// Makes an element of a list these integers, in place if nothing else refers to the old ones.
    ///
    /// No slice that another handle has lent of those may be in use.
    pub fn set_integers(&mut self, i: usize, words: &[i32]) {
        let old = self.value().element(i);
        // SAFETY: the exclusive borrow has ended this handle's slices, and callers hold none from another.
        let is_written = old.is_some_and(|old| unsafe { old.overwrite(words) });
        if !is_written {
            self.set_element(i, Self::integers(words).value());
        }
    }

    /// Whether [`Self::picked`] takes this type.
    pub fn can_pick(from: Value) -> bool {
        matches!(
            from.kind(),
            SEXPTYPE::STRSXP | SEXPTYPE::REALSXP | SEXPTYPE::INTSXP | SEXPTYPE::LGLSXP
        )
    }

    /// The elements of a vector at `places`, which count from 1.
    ///
    /// # Panics
    /// If a place is out of range, or the vector is of another type than [`Self::can_pick`] allows.
    pub fn picked(from: Value, places: &[i32]) -> Self {
        let (kind, source, length) = (from.kind(), from.sexp(), from.len());
        assert!(
            Self::can_pick(from)
                && places
                    .iter()
                    .all(|&place| (1..=length).contains(&(place as usize)))
        );
        let pairs = places.iter().map(|&place| place as isize - 1).enumerate();
        // SAFETY: the result is protected at once, each accessor suits the type, and the places are checked. The
        // accessors of single elements do not expand a sequence such as `1:1e7`.
        unsafe {
            let new = || Self::new(ffi::Rf_allocVector(kind, places.len() as isize));
            let is_dense = length <= 4 * places.len();
            match kind {
                SEXPTYPE::STRSXP => {
                    let result = new();
                    pairs.for_each(|(i, at)| {
                        ffi::SET_STRING_ELT(result.sexp(), i as isize, ffi::STRING_ELT(source, at))
                    });
                    result
                }
                SEXPTYPE::REALSXP => {
                    let (result, all) = (new(), is_dense.then(|| ffi::REAL(source)));
                    let out = ffi::REAL(result.sexp());
                    pairs.for_each(|(i, at)| {
                        *out.add(i) =
                            all.map_or_else(|| ffi::REAL_ELT(source, at), |all| *all.offset(at))
                    });
                    result
                }
                _ => {
                    let (result, all) = (
                        new(),
                        (is_dense || kind == SEXPTYPE::LGLSXP).then(|| ffi::INTEGER(source)),
                    );
                    let out = ffi::INTEGER(result.sexp());
                    pairs.for_each(|(i, at)| {
                        *out.add(i) =
                            all.map_or_else(|| ffi::INTEGER_ELT(source, at), |all| *all.offset(at))
                    });
                    result
                }
            }
        }
    }

    /// For an attribute that R does not check, on an object that nothing else refers to yet.
    pub fn set_attribute(&mut self, name: Symbol, value: Value) {
        // SAFETY: both objects are alive.
        unsafe { ffi::Rf_setAttrib(self.sexp(), name.0, value.sexp()) };
    }

    pub fn integers(words: &[i32]) -> Self {
        // SAFETY: the new vector has the length of `words`.
        unsafe {
            let vector = Self::new(ffi::Rf_allocVector(SEXPTYPE::INTSXP, words.len() as isize));
            ffi::INTEGER(vector.sexp()).copy_from_nonoverlapping(words.as_ptr(), words.len());
            vector
        }
    }

    pub fn raw(bytes: &[u8]) -> Self {
        // SAFETY: the new vector has the length of `bytes`.
        unsafe {
            let vector = Self::new(ffi::Rf_allocVector(SEXPTYPE::RAWSXP, bytes.len() as isize));
            ffi::RAW(vector.sexp()).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            vector
        }
    }

    pub fn list(elements: &[Value]) -> Self {
        Self::list_with(elements.len(), |i| elements[i].into())
    }

    pub fn list_with(length: usize, mut element: impl FnMut(usize) -> Self) -> Self {
        // SAFETY: it is protected at once.
        let mut list = unsafe { Self::new(ffi::Rf_allocVector(SEXPTYPE::VECSXP, length as isize)) };
        (0..length).for_each(|i| list.set_element(i, element(i).value()));
        list
    }
}

impl From<Value<'_>> for Owned {
    fn from(value: Value) -> Self {
        // SAFETY: a `Value` is alive.
        unsafe { Self::new(value.sexp()) }
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: `new` put the object on the stack, and nothing else has taken it off.
        unsafe { ffi::Rf_unprotect_ptr(self.0) }
    }
}

impl Value<'_> {
    /// Writes `words` over as many integers, if only their one holder refers to them, and returns whether it did.
    ///
    /// # Safety
    /// No slice of the old integers may be in use.
    #[inline]
    unsafe fn overwrite(self, words: &[i32]) -> bool {
        // SAFETY: the type and the length are checked, no other object can see the change, and the caller vouches
        // that no slice can.
        unsafe {
            let fits =
                self.integers().is_some_and(|old| old.len() == words.len()) && !self.is_shared();
            if fits {
                ffi::INTEGER(self.sexp()).copy_from(words.as_ptr(), words.len());
            }
            fits
        }
    }
}
