//! Dirichlet vectors: gamma variates, each from one uniform, over their sum.
//!
//! Small weights give gammas that underflow, so the work is done on their logarithms.

use super::categorical::ByRow;
use super::no_memory;
use super::shaped::ln_gamma_quantiles;
use super::weights::check_vector;
use crate::Result;

/// Weights that have been checked.
#[derive(Clone, Copy)]
pub struct Dirichlet<'a>(ByRow<'a>);

impl<'a> Dirichlet<'a> {
    /// `weights` is a matrix that is stored by columns. One row serves every vector. Errors call it `alpha`.
    ///
    /// # Panics
    /// If `rows` is 0.
    pub fn new(weights: &'a [f64], rows: usize) -> Result<Self> {
        let matrix = ByRow { weights, rows };
        match rows {
            1 => check_vector(weights, "alpha")?,
            _ => matrix.check_as(0..rows, "alpha")?,
        }
        Ok(Self(matrix))
    }

    /// The length of a vector.
    pub fn size(self) -> usize {
        self.0.weights.len() / self.0.rows
    }

    /// Replaces the uniforms of whole vectors, which lie one after another and start with number `first`.
    pub fn invert(self, values: &mut [f64], first: usize) -> Result<()> {
        let mut shapes = Vec::new();
        shapes.try_reserve_exact(values.len()).map_err(no_memory)?;
        for row in first..first + values.len() / self.size() {
            let weights = self.0.row(row % self.0.rows).map(|weight| weight.max(0.0));
            // Even the logarithms may overflow. Such a vector is one 1 and zeros, whatever the weights' common factor.
            let factor = if weights.clone().all(|weight| weight < 1e-200) {
                1e100
            } else {
                1.0
            };
            shapes.extend(weights.map(|weight| weight * factor));
        }
        ln_gamma_quantiles(values, &shapes);
        for vector in values.chunks_mut(self.size()) {
            let largest = vector.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            vector.iter_mut().for_each(|x| *x = libm::exp(*x - largest));
            let sum: f64 = vector.iter().sum();
            vector.iter_mut().for_each(|x| *x /= sum);
        }
        Ok(())
    }
}
