//! Reads R objects.

use super::ffi::{self, SEXP, SEXPTYPE};
use super::{Symbol, symbol};
use extendr_api::prelude::*;
use std::borrow::Cow;
use std::ffi::{CStr, c_void};
use std::marker::PhantomData;

/// An R object that something else keeps alive for `'a`. Its slices and texts last no longer than that.
///
/// - R keeps the arguments of a call alive until the call returns.
/// - An [`Owned`](super::Owned) or an `Robj` keeps its object alive for as long as it is borrowed.
/// - An object keeps its elements and attributes alive, so they have its lifetime.
/// - `NULL`, the workspace and symbols live for ever.
///
/// An environment lends nothing in this way, since any R code may assign its variables again. What is read from one
/// comes as an `Owned`.
///
/// The compiler cannot tell that two handles lead to one object. So a part of a list that is changed in place, as
/// the loaded run is, must be made an `Owned` if it is to be used after R code or another handle may have replaced it.
///
/// Unlike `Robj`, a value has no destructor and costs nothing to make.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Value<'a>(SEXP, PhantomData<&'a ()>);

impl<'a> TryFrom<&'a Robj> for Value<'a> {
    type Error = extendr_api::Error;

    fn try_from(argument: &'a Robj) -> std::result::Result<Self, Self::Error> {
        Ok(Self::of(argument))
    }
}

impl<'a> Value<'a> {
    /// # Safety
    /// R must keep `object` alive for all of `'a`.
    pub(super) unsafe fn new(object: SEXP) -> Self {
        Self(object, PhantomData)
    }

    pub(super) fn sexp(self) -> SEXP {
        self.0
    }

    pub(super) fn kind(self) -> SEXPTYPE {
        // SAFETY: the object is alive.
        unsafe { ffi::TYPEOF(self.0) }
    }

    /// The object that `kept` holds.
    pub fn of(kept: &'a Robj) -> Self {
        // SAFETY: extendr keeps the object alive until `kept` is dropped, which the borrow prevents.
        unsafe { Self::new(kept.get()) }
    }

    /// Keeps the object alive beyond the call from R.
    pub fn keep(self) -> Robj {
        // SAFETY: the object is alive.
        unsafe { Robj::from_sexp(self.0) }
    }

    /// Tells this object from all others that are alive.
    pub fn address(self) -> usize {
        self.0.addr()
    }

    /// Whether it has a class.
    pub fn is_object(self) -> bool {
        // SAFETY: the object is alive.
        unsafe { ffi::Rf_isObject(self.0) }.into()
    }

    pub fn null() -> Self {
        // SAFETY: R never frees `NULL`.
        unsafe { Self::new(ffi::R_NilValue) }
    }

    pub fn is_environment(self) -> bool {
        self.kind() == SEXPTYPE::ENVSXP
    }

    pub fn is_null(self) -> bool {
        self.kind() == SEXPTYPE::NILSXP
    }

    pub fn is_vector(self) -> bool {
        // SAFETY: the object is alive.
        unsafe { ffi::Rf_isVector(self.0) }.into()
    }

    pub fn is_list(self) -> bool {
        self.kind() == SEXPTYPE::VECSXP
    }

    /// Whether this is an S4 or S7 object that is not also a vector or a function.
    pub fn has_only_slots(self) -> bool {
        // R 4.4 has given this type another name.
        const OBJSXP: usize = 25;
        self.type_code() == OBJSXP
    }

    /// Whether this is an atomic vector that may use the memory of another. To spare a copy, R makes such a *wrapper*
    /// for `structure(x, a = 1)` or `ts(x)`.
    pub fn may_wrap_another(self) -> bool {
        // SAFETY: the object is alive.
        self.is_vector() && !self.is_list() && unsafe { ffi::ALTREP(self.0) } != 0
    }

    /// Whether this is a list, an atomic vector or an object of slots, with its data in memory. R computes the elements
    /// of `1:1e9` as they are read, so that is not.
    pub fn is_stored_data(self) -> bool {
        // SAFETY: the object is alive, and is known to be a vector when this is called.
        let is_in_memory = || unsafe { !ffi::DATAPTR_OR_NULL(self.0).is_null() };
        if self.is_vector() {
            self.kind() != SEXPTYPE::EXPRSXP && is_in_memory()
        } else {
            self.has_only_slots()
        }
    }

    /// Whether a variable or another object may refer to this one. R's count is at times too high, but never too low.
    pub fn is_referenced(self) -> bool {
        // SAFETY: the object is alive.
        unsafe { ffi::rstreamrs_is_referenced(self.0) != 0 }
    }

    /// Whether two or more may.
    pub fn is_shared(self) -> bool {
        // SAFETY: the object is alive.
        unsafe { ffi::rstreamrs_is_shared(self.0) != 0 }
    }

    pub fn len(self) -> usize {
        // SAFETY: the object is alive, and every type has a length.
        unsafe { ffi::Rf_xlength(self.0) as usize }
    }

    fn slice<T>(
        self,
        kind: SEXPTYPE,
        data: unsafe extern "C" fn(SEXP) -> *mut T,
    ) -> Option<&'a [T]> {
        (self.kind() == kind).then(|| match self.len() {
            0 => &[][..],
            // SAFETY: `data` suits the type, the vector is alive for `'a`, and R never moves a live vector.
            length => unsafe { std::slice::from_raw_parts(data(self.0), length) },
        })
    }

    pub fn doubles(self) -> Option<&'a [f64]> {
        self.slice(SEXPTYPE::REALSXP, ffi::REAL)
            .filter(|_| !self.is_a(c"integer64"))
    }

    pub fn integers(self) -> Option<&'a [i32]> {
        self.slice(SEXPTYPE::INTSXP, ffi::INTEGER)
            .filter(|_| !self.is_a(c"factor"))
    }

    pub fn logicals(self) -> Option<&'a [i32]> {
        self.slice(SEXPTYPE::LGLSXP, ffi::LOGICAL)
    }

    pub fn raw(self) -> Option<&'a [u8]> {
        self.slice(SEXPTYPE::RAWSXP, ffi::RAW)
    }

    /// The address in an external pointer, and null for anything else.
    pub fn pointer(self) -> *const c_void {
        if self.kind() != SEXPTYPE::EXTPTRSXP {
            return std::ptr::null();
        }
        // SAFETY: the type is checked.
        unsafe { ffi::R_ExternalPtrAddr(self.0) }
    }

    pub fn is_a(self, class: &CStr) -> bool {
        // SAFETY: the object is alive and the name is terminated.
        self.is_object() && unsafe { ffi::Rf_inherits(self.0, class.as_ptr()) }.into()
    }

    /// Element `i` of a list.
    pub fn element(self, i: usize) -> Option<Self> {
        // SAFETY: the type and the index are checked, and the list keeps its elements alive.
        (self.kind() == SEXPTYPE::VECSXP && i < self.len())
            .then(|| unsafe { Self::new(ffi::VECTOR_ELT(self.0, i as isize)) })
    }

    /// The elements of a list, and none for any other type.
    pub fn elements(self) -> impl Iterator<Item = Self> {
        (0..).map_while(move |i| self.element(i))
    }

    /// Element `i` of a character vector, unless it is `NA` or not UTF-8.
    pub fn string(self, i: usize) -> Option<&'a str> {
        if self.kind() != SEXPTYPE::STRSXP || i >= self.len() {
            return None;
        }
        // SAFETY: the index is in range, the vector keeps its strings alive, and R terminates them.
        unsafe {
            let element = ffi::STRING_ELT(self.0, i as isize);
            let text = CStr::from_ptr(ffi::R_CHAR(element)).to_str().ok();
            text.filter(|_| element != ffi::R_NaString)
        }
    }

    /// What tells each element of a character vector from other texts, and nothing for any other type.
    pub fn string_addresses(self) -> impl Iterator<Item = usize> {
        let count = if self.kind() == SEXPTYPE::STRSXP {
            self.len()
        } else {
            0
        };
        // SAFETY: the type and the index are checked.
        (0..count).map(move |i| unsafe { ffi::STRING_ELT(self.0, i as isize) }.addr())
    }

    /// A number for the type.
    pub fn type_code(self) -> usize {
        self.kind() as usize
    }

    /// Whether this is the name of `symbol`, as one string. R keeps one copy of each text.
    pub fn spells(self, symbol: Symbol) -> bool {
        // SAFETY: the type and the length are checked first.
        self.kind() == SEXPTYPE::STRSXP
            && self.len() == 1
            && unsafe { ffi::STRING_ELT(self.0, 0) == ffi::PRINTNAME(symbol.0) }
    }

    /// An attribute, or `NULL` if there is none.
    ///
    /// It is also `NULL` for row names, and for the names of a pairlist or a call. R may make those anew when it is
    /// asked, and then nothing keeps them alive. [`Self::names`] and [`Self::attributes`] give them.
    #[inline]
    pub fn attribute(self, name: Symbol) -> Self {
        // SAFETY: R sets these two symbols as it starts.
        let (names, row_names) = unsafe { (ffi::R_NamesSymbol, ffi::R_RowNamesSymbol) };
        if name.0 == row_names || (name.0 == names && self.is_pair()) {
            return Self::null();
        }
        // SAFETY: any other attribute is stored in the object, which keeps it alive.
        unsafe { Self::new(ffi::Rf_getAttrib(self.0, name.0)) }
    }

    /// Whether this is the first link of a pairlist, a call or the dots.
    fn is_pair(self) -> bool {
        matches!(
            self.kind(),
            SEXPTYPE::LISTSXP | SEXPTYPE::LANGSXP | SEXPTYPE::DOTSXP
        )
    }

    /// The name of element `i` of a vector.
    pub fn name(self, i: usize) -> Option<&'a str> {
        self.attribute(symbol!(c"names"))
            .string(i)
            .filter(|name| !name.is_empty())
    }

    /// The index of the first element of a vector that has this name.
    #[inline]
    pub fn index_of(self, name: Symbol) -> Option<usize> {
        // SAFETY: every symbol has a name.
        let wanted = unsafe { ffi::PRINTNAME(name.0) }.addr();
        let names = self.attribute(symbol!(c"names"));
        names.string_addresses().position(|name| name == wanted)
    }

    /// The number in a double or an integer vector of length 1.
    #[inline(always)]
    pub fn number(self) -> Option<f64> {
        // SAFETY: each accessor suits the type, and the length is checked.
        unsafe {
            match self.kind() {
                SEXPTYPE::REALSXP if self.len() == 1 && !self.is_a(c"integer64") => {
                    Some(*ffi::REAL(self.0))
                }
                SEXPTYPE::INTSXP if self.len() == 1 && !self.is_a(c"factor") => {
                    Some(widen(&*ffi::INTEGER(self.0)))
                }
                _ => None,
            }
        }
    }

    /// The place in `symbols` of one that occurs in this code.
    pub fn find_symbol(self, symbols: &[Symbol]) -> Option<usize> {
        let (mut next, mut rest) = (Some(self), Vec::new());
        while let Some(code) = next.take().or_else(|| rest.pop()) {
            match code.kind() {
                SEXPTYPE::SYMSXP => {
                    if let Some(place) = symbols.iter().position(|symbol| symbol.0 == code.0) {
                        return Some(place);
                    }
                }
                // SAFETY: these types are pairs, which keep both their parts alive.
                SEXPTYPE::LANGSXP | SEXPTYPE::LISTSXP => unsafe {
                    next = Some(Self::new(ffi::CAR(code.0)));
                    rest.push(Self::new(ffi::CDR(code.0)));
                },
                _ => {}
            }
        }
        None
    }

    /// R's name for the type.
    pub fn type_name(self) -> Cow<'static, str> {
        // SAFETY: R returns a terminated constant.
        unsafe { CStr::from_ptr(ffi::Rf_type2char(self.kind())) }.to_string_lossy()
    }
}

pub fn widen(&x: &i32) -> f64 {
    if x == i32::MIN { f64::NAN } else { x.into() }
}
