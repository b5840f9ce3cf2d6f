//! The one way to set R's generator.
//!
//! R holds the generator's state twice: in `.Random.seed`, and in C. Compiled code that draws goes on from the state in
//! C after it has called back into R, and writes that state over `.Random.seed` as it returns. Every function that Rcpp
//! exports does so, whether or not it draws. A new seed must therefore reach both places.

use super::hook;
use crate::r::{Owned, Result, Value, call, stats, symbol};

/// R's number for the normal kind "Box-Muller".
const BOX_MULLER: i32 = 2;

/// The session's `.Random.seed`, or `NULL`.
pub fn seed() -> Owned {
    Value::global().field(symbol!(c".Random.seed"))
}

/// Assigns `.Random.seed` alone, or removes it for `NULL`.
fn assign(seed: Value) {
    if seed.is_null() {
        Value::global().remove(symbol!(c".Random.seed"));
    } else {
        Value::global().assign(symbol!(c".Random.seed"), seed);
    }
}

/// Makes R's generator continue from `seed`, which R must be able to read as it stands. [`put`] takes any seed.
pub fn install(seed: Value) -> Result<()> {
    assign(seed);
    stats::reload_generator(seed)
}

/// Makes R's generator continue from `seed`, and first takes the hook if the seed needs it.
///
/// A stream that starts `afresh` must not get the normal that Box-Muller has kept.
pub fn put(seed: Value, afresh: bool) -> Result<()> {
    let words = seed.integers().unwrap_or_default();
    if stats::is_usual(words) {
        return install(seed);
    }
    let code = words.first().copied().unwrap_or_default();
    if !stats::knows_methods(code) {
        call(
            symbol!(c"check_known_code"),
            &[Owned::integers(&[code]).value()],
        )?;
    }
    // R code may run from here on, and may drop the last reference to the seed.
    let seed = Owned::from(seed);
    if hook::is_ours(seed.value()) {
        hook::note_generator(seed.value());
        if !hook::is_in_force() {
            call(symbol!(c"claim_hook"), &[])?;
        }
    }
    let readable = hook::imported(seed.value())?.unwrap_or(seed);
    install(readable.value())?;
    if afresh && code / 100 % 100 == BOX_MULLER {
        call(symbol!(c"drop_kept_normal"), &[])?;
    }
    Ok(())
}

/// [`put`], for R code.
pub fn put_from_r(seed: Value, afresh: Value) -> Result<()> {
    put(seed, afresh.flag("afresh")?)
}

/// The state that R holds in C, in the form of a seed.
pub fn internal_state() -> Result<Owned> {
    let session = seed();
    // R might write over the session's own vector, but it cannot write over `NULL`.
    Value::global().assign(symbol!(c".Random.seed"), Value::null());
    let flushed = stats::flush_generator();
    let internal = seed();
    assign(session.value());
    flushed.map(|()| internal)
}

/// Gives R back a `seed`, which may be `NULL`, together with the [`internal_state`] that it had at the same time.
pub fn resume(seed: Value, internal: Value) -> Result<()> {
    let seed = Owned::from(seed);
    install(internal)?;
    let readable = hook::imported(seed.value())?.unwrap_or(seed);
    assign(readable.value());
    Ok(())
}
