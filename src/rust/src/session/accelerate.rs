//! What the accelerated functions share: they draw from the session's generator, and leave it as R would.
//!
//! A function declines whatever it is not sure to do exactly as R does, and leaves the generator untouched. R's own code
//! then runs, with its own errors and warnings.

use super::{generator, hook, live};
use crate::r::random::PASSED_ON;
use crate::r::{LARGE, Local, Number, Owned, Result, Value, Vector, guard, stats};
use extendr_api::prelude::*;
use rstreamrs_core::base_r::{Arithmetic, Twister, Uniforms};
use rstreamrs_core::generators::mrg32k3a::Mrg32k3a;
use rstreamrs_core::{Error, Source};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The accelerated functions, in the order of [`NAMES`].
#[derive(Clone, Copy)]
pub enum Function {
    Runif,
    Rnorm,
    Rlnorm,
    Rexp,
    Rweibull,
    Rlogis,
    Rbinom,
    SampleInt,
}

const NAMES: [&str; 8] = [
    "runif",
    "rnorm",
    "rlnorm",
    "rexp",
    "rweibull",
    "rlogis",
    "rbinom",
    "sample.int",
];

/// For each function, the seed codes under which it was found to equal R's, without the generator:
/// 104 stands for the normal kind "Inversion" and the sample kind "Rejection".
static TRUSTED: Local<[Vec<i32>; 8]> = Local::new([const { Vec::new() }; 8]);

/// Whether the running R writes a new seed over the old one, as later versions do. We must do the same, since byte code
/// such as `.Random.seed[sample(9, 1)]` holds the old one without counting a reference, and so sees the difference.
static REUSES_SEED: AtomicBool = AtomicBool::new(false);

/// For each function, the arithmetic with which it was found to equal R's.
static ARITHMETIC: Local<[Arithmetic; 8]> = Local::new([Arithmetic::Plain; 8]);

impl Function {
    pub fn arithmetic(self) -> Arithmetic {
        ARITHMETIC.with(|arithmetic| arithmetic[self as usize])
    }
}

/// Values of the hook, as R would get them.
struct Counted {
    source: Source,
    drawn: u64,
}

impl Uniforms for Counted {
    fn fill(&mut self, out: &mut [f64]) -> Result<()> {
        self.source.fill(out)?;
        self.drawn += out.len() as u64;
        out.iter_mut().for_each(|u| *u = hook::inside(*u));
        Ok(())
    }

    #[inline]
    fn next(&mut self) -> Result<f64> {
        self.drawn += 1;
        self.source.next_uniform().map(hook::inside)
    }
}

/// What to draw, from any generator.
pub trait Work<T> {
    fn run(&self, from: &mut impl Uniforms, out: &mut [T]) -> Result<()>;
}

/// The words of the session's `seed`, if `function` can be trusted with it.
#[inline(always)]
fn trusted_words(function: Function, seed: Value<'_>) -> Option<&[i32]> {
    let words = seed.integers()?;
    let code = *words.first()?;
    let known = matches!(code % 100, 3 | 7) || (hook::is_ours(seed) && hook::is_in_force());
    let is_trusted = || TRUSTED.with(|trusted| trusted[function as usize].contains(&(code / 100)));
    (known && is_trusted()).then_some(words)
}

/// Runs `work` on a copy of the session's generator, and returns the seed that it leaves.
#[inline(always)]
fn advance<T>(seed: Value, words: &[i32], out: &mut [T], work: &impl Work<T>) -> Option<Owned> {
    match words[0] % 100 {
        3 => {
            let mut copy = Vector::<i32>::new(words.len(), "").ok()?;
            copy.values().copy_from_slice(words);
            work.run(&mut Twister::new(&mut copy.values()[1..])?, out)
                .ok()?;
            Some(copy.finish())
        }
        7 => {
            let mut words = <[i32; 7]>::try_from(words).ok()?;
            let mut state = Mrg32k3a::new(std::array::from_fn(|i| words[i + 1] as u32))?;
            work.run(&mut state, out).ok()?;
            words[1..].copy_from_slice(&state.words().map(|word| word as i32));
            Some(Owned::integers(&words))
        }
        _ => {
            let (source, form) = live::open(seed)?;
            let mut from = Counted { source, drawn: 0 };
            work.run(&mut from, out).ok()?;
            Some(form.close(from.source, from.drawn))
        }
    }
}

/// Fills `out` from the session's generator. Returns false if R must do it.
#[inline(always)]
pub fn fill<T>(function: Function, out: &mut [T], work: &impl Work<T>) -> Result<bool> {
    let mut seed = generator::seed();
    let Some(words) = trusted_words(function, seed.value()) else {
        return Ok(false);
    };
    let Some(after) = advance(seed.value(), words, out, work) else {
        return Ok(false);
    };
    let in_place = REUSES_SEED.load(Relaxed)
        && seed.value().attributes().is_empty()
        && seed.overwrite(after.value().integers().unwrap_or_default());
    match in_place {
        true => stats::reload_generator(seed.value())?,
        false => generator::install(after.value())?,
    }
    Ok(true)
}

/// Room for `n` results, or `None` if R must say that there is none.
#[inline]
fn room<T: Number>(n: usize) -> Result<Option<Vector<T>>> {
    match Vector::new(n, "n") {
        Err(Error::Capacity(_)) => Ok(None),
        result => result.map(Some),
    }
}

/// `n` values from the session's generator, or `None` if R must draw them.
#[inline]
pub fn draw<T: Number>(function: Function, n: usize, work: &impl Work<T>) -> Result<Option<Owned>> {
    if n >= LARGE && trusted_words(function, generator::seed().value()).is_none() {
        return Ok(None);
    }
    // The seed is read after this, since a large allocation runs R code, and with it finalisers, which may draw.
    let Some(mut result) = room(n)? else {
        return Ok(None);
    };
    Ok(fill(function, result.values(), work)?.then(|| result.finish()))
}

#[extendr]
fn rs_accelerated_names() -> Robj {
    NAMES.into()
}

// Sets the `codes` under which the function `name` may do R's work, and whether its arithmetic is `fused`.
#[extendr]
fn rs_trust(name: Value, codes: Value, fused: Value) -> Robj {
    guard(|| {
        let function = NAMES
            .iter()
            .position(|&known| name.string(0) == Some(known));
        let function = function.ok_or_else(|| name.refuse("name", "an accelerated function"))?;
        let codes = codes.integers().unwrap_or_default().into();
        let arithmetic = match fused.flag("fused")? {
            true => Arithmetic::Fused,
            false => Arithmetic::Plain,
        };
        TRUSTED.with(|trusted| trusted[function] = codes);
        ARITHMETIC.with(|all| all[function] = arithmetic);
        Ok(())
    })
}

#[extendr]
fn rs_set_reuses_seed(reuses: Value) -> Robj {
    guard(|| {
        reuses
            .flag("reuses")
            .map(|reuses| REUSES_SEED.store(reuses, Relaxed))
    })
}

#[extendr]
fn rs_passed_on() -> Robj {
    (PASSED_ON.load(Relaxed) as f64).into()
}

// The words of a Mersenne-Twister `.Random.seed` whose next `outputs` are given.
#[extendr]
fn rs_rigged_twister(outputs: Value) -> Robj {
    guard(|| {
        let outputs: Vec<_> = outputs
            .numbers("outputs")?
            .iter()
            .map(|&x| x as u32)
            .collect();
        Ok(Twister::rigged(&outputs))
    })
}

extendr_module! {
    mod accelerate;
    fn rs_accelerated_names;
    fn rs_passed_on;
    fn rs_rigged_twister;
    fn rs_set_reuses_seed;
    fn rs_trust;
}
