//! Puts the session's generator aside, and back. `R/session-state.R` describes a frame.

use super::{generator, hook};
use crate::base::state::the;
use crate::r::{Owned, Result, Value, symbol};

/// Starts a frame, in which no run is loaded. `cell` is the stream that R's generator borrows.
pub fn put_aside(cell: Value) -> Result<Owned> {
    let frame = Owned::environment();
    frame.assign(symbol!(c"internal"), *generator::internal_state()?);
    frame.assign(symbol!(c"seed"), *hook::whole(generator::seed()));
    if hook::is_in_force() {
        frame.assign(symbol!(c"hooked"), *Owned::flag(true));
    }
    frame.assign(symbol!(c"cell"), cell);
    frame.assign(symbol!(c"run"), the().field(symbol!(c"run")));
    frame.assign(symbol!(c"outer"), the().field(symbol!(c"frame")));
    the().assign(symbol!(c"frame"), *frame);
    the().assign(symbol!(c"run"), Value::null());
    Ok(frame)
}

/// Whether [`restore`] needs no change of hook first.
pub fn is_plain(frame: Value) -> bool {
    !hook::is_ours(frame.field(symbol!(c"seed")))
        && (frame.has(symbol!(c"hooked")) || !hook::is_in_force())
}

/// Ends a frame.
pub fn restore(frame: Value) -> Result<()> {
    the().assign(symbol!(c"frame"), frame.field(symbol!(c"outer")));
    the().assign(symbol!(c"run"), frame.field(symbol!(c"run")));
    let seed = frame.field(symbol!(c"seed"));
    let internal = frame.field(symbol!(c"internal"));
    if internal.is_null() {
        return generator::put(seed, false);
    }
    hook::note_generator(internal);
    generator::resume(seed, internal)
}
