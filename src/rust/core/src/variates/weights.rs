//! Checks of the weights that categories, samples and Dirichlet vectors are given.

use crate::{Error, Result};

/// Fails unless the weights are finite and not negative. One that is below 0 only as `1 - sum(others)` may be, by
/// rounding, passes and is to count as 0. `name` gives the name of each.
pub(super) fn check_each(
    weights: impl Iterator<Item = f64> + Clone,
    name: impl Fn(usize) -> String,
) -> Result<()> {
    let slack: f64 = weights
        .clone()
        .filter(|weight| weight.is_finite())
        .map(|weight| 1e-12 * weight.max(0.0))
        .sum();
    let mut all = weights.enumerate();
    let Some((i, weight)) = all.find(|(_, weight)| !(-slack..f64::INFINITY).contains(weight))
    else {
        return Ok(());
    };
    let shown = if weight.is_nan() {
        "NA".into()
    } else {
        weight.to_string()
    };
    Err(Error::Invalid(format!(
        "`{}` must be finite and not negative, not {shown}.",
        name(i)
    )))
}

/// The same, and their sum must be positive. `name` gives the name of all for `None`.
pub(super) fn check_weights(
    weights: impl Iterator<Item = f64> + Clone,
    name: impl Fn(Option<usize>) -> String,
) -> Result<()> {
    check_each(weights.clone(), |i| name(Some(i)))?;
    let total: f64 = weights.sum();
    if total == 0.0 || total == f64::INFINITY {
        return Err(Error::Invalid(format!(
            "`{}` must have a positive, finite sum.",
            name(None)
        )));
    }
    Ok(())
}

pub(super) fn check_vector(weights: &[f64], name: &str) -> Result<()> {
    check_weights(weights.iter().copied(), |i| {
        i.map_or(name.into(), |i| format!("{name}[{}]", i + 1))
    })
}

/// Fails unless the weights, called `prob`, are finite and not negative, with a positive sum. One that rounding has
/// left just below 0 passes, and is to count as 0.
pub fn check_prob(weights: &[f64]) -> Result<()> {
    check_vector(weights, "prob")
}
