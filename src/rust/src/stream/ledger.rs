//! Records what the runs of a job do to streams that they did not make.
//!
//! A run *inherits* a part of a stream if it uses that part before it has set it. That is harmless
//! unless another run *changes* the same part. `R/run-sharing.R` draws the conclusions.

use super::cell::Cell;
use super::operation::Operation;
use crate::r::{Local, Symbol, Value, symbol};
use extendr_api::Robj;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

/// A set of the parts below.
pub type Parts = u8;
const POSITION: Parts = 1;
const SUBSTREAM: Parts = 2;
const ANTITHETIC: Parts = 4;
const PRECISION: Parts = 8;

/// The parts that an operation depends on, and those that it then sets.
fn parts_used(operation: Operation) -> (Parts, Parts) {
    match operation {
        Operation::Look | Operation::Derive | Operation::Rename => (0, 0),
        Operation::Copy => (POSITION | SUBSTREAM | ANTITHETIC | PRECISION, 0),
        Operation::ReadSubstream => (SUBSTREAM, 0),
        Operation::Draw => (POSITION | ANTITHETIC | PRECISION, 0),
        Operation::Advance => (POSITION, 0),
        Operation::Reset | Operation::SetSubstream => (0, POSITION | SUBSTREAM),
        Operation::ResetSubstream | Operation::NextSubstream => (SUBSTREAM, POSITION),
        Operation::SetAntithetic => (0, ANTITHETIC),
        Operation::SetIncprecision => (0, PRECISION),
    }
}

/// A digest of each part, in the order of their bits.
fn digests(cell: Cell) -> [u64; 4] {
    let Ok(stream) = cell.stream() else {
        // An `rstream.runif` keeps R's own seed.
        let words = |name: Symbol| {
            let stored = cell.0.field(name);
            let value = stored.value();
            FxBuildHasher.hash_one(value.integers().or(value.logicals()))
        };
        return [words(symbol!(c"seed")), 0, words(symbol!(c"antithetic")), 0];
    };
    [
        FxBuildHasher.hash_one(stream.source().generator().state()),
        FxBuildHasher.hash_one(stream.substream_index()),
        stream.source().antithetic().into(),
        stream.source().incprecision().into(),
    ]
}

/// A digest of where a stream began.
pub fn start_digest(cell: Cell) -> u64 {
    match cell.stream() {
        Ok(stream) => FxBuildHasher.hash_one(stream.stream_start().state()),
        Err(_) => FxBuildHasher.hash_one(cell.0.field(symbol!(c"start")).value().integers()),
    }
}

/// What the finished runs did to one stream. Runs are named by their places in the job.
pub struct Record {
    /// Kept alive, so that no other cell takes its address.
    pub cell: Robj,
    /// A digest of the stream as the job found it.
    pub found: u64,
    pub inherited: Parts,
    pub changed: Parts,
    /// The first run that used the stream.
    pub first: usize,
    /// The first run that changed a part that it had inherited.
    pub suspect: Option<usize>,
    /// The first run that was seen to share a part with another.
    pub clash: Option<usize>,
}

/// What the run in progress has done to one stream.
struct Visit {
    record: usize,
    before: [u64; 4],
    inherited: Parts,
    set: Parts,
}

#[derive(Default)]
struct Ledger {
    run: usize,
    /// Addresses of the cells that belong to the run. If R frees one and uses its address again, the
    /// new cell was made by this run too.
    own: FxHashSet<usize>,
    visits: FxHashMap<usize, Visit>,
    places: FxHashMap<usize, usize>,
    records: Vec<Record>,
}

/// One for each job in progress, the innermost last.
static LEDGERS: Local<Vec<Ledger>> = Local::new(Vec::new());

impl Ledger {
    fn note(&mut self, cell: Cell, needs: Parts, sets: Parts) {
        let address = cell.0.address();
        if self.own.contains(&address) {
            return;
        }
        let visit = self.visits.entry(address).or_insert_with(|| Visit {
            record: *self.places.entry(address).or_insert_with(|| {
                self.records.push(Record {
                    cell: cell.0.keep(),
                    found: FxBuildHasher.hash_one(digests(cell)),
                    inherited: 0,
                    changed: 0,
                    first: self.run,
                    suspect: None,
                    clash: None,
                });
                self.records.len() - 1
            }),
            before: digests(cell),
            inherited: 0,
            set: 0,
        });
        visit.inherited |= needs & !visit.set;
        visit.set |= sets;
    }

    fn end_run(&mut self) {
        self.own.clear();
        if self.visits.is_empty() {
            return;
        }
        for (_, visit) in self.visits.drain() {
            let record = &mut self.records[visit.record];
            let after = digests(Cell(Value::of(&record.cell)));
            let changed: Parts = (0..4)
                .map(|i| Parts::from(after[i] != visit.before[i]) << i)
                .sum();
            if visit.inherited & changed != 0 {
                record.suspect.get_or_insert(self.run);
            }
            if visit.inherited & record.changed != 0 || changed & record.inherited != 0 {
                record.clash.get_or_insert(self.run);
            }
            record.inherited |= visit.inherited;
            record.changed |= changed;
        }
    }
}

/// To be called before each operation on a cell.
#[inline]
pub fn note(cell: Cell, operation: Operation) {
    let (needs, sets) = parts_used(operation);
    if needs | sets != 0 {
        LEDGERS.with(|all| {
            all.iter_mut()
                .for_each(|ledger| ledger.note(cell, needs, sets))
        });
    }
}

/// To be called for each new cell.
pub fn born(cell: Value) {
    LEDGERS.with(|all| {
        for ledger in all {
            ledger.own.insert(cell.address());
        }
    });
}

pub fn open() {
    LEDGERS.with(|all| all.push(Ledger::default()));
}

/// Starts the next run of the innermost job. `own` are the cells in its element of `X`.
pub fn start_run<'a>(run: usize, own: impl Iterator<Item = Value<'a>>) {
    LEDGERS.with(|all| {
        if let Some(ledger) = all.last_mut() {
            ledger.end_run();
            ledger.run = run;
            ledger.own.extend(own.map(Value::address));
        }
    });
}

/// Ends the innermost job.
pub fn close() -> Vec<Record> {
    let mut ledger = LEDGERS.with(Vec::pop).unwrap_or_default();
    ledger.end_run();
    ledger.records
}
