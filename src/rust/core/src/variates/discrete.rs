//! Quantiles of distributions on 0, 1, 2, ..., by search or from a table.
//!
//! Both find the least k whose probability reaches u, so the choice between them changes no value.

use super::{normal, shaped};
use crate::{Result, interrupt};

/// As in R, u is lowered a little, so that a tie is not lost to rounding in the probabilities.
const FUZZ: f64 = 1.0 - 8.0 * f64::EPSILON;
/// A table leaves this much of each tail to the search.
const TAIL: f64 = 1e-9;
/// At most 8 MB of probabilities.
const MAX_ENTRIES: f64 = (1 << 20) as f64;

/// A distribution on the whole numbers from 0 up. The host supplies its probabilities.
pub trait Discrete {
    /// P(X <= k), for a whole k that is not negative.
    fn cdf(&self, k: f64) -> Result<f64>;

    /// The mean, the variance, and the third central moment over the variance.
    fn moments(&self) -> [f64; 3];

    /// The least k with P(X <= k) >= u.
    fn quantile(&self, u: f64) -> Result<f64> {
        let [mean, variance, asymmetry] = self.moments();
        if variance == 0.0 {
            return Ok(mean);
        }
        if u <= 0.0 {
            return Ok(0.0);
        }
        // The guess is mostly right, which two probabilities confirm.
        let sd = variance.sqrt();
        let guess = if asymmetry > (0.1 * sd).max(10.0) {
            // The gamma distribution with the same three moments.
            let scale = asymmetry / 2.0;
            let shape = variance / scale / scale;
            scale * shaped::gamma_quantile(shape.min(f64::MAX), u * FUZZ) + (mean - scale * shape)
        } else {
            let z = normal::quantile(u * FUZZ);
            mean + sd * z + asymmetry * (z * z - 1.0) / 6.0
        };
        least_reaching(guess.round().max(0.0), |k| Ok(self.cdf(k)? >= u * FUZZ))
    }
}

/// The least count that `reaches`, searching from `guess`.
pub(super) fn least_reaching(guess: f64, reaches: impl Fn(f64) -> Result<bool>) -> Result<f64> {
    let reaches = |k: f64| Ok(k >= 0.0 && (k == f64::INFINITY || reaches(k)?));
    let guess = guess.min(f64::MAX);
    let down = reaches(guess)?;
    let least_step = (guess * f64::EPSILON).floor().max(1.0);
    let (mut near, mut step) = (guess, if down { -least_step } else { least_step });
    while reaches(near + step)? == down {
        near += step;
        step *= 2.0;
    }
    let (mut low, mut high) = if down {
        (near + step, near)
    } else {
        (near, near + step)
    };
    loop {
        let middle = (low / 2.0 + high / 2.0).floor();
        if middle <= low || middle >= high {
            return Ok(high);
        }
        *(if reaches(middle)? {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
}

/// The probabilities of all but the extreme values, with the guide table of Chen and Asau (1974).
pub struct Table {
    /// Entry i is P(X <= first + i - 1). The first and the last entry stand for the two tails.
    cumulative: Vec<f64>,
    /// For each equal slice of [0, 1], the first entry that it can select.
    guide: Vec<u32>,
    first: f64,
}

impl Table {
    /// A table, if it is quicker than `draws` searches and not too large.
    pub fn worthwhile(distribution: &impl Discrete, draws: usize) -> Result<Option<Self>> {
        let [mean, variance, asymmetry] = distribution.moments();
        let entries = 12.0 * (variance.sqrt() + asymmetry.max(1.0));
        if variance == 0.0 || mean > 1e15 || entries > MAX_ENTRIES.min(2.0 * draws as f64) {
            return Ok(None);
        }
        let (first, last) = (
            distribution.quantile(TAIL)?,
            distribution.quantile(1.0 - TAIL)?,
        );
        let mut cumulative = vec![if first > 0.0 {
            distribution.cdf(first - 1.0)?
        } else {
            0.0
        }];
        for i in 0..=(last - first) as usize {
            if i % 4096 == 4095 {
                interrupt::check()?;
            }
            cumulative.push(distribution.cdf(first + i as f64)?);
        }
        cumulative.push(f64::INFINITY);

        // With many more slices than entries, the loop in `quantile` is seldom entered.
        let slices = (64 * cumulative.len())
            .min(draws / 4)
            .clamp(cumulative.len(), 1 << 21);
        let slices = slices.next_power_of_two();
        let mut entry = 0;
        let guide = (0..=slices).map(|slice| {
            while cumulative[entry] < slice as f64 / slices as f64 {
                entry += 1;
            }
            entry as u32
        });
        Ok(Some(Self {
            guide: guide.collect(),
            cumulative,
            first,
        }))
    }

    /// The least value that the table holds.
    pub fn first(&self) -> f64 {
        self.first
    }

    /// How far the quantile of `u` lies above [`Self::first`], or `None` in the extreme tails.
    #[inline(always)]
    pub fn lookup(&self, u: f64) -> Option<u32> {
        let target = u * FUZZ;
        let slice = (target * (self.guide.len() - 1) as i32 as f64) as u32;
        let mut entry = self.guide[slice as usize] as usize;
        while self.cumulative[entry] < target {
            entry += 1;
        }
        let above = entry.wrapping_sub(1);
        (above < self.cumulative.len() - 2).then_some(above as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its quantile has a closed form, and it is too skewed for the guess to be good.
    struct Geometric(f64);

    impl Discrete for Geometric {
        fn cdf(&self, k: f64) -> Result<f64> {
            Ok(1.0 - (1.0 - self.0).powf(k + 1.0))
        }

        fn moments(&self) -> [f64; 3] {
            let p = self.0;
            [(1.0 - p) / p, (1.0 - p) / (p * p), (2.0 - p) / p]
        }
    }

    #[test]
    fn search_and_table_give_the_closed_form() {
        for p in [0.9, 0.3, 0.001] {
            let table = Table::worthwhile(&Geometric(p), 1 << 20).unwrap().unwrap();
            for u in (1..997).map(|i| f64::from(i) / 997.0) {
                let expected = ((1.0 - u).ln() / (1.0 - p).ln()).floor();
                assert_eq!(Geometric(p).quantile(u).unwrap(), expected);
                assert_eq!(
                    table.first() + f64::from(table.lookup(u).unwrap()),
                    expected
                );
            }
            assert_eq!(table.lookup(1.0 - 1e-12), None);
        }
    }
}
