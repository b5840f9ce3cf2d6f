//! All that speaks R's C interface, behind safe types. Only the hook also needs `ffi`.
//!
//! Everything here must be called on R's thread.

mod entry;
mod environment;
pub mod ffi;
mod owned;
pub mod stats;
mod symbol;
pub mod unwind;
mod value;
mod vector;

pub use entry::{Entry, Returned, export, register};
pub use owned::Owned;
pub use symbol::Symbol;
pub use unwind::{Result, guard};
pub use value::Value;
pub use vector::{Number, Vector, integer_lists};
pub(crate) use {entry::entries, symbol::symbol};
