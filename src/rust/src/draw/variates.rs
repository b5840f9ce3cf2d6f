//! Uniforms and variates.

use super::discrete::Family;
use super::input::Input;
use crate::r::{Owned, Result, Value, Vector};
use crate::stream::cell::Cell;
use rstreamrs_core::variates::Continuous;
use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// `rstream.sample(stream, ...)`, or `NULL` if the call must go through S4 dispatch.
pub fn sample(stream: Value, dots: Value) -> Result<Option<Owned>> {
    let plain = dots.len() <= 1 && matches!(dots.name(0), None | Some("n"));
    let Some((cell, source)) = Cell::ready(stream)?.filter(|_| plain) else {
        return Ok(None);
    };
    let n = dots.elements().next().map_or(Ok(1), |n| n.length("n"))?;
    let (mut result, mut input) = (Vector::<f64>::new(n, "n")?, Input::Stream(cell, source));
    input.draw(result.values(), true, |fill, _, block| fill(block))?;
    input.commit();
    Ok(Some(result.finish()))
}

/// The length of a result, as the `r*` functions of `stats` read it.
fn variate_count(n: Value) -> Result<usize> {
    if n.len() != 1 && n.is_vector() {
        Ok(n.len())
    } else {
        n.length("n")
    }
}

/// The parameter at `place` in a named list. An empty one gives NaN, as in `stats`.
fn parameter<'a>(list: Value, place: usize) -> Result<Cow<'a, [f64]>> {
    let Some(value) = list.elements().nth(place) else {
        return Ok(Cow::Borrowed(&[0.0]));
    };
    let numbers = value.numbers(list.name(place).unwrap_or("..."))?;
    Ok(if numbers.is_empty() {
        Cow::Borrowed(&[f64::NAN])
    } else {
        numbers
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

/// `n` variates of a family, from a stream or, if `uniforms` is not `NULL`, from those.
///
/// Gives `NULL` once the arguments are checked if the stream needs the help of R code. A result
/// with invalid values comes in a list, so that R can warn.
pub fn variates(
    stream: Value,
    uniforms: Value,
    family: Value,
    n: Value,
    parameters: Value,
) -> Result<Option<Owned>> {
    let n = variate_count(n)?;
    let (a, b) = (parameter(parameters, 0)?, parameter(parameters, 1)?);
    let mut input = match (uniforms.doubles(), Cell::ready(stream)?) {
        (Some(given), _) if given.len() == n => Input::Given(given),
        (_, Some((cell, source))) => Input::Stream(cell, source),
        _ => return Ok(None),
    };
    let mut invert = |distribution| continuous(distribution, &mut input, n, [&a, &b]);
    let (result, valid) = match family.text("family")? {
        "unif" => invert(Continuous::Uniform),
        "norm" => invert(Continuous::Normal),
        "lnorm" => invert(Continuous::LogNormal),
        "exp" => invert(Continuous::Exponential),
        "weibull" => invert(Continuous::Weibull),
        "logis" => invert(Continuous::Logistic),
        "pois" => Family::Poisson.draw(&mut input, n, &a, &b),
        "binom" => Family::Binomial.draw(&mut input, n, &a, &b),
        _ => Err(family.refuse("family", "a distribution")),
    }?;
    input.commit();
    Ok(Some(if valid {
        result
    } else {
        Owned::list(&[*result])
    }))
}
