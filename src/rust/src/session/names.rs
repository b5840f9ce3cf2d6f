//! The streams of the loaded run that go by name. They follow the numbered ones, in the order of their first use.

use super::hook::{session_seed, source_of};
use super::live;
use super::run::{Field, Run, number_for};
use crate::r::{Local, Owned, Result, Value, symbol};
use rstreamrs_core::child::Key;
use rstreamrs_core::{Source, Stream};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The place of each name among the `labels` of one run. R's own hash tables are not open to C.
struct Directory {
    /// The `serial` of that run, or 0.
    serial: f64,
    /// The highest `serial` that any run was given.
    issued: f64,
    places: FxHashMap<Box<str>, usize>,
}

static DIRECTORY: Local<Directory> = Local::new(Directory {
    serial: 0.0,
    issued: 0.0,
    places: FxHashMap::with_hasher(FxBuildHasher),
});

impl Directory {
    /// Makes this the directory of `run`. It is another's at a run's first name, and after a nested study.
    fn open(&mut self, run: &Run, serial: f64) {
        if self.serial != serial {
            let labels = run.get(Field::Labels).elements();
            let names = labels.map_while(|label| label.string(0).map(Box::from));
            self.places = names.zip(0..).collect();
            self.serial = serial;
        }
    }
}

/// The `serial` of a run, which is given one if it has none.
fn serial_of(run: &mut Run) -> f64 {
    if let Some(serial) = run.get(Field::Serial).number() {
        return serial;
    }
    let serial = DIRECTORY.with(|directory| {
        directory.issued += 1.0;
        directory.issued
    });
    run.set(Field::Serial, Owned::number(serial).value());
    serial
}

/// The text of `name`, if that is a name as `check_stream_name()` in R would return it.
pub fn checked_text(name: Value<'_>) -> Option<&str> {
    name.bare_utf8().filter(|text| !text.is_empty())
}

/// The index of the run's stream of this name, which is added at its first use.
///
/// `None` if the name needs checking, or if there is an error to raise: `named_stream()` in R lists those.
pub fn index_of(run: &mut Run, name: Value) -> Result<Option<usize>> {
    let Some(text) = checked_text(name) else {
        return Ok(None);
    };
    let serial = serial_of(run);
    let (known, count) = DIRECTORY.with(|directory| {
        directory.open(run, serial);
        (directory.places.get(text).copied(), directory.places.len())
    });
    let index = run.get(Field::Numbered).len() + known.unwrap_or(count);
    // Every fork of a run would draw the same values from a stream that waits.
    if index != run.active() && !run.is_own() {
        return Ok(None);
    }
    if known.is_none() {
        let Some(seed) = start_of(run, text)? else {
            return Ok(None);
        };
        run.set_at(Field::Origin, index, seed.value());
        run.set_at(Field::Current, index, seed.value());
        run.set_at(Field::Labels, count, name);
        DIRECTORY.with(|directory| directory.places.insert(text.into(), count));
    }
    Ok(Some(index))
}

/// The seed of the child, under this name, of the run's first stream. `None` if that is on another of R's generators.
fn start_of(run: &Run, name: &str) -> Result<Option<Owned>> {
    let first = run.at(Field::Origin, 0);
    let Some(first) = first.filter(|&seed| live::is_stream(seed)) else {
        return Ok(None);
    };
    let mut parent = source_of(first, "seed")?;
    // A child takes the flags that its parent has now.
    let cell = run.at(Field::Cells, 0);
    let stored = cell.map(|cell| cell.field(symbol!(c"source")));
    if let Some(frame) = stored.as_ref().and_then(|stored| stored.value().raw()) {
        let (latest, _) = Source::unpack(frame)?;
        parent.set_antithetic(latest.antithetic());
        parent.set_incprecision(latest.incprecision())?;
    }
    let child = Stream::from(parent).child(Key::Text(name))?;
    let code = first.number_at(0).map_or(0, |code| code as i32);
    session_seed(child.source(), code, false).map(Some)
}

/// [`index_of`] in the loaded run, as a number for R code.
pub fn number_for_r(name: Value) -> Result<Option<Owned>> {
    let Some(mut run) = Run::loaded() else {
        return Ok(None);
    };
    Ok(index_of(&mut run, name)?.map(number_for))
}

/// [`start_of`] in the loaded run, for R code.
pub fn start_for_r(name: Value) -> Result<Option<Owned>> {
    let Some(run) = Run::loaded() else {
        return Ok(None);
    };
    start_of(&run, name.text("name")?)
}
