//! Collections of seeds as CSV or RDS.

use super::{collection, rds};
use crate::base::disk::file_contents;
use crate::r::{Result, Value, guard};
use crate::session::seeds;
use extendr_api::prelude::*;
use rstreamrs_core::files::check_size;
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

// The `seeds`, and whether any is `repeated`.
#[extendr]
fn rs_read_csv(bytes: Value) -> Robj {
    guard(|| {
        let mut table = SeedTable::read(bytes.bytes("bytes")?)?;
        let (all, mut next) = (&table.seeds[..], 0);
        let runs = (all.len() / table.streams) as u64;
        let seeds = collection::seed_list(runs, Some(table.streams as u64), move || {
            next += 1;
            seeds::random_seed(all[next - 1].0, &all[next - 1].1)
        })?;
        table.seeds.sort_unstable_by_key(|&(_, seed)| seed);
        let repeated = table.seeds.windows(2).any(|pair| pair[0].1 == pair[1].1);
        Ok(list!(seeds = seeds, repeated = repeated))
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
