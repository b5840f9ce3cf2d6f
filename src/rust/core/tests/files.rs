//! The readers of text formats, on sound and on mutated input.

mod common;

use proptest::prelude::*;
use proptest::sample::Index;
use rstreamrs_core::files::seed_table::SeedTable;
use rstreamrs_core::generators::KINDS;
use rstreamrs_core::generators::mrg32k3a::Mrg32k3a;
use rstreamrs_core::{Start, Stream};

fn table(seeds: &[i32], code: i32) -> SeedTable {
    let seed = |&seed: &i32| (code, Mrg32k3a::from_seed(seed.into()).unwrap());
    SeedTable {
        streams: 2,
        seeds: seeds.iter().chain(seeds).map(seed).collect(),
    }
}

/// Bytes that mean something to one of the readers are the likeliest to find a fault.
fn edits() -> impl Strategy<Value = Vec<(Index, Option<u8>, bool)>> {
    let byte = prop_oneof![
        any::<u8>(),
        prop::sample::select(&b"0919,;.\"'-eE\r\n\t {}[]:\\"[..])
    ];
    prop::collection::vec(
        (any::<Index>(), prop::option::of(byte), any::<bool>()),
        1..6,
    )
}

fn mutated(text: String, edits: &[(Index, Option<u8>, bool)]) -> Vec<u8> {
    let mut bytes = text.into_bytes();
    for &(place, new, remove) in edits {
        let place = place.index(bytes.len());
        bytes.splice(place..place + usize::from(remove), new);
    }
    bytes
}

proptest! {
    #![proptest_config(common::seeded(3000))]

    #[test]
    fn a_table_is_refused_or_reads_as_it_would_be_written(
        seeds in prop::collection::vec(0..i32::MAX, 1..4),
        code in prop::sample::select(&[407, 10407][..]),
        edits in edits(),
    ) {
        let text = table(&seeds, code).write().unwrap();
        prop_assert_eq!(SeedTable::read(text.as_bytes()).unwrap(), table(&seeds, code));
        if let Ok(found) = SeedTable::read(&mutated(text, &edits)) {
            prop_assert_eq!(SeedTable::read(found.write().unwrap().as_bytes()).unwrap(), found);
        }
    }

    #[test]
    fn json_is_refused_or_reads_as_it_would_be_written(kind: Index, seed in 0..i32::MAX, edits in edits()) {
        static STREAMS: std::sync::OnceLock<Vec<Stream>> = std::sync::OnceLock::new();
        let create = |kind: &&rstreamrs_core::Kind| Stream::create(kind.name, &Start::Seed(1), &[]).unwrap();
        let mut stream = kind.get(STREAMS.get_or_init(|| KINDS.iter().map(create).collect())).clone();
        stream.source_mut().skip(seed as u64 % 999).unwrap();
        prop_assert_eq!(&Stream::from_json(stream.to_json().as_bytes()).unwrap(), &stream);
        if let Ok(mut found) = Stream::from_json(&mutated(stream.to_json(), &edits)) {
            prop_assert_eq!(&Stream::from_json(found.to_json().as_bytes()).unwrap(), &found);
            prop_assert!((0.0..=1.0).contains(&found.source_mut().next_uniform().unwrap()));
        }
    }
}
