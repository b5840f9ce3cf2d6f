//! MRG32k3a against rstream's outputs, and its jumps and distances against each other.

mod common;

use proptest::prelude::*;
use rstreamrs_core::generators::mrg32k3a::distance::*;
use rstreamrs_core::generators::mrg32k3a::{M1, M2, Mrg32k3a};
use rstreamrs_core::simd::Path;
use rstreamrs_core::{BigInt, BigUint, Generator, Start, Stream};

#[test]
fn every_path_gives_rstreams_outputs() {
    for row in common::vectors("mrg32k3a_outputs.csv") {
        let mut stream = Stream::create("mrg32k3a", &Start::State(row.list("seed")), &[]).unwrap();
        stream
            .jump_streams(&(row.get::<BigUint>("stream") - 1u32))
            .unwrap();
        stream
            .set_substream(row.get::<BigUint>("substream") - 1u32)
            .unwrap();
        let source = stream.source_mut();
        source.set_antithetic(row.text("antithetic") == "TRUE");
        source
            .set_incprecision(row.text("incprecision") == "TRUE")
            .unwrap();
        let skip: usize = row.get("skip");
        for path in Path::available() {
            // The extra values keep the one that is checked out of the scalar tail.
            let mut out = vec![0.0; skip + 200];
            path.scope(|| source.clone().fill(&mut out)).unwrap();
            assert_eq!(out[skip], row.get::<f64>("u"), "{row:?} on {}", path.name());
        }
        source.skip(skip as u64).unwrap();
        assert_eq!(
            source.next_uniform().unwrap(),
            row.get::<f64>("u"),
            "{row:?}"
        );
    }
}

#[test]
fn equal_components_give_the_largest_value_on_every_path() {
    // Both recurrences give 0 from this state, so z is M1 and not 0.
    let start = Mrg32k3a::from_words("seed", &[0, 0, 1, 0, 1, 0]).unwrap();
    for path in Path::available() {
        let (mut state, mut out) = (start, [0.0; 64]);
        path.scope(|| state.fill(&mut out));
        assert_eq!(out[0], M1 as f64 * (1.0 / (M1 + 1) as f64));
    }
}

fn states() -> impl Strategy<Value = Mrg32k3a> {
    let word = |m: u64| prop_oneof![0..m, Just(0), Just(m - 1), Just(1 << 31)];
    [M1, M1, M1, M2, M2, M2]
        .map(word)
        .prop_filter_map("all zero", |words| {
            Mrg32k3a::from_words("seed", &words.map(u128::from)).ok()
        })
}

fn moved(mut state: Mrg32k3a, steps: impl Into<BigInt>) -> Mrg32k3a {
    let steps = steps.into();
    if steps < BigInt::ZERO {
        state.retreat(steps.magnitude()).unwrap();
    } else {
        state.advance(steps.magnitude());
    }
    state
}

proptest! {
    #![proptest_config(common::seeded(200))]

    #[test]
    fn any_state_fills_as_it_steps(start in states(), n in 0usize..9000) {
        let mut scalar = start;
        let expected: Vec<_> = (0..n).map(|_| scalar.next_uniform()).collect();
        for path in Path::available() {
            let (mut state, mut out) = (start, vec![0.0; n]);
            path.scope(|| state.fill(&mut out));
            prop_assert_eq!((&out, state), (&expected, scalar));
        }
    }

    #[test]
    fn signed_jumps_add_up(start in states(), a: i128, b: i128, shift in 0u32..100) {
        let (a, b) = (BigInt::from(a) << shift, BigInt::from(b));
        prop_assert_eq!(moved(moved(start, a.clone()), b.clone()), moved(start, a + b));
    }

    #[test]
    fn distance_undoes_a_jump(start in states(), steps in -(1i64 << 53)..=1 << 53, shift in 0..53) {
        let steps = steps >> shift;
        prop_assert_eq!(steps_between(&start, &moved(start, steps)), Some(steps));
    }

    #[test]
    fn a_false_candidate_is_refuted(start in states(), steps in 0u64..1000) {
        // These two have positions that agree modulo both m - 1, and are 2^63 steps apart.
        let circle = u128::from((M1 - 1) * ((M2 - 1) / 2));
        prop_assert_eq!(steps_between(&start, &moved(start, circle + u128::from(steps))), None);
        prop_assert_eq!(overlaps(&[start, moved(start, circle)], 1000).unwrap(), []);
    }

    #[test]
    fn mixed_offsets_are_found(start in states(), streams in -9i64..9, substreams in -9i64..9, steps: i32) {
        let total = (BigInt::from(streams) << 127) + (BigInt::from(substreams) << 76) + steps;
        let expected = Offset { streams, substreams, steps: steps.into() };
        prop_assert_eq!(offset_between(&start, &moved(start, total)), Some(expected));
    }

    #[test]
    fn overlaps_match_a_search_of_all_pairs(
        start in states(),
        places in prop::collection::vec(0u64..300, 0..20),
        draws in 0u64..40,
    ) {
        let seeds: Vec<_> = places.iter().map(|&place| moved(start, place)).collect();
        let expected: Vec<_> = (0..places.len()).filter_map(|first| {
            let ahead = (0..places.len()).filter(|&i| (places[i], i) > (places[first], first));
            let second = ahead.min_by_key(|&i| (places[i], i))?;
            let distance = places[second] - places[first];
            (distance <= draws).then_some(Overlap { first, second, distance })
        }).collect();
        prop_assert_eq!(overlaps(&seeds, draws).unwrap(), expected);
    }
}
