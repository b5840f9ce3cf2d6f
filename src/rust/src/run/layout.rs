//! The seeds of the runs of a study.

use crate::compat::collection::seed_list;
use crate::r::{Result, Value, guard};
use crate::session::hook::{session_seed, source_of};
use crate::session::seeds;
use crate::stream::cell::{Cell, contents};
use crate::stream::current::{MAX_DEPTH, room};
use extendr_api::prelude::*;
use rstreamrs_core::child::{Key, Parent};
use rstreamrs_core::generators::mrg32k3a::Mrg32k3a;
use rstreamrs_core::{BigUint, Error, Generator, Stream, count, interrupt};

/// The first of `runs`, if each is one more than the one before.
fn consecutive(runs: Value) -> Option<u64> {
    let first = runs.number_at(0).filter(|&first| first >= 1.0)?;
    let follows = |i: usize| runs.number_at(i) == Some(first + i as f64);
    (1..runs.len()).all(follows).then_some(first as u64)
}

// A stream that starts where `cell` stands, checked to have `streams` streams.
#[extendr]
fn rs_study_base(cell: Value, streams: Value) -> Robj {
    guard(|| {
        let base = Cell(cell).stream()?.rebased();
        base.check_room(&count::offset("streams", &streams.count("streams")?)?)?;
        Ok(contents(&base))
    })
}

// The first of `wanted` places for nested runs in the run that started from `seed`. They lie in
// the upper half of its substreams, out of the way of a run that takes the next few itself.
#[extendr]
fn rs_nested_base(seed: Value, depth: Value, used: Value, wanted: Value) -> Robj {
    guard(|| {
        let depth = depth.bounded("depth", 0, MAX_DEPTH)?;
        let (used, wanted) = (
            used.bounded("used", 0, 1 << 53)?,
            wanted.bounded("wanted", 0, u64::MAX)?,
        );
        let mut stream = Stream::from(source_of(seed, "seed")?);
        let (owned, share) = room(&stream, depth);
        let places = &owned / 2u32 / &share;
        let lack = match depth {
            MAX_DEPTH => Some(format!("they nest at most {MAX_DEPTH} deep")),
            _ => (BigUint::from(used) + wanted > places)
                .then(|| format!("a run has room for {places} nested streams")),
        };
        if let Some(lack) = lack {
            return Err(Error::Capacity(format!(
                "Calls without a seed cannot be kept disjoint here: {lack}. Give this call a `seed`."
            )));
        }
        stream.set_substream(owned / 2u32 + share * used)?;
        Ok(contents(&stream.rebased()))
    })
}

// For each run, the seeds of its `streams` streams. Those of nested runs are substreams. If they are
// consecutive streams of R's own L'Ecuyer-CMRG, as is usual, only the first seed, unless all must be `listed`.
#[extendr]
fn rs_run_seeds(
    cell: Value,
    runs: Value,
    streams: Value,
    depth: Value,
    code: Value,
    listed: Value,
) -> Robj {
    guard(|| {
        let base = Cell(cell).stream()?;
        let streams = streams.bounded("streams", 1, 1 << 31)?;
        let depth = depth.bounded("depth", 0, MAX_DEPTH)?;
        let code = code.bounded("code", 0, i32::MAX as u64)? as i32;
        let plain = base.source().plain_mrg32k3a();
        let may_follow = depth == 0 && !listed.flag("listed")?;
        if let Some((mut state, first)) = plain.zip(consecutive(runs)).filter(|_| may_follow) {
            state.jump_streams(&(BigUint::from(first - 1) * streams))?;
            return Ok(seeds::random_seed(code / 100 * 100 + 7, &state)
                .to_vec()
                .into());
        }
        let share = (depth > 0).then(|| room(&base, depth - 1).1);
        let (mut stream, mut at) = (base.clone(), BigUint::ZERO);
        let mut all = List::new(runs.len());
        for i in 0..runs.len() {
            interrupt::check()?;
            let first = count::offset("runs", &runs.count_at("runs", i)?)? * streams;
            let mut seeds = List::new(streams as usize);
            for j in 0..streams {
                let wanted = &first + j;
                if wanted < at {
                    (stream, at) = (base.clone(), BigUint::ZERO);
                }
                match &share {
                    Some(share) => stream.set_substream(share * &wanted)?,
                    None => stream.jump_streams(&(&wanted - at))?,
                }
                at = wanted;
                let seed = session_seed(stream.source(), code, false)?;
                seeds.set_elt(j as usize, seed.value().keep()).ok();
            }
            all.set_elt(i, seeds.into()).ok();
        }
        Ok(Robj::from(all))
    })
}

/// For each of `runs`, the seeds of `streams` streams like `base`. `next` gives their starts in turn.
fn seeds_at(
    base: &Stream,
    runs: usize,
    streams: u64,
    code: Value,
    mut next: impl FnMut() -> Result<Box<dyn Generator>>,
) -> Result<Robj> {
    let code = code.bounded("code", 0, i32::MAX as u64)? as i32;
    if base.source().plain_mrg32k3a().is_none() {
        let mut seed = || {
            let made = session_seed(&base.source().moved_to(next()?), code, false)?;
            Ok(made.value().keep())
        };
        let mut of_run = |_| {
            interrupt::check()?;
            (0..streams)
                .map(|_| seed())
                .collect::<Result<Vec<_>>>()
                .map(List::from_values)
        };
        return Ok(
            List::from_values((0..runs).map(&mut of_run).collect::<Result<Vec<_>>>()?).into(),
        );
    }
    // The usual case, without an `Robj` for each seed.
    let (mut states, count) = (Vec::new(), runs.saturating_mul(streams as usize));
    states.try_reserve_exact(count).map_err(|_| {
        Error::Capacity("`streams` is too large: there is no memory for the runs' seeds.".into())
    })?;
    for i in 0..count {
        if i % 65_536 == 65_535 {
            interrupt::check()?;
        }
        states.extend(next()?.as_mrg32k3a());
    }
    let (states, mut taken): (&[Mrg32k3a], _) = (&states, 0);
    seed_list(runs as u64, Some(streams), move || {
        taken += 1;
        seeds::random_seed(code / 100 * 100 + 7, &states[taken - 1])
    })
}

// For each run, the seeds of `streams` streams that are children: stream j of run i has the keys i and j.
#[extendr]
fn rs_scattered_seeds(cell: Value, runs: Value, streams: Value, code: Value) -> Robj {
    guard(|| {
        let (base, runs) = (Cell(cell).stream()?, runs.numbers("runs")?);
        let streams = streams.bounded("streams", 1, 1 << 31)?;
        let study = Parent::new(base.stream_start());
        let (mut run, mut made) = (Parent::new(base.stream_start()), 0);
        seeds_at(&base, runs.len(), streams, code, || {
            if made % streams == 0 {
                run = Parent::new(&*study.child(Key::Number(runs[(made / streams) as usize]))?);
            }
            made += 1;
            run.child(Key::Number(((made - 1) % streams + 1) as f64))
        })
    })
}

// For each run, the seed of the child for its key and its replication.
#[extendr]
fn rs_keyed_seeds(cell: Value, keys: Value, replications: Value, code: Value) -> Robj {
    guard(|| {
        let (base, replications) = (Cell(cell).stream()?, replications.numbers("replications")?);
        let study = Parent::new(base.stream_start());
        let (mut scenario, mut last, mut made) = (Parent::new(base.stream_start()), None, 0);
        seeds_at(&base, replications.len(), 1, code, || {
            let key = keys
                .string(made)
                .ok_or_else(|| keys.refuse("keys", "valid text"))?;
            if last.replace(key) != Some(key) {
                scenario = Parent::new(&*study.child(Key::Text(key))?);
            }
            made += 1;
            scenario.child(Key::Number(replications[made - 1]))
        })
    })
}

extendr_module! {
    mod layout;
    fn rs_keyed_seeds;
    fn rs_nested_base;
    fn rs_run_seeds;
    fn rs_scattered_seeds;
    fn rs_study_base;
}
