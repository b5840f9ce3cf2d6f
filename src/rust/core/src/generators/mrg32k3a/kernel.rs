//! MRG32k3a on vectors, bit for bit the scalar sequence.
//!
//! A round cuts the output into runs of equal length, jumps one lane to the start of each, steps
//! all lanes together and transposes on the way out.
//!
//! A word x is held as the double x - (m - 1) / 2. Every product and sum then stays below 2^53 and
//! is exact, and subtracting the nearest multiple of m gives that same centred form with no
//! correction step. The tests prove that the rounded quotient is always the nearest one.

use super::component::{Component, FIRST, NO_STEP, SECOND};
use super::transpose::Transpose;
use super::{A12, A13, A21, A23, M1, M2, Mrg32k3a, NORM};
use crate::backports::Arrays;
use crate::simd::Path;
use bytemuck::{cast_slice, pod_read_unaligned};
use pulp::Simd;
use std::hint::black_box;

/// Enough lanes to hide the latency of the recurrence.
const MAX_LANES: usize = 32;
/// A run is a whole number of quads: the four steps that are transposed together.
const MAX_QUADS: usize = 16;
/// Fewer values than this are quicker one at a time.
const MIN_VALUES: usize = 20;
/// Adding and subtracting this rounds to the nearest whole number.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// `[quads - 1][coefficient][lane]` jumps to the start of a lane's run.
type LaneJumps = [[[f64; MAX_LANES]; 3]; MAX_QUADS];
static FIRST_LANES: LaneJumps = lane_jumps(&FIRST);
static SECOND_LANES: LaneJumps = lane_jumps(&SECOND);

const fn lane_jumps(component: &Component) -> LaneJumps {
    let mut table = [[[0.0; MAX_LANES]; 3]; MAX_QUADS];
    let [_, _, quad] = component.doublings();
    let (mut run, mut row) = (quad, 0);
    while row < MAX_QUADS {
        let (mut jump, mut lane) = (NO_STEP, 0);
        while lane < MAX_LANES {
            table[row][0][lane] = jump[0] as f64;
            table[row][1][lane] = jump[1] as f64;
            table[row][2][lane] = jump[2] as f64;
            jump = component.compose(&run, jump);
            lane += 1;
        }
        run = component.compose(&quad, run);
        row += 1;
    }
    table
}

const fn centre(modulus: u64) -> u64 {
    (modulus - 1) / 2
}

/// The constant that makes `plus * x - minus * y` map centred words to a centred word.
const fn bias(plus: u64, minus: u64, modulus: u64) -> f64 {
    let excess = (plus as i64 - minus as i64 - 1) * centre(modulus) as i64;
    (excess % modulus as i64) as f64
}

/// The last four centred words of a component, for each lane. A quad renews the rows in turn, so
/// between quads they run from oldest to newest.
#[repr(align(64))]
struct History<const LANES: usize>([[f64; LANES]; 4]);

/// The part of a row that is vector number `group`.
#[inline(always)]
fn load<S: Simd>(row: &[f64], group: usize) -> S::f64s {
    pod_read_unaligned(cast_slice(&row[group * S::F64_LANES..][..S::F64_LANES]))
}

#[inline(always)]
fn store<S: Simd>(row: &mut [f64], group: usize, vector: S::f64s) {
    row[group * S::F64_LANES..][..S::F64_LANES].copy_from_slice(cast_slice(&[vector]));
}

#[inline(always)]
fn reduce<S: Simd>(simd: S, x: S::f64s, modulus: u64) -> S::f64s {
    let (m, rounder) = (modulus as f64, simd.splat_f64s(ROUNDER));
    let quotient = simd.mul_add_f64s(x, simd.splat_f64s(1.0 / m), rounder);
    simd.negate_mul_add_f64s(simd.sub_f64s(quotient, rounder), simd.splat_f64s(m), x)
}

#[inline(always)]
fn recur<S: Simd>(simd: S, plus: (u64, S::f64s), minus: (u64, S::f64s), m: u64) -> S::f64s {
    let bias = simd.splat_f64s(bias(plus.0, minus.0, m));
    let older = simd.negate_mul_add_f64s(simd.splat_f64s(minus.0 as f64), minus.1, bias);
    let sum = simd.mul_add_f64s(simd.splat_f64s(plus.0 as f64), plus.1, older);
    reduce(simd, sum, m)
}

/// Takes step `TIME` of a quad in every lane.
#[inline(always)]
fn step<S: Simd, const LANES: usize, const TIME: usize>(
    simd: S,
    first: &mut History<LANES>,
    second: &mut History<LANES>,
) {
    let [oldest, middle, newest] = [1, 2, 3].map(|age| (TIME + age) % 4);
    for group in 0..LANES / S::F64_LANES {
        let (s0, s1) = (
            load::<S>(&first.0[oldest], group),
            load::<S>(&first.0[middle], group),
        );
        let (s3, s5) = (
            load::<S>(&second.0[oldest], group),
            load::<S>(&second.0[newest], group),
        );
        store::<S>(
            &mut first.0[TIME],
            group,
            recur(simd, (A12, s1), (A13, s0), M1),
        );
        store::<S>(
            &mut second.0[TIME],
            group,
            recur(simd, (A21, s5), (A23, s3), M2),
        );
    }
}

#[inline(always)]
fn uniform<S: Simd>(simd: S, p1: S::f64s, p2: S::f64s) -> S::f64s {
    const GAP: f64 = (centre(M1) - centre(M2)) as f64;
    let difference = simd.sub_f64s(p1, p2);
    let wraps = simd.less_than_or_equal_f64s(difference, simd.splat_f64s(-GAP));
    let shift = simd.select_f64s(
        wraps,
        simd.splat_f64s(GAP + M1 as f64),
        simd.splat_f64s(GAP),
    );
    simd.mul_f64s(simd.add_f64s(difference, shift), simd.splat_f64s(NORM))
}

/// Jumps every lane from `state` to the start of its run.
#[inline(always)]
fn spread<S: Simd, const LANES: usize>(
    simd: S,
    component: &Component,
    state: [u64; 3],
    jumps: &[[f64; MAX_LANES]; 3],
    history: &mut History<LANES>,
) {
    let m = component.modulus;
    let words = component.extend(state);
    for age in 0..3 {
        for group in 0..LANES / S::F64_LANES {
            // A word is split in two so that its products with 32-bit coefficients stay exact.
            let mut high = simd.splat_f64s(0.0);
            let mut low = simd.splat_f64s(-(centre(m) as f64));
            for (coefficients, &x) in jumps.iter().zip(&words[age..]) {
                let c = load::<S>(coefficients, group);
                high = simd.mul_add_f64s(c, simd.splat_f64s((x as u32 >> 16).into()), high);
                low = simd.mul_add_f64s(c, simd.splat_f64s((x as u16).into()), low);
            }
            let sum = simd.mul_add_f64s(reduce(simd, high, m), simd.splat_f64s(65536.0), low);
            store::<S>(&mut history.0[age + 1], group, reduce(simd, sum, m));
        }
    }
}

/// The state of one lane.
#[inline(always)]
fn gather<const LANES: usize>(history: &History<LANES>, lane: usize, modulus: u64) -> [u64; 3] {
    [1, 2, 3].map(|row| (history.0[row][lane] as i64 + centre(modulus) as i64) as u64)
}

/// Fills `out`, which has at most [`MAX_QUADS`] for each lane. The last run may be shorter.
#[inline(always)]
fn round<S: Transpose, const LANES: usize>(
    simd: S,
    state: &mut Mrg32k3a,
    out: &mut [[f64; 4]],
) -> usize {
    let quads = out.len().div_ceil(LANES);
    let (last_lane, last_quad) = ((out.len() - 1) / quads, (out.len() - 1) % quads);
    let [mut first, mut second] = [const { History([[0.0; LANES]; 4]) }; 2];
    spread(
        simd,
        &FIRST,
        state.first,
        &FIRST_LANES[quads - 1],
        &mut first,
    );
    spread(
        simd,
        &SECOND,
        state.second,
        &SECOND_LANES[quads - 1],
        &mut second,
    );
    for quad in 0..quads {
        // The compiler would hold the rows in registers, of which there are far too few.
        let (first, second) = black_box((&mut first, &mut second));
        step::<S, LANES, 0>(simd, first, second);
        step::<S, LANES, 1>(simd, first, second);
        step::<S, LANES, 2>(simd, first, second);
        step::<S, LANES, 3>(simd, first, second);
        let (first, second) = black_box((first, second));
        if quad == last_quad {
            state.first = gather(first, last_lane, M1);
            state.second = gather(second, last_lane, M2);
        }
        if LANES == MAX_LANES {
            // The processor cannot foresee so many interleaved writes, so fetch the next round's.
            for line in (0..LANES).step_by(2) {
                simd.prefetch(out.as_ptr_range().end.wrapping_add(quad * LANES + line));
            }
        }
        let tiles = S::F64_LANES / 4;
        for group in 0..LANES / S::F64_LANES {
            let mut values = [simd.splat_f64s(0.0); 4];
            for (time, values) in values.iter_mut().enumerate() {
                *values = uniform(
                    simd,
                    load::<S>(&first.0[time], group),
                    load::<S>(&second.0[time], group),
                );
            }
            let rows: &[[f64; 4]] = cast_slice(&values);
            for tile in 0..tiles {
                let tile_rows = [0, 1, 2, 3].map(|time| rows[time * tiles + tile]);
                for (i, values) in simd.transpose(tile_rows).into_iter().enumerate() {
                    let lane = group * S::F64_LANES + 4 * tile + i;
                    // Lanes past the last run are stepped with the rest, and dropped here.
                    if let Some(slot) = out.get_mut(lane * quads + quad) {
                        *slot = values;
                    }
                }
            }
        }
    }
    4 * out.len()
}

#[inline(always)]
fn rounds<S: Transpose>(simd: S, state: &mut Mrg32k3a, out: &mut [f64]) -> usize {
    const FULL: usize = MAX_LANES * MAX_QUADS;
    // Below this many quads, setting up all the lanes costs more than it saves.
    let many = if S::F64_LANES == 8 { 48 } else { 160 };
    let mut done = 0;
    while out.len() - done >= MIN_VALUES {
        let rest = out[done..].arrays_mut::<4>().0;
        done += match rest.len() {
            // A constant length leaves no checks in the loop.
            FULL.. => round::<S, MAX_LANES>(simd, state, &mut rest[..FULL]),
            quads if quads >= many => round::<S, MAX_LANES>(simd, state, rest),
            _ => round::<S, { MAX_LANES / 2 }>(simd, state, rest),
        };
    }
    done
}

/// A call of [`rounds`]. A closure would be called through a shim that lacks the instructions.
#[cfg(target_arch = "x86_64")]
struct Rounds<'a, S>(S, &'a mut Mrg32k3a, &'a mut [f64]);

#[cfg(target_arch = "x86_64")]
impl<S: Transpose> pulp::NullaryFnOnce for Rounds<'_, S> {
    type Output = usize;

    #[inline(always)]
    fn call(self) -> usize {
        rounds(self.0, self.1, self.2)
    }
}

/// Fills as much of the front of `out` as suits vectors, and returns how much that was.
pub(super) fn fill(state: &mut Mrg32k3a, out: &mut [f64]) -> usize {
    if out.len() < MIN_VALUES {
        return 0;
    }
    match Path::active() {
        #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
        Path::Avx512(simd) => simd.vectorize(Rounds(simd, state, out)),
        #[cfg(target_arch = "x86_64")]
        Path::Avx2(simd) => simd.vectorize(Rounds(simd, state, out)),
        Path::Portable if cfg!(target_arch = "aarch64") => rounds(pulp::Scalar256b, state, out),
        // Without a fused multiply-add instruction, integers are quicker.
        Path::Portable => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The quotient never decreases with x, so it is right everywhere if right at every boundary.
    #[test]
    fn the_reduction_is_exact_at_every_rounding_boundary() {
        for (m, largest) in [(M1, (A12 + A13) / 2 + 2), (M2, (A21 + A23) / 2 + 2)] {
            let half = centre(m) as f64;
            for quotient in -(largest as i64)..=largest as i64 {
                for residue in [-half, half] {
                    let x = (quotient * m as i64) as f64 + residue;
                    assert_eq!(reduce(pulp::Scalar::new(), x, m), residue);
                }
            }
        }
    }

    fn matches_scalar_stepping<S: Transpose>(simd: S) {
        let extreme = [M1 - 1, 0, M1 - 1, M2 - 1, 0, M2 - 1].map(u128::from);
        let mut vector = Mrg32k3a::from_words("seed", &extreme).unwrap();
        let mut scalar = vector;
        for n in (0..4300).step_by(7) {
            let mut out = vec![0.0; n];
            let done = rounds(simd, &mut vector, &mut out);
            assert!(n - done < MIN_VALUES);
            assert!(out[..done].iter().all(|&u| u == scalar.step()), "{n}");
            assert_eq!(vector, scalar);
        }
    }

    /// Covers the widths of ARM and AVX-512 on processors that have neither.
    #[test]
    fn emulated_vectors_match_scalar_stepping() {
        matches_scalar_stepping(pulp::Scalar256b);
        matches_scalar_stepping(pulp::Scalar512b);
    }
}
