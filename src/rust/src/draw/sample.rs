//! `rstream.sample.int`.

use crate::r::{Number, Owned, Result, Value, Vector};
use crate::stream::cell::Cell;
use rstreamrs_core::generators::mrg32k3a;
use rstreamrs_core::variates::sample::{Digits, Sampler};
use rstreamrs_core::{Error, Resolution};

/// The uniforms of a stream whose generator is not ours.
struct Given<'a> {
    uniforms: std::slice::Iter<'a, f64>,
    resolution: Resolution,
    exhausted: bool,
}

impl Digits for Given<'_> {
    fn levels(&self) -> u64 {
        self.resolution.levels
    }

    fn digit(&mut self) -> Result<u64> {
        let u = self.uniforms.next();
        self.exhausted = u.is_none();
        u.map(|&u| self.resolution.digit(u))
            .ok_or(Error::Capacity(String::new()))
    }
}

fn draw<T: Number>(from: Value, lecuyer: bool, sampler: Sampler, size: usize) -> Result<Owned> {
    let mut result = Vector::<T>::new(size, "size")?;
    let drawn = std::cell::Cell::new(0);
    let convert = |x: u64| {
        drawn.set(drawn.get() + 1);
        T::whole((x + 1) as f64)
    };
    let Some(uniforms) = from.doubles() else {
        let mut source = Cell(from).source()?;
        sampler.fill(&mut source, result.values(), convert)?;
        Cell(from).set_source(source);
        return Ok(result.finish());
    };
    // Like R, we trust 16 bits of a generator that we do not know.
    let resolution = if lecuyer {
        mrg32k3a::RESOLUTION
    } else {
        Resolution::bits(16)
    };
    let mut given = Given {
        uniforms: uniforms.iter(),
        resolution,
        exhausted: false,
    };
    match sampler.fill(&mut given, result.values(), convert) {
        Err(_) if given.exhausted => {
            Ok(Owned::list(&[*Owned::number((size - drawn.get()) as f64)]))
        }
        outcome => outcome.map(|()| result.finish()),
    }
}

/// A sample from a cell, or from uniforms. If those run out, a list of how many more it needs at
/// least.
pub fn sample_int(
    from: Value,
    lecuyer: Value,
    n: Value,
    size: Value,
    replace: Value,
    prob: Value,
) -> Result<Owned> {
    let n = n.bounded("n", 0, 1 << 53)?;
    let (size, replace) = (size.length("size")?, replace.flag("replace")?);
    let sampler = if prob.is_null() {
        Sampler::uniform(n, size, replace)?
    } else if prob.len() as u64 == n {
        Sampler::weighted(&prob.numbers("prob")?, size, replace)?
    } else {
        return Err(prob.refuse("prob", &format!("of length {n}")));
    };
    let draw = if n <= i32::MAX as u64 {
        draw::<i32>
    } else {
        draw::<f64>
    };
    draw(from, lecuyer.flag("lecuyer")?, sampler, size)
}
