//! Where a stream of the loaded run now stands, for those who draw from it without switching to it.

use super::run::{Field, Run, whole_number};
use super::{generator, names};
use crate::r::{Owned, Result, Value, symbol};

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
    pub fn numbered(number: Value) -> Option<Self> {
        if whole_number(number)? == 0 {
            return Some(Self::Session);
        }
        let run = Run::loaded()?;
        let place = Self::at(&run, run.numbered_index(number)?);
        // Every fork of a run would draw the same values from a stream that waits.
        (matches!(place, Self::Session) || run.is_own()).then_some(place)
    }

    /// The place of the run's stream of this name.
    pub fn named(name: Value) -> Result<Option<Self>> {
        let Some(mut run) = Run::loaded() else {
            return Ok(None);
        };
        let index = names::index_of(&mut run, name)?;
        Ok(index.map(|index| Self::at(&run, index)))
    }

    fn at(run: &Run, index: usize) -> Self {
        if index == run.active() {
            Self::Session
        } else {
            Self::Waiting(index)
        }
    }

    /// The index of the stream, if it is one of the run that this process has loaded.
    pub fn index(self) -> Option<usize> {
        match self {
            Self::Session => Run::loaded().filter(Run::is_own).map(|run| run.active()),
            Self::Waiting(index) => Some(index),
        }
    }

    /// The seed at which such a stream began.
    pub fn origin(self) -> Option<Owned> {
        Run::loaded()?
            .at(Field::Origin, self.index()?)
            .map(Owned::from)
    }

    pub fn seed(self) -> Option<Owned> {
        match self {
            Self::Session => Some(generator::seed()),
            Self::Waiting(index) => Run::loaded()?.at(Field::Current, index).map(Owned::from),
        }
    }

    /// Replaces the seed that [`Self::seed`] found.
    pub fn store(self, mut seed: Owned) -> Result<()> {
        let Self::Waiting(index) = self else {
            return generator::install(seed.value());
        };
        let mut run = Run::loaded().expect("the draw has read it");
        // The seed of a large generator carries its base, which a draw does not change.
        let old = run.at(Field::Current, index).expect("the draw has read it");
        seed.set_attribute(symbol!(c"base"), old.attribute(symbol!(c"base")));
        run.set_at(Field::Current, index, seed.value());
        run.clear_at(Field::Ahead, index);
        Ok(())
    }
}
