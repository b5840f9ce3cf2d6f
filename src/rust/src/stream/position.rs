//! Moving and describing a stream.

use super::cell::Cell;
use super::ledger;
use super::operation::Operation;
use crate::base::arguments::EXACT;
use crate::r::{Owned, Result, Value, guard, symbol};
use extendr_api::prelude::*;
use rstreamrs_core::{BigUint, Generator, count};

/// A count as a double if that is exact, else as a decimal string.
fn count_for_r(count: &BigUint) -> Robj {
    match u64::try_from(count) {
        Ok(small) if small <= EXACT as u64 => (small as f64).into(),
        _ => count.to_string().into(),
    }
}

fn state_for_r(generator: &dyn Generator) -> Robj {
    let words = generator.state().into_iter();
    match generator.kind().word_bytes {
        4 => words.map(|word| word as f64).collect_robj(),
        _ => words.map(|word| word.to_string()).collect_robj(),
    }
}

/// Applies the operation `what`, which takes at most the one argument `value`, to a stream or a
/// cell. Gives `FALSE` if the call must go through S4 dispatch.
pub fn change(target: Value, what: Value, value: Value) -> Result<Owned> {
    let Some(cell) = Cell::ready(target).filter(|cell| cell.0.has(symbol!(c"source"))) else {
        return Ok(Owned::flag(false));
    };
    let operation = Operation::from_r(what)?;
    ledger::note(cell, operation);
    cell.update(|stream| {
        match operation {
            Operation::Reset => stream.reset(),
            Operation::ResetSubstream => stream.reset_substream(),
            Operation::NextSubstream => stream.next_substream()?,
            Operation::SetSubstream => {
                stream.set_substream(count::offset("value", &value.count("value")?)?)?
            }
            Operation::Advance => stream.source_mut().advance(&value.count("n")?)?,
            Operation::SetAntithetic => stream.source_mut().set_antithetic(value.flag("value")?),
            Operation::SetIncprecision => {
                stream.source_mut().set_incprecision(value.flag("value")?)?
            }
            Operation::Rename => stream.set_name(value.text("value")?),
            _ => return Err(what.refuse("what", "an operation that changes a stream")),
        }
        Ok(())
    })?;
    Ok(Owned::flag(true))
}

/// Tells the ledger of an operation that R code is about to apply.
pub fn note(cell: Value, what: Value) -> Result<()> {
    ledger::note(Cell(cell), Operation::from_r(what)?);
    Ok(())
}

#[extendr]
fn rs_describe(cell: Value) -> Robj {
    guard(|| {
        let stream = Cell(cell).stream()?;
        let (source, kind) = (stream.source(), stream.stream_start().kind());
        let settings = stream
            .stream_start()
            .settings()
            .into_iter()
            .map(|x| x.to_string());
        let names = kind.settings[..kind.parameters].iter();
        Ok(list!(
            name = stream.name(),
            kind = kind.name,
            parameters = List::from_pairs(
                names
                    .zip(settings)
                    .map(|(&name, x)| (name, x.into()))
                    .collect::<Vec<(_, Robj)>>()
            ),
            antithetic = source.antithetic(),
            incprecision = source.incprecision(),
            leap = f64::from(source.leap()),
            stream = count_for_r(&(stream.stream_index() + 1u32)),
            substream = count_for_r(&(stream.substream_index() + 1u32)),
            state = state_for_r(source.generator()),
            substream_start = state_for_r(stream.substream_start()),
            stream_start = state_for_r(stream.stream_start())
        ))
    })
}

extendr_module! {
    mod position;
    fn rs_describe;
}
