//! The draws of `rstream.sampler()`. `docs/formats.md` describes its plan, which users may have saved.

use super::counts::{Counts, narrowed};
use super::input::{Input, with_room};
use super::variates::{Request, variate_count};
use crate::r::{Owned, Result, Value, Vector};
use crate::stream::drawing::Drawing;
use rstreamrs_core::variates::counts::Family;
use rstreamrs_core::variates::{Distribution, EachTruncated, Truncated};
use rstreamrs_core::{Error, interrupt};

const BLOCK: usize = 1024;

/// The distribution of a plan, and its lower and upper limits if it has any.
struct Plan<'a> {
    request: Request<'a>,
    limits: Option<[&'a [f64]; 2]>,
    /// The lengths of the parameters and the limits, as they were given.
    lengths: [usize; 5],
}

fn part(plan: Value<'_>, i: usize) -> Value<'_> {
    plan.element(i).unwrap_or_else(Value::null)
}

impl<'a> Plan<'a> {
    #[inline]
    fn read(plan: Value<'a>) -> Result<Self> {
        let parameters = [2, 3, 4].map(|i| part(plan, i));
        let request = Request::new(part(plan, 1), parameters)?;
        let Some(all) = part(plan, 5).doubles() else {
            return Ok(Self {
                request,
                limits: None,
                lengths: [1; 5],
            });
        };
        let split =
            all.split_at_checked(part(plan, 6).number().map_or(1, |length| length as usize));
        let (lower, upper) =
            split.ok_or_else(|| Error::Invalid("The sampler is damaged.".into()))?;
        let [a, b, ncp] = parameters.map(Value::len);
        Ok(Self {
            request,
            limits: Some([lower, upper]),
            lengths: [a, b, ncp, lower.len(), upper.len()],
        })
    }

    fn longest(&self) -> usize {
        self.request
            .parameters()
            .map(<[f64]>::len)
            .into_iter()
            .chain(self.lengths)
            .fold(1, usize::max)
    }

    fn invert_whole(&self, values: &mut [f64], offset: usize) -> Result<bool> {
        let [a, b, ncp] = self.request.parameters();
        match self.request.distribution {
            Distribution::Continuous(family) => Ok(family.invert(values, a, b, offset)),
            Distribution::Shaped(family) => family.with([a, b, ncp]).invert(values, offset),
            Distribution::Count(family) => with_room(values.len(), |uniforms| {
                uniforms.copy_from_slice(values);
                Counts(family, [a, b]).invert(uniforms, values, offset)
            }),
        }
    }

    fn each<'b>(&'b self, limits: [&'b [f64]; 2]) -> EachTruncated<'b> {
        EachTruncated {
            distribution: self.request.distribution,
            parameters: self.request.parameters(),
            limits,
        }
    }

    /// The one truncated distribution, if all lengths are 1. `None` if the limits leave nothing out.
    fn single(&self, limits: [&[f64]; 2]) -> Result<Option<Truncated>> {
        Truncated::new(
            self.request.distribution,
            self.request.parameters().map(|x| x[0]),
            limits.map(|x| x[0]),
        )
    }

    /// Fails unless the first `count` elements have valid parameters, and limits that leave something.
    fn check(&self, count: usize, family: Value) -> Result<()> {
        let place = |i: usize| match self.longest() {
            1 => String::new(),
            _ => format!("Element {}: ", i + 1),
        };
        for offset in (0..count).step_by(BLOCK) {
            let values = &mut [0.5; BLOCK][..BLOCK.min(count - offset)];
            if !self.invert_whole(values, offset)? {
                let place = place(offset + values.iter().position(|x| x.is_nan()).unwrap_or(0));
                let family = family.text("family")?.trim_end_matches("_mu");
                return Err(Error::Invalid(format!(
                    "{place}The parameters of \"{family}\" are invalid."
                )));
            }
        }
        match self.limits {
            None => Ok(()),
            Some(limits) if self.lengths == [1; 5] => self.single(limits).map(|_| ()),
            Some(limits) => self.each(limits).check(count),
        }
    }

    fn draw_within(
        &self,
        stream: Value,
        n: usize,
        invert: impl Fn(&mut [f64], usize) -> Result<()>,
    ) -> Result<Owned> {
        Input::with(stream, n, |input| {
            let mut result = Vector::<f64>::new(n, "n")?;
            for (i, block) in result.values().chunks_mut(BLOCK).enumerate() {
                if i > 0 {
                    interrupt::check()?;
                }
                input.fill(block)?;
                invert(block, i * BLOCK)?;
            }
            match self.request.distribution {
                Distribution::Count(family) if family != Family::NegativeBinomialByMean => {
                    narrowed(result.finish())
                }
                _ => Ok(result.finish()),
            }
        })
    }
}

/// Fails if a plan has invalid parameters, or limits that leave nothing.
pub fn check(value: Value) -> Result<()> {
    let plan = Plan::read(value)?;
    // An empty population has no parameters, and no values are drawn for it.
    match plan.lengths.contains(&0) {
        true => Ok(()),
        false => plan.check(plan.longest(), part(value, 1)),
    }
}

/// `n` values by a plan.
pub fn draw(value: Value, n: Value) -> Result<Owned> {
    let (n, plan, stream) = (variate_count(n)?, Plan::read(value)?, part(value, 0));
    let Some(limits) = plan.limits else {
        return plan.request.draw(stream, n);
    };
    let whole = |values: &mut [f64], offset| plan.invert_whole(values, offset).map(|_| ());
    if plan.lengths == [1; 5] {
        return match plan.single(limits)? {
            Some(one) => plan.draw_within(stream, n, |block, _| {
                one.invert(block, |values| whole(values, 0))
            }),
            None => plan.request.draw(stream, n),
        };
    }
    if n > 0 && plan.lengths.contains(&0) {
        return Err(Error::Invalid(
            "A parameter or a limit is empty, so there is nothing to draw from.".into(),
        ));
    }
    // Vectors that do not recycle in step meet in ways that `check` has not seen.
    if n > plan.longest()
        && plan
            .lengths
            .iter()
            .any(|length| plan.longest() % length != 0)
    {
        plan.check(n, part(value, 1))?;
    }
    plan.draw_within(stream, n, |block, offset| {
        plan.each(limits).invert(block, offset, whole)
    })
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
