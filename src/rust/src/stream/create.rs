//! Making streams.

use super::cell::{Cell, contents};
use super::ledger;
use super::object::object_for;
use super::operation::Operation;
use crate::base::arguments::EXACT;
use crate::r::{Owned, Result, Value, guard};
use crate::session::seeds;
use extendr_api::prelude::*;
use rstreamrs_core::{Error, Generator, Kind, Source, Start, Stream, count, interrupt};

/// The streams that one call makes at most.
const MAX_STREAMS: u64 = 10_000_000;

fn unsigned(value: Value, name: &str, i: usize) -> Result<u128> {
    let number = value.count_at(name, i)?;
    u128::try_from(&number).map_err(|_| {
        Error::Invalid(format!(
            "`{name}` must be between 0 and 2^128 - 1, not {number}."
        ))
    })
}

fn exact_state(state: Value, kind: &Kind) -> Result<Start> {
    if kind.name == "mrg32k3a" && state.len() == 6 && state.number_at(0).is_some() {
        return Ok(Start::State(seeds::state(state, "state")?.state()));
    }
    let words = (0..state.len()).map(|i| match state.integers() {
        // R holds the words of its own generators as signed integers.
        Some(signed) if kind.word_bytes == 4 => Ok((signed[i] as u32).into()),
        _ if state.number_at(i).is_some_and(|word| word > EXACT) => Err(Error::Invalid(format!(
            "`state[{}]` must be a decimal string: as a double above 2^53 it may have lost digits.",
            i + 1
        ))),
        _ => unsigned(state, &format!("state[{}]", i + 1), i),
    });
    words.collect::<Result<_>>().map(Start::State)
}

fn parameters<'a>(list: Value<'a>, kind: &Kind) -> Result<Vec<(&'a str, u128)>> {
    let is_congruential = kind.settings.contains(&"multiplier");
    let parameter = |(i, value): (usize, Value)| {
        let name = list.name(i).ok_or_else(|| value.refuse("...", "named"))?;
        let number = match value.logicals() {
            Some(_) => value.flag(name)?.into(),
            // Even a power of two: the usual large primes, such as 2^61 - 1, are rounded to one.
            None if is_congruential && value.number().is_some_and(|x| x > EXACT) => {
                return Err(Error::Invalid(format!(
                    "`{name}` must be a decimal string: as a double above 2^53 it may have lost digits. \
                     It is now \"{:.0}\".",
                    value.number().unwrap_or_default()
                )));
            }
            None => value.count(name).and_then(|_| unsigned(value, name, 0))?,
        };
        Ok((name, number))
    };
    list.elements().enumerate().map(parameter).collect()
}

fn default_name(stream: &Stream) -> String {
    format!(
        "{}{}",
        stream.stream_start().kind().name,
        stream.stream_index() + 1u32
    )
}

/// `rstream.create()` for the default kind, or `NULL` if R code must make it or say what is wrong.
pub fn create(blank: Value, seed: Value, number: Value, substream: Value) -> Result<Option<Owned>> {
    let offset = |x: Value| count::offset("", &x.count("")?);
    let made = || {
        let mut stream = Stream::from(Source::new(Box::new(seeds::state(seed, "")?)));
        stream.jump_streams(&offset(number)?)?;
        stream.set_substream(offset(substream)?)?;
        stream.set_name(default_name(&stream));
        Ok::<_, Error>(object_for(blank, stream))
    };
    Ok(made().ok())
}

/// `rstream.clone()`, or `NULL` if the call must go through S4 dispatch.
pub fn clone(object: Value) -> Result<Option<Owned>> {
    let Some(cell) = Cell::of_native(object) else {
        return Ok(None);
    };
    ledger::note(cell, Operation::Copy);
    let mut stream = cell.stream()?;
    stream.set_name([stream.name(), "."].concat());
    Ok(Some(object_for(object, stream)))
}

// The first stream of a seed, or of an exact state if that is not `NULL`.
#[extendr]
fn rs_create(
    kind: Value,
    seed: Value,
    state: Value,
    settings: Value,
    antithetic: Value,
    incprecision: Value,
) -> Robj {
    guard(|| {
        let kind = Kind::named(kind.text("kind")?)?;
        let (antithetic, incprecision) = (
            antithetic.flag("antithetic")?,
            incprecision.flag("incprecision")?,
        );
        let start = match state.is_null() {
            true => seeds::start(seed, kind.name)?,
            false => exact_state(state, kind)?,
        };
        let mut source = Source::new(kind.create(&start, &parameters(settings, kind)?)?);
        source.set_antithetic(antithetic);
        source.set_incprecision(incprecision)?;
        Ok(contents(&source.into()))
    })
}

// `n` consecutive streams, from number `first` on. A `NULL` name is the kind and the number.
#[extendr]
fn rs_streams(
    cell: Value,
    first: Value,
    first_name: Value,
    n: Value,
    substream: Value,
    names: Value,
) -> Robj {
    guard(|| {
        let first_name = first_name.text("first_name")?;
        let mut step = count::offset(first_name, &first.count(first_name)?)?;
        let substream = count::offset("substream", &substream.count("substream")?)?;
        let n = n.bounded("n", 0, MAX_STREAMS)? as usize;
        let mut stream = Cell(cell).stream()?;
        stream.check_room(&(&step + n.saturating_sub(1)))?;
        let mut made = List::new(n);
        for i in 0..n {
            interrupt::check()?;
            stream.jump_streams(&std::mem::replace(&mut step, 1u32.into()))?;
            stream.set_substream(substream.clone())?;
            stream.set_name(match names.is_null() {
                true => default_name(&stream),
                false => names
                    .string(i)
                    .ok_or_else(|| names.refuse("name", "valid text"))?
                    .into(),
            });
            made.set_elt(i, contents(&stream).into()).ok();
        }
        Ok(made)
    })
}

// The parts of a leapfrog split.
#[extendr]
fn rs_leapfrog(cell: Value, k: Value) -> Robj {
    guard(|| {
        let parts = k.bounded("k", 1, MAX_STREAMS)? as u32;
        let mut stream = Cell(cell).stream()?;
        let mut made = List::new(parts as usize);
        for i in 0..parts {
            interrupt::check()?;
            let mut part = stream.leapfrog(parts)?;
            part.set_name(format!("{}.{}", stream.name(), i + 1));
            made.set_elt(i as usize, contents(&part).into()).ok();
            stream.source_mut().skip(1)?;
        }
        Ok(made)
    })
}

extendr_module! {
    mod create;
    fn rs_create;
    fn rs_leapfrog;
    fn rs_streams;
}
