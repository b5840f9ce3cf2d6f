//! `rstream.sample.int`.

use crate::r::{Number, Owned, Result, Value, Vector};
use crate::stream::drawing::Drawing;
use rstreamrs_core::generators::mrg32k3a;
use rstreamrs_core::variates::sample::{Batched, Digits, Sampler};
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

/// The checked arguments.
struct Request {
    sampler: Sampler,
    n: u64,
    size: usize,
}

impl Request {
    fn new(n: Value, size: Value, replace: bool, prob: Value) -> Result<Self> {
        let (n, size) = (n.bounded("n", 0, 1 << 53)?, size.length("size")?);
        let sampler = if prob.is_null() {
            Sampler::uniform(n, size, replace)?
        } else if prob.len() as u64 == n {
            Sampler::weighted(&prob.numbers("prob")?, size, replace)?
        } else {
            return Err(prob.refuse("prob", &format!("of length {n}")));
        };
        Ok(Self { sampler, n, size })
    }

    /// `each` is called for every number that is drawn.
    fn draw(self, digits: &mut impl Digits, each: impl Fn()) -> Result<Owned> {
        if self.n <= i32::MAX as u64 {
            self.draw_as::<i32>(digits, each)
        } else {
            self.draw_as::<f64>(digits, each)
        }
    }

    fn draw_as<T: Number>(self, digits: &mut impl Digits, each: impl Fn()) -> Result<Owned> {
        let mut result = Vector::<T>::new(self.size, "size")?;
        self.sampler.fill(digits, result.values(), |x| {
            each();
            T::count(x + 1)
        })?;
        Ok(result.finish())
    }
}

/// A sample from a stream, or `NULL` if the stream or `replace` needs the help of R code.
pub fn from_stream(
    stream: Value,
    n: Value,
    size: Value,
    replace: Value,
    prob: Value,
) -> Result<Option<Owned>> {
    let (Ok(replace), Some(mut drawing)) = (replace.flag("replace"), Drawing::start(stream)?)
    else {
        return Ok(None);
    };
    let request = Request::new(n, size, replace, prob)?;
    let mut digits = Batched::new(&mut drawing.source, request.size);
    let result = request.draw(&mut digits, || ())?;
    let drawn = digits.drawn();
    drawing.commit(drawn)?;
    Ok(Some(result))
}

/// A sample from `uniforms`. If those run out, a list of how many more it needs at least.
pub fn from_uniforms(
    uniforms: Value,
    lecuyer: Value,
    n: Value,
    size: Value,
    replace: Value,
    prob: Value,
) -> Result<Owned> {
    let request = Request::new(n, size, replace.flag("replace")?, prob)?;
    let mut given = Given {
        uniforms: uniforms.doubles().unwrap_or_default().iter(),
        // Like R, we trust 16 bits of a generator that we do not know.
        resolution: if lecuyer.flag("lecuyer")? {
            mrg32k3a::RESOLUTION
        } else {
            Resolution::bits(16)
        },
        exhausted: false,
    };
    let left = std::cell::Cell::new(request.size);
    match request.draw(&mut given, || left.set(left.get() - 1)) {
        Err(_) if given.exhausted => {
            let needed = Owned::number(left.get() as f64);
            Ok(Owned::list(&[needed.value()]))
        }
        outcome => outcome,
    }
}
