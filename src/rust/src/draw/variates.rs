//! Uniforms and variates.

use super::discrete::Family;
use super::input::Input;
use crate::r::{Owned, Result, Value, Vector, call, symbol};
use crate::stream::drawing::Drawing;
use rstreamrs_core::variates::Continuous;
use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// `rstream.sample(stream, ...)`, or the stream in a list if the call must go through S4 dispatch.
pub fn sample(stream: Value, dots: Value) -> Result<Owned> {
    // R code turns a string into a number, and calls again with the cell.
    let n = dots.element(0);
    let is_loose = n.is_some_and(|n| n.number().is_none() && !stream.is_environment());
    if dots.len() > 1 || !matches!(dots.name(0), None | Some("n")) || is_loose {
        return Ok(Owned::list(&[stream]));
    }
    let Some(mut input) = Drawing::start(stream)?.map(Input::Stream) else {
        return Ok(Owned::list(&[stream]));
    };
    let n = n.map_or(Ok(1), |n| n.length("n"))?;
    let mut result = Vector::<f64>::new(n, "n")?;
    input.draw(result.values(), true, |fill, _, block| fill(block))?;
    input.commit(n)?;
    Ok(result.finish())
}

/// The length of a result, as the `r*` functions of `stats` read it.
fn variate_count(n: Value) -> Result<usize> {
    if n.len() != 1 && n.is_vector() {
        Ok(n.len())
    } else {
        n.length("n")
    }
}

/// An empty parameter gives NaN, as in `stats`.
fn parameter<'a>(value: Value, name: &str) -> Result<Cow<'a, [f64]>> {
    let numbers = value.numbers(name)?;
    Ok(if numbers.is_empty() {
        Cow::Borrowed(&[f64::NAN])
    } else {
        numbers
    })
}

enum Distribution {
    Continuous(Continuous),
    Discrete(Family),
}

/// A distribution by R's short name, and the names of its parameters.
fn distribution(family: Value) -> Result<(Distribution, [&'static str; 2])> {
    use Distribution::{Continuous as C, Discrete as D};
    Ok(match family.text("family")? {
        "unif" => (C(Continuous::Uniform), ["min", "max"]),
        "norm" => (C(Continuous::Normal), ["mean", "sd"]),
        "lnorm" => (C(Continuous::LogNormal), ["meanlog", "sdlog"]),
        "exp" => (C(Continuous::Exponential), ["rate", ""]),
        "weibull" => (C(Continuous::Weibull), ["shape", "scale"]),
        "logis" => (C(Continuous::Logistic), ["location", "scale"]),
        "pois" => (D(Family::Poisson), ["lambda", ""]),
        "binom" => (D(Family::Binomial), ["size", "prob"]),
        _ => return Err(family.refuse("family", "a distribution")),
    })
}

fn continuous(
    distribution: Continuous,
    input: &mut Input,
    n: usize,
    [a, b]: [&[f64]; 2],
) -> Result<(Owned, bool)> {
    let (mut result, valid) = (Vector::<f64>::new(n, "n")?, AtomicBool::new(true));
    input.draw(result.values(), true, |fill, offset, block| {
        fill(block)?;
        if !distribution.invert(block, a, b, offset) {
            valid.store(false, Relaxed);
        }
        Ok(())
    })?;
    Ok((result.finish(), valid.into_inner()))
}

/// `n` variates of a family with parameters `a` and `b`. Invalid ones give a warning.
pub fn variates(stream: Value, family: Value, n: Value, a: Value, b: Value) -> Result<Owned> {
    let (n, (distribution, names)) = (variate_count(n)?, distribution(family)?);
    let (a, b) = (parameter(a, names[0])?, parameter(b, names[1])?);
    let uniforms;
    let mut input = match Drawing::start(stream)? {
        Some(drawing) => Input::Stream(drawing),
        None => {
            uniforms = call(symbol!(c"uniforms"), &[stream, *Owned::number(n as f64)])?;
            Input::Given(uniforms.doubles().unwrap_or_default())
        }
    };
    let (result, valid) = match distribution {
        Distribution::Continuous(family) => continuous(family, &mut input, n, [&a, &b]),
        Distribution::Discrete(family) => family.draw(&mut input, n, &a, &b),
    }?;
    input.commit(n)?;
    if !valid {
        call(symbol!(c"warn"), &[*Owned::text(c"NAs produced")])?;
    }
    Ok(result)
}
