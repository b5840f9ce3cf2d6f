//! The functions that R and other libraries can call.

use super::ffi::{self, DllInfo, SEXP};
use super::{Owned, Value, unwind};
use extendr_api::metadata::{Arg, Func, Metadata};
use std::ffi::{CStr, c_void};

/// A `.Call` entry that bypasses extendr, whose wrappers cost as much as a short draw.
pub struct Entry {
    pub name: &'static str,
    pub arity: usize,
    pub function: *const u8,
}

/// What an [`Entry`] may return.
pub trait Returned {
    /// The object, no longer protected.
    fn release(self) -> SEXP;
}

impl Returned for Owned {
    fn release(self) -> SEXP {
        self.into_sexp()
    }
}

impl Returned for () {
    fn release(self) -> SEXP {
        Value::null().sexp()
    }
}

impl<T: Returned> Returned for Option<T> {
    fn release(self) -> SEXP {
        self.map_or(().release(), T::release)
    }
}

/// Makes entries of safe functions that take a [`Value`] for each argument and return a `Result`.
///
/// The lifetime of each argument is that of the call, so a function that asks for a longer one is refused.
///
/// A function that stands in `for` one of the package stats returns an [`Answer`](super::random::Answer).
macro_rules! entries {
    (@body $function:path, [$($argument:ident),*]) => {{
        let body = || $function($($argument),*).map($crate::r::Returned::release);
        // SAFETY: this frame owns nothing.
        unsafe { $crate::r::unwind::raw_guard(body) }
    }};
    (@body $function:path, [$($argument:ident),*], $original:literal) => {{
        let body = || $function($($argument),*).map($crate::r::random::Answer::release);
        // SAFETY: this frame owns nothing.
        unsafe { $crate::r::unwind::raw_guard(body).finish($original, &[$($argument),*]) }
    }};
    ($($name:ident($($argument:ident),*) => $function:path $(, for $original:literal)?;)*) => {
        vec![$({
            #[allow(unsafe_code, reason = "it is this module's code")]
            extern "C" fn $name($($argument: $crate::r::Value),*) -> $crate::r::ffi::SEXP {
                $crate::r::entries!(@body $function, [$($argument),*] $(, $original)?)
            }
            $crate::r::Entry {
                name: stringify!($name),
                arity: <[&str]>::len(&[$(stringify!($argument)),*]),
                function: $name as *const u8,
            }
        }),*]
    };
}
pub(crate) use entries;

impl From<Entry> for Func {
    fn from(entry: Entry) -> Self {
        let arg = |_| Arg {
            name: "",
            arg_type: "",
            default: None,
        };
        Self {
            doc: "",
            rust_name: entry.name,
            mod_name: entry.name,
            r_name: entry.name,
            c_name: entry.name,
            args: (0..entry.arity).map(arg).collect(),
            return_type: "",
            func_ptr: entry.function,
            hidden: true,
            invisible: None,
        }
    }
}

/// Registers extendr's functions and the raw entries, in one table.
///
/// # Safety
/// `dll` must be R's description of this library, and `entries` must come from [`entries`].
pub unsafe fn register(dll: *mut DllInfo, mut metadata: Metadata, entries: Vec<Entry>) {
    unwind::initialise();
    let resume = Entry {
        name: "raw_resume",
        arity: 0,
        function: unwind::resume as *const u8,
    };
    metadata
        .functions
        .extend(entries.into_iter().chain([resume]).map(Func::from));
    // SAFETY: the caller vouches for `dll`, and each entry is listed with its true arity.
    unsafe { extendr_api::register_call_methods(dll, metadata) };
}

/// Offers a function to other libraries through `R_GetCCallable`.
pub fn export(name: &CStr, function: *const c_void) {
    // SAFETY: both names are terminated, and R only stores the pointer.
    unsafe { ffi::R_RegisterCCallable(c"rstreamrs".as_ptr(), name.as_ptr(), function) }
}
