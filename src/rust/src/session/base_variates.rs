//! The accelerated functions of the package stats.

use super::accelerate::{Function, Work, draw};
use crate::r::random::{Answer, Numbers};
use crate::r::{Owned, Result, Value};
use rstreamrs_core::base_r::{self, Arithmetic, Family, Uniforms};

/// So many values are as quick by R's scalar functions.
const FEW: usize = 6;

struct Variates<'a>(Family, Arithmetic, &'a [f64], &'a [f64]);
struct Trials<'a>(&'a [f64]);

impl Work<f64> for Variates<'_> {
    fn run(&self, from: &mut impl Uniforms, out: &mut [f64]) -> Result<()> {
        self.0.fill_with(self.1, from, out, self.2, self.3)
    }
}

impl Work<i32> for Trials<'_> {
    fn run(&self, from: &mut impl Uniforms, out: &mut [i32]) -> Result<()> {
        base_r::bernoulli(from, out, self.0)
    }
}

/// The length of the result, as R reads it from `n`.
#[inline(always)]
fn count(n: Value) -> Option<usize> {
    match n.number() {
        Some(number) => (0.0..4e15).contains(&number).then_some(number as usize),
        None => (n.len() != 1 && n.is_vector()).then(|| n.len()),
    }
}

/// Calls `work` with both parameters as doubles. `values` are the R objects that hold them.
#[inline(always)]
fn with_doubles(
    [a, b]: [Numbers; 2],
    values: [Value; 2],
    work: impl FnOnce(&[f64], &[f64]) -> Result<Option<Owned>>,
) -> Result<Option<Owned>> {
    match (a, b) {
        (Numbers::One(a), Numbers::One(b)) => work(&[a], &[b]),
        _ => match values.map(|x| x.numbers("")) {
            [Ok(a), Ok(b)] => work(&a, &b),
            _ => Ok(None),
        },
    }
}

/// Whether R takes these parameters without a warning. It may say no to some that R takes.
#[inline(always)]
fn is_valid(family: Family, [a, b]: [Numbers; 2]) -> bool {
    let is_size = |x| (0.0..f64::INFINITY).contains(&x);
    match (family, a) {
        (Family::Uniform, Numbers::One(min)) => min.is_finite() && b.all(|max| is_size(max - min)),
        (Family::Uniform, _) => false,
        (Family::Exponential, _) => a.all(|rate| rate > 0.0 && is_size(1.0 / rate)),
        (Family::Weibull, _) => a.all(|shape| shape > 0.0 && is_size(shape)) && b.all(is_size),
        _ => a.all(f64::is_finite) && b.all(is_size),
    }
}

/// `n` variates, or `None` if R must draw them. `values` are the R objects that hold the `parameters`.
///
/// It stands apart so that its code, which is large, is not compiled again for each family.
#[inline(never)]
fn draw_many(
    function: Function,
    family: Family,
    n: usize,
    parameters: [Numbers; 2],
    values: [Value; 2],
) -> Result<Option<Owned>> {
    with_doubles(parameters, values, |a, b| {
        let draw_with =
            |a: &[f64]| draw(function, n, &Variates(family, function.arithmetic(), a, b));
        match family {
            _ if !family.is_regular(a, b) => Ok(None),
            Family::Exponential => scales(a).as_deref().map_or(Ok(None), draw_with),
            _ => draw_with(a),
        }
    })
}

/// The inverses of `rates`, or `None` if there is no memory for them.
fn scales(rates: &[f64]) -> Option<Vec<f64>> {
    let mut scales = Vec::new();
    scales.try_reserve_exact(rates.len()).ok()?;
    scales.extend(rates.iter().map(|rate| 1.0 / rate));
    Some(scales)
}

#[inline(always)]
fn variates<'a>(
    function: Function,
    family: Family,
    n: Value,
    a: Value<'a>,
    b: Value<'a>,
) -> Result<Answer<'a, Owned>> {
    let first = Numbers::of(a);
    let second = if family == Family::Exponential {
        first
    } else {
        Numbers::of(b)
    };
    let (Some(n), Some(first), Some(second)) = (count(n), first, second) else {
        return Ok(Answer::Declined);
    };
    let drawn = match n {
        ..=FEW => None,
        _ => draw_many(function, family, n, [first, second], [a, b])?,
    };
    Ok(match drawn {
        Some(result) => Answer::Drawn(result),
        None if is_valid(family, [first, second]) => {
            Answer::OneByOne(Some(family), n, [first, second])
        }
        None => Answer::Declined,
    })
}

pub fn runif<'a>(n: Value, min: Value<'a>, max: Value<'a>) -> Result<Answer<'a, Owned>> {
    variates(Function::Runif, Family::Uniform, n, min, max)
}

pub fn rnorm<'a>(n: Value, mean: Value<'a>, sd: Value<'a>) -> Result<Answer<'a, Owned>> {
    variates(Function::Rnorm, Family::Normal, n, mean, sd)
}

pub fn rlnorm<'a>(n: Value, meanlog: Value<'a>, sdlog: Value<'a>) -> Result<Answer<'a, Owned>> {
    variates(Function::Rlnorm, Family::LogNormal, n, meanlog, sdlog)
}

pub fn rexp<'a>(n: Value, rate: Value<'a>) -> Result<Answer<'a, Owned>> {
    // R divides by the rate, for which a class may have a method.
    if rate.is_object() {
        return Ok(Answer::Declined);
    }
    variates(Function::Rexp, Family::Exponential, n, rate, rate)
}

pub fn rweibull<'a>(n: Value, shape: Value<'a>, scale: Value<'a>) -> Result<Answer<'a, Owned>> {
    variates(Function::Rweibull, Family::Weibull, n, shape, scale)
}

pub fn rlogis<'a>(n: Value, location: Value<'a>, scale: Value<'a>) -> Result<Answer<'a, Owned>> {
    variates(Function::Rlogis, Family::Logistic, n, location, scale)
}

pub fn rbinom<'a>(n: Value, size: Value<'a>, prob: Value<'a>) -> Result<Answer<'a, Owned>> {
    let (Some(n), Some(sizes), Some(probs)) = (count(n), Numbers::of(size), Numbers::of(prob))
    else {
        return Ok(Answer::Declined);
    };
    if n > FEW && matches!(sizes, Numbers::One(1.0)) {
        let trials = |_: &[f64], prob: &[f64]| match base_r::is_chance(prob) {
            true => draw(Function::Rbinom, n, &Trials(prob)),
            false => Ok(None),
        };
        if let Some(result) = with_doubles([sizes, probs], [size, prob], trials)? {
            return Ok(Answer::Drawn(result));
        }
    }
    // For a larger size, R's result may be no integer.
    let is_size = |x: f64| (x < f64::from(i32::MAX)) & (f64::from(x as u32) == x);
    Ok(
        match sizes.all(is_size) && probs.all(|p| (0.0..=1.0).contains(&p)) {
            true => Answer::OneByOne(None, n, [sizes, probs]),
            false => Answer::Declined,
        },
    )
}
