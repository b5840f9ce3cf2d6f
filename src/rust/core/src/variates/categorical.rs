//! Categories by inversion: the first whose cumulative weight exceeds the uniform's share of the whole.

use super::no_memory;
use super::weights::check_weights;
use crate::Result;
use crate::simd::vectorize;
use std::ops::Range;

pub use super::weights::check_prob;

/// One set of weights for all values.
pub struct Shared {
    /// The cumulative weights that are below the total.
    steps: Vec<f64>,
    total: f64,
}

impl Shared {
    /// Errors call the weights `prob`.
    pub fn new(weights: &[f64]) -> Result<Self> {
        check_prob(weights)?;
        let (mut steps, mut total) = (Vec::new(), 0.0);
        steps.try_reserve_exact(weights.len()).map_err(no_memory)?;
        for weight in weights {
            total += weight.max(0.0);
            steps.push(total);
        }
        steps.truncate(steps.partition_point(|&step| step < total));
        Ok(Self { steps, total })
    }

    /// The category of a uniform, counted from 1.
    #[inline]
    pub fn category(&self, u: f64) -> i32 {
        let target = u * self.total;
        self.steps.partition_point(|&step| step <= target) as i32 + 1
    }
}

/// Weights for each value: a matrix, stored by columns, with a row for each.
#[derive(Clone, Copy)]
pub struct ByRow<'a> {
    /// The matrix.
    pub weights: &'a [f64],
    /// Its number of rows.
    pub rows: usize,
}

impl ByRow<'_> {
    /// The categories, counted from 1, of the rows from `offset` on. They are those of [`Shared`].
    pub fn categories(&self, uniforms: &[f64], out: &mut [i32], offset: usize) -> Result<()> {
        const BATCH: usize = 256;
        for ((uniforms, out), first) in uniforms
            .chunks(BATCH)
            .zip(out.chunks_mut(BATCH))
            .zip((offset..).step_by(BATCH))
        {
            let columns = || {
                self.weights
                    .chunks(self.rows)
                    .map(|column| &column[first..first + uniforms.len()])
            };
            let valid = vectorize(
                #[inline(always)]
                || {
                    let (mut totals, mut sums, mut valid) = ([0.0; BATCH], [0.0; BATCH], true);
                    for column in columns() {
                        for (total, &weight) in totals.iter_mut().zip(column) {
                            *total += weight.max(0.0);
                            valid &= weight >= 0.0;
                        }
                    }
                    out.fill(1);
                    for column in columns() {
                        for (i, (category, sum)) in out.iter_mut().zip(&mut sums).enumerate() {
                            *sum += column[i].max(0.0);
                            *category +=
                                i32::from((*sum <= uniforms[i] * totals[i]) & (*sum < totals[i]));
                        }
                    }
                    totals[..out.len()].iter().fold(valid, |valid, &total| {
                        valid & (total > 0.0) & (total < f64::INFINITY)
                    })
                },
            );
            if !valid {
                self.check(first..first + out.len())?;
            }
        }
        Ok(())
    }

    /// Fails for the first of these rows that [`check_prob`] would refuse.
    pub fn check(&self, rows: Range<usize>) -> Result<()> {
        self.check_as(rows, "prob")
    }

    pub(super) fn check_as(&self, mut rows: Range<usize>, name: &str) -> Result<()> {
        rows.try_for_each(|row| {
            let column = |j: Option<usize>| j.map_or(String::new(), |j| (j + 1).to_string());
            check_weights(self.row(row), |j| {
                format!("{name}[{}, {}]", row + 1, column(j))
            })
        })
    }

    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = f64> + Clone {
        self.weights.iter().skip(row).step_by(self.rows).copied()
    }
}
