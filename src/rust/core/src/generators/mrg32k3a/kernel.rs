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
use crate::simd::Path;
use bytemuck::{cast_slice, pod_read_unaligned};
use pulp::Simd;

/// Vectors stepped side by side, to hide the latency of the recurrence.
const GROUPS: usize = 4;
const MAX_LANES: usize = 8 * GROUPS;
/// A run is a whole number of quads: the four steps that are transposed together.
const MAX_QUADS: usize = 32;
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

/// The three centred words of a component, for the lanes of one vector.
type Words<S> = [<S as Simd>::f64s; 3];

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

#[inline(always)]
fn step<S: Simd>(simd: S, first: &mut Words<S>, second: &mut Words<S>) -> S::f64s {
    const GAP: f64 = (centre(M1) - centre(M2)) as f64;
    let ([s0, s1, s2], [s3, s4, s5]) = (*first, *second);
    let p1 = recur(simd, (A12, s1), (A13, s0), M1);
    let p2 = recur(simd, (A21, s5), (A23, s3), M2);
    *first = [s1, s2, p1];
    *second = [s4, s5, p2];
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
fn spread<S: Simd>(
    simd: S,
    component: &Component,
    state: [u64; 3],
    jumps: &[[f64; MAX_LANES]; 3],
) -> [Words<S>; GROUPS] {
    let m = component.modulus;
    let words = component.extend(state);
    let mut lanes = [[simd.splat_f64s(0.0); 3]; GROUPS];
    for (group, lanes) in lanes.iter_mut().enumerate() {
        for (age, word) in lanes.iter_mut().enumerate() {
            // A word is split in two so that its products with 32-bit coefficients stay exact.
            let mut high = simd.splat_f64s(0.0);
            let mut low = simd.splat_f64s(-(centre(m) as f64));
            for (coefficients, &x) in jumps.iter().zip(&words[age..]) {
                let mine = &coefficients[group * S::F64_LANES..][..S::F64_LANES];
                let c: S::f64s = pod_read_unaligned(cast_slice(mine));
                high = simd.mul_add_f64s(c, simd.splat_f64s((x as u32 >> 16).into()), high);
                low = simd.mul_add_f64s(c, simd.splat_f64s((x as u16).into()), low);
            }
            let sum = simd.mul_add_f64s(reduce(simd, high, m), simd.splat_f64s(65536.0), low);
            *word = reduce(simd, sum, m);
        }
    }
    lanes
}

/// The plain words of one lane.
#[inline(always)]
fn gather<S: Simd>(lanes: &[Words<S>; GROUPS], lane: usize, modulus: u64) -> [u64; 3] {
    let words: &[f64] = cast_slice(&lanes[lane / S::F64_LANES]);
    [0, 1, 2].map(|age| {
        let word = words[age * S::F64_LANES + lane % S::F64_LANES];
        (word as i64 + centre(modulus) as i64) as u64
    })
}

/// Fills `runs` runs of `quads` quads each, which are all of `out`.
#[inline(always)]
fn round<S: Transpose>(simd: S, state: &mut Mrg32k3a, quads: usize, out: &mut [[f64; 4]]) {
    let mut first = spread(simd, &FIRST, state.first, &FIRST_LANES[quads - 1]);
    let mut second = spread(simd, &SECOND, state.second, &SECOND_LANES[quads - 1]);
    for quad in 0..quads {
        let mut values = [[simd.splat_f64s(0.0); 4]; GROUPS];
        for time in 0..4 {
            for (group, values) in values.iter_mut().enumerate() {
                values[time] = step(simd, &mut first[group], &mut second[group]);
            }
        }
        let tiles = S::F64_LANES / 4;
        for (group, values) in values.iter().enumerate() {
            let rows: &[[f64; 4]] = cast_slice(values);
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
    let last = out.len() / quads - 1;
    state.first = gather::<S>(&first, last, M1);
    state.second = gather::<S>(&second, last, M2);
}

#[inline(always)]
fn rounds<S: Transpose>(simd: S, state: &mut Mrg32k3a, out: &mut [f64]) -> usize {
    let lanes = GROUPS * S::F64_LANES;
    let mut done = 0;
    while out.len() - done >= MIN_VALUES {
        let rest = out[done..].as_chunks_mut::<4>().0;
        let quads = rest.len().div_ceil(lanes).min(MAX_QUADS);
        let taken = quads * (rest.len() / quads).min(lanes);
        round(simd, state, quads, &mut rest[..taken]);
        done += 4 * taken;
    }
    done
}

/// Fills as much of the front of `out` as suits vectors, and returns how much that was.
pub(super) fn fill(state: &mut Mrg32k3a, out: &mut [f64]) -> usize {
    if out.len() < MIN_VALUES {
        return 0;
    }
    match Path::active() {
        #[cfg(target_arch = "x86_64")]
        Path::Avx512(simd) => simd.vectorize(
            #[inline(always)]
            || rounds(simd, state, out),
        ),
        #[cfg(target_arch = "x86_64")]
        Path::Avx2(simd) => simd.vectorize(
            #[inline(always)]
            || rounds(simd, state, out),
        ),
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
