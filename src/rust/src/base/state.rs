//! The package's environment `the`, which R and Rust share.

use crate::r::{Local, Owned, Symbol, Value};
use extendr_api::prelude::*;

static THE: Local<Option<Robj>> = Local::new(None);

/// Lends the environment, which is kept only until the package is loaded again. Its variables are plain, so to read or
/// assign one runs no R code.
fn with_the<T>(work: impl FnOnce(Value) -> T) -> T {
    THE.with(|the| work(the.as_ref().map_or_else(Value::null, Value::of)))
}

/// A variable of `the`, or `NULL` if there is none.
pub fn get(name: Symbol) -> Owned {
    with_the(|the| the.field(name))
}

pub fn set(name: Symbol, value: Value) {
    with_the(|the| the.assign(name, value));
}

// Called as the package is loaded. Finding the environment would cost as much as a short draw.
#[extendr]
fn rs_share_state(the: Value) -> Robj {
    let kept = the.keep();
    THE.with(|the| the.replace(kept));
    ().into()
}

extendr_module! {
    mod state;
    fn rs_share_state;
}
