//! Finds the environments that can be reached from an object.
//!
//! It serialises the object to nowhere. That is the one walk in R's interface that enters closures,
//! attributes and promises, and evaluates nothing.

use super::ffi::{self, SEXP};
use super::unwind::protect;
use super::{Owned, Result, Value};
use extendr_api::Robj;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::ffi::{c_int, c_void};

/// Environments entered in one pass. R recurses, so a long chain of them must be taken in parts.
const DEPTH: usize = 100;

/// A search that meets each environment once, however many objects it is given.
pub struct Search {
    wanted: fn(Value) -> bool,
    seen: FxHashSet<usize>,
    found: Vec<Robj>,
    waiting: VecDeque<Robj>,
    /// The environment that this pass starts from, until it has been entered.
    start: Option<usize>,
    entered: usize,
    /// Any text tells R not to enter an environment.
    skip: Owned,
}

impl Search {
    /// `wanted` picks the environments to report, which are not entered. It must not run R code.
    pub fn new(wanted: fn(Value) -> bool) -> Self {
        Self {
            wanted,
            seen: FxHashSet::default(),
            found: Vec::new(),
            waiting: VecDeque::new(),
            start: None,
            entered: 0,
            skip: Owned::text(c""),
        }
    }

    /// The new environments that `object` leads to. The workspace and packages are not entered.
    pub fn visit(&mut self, object: Value) -> Result<Vec<Robj>> {
        self.pass(object)?;
        while let Some(next) = self.waiting.pop_front() {
            let next = Value::of(&next);
            self.start = Some(next.address());
            self.pass(next)?;
        }
        Ok(std::mem::take(&mut self.found))
    }

    /// The same, but quicker for data: it passes over the attributes of lists and plain vectors.
    pub fn skim(&mut self, object: Value) -> Result<Vec<Robj>> {
        let (mut found, mut stack) = (Vec::new(), vec![object]);
        while let Some(next) = stack.pop() {
            if !next.is_vector() && !next.is_null() {
                found.append(&mut self.visit(next)?);
            } else if next.element(0).is_some() && self.seen.insert(next.address()) {
                stack.extend(next.elements());
            }
        }
        Ok(found)
    }

    /// The addresses of all environments that `object` leads to, but for the wanted ones.
    pub fn entered_from(mut self, object: Value) -> Result<FxHashSet<usize>> {
        for wanted in self.visit(object)? {
            self.seen.remove(&Value::of(&wanted).address());
        }
        Ok(self.seen)
    }

    fn enters(&mut self, object: Value) -> bool {
        if !object.is_environment() {
            return false;
        }
        if self
            .start
            .take_if(|start| *start == object.address())
            .is_some()
        {
            return true;
        }
        if !self.seen.insert(object.address()) {
            return false;
        }
        if (self.wanted)(object) {
            self.found.push(object.keep());
            return false;
        }
        self.entered += 1;
        if self.entered > DEPTH {
            self.waiting.push_back(object.keep());
        }
        self.entered <= DEPTH
    }

    fn pass(&mut self, object: Value) -> Result<()> {
        extern "C" fn drop_byte(_: ffi::R_outpstream_t, _: c_int) {}
        extern "C" fn drop_bytes(_: ffi::R_outpstream_t, _: *mut c_void, _: c_int) {}
        unsafe extern "C" fn meet(object: SEXP, search: SEXP) -> SEXP {
            // SAFETY: `search` points to the `Search` below, which waits for R to return. R keeps
            // `object` alive during this call.
            let (search, object) = unsafe {
                (
                    &mut *ffi::R_ExternalPtrAddr(search).cast::<Search>(),
                    Value::new(object),
                )
            };
            if search.enters(object) {
                Value::null().sexp()
            } else {
                search.skip.sexp()
            }
        }

        self.entered = 0;
        // SAFETY: the pointer to `self` is protected, and used only during the call. The closure
        // owns nothing, and `enters` runs no R code that could jump past its frame.
        unsafe {
            let null = ffi::R_NilValue;
            let search = Owned::new(ffi::R_MakeExternalPtr(
                std::ptr::from_mut(self).cast(),
                null,
                null,
            ));
            let mut stream = ffi::R_outpstream_st {
                data: std::ptr::null_mut(),
                // In this format R hands over the numbers of a vector without reading them.
                type_: ffi::R_pstream_format_t::R_pstream_binary_format,
                version: 3,
                OutChar: Some(drop_byte),
                OutBytes: Some(drop_bytes),
                OutPersistHookFunc: Some(meet),
                OutPersistHookData: search.sexp(),
            };
            protect(|| (ffi::R_Serialize(object.sexp(), &raw mut stream), null).1).map(|_| ())
        }
    }
}
