//! The streams of the loaded run that go by name. They follow the numbered ones, in the order of their first use.

use super::hook::{session_seed, source_of};
use super::live;
use super::run::{self, Field};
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

/// Makes the directory that of the loaded run. It is another's at a run's first name, and after a nested study.
fn open_directory() {
    let serial = Field::Serial.get().number().unwrap_or_else(|| {
        let serial = DIRECTORY.with(|directory| {
            directory.issued += 1.0;
            directory.issued
        });
        Field::Serial.change(*Owned::number(serial));
        serial
    });
    DIRECTORY.with(|directory| {
        if directory.serial != serial {
            let labels = Field::Labels.get().elements();
            let names = labels.map_while(|label| label.string(0).map(Box::from));
            directory.places = names.zip(0..).collect();
            directory.serial = serial;
        }
    });
}

/// The text of `name`, if that is a name as `check_stream_name()` in R would return it.
pub fn checked_text<'a>(name: Value) -> Option<&'a str> {
    name.bare_utf8().filter(|text| !text.is_empty())
}

/// The index of the loaded run's stream of this name, which is added at its first use.
///
/// `None` if the name needs checking, or if there is an error to raise: `named_stream()` in R lists those.
pub fn index_of(name: Value) -> Result<Option<usize>> {
    let (Some(text), Some(active)) = (checked_text(name), run::active()) else {
        return Ok(None);
    };
    open_directory();
    let numbered = Field::Numbered.get().len();
    let place = DIRECTORY.with(|directory| directory.places.get(text).copied());
    let index = place.map(|place| numbered + place);
    if index != Some(active) && !run::is_own() {
        return Ok(None);
    }
    if index.is_some() {
        return Ok(index);
    }
    let Some(seed) = start_of(name)? else {
        return Ok(None);
    };
    let place = DIRECTORY.with(|directory| directory.places.len());
    Field::Origin.change_at(numbered + place, *seed);
    Field::Current.change_at(numbered + place, *seed);
    Field::Labels.change_at(place, name);
    DIRECTORY.with(|directory| directory.places.insert(text.into(), place));
    Ok(Some(numbered + place))
}

/// [`index_of`], as a number for R code.
pub fn number_of(name: Value) -> Result<Option<Owned>> {
    Ok(index_of(name)?.map(run::number_for))
}

/// The seed of the child, under this name, of the run's first stream. `None` if that is on another of R's generators.
pub fn start_of(name: Value) -> Result<Option<Owned>> {
    let Some(first) = Field::Origin.at(0).filter(|&seed| live::is_stream(seed)) else {
        return Ok(None);
    };
    let mut parent = source_of(first, "seed")?;
    // A child takes the flags that its parent has now.
    let latest = Field::Cells.at(0).map(|cell| cell.field(symbol!(c"source")));
    if let Some(frame) = latest.and_then(Value::raw) {
        let (latest, _) = Source::unpack(frame)?;
        parent.set_antithetic(latest.antithetic());
        parent.set_incprecision(latest.incprecision())?;
    }
    let child = Stream::from(parent).child(Key::Text(name.text("name")?))?;
    let code = first.number_at(0).map_or(0, |code| code as i32);
    session_seed(child.source(), code, false).map(Some)
}
