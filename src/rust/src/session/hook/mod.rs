//! A stream as R's generator: natively where R has the generator, else through the hook.

use super::seeds;
use crate::r::{Owned, Result, Value, guard, symbol};
use extendr_api::prelude::*;
use rstreamrs_core::Source;
use seed::{Position, Words};
use supply::{Request, with_hook};

mod seed;
#[allow(
    unsafe_code,
    reason = "R calls these functions and keeps pointers into them"
)]
mod supply;

pub use supply::{attach, inside};

fn remember(base: &[u8]) -> Result<Words> {
    with_hook(|hook| hook.memory().encode(base))
}

/// The seed that makes R draw from `source`. R's own L'Ecuyer-CMRG needs no hook, so it also
/// works in a process that has not loaded this package. `code` gives the normal and sample kinds.
pub fn session_seed(source: &Source, code: i32, force_hook: bool) -> Result<Owned> {
    let methods = code / 100 * 100;
    if let Some(state) = source.plain_mrg32k3a().filter(|_| !force_hook) {
        return Ok(Owned::integers(&seeds::random_seed(methods + 7, &state)));
    }
    let base = source.pack();
    let words = remember(&base)?;
    let mut seed = Owned::integers(&words.to_seed(methods + 5));
    // Outside `.Random.seed`, a seed carries a base that is too large for it as an attribute.
    if !words.holds_base() {
        seed.set_attribute(symbol!(c"base"), Owned::raw(&base).value());
    }
    Ok(seed)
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

/// Whether this is a seed of the hook.
pub fn is_ours(seed: Value) -> bool {
    seed.integers()
        .is_some_and(|words| Words::from_seed(words).is_some())
}

/// Whether two seeds of the hook count their values from the same base.
pub fn same_base(first: &[i32], second: &[i32]) -> bool {
    let token = |seed| Words::from_seed(seed).map(|words| words.token());
    token(first) == token(second)
}

/// Whether drawing has led from one seed of the hook to another.
pub fn is_further(from: &[i32], to: &[i32]) -> bool {
    let drawn = |seed| Words::from_seed(seed).map(|words| words.drawn());
    same_base(from, to) && drawn(from) < drawn(to)
}

/// Whether R calls our generator for a user-supplied seed.
pub fn is_in_force() -> bool {
    with_hook(|hook| hook.is_in_force())
}

/// Notes that R's generator is now that of `seed`.
pub fn note_generator(seed: Value) {
    with_hook(|hook| hook.resting = !is_ours(seed));
}

/// A copy of a seed that does not depend on this session's memory, if the seed itself does.
fn exported(seed: Value) -> Option<Owned> {
    let words = Words::from_seed(seed.integers()?).filter(|words| !words.holds_base())?;
    let known = with_hook(|hook| hook.memory().decode(&words)).ok()?;
    let mut copy = Owned::integers(seed.integers()?);
    copy.set_attribute(symbol!(c"base"), Owned::raw(&known.base).value());
    Some(copy)
}

/// The seed in a form that can be kept for any time.
pub fn whole(seed: Value) -> Owned {
    exported(seed).unwrap_or_else(|| seed.into())
}

/// Undoes [`exported`].
pub fn imported(seed: Value) -> Result<Option<Owned>> {
    let base = seed
        .attribute(symbol!(c"base"))
        .raw()
        .filter(|_| is_ours(seed));
    let bare = |_| Owned::integers(seed.integers().unwrap_or_default());
    base.map(|base| remember(base).map(bare)).transpose()
}

/// A seed whose source has been taken out, to be drawn from in bulk.
pub struct Checkout {
    code: i32,
    words: Words,
    base: Vec<u8>,
}

/// `None` unless `seed` is a valid one of the hook, and R is bound to that.
pub fn check_out(seed: Value) -> Option<(Source, Checkout)> {
    let integers = seed
        .integers()
        .filter(|_| with_hook(|hook| hook.is_claimed()))?;
    let words = Words::from_seed(integers)?;
    let Position { source, base, .. } =
        with_hook(|hook| hook.take_live(&words)).or_else(|| position(seed).ok()?)?;
    let code = integers[0];
    Some((source, Checkout { code, words, base }))
}

impl Checkout {
    /// The seed after `drawn` more values, which have brought the source to `source`.
    pub fn check_in(mut self, source: Source, drawn: u64) -> Owned {
        let (token, drawn) = (self.words.token(), self.words.drawn().wrapping_add(drawn));
        self.words.set_drawn(drawn);
        let position = Position {
            token,
            drawn,
            source,
            base: self.base,
        };
        with_hook(|hook| hook.set_live(position));
        Owned::integers(&self.words.to_seed(self.code))
    }
}

#[extendr]
fn rs_hook_export(seed: Value) -> Robj {
    guard(|| Ok(whole(seed).value().keep()))
}

#[extendr]
fn rs_hook_is_found() -> bool {
    with_hook(|hook| hook.is_found())
}

#[extendr]
fn rs_hook_is_in_force() -> bool {
    is_in_force()
}

// Notes that R is about to get a seed of the hook.
#[extendr]
fn rs_hook_wake() {
    with_hook(|hook| hook.resting = false);
}

// Says what the next `RNGkind("user-supplied")` is for.
#[extendr]
fn rs_hook_request(claim: Value) -> Robj {
    guard(|| {
        let request = if claim.flag("claim")? {
            Request::Claim
        } else {
            Request::Release
        };
        with_hook(|hook| hook.request = Some(request));
        Ok(())
    })
}

extendr_module! {
    mod hook;
    fn rs_hook_export;
    fn rs_hook_is_found;
    fn rs_hook_is_in_force;
    fn rs_hook_request;
    fn rs_hook_wake;
}
