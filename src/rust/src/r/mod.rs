//! All that speaks R's C interface, behind safe types. Only the hook also needs `ffi`.
//!
//! Everything here must be called on R's thread.

mod call;
mod entry;
mod environment;
pub mod ffi;
mod local;
mod owned;
mod parts;
pub mod random;
mod reach;
pub mod stats;
mod symbol;
pub mod unwind;
mod value;
mod vector;

pub use call::{Mapping, call, call_sealed};
pub use entry::{Entry, Returned, export, register};
#[cfg(unix)]
pub use ffi::fsync;
pub use ffi::{rstreamrs_default_signals as default_signals, rstreamrs_has_ended as has_ended};
pub use local::Local;
pub use owned::Owned;
pub use parts::{Part, Sort};
pub use reach::Search;
pub use symbol::Symbol;
pub use unwind::{Result, guard};
pub use value::{Value, widen};
pub use vector::{LARGE, Number, Vector, integer_lists};
pub(crate) use {entry::entries, symbol::symbol};
