//! The numbers that a sample without replacement has not yet drawn.

use super::no_memory;
use crate::Result;
use rustc_hash::FxHashMap;

/// Both forms give the same results.
pub(crate) enum Urn {
    Full(Vec<u32>),
    /// Only the places that no longer hold their own number.
    Sparse(FxHashMap<u64, u64>),
}

impl Urn {
    /// For `size` draws from the numbers below `n`.
    pub fn new(n: u64, size: usize) -> Result<Self> {
        Ok(if n <= u32::MAX.into() && n / 16 < size as u64 {
            let mut all = Vec::new();
            all.try_reserve_exact(n as usize).map_err(no_memory)?;
            all.extend(0..n as u32);
            Self::Full(all)
        } else {
            let mut moved = FxHashMap::default();
            moved.try_reserve(size).map_err(no_memory)?;
            Self::Sparse(moved)
        })
    }

    /// Takes the number at `place`, and moves the one at `last` there.
    #[inline]
    pub fn take(&mut self, place: u64, last: u64) -> u64 {
        match self {
            Self::Full(all) => all.swap_remove(place as usize).into(),
            Self::Sparse(moved) => {
                let filler = moved.get(&last).copied().unwrap_or(last);
                moved.insert(place, filler).unwrap_or(place)
            }
        }
    }
}
