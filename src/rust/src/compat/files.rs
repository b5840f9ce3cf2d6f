//! Collections of seeds as CSV or RDS.

use super::{collection, rds};
use crate::base::disk::file_contents;
use crate::r::{Result, Value, guard};
use crate::session::seeds;
use extendr_api::prelude::*;
use rstreamrs_core::Error;
use rstreamrs_core::files::check_size;
use rstreamrs_core::files::seed_matrix::read_twisters;
use rstreamrs_core::files::seed_table::SeedTable;

fn table(collection: Value) -> Result<SeedTable> {
    let streams = collection.elements().next().map_or(0, Value::len);
    let mut seeds = Vec::new();
    for (i, run) in collection.elements().enumerate() {
        if run.elements().count() != streams {
            return Err(run.refuse(
                &format!("x[[{}]]", i + 1),
                &format!("a list of {streams} seeds"),
            ));
        }
        for (j, seed) in run.elements().enumerate() {
            let state = seeds::state(seed, "")
                .or_else(|_| seeds::state(seed, &format!("x[[{}]][[{}]]", i + 1, j + 1)))?;
            seeds.push((seeds::code_of(seed), state));
        }
    }
    Ok(SeedTable { streams, seeds })
}

// Fails unless every run has the same number of valid seeds.
#[extendr]
fn rs_check_collection(collection: Value) -> Robj {
    guard(|| table(collection).map(|_| ()))
}

#[extendr]
fn rs_write_csv(collection: Value) -> Robj {
    guard(|| file_contents(table(collection)?.write()?.as_bytes()))
}

// For each run, a list of its seeds.
#[extendr]
fn rs_read_csv(bytes: Value) -> Robj {
    guard(|| {
        let bytes = bytes.bytes("bytes")?;
        match SeedTable::read(bytes) {
            Ok(table) => listed(&table.seeds, table.streams, |(code, state)| {
                seeds::random_seed(*code, state)
            }),
            Err(refusal @ Error::Corrupt(_)) => {
                listed(&read_twisters(bytes)?.ok_or(refusal)?, 1, |seed| *seed)
            }
            Err(error) => Err(error),
        }
    })
}

/// A list of runs with so many `streams` each, whose seeds `spell` makes of `all`.
fn listed<T, const N: usize>(all: &[T], streams: usize, spell: fn(&T) -> [i32; N]) -> Result<Robj> {
    let (runs, mut next) = (all.len() / streams, 0);
    collection::seed_list(runs as u64, Some(streams as u64), move || {
        next += 1;
        spell(&all[next - 1])
    })
}

#[extendr]
fn rs_write_rds(serialised: Value) -> Robj {
    guard(|| {
        check_size(serialised.len() as u64)?;
        file_contents(&rds::compress(serialised.bytes("serialised")?))
    })
}

#[extendr]
fn rs_read_rds(bytes: Value) -> Robj {
    guard(|| rds::plain_data(bytes.bytes("bytes")?).map(|data| Raw::from_bytes(&data)))
}

extendr_module! {
    mod files;
    fn rs_check_collection;
    fn rs_read_csv;
    fn rs_read_rds;
    fn rs_write_csv;
    fn rs_write_rds;
}
