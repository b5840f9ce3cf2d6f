//! Multivariate normals, through a factor of the covariance that has the same bits everywhere.
//!
//! A positive definite matrix gets Cholesky's factor, which is continuous in it. That method is unstable
//! for a singular matrix, which gets the factor with complete pivoting.

use crate::simd::vectorize;
use crate::{Error, Result, interrupt};

/// A variable whose share of variance left by the others is below this counts as a function of them.
const SINGULAR: f64 = 1e-12;
/// By how much a correlation may be off symmetry or off a semi-definite matrix.
const SLACK: f64 = 1e-8;

/// A matrix F with F F' equal to the covariance.
pub struct Factor {
    size: usize,
    /// By columns.
    entries: Vec<f64>,
}

fn zeros(length: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    values.try_reserve_exact(length).map_err(|_| {
        Error::Capacity("`sigma` is too large: there is no memory for its factor.".into())
    })?;
    values.resize(length, 0.0);
    Ok(values)
}

fn not_semidefinite() -> Error {
    Error::Invalid("`sigma` must be positive semi-definite, but some combination of the variables has a negative variance.".into())
}

impl Factor {
    /// `sigma` has `size` rows and columns.
    ///
    /// # Panics
    /// If its length is not the square of `size`.
    pub fn new(sigma: &[f64], size: usize) -> Result<Self> {
        assert_eq!(sigma.len(), size * size);
        if let Some(i) = sigma.iter().position(|x| !x.is_finite()) {
            return Err(Error::Invalid(format!(
                "`sigma[{}, {}]` must be finite.",
                i % size + 1,
                i / size + 1
            )));
        }
        // Working on correlations makes the tolerances independent of the variables' units. A variance
        // that is not positive has none, and is measured against the largest.
        let variance = |i: usize| sigma[i * size + i];
        let largest = (0..size).map(variance).fold(f64::MIN_POSITIVE, f64::max);
        let units: Vec<_> = (0..size)
            .map(|i| {
                if variance(i) > 0.0 {
                    variance(i)
                } else {
                    largest * 1e-6
                }
                .sqrt()
            })
            .collect();
        let scaled = |i: usize, j: usize| sigma[j * size + i] / units[i] / units[j];
        for (i, j) in (0..size).flat_map(|j| (0..j).map(move |i| (i, j))) {
            if (scaled(i, j) - scaled(j, i)).abs() > SLACK {
                let (row, column) = (i + 1, j + 1);
                return Err(Error::Invalid(format!(
                    "`sigma` must be symmetric, but `sigma[{row}, {column}]` is {} and `sigma[{column}, {row}]` is {}.",
                    sigma[j * size + i],
                    sigma[i * size + j]
                )));
            }
        }
        let correlation = |i: usize, j: usize| (scaled(i, j) + scaled(j, i)) / 2.0;
        let mut factor = match Self::cholesky(size, correlation, false)? {
            Some(factor) => factor,
            None => Self::cholesky(size, correlation, true)?.ok_or_else(not_semidefinite)?,
        };
        for (entry, unit) in factor.entries.iter_mut().zip(units.iter().cycle()) {
            *entry *= unit;
        }
        Ok(factor)
    }

    /// Column k belongs to variable k, in whatever order they are taken. `None` if the method fails.
    fn cholesky(
        size: usize,
        matrix: impl Fn(usize, usize) -> f64,
        pivoting: bool,
    ) -> Result<Option<Self>> {
        let mut entries = zeros(size * size)?;
        let mut left: Vec<_> = (0..size).map(|i| matrix(i, i)).collect();
        let (mut waiting, mut taken): (Vec<_>, Vec<usize>) = ((0..size).collect(), Vec::new());
        while !waiting.is_empty() {
            let larger = |best: usize, place: usize| {
                if left[waiting[place]] > left[waiting[best]] + SINGULAR {
                    place
                } else {
                    best
                }
            };
            let k = waiting.remove(if pivoting {
                (0..waiting.len()).fold(0, larger)
            } else {
                0
            });
            // What the variables that are taken leave of its covariances.
            let first = waiting.first().map_or(k, |&next| next.min(k));
            let mut column: Vec<_> = (0..size).map(|i| matrix(i, k)).collect();
            for earlier in taken.iter().map(|&j| &entries[j * size..][..size]) {
                column[first..]
                    .iter_mut()
                    .zip(&earlier[first..])
                    .for_each(|(x, y)| *x -= y * earlier[k]);
            }
            let rest = || waiting.iter().copied().chain([k]);
            if column[k] > SINGULAR {
                for i in rest() {
                    entries[k * size + i] = column[i] / column[k].sqrt();
                    left[i] -= entries[k * size + i] * entries[k * size + i];
                }
                taken.push(k);
            } else if !pivoting || !rest().all(|i| column[i].abs() <= SLACK) {
                return Ok(None);
            }
            if size > 200 {
                interrupt::check()?;
            }
        }
        Ok(Some(Self { size, entries }))
    }

    /// Turns standard normals, which come a vector at a time, into rows of `out` from `first` on. That is
    /// a matrix stored by columns. `room` is as long as `normals`.
    pub fn transform(
        &self,
        normals: &[f64],
        room: &mut [f64],
        mean: &[f64],
        out: &mut [f64],
        first: usize,
    ) {
        let (count, rows) = (normals.len() / self.size, out.len() / self.size);
        for (k, variable) in room.chunks_mut(count).enumerate() {
            variable
                .iter_mut()
                .zip(normals[k..].iter().step_by(self.size))
                .for_each(|(slot, &z)| *slot = z);
        }
        vectorize(
            #[inline(always)]
            || {
                for (i, column) in out.chunks_mut(rows).enumerate() {
                    let column = &mut column[first..first + count];
                    column.fill(0.0);
                    for (variable, &weight) in room
                        .chunks(count)
                        .zip(self.entries[i..].iter().step_by(self.size))
                    {
                        if weight != 0.0 {
                            for (x, &z) in column.iter_mut().zip(variable) {
                                *x += weight * z;
                            }
                        }
                    }
                    for x in column {
                        *x += mean[i];
                    }
                }
            },
        );
    }
}
