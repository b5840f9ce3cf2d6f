//! Uniforms and variates.

use crate::draw::discrete::Family;
use crate::r::ffi::{self, SEXP, symbol};
use crate::r::unwind::{self, Result};
use crate::r::value::Value;
use crate::r::vector::Vector;
use crate::stream::cell::Cell;
use rstreamrs_core::variates::Continuous;
use rstreamrs_core::{Source, bulk};
use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Where the uniforms come from.
pub enum Input<'a> {
    Stream(Cell, Source),
    /// What another class's `rstream.sample` method returned.
    Given(&'a [f64]),
}

/// Puts the next uniforms in a slice.
pub type Fill<'a> = &'a mut dyn FnMut(&mut [f64]) -> Result<()>;

impl Input<'_> {
    /// Covers `out` with calls of `work(fill, offset, block)`. It must not call R if `threads`.
    pub fn draw<T: Send>(
        &mut self,
        out: &mut [T],
        threads: bool,
        work: impl Fn(Fill, usize, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        match self {
            Self::Stream(_, source) => {
                let threads = if threads && out.len() >= bulk::MIN_SHARE {
                    thread_option()?
                } else {
                    1
                };
                bulk::draw(source, out, threads, |source, offset, block| {
                    work(&mut |values| source.fill(values), offset, block)
                })
            }
            Self::Given(all) => {
                out.chunks_mut(bulk::BLOCK)
                    .enumerate()
                    .try_for_each(|(i, block)| {
                        let offset = i * bulk::BLOCK;
                        let mut fill = |values: &mut [f64]| {
                            values.copy_from_slice(&all[offset..][..values.len()]);
                            Ok(())
                        };
                        work(&mut fill, offset, block)
                    })
            }
        }
    }

    /// Moves the stream, now that nothing can fail.
    fn commit(self) {
        if let Self::Stream(cell, source) = self {
            cell.set_source(source);
        }
    }
}

fn thread_option() -> Result<usize> {
    // SAFETY: R keeps an option alive, and no R code runs while it is read.
    let option = unsafe { Value::new(ffi::Rf_GetOption1(symbol!(c"rstreamrs.threads"))) };
    if option.is_null() {
        return Ok(1);
    }
    Ok(option.bounded("options(rstreamrs.threads)", 1, 1024)? as usize)
}

fn null() -> SEXP {
    // SAFETY: a constant of R's.
    unsafe { ffi::R_NilValue }
}

/// `rstream.sample(stream, ...)`, or `NULL` if the call must go through S4 dispatch.
pub extern "C" fn sample(stream: Value, dots: Value) -> SEXP {
    let body = || {
        let plain = dots.len() <= 1 && matches!(dots.name(0), None | Some("n"));
        let Some((cell, source)) = Cell::ready(stream)?.filter(|_| plain) else {
            return Ok(null());
        };
        let n = dots.elements().next().map_or(Ok(1), |n| n.length("n"))?;
        let (mut result, mut input) = (Vector::<f64>::new(n, "n")?, Input::Stream(cell, source));
        input.draw(result.values(), true, |fill, _, block| fill(block))?;
        input.commit();
        Ok(result.sexp())
    };
    // SAFETY: this frame owns nothing.
    unsafe { unwind::raw_guard(body) }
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
) -> Result<(SEXP, bool)> {
    let (mut result, valid) = (Vector::<f64>::new(n, "n")?, AtomicBool::new(true));
    input.draw(result.values(), true, |fill, offset, block| {
        fill(block)?;
        if !distribution.invert(block, a, b, offset) {
            valid.store(false, Relaxed);
        }
        Ok(())
    })?;
    Ok((result.sexp(), valid.into_inner()))
}

/// `n` variates of a family, from a stream or, if `uniforms` is not `NULL`, from those.
///
/// Gives `NULL` once the arguments are checked if the stream needs the help of R code. A result
/// with invalid values comes in a list, so that R can warn.
pub extern "C" fn variates(
    stream: Value,
    uniforms: Value,
    family: Value,
    n: Value,
    parameters: Value,
) -> SEXP {
    let body = || {
        let n = variate_count(n)?;
        let (a, b) = (parameter(parameters, 0)?, parameter(parameters, 1)?);
        let mut input = match (uniforms.doubles(), Cell::ready(stream)?) {
            (Some(given), _) if given.len() == n => Input::Given(given),
            (_, Some((cell, source))) => Input::Stream(cell, source),
            _ => return Ok(null()),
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
        let result = unwind::Protected::new(result);
        input.commit();
        if valid {
            return Ok(result.0);
        }
        let list = unwind::allocate(ffi::SEXPTYPE::VECSXP, 1, "n")?;
        // SAFETY: the list has one element, and nothing was allocated since.
        unsafe { ffi::SET_VECTOR_ELT(list, 0, result.0) };
        Ok(list)
    };
    // SAFETY: this frame owns nothing.
    unsafe { unwind::raw_guard(body) }
}
