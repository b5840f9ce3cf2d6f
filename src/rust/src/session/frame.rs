//! Puts the session's generator aside, and back. `R/session-state.R` describes a frame.

use super::{generator, hook};
use crate::base::state;
use crate::r::{Owned, Result, Value, symbol};

/// Starts a frame, in which no run is loaded. `cell` is the stream that R's generator borrows.
pub fn put_aside(cell: Value) -> Result<Owned> {
    let owned = Owned::environment();
    let frame = owned.value();
    frame.assign(symbol!(c"internal"), generator::internal_state()?.value());
    let seed = hook::whole(generator::seed().value());
    frame.assign(symbol!(c"seed"), seed.value());
    if hook::is_in_force() {
        frame.assign(symbol!(c"hooked"), Owned::flag(true).value());
    }
    frame.assign(symbol!(c"cell"), cell);
    frame.assign(symbol!(c"run"), state::get(symbol!(c"run")).value());
    frame.assign(symbol!(c"outer"), state::get(symbol!(c"frame")).value());
    state::set(symbol!(c"frame"), frame);
    state::set(symbol!(c"run"), Value::null());
    Ok(owned)
}

/// Whether [`restore`] needs no change of hook first.
pub fn is_plain(frame: Value) -> bool {
    !hook::is_ours(frame.field(symbol!(c"seed")).value())
        && (frame.has(symbol!(c"hooked")) || !hook::is_in_force())
}

/// Ends a frame.
pub fn restore(frame: Value) -> Result<()> {
    state::set(symbol!(c"frame"), frame.field(symbol!(c"outer")).value());
    state::set(symbol!(c"run"), frame.field(symbol!(c"run")).value());
    let seed = frame.field(symbol!(c"seed"));
    let internal = frame.field(symbol!(c"internal"));
    if internal.value().is_null() {
        return generator::put(seed.value(), false);
    }
    hook::note_generator(internal.value());
    generator::resume(seed.value(), internal.value())
}
