//! A stream that is being drawn from. It moves only once the draw has succeeded.

use super::cell::Cell;
use super::ledger::{self, Use};
use crate::r::{Result, Value, call, symbol};
use crate::session::live::{self, Form};
use crate::session::run::Place;
use rstreamrs_core::Source;

pub struct Drawing {
    pub source: Source,
    home: Home,
}

enum Home {
    Cell(Cell),
    /// For `rstream.current()`.
    Seed(Place, Form),
}

impl Drawing {
    /// `None` if the stream needs the help of R code, be it to raise an error.
    #[inline]
    pub fn start(target: Value) -> Result<Option<Self>> {
        let Some(cell) = Cell::ready(target) else {
            return Ok(None);
        };
        let Some(source) = cell.stored_source()? else {
            return if target.is_environment() {
                Ok(None)
            } else {
                Self::current(cell)
            };
        };
        ledger::note(cell, Use::DRAW);
        Ok(Some(Self {
            source,
            home: Home::Cell(cell),
        }))
    }

    fn current(cell: Cell) -> Result<Option<Self>> {
        let place = match cell.0.variable(symbol!(c"key")) {
            None => cell
                .0
                .field(symbol!(c"number"))
                .number()
                .and_then(|number| Place::of(number as usize)),
            Some(name) => match Place::named(name) {
                None => call(symbol!(c"named_stream"), &[name]).map(|_| Place::named(name))?,
                known => known,
            },
        };
        Ok(place.and_then(|place| {
            let (source, form) = live::open(place.seed()?)?;
            Some(Self {
                source,
                home: Home::Seed(place, form),
            })
        }))
    }

    /// Moves the stream past the `values` that were drawn.
    #[inline]
    pub fn commit(self, values: u64) -> Result<()> {
        match self.home {
            Home::Cell(cell) => {
                cell.set_source(self.source);
                Ok(())
            }
            Home::Seed(place, form) => place.store(&form.close(self.source, values)),
        }
    }
}
