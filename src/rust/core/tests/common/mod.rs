//! Reads the reference vectors, which the R tests share.
#![allow(dead_code, reason = "each test binary uses a part of this module")]

use std::collections::HashMap;
use std::fmt::Debug;
use std::str::FromStr;

/// One row of a vector file.
#[derive(Debug)]
pub struct Row(HashMap<String, String>);

impl Row {
    /// The text of a column.
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    /// The number in a column.
    pub fn get<T: FromStr<Err: Debug>>(&self, column: &str) -> T {
        self.text(column).parse().unwrap()
    }

    /// The space-separated numbers in a column.
    pub fn list<T: FromStr<Err: Debug>>(&self, column: &str) -> Vec<T> {
        let words = self.text(column).split(' ');
        words.map(|word| word.parse().unwrap()).collect()
    }
}

/// The rows of a vector file, of which there is at least one.
pub fn vectors(file: &str) -> Vec<Row> {
    let root = env!("CARGO_MANIFEST_DIR");
    let path = format!("{root}/../../../tests/testthat/fixtures/vectors/{file}");
    let mut reader = csv::Reader::from_path(path).unwrap();
    let rows: Vec<_> = reader.deserialize().map(|row| Row(row.unwrap())).collect();
    assert!(!rows.is_empty());
    rows
}

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(20_020_612),
        failure_persistence: None,
        ..Default::default()
    }
}
