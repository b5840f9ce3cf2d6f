//! A stream as R's generator: natively where R has the generator, else through the hook.

use super::seeds;
use crate::r::{Result, Value, guard, stats, symbol};
use extendr_api::prelude::*;
use rstreamrs_core::{Error, Source};
use seed::{Position, Words};
use supply::{Request, with_hook};

mod seed;
#[allow(
    unsafe_code,
    reason = "R calls these functions and keeps pointers into them"
)]
mod supply;

pub use supply::attach;

fn remember(base: &[u8]) -> Result<Words> {
    with_hook(|hook| hook.memory().encode(base))
}

/// A hook seed carries a base that is too large for it as an attribute, outside the session.
fn with_base(seed: Vec<i32>, base: &[u8]) -> Robj {
    let large = Words::from_seed(&seed).is_some_and(|words| !words.holds_base());
    let mut seed = Robj::from(seed);
    if large {
        seed.set_attrib("base", Raw::from_bytes(base)).ok();
    }
    seed
}

/// The seed that makes R draw from `source`. R's own L'Ecuyer-CMRG needs no hook, so it also
/// works in a process that has not loaded this package. `code` gives the normal and sample kinds.
pub fn session_seed(source: &Source, code: i32, force_hook: bool) -> Result<Robj> {
    match seeds::state_of(source).filter(|_| source.is_plain() && !force_hook) {
        Some(state) => Ok(seeds::random_seed(code / 100 * 100 + 7, &state)
            .to_vec()
            .into()),
        None => {
            let base = source.pack();
            let words = remember(&base)?.0.map(|word| word as i32);
            Ok(with_base(
                [&[code / 100 * 100 + 5], &words[..]].concat(),
                &base,
            ))
        }
    }
}

/// The position that a seed of the hook stands for, or `None` for any other seed.
pub fn position(seed: Value) -> Result<Option<Position>> {
    let Some(words) = seed.integers().and_then(Words::from_seed) else {
        return Ok(None);
    };
    if let Some(base) = seed.attribute(symbol!(c"base")).raw() {
        remember(base)?;
    }
    with_hook(|hook| hook.memory().decode(&words)).map(Some)
}

/// The source that a seed of the hook, or any accepted form of MRG32k3a seed, stands for.
pub fn source_of(seed: Value, name: &str) -> Result<Source> {
    match position(seed)? {
        Some(position) => Ok(position.source),
        None => Ok(Source::new(Box::new(seeds::state(seed, name)?))),
    }
}

// A copy of the session's seed that does not depend on this session's memory.
#[extendr]
fn rs_hook_export(seed: Value) -> Robj {
    guard(|| {
        let integers = seed.integers().unwrap_or_default();
        let large = Words::from_seed(integers).filter(|words| !words.holds_base());
        let known = large.and_then(|words| with_hook(|hook| hook.memory().decode(&words)).ok());
        Ok(known.map_or_else(
            || integers.into(),
            |known| with_base(integers.into(), &known.base),
        ))
    })
}

// Undoes `rs_hook_export()`.
#[extendr]
fn rs_hook_import(base: Value) -> Robj {
    guard(|| remember(base.bytes("base")?).map(|_| ()))
}

// Writes the state that R holds in C to `.Random.seed`.
#[extendr]
fn rs_flush_generator() -> Robj {
    guard(stats::flush_generator)
}

#[extendr]
fn rs_hook_status() -> Robj {
    guard(|| {
        Ok(with_hook(|hook| match () {
            () if hook.is_in_force() => "in force",
            () if hook.is_newest() => "newest",
            () => "behind",
        }))
    })
}

// Says what the next `RNGkind("user-supplied")` is for. `FALSE` means that it is not needed.
#[extendr]
fn rs_hook_request(claim: Value) -> Robj {
    guard(|| {
        let claim = claim.flag("claim")?;
        with_hook(|hook| {
            let request = if claim {
                Request::Claim
            } else {
                Request::Release
            };
            let needed = claim || !hook.rivals(c"user_unif_rand").is_null();
            hook.request = needed.then_some(request);
            Ok::<_, Error>(needed)
        })
    })
}

extendr_module! {
    mod hook;
    fn rs_flush_generator;
    fn rs_hook_export;
    fn rs_hook_import;
    fn rs_hook_request;
    fn rs_hook_status;
}
