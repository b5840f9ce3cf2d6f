//! The loaded run. `R/session-run.R` describes it.

use super::live;
use crate::base::state::the;
use crate::r::{Owned, Result, Value, symbol};

/// The first elements of a run, in this order.
const ORIGIN: usize = 0;
const CURRENT: usize = 1;
const STREAM: usize = 2;
const PROCESS: usize = 3;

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
        let origin = || the().field(symbol!(c"run")).element(ORIGIN);
        if number > 1 && origin()?.name(number - 1).is_some() {
            return None;
        }
        Self::at(number)
    }

    fn at(number: usize) -> Option<Self> {
        let of_run = |place| the().field(symbol!(c"run")).element(place)?.number();
        if number == 0 || of_run(STREAM)? == number as f64 {
            return Some(Self::Session);
        }
        // Every fork of a run would draw the same values from it.
        (of_run(PROCESS)? == f64::from(std::process::id())).then_some(Self::Waiting(number - 1))
    }

    /// The place of the run's stream of this name, if it has been used.
    pub fn named(name: Value) -> Option<Self> {
        let names = the()
            .field(symbol!(c"run"))
            .element(ORIGIN)?
            .attribute(symbol!(c"names"));
        let wanted = name.string_addresses().next()?;
        Self::at(names.string_addresses().position(|known| known == wanted)? + 1)
    }

    pub fn seed(self) -> Option<Value> {
        match self {
            Self::Session => Some(live::seed()),
            Self::Waiting(i) => the().field(symbol!(c"run")).element(CURRENT)?.element(i),
        }
    }

    /// Replaces the seed that [`Self::seed`] found.
    pub fn store(self, seed: &Owned) -> Result<()> {
        let Self::Waiting(i) = self else {
            return live::install(**seed);
        };
        let run = Owned::unshared(the().field(symbol!(c"run")));
        let seeds = Owned::unshared(run.element(CURRENT).expect("`seed` has read it"));
        // The seed of a large generator carries its base, which a draw does not change.
        let base = seeds
            .element(i)
            .expect("`seed` has read it")
            .attribute(symbol!(c"base"));
        seed.set_attribute(symbol!(c"base"), base);
        seeds.set_element(i, **seed);
        run.set_element(CURRENT, *seeds);
        the().assign(symbol!(c"run"), *run);
        Ok(())
    }
}

/// The start and the position of each stream of the loaded run that has been drawn from, and that
/// `rstream.current()` has not sent elsewhere.
pub fn moved_streams() -> impl Iterator<Item = (Value, Value)> {
    let run = the().field(symbol!(c"run"));
    let part = |place| run.element(place).unwrap_or_else(Value::null);
    let (origin, current, active) = (part(ORIGIN), part(CURRENT), part(STREAM).number());
    let last = run.len().saturating_sub(1);
    let cells = if last > PROCESS && run.name(last) == Some("cells") {
        part(last)
    } else {
        Value::null()
    };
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
        self.run.set_element(ORIGIN, seeds);
        self.run.set_element(CURRENT, seeds);
        the().assign(symbol!(c"run"), *self.run);
    }

    /// The same for the seeds that `next` gives, whose list is returned.
    pub fn load_each(&self, streams: usize, mut next: impl FnMut() -> [i32; 7]) -> Owned {
        self.run.set_element(CURRENT, Value::null());
        let seeds = match self.run.element(ORIGIN).filter(|last| !last.is_null()) {
            Some(last) => Owned::unshared(last),
            None => Owned::list_with(streams, |_| Value::null().into()),
        };
        (0..streams).for_each(|i| seeds.set_integers(i, &next()));
        self.load(*seeds);
        seeds
    }
}
