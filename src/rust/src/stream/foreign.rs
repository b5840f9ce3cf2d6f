//! Streams that the package rstream has packed.

use super::cell::contents;
use crate::r::{Value, guard};
use extendr_api::prelude::*;
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, distance};
use rstreamrs_core::{Error, Generator, Source, Stream};

// The 20 numbers that rstream packs: the current, substream and stream states, then two flags.
#[extendr]
fn rs_adopt(numbers: Value, name: Value) -> Robj {
    guard(|| {
        let corrupt =
            |cause: String| Error::Corrupt(format!("The packed stream is corrupt: {cause}"));
        let whole = |x: &&[f64]| x.len() == 20 && x.iter().all(|x| x.fract() == 0.0 && *x >= 0.0);
        let Some(numbers) = numbers
            .doubles()
            .filter(whole)
            .filter(|x| x[18].max(x[19]) <= 1.0)
        else {
            return Err(corrupt(
                "its state must be 18 unsigned words and two flags.".into(),
            ));
        };
        let [current, substream_start, stream_start] = [0, 6, 12].map(|at| {
            let words: Vec<_> = numbers[at..at + 6].iter().map(|&x| x as u128).collect();
            let name = format!("state[{}:{}]", at + 1, at + 6);
            Mrg32k3a::from_words(&name, &words).map_err(|cause| corrupt(cause.to_string()))
        });
        let (stream_start, substream_start) = (stream_start?, substream_start?);
        // rstream does not store the number of the substream, so it is recovered.
        let substream = distance::substreams_between(&stream_start, &substream_start)
            .ok_or_else(|| corrupt("its substream does not lie in its stream.".into()))?;
        let mut stream = Stream::from(Source::new(Box::new(stream_start)));
        stream.set_name(name.text("name")?);
        stream.set_substream(substream.into())?;
        stream.set_state(&current?.state())?;
        stream.source_mut().set_antithetic(numbers[18] == 1.0);
        stream.source_mut().set_incprecision(numbers[19] == 1.0)?;
        Ok(contents(&stream))
    })
}

extendr_module! {
    mod foreign;
    fn rs_adopt;
}
