//! The accelerated `sample()` and `sample.int()`. Each gives `NULL` if R must take the call.

use super::accelerate::{Function, Work, draw, fill};
use super::generator;
use crate::r::{LARGE, Owned, Result, Value, call, stats, symbol};
use rstreamrs_core::base_r::{self, Draws, Uniforms};

/// With more weights than this, R may use the alias method.
const MOST_WEIGHTS: usize = 200;

/// A sample of the numbers from 1 to `n`.
struct Sample<'a> {
    n: u32,
    draws: Draws,
    weights: Option<&'a [f64]>,
}

impl Work<i32> for Sample<'_> {
    fn run(&self, from: &mut impl Uniforms, out: &mut [i32]) -> Result<()> {
        let Some(given) = self.weights else {
            return base_r::sample(from, out, self.n, self.draws);
        };
        let total: f64 = given.iter().sum();
        let mut weights: Vec<_> = given.iter().map(|weight| weight / total).collect();
        let mut numbers: Vec<_> = (1..=self.n as i32).collect();
        stats::sort_downwards(&mut weights, &mut numbers);
        base_r::weighted(
            from,
            out,
            &mut numbers,
            &mut weights,
            self.draws == Draws::Independent,
        )
    }
}

/// One whole number from 1 to 2^31 - 1, with no class.
fn whole(x: Value) -> Option<u32> {
    let number = x.number().filter(|_| !x.is_object())?;
    ((1.0..=f64::from(i32::MAX)).contains(&number) && f64::from(number as u32) == number)
        .then_some(number as u32)
}

/// `TRUE` or `FALSE`, with no class.
fn flag(x: Value) -> Option<bool> {
    match x.logicals().filter(|_| !x.is_object())? {
        [0] => Some(false),
        [1] => Some(true),
        _ => None,
    }
}

/// Calls `work` with the size and the sample that R would draw for these arguments, if they are valid.
fn with_sample(
    n: u32,
    hash: bool,
    [size, replace, prob]: [Value; 3],
    work: impl FnOnce(usize, &Sample) -> Result<Option<Owned>>,
) -> Result<Option<Owned>> {
    let draws = match flag(replace) {
        Some(true) if !hash => Draws::Independent,
        Some(false) if !hash => Draws::Shuffled,
        Some(false) if prob.is_null() => Draws::Distinct,
        _ => return Ok(None),
    };
    let Some(size) = whole(size)
        .map(|size| size as usize)
        .filter(|&size| size <= draws.largest(n))
    else {
        return Ok(None);
    };
    if prob.is_null() {
        return work(
            size,
            &Sample {
                n,
                draws,
                weights: None,
            },
        );
    }
    let is_plain = prob.len() == n as usize
        && (prob.len() <= MOST_WEIGHTS || (draws == Draws::Shuffled && size > 1));
    let Some(weights) = is_plain.then(|| prob.numbers("").ok()).flatten() else {
        return Ok(None);
    };
    let needed = if draws == Draws::Independent { 1 } else { size };
    let is_valid = weights.iter().all(|&weight| weight >= 0.0)
        && weights.iter().sum::<f64>().is_finite()
        && weights.iter().filter(|&&weight| weight > 0.0).count() >= needed;
    if !is_valid || weights.len() >= LARGE {
        return Ok(None);
    }
    work(
        size,
        &Sample {
            n,
            draws,
            weights: Some(&weights),
        },
    )
}

fn numbers(size: usize, sample: &Sample) -> Result<Option<Owned>> {
    draw(Function::SampleInt, size, sample)
}

/// `sample.int`, with its arguments in the order in which R evaluates them. It gives `FALSE` if R must take the call, but
/// is sure to do so without an error or a warning.
pub fn sample(
    n: Value,
    hash: Value,
    size: Value,
    replace: Value,
    prob: Value,
) -> Result<Option<Owned>> {
    let (Some(n), Some(hash)) = (whole(n), flag(hash)) else {
        return Ok(None);
    };
    let drawn = with_sample(n, hash, [size, replace, prob], numbers)?;
    let is_one_value = !hash && whole(size) == Some(1) && flag(replace).is_some();
    if drawn.is_some() || !is_one_value {
        return Ok(drawn);
    }
    // To decline takes about as long as R takes for one value.
    if prob.is_null() {
        return Ok(Some(Owned::integers(&[stats::place(n)?])));
    }
    if !are_valid_weights(prob, n) {
        return Ok(None);
    }
    // Any complaint about the seed comes now.
    stats::reload_generator(generator::seed().value())?;
    Ok(Some(Owned::flag(false)))
}

fn are_valid_weights(prob: Value, n: u32) -> bool {
    let Ok(weights) = prob.numbers("") else {
        return false;
    };
    // As integers, the finite doubles without a sign are the smallest.
    let largest = weights.iter().map(|weight| weight.to_bits()).max();
    weights.len() == n as usize
        && largest.is_some_and(|bits| (1..f64::INFINITY.to_bits()).contains(&bits))
}

/// `sample` for one number or a vector without a class. Either stands for at most 10^7 elements.
pub fn elements(x: Value, size: Value, replace: Value, prob: Value) -> Result<Option<Owned>> {
    let arguments = [size, replace, prob];
    if x.number().is_some() {
        return whole(x).map_or(Ok(None), |n| with_sample(n, false, arguments, numbers));
    }
    if !x.is_vector() || x.len() == 0 {
        return Ok(None);
    }
    with_sample(x.len() as u32, false, arguments, |size, sample| {
        picked(x, size, sample)
    })
}

fn picked(x: Value, size: usize, sample: &Sample) -> Result<Option<Owned>> {
    let is_bare = [symbol!(c"names"), symbol!(c"dim"), symbol!(c"srcref")]
        .iter()
        .all(|&name| x.attribute(name).is_null());
    // R may have no memory for a large result, and then must say so itself.
    if !is_bare || !Owned::can_pick(x) || size >= LARGE {
        let index = |places: Owned| call(symbol!(c"["), &[x, places.value()]);
        return numbers(size, sample)?.map(index).transpose();
    }
    let mut few = [0; 32];
    if let Some(places) = few.get_mut(..size) {
        return Ok(fill(Function::SampleInt, places, sample)?.then(|| Owned::picked(x, places)));
    }
    Ok(numbers(size, sample)?
        .map(|places| Owned::picked(x, places.value().integers().unwrap_or_default())))
}
