//! What sets Sobol' points apart from the other kinds: they are evenly spread.

mod common;

use proptest::prelude::*;
use rstreamrs_core::child::{Key, sobol_point};
use rstreamrs_core::keyed::{Keyed, number};
use rstreamrs_core::{Start, Stream};

/// Enough for three groups of coordinates.
const COORDINATES: usize = 600;

fn randomisation(seed: i64) -> Stream {
    Stream::create("sobol", &Start::Seed(seed), &[]).unwrap()
}

fn values(mut stream: Stream, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    stream.source_mut().fill(&mut values).unwrap();
    values
}

fn at_substream(mut stream: Stream, index: u32) -> Stream {
    stream.set_substream(index.into()).unwrap();
    stream
}

/// Whether each of as many equal cells as there are points has one of them.
fn fills_cells(cells: impl Iterator<Item = usize>) -> bool {
    let mut cells: Vec<_> = cells.collect();
    cells.sort_unstable();
    cells.iter().copied().eq(0..cells.len())
}

fn is_even_in_each_coordinate(points: &[Vec<f64>]) -> bool {
    let cell = |u: f64| (u * points.len() as f64) as usize;
    (0..points[0].len()).all(|j| fills_cells(points.iter().map(|point| cell(point[j]))))
}

/// The indices of a block of 2^m points, which may lie anywhere among the 2^32.
fn block(anywhere: u32, m: u32) -> impl Iterator<Item = u32> {
    (0..1 << m).map(move |i| anywhere >> m << m | i)
}

proptest! {
    #![proptest_config(common::seeded(48))]

    #[test]
    fn a_block_has_one_point_in_each_interval(seed: i64, anywhere: u32, m in 0u32..11) {
        let point = |i| values(at_substream(randomisation(seed), i), COORDINATES);
        let points: Vec<_> = block(anywhere, m).map(point).collect();
        prop_assert!(is_even_in_each_coordinate(&points));
    }

    #[test]
    fn the_first_two_coordinates_have_one_point_in_each_box(seed: i64, anywhere: u32, m in 0u32..11) {
        let point = |i| values(at_substream(randomisation(seed), i), 2);
        let points: Vec<_> = block(anywhere, m).map(point).collect();
        for across in 0..=m {
            let (columns, rows) = (f64::from(1 << across), f64::from(1 << (m - across)));
            let cell = |point: &Vec<f64>| (point[0] * columns).floor() * rows + (point[1] * rows).floor();
            prop_assert!(fills_cells(points.iter().map(|point| cell(point) as usize)));
        }
    }

    #[test]
    fn all_that_a_run_derives_is_spread_over_the_points(seed: i64, anywhere: u32, m in 0u32..9) {
        let unit = Stream::create("philox", &Start::Seed(seed & i64::MAX), &[]).unwrap();
        let derived = |point| {
            let run = Stream::from(sobol_point(unit.source(), point));
            let child = run.child(Key::Text("a")).unwrap();
            let grandchild = child.child(Key::Number(1.0)).unwrap();
            let keyed = Keyed::new(&run);
            let by_key = (0..3).map(|key| keyed.uniform(keyed.counter([number(key)])));
            let streams = [at_substream(run.clone(), 1), at_substream(child.clone(), 1), run, child, grandchild];
            streams.into_iter().flat_map(|stream| values(stream, 3)).chain(by_key).collect::<Vec<_>>()
        };
        let points: Vec<_> = block(anywhere, m).map(derived).collect();
        prop_assert!(is_even_in_each_coordinate(&points));

        let mut all = points.concat();
        all.sort_by(f64::total_cmp);
        // Two of these 4,608 values of 32 bits may be equal by chance, but a repeated stream would give many such.
        prop_assert!(all.windows(2).filter(|pair| pair[0] == pair[1]).count() <= 1);
    }
}

/// The variance of the mean of `f` over 256 points, among 2,000 randomisations. The true mean must be 0.
fn variance(f: impl Fn(Stream, u32) -> f64) -> f64 {
    let mean = |seed| (0..256).map(|i| f(randomisation(seed), i)).sum::<f64>() / 256.0;
    (0..2000).map(|seed| mean(seed).powi(2)).sum::<f64>() / 2000.0
}

#[test]
fn the_scramble_has_the_variance_of_owens() {
    // Under his method each point is uniform in its own interval, independently of the others.
    let expected = 1.0 / (12.0 * 256f64.powi(3));
    for coordinate in [0, 100, 256] {
        let found = variance(|stream, i| values(at_substream(stream, i), 257)[coordinate] - 0.5);
        assert!((found / expected - 1.0).abs() < 0.12, "{found}");
    }
}

#[test]
fn two_randomisations_are_shuffled_against_each_other() {
    let independent = 1.0 / (144.0 * 256.0);
    let across_streams = variance(|stream, i| {
        let other = stream.child(Key::Text("other")).unwrap();
        let first = |stream| values(at_substream(stream, i), 1)[0] - 0.5;
        first(stream) * first(other)
    });
    let across_groups = variance(|stream, i| {
        let point = values(at_substream(stream, i), 257);
        (point[0] - 0.5) * (point[256] - 0.5)
    });
    // Without the shuffle, this ratio is above 100.
    assert!(across_streams.max(across_groups) / independent < 2.0);
}
