//! The work of the accelerated functions.
//!
//! An entry declines whatever it is not sure to do exactly as R does. It then leaves R's generator
//! untouched, and gives back `n` in a list. R's own code runs instead, with its own errors and
//! warnings.

use super::{hook, live};
use crate::r::{LARGE, Local, Number, Owned, Result, Value, Vector, guard, stats, symbol};
use extendr_api::prelude::*;
use rstreamrs_core::base_r::{self, Draws, Family, Twister, Uniforms};
use rstreamrs_core::{Error, Source};
use std::borrow::Cow;

/// R code names a function by its place here, counted from 1.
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
const FAMILIES: [Family; 6] = [
    Family::Uniform,
    Family::Normal,
    Family::LogNormal,
    Family::Exponential,
    Family::Weibull,
    Family::Logistic,
];
const BINOMIAL: usize = 6;
const SAMPLE: usize = 7;

/// For each function, the seed codes under which it was found to equal R's, without the generator:
/// 104 stands for the normal kind "Inversion" and the sample kind "Rejection".
static TRUSTED: Local<[Vec<i32>; 8]> = Local::new([const { Vec::new() }; 8]);

/// Values of L'Ecuyer-CMRG or of the hook, as R would get them.
struct Counted {
    source: Source,
    hooked: bool,
    drawn: u64,
}

impl Uniforms for Counted {
    fn fill(&mut self, out: &mut [f64]) -> Result<()> {
        self.source.fill(out)?;
        self.drawn += out.len() as u64;
        if self.hooked {
            out.iter_mut().for_each(|u| *u = hook::inside(*u));
        }
        Ok(())
    }

    #[inline]
    fn next(&mut self) -> Result<f64> {
        self.drawn += 1;
        // This changes no value of L'Ecuyer-CMRG.
        self.source.next_uniform().map(hook::inside)
    }
}

impl Uniforms for stats::Generator {
    fn fill(&mut self, out: &mut [f64]) -> Result<()> {
        out.fill_with(|| self.uniform());
        Ok(())
    }

    #[inline]
    fn next(&mut self) -> Result<f64> {
        Ok(self.uniform())
    }
}

/// What to draw, from either kind of generator.
trait Work<T> {
    fn run(&self, from: &mut impl Uniforms, out: &mut [T]) -> Result<()>;
}

struct Variates<'a>(Family, &'a [f64], &'a [f64]);
struct Trials<'a>(&'a [f64]);
struct Sample(u32, Draws);

impl Work<f64> for Variates<'_> {
    fn run(&self, from: &mut impl Uniforms, out: &mut [f64]) -> Result<()> {
        self.0.fill(from, out, self.1, self.2)
    }
}

impl Work<i32> for Trials<'_> {
    fn run(&self, from: &mut impl Uniforms, out: &mut [i32]) -> Result<()> {
        base_r::bernoulli(from, out, self.0)
    }
}

impl Work<i32> for Sample {
    fn run(&self, from: &mut impl Uniforms, out: &mut [i32]) -> Result<()> {
        base_r::sample(from, out, self.0, self.1)
    }
}

/// The session's seed, if `function` can be trusted with it.
fn trusted_seed(function: usize) -> Option<Value> {
    let seed = live::seed();
    let code = *seed.integers()?.first()?;
    let known = matches!(code % 100, 3 | 7) || (hook::is_ours(seed) && hook::is_in_force());
    (known && TRUSTED.with(|trusted| trusted[function].contains(&(code / 100)))).then_some(seed)
}

/// Runs `work` on a copy of the session's generator, and returns the seed that it leaves.
fn advance<T>(seed: Value, out: &mut [T], work: &impl Work<T>) -> Option<Owned> {
    let words = seed.integers()?;
    if words[0] % 100 == 3 {
        let mut copy = Vector::<i32>::new(words.len(), "").ok()?;
        copy.values().copy_from_slice(words);
        work.run(&mut Twister::new(&mut copy.values()[1..])?, out)
            .ok()?;
        return Some(copy.finish());
    }
    let (source, form) = live::open(seed)?;
    let mut from = Counted {
        source,
        hooked: matches!(form, live::Form::Hook(_)),
        drawn: 0,
    };
    work.run(&mut from, out).ok()?;
    Some(form.close(from.source, from.drawn))
}

fn draw<T: Number>(function: usize, n: usize, work: impl Work<T>) -> Result<Option<Owned>> {
    let Some(seed) = trusted_seed(function).map(Owned::from) else {
        return Ok(None);
    };
    let mut result = match Vector::<T>::new(n, "n") {
        Err(Error::Capacity(_)) => return Ok(None),
        result => result?,
    };
    // A large allocation runs R code, and with it finalisers, which may draw.
    if n >= LARGE && live::seed().address() != seed.address() {
        return Ok(None);
    }
    // For a few values it is quicker to let R move its seed than to do so and have R read it.
    if n <= 3
        && stats::Generator::with(*seed, |from| work.run(from, result.values()).ok()).is_some()
    {
        return Ok(Some(result.finish()));
    }
    let Some(after) = advance(*seed, result.values(), &work) else {
        return Ok(None);
    };
    live::install(*after)?;
    Ok(Some(result.finish()))
}

/// One whole number from 1 to `max`, with no class.
fn whole(x: Value, max: f64) -> Option<usize> {
    let number = x.number().filter(|_| !x.is_object())?;
    ((1.0..=max).contains(&number) && number as usize as f64 == number).then_some(number as usize)
}

/// The numbers in a parameter that has no class.
fn numbers<'a>(x: Value) -> Option<Cow<'a, [f64]>> {
    (!x.is_object()).then(|| x.numbers("").ok())?
}

/// One of the functions of `stats`, whose parameters are `a` and `b`.
pub fn variates(function: Value, n: Value, a: Value, b: Value) -> Result<Owned> {
    Ok(try_variates(function, n, a, b)?.unwrap_or_else(|| Owned::list(&[n])))
}

fn try_variates(function: Value, n: Value, a: Value, b: Value) -> Result<Option<Owned>> {
    let function = whole(function, NAMES.len() as f64).map(|number| number - 1);
    let n = if n.len() > 1 && n.is_vector() {
        Some(n.len())
    } else {
        whole(n, 4e15)
    };
    let (Some(function), Some(n), Some(a), Some(b)) = (function, n, numbers(a), numbers(b)) else {
        return Ok(None);
    };
    match FAMILIES.get(function) {
        Some(&family) if family.is_regular(&a, &b) => draw(function, n, Variates(family, &a, &b)),
        None if function == BINOMIAL && *a == [1.0] && base_r::is_chance(&b) => {
            draw(function, n, Trials(&b))
        }
        _ => Ok(None),
    }
}

/// `sample.int`, with its arguments in the order in which R evaluates them.
pub fn sample(n: Value, hash: Value, size: Value, replace: Value, prob: Value) -> Result<Owned> {
    let draws = match (hash.logicals(), replace.logicals()) {
        _ if !prob.is_null() || hash.is_object() || replace.is_object() => None,
        (Some([0]), Some([1])) => Some(Draws::Independent),
        (Some([0]), Some([0])) => Some(Draws::Shuffled),
        (Some([1]), Some([0])) => Some(Draws::Distinct),
        _ => None,
    };
    let most = f64::from(i32::MAX);
    let drawn = match (draws, whole(n, most), whole(size, most)) {
        (Some(draws), Some(n), Some(size)) if size <= draws.largest(n as u32) => {
            draw(SAMPLE, size, Sample(n as u32, draws))?
        }
        _ => None,
    };
    Ok(drawn.unwrap_or_else(|| Owned::list(&[n])))
}

/// `sample` for a plain vector of at most 10^7 numbers, which R would index by `sample.int`. Gives
/// `x` back in a list if it declines.
pub fn elements(x: Value, size: Value, replace: Value, prob: Value) -> Result<Owned> {
    fn pick<T: Number>(from: &[T], places: &[i32]) -> Result<Owned> {
        let mut result = Vector::<T>::new(places.len(), "size")?;
        for (slot, &place) in result.values().iter_mut().zip(places) {
            *slot = from[place as usize - 1];
        }
        Ok(result.finish())
    }

    let named = [symbol!(c"names"), symbol!(c"dim")]
        .iter()
        .any(|&name| !x.attribute(name).is_null());
    // Reading a sequence such as `1:1e7` expands it, which only a sample as long is worth.
    let worthwhile = whole(size, (LARGE - 1) as f64).is_some_and(|size| x.len() <= 4 * size);
    if named || !worthwhile || (x.doubles().is_none() && x.integers().is_none()) {
        return Ok(Owned::list(&[x]));
    }
    let places = sample(
        *Owned::number(x.len() as f64),
        *Owned::flag(false),
        size,
        replace,
        prob,
    )?;
    match (places.integers(), x.doubles(), x.integers()) {
        (Some(places), Some(from), _) => pick(from, places),
        (Some(places), _, Some(from)) => pick(from, places),
        _ => Ok(Owned::list(&[x])),
    }
}

#[extendr]
fn rs_accelerated_names() -> Robj {
    NAMES.into()
}

// Sets the `codes` under which the function `name` may do R's work.
#[extendr]
fn rs_trust(name: Value, codes: Value) -> Robj {
    guard(|| {
        let function = NAMES
            .iter()
            .position(|&known| name.string(0) == Some(known));
        let function = function.ok_or_else(|| name.refuse("name", "an accelerated function"))?;
        let codes = codes.integers().unwrap_or_default().into();
        TRUSTED.with(|trusted| trusted[function] = codes);
        Ok(())
    })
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
    fn rs_rigged_twister;
    fn rs_trust;
}
