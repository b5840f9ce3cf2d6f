//! The package's environment `the`, which R and Rust share.

use crate::r::{Local, Value};
use extendr_api::prelude::*;

static THE: Local<Option<Robj>> = Local::new(None);

pub fn the() -> Value {
    THE.with(|the| the.as_ref().map_or_else(Value::null, Value::of))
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
