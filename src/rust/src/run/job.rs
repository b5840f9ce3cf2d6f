//! The loop over the runs of a job. Written in R, it would double the time that short runs take.

use super::sampling::Sampling;
use super::snapshot::snapshot;
use super::strays::Watch;
use crate::base::machine::seconds;
use crate::r::{Mapping, Owned, Result, Value, Vector, symbol};
use crate::session::run::Loader;
use crate::session::{generator, live, seeds};
use crate::stream::ledger;
use rstreamrs_core::Generator;
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, STREAM_BITS};

/// The seeds of a job's runs.
enum Seeds<'a> {
    /// A list for each run.
    Listed(Value<'a>),
    /// For each run, the list of its unit and its rank there.
    Sampled {
        sampling: Sampling,
        units: Value<'a>,
        ranks: Value<'a>,
    },
    /// Consecutive streams, made as they are needed.
    Following {
        next: Mrg32k3a,
        code: i32,
        streams: usize,
    },
}

impl<'a> Seeds<'a> {
    /// `seeds` are as from `part_seeds()` in R, for a job of which `done` runs are behind.
    fn new(seeds: Value<'a>, streams: usize, done: usize) -> Result<Self> {
        if let Some(sampling) = Sampling::named(seeds.attribute(symbol!(c"sampling"))) {
            return Ok(Self::Sampled {
                sampling,
                units: seeds,
                ranks: seeds.attribute(symbol!(c"ranks")),
            });
        }
        let Some(mut next) = seeds.integers().and_then(live::lecuyer) else {
            return Ok(Self::Listed(seeds));
        };
        next.jump_streams(&(done * streams).into())?;
        let code = seeds::code_of(seeds);
        Ok(Self::Following {
            next,
            code,
            streams,
        })
    }

    /// Loads the next run, which is at `index`, and gives its seeds.
    fn load(&mut self, index: usize, loader: &mut Loader) -> Result<Owned> {
        let seeds = match self {
            Self::Listed(all) => all.element(index).unwrap_or_else(Value::null).into(),
            Self::Sampled {
                sampling,
                units,
                ranks,
            } => {
                let unit_seeds = units.element(index).unwrap_or_else(Value::null);
                let rank = ranks.number_at(index).unwrap_or_default();
                sampling.seeds(unit_seeds, rank as u32)?
            }
            Self::Following {
                next,
                code,
                streams,
            } => {
                return Ok(loader.load_each(*streams, || {
                    let seed = seeds::random_seed(*code, next);
                    next.jump(STREAM_BITS);
                    seed
                }));
            }
        };
        loader.load(seeds.value());
        Ok(seeds)
    }
}

/// Computes the runs of a job that are not yet done, until its deadline. `frame` has `FUN`, `X` and
/// the dots. `loop_state` also takes the results. `new_loop()` in `R/run-job.R` describes its fields.
pub fn compute(loop_state: Value, frame: Value) -> Result<()> {
    let mut done = loop_state.field(symbol!(c"done")).value().length("done")?;
    let mut watch = Watch::new();
    let mut times = Vec::new();
    let outcome = carry_on(loop_state, frame, &mut done, &mut watch, &mut times);
    let mut latest = Vector::new(times.len(), "runs")?;
    latest.values().copy_from_slice(&times);
    loop_state.assign(symbol!(c"latest_seconds"), latest.finish().value());
    if let Some(place) = watch
        .stray
        .filter(|_| loop_state.field(symbol!(c"stray")).value().is_null())
    {
        loop_state.assign(symbol!(c"stray"), Owned::number(place as f64).value());
    }
    if watch.has_drawn {
        loop_state.assign(symbol!(c"has_drawn"), Owned::flag(true).value());
    }
    loop_state.assign(symbol!(c"done"), Owned::number(done as f64).value());
    outcome
}

/// Adds to `times` the seconds of each run, also of one that fails.
fn carry_on(
    loop_state: Value,
    frame: Value,
    done: &mut usize,
    watch: &mut Watch,
    times: &mut Vec<f64>,
) -> Result<()> {
    let mut values = Owned::unshared(loop_state.field(symbol!(c"values")).value());
    loop_state.assign(symbol!(c"values"), values.value());
    let number = |name| loop_state.field(name).value().number();
    let deadline = number(symbol!(c"deadline")).unwrap_or(f64::INFINITY);
    let streams = number(symbol!(c"streams")).unwrap_or(1.0) as usize;
    let own = loop_state.field(symbol!(c"own"));
    let given_seeds = loop_state.field(symbol!(c"seeds"));
    let calls = loop_state.field(symbol!(c"calls"));
    let copies = loop_state.field(symbol!(c"copies"));
    let mut all_seeds = Seeds::new(given_seeds.value(), streams, *done)?;
    let mut loader = Loader::new(loop_state.field(symbol!(c"blank_run")).value());
    let mapping = Mapping::new(frame, calls.value());
    let mut now = seconds();
    while *done < values.value().len() && (*done == 0 || now <= deadline) {
        let seeds = all_seeds.load(*done, &mut loader)?;
        let own_cells = own.value().element(*done);
        ledger::start_run(*done + 1, own_cells.into_iter().flat_map(Value::elements));
        let first = seeds.value().element(0).unwrap_or_else(Value::null);
        generator::put(first, true)?;
        let (started, value) = (now, mapping.apply(*done));
        now = seconds();
        times.push(now - started);
        let result = snapshot(value?, copies.value())?;
        values.set_element(*done, result.value());
        *done += 1;
        watch.check(*done, now);
    }
    Ok(())
}
