//! Samples that are drawn in batches, beside their definition.

mod common;

use proptest::prelude::*;
use rstreamrs_core::simd::Path;
use rstreamrs_core::variates::sample::{Batched, Digits, Sampler};
use rstreamrs_core::{Source, Start, Stream};

fn sample(digits: &mut impl Digits, n: u64, size: usize, replace: bool) -> Vec<u64> {
    let mut out = vec![0; size];
    let sampler = Sampler::uniform(n, size, replace).unwrap();
    sampler.fill(digits, &mut out, |x| x).unwrap();
    out
}

/// A bare source gives its digits one by one, and so takes the plain way in integers.
fn batches_change_nothing(source: &Source, n: u64, size: usize, replace: bool) {
    let mut plain = source.clone();
    let expected = sample(&mut plain, n, size, replace);
    for path in Path::available() {
        let mut moved = source.clone();
        let found = path.scope(|| sample(&mut Batched::new(&mut moved, size), n, size, replace));
        assert!(found == expected, "{n} {size} {replace} {path:?}");
        assert_eq!(moved, plain);
    }
}

fn source(kind: &str, seed: i64) -> Source {
    let stream = Stream::create(kind, &Start::Seed(seed), &[]);
    stream.unwrap().into_source()
}

proptest! {
    #![proptest_config(common::seeded(512))]

    #[test]
    fn any_sample_in_batches_equals_one_by_one(
        kind in prop::sample::select(&["mrg32k3a", "philox", "eicg"][..]),
        seed in 1..1_000_000i64,
        antithetic: bool,
        n in (1..=33u32).prop_flat_map(|bits| 1..=1u64 << bits),
        size in 0..3000usize,
        replace: bool,
    ) {
        let mut source = source(kind, seed);
        source.set_antithetic(antithetic);
        let size = if replace { size } else { size.min(n as usize) };
        batches_change_nothing(&source, n, size, replace);
    }
}

#[test]
fn the_ends_of_each_range_equal_one_by_one() {
    for source in [source("mrg32k3a", 1), source("philox", 1)] {
        let levels = source.levels();
        for n in [levels / 16, levels / 2, levels / 2 + 1, levels - 1, levels] {
            batches_change_nothing(&source, n, 5000, true);
            batches_change_nothing(&source, n, 5000, false);
        }
        // So long a permutation meets dozens of rejected digits.
        batches_change_nothing(&source, 1_000_000, 1_000_000, false);
        batches_change_nothing(&source, 1_000_000, 999_999, false);
    }
}
