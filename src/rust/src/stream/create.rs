//! Making, moving and describing streams.

use crate::r::unwind::{Result, guard};
use crate::r::value::Value;
use crate::session::seeds;
use crate::stream::cell::{Cell, contents};
use extendr_api::prelude::*;
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, distance};
use rstreamrs_core::{BigUint, Error, Generator, Kind, Source, Start, Stream, count, interrupt};

/// Doubles above this may not be the number that the user typed.
const EXACT: f64 = (1u64 << 53) as f64;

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

fn parameters<'a>(list: Value) -> Result<Vec<(&'a str, u128)>> {
    let parameter = |(i, value): (usize, Value)| {
        let name = list.name(i).ok_or_else(|| value.refuse("...", "named"))?;
        let number = match value.logicals() {
            Some(_) => value.flag(name)?.into(),
            None => value.count(name).and_then(|_| unsigned(value, name, 0))?,
        };
        Ok((name, number))
    };
    list.elements().enumerate().map(parameter).collect()
}

/// A count as a double if that is exact, else as a decimal string.
pub fn count_for_r(count: &BigUint) -> Robj {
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
        let mut source = Source::new(kind.create(&start, &parameters(settings)?)?);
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
        let n = n.bounded("n", 0, seeds::MAX_SEEDS / 10)? as usize;
        let mut stream = Cell(cell).stream()?;
        stream.check_room(&(&step + n.saturating_sub(1)))?;
        let mut made = List::new(n);
        for i in 0..n {
            interrupt::check()?;
            stream.jump_streams(&std::mem::replace(&mut step, 1u32.into()))?;
            stream.set_substream(substream.clone())?;
            stream.set_name(match names.is_null() {
                true => format!(
                    "{}{}",
                    stream.stream_start().kind().name,
                    stream.stream_index() + 1u32
                ),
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
        let parts = k.bounded("k", 1, seeds::MAX_SEEDS / 10)? as u32;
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

// The 20 numbers that rstream packs: the current, substream and stream states, then two flags.
#[extendr]
fn rs_adopt(numbers: Value, name: Value) -> Robj {
    guard(|| {
        let corrupt =
            |cause: String| Error::Corrupt(format!("The packed stream is corrupt: {cause}"));
        let whole = |x: &&[f64]| x.len() == 20 && x.iter().all(|x| x.fract() == 0.0 && *x >= 0.0);
        let Some(numbers) = numbers
            .doubles()
            .filter(whole)
            .filter(|x| x[18].max(x[19]) <= 1.0)
        else {
            return Err(corrupt(
                "its state must be 18 unsigned words and two flags.".into(),
            ));
        };
        let [current, substream_start, stream_start] = [0, 6, 12].map(|at| {
            let words: Vec<_> = numbers[at..at + 6].iter().map(|&x| x as u128).collect();
            let name = format!("state[{}:{}]", at + 1, at + 6);
            Mrg32k3a::from_words(&name, &words).map_err(|cause| corrupt(cause.to_string()))
        });
        let (stream_start, substream_start) = (stream_start?, substream_start?);
        // rstream does not store the number of the substream, so it is recovered.
        let substream = distance::substreams_between(&stream_start, &substream_start)
            .ok_or_else(|| corrupt("its substream does not lie in its stream.".into()))?;
        let mut stream = Stream::from(Source::new(Box::new(stream_start)));
        stream.set_name(name.text("name")?);
        stream.set_substream(substream.into())?;
        stream.set_state(&current?.state())?;
        stream.source_mut().set_antithetic(numbers[18] == 1.0);
        stream.source_mut().set_incprecision(numbers[19] == 1.0)?;
        Ok(contents(&stream))
    })
}

// Applies the operation `what`, which takes at most the one argument `value`.
#[extendr]
fn rs_change(cell: Value, what: Value, value: Value) -> Robj {
    guard(|| {
        Cell(cell).update(|stream| {
            match what.text("what")? {
                "reset" => stream.reset(),
                "resetsubstream" => stream.reset_substream(),
                "nextsubstream" => stream.next_substream()?,
                "substream" => {
                    stream.set_substream(count::offset("value", &value.count("value")?)?)?
                }
                "advance" => stream.source_mut().advance(&value.count("n")?)?,
                "antithetic" => stream.source_mut().set_antithetic(value.flag("value")?),
                "incprecision" => stream.source_mut().set_incprecision(value.flag("value")?)?,
                "name" => stream.set_name(value.text("value")?),
                _ => return Err(what.refuse("what", "an operation on streams")),
            }
            Ok(())
        })
    })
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
    mod create;
    fn rs_adopt;
    fn rs_change;
    fn rs_create;
    fn rs_describe;
    fn rs_leapfrog;
    fn rs_streams;
}
