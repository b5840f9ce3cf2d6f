//! A quantile function as polynomial pieces, each built when it is first needed.
//!
//! A piece depends on the distribution and its place alone, so a value does not depend on what was drawn
//! before. One that misses the tolerance is left to the solver.

use super::standard::{Standard, from_odds};
use crate::backports::select_unpredictable as select;
use crate::simd::vectorize;
use crate::variates::elementary::{self, polynomial};
use crate::variates::level::Level;
use crate::{Result, interrupt};
use libm::{cos, exp, log};
use std::sync::OnceLock;

/// Each binary order of the smaller tail has 2^4 pieces.
const PIECE_BITS: u32 = 4;
/// Those of one tail, down to 2^-15. One uniform in 16,000 lies beyond.
const PIECES: usize = 14 << PIECE_BITS;
const TERMS: usize = 8;
/// The largest error of a piece, relative to the variate.
const TOLERANCE: f64 = 3e-13;
const SHIFT: u32 = 52 - PIECE_BITS;
/// The leading bits of the tails of the first piece.
const FIRST: u64 = (0.5f64.to_bits() >> SHIFT) - PIECES as u64;

/// Coefficients for a place in the piece from -1/2 to 1/2, highest power first. NaN if it has none.
type Piece = [f64; TERMS];

pub(super) struct Pieces {
    pub standard: Standard,
    /// Whether the pieces give logarithms. A small shape makes the quantile too high a power of the tail.
    logarithmic: bool,
    /// The lower tail's and the upper tail's take turns.
    pieces: Box<[OnceLock<Piece>]>,
}

/// The polynomial through these points.
fn interpolate(places: [f64; TERMS], mut values: [f64; TERMS]) -> Piece {
    for order in 1..TERMS {
        for i in (order..TERMS).rev() {
            values[i] = (values[i] - values[i - 1]) / (places[i] - places[i - order]);
        }
    }
    // From Newton's form to powers.
    for node in (0..TERMS - 1).rev() {
        for i in node..TERMS - 1 {
            values[i] -= places[node] * values[i + 1];
        }
    }
    values.reverse();
    values
}

impl Pieces {
    pub fn new(standard: Standard, least_shape: f64) -> Self {
        let exponential = matches!(standard, Standard::Positive { .. } | Standard::Symmetric(_));
        Self {
            standard,
            logarithmic: exponential && least_shape < 0.125,
            pieces: (0..2 * PIECES).map(|_| OnceLock::new()).collect(),
        }
    }

    /// What a piece holds for a root. A symmetric variate's zero is divided out, to keep the digits near it.
    fn tabled(&self, root: f64, area: f64) -> f64 {
        let (ln_value, divisor) = match self.standard {
            Standard::Positive { shift, .. } => (root + shift, 1.0),
            Standard::Symmetric(_) => (root / 2.0, 0.5 - area),
            Standard::Fixed(..) | Standard::Leaning { .. } => return root,
        };
        if self.logarithmic {
            ln_value - log(divisor)
        } else {
            exp(ln_value) / divisor
        }
    }

    fn is_close(&self, fitted: f64, exact: f64) -> bool {
        if self.logarithmic {
            return (fitted - exact).abs() <= TOLERANCE;
        }
        let floor = if matches!(self.standard, Standard::Leaning { .. }) {
            0.1
        } else {
            0.0
        };
        (fitted - exact).abs() <= TOLERANCE * exact.abs().max(floor)
    }

    /// Interpolates at Chebyshev's nodes, and checks at the ends, where the error is largest.
    fn build(&self, index: usize) -> Piece {
        let [start, end] =
            [0, 1].map(|next| f64::from_bits((FIRST + index as u64 / 2 + next) << SHIFT));
        let (middle, width, mut near) = ((start + end) / 2.0, end - start, None);
        let mut sample = |angle: f64| {
            let area = middle - width / 2.0 * cos(angle * std::f64::consts::PI / TERMS as f64);
            let area = area.min(f64::from_bits(end.to_bits() - 1));
            let root = *near.insert(self.standard.root(Level::new(area, index % 2 == 1), near));
            ((area - middle) / width, self.tabled(root, area))
        };
        let first = sample(0.0);
        let nodes: [_; TERMS] = std::array::from_fn(|i| sample(i as f64 + 0.5));
        let ends = [first, sample(TERMS as f64)];
        // Beyond these logarithms, the variate is 0 or infinite throughout.
        let beyond = |sign: f64| ends.iter().all(|end| sign * end.1 > 800.0);
        if self.logarithmic && (beyond(-1.0) || beyond(1.0)) {
            return std::array::from_fn(|i| if i == TERMS - 1 { first.1 } else { 0.0 });
        }
        let piece = interpolate(nodes.map(|node| node.0), nodes.map(|node| node.1));
        let fits = |(place, exact)| self.is_close(polynomial(place, piece), exact);
        if ends.into_iter().all(fits) {
            piece
        } else {
            [f64::NAN; TERMS]
        }
    }

    /// The piece of a uniform, which may be out of range, and the place in it.
    #[inline(always)]
    fn find(u: f64) -> (usize, f64) {
        let bits = select(u > 0.5, 1.0 - u, u).to_bits();
        let index = (bits >> SHIFT).wrapping_sub(FIRST) as u32 as usize;
        let fraction = f64::from_bits((bits << (64 - SHIFT)) >> 12 | 1f64.to_bits());
        (index.wrapping_mul(2) + usize::from(u > 0.5), fraction - 1.5)
    }

    /// The variates, or NaN where no piece is at hand. Returns whether there is one.
    #[inline(always)]
    fn look_up(&self, uniforms: &[f64], values: &mut [f64]) -> bool {
        for (value, &u) in values.iter_mut().zip(uniforms) {
            let (index, place) = Self::find(u);
            *value = match self.pieces.get(index).and_then(OnceLock::get) {
                Some(&piece) => polynomial(place, piece),
                None => f64::NAN,
            };
        }
        if self.logarithmic {
            for value in values.iter_mut() {
                *value = elementary::exp(*value);
            }
        }
        match self.standard {
            Standard::Positive { odds: true, .. } => {
                for value in values.iter_mut() {
                    *value = from_odds(*value);
                }
            }
            Standard::Symmetric(_) => {
                for (value, &u) in values.iter_mut().zip(uniforms) {
                    // The factor may yet bring an overflow back into range.
                    *value = select(*value == f64::INFINITY, f64::NAN, *value * (u - 0.5));
                }
            }
            _ => {}
        }
        values
            .iter()
            .fold(false, |missing, value| missing | value.is_nan())
    }

    #[cold]
    fn first_time(&self, u: f64) -> Result<f64> {
        if self.standard.is_noncentral() {
            interrupt::check()?;
        }
        let (index, mut value) = (Self::find(u).0, [f64::NAN]);
        if let Some(piece) = self.pieces.get(index) {
            piece.get_or_init(|| self.build(index));
            self.look_up(&[u], &mut value);
        }
        Ok(if !value[0].is_nan() {
            value[0]
        } else {
            self.standard.quantile(Level::of_uniform(u))
        })
    }

    /// Replaces uniforms by their quantiles.
    pub fn invert(&self, values: &mut [f64]) -> Result<()> {
        if values.len() <= 8 {
            self.in_batches::<8>(values)
        } else {
            self.in_batches::<256>(values)
        }
    }

    fn in_batches<const BATCH: usize>(&self, values: &mut [f64]) -> Result<()> {
        let mut room = [0.0; BATCH];
        for batch in values.chunks_mut(BATCH) {
            let uniforms = &mut room[..batch.len()];
            uniforms.copy_from_slice(batch);
            if vectorize(
                #[inline(always)]
                || self.look_up(uniforms, batch),
            ) {
                for (value, &u) in batch
                    .iter_mut()
                    .zip(&*uniforms)
                    .filter(|(value, _)| value.is_nan())
                {
                    *value = self.first_time(u)?;
                }
            }
        }
        Ok(())
    }
}
