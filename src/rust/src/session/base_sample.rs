//! The accelerated `sample()` and `sample.int()`. Each gives `NULL` if R must take the call.

use super::accelerate::{Function, Work, draw, fill};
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

/// Calls `work` with the size and the sample that R would draw for these arguments, if they are valid.
fn with_sample(
    n: u32,
    hash: bool,
    [size, replace, prob]: [Value; 3],
    work: impl FnOnce(usize, &Sample) -> Result<Option<Owned>>,
) -> Result<Option<Owned>> {
    let draws = match replace.logicals().filter(|_| !replace.is_object()) {
        Some([1]) if !hash => Draws::Independent,
        Some([0]) if !hash => Draws::Shuffled,
        Some([0]) if prob.is_null() => Draws::Distinct,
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

/// `sample.int`, with its arguments in the order in which R evaluates them.
pub fn sample(
    n: Value,
    hash: Value,
    size: Value,
    replace: Value,
    prob: Value,
) -> Result<Option<Owned>> {
    let (Some(n), Some(&[hash @ (0 | 1)])) =
        (whole(n), hash.logicals().filter(|_| !hash.is_object()))
    else {
        return Ok(None);
    };
    with_sample(n, hash == 1, [size, replace, prob], |size, sample| {
        let is_one_number =
            size == 1 && sample.weights.is_none() && sample.draws != Draws::Distinct;
        match numbers(size, sample)? {
            // R's interface has a function for this, whatever the generator. That is far quicker than to decline.
            None if is_one_number => Ok(Some(Owned::integers(&[stats::place(n)?]))),
            drawn => Ok(drawn),
        }
    })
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
