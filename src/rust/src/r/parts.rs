//! Takes any R object apart, one level at a time, or copies or compares it. None of that evaluates anything.

use super::ffi::{self, SEXP, SEXPTYPE};
use super::unwind::protect;
use super::{Owned, Result, Symbol, Value};
use std::borrow::Cow;
use std::ffi::{CStr, c_void};

/// The sorts of object that a walk must tell apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    /// A call, a name or an expression vector.
    Code,
    /// A function or an environment, which leads to more than its own parts.
    Reference,
    Text,
    Other,
}

/// An element or an attribute, with its name as a symbol, or `NULL` for none.
pub type Part<'a> = (Value<'a>, Value<'a>);

impl<'a> Value<'a> {
    pub fn sort(self) -> Sort {
        use SEXPTYPE::*;
        match self.kind() {
            LANGSXP | SYMSXP | EXPRSXP => Sort::Code,
            CLOSXP | BUILTINSXP | SPECIALSXP | ENVSXP => Sort::Reference,
            STRSXP => Sort::Text,
            _ => Sort::Other,
        }
    }

    /// The elements of a list, a pairlist or a call. The names of a list are among its attributes.
    pub fn parts(self) -> Vec<Part<'a>> {
        let (mut parts, mut rest) = (Vec::new(), self);
        // SAFETY: each accessor suits the type that was checked, and an object keeps its parts alive.
        unsafe {
            if matches!(self.kind(), SEXPTYPE::VECSXP | SEXPTYPE::EXPRSXP) {
                let element = |i| Self::new(ffi::VECTOR_ELT(self.sexp(), i as isize));
                parts.extend((0..self.len()).map(|i| (Self::null(), element(i))));
            }
            while matches!(rest.kind(), SEXPTYPE::LANGSXP | SEXPTYPE::LISTSXP) {
                let pair = rest.sexp();
                parts.push((Self::new(ffi::TAG(pair)), Self::new(ffi::CAR(pair))));
                rest = Self::new(ffi::CDR(pair));
            }
        }
        parts
    }

    /// The attributes, as R stores them.
    pub fn attributes(self) -> Vec<Part<'a>> {
        unsafe extern "C" fn add(name: SEXP, value: SEXP, all: *mut c_void) -> SEXP {
            // SAFETY: `all` points to the vector below, and the object keeps its attributes alive.
            unsafe { (*all.cast::<Vec<Part>>()).push((Value::new(name), Value::new(value))) };
            std::ptr::null_mut()
        }
        let mut all = Vec::new();
        // SAFETY: the object is alive, and `all` outlives the call.
        unsafe { ffi::rstreamrs_each_attribute(self.sexp(), add, (&raw mut all).cast()) };
        all
    }

    /// The names of an object of any type, or `NULL`.
    pub fn names(self) -> Owned {
        // SAFETY: the object is alive, and the result is protected at once.
        unsafe { Owned::new(ffi::Rf_getAttrib(self.sexp(), ffi::R_NamesSymbol)) }
    }

    /// As [`Owned::copy`], for a user's object, which may be too large for the memory that is left. The copy of an
    /// atomic vector has memory of its own, which R's shallow copy of a [wrapper](Self::may_wrap_another) has not.
    pub fn try_copy(self) -> Result<Owned> {
        if !self.may_wrap_another() {
            // SAFETY: the object is alive, the closure owns nothing, and the copy is protected at once.
            return unsafe {
                protect(|| ffi::Rf_shallow_duplicate(self.sexp())).map(|copy| Owned::new(copy))
            };
        }
        // SAFETY: as above, and the copy is new, so nothing else sees it get the very same attributes.
        unsafe {
            let copy = Owned::new(protect(|| ffi::Rf_duplicate(self.sexp()))?);
            protect(|| {
                ffi::SHALLOW_DUPLICATE_ATTRIB(copy.sexp(), self.sexp());
                ffi::R_NilValue
            })?;
            Ok(copy)
        }
    }

    /// As `identical()`, but numbers must have the same bits. R may have to allocate, so it can fail.
    pub fn is_identical(self, other: Value) -> Result<bool> {
        /// `num.eq = FALSE`, `single.NA = FALSE` and `ignore.environment = FALSE`.
        const FLAGS: i32 = 1 | 2 | 16;
        let mut is_identical = false;
        // SAFETY: both objects are alive, and the closure owns nothing.
        unsafe {
            protect(|| {
                is_identical = ffi::R_compute_identical(self.sexp(), other.sexp(), FLAGS).into();
                ffi::R_NilValue
            })?;
        }
        Ok(is_identical)
    }

    /// # Panics
    /// Unless this is a symbol, as the name of an attribute is.
    pub fn as_symbol(self) -> Symbol {
        assert!(self.kind() == SEXPTYPE::SYMSXP);
        Symbol(self.sexp())
    }

    /// Whether this is the empty name, which stands for a missing argument.
    pub fn is_empty_name(self) -> bool {
        self.kind() == SEXPTYPE::SYMSXP && self.spelling().is_empty()
    }

    /// The name of a symbol, and nothing for any other type.
    pub fn spelling(self) -> &'static [u8] {
        if self.kind() != SEXPTYPE::SYMSXP {
            return &[];
        }
        // SAFETY: the type is checked, and R never frees the terminated name of a symbol.
        unsafe { CStr::from_ptr(ffi::R_CHAR(ffi::PRINTNAME(self.sexp()))) }.to_bytes()
    }

    /// The bytes of each element of a character vector, with `None` for `NA`. Text that is marked as
    /// latin1 is given in UTF-8.
    pub fn texts(self) -> impl Iterator<Item = Option<Cow<'a, [u8]>>> {
        let count = if self.sort() == Sort::Text {
            self.len()
        } else {
            0
        };
        // SAFETY: the type and the index are checked, the vector keeps its strings alive, and R terminates them.
        (0..count).map(move |i| unsafe {
            let text = ffi::STRING_ELT(self.sexp(), i as isize);
            let bytes = CStr::from_ptr(ffi::R_CHAR(text)).to_bytes();
            (text != ffi::R_NaString).then(|| match ffi::Rf_getCharCE(text) {
                ffi::cetype_t::CE_LATIN1 => {
                    String::from_iter(bytes.iter().map(|&byte| char::from(byte)))
                        .into_bytes()
                        .into()
                }
                _ => bytes.into(),
            })
        })
    }

    /// An element of a character vector, if its bytes are UTF-8 and it is not marked as anything else.
    pub fn plain_text(self, i: usize) -> Option<&'a str> {
        // SAFETY: `string` has checked the type and the index.
        let is_latin1 = || unsafe {
            ffi::Rf_getCharCE(ffi::STRING_ELT(self.sexp(), i as isize)) == ffi::cetype_t::CE_LATIN1
        };
        self.string(i)
            .filter(|text| text.is_ascii() || !is_latin1())
    }

    /// The text of one string that has no attributes, and is ASCII or marked as UTF-8.
    pub fn bare_utf8(self) -> Option<&'a str> {
        let text = self.string(0).filter(|_| self.len() == 1)?;
        // SAFETY: `string` has checked the type and the index.
        let encoding = unsafe { ffi::Rf_getCharCE(ffi::STRING_ELT(self.sexp(), 0)) };
        let is_utf8 = text.is_ascii() || encoding == ffi::cetype_t::CE_UTF8;
        (is_utf8 && self.attributes().is_empty()).then_some(text)
    }

    /// The memory of a vector of numbers, logicals or bytes, and whether it consists of doubles.
    pub fn memory(self) -> (&'a [u8], bool) {
        let width = match self.kind() {
            SEXPTYPE::RAWSXP => 1,
            SEXPTYPE::LGLSXP | SEXPTYPE::INTSXP => 4,
            SEXPTYPE::REALSXP => 8,
            SEXPTYPE::CPLXSXP => 16,
            _ => 0,
        };
        if width == 0 || self.len() == 0 {
            return (&[], false);
        }
        // SAFETY: the vector is alive for `'a`, and has that many elements of that width.
        let bytes = unsafe {
            std::slice::from_raw_parts(ffi::DATAPTR_RO(self.sexp()).cast(), width * self.len())
        };
        (bytes, width >= 8)
    }
}
