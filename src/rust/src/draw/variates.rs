//! Uniforms and variates.

use super::counts::Counts;
use super::input::Input;
use crate::r::{Owned, Result, Value, Vector, call, symbol};
use crate::stream::drawing::{Drawing, draw_plainly};
use rstreamrs_core::Generator;
use rstreamrs_core::bulk::BLOCK;
use rstreamrs_core::variates::counts::Family;
use rstreamrs_core::variates::{Continuous, Distribution, Shaped};
use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Up to a block of values by the shortest way, as most calls ask for no more. `None` if the general way must be taken.
///
/// `invert_one` turns one uniform into a valid value. `invert` does so for a block, and tells whether all were valid.
#[inline(always)]
fn few(
    stream: Value,
    n: f64,
    invert_one: impl FnOnce(f64) -> Option<f64>,
    invert: impl FnOnce(&mut [f64]) -> bool,
) -> Option<Owned> {
    if n == 1.0 {
        return draw_plainly(stream, |state| invert_one(state.next_uniform())).map(Owned::number);
    }
    if !(2.0..=BLOCK as f64).contains(&n) {
        return None;
    }
    draw_plainly(stream, |state| {
        let mut result = Vector::<f64>::new(n as usize, "n").ok()?;
        state.fill(result.values());
        invert(result.values()).then(|| result.finish())
    })
}

/// `rstream.sample(stream, ...)`, or the stream in a list if the call must go through S4 dispatch.
pub fn sample(stream: Value, dots: Value) -> Result<Owned> {
    // R code turns a string into a number, and calls again with the cell.
    let n = dots.element(0);
    let is_loose = n.is_some_and(|n| n.number().is_none() && !stream.is_environment());
    if dots.len() > 1 || !matches!(dots.name(0), None | Some("n")) || is_loose {
        return Ok(Owned::list(&[stream]));
    }
    let count = n.map_or(Some(1.0), Value::number);
    if let Some(uniforms) = count.and_then(|count| few(stream, count, Some, |_| true)) {
        return Ok(uniforms);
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
pub fn variate_count(n: Value) -> Result<usize> {
    if n.len() != 1 && n.is_vector() {
        Ok(n.len())
    } else {
        n.length("n")
    }
}

/// An empty parameter gives NaN, as in `stats`.
fn parameter<'a>(value: Value<'a>, name: &str) -> Result<Cow<'a, [f64]>> {
    let numbers = value.numbers(name)?;
    Ok(if numbers.is_empty() {
        Cow::Borrowed(&[f64::NAN])
    } else {
        numbers
    })
}

/// A distribution by R's short name, and the names of its parameters.
#[inline]
fn distribution(family: Value) -> Result<(Distribution, &'static [&'static str])> {
    use Distribution::{Continuous as C, Count as K, Shaped as S};
    Ok(match family.text("family")? {
        "unif" => (C(Continuous::Uniform), &["min", "max"]),
        "norm" => (C(Continuous::Normal), &["mean", "sd"]),
        "lnorm" => (C(Continuous::LogNormal), &["meanlog", "sdlog"]),
        "exp" => (C(Continuous::Exponential), &["rate"]),
        "weibull" => (C(Continuous::Weibull), &["shape", "scale"]),
        "logis" => (C(Continuous::Logistic), &["location", "scale"]),
        "cauchy" => (S(Shaped::Cauchy), &["location", "scale"]),
        "gamma" => (S(Shaped::Gamma), &["shape", "scale"]),
        "chisq" => (S(Shaped::ChiSquared), &["df", "", "ncp"]),
        "beta" => (S(Shaped::Beta), &["shape1", "shape2", "ncp"]),
        "t" => (S(Shaped::Student), &["df", "", "ncp"]),
        "f" => (S(Shaped::Fisher), &["df1", "df2", "ncp"]),
        "pois" => (K(Family::Poisson), &["lambda"]),
        "binom" => (K(Family::Binomial), &["size", "prob"]),
        "geom" => (K(Family::Geometric), &["prob"]),
        "nbinom" => (K(Family::NegativeBinomial), &["size", "prob"]),
        "nbinom_mu" => (K(Family::NegativeBinomialByMean), &["size", "mu"]),
        _ => return Err(family.refuse("family", "a distribution")),
    })
}

/// A distribution with its parameters.
pub struct Request<'a> {
    pub distribution: Distribution,
    parameters: [Cow<'a, [f64]>; 3],
}

impl<'a> Request<'a> {
    /// Those of `values` that the family has no use for are not read.
    #[inline]
    pub fn new(family: Value, values: [Value<'a>; 3]) -> Result<Self> {
        let (distribution, names) = distribution(family)?;
        let read = |i: usize| match names.get(i) {
            Some(name) => parameter(values[i], name),
            None => Ok(Cow::Borrowed(&[0.0][..])),
        };
        Ok(Self {
            distribution,
            parameters: [read(0)?, read(1)?, read(2)?],
        })
    }

    pub fn parameters(&self) -> [&[f64]; 3] {
        self.parameters.each_ref().map(|x| &**x)
    }

    /// `n` variates. Invalid parameters give a warning.
    #[inline]
    pub fn draw(&self, stream: Value, n: usize) -> Result<Owned> {
        let [a, b, ncp] = self.parameters();
        let (result, valid) = Input::with(stream, n, |input| match self.distribution {
            Distribution::Continuous(family) => in_place(input, n, |block, offset| {
                Ok(family.invert(block, a, b, offset))
            }),
            Distribution::Shaped(family) => {
                let inverter = family.with([a, b, ncp]);
                in_place(input, n, |block, offset| inverter.invert(block, offset))
            }
            Distribution::Count(family) => Counts(family, [a, b]).draw(input, n),
        })?;
        if !valid {
            call(symbol!(c"warn"), &[Owned::text(c"NAs produced").value()])?;
        }
        Ok(result)
    }
}

/// The variates into which `invert` turns uniforms, and whether it found all parameters valid.
#[inline]
fn in_place(
    input: &mut Input,
    n: usize,
    invert: impl Fn(&mut [f64], usize) -> Result<bool> + Sync,
) -> Result<(Owned, bool)> {
    let (mut result, valid) = (Vector::<f64>::new(n, "n")?, AtomicBool::new(true));
    input.draw(result.values(), true, |fill, offset, block| {
        fill(block)?;
        if !invert(block, offset)? {
            valid.store(false, Relaxed);
        }
        Ok(())
    })?;
    Ok((result.finish(), valid.into_inner()))
}

/// `n` variates of a family with parameters `a` and `b`.
pub fn variates(stream: Value, family: Value, n: Value, a: Value, b: Value) -> Result<Owned> {
    let quickly = || {
        let Ok((Distribution::Continuous(family), _)) = distribution(family) else {
            return None;
        };
        let (a, b) = (a.number()?, b.number()?);
        let invert_one = |u| Some(family.invert_one(u, a, b)).filter(|x| !x.is_nan());
        let invert = |block: &mut [f64]| family.invert(block, &[a], &[b], 0);
        few(stream, n.number()?, invert_one, invert)
    };
    quickly().map_or_else(|| noncentral(stream, family, n, a, b, Value::null()), Ok)
}

/// The same for a family that has an `ncp`.
pub fn noncentral(
    stream: Value,
    family: Value,
    n: Value,
    a: Value,
    b: Value,
    ncp: Value,
) -> Result<Owned> {
    let n = variate_count(n)?;
    Request::new(family, [a, b, ncp])?.draw(stream, n)
}
