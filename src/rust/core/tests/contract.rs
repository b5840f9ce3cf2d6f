//! What every kind of generator must do.

mod common;

use proptest::prelude::*;
use rstreamrs_core::generators::KINDS;
use rstreamrs_core::simd::Path;
use rstreamrs_core::{BigInt, Error, Source, Start, Stream, bulk, interrupt};

fn every_kind(seed: i32, antithetic: bool, incprecision: bool) -> impl Iterator<Item = Stream> {
    KINDS.iter().map(move |kind| {
        let mut stream = Stream::create(kind.name, &Start::Seed(seed.into()), &[]).unwrap();
        stream.source_mut().set_antithetic(antithetic);
        stream.source_mut().set_incprecision(incprecision).unwrap();
        stream
    })
}

fn stepped(source: &mut Source, n: usize) -> Vec<f64> {
    (0..n).map(|_| source.next_uniform().unwrap()).collect()
}

fn drawn(source: &mut Source, n: usize, threads: usize) -> Result<Vec<f64>, Error> {
    let mut out = vec![0.0; n];
    bulk::draw(source, &mut out, threads, |source, _, block| {
        source.fill(block)
    })?;
    Ok(out)
}

proptest! {
    #![proptest_config(common::seeded(48))]

    #[test]
    fn batches_on_any_path_equal_scalar_stepping(
        seed in 0..i32::MAX,
        flags: (bool, bool),
        batches in prop::collection::vec(prop_oneof![0usize..70, 0usize..6000], 1..8),
    ) {
        for stream in every_kind(seed, flags.0, flags.1) {
            let mut scalar = stream.source().clone();
            let expected = stepped(&mut scalar, batches.iter().sum());
            prop_assert!(expected.iter().all(|&u| 0.0 < u && u < 1.0));
            for path in Path::available() {
                let mut source = stream.source().clone();
                let batch = |&n: &usize| path.scope(|| drawn(&mut source, n, 1)).unwrap();
                let values: Vec<_> = batches.iter().flat_map(batch).collect();
                prop_assert_eq!((&values, &source), (&expected, &scalar));
            }
        }
    }

    #[test]
    fn a_jump_equals_stepping(seed in 0..i32::MAX, before in 0usize..700, n in 0usize..50_000) {
        for mut stream in every_kind(seed, false, false) {
            stepped(stream.source_mut(), before);
            let mut jumped = stream.source().clone();
            jumped.advance(&n.into()).unwrap();
            stepped(stream.source_mut(), n);
            prop_assert_eq!(&jumped, stream.source());
        }
    }

    #[test]
    fn leapfrog_parts_interleave_to_the_whole(
        seed in 0..i32::MAX,
        flags: (bool, bool),
        parts in prop_oneof![1u32..9, 2040u32..2060],
    ) {
        for mut stream in every_kind(seed, flags.0, flags.1) {
            stepped(stream.source_mut(), 3);
            let whole = stepped(&mut stream.source().clone(), 12 * parts as usize);
            for part in [0, parts / 2, parts - 1] {
                let mut moved = stream.clone();
                moved.source_mut().skip(part.into()).unwrap();
                let mut source = moved.leapfrog(parts).unwrap().source().clone();
                let values = [drawn(&mut source, 10, 1).unwrap(), stepped(&mut source, 2)].concat();
                let expected = whole.iter().skip(part as usize).step_by(parts as usize);
                prop_assert!(values.iter().eq(expected));
            }
        }
    }

    #[test]
    fn damage_to_packed_bytes_is_noticed(seed in 0..i32::MAX, place: prop::sample::Index, bit in 0..8) {
        for stream in every_kind(seed, false, false) {
            let mut bytes = stream.pack();
            let place = place.index(bytes.len());
            prop_assert!(matches!(Stream::unpack(&bytes[..place]), Err(Error::Corrupt(_))));
            bytes[place] ^= 1u8 << bit;
            prop_assert!(matches!(Stream::unpack(&bytes), Err(Error::Corrupt(_))));
        }
    }
}

proptest! {
    #![proptest_config(common::seeded(8))]

    #[test]
    fn jumps_add_up(seed in 0..i32::MAX, a: u128, b: u64) {
        for stream in every_kind(seed, false, false) {
            let (mut twice, mut once) = (stream.source().clone(), stream.source().clone());
            twice.advance(&a.into()).unwrap();
            twice.advance(&b.into()).unwrap();
            once.advance(&(BigInt::from(a) + b)).unwrap();
            prop_assert_eq!(twice, once);
        }
    }

    #[test]
    fn streams_and_substreams_are_reached_in_any_order(seed in 0..i32::MAX, a in 1u32..40, b in 1u32..40) {
        for mut once in every_kind(seed, false, false) {
            let mut twice = once.clone();
            twice.jump_streams(&a.into()).unwrap();
            stepped(twice.source_mut(), 5);
            twice.jump_streams(&b.into()).unwrap();
            twice.set_substream((a + b).into()).unwrap();
            twice.set_substream((a - 1).into()).unwrap();
            stepped(twice.source_mut(), 5);
            twice.next_substream().unwrap();
            once.jump_streams(&(a + b).into()).unwrap();
            once.set_substream(a.into()).unwrap();
            prop_assert_eq!(twice, once);
        }
    }

    #[test]
    fn unpacking_undoes_packing(seed in 0..i32::MAX, flags: (bool, bool), name: String, n in 0usize..999) {
        for mut stream in every_kind(seed, flags.0, flags.1) {
            stream.set_name(name.clone());
            stream.jump_streams(&2u32.into()).unwrap();
            stream.next_substream().unwrap();
            stepped(stream.source_mut(), n);
            let mut copy = Stream::unpack(&stream.pack()).unwrap();
            prop_assert_eq!(&copy, &stream);
            prop_assert_eq!(stepped(copy.source_mut(), 700), stepped(stream.source_mut(), 700));
            copy.jump_streams(&1u32.into()).unwrap();
            stream.jump_streams(&1u32.into()).unwrap();
            prop_assert_eq!(copy, stream);
        }
    }
}

#[test]
fn threads_change_neither_values_nor_end_state() {
    for stream in every_kind(7, true, true) {
        let mut alone = stream.source().clone();
        let expected = drawn(&mut alone, 700_001, 1).unwrap();
        for threads in [2, 3, 64] {
            let mut shared = stream.source().clone();
            assert!(drawn(&mut shared, 700_001, threads).unwrap() == expected);
            assert_eq!(shared, alone);
        }
    }
}

#[test]
fn a_long_draw_can_be_interrupted() {
    let mut stream = Stream::create("mrg32k3a", &Start::Seed(1), &[]).unwrap();
    interrupt::set_poll(Some(|| true));
    for threads in [1, 2] {
        let outcome = drawn(stream.source_mut(), 5_000_000, threads);
        assert_eq!(outcome.err(), Some(Error::Interrupted));
    }
    interrupt::set_poll(None);
}

#[test]
fn nothing_lies_past_the_last_stream_or_substream() {
    for mut stream in every_kind(1, false, false) {
        let before = stream.clone();
        let (streams, substreams) = (
            before.stream_start().streams(),
            before.stream_start().substreams(),
        );
        assert!(matches!(
            stream.jump_streams(&streams),
            Err(Error::Capacity(_))
        ));
        assert!(matches!(
            stream.set_substream(substreams.clone()),
            Err(Error::Capacity(_))
        ));
        assert_eq!(stream, before);
        stream.set_substream(substreams - 1u32).unwrap();
        assert!(matches!(stream.next_substream(), Err(Error::Capacity(_))));
    }
}
