//! Streams as JSON, and seed collections as CSV or RDS.

use crate::compat::rds;
use crate::r::unwind::{Result, guard};
use crate::r::value::Value;
use crate::session::seeds;
use crate::stream::cell::{Cell, contents};
use extendr_api::prelude::*;
use rstreamrs_core::files::check_size;
use rstreamrs_core::files::json::{Contents, Record, Word};
use rstreamrs_core::files::seed_table::SeedTable;
use rstreamrs_core::{Error, Stream, interrupt};

/// The `kind` of an `rstream.runif`, whose words are those of a `.Random.seed`.
const WRAPPED: &str = "runif";

fn raw<'a>(bytes: Value) -> Result<&'a [u8]> {
    bytes
        .raw()
        .ok_or_else(|| bytes.refuse("bytes", "a raw vector"))
}

/// What could not be read back is not written.
fn file_contents(bytes: &[u8]) -> Result<Raw> {
    check_size(bytes.len() as u64).map(|()| Raw::from_bytes(bytes))
}

fn wrapped_record(cell: Value) -> Option<Record> {
    let field = |name| cell.variable(crate::r::ffi::install(name));
    let words = |name| {
        Some(
            field(name)?
                .integers()?
                .iter()
                .map(|&word| Word::Narrow(word as u32))
                .collect(),
        )
    };
    Some(Record {
        label: None,
        name: field(c"name")?.string(0)?.into(),
        kind: WRAPPED.into(),
        settings: Default::default(),
        antithetic: field(c"antithetic")?.flag("antithetic").ok()?,
        incprecision: false,
        leap: 1,
        stream: "1".into(),
        substream: "1".into(),
        stream_start: words(c"start")?,
        substream_start: words(c"start")?,
        state: words(c"seed")?,
    })
}

fn wrapped_contents(record: &Record) -> Result<List> {
    let words = |words: &[Word]| -> Option<Vec<i32>> {
        words
            .iter()
            .map(|word| Some(u32::try_from(word.value()).ok()? as i32))
            .collect()
    };
    let plain = !record.incprecision && record.leap == 1 && !record.name.contains('\0');
    let Some((start, seed)) = words(&record.stream_start)
        .zip(words(&record.state))
        .filter(|_| plain)
    else {
        return Err(Error::Corrupt(
            "Kind \"runif\" has words of 32 bits, and no flag but `antithetic`.".into(),
        ));
    };
    Ok(list!(
        name = &record.name,
        antithetic = record.antithetic,
        start = start,
        seed = seed
    ))
}

// `labels` is `NULL` for a single stream, and else has a name or "" for each of the list.
#[extendr]
fn rs_write_json(cells: Value, types: Value, labels: Value) -> Robj {
    guard(|| {
        let record = |(i, cell): (usize, Value)| {
            let mut record = match wrapped_record(cell) {
                Some(record) => record,
                None => Record::from(&Cell(cell).stream()?),
            };
            record.kind = types.string(i).unwrap_or_default().into();
            record.label = labels
                .string(i)
                .filter(|label| !label.is_empty())
                .map(Into::into);
            Ok(record)
        };
        let mut records = cells
            .elements()
            .enumerate()
            .map(record)
            .collect::<Result<Vec<_>>>()?;
        let single = records.pop_if(|_| labels.is_null());
        let contents = single.map_or(Contents::Many(records), |record| {
            Contents::One(record.into())
        });
        file_contents(contents.write().as_bytes())
    })
}

#[extendr]
fn rs_read_json(bytes: Value) -> Robj {
    guard(|| {
        let (records, single) = match Contents::read(raw(bytes)?)? {
            Contents::One(record) => (vec![*record], true),
            Contents::Many(records) => (records, false),
        };
        let mut all = List::new(records.len());
        for (i, record) in records.iter().enumerate() {
            interrupt::check()?;
            let found = match record.kind.as_str() {
                WRAPPED => wrapped_contents(record),
                _ => Stream::try_from(record).map(|stream| contents(&stream)),
            };
            let found = found.map_err(|cause| match cause {
                Error::Interrupted => cause,
                _ => Error::Corrupt(format!("In stream {} of the JSON: {cause}", i + 1)),
            })?;
            all.set_elt(i, found.into()).ok();
        }
        let label = |record: &Record| {
            record
                .label
                .as_deref()
                .unwrap_or_default()
                .replace('\0', "")
        };
        Ok(list!(
            single = single,
            types = records
                .iter()
                .map(|record| record.kind.as_str())
                .collect_robj(),
            labels = records.iter().map(label).collect_robj(),
            contents = all
        ))
    })
}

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
        let mut table = SeedTable::read(raw(bytes)?)?;
        let (all, mut next) = (&table.seeds[..], 0);
        let runs = (all.len() / table.streams) as u64;
        let seeds = seeds::seed_list(runs, Some(table.streams as u64), move || {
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
        file_contents(&rds::compress(raw(serialised)?))
    })
}

#[extendr]
fn rs_read_rds(bytes: Value) -> Robj {
    guard(|| rds::plain_data(raw(bytes)?).map(|data| Raw::from_bytes(&data)))
}

#[extendr]
fn rs_check_size(bytes: Value) -> Robj {
    guard(|| check_size(bytes.length("bytes")? as u64))
}

extendr_module! {
    mod json;
    fn rs_check_collection;
    fn rs_check_size;
    fn rs_read_csv;
    fn rs_read_json;
    fn rs_read_rds;
    fn rs_write_csv;
    fn rs_write_json;
    fn rs_write_rds;
}
