//! The loaded run. `new_run()` in `R/session-run.R` lists its fields.

use super::live;
use crate::base::state::the;
use crate::r::{Owned, Result, Symbol, Value, symbol};
use std::sync::OnceLock;

/// The loaded run, or `NULL`.
fn loaded() -> Value {
    the().field(symbol!(c"run"))
}

fn process_id() -> f64 {
    f64::from(std::process::id())
}

/// The fields of a run that Rust uses.
#[derive(Clone, Copy)]
enum Field {
    Origin,
    Current,
    Stream,
    Process,
    Cells,
    Labels,
}

impl Field {
    /// All runs have their fields in one order, so the names are looked up only in the first.
    fn index(self, run: Value) -> usize {
        static INDICES: OnceLock<[usize; 6]> = OnceLock::new();
        let find = |name| {
            run.index_of(Symbol::new(name))
                .expect("a run has all its fields")
        };
        INDICES.get_or_init(|| {
            [
                c"origin", c"current", c"stream", c"process", c"cells", c"labels",
            ]
            .map(find)
        })[self as usize]
    }

    /// This field of `run`, or `NULL` if that is `NULL`.
    fn of(self, run: Value) -> Value {
        let field = (!run.is_null()).then(|| run.element(self.index(run)));
        field.flatten().unwrap_or_else(Value::null)
    }

    fn set(self, run: &Owned, value: Value) {
        run.set_element(self.index(**run), value);
    }
}

/// Where the position of a stream is kept.
#[derive(Clone, Copy)]
pub enum Place {
    /// In R's generator.
    Session,
    /// In the run, at this index.
    Waiting(usize),
}

impl Place {
    /// The place of stream `number` of the run. 0 is R's generator, whether or not a run is loaded.
    pub fn of(number: usize) -> Option<Self> {
        // The streams that have names come after those that have numbers.
        if number > 1
            && number + Field::Labels.of(loaded()).len() > Field::Origin.of(loaded()).len()
        {
            return None;
        }
        Self::at(number)
    }

    /// The same, whether the stream goes by its number or by a name.
    pub fn at(number: usize) -> Option<Self> {
        let of_run = |field: Field| field.of(loaded()).number();
        if number == 0 || of_run(Field::Stream)? == number as f64 {
            return Some(Self::Session);
        }
        // Every fork of a run would draw the same values from it.
        (of_run(Field::Process)? == process_id()).then_some(Self::Waiting(number - 1))
    }

    /// The place of the run's stream of this name, if it is among the first that were used. For the rest, a
    /// search would take longer than R's hash table, which C may not read.
    pub fn named(name: Value) -> Option<Self> {
        const SEARCHED: usize = 256;
        let (labels, wanted) = (Field::Labels.of(loaded()), name.string_addresses().next()?);
        let index = labels
            .string_addresses()
            .take(SEARCHED)
            .position(|label| label == wanted)?;
        Self::at(Field::Origin.of(loaded()).len() - labels.len() + index + 1)
    }

    /// The seed at which the stream began, if it is one of the run that this process has loaded.
    pub fn origin(self) -> Option<Value> {
        let run = loaded();
        let index = match self {
            Self::Waiting(i) => i,
            Self::Session if Field::Process.of(run).number()? == process_id() => {
                Field::Stream.of(run).number()? as usize - 1
            }
            Self::Session => return None,
        };
        Field::Origin.of(run).element(index)
    }

    pub fn seed(self) -> Option<Value> {
        match self {
            Self::Session => Some(live::seed()),
            Self::Waiting(i) => Field::Current.of(loaded()).element(i),
        }
    }

    /// Replaces the seed that [`Self::seed`] found.
    pub fn store(self, seed: &Owned) -> Result<()> {
        let Self::Waiting(i) = self else {
            return live::install(**seed);
        };
        let run = Owned::unshared(loaded());
        let seeds = Owned::unshared(Field::Current.of(*run));
        // The seed of a large generator carries its base, which a draw does not change.
        let base = seeds
            .element(i)
            .expect("`seed` has read it")
            .attribute(symbol!(c"base"));
        seed.set_attribute(symbol!(c"base"), base);
        seeds.set_element(i, **seed);
        Field::Current.set(&run, *seeds);
        the().assign(symbol!(c"run"), *run);
        Ok(())
    }
}

/// The start and the position of each stream of the loaded run that has been drawn from, and that
/// `rstream.current()` has not sent elsewhere.
pub fn moved_streams() -> impl Iterator<Item = (Value, Value)> {
    let run = loaded();
    let origin = Field::Origin.of(run);
    let current = Field::Current.of(run);
    let cells = Field::Cells.of(run);
    let active = Field::Stream.of(run).number();
    origin.elements().enumerate().filter_map(move |(i, start)| {
        let end = if active == Some(i as f64 + 1.0) {
            live::seed()
        } else {
            current.element(i)?
        };
        (end.address() != start.address() && cells.element(i).is_none_or(Value::is_null))
            .then_some((start, end))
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
        Field::Origin.set(&self.run, seeds);
        Field::Current.set(&self.run, seeds);
        the().assign(symbol!(c"run"), *self.run);
    }

    /// The same for the seeds that `next` gives, whose list is returned.
    pub fn load_each(&self, streams: usize, mut next: impl FnMut() -> [i32; 7]) -> Owned {
        Field::Current.set(&self.run, Value::null());
        let seeds = match Some(Field::Origin.of(*self.run)).filter(|last| !last.is_null()) {
            Some(last) => Owned::unshared(last),
            None => Owned::list_with(streams, |_| Value::null().into()),
        };
        (0..streams).for_each(|i| seeds.set_integers(i, &next()));
        self.load(*seeds);
        seeds
    }
}
