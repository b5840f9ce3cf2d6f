//! The draws of `rstream.sampler()`. `docs/formats.md` describes its plan, which users may have saved.

use super::counts::{Counts, narrowed};
use super::input::{Input, with_room};
use super::variates::{Request, variate_count};
use crate::r::{Owned, Result, Value, Vector};
use crate::stream::drawing::Drawing;
use rstreamrs_core::variates::counts::Family;
use rstreamrs_core::variates::{Distribution, Truncated};
use rstreamrs_core::{Error, interrupt};

/// `n` values by a plan: the stream, the family, its three parameters, and the two limits or `NULL`.
pub fn draw(plan: Value, n: Value) -> Result<Owned> {
    let part = |i| plan.element(i).unwrap_or_else(Value::null);
    let (n, request) = (
        variate_count(n)?,
        Request::new(part(1), [part(2), part(3), part(4)])?,
    );
    match truncation(&request, part(5))? {
        Some(truncated) => Input::with(part(0), n, |input| {
            draw_within(&request, &truncated, input, n)
        }),
        None => request.draw(part(0), n),
    }
}

/// Whether the parameters of a plan are valid. Limits that leave nothing are an error.
pub fn is_valid(plan: Value) -> Result<Owned> {
    let part = |i| plan.element(i).unwrap_or_else(Value::null);
    let request = Request::new(part(1), [part(2), part(3), part(4)])?;
    let longest = request
        .parameters()
        .iter()
        .map(|x| x.len())
        .max()
        .unwrap_or(1);
    let valid = with_room(longest, |values| {
        values.fill(0.5);
        invert(&request, values)
    })?;
    if valid {
        truncation(&request, part(5))?;
    }
    Ok(Owned::flag(valid))
}

fn truncation(request: &Request, limits: Value) -> Result<Option<Truncated>> {
    match (limits.doubles(), request.parameters()) {
        (None, _) => Ok(None),
        (Some(&[lower, upper]), [&[a], &[b], &[ncp]]) if !lower.is_nan() && !upper.is_nan() => {
            Truncated::new(request.distribution, [a, b, ncp], [lower, upper])
        }
        _ => Err(Error::Invalid(
            "With `lower` or `upper`, each parameter must be one number.".into(),
        )),
    }
}

fn invert(request: &Request, values: &mut [f64]) -> Result<bool> {
    let [a, b, ncp] = request.parameters();
    match request.distribution {
        Distribution::Continuous(family) => Ok(family.invert(values, a, b, 0)),
        Distribution::Shaped(family) => family.with([a, b, ncp]).invert(values, 0),
        Distribution::Count(family) => with_room(values.len(), |uniforms| {
            uniforms.copy_from_slice(values);
            Counts(family, [a, b]).invert(uniforms, values, 0)
        }),
    }
}

fn draw_within(
    request: &Request,
    truncated: &Truncated,
    input: &mut Input,
    n: usize,
) -> Result<Owned> {
    let mut result = Vector::<f64>::new(n, "n")?;
    for (i, block) in result.values().chunks_mut(1024).enumerate() {
        if i > 0 {
            interrupt::check()?;
        }
        input.fill(block)?;
        truncated.invert(block, |values| invert(request, values).map(|_| ()))?;
    }
    match request.distribution {
        Distribution::Count(family) if family != Family::NegativeBinomialByMean => {
            narrowed(result.finish())
        }
        _ => Ok(result.finish()),
    }
}

/// The next `n` uniforms of a stream, which stays where it is. `NULL` if that needs R code.
pub fn peek(stream: Value, n: Value) -> Result<Option<Owned>> {
    let Some(mut drawing) = Drawing::start(stream)? else {
        return Ok(None);
    };
    let mut result = Vector::<f64>::new(n.length("n")?, "n")?;
    drawing.source.fill(result.values())?;
    Ok(Some(result.finish()))
}
