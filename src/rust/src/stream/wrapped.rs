//! The packed form of `rstream.runif`, whose generator is R's own.

use crate::r::{Value, guard};
use extendr_api::prelude::*;
use rstreamrs_core::{Error, pack};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Record<'a> {
    name: &'a str,
    antithetic: bool,
    start: Vec<i32>,
    seed: Vec<i32>,
}

#[extendr]
fn rs_pack_wrapped(name: Value, antithetic: Value, start: Value, seed: Value) -> Robj {
    guard(|| {
        let words = |x: Value| {
            x.integers()
                .map(Vec::from)
                .ok_or_else(|| x.refuse("seed", "integer"))
        };
        let record = Record {
            name: name.text("name")?,
            antithetic: antithetic.flag("antithetic")?,
            start: words(start)?,
            seed: words(seed)?,
        };
        Ok(Raw::from_bytes(&pack::frame(10 * seed.len(), &record)))
    })
}

#[extendr]
fn rs_unpack_wrapped(bytes: Value) -> Robj {
    guard(
        || match pack::read_frame(bytes.raw().unwrap_or_default())? {
            (
                Record {
                    name,
                    antithetic,
                    start,
                    seed,
                },
                [],
            ) if !name.contains('\0') => Ok(list!(
                name = name,
                antithetic = antithetic,
                start = start,
                seed = seed
            )),
            _ => Err(Error::Corrupt(
                "The stream's stored state is corrupt: it has stray bytes.".into(),
            )),
        },
    )
}

extendr_module! {
    mod wrapped;
    fn rs_pack_wrapped;
    fn rs_unpack_wrapped;
}
