//! The loaded run. `new_run()` in `R/session-run.R` lists its fields.

use super::generator;
use crate::base::state;
use crate::r::{Owned, Result, Symbol, Value, symbol};
use std::ffi::CStr;
use std::sync::OnceLock;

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

    fn of(self, run: Value<'_>) -> Value<'_> {
        run.element(self.index(run)).unwrap_or_else(Value::null)
    }

    fn set(self, run: &mut Owned, value: Value) {
        run.set_element(self.index(run.value()), value);
    }
}

/// The loaded run. Its streams are known by their index, which is one less than their number in R.
///
/// It is changed in place, so what it lends lasts only until the next change.
pub struct Run(Owned);

impl Run {
    pub fn loaded() -> Option<Self> {
        let run = state::get(symbol!(c"run"));
        (!run.value().is_null()).then_some(Self(run))
    }

    pub fn get(&self, field: Field) -> Value<'_> {
        field.of(self.0.value())
    }

    /// The element at `index` of a field that is a list, unless it is `NULL` or beyond the end.
    pub fn at(&self, field: Field, index: usize) -> Option<Value<'_>> {
        let found = self.get(field).element(index)?;
        (!found.is_null()).then_some(found)
    }

    /// Loads a copy if anything else refers to the run, so that a change is not seen there.
    fn unshare(&mut self) {
        let own = Owned::unshared(self.0.value());
        if own.value().address() != self.0.value().address() {
            state::set(symbol!(c"run"), own.value());
            self.0 = own;
        }
    }

    pub fn set(&mut self, field: Field, value: Value) {
        self.unshare();
        field.set(&mut self.0, value);
    }

    /// Changes one element of a list.
    ///
    /// A list that is too short gets room to spare, since a run may add a stream for each of many agents.
    pub fn set_at(&mut self, field: Field, index: usize, value: Value) {
        self.unshare();
        let old = self.get(field);
        let mut list = if index < old.len() {
            Owned::unshared(old)
        } else {
            let element = |i| old.element(i).unwrap_or_else(Value::null).into();
            Owned::list_with(2 * index + 2, element)
        };
        list.set_element(index, value);
        field.set(&mut self.0, list.value());
    }

    /// Makes an element `NULL`.
    pub fn clear_at(&mut self, field: Field, index: usize) {
        if self.at(field, index).is_some() {
            self.set_at(field, index, Value::null());
        }
    }

    /// The index of the stream that R's generator is on.
    pub fn active(&self) -> usize {
        let number = self.get(Field::Stream).number();
        number.expect("a run has an active stream") as usize - 1
    }

    /// The index of the stream that has this `number`, also of one that goes by a name.
    pub fn index_of(&self, number: Value) -> Option<usize> {
        let index = whole_number(number)?.checked_sub(1)?;
        self.at(Field::Origin, index).map(|_| index)
    }

    /// The same, for the streams that users may ask for by their number.
    pub fn numbered_index(&self, number: Value) -> Option<usize> {
        let index = whole_number(number)?.checked_sub(1)?;
        (index < self.get(Field::Numbered).len()).then_some(index)
    }

    /// False in a fork of the process that loaded the run.
    pub fn is_own(&self) -> bool {
        self.get(Field::Process).number() == Some(std::process::id().into())
    }

    /// The start and the position of each stream that has been drawn from, and that `rstream.current()` has not sent
    /// elsewhere.
    pub fn moved_streams(&self) -> impl Iterator<Item = (Value<'_>, Owned)> {
        let active = self.active();
        let origins = (0..).map_while(|index| self.at(Field::Origin, index));
        origins.enumerate().filter_map(move |(index, start)| {
            let end = if index == active {
                generator::seed()
            } else {
                self.at(Field::Current, index)?.into()
            };
            // Every function that Rcpp exports writes a new seed, even if it has drawn nothing.
            let is_rewritten = end.value().address() != start.address();
            let has_moved = is_rewritten && end.value().integers() != start.integers();
            (has_moved && self.at(Field::Cells, index).is_none()).then_some((start, end))
        })
    }
}

/// The value of a plain number that is whole and not negative, and that an integer of R's can hold.
pub fn whole_number(number: Value) -> Option<usize> {
    let x = number.number().filter(|_| !number.is_object())?;
    let whole = x as i32;
    (f64::from(whole) == x && whole >= 0).then_some(whole as usize)
}

/// The number in R of the stream at `index`.
pub fn number_for(index: usize) -> Owned {
    Owned::integers(&[index as i32 + 1])
}

/// [`Run::set_at`], for R code, which gives the `name` of the field and the `number` of the stream.
pub fn change(name: Value, number: Value, value: Value) -> Result<()> {
    let known = FIELDS
        .iter()
        .find(|(_, known)| name.spells(Symbol::new(known)));
    let (field, _) = known.ok_or_else(|| name.refuse("field", "a field of a run"))?;
    let no_stream = || number.refuse("number", "that of a stream of the loaded run");
    let mut run = Run::loaded().ok_or_else(no_stream)?;
    let index = run.index_of(number).ok_or_else(no_stream)?;
    run.set_at(*field, index, value);
    Ok(())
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
            _holder: Owned::list(&[run.value()]),
            run,
        }
    }

    /// The caller sets R's generator.
    pub fn load(&mut self, seeds: Value) {
        for field in [Field::Numbered, Field::Origin, Field::Current] {
            field.set(&mut self.run, seeds);
        }
        state::set(symbol!(c"run"), self.run.value());
    }

    /// The same for the seeds that `next` gives, whose list is returned.
    pub fn load_each(&mut self, streams: usize, mut next: impl FnMut() -> [i32; 7]) -> Owned {
        Field::Origin.set(&mut self.run, Value::null());
        Field::Current.set(&mut self.run, Value::null());
        let mut seeds =
            match Some(Field::Numbered.of(self.run.value())).filter(|last| !last.is_null()) {
                Some(last) => Owned::unshared(last),
                None => Owned::list_with(streams, |_| Value::null().into()),
            };
        (0..streams).for_each(|i| seeds.set_integers(i, &next()));
        self.load(seeds.value());
        seeds
    }
}
