//! Each generator against the vectors of an independent implementation.

mod common;

use common::{Row, vectors};
use rstreamrs_core::generators::dcmt::Key;
use rstreamrs_core::simd::Path;
use rstreamrs_core::{BigInt, BigUint, Error, Start, Stream};

fn stream(kind: &str, start: Start, parameters: &[(&str, u128)], index: u64) -> Stream {
    let mut stream = Stream::create(kind, &start, parameters).unwrap();
    stream.jump_streams(&index.into()).unwrap();
    stream
}

/// The value after the row's `skip`, reached by a jump and, if that is short, on every path.
fn value(stream: &mut Stream, row: &Row) -> f64 {
    let (start, skip) = (stream.source().clone(), row.get::<BigInt>("skip"));
    stream.source_mut().advance(&skip).unwrap();
    let jumped = stream.source_mut().next_uniform().unwrap();
    if let Ok(skip @ ..=1_000_000) = usize::try_from(skip) {
        for path in Path::available() {
            let mut out = vec![0.0; skip + 1];
            path.scope(|| start.clone().fill(&mut out)).unwrap();
            assert_eq!(out[skip], jumped, "{row:?}");
        }
    }
    assert!(0.0 < jumped && jumped < 1.0, "{row:?}");
    jumped
}

fn assert_word(stream: &mut Stream, row: &Row) {
    let expected = (row.get::<f64>("output") + 0.5) / 2f64.powi(32);
    assert_eq!(value(stream, row), expected, "{row:?}");
}

fn state(stream: &Stream) -> Vec<u128> {
    stream.source().generator().state()
}

fn acorn(row: &Row, more: &[(&str, u128)], index: u64) -> Stream {
    let cases = vectors("acorn_cases.csv");
    let case = cases
        .iter()
        .find(|case| case.text("case") == row.text("case"))
        .unwrap();
    let parameters = [
        &[
            ("order", case.get("order")),
            ("modulus.bits", case.get("modulus_bits")),
        ],
        more,
    ]
    .concat();
    stream(
        "acorn",
        Start::State(case.list("initial_state")),
        &parameters,
        index,
    )
}

#[test]
fn acorn_matches_its_authors_fortran() {
    for row in vectors("acorn_outputs.csv") {
        let mut stream = acorn(&row, &[], 0);
        assert!(
            (value(&mut stream, &row) - row.get::<f64>("u")).abs() < 1e-9,
            "{row:?}"
        );
        assert_eq!(state(&stream).last(), Some(&row.get("y")), "{row:?}");
    }
    for row in ["acorn_states.csv", "acorn_states_closed_form.csv"]
        .into_iter()
        .flat_map(vectors)
    {
        let mut stream = acorn(&row, &[], 0);
        stream.source_mut().advance(&row.get("steps")).unwrap();
        assert_eq!(state(&stream), row.list::<u128>("state"), "{row:?}");
    }
}

#[test]
fn acorns_extension_reads_lower_levels_and_then_ends() {
    for row in vectors("acorn_extension.csv") {
        let mut stream = acorn(
            &row,
            &[("stride", row.get("stride")), ("extend", 1)],
            row.get("stream"),
        );
        let modulus = 2f64.powi(stream.source().generator().settings()[1] as i32);
        assert!(
            (value(&mut stream, &row) - row.get::<f64>("y") / modulus).abs() < 1e-9,
            "{row:?}"
        );
        assert_eq!(
            state(&stream)[row.get::<usize>("level")],
            row.get("y"),
            "{row:?}"
        );
    }
    let mut short = stream("acorn", Start::Seed(1), &[("stride", 5), ("extend", 1)], 0);
    assert!(matches!(
        short.source_mut().fill(&mut [0.0; 61]),
        Err(Error::Capacity(_))
    ));
    short.source_mut().fill(&mut [0.0; 60]).unwrap();
    assert!(matches!(
        short.source_mut().next_uniform(),
        Err(Error::Capacity(_))
    ));
}

#[test]
fn mt19937_matches_libstdcxx_boost_and_numpy() {
    for row in [
        "mt19937_outputs.csv",
        "mt19937_jump_boost.csv",
        "mt19937_jump_2p128.csv",
    ]
    .into_iter()
    .flat_map(vectors)
    {
        assert_word(
            &mut stream("mt19937", Start::Seed(row.get("seed")), &[], 0),
            &row,
        );
    }
}

#[test]
fn the_search_matches_dcmt() {
    for row in vectors("dcmt_parameters.csv")
        .iter()
        .filter(|row| row.text("w") == "32")
    {
        let found = Key::new(row.get("p"), row.get("search_seed"), row.get("id"))
            .unwrap()
            .search();
        let expected =
            (row.text("found") == "1").then(|| ["a", "b", "c"].map(|mask| row.get(mask)));
        assert_eq!(found.ok(), expected, "{row:?}");
    }
    for row in vectors("dcmt_outputs.csv")
        .iter()
        .filter(|row| row.text("w") == "32")
    {
        let parameters = [
            ("exponent", row.get("p")),
            ("search.seed", row.get("search_seed")),
        ];
        assert_word(
            &mut stream(
                "dcmt",
                Start::Seed(row.get("seed")),
                &parameters,
                row.get("id"),
            ),
            row,
        );
    }
}

#[test]
fn mlfg_matches_sprng() {
    for row in vectors("mlfg_outputs.csv") {
        let mut stream = stream(
            "mlfg",
            Start::Seed(row.get("seed")),
            &[("warmup", 0)],
            row.get("stream"),
        );
        assert_eq!(
            value(&mut stream, &row),
            row.get::<f64>("u") + f64::EPSILON / 2.0,
            "{row:?}"
        );
        assert_eq!(state(&stream).last(), Some(&row.get("x")), "{row:?}");
    }
}

#[test]
fn ceicg_matches_testu01() {
    for row in vectors("ceicg_outputs.csv") {
        let mut stream = stream("ceicg", Start::State(vec![0]), &[], 0);
        let expected = row.get::<f64>("u").max(f64::EPSILON / 2.0);
        // The same in the middle of a batch, where a zero must not spoil its neighbours.
        let mut batch = stream.source().clone();
        batch
            .advance(&(row.get::<BigInt>("skip") + 9903519940736477367306812281u128 - 50))
            .unwrap();
        let mut out = [0.0; 100];
        batch.fill(&mut out).unwrap();
        assert_eq!(
            [value(&mut stream, &row), out[50]],
            [expected; 2],
            "{row:?}"
        );
    }
}

#[test]
fn well_matches_its_authors_code_and_ssj() {
    for row in vectors("well_outputs.csv") {
        let kind = row.text("generator").to_lowercase();
        let start = match row.text("seed") {
            "unit0" => Start::State(
                (0..if kind == "well512a" { 16 } else { 624 })
                    .map(|i| u128::from(i == 0))
                    .collect(),
            ),
            _ => Start::Seed(row.get("seed")),
        };
        assert_word(&mut stream(&kind, start, &[], 0), &row);
    }
    for row in vectors("well512a_jump_ssj.csv") {
        let mut stream = stream(
            "well512a",
            Start::Seed(row.get("seed")),
            &[],
            row.get("stream"),
        );
        stream
            .set_substream(row.get::<BigUint>("substream"))
            .unwrap();
        assert_word(&mut stream, &row);
    }
}

#[test]
fn philox_is_numpys() {
    for row in vectors("philox_outputs.csv") {
        let mut stream = stream(
            "philox",
            Start::Seed(row.get("seed")),
            &[],
            row.get("stream"),
        );
        stream.set_substream(row.get("substream")).unwrap();
        assert_eq!(value(&mut stream, &row), row.get::<f64>("u"), "{row:?}");
    }
}

fn congruential(kind: &str, row: &Row, state: u128) -> Stream {
    let parameters = ["modulus", "multiplier", "increment"].map(|name| (name, row.get(name)));
    stream(kind, Start::State(vec![state]), &parameters, 0)
}

#[test]
fn lcg_is_that_of_the_cpp_library() {
    for row in vectors("lcg_outputs.csv") {
        let mut stream = congruential("lcg", &row, row.get("state"));
        assert_eq!(
            value(&mut stream, &row),
            row.get::<f64>("output") / row.get::<f64>("modulus"),
            "{row:?}"
        );
        assert_eq!(state(&stream), [row.get("output")]);
        stream
            .source_mut()
            .advance(&(-1 - row.get::<BigInt>("skip")))
            .unwrap();
        assert_eq!(state(&stream), [row.get("state")]);
    }
}

#[test]
fn lcg_streams_have_the_multipliers_of_the_stated_rule() {
    for row in vectors("lcg_multipliers.csv") {
        let stream = stream("lcg", Start::Seed(1), &[], row.get("stream"));
        assert_eq!(
            stream.stream_start().settings()[1],
            row.get::<u128>("multiplier")
        );
    }
}

#[test]
fn lcg_streams_each_find_a_multiplier_of_their_own() {
    let multiplier = |id| {
        stream("lcg", Start::Seed(1), &[], id)
            .stream_start()
            .settings()[1]
    };
    let distinct: std::collections::HashSet<_> = (0..2000).map(multiplier).collect();
    assert_eq!(distinct.len(), 2000);
}

#[test]
fn lcg_streams_are_disjoint_for_any_small_parameters() {
    for modulus in [256, 1000, 1009, 4096, 6561, 30030] {
        for (multiplier, increment, start) in [
            (17, 0, 1),
            (19, 0, 4),
            (41, 7, 0),
            (1, 2, 1),
            (modulus - 1, 0, 1),
            (101, 6, 3),
        ] {
            let parameters = [
                ("modulus", modulus),
                ("multiplier", multiplier),
                ("increment", increment),
            ];
            let mut stream = stream("lcg", Start::State(vec![start]), &parameters, 0);
            let length = usize::try_from(stream.stream_start().stream_length()).unwrap();
            let mut seen = std::collections::HashSet::new();
            loop {
                assert!((0..length).all(|_| seen.insert(stream.source_mut().next_uniform().unwrap().to_bits())), "{parameters:?}");
                if stream.jump_streams(&1u32.into()).is_err() {
                    break;
                }
            }
        }
    }
}

#[test]
fn eicg_is_testu01s() {
    for row in vectors("eicg_outputs.csv") {
        let expected = row.get::<f64>("output") / row.get::<f64>("modulus");
        assert_eq!(
            value(&mut congruential("eicg", &row, 1), &row),
            expected,
            "{row:?}"
        );
    }
}

#[test]
fn eicg_inverts_modulo_its_default_prime() {
    let (modulus, first) = (BigUint::from(u64::MAX - 58), u64::MAX - 100);
    let mut values = [0.0; 600];
    stream("eicg", Start::State(vec![first.into()]), &[], 0)
        .source_mut()
        .fill(&mut values)
        .unwrap();
    for (i, u) in values.into_iter().enumerate() {
        let inverse = (BigUint::from(first) + i)
            .modinv(&modulus)
            .map(|x| u64::try_from(x).unwrap() as f64);
        assert_eq!(
            u,
            (inverse.unwrap_or(0.5) / 2f64.powi(64)).min(1.0 - f64::EPSILON / 2.0)
        );
    }
}

#[test]
fn sobol_follows_its_definition() {
    for row in vectors("sobol_outputs.csv") {
        let start = Start::State(row.list("state"));
        assert_word(&mut stream("sobol", start, &[], 0), &row);
    }
}
