//! A stream as R's generator: natively where R has the generator, else through the hook.

use super::seeds;
use crate::r::{Owned, Result, Value, guard, symbol};
use extendr_api::prelude::*;
use rstreamrs_core::Source;
use rstreamrs_core::Stream;
use rstreamrs_core::child::Key;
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
    match source.plain_mrg32k3a().filter(|_| !force_hook) {
        Some(state) => Ok(seeds::random_seed(code / 100 * 100 + 7, &state)
            .to_vec()
            .into()),
        None => {
            let base = source.pack();
            Ok(with_base(
                remember(&base)?.to_seed(code / 100 * 100 + 5),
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

/// Whether R calls our generator for a user-supplied seed.
pub fn is_in_force() -> bool {
    with_hook(|hook| hook.is_in_force())
}

/// Notes that R's generator is now that of `seed`.
pub fn note_generator(seed: Value) {
    with_hook(|hook| hook.resting = !is_ours(seed));
}

/// A copy of a seed that does not depend on this session's memory, if the seed itself does.
pub fn exported(seed: Value) -> Option<Owned> {
    let words = Words::from_seed(seed.integers()?).filter(|words| !words.holds_base())?;
    let known = with_hook(|hook| hook.memory().decode(&words)).ok()?;
    let copy = Owned::integers(seed.integers()?);
    copy.set_attribute(symbol!(c"base"), *Owned::raw(&known.base));
    Some(copy)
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
    guard(|| Ok(exported(seed).map_or_else(|| seed.keep(), |whole| whole.keep())))
}

#[extendr]
fn rs_hook_import(seed: Value) -> Robj {
    guard(|| imported(seed).map(|_| ()))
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

// The seed of the child, under a text, of the stream that began at the seed `start`. If that stream's flags may have
// changed since, `latest` is the frame of its source.
#[extendr]
fn rs_named_seed(start: Value, name: Value, latest: Value) -> Robj {
    guard(|| {
        let code = start.number_at(0).map_or(0, |code| code as i32);
        let mut parent = source_of(start, "seed")?;
        if let Some(frame) = latest.raw() {
            let (latest, _) = Source::unpack(frame)?;
            parent.set_antithetic(latest.antithetic());
            parent.set_incprecision(latest.incprecision())?;
        }
        let child = Stream::from(parent).child(Key::Text(name.text("name")?))?;
        session_seed(child.source(), code, false)
    })
}

extendr_module! {
    mod hook;
    fn rs_named_seed;
    fn rs_hook_export;
    fn rs_hook_import;
    fn rs_hook_is_found;
    fn rs_hook_is_in_force;
    fn rs_hook_request;
    fn rs_hook_wake;
}
