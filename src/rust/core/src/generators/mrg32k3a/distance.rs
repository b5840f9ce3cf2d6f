//! How far apart two states are.
//!
//! For one component, H(s) = det[s, As, A²s] is multiplied by det A at every step, and det A is a
//! primitive root. A discrete logarithm of H thus gives a state's position modulo m - 1, and the
//! two components together give it modulo about 2^63. That yields a candidate for a distance,
//! which a jump then confirms or refutes.

use super::component::{Component, FIRST, SECOND};
use super::{M1, M2, Mrg32k3a, STREAM_BITS, SUBSTREAM_BITS};
use crate::scratch::{BLOCK, Scratch};
use crate::simd::vectorize;
use crate::{Generator, Result, interrupt};
use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// The largest distance reported. A double holds every whole number up to it.
pub const MAX_DISTANCE: u64 = 1 << 53;

/// Both are prime, so M1 - 1 and M2 - 1 share only the factor 2.
const HALF1: u64 = (M1 - 1) / 2;
const HALF2: u64 = (M2 - 1) / 2;
/// Positions are known modulo this.
const CIRCLE: u64 = 2 * HALF1 * HALF2;
const BABY_STEPS: u64 = 3 << 17;

const fn multiply(a: u64, b: u64, modulus: u64) -> u64 {
    (a as u128 * b as u128 % modulus as u128) as u64
}

const fn power(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let mut result = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = multiply(result, base, modulus);
        }
        base = multiply(base, base, modulus);
        exponent >>= 1;
    }
    result
}

/// Shanks's baby steps: the first powers of det A, with their exponents.
fn baby_steps(component: &Component) -> FxHashMap<u32, u32> {
    let next = |x: &u64| Some(x * component.recurrence[0] % component.modulus);
    let powers = std::iter::successors(Some(1), next).map(|x| x as u32);
    powers.zip(0..BABY_STEPS as u32).collect()
}

#[inline(always)]
fn logarithm(component: &Component, table: &FxHashMap<u32, u32>, state: [u64; 3]) -> u64 {
    let m = component.modulus;
    let [x0, x1, x2, x3, x4] = component.extend(state);
    let minor = |a: u64, b: u64, c: u64, d: u64| (a * b % m + m - c * d % m) % m;
    let cofactors = [
        minor(x2, x4, x3, x3),
        minor(x2, x3, x1, x4),
        minor(x1, x3, x2, x2),
    ];
    // Never zero, as the recurrence is irreducible and the state is not zero. So the loop ends.
    let mut determinant = component.dot(&cofactors, [x0, x1, x2]);
    let giant_step = power(component.recurrence[0], m - 1 - BABY_STEPS, m);
    let mut skipped = 0;
    loop {
        if let Some(&exponent) = table.get(&(determinant as u32)) {
            return skipped + u64::from(exponent);
        }
        determinant = determinant * giant_step % m;
        skipped += BABY_STEPS;
    }
}

static TABLES: LazyLock<[FxHashMap<u32, u32>; 2]> =
    LazyLock::new(|| [baby_steps(&FIRST), baby_steps(&SECOND)]);

/// Builds the tables of logarithms now, and not when the first distance is asked for.
pub fn prepare() {
    LazyLock::force(&TABLES);
}

/// Where a state lies: on which of the generator's two cycles, and how far round modulo `CIRCLE`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    cycle: bool,
    steps: u64,
}

impl Position {
    fn of(state: &Mrg32k3a) -> Self {
        const INVERSE: u64 = power((M1 - 1) % HALF2, HALF2 - 2, HALF2);
        let first = logarithm(&FIRST, &TABLES[0], state.first);
        let second = logarithm(&SECOND, &TABLES[1], state.second);
        let laps = multiply(second + HALF2 - first % HALF2, INVERSE, HALF2);
        Self {
            cycle: (first + second) % 2 == 1,
            steps: first + laps * (M1 - 1),
        }
    }

    fn gap_to(self, other: Self) -> u64 {
        (other.steps + CIRCLE - self.steps) % CIRCLE
    }
}

/// The representative of `value` modulo `modulus` that is nearest to zero.
fn nearest(value: i128, modulus: u64) -> i64 {
    let half = i128::from(modulus / 2);
    ((value + half).rem_euclid(modulus.into()) - half) as i64
}

/// A signed distance in the three units that users think in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Offset {
    /// Multiples of 2^127 steps.
    pub streams: i64,
    /// Multiples of 2^76 steps.
    pub substreams: i64,
    /// Single steps.
    pub steps: i64,
}

impl Offset {
    fn new(streams: i64, substreams: i64, steps: i64) -> Self {
        Self {
            streams,
            substreams,
            steps,
        }
    }

    fn joins(&self, from: &Mrg32k3a, to: &Mrg32k3a) -> bool {
        let total = (BigInt::from(self.streams) << STREAM_BITS)
            + (BigInt::from(self.substreams) << SUBSTREAM_BITS)
            + self.steps;
        let (mut earlier, later) = if total.is_negative() {
            (*to, from)
        } else {
            (*from, to)
        };
        earlier.advance(total.magnitude());
        earlier == *later
    }
}

fn gap(from: &Mrg32k3a, to: &Mrg32k3a) -> u64 {
    Position::of(from).gap_to(Position::of(to))
}

/// The k nearest to zero with k * 2^bits = gap, modulo the odd part of `CIRCLE`.
fn in_units(gap: u64, bits: usize) -> i64 {
    let odd = CIRCLE / 2;
    let inverse = power(odd.div_ceil(2), bits as u64, odd);
    nearest(multiply(gap, inverse, odd).into(), odd)
}

/// The signed number of steps from `from` to `to`, if it is within [`MAX_DISTANCE`].
pub fn steps_between(from: &Mrg32k3a, to: &Mrg32k3a) -> Option<i64> {
    let steps = nearest(gap(from, to).into(), CIRCLE);
    (steps.unsigned_abs() <= MAX_DISTANCE && Offset::new(0, 0, steps).joins(from, to))
        .then_some(steps)
}

/// The number of the substream that starts at `to` in the stream that starts at `from`, from 0.
pub fn substreams_between(from: &Mrg32k3a, to: &Mrg32k3a) -> Option<u64> {
    let count = if from == to {
        0
    } else {
        in_units(gap(from, to), SUBSTREAM_BITS)
    };
    let inside = (0..1 << (STREAM_BITS - SUBSTREAM_BITS)).contains(&count);
    (inside && Offset::new(0, count, 0).joins(from, to)).then_some(count as u64)
}

/// Finds any whole number of steps, substreams or streams up to [`MAX_DISTANCE`], and any mixture
/// of up to 256 streams, 256 substreams and 2^40 steps.
pub fn offset_between(from: &Mrg32k3a, to: &Mrg32k3a) -> Option<Offset> {
    const NEARBY: std::ops::RangeInclusive<i64> = -256..=256;
    let gap = gap(from, to);
    let pure = [
        Offset::new(0, 0, nearest(gap.into(), CIRCLE)),
        Offset::new(in_units(gap, STREAM_BITS), 0, 0),
        Offset::new(0, in_units(gap, SUBSTREAM_BITS), 0),
    ];
    let [stream, substream] =
        [STREAM_BITS, SUBSTREAM_BITS].map(|bits| i128::from(power(2, bits as u64, CIRCLE)));
    let mixed = NEARBY.flat_map(|i| {
        NEARBY.map(move |j| {
            let rest = i128::from(gap) - i128::from(i) * stream - i128::from(j) * substream;
            Offset::new(i, j, nearest(rest, CIRCLE))
        })
    });
    pure.into_iter()
        .filter(|offset| (offset.streams + offset.substreams + offset.steps).abs() <= 1 << 53)
        .chain(mixed.filter(|offset| offset.steps.abs() <= 1 << 40))
        .find(|offset| offset.joins(from, to))
}

/// One seed that runs into another. Seeds are numbered by their place in the input, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overlap {
    /// The seed that is behind.
    pub first: usize,
    /// The next seed that it reaches.
    pub second: usize,
    /// The steps that this takes.
    pub distance: u64,
}

/// For each seed, the next one that it reaches within `draws` steps, at most [`MAX_DISTANCE`].
///
/// Equal seeds are chained in their input order, so the result is never longer than the input.
pub fn overlaps(seeds: &[Mrg32k3a], draws: u64) -> Result<Vec<Overlap>> {
    let mut sorted = Vec::with_capacity(seeds.len());
    for (index, seed) in seeds.iter().enumerate() {
        interrupt::check()?;
        sorted.push((Position::of(seed), *seed, index));
    }
    sorted.sort_unstable();
    let mut found = Vec::new();
    for cycle in sorted.chunk_by(|a, b| a.0.cycle == b.0.cycle) {
        let groups: Vec<_> = cycle.chunk_by(|a, b| a.1 == b.1).collect();
        for (place, group) in groups.iter().enumerate() {
            interrupt::check()?;
            found.extend(group.windows(2).map(|pair| Overlap {
                first: pair[0].2,
                second: pair[1].2,
                distance: 0,
            }));
            let (position, seed, first) = group[group.len() - 1];
            let ahead = groups[place + 1..].iter().chain(&groups[..place]);
            let reached = ahead
                .map(|next| (position.gap_to(next[0].0), &next[0]))
                .take_while(|&(distance, _)| distance <= draws.min(MAX_DISTANCE))
                .find(|&(distance, next)| Offset::new(0, 0, distance as i64).joins(&seed, &next.1));
            found.extend(reached.map(|(distance, next)| Overlap {
                first,
                second: next.2,
                distance,
            }));
        }
    }
    found.sort_unstable();
    Ok(found)
}

/// Whether `to` lies at most about `limit` steps after `from`. It looks for the value that led to
/// `to`, which for short distances is quicker than [`steps_between`], but may be wrong once in 2^32
/// steps.
pub fn within(from: &Mrg32k3a, to: &Mrg32k3a, limit: usize) -> bool {
    let mut state = *from;
    if limit <= 16 {
        for _ in 0..limit {
            if state == *to {
                break;
            }
            state.step();
        }
        return state == *to;
    }
    let (wanted, mut scratch, mut done) = (to.latest(), Scratch::new(), 0);
    while done < limit {
        let block = &mut scratch.numbers()[..(done + 256).min(BLOCK)];
        state.fill(block);
        if vectorize(
            #[inline(always)]
            || block.iter().fold(false, |found, &u| found | (u == wanted)),
        ) {
            return true;
        }
        done += block.len();
    }
    from == to
}
