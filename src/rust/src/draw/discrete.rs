//! Poisson and binomial variates, from R's own probabilities.

use super::input::Input;
use crate::r::{Local, Number, Owned, Result, Vector, stats};
use extendr_api::CanBeNA;
use rstreamrs_core::variates::discrete::{Discrete, Table};
use rstreamrs_core::{bulk, interrupt};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Copy)]
pub enum Family {
    Poisson,
    Binomial,
}

#[derive(Clone, Copy, PartialEq)]
enum Count {
    Poisson { lambda: f64 },
    Binomial { size: f64, prob: f64 },
}

impl Discrete for Count {
    fn cdf(&self, k: f64) -> Result<f64> {
        match *self {
            Self::Poisson { lambda } => stats::ppois(k, lambda),
            Self::Binomial { size, prob } => stats::pbinom(k, size, prob),
        }
    }

    fn moments(&self) -> [f64; 3] {
        match *self {
            Self::Poisson { lambda } => [lambda, lambda, 1.0],
            Self::Binomial { size, prob } => {
                [size * prob, size * prob * (1.0 - prob), 1.0 - 2.0 * prob]
            }
        }
    }
}

impl Family {
    /// `None` where `stats` gives `NA`.
    fn with(self, a: f64, b: f64) -> Option<Count> {
        let size = (0.0..f64::INFINITY).contains(&a);
        match self {
            Self::Poisson => size.then_some(Count::Poisson { lambda: a }),
            Self::Binomial => (size && a.fract() == 0.0 && (0.0..=1.0).contains(&b))
                .then_some(Count::Binomial { size: a, prob: b }),
        }
    }

    /// The variates, and whether all parameters were valid. They are doubles if one does not fit an
    /// integer.
    pub fn draw(self, input: &mut Input, n: usize, a: &[f64], b: &[f64]) -> Result<(Owned, bool)> {
        // 2e9 is more than 3,000 standard deviations below the largest integer.
        if a.iter().any(|&a| a > 2e9) {
            let (result, valid) = self.draw_as::<f64>(input, n, a, b)?;
            Ok((narrowed(result)?, valid))
        } else {
            self.draw_as::<i32>(input, n, a, b)
        }
    }

    fn draw_as<T: Number + Sync>(
        self,
        input: &mut Input,
        n: usize,
        a: &[f64],
        b: &[f64],
    ) -> Result<(Owned, bool)> {
        let mut result = Vector::<T>::new(n, "n")?;
        let constant = |x: &[f64]| x.iter().all(|&value| value == x[0]);
        if let Some(count) = self.with(a[0], b[0]).filter(|_| constant(a) && constant(b)) {
            if let Some(table) = table_for(count, n)? {
                from_table(&count, &table, input, result.values())?;
                return Ok((result.finish(), true));
            }
        }
        let valid = AtomicBool::new(true);
        input.draw(result.values(), false, |fill, offset, block| {
            let mut uniforms = vec![0.0; block.len()];
            fill(&mut uniforms)?;
            for (i, (slot, u)) in (offset..).zip(block.iter_mut().zip(uniforms)) {
                let count = self.with(a[i % a.len()], b[i % b.len()]);
                valid.fetch_and(count.is_some(), Relaxed);
                *slot = count.map_or(Ok(T::MISSING), |count| count.quantile(u).map(T::whole))?;
            }
            if offset > 0 {
                interrupt::check()
            } else {
                Ok(())
            }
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
        let (mut one, mut many);
        let uniforms = if block.len() == 1 {
            one = [0.0];
            &mut one[..]
        } else {
            many = vec![0.0; block.len()];
            &mut many[..]
        };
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
    })?;
    for (place, u) in extremes.into_inner().expect("no holder panics") {
        out[place] = T::whole(count.quantile(u)?);
    }
    Ok(())
}

/// Counts as integers if all fit, and else as they are, but with `NA` for NaN.
fn narrowed(counts: Owned) -> Result<Owned> {
    fn convert<T: Number>(counts: &[f64], missing: T) -> Result<Owned> {
        let mut result = Vector::<T>::new(counts.len(), "n")?;
        for (slot, &x) in result.values().iter_mut().zip(counts) {
            *slot = if x.is_nan() { missing } else { T::whole(x) };
        }
        Ok(result.finish())
    }
    let values = counts.doubles().unwrap_or_default();
    match values.iter().any(|&x| x > f64::from(i32::MAX)) {
        true => convert(values, f64::na()),
        false => convert(values, i32::MISSING),
    }
}
