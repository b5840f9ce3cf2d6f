//! Counts, as R's own probabilities define them.

use super::input::{Input, with_room};
use crate::r::{Local, Number, Owned, Result, Vector, stats};
use extendr_api::CanBeNA;
use rstreamrs_core::variates::counts::Family;
use rstreamrs_core::variates::discrete::{Discrete, Table};
use rstreamrs_core::{bulk, interrupt};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A distribution with valid parameters.
#[derive(Clone, Copy, PartialEq)]
struct Count(Family, f64, f64);

impl Discrete for Count {
    fn cdf(&self, k: f64) -> Result<f64> {
        match *self {
            Self(Family::Poisson, lambda, _) => stats::ppois(k, lambda),
            Self(Family::Binomial, size, prob) => stats::pbinom(k, size, prob),
            Self(Family::Geometric, prob, _) => stats::pnbinom(k, 1.0, prob),
            // R's own fails towards the largest doubles.
            Self(family, a, b) if a.max(b).max(k) > 1e100 && a.is_finite() => {
                Ok(family.cdf(k, a, b))
            }
            Self(Family::NegativeBinomial, size, prob) => stats::pnbinom(k, size, prob),
            Self(Family::NegativeBinomialByMean, size, mu) => stats::pnbinom_mu(k, size, mu),
        }
    }

    fn moments(&self) -> [f64; 3] {
        self.0.moments(self.1, self.2)
    }
}

impl Count {
    fn exact(self, u: f64) -> Result<f64> {
        match self {
            Self(Family::Geometric, prob, _) => stats::qgeom(u.min(1.0 - f64::EPSILON / 2.0), prob),
            _ => self.quantile(u),
        }
    }
}

/// A family with its two parameters, which are recycled.
#[derive(Clone, Copy)]
pub struct Counts<'a>(pub Family, pub [&'a [f64]; 2]);

impl Counts<'_> {
    fn at(self, i: usize) -> Option<Count> {
        let Self(family, [a, b]) = self;
        let (a, b) = (a[i % a.len()], b[i % b.len()]);
        family.is_valid(a, b).then_some(Count(family, a, b))
    }

    /// Whether a count may be too large for an integer.
    fn may_be_large(self) -> bool {
        let Self(family, [a, b]) = self;
        let most = |x: &[f64]| x.iter().copied().fold(0.0, f64::max);
        let least = |x: &[f64]| x.iter().copied().filter(|&x| x > 0.0).fold(1.0, f64::min);
        match family {
            // 2e9 is more than 3,000 standard deviations below the largest integer.
            Family::Poisson | Family::Binomial => {
                a.iter().fold(false, |large, &a| large | (a > 2e9))
            }
            Family::Geometric => least(a) < 1e-7,
            _ => (most(a) + 1.0) / least(b) > 1e7,
        }
    }

    /// The counts of `uniforms`, or NaN for invalid parameters. Returns false if there is one.
    pub fn invert(self, uniforms: &[f64], counts: &mut [f64], offset: usize) -> Result<bool> {
        self.0.estimate(uniforms, counts, self.1, offset);
        let mut valid = true;
        if counts
            .iter()
            .fold(false, |open, count| open | count.is_nan())
        {
            for (i, slot) in counts
                .iter_mut()
                .enumerate()
                .filter(|(_, count)| count.is_nan())
            {
                match self.at(offset + i) {
                    Some(count) => *slot = count.exact(uniforms[i])?,
                    None => valid = false,
                }
            }
        }
        Ok(valid)
    }

    /// The variates, and whether all parameters were valid. As in `stats`, they are integers if all fit.
    pub fn draw(self, input: &mut Input, n: usize) -> Result<(Owned, bool)> {
        if self.0 == Family::NegativeBinomialByMean {
            self.draw_as::<f64>(input, n)
        } else if self.may_be_large() {
            let (result, valid) = self.draw_as::<f64>(input, n)?;
            Ok((narrowed(result)?, valid))
        } else {
            self.draw_as::<i32>(input, n)
        }
    }

    fn draw_as<T: Number + Sync>(self, input: &mut Input, n: usize) -> Result<(Owned, bool)> {
        let mut result = Vector::<T>::new(n, "n")?;
        let constant = self.1.iter().all(|x| x.iter().all(|&value| value == x[0]));
        // The geometric's closed form is quicker than a table.
        if let Some(count) = self
            .at(0)
            .filter(|_| constant && self.0 != Family::Geometric)
        {
            if let Some(table) = table_for(count, n)? {
                from_table(&count, &table, input, result.values())?;
                return Ok((result.finish(), true));
            }
        }
        let valid = AtomicBool::new(true);
        input.draw(result.values(), false, |fill, offset, block| {
            if offset > 0 {
                interrupt::check()?;
            }
            with_room(2 * block.len(), |room| {
                let (uniforms, counts) = room.split_at_mut(block.len());
                fill(uniforms)?;
                if !self.invert(uniforms, counts, offset)? {
                    valid.store(false, Relaxed);
                }
                T::convert(counts, block);
                Ok(())
            })
        })?;
        Ok((result.finish(), valid.into_inner()))
    }
}

/// A distribution that short draws have asked for, how many values they took, and then its table.
struct Recent {
    count: Count,
    drawn: usize,
    table: Option<Rc<Table>>,
}

/// The latest first. Being worth no more than a block of draws, their tables are small.
static RECENT: Local<VecDeque<Recent>> = Local::new(VecDeque::new());

/// A table, once this draw and the recent ones of the same distribution make it worth its cost.
fn table_for(count: Count, n: usize) -> Result<Option<Rc<Table>>> {
    const KEPT: usize = 16;
    // A longer draw is worth a finer table of its own.
    if n > bulk::BLOCK {
        return Ok(Table::worthwhile(&count, n)?.map(Rc::new));
    }
    let (drawn, table) = RECENT.with(|recent| {
        let place = recent
            .iter()
            .position(|known| known.count == count)
            .unwrap_or_else(|| {
                recent.truncate(KEPT - 1);
                recent.push_front(Recent {
                    count,
                    drawn: 0,
                    table: None,
                });
                0
            });
        let known = &mut recent[place];
        known.drawn = (known.drawn + n).min(bulk::BLOCK);
        (known.drawn, known.table.clone())
    });
    if table.is_some() {
        return Ok(table);
    }
    let table = Table::worthwhile(&count, drawn)?.map(Rc::new);
    RECENT.with(|recent| {
        if let Some(known) = recent.iter_mut().find(|known| known.count == count) {
            known.table = table.clone();
        }
    });
    Ok(table)
}

fn from_table<T: Number + Sync>(
    count: &Count,
    table: &Table,
    input: &mut Input,
    out: &mut [T],
) -> Result<()> {
    // Values beyond the table need R, which other threads must not call.
    let extremes = Mutex::new(Vec::new());
    let first = T::whole(table.first());
    input.draw(out, true, |fill, offset, block| {
        with_room(block.len(), |uniforms| {
            fill(uniforms)?;
            for (i, (slot, &u)) in block.iter_mut().zip(&*uniforms).enumerate() {
                match table.lookup(u) {
                    Some(above) => *slot = first.plus(above),
                    None => extremes
                        .lock()
                        .expect("no holder panics")
                        .push((offset + i, u)),
                }
            }
            Ok(())
        })
    })?;
    for (place, u) in extremes.into_inner().expect("no holder panics") {
        out[place] = T::whole(count.quantile(u)?);
    }
    Ok(())
}

/// Counts as integers if all fit, and else as they are, but with `NA` for NaN.
pub fn narrowed(counts: Owned) -> Result<Owned> {
    fn convert<T: Number>(counts: &[f64], missing: T) -> Result<Owned> {
        let mut result = Vector::<T>::new(counts.len(), "n")?;
        for (slot, &x) in result.values().iter_mut().zip(counts) {
            *slot = if x.is_nan() { missing } else { T::whole(x) };
        }
        Ok(result.finish())
    }
    let values = counts.value().doubles().unwrap_or_default();
    match values.iter().any(|&x| x > f64::from(i32::MAX)) {
        true => convert(values, f64::na()),
        false => convert(values, i32::MISSING),
    }
}
