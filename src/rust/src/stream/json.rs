//! Streams as JSON.

use super::cell::{Cell, contents};
use crate::base::disk::file_contents;
use crate::r::{Result, Symbol, Value, guard};
use extendr_api::prelude::*;
use rstreamrs_core::files::json::{Contents, Record, Word};
use rstreamrs_core::{Error, Stream, interrupt};

/// The `kind` of an `rstream.runif`, whose words are those of a `.Random.seed`.
const WRAPPED: &str = "runif";

fn wrapped_record(cell: Value) -> Option<Record> {
    let field = |name| cell.variable(Symbol::new(name));
    let words = |name| {
        let seed = field(name)?;
        let signed = seed.value().integers()?;
        Some(
            signed
                .iter()
                .map(|&word| Word::Narrow(word as u32))
                .collect(),
        )
    };
    Some(Record {
        label: None,
        name: field(c"name")?.value().string(0)?.into(),
        kind: WRAPPED.into(),
        settings: Default::default(),
        antithetic: field(c"antithetic")?.value().flag("antithetic").ok()?,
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
        let single = labels.is_null().then(|| records.pop()).flatten();
        let contents = single.map_or(Contents::Many(records), |record| {
            Contents::One(record.into())
        });
        file_contents(contents.write().as_bytes())
    })
}

#[extendr]
fn rs_read_json(bytes: Value) -> Robj {
    guard(|| {
        let (records, single) = match Contents::read(bytes.bytes("bytes")?)? {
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

extendr_module! {
    mod json;
    fn rs_read_json;
    fn rs_write_json;
}
