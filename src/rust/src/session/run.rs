//! The loaded run. `new_run()` in `R/session-run.R` lists its fields.

use super::generator;
use crate::base::state::the;
use crate::r::{Owned, Result, Symbol, Value, symbol};
use std::ffi::CStr;
use std::sync::OnceLock;

/// The loaded run, or `NULL`.
fn loaded() -> Value {
    the().field(symbol!(c"run"))
}

/// The fields of a run that Rust uses.
#[derive(Clone, Copy)]
pub enum Field {
    Numbered,
    Origin,
    Current,
    Ahead,
    Cells,
    Labels,
    Serial,
    Stream,
    Process,
}

/// With their names in R, in the same order.
const FIELDS: [(Field, &CStr); 9] = [
    (Field::Numbered, c"numbered"),
    (Field::Origin, c"origin"),
    (Field::Current, c"current"),
    (Field::Ahead, c"ahead"),
    (Field::Cells, c"cells"),
    (Field::Labels, c"labels"),
    (Field::Serial, c"serial"),
    (Field::Stream, c"stream"),
    (Field::Process, c"process"),
];

impl Field {
    /// All runs have their fields in one order, so the names are looked up only in the first.
    fn index(self, run: Value) -> usize {
        static INDICES: OnceLock<[usize; FIELDS.len()]> = OnceLock::new();
        let find = |(_, name)| {
            run.index_of(Symbol::new(name))
                .expect("a run has all its fields")
        };
        INDICES.get_or_init(|| FIELDS.map(find))[self as usize]
    }

    /// This field of `run`, or `NULL` if that is `NULL`.
    fn of(self, run: Value) -> Value {
        let field = (!run.is_null()).then(|| run.element(self.index(run)));
        field.flatten().unwrap_or_else(Value::null)
    }

    fn set(self, run: &Owned, value: Value) {
        run.set_element(self.index(**run), value);
    }

    /// This field of the loaded run, or `NULL` if there is no run.
    pub fn get(self) -> Value {
        self.of(loaded())
    }

    /// The element at `index` of a field that is a list, unless it is `NULL` or beyond the end.
    pub fn at(self, index: usize) -> Option<Value> {
        self.get().element(index).filter(|found| !found.is_null())
    }

    /// Changes this field of the loaded run. If anything else refers to the run, that keeps it as it was.
    pub fn change(self, value: Value) {
        let run = Owned::unshared(loaded());
        self.set(&run, value);
        the().assign(symbol!(c"run"), *run);
    }

    /// The same for one element of a list.
    ///
    /// A list that is too short gets room to spare, since a run may add a stream for each of many agents.
    pub fn change_at(self, index: usize, value: Value) {
        let run = Owned::unshared(loaded());
        let old = self.of(*run);
        let list = if index < old.len() {
            Owned::unshared(old)
        } else {
            let element = |i| old.element(i).unwrap_or_else(Value::null).into();
            Owned::list_with(2 * index + 2, element)
        };
        list.set_element(index, value);
        self.set(&run, *list);
        the().assign(symbol!(c"run"), *run);
    }

    /// Makes an element `NULL`.
    pub fn clear_at(self, index: usize) {
        if self.at(index).is_some() {
            self.change_at(index, Value::null());
        }
    }
}

/// [`Field::change_at`], for R code, which names the field and counts from 1.
pub fn change(name: Value, number: Value, value: Value) -> Result<()> {
    let known = FIELDS
        .iter()
        .find(|(_, known)| known.to_str().ok() == name.string(0));
    let (field, _) = known.ok_or_else(|| name.refuse("field", "a field of a run"))?;
    let number = number.bounded("number", 1, Field::Origin.get().len() as u64)?;
    field.change_at(number as usize - 1, value);
    Ok(())
}

/// The index of the stream that R's generator is on, if a run is loaded.
pub fn active() -> Option<usize> {
    index_of(Field::Stream.get())
}

/// The index of the stream that has this whole `number` in R, whether it goes by that number or by a name.
pub fn index_of(number: Value) -> Option<usize> {
    let number = number.number().filter(|&x| x >= 1.0 && x.fract() == 0.0)?;
    let index = number as usize - 1;
    Field::Origin.at(index).map(|_| index)
}

/// The inverse of [`index_of`].
pub fn number_for(index: usize) -> Owned {
    Owned::integers(&[index as i32 + 1])
}

/// As [`index_of`], for the streams that users may ask for by their number.
pub fn numbered_index(number: Value) -> Option<usize> {
    index_of(number).filter(|&index| index < Field::Numbered.get().len())
}

/// Whether a run is loaded, and this process is not a fork of the one that loaded it.
pub fn is_own() -> bool {
    Field::Process.get().number() == Some(std::process::id().into())
}

/// The start and the position of each stream of the loaded run that has been drawn from, and that
/// `rstream.current()` has not sent elsewhere.
pub fn moved_streams() -> impl Iterator<Item = (Value, Value)> {
    let current = Field::Current.get();
    let active = active();
    let origins = (0..).map_while(|index| Field::Origin.at(index));
    origins.enumerate().filter_map(move |(index, start)| {
        let end = if active == Some(index) {
            generator::seed()
        } else {
            current.element(index)?
        };
        let has_moved = end.address() != start.address();
        (has_moved && Field::Cells.at(index).is_none()).then_some((start, end))
    })
}

/// Loads one run after another into the same list.
///
/// Its vectors are written over if nothing else refers to them. For short runs, new ones would add
/// a fifth to the cost.
pub struct Loader {
    run: Owned,
    /// A second reference to the list, so that whoever changes the loaded run changes a copy.
    _holder: Owned,
}

impl Loader {
    /// The runs are like `blank` but for their seeds.
    pub fn new(blank: Value) -> Self {
        let run = Owned::copy(blank);
        Self {
            _holder: Owned::list(&[*run]),
            run,
        }
    }

    /// The caller sets R's generator.
    pub fn load(&self, seeds: Value) {
        for field in [Field::Numbered, Field::Origin, Field::Current] {
            field.set(&self.run, seeds);
        }
        the().assign(symbol!(c"run"), *self.run);
    }

    /// The same for the seeds that `next` gives, whose list is returned.
    pub fn load_each(&self, streams: usize, mut next: impl FnMut() -> [i32; 7]) -> Owned {
        Field::Origin.set(&self.run, Value::null());
        Field::Current.set(&self.run, Value::null());
        let seeds = match Some(Field::Numbered.of(*self.run)).filter(|last| !last.is_null()) {
            Some(last) => Owned::unshared(last),
            None => Owned::list_with(streams, |_| Value::null().into()),
        };
        (0..streams).for_each(|i| seeds.set_integers(i, &next()));
        self.load(*seeds);
        seeds
    }
}
