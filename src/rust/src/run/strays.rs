//! Notices a run that has left its streams, as `set.seed()` makes it do.

use crate::base::machine::seconds;
use crate::r::Value;
use crate::session::run::Run;
use crate::session::{hook, live};
use rstreamrs_core::Generator;
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, distance};
use std::cell::Cell;

/// A job may spend this many seconds on checks, and beyond that a `SHARE` of its time.
const ALLOWANCE: f64 = 0.002;
const SHARE: f64 = 0.04;
/// No check is charged more seconds than this. One that takes longer has built the tables or waited for the
/// processor, and that must not use up the time of later checks.
const LONGEST: f64 = 0.001;
/// The first runs of each job are checked whatever that costs.
const ALWAYS: usize = 32;

/// Checks as many runs as its time allows. That is all of them, unless they are both many and short.
pub struct Watch {
    started: f64,
    spent: f64,
    /// The place of the first run that was seen to stray, counted from 1.
    pub stray: Option<usize>,
    /// Whether any run was seen to move a stream of its own.
    pub has_drawn: bool,
}

impl Watch {
    pub fn new() -> Self {
        Self {
            started: seconds(),
            spent: 0.0,
            stray: None,
            has_drawn: false,
        }
    }

    /// To be called at the time `now`, when the run at `place` has returned.
    pub fn check(&mut self, place: usize, now: f64) {
        let is_spent = self.spent > ALLOWANCE + SHARE * (now - self.started);
        if self.stray.is_some() || (is_spent && place > ALWAYS) {
            return;
        }
        let Some(run) = Run::loaded() else {
            return;
        };
        let mut costly = false;
        let mut moved = run.moved_streams().peekable();
        self.has_drawn |= moved.peek().is_some();
        if !moved.all(|(start, end)| follows(start, end.value(), &mut costly)) {
            self.stray = Some(place);
        }
        if costly {
            self.spent += (seconds() - now).min(LONGEST);
        }
    }
}

/// Whether drawing, or going to a substream, can have led from one seed to the other.
fn follows(start: Value, end: Value, costly: &mut bool) -> bool {
    let (Some(first), Some(last)) = (start.integers(), end.integers()) else {
        return false;
    };
    match (live::lecuyer(first), live::lecuyer(last)) {
        (Some(from), Some(to)) => {
            distance::within(&from, &to, 4) || {
                *costly = true;
                is_far_along(from, to)
            }
        }
        (None, None) if hook::is_ours(start) => hook::same_base(first, last),
        // Nothing is known of another generator but its kind.
        (None, None) => first.first().map(|code| code % 100) == last.first().map(|code| code % 100),
        _ => false,
    }
}

/// Whether `to` is on the stream of `from`. The cheaper ways to tell come first.
fn is_far_along(from: Mrg32k3a, to: Mrg32k3a) -> bool {
    thread_local! {
        /// The steps of the last long run. The runs of most studies all take as many.
        static USUAL: Cell<u64> = const { Cell::new(0) };
    }
    let mut expected = from;
    expected.advance(&USUAL.get().into());
    if expected == to || distance::within(&from, &to, 1 << 17) {
        return true;
    }
    let offset = distance::offset_between(&from, &to);
    USUAL.set(offset.map_or(0, |offset| offset.steps.unsigned_abs()));
    offset.is_some_and(|offset| offset.streams == 0)
}
