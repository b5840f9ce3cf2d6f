//! The multiplier of each stream of the default generator. `docs/formats.md` gives the rule.

use super::spectral::squared_lengths;
use crate::arithmetic::modular::{Chosen, Modulus};

/// 2q + 1 for the prime q = 2^63 - 10509, as in Mascagni and Chi (2004).
pub(super) const MODULUS: u128 = (1 << 64) - 21017;
pub(super) const STREAMS: u128 = 1 << 40;
/// The candidates of a stream. About one in 18 passes.
const ATTEMPT_BITS: u32 = 22;

/// The least squared lengths in 2 to 6 dimensions: those of 0.6 times the best that a lattice can have.
const LEAST: [u128; 5] = [
    7_668_167_512_772_398_513,
    3_166_593_487_995,
    2_186_640_360,
    27_751_624,
    1_584_111,
];

/// A different number below 2^62 for each below that.
fn scrambled(x: u64) -> u64 {
    let round = |x: u64, factor: u64| (x ^ x >> 31).wrapping_mul(factor) & ((1 << 62) - 1);
    [
        0x9e37_79b9_7f4a_7c15,
        0xbf58_476d_1ce4_e5b9,
        0x94d0_49bb_1331_11eb,
    ]
    .into_iter()
    .fold(x, round)
}

/// That of the stream which has `id` others before it.
///
/// -1 is no square, so nor is minus a square. Any such number but -1 has the full period, and roots
/// below q give different ones.
pub(super) fn multiplier(id: u64) -> u64 {
    let modulus = Chosen::new(MODULUS);
    let roots = (0..1 << ATTEMPT_BITS).map(|attempt| scrambled(id << ATTEMPT_BITS | attempt) + 2);
    let mut candidates = roots.map(|root| MODULUS as u64 - modulus.mul(root, root));
    let passes = |&a: &u64| {
        LEAST
            .into_iter()
            .zip(squared_lengths(modulus, a))
            .all(|(least, length)| length >= least)
    };
    candidates.find(passes).expect("of millions, one passes")
}
