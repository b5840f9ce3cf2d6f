//! Truncation with parameters and limits of its own for each value.

use super::quick::{self, BATCH, Batch};
use super::{Distribution, Truncated, is_plain};
use crate::variates::continuous::recycle;
use crate::{Error, Result, interrupt};

/// Distributions of one family, each between two limits. All five slices recycle, and none may be empty.
///
/// The parameters must be valid, and the limits not NaN.
#[derive(Clone, Copy, Debug)]
pub struct EachTruncated<'a> {
    /// The family.
    pub distribution: Distribution,
    /// a, b and ncp.
    pub parameters: [&'a [f64]; 3],
    /// Lower and upper.
    pub limits: [&'a [f64]; 2],
}

impl EachTruncated<'_> {
    fn at(&self, i: usize) -> Result<Option<Truncated>> {
        let pick = |all: &[f64]| all[i % all.len()];
        Truncated::new(
            self.distribution,
            self.parameters.map(pick),
            self.limits.map(pick),
        )
        .map_err(|error| Error::Invalid(format!("Element {}: {error}", i + 1)))
    }

    fn batch(&self, offset: usize, length: usize) -> Batch {
        let ([a, b, _], [lower, upper]) = (self.parameters, self.limits);
        [a, b, lower, upper].map(|all| {
            let mut batch = [0.0; BATCH];
            recycle(&mut batch[..length], all, offset);
            batch
        })
    }

    /// Fails for the first of `count` elements whose interval is empty.
    pub fn check(&self, count: usize) -> Result<()> {
        for offset in (0..count).step_by(BATCH) {
            let length = BATCH.min(count - offset);
            let served = quick::serves(self.distribution, &self.batch(offset, length));
            for i in (0..length).filter(|&i| !served[i]) {
                interrupt::check()?;
                self.at(offset + i)?;
            }
        }
        Ok(())
    }

    /// Replaces uniforms by their quantiles, as if `offset` values came before them. `whole` does that without the
    /// limits, for the values from the offset that it is given.
    pub fn invert(
        &self,
        values: &mut [f64],
        offset: usize,
        mut whole: impl FnMut(&mut [f64], usize) -> Result<()>,
    ) -> Result<()> {
        for (batch, offset) in values.chunks_mut(BATCH).zip((offset..).step_by(BATCH)) {
            let found = quick::invert(self.distribution, &self.batch(offset, batch.len()), batch);
            // The values that `whole` is to find, with their limits.
            let (mut levels, mut open) = ([0.5; BATCH], Vec::new());
            for (i, value) in batch.iter_mut().enumerate() {
                let u = std::mem::replace(value, found[i]);
                if value.is_finite() {
                    continue;
                }
                let (level, limits) = match self.at(offset + i)? {
                    None => (u, [f64::NEG_INFINITY, f64::INFINITY]),
                    Some(one) => match one.level_of()(u) {
                        level if is_plain(level) => (level, one.limits),
                        _ => {
                            *value = one.in_tail(u)?.clamp(one.limits[0], one.limits[1]);
                            continue;
                        }
                    },
                };
                levels[i] = level;
                open.push((i, limits));
            }
            if !open.is_empty() {
                interrupt::check()?;
                whole(&mut levels[..batch.len()], offset)?;
            }
            for (i, [lower, upper]) in open {
                batch[i] = levels[i].clamp(lower, upper);
            }
        }
        Ok(())
    }
}
