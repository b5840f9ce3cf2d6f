//! Writes 32-bit words of `rstream.at(stream, person, event, day)` until the reader stops, for `make quality`.
//!
//! Its argument is the key that counts up: `person`, `event` or `day`; or `across`, in which all three do.

use rstreamrs_core::keyed::{Counters, Keyed, number, text};
use rstreamrs_core::{Start, Stream};
use std::io::{BufWriter, Write, stdout};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let way = std::env::args().nth(1).unwrap_or_default();
    let events = ["infection", "birth", "recovery", "death"].map(text);
    let codes: &dyn Fn(i64) -> [u128; 3] = match &way[..] {
        "person" => &|i| [number(i), events[0], number(1)],
        "event" => &|i| [number(1), text(&format!("event {i}")), number(1)],
        "day" => &|i| [number(1), events[0], number(i)],
        "across" => &|i| [number(i / 4 % 16), events[i as usize % 4], number(i / 64)],
        _ => return Err("Give `person`, `event`, `day` or `across`.".into()),
    };
    let keyed = Keyed::new(&Stream::create("mrg32k3a", &Start::Seed(2005), &[])?);
    let (weights, mut output) = (
        [0, 1, 2].map(|place| keyed.weight(place)),
        BufWriter::with_capacity(1 << 16, stdout().lock()),
    );
    for first in (0..).step_by(Counters::LENGTH) {
        let (mut counters, mut values) =
            (Counters::new(keyed.counter([])), [0.0; Counters::LENGTH]);
        for place in 0..Counters::LENGTH {
            let terms = codes(first + place as i64).into_iter().zip(weights);
            counters.add(
                place,
                terms.fold(0, |sum: u128, (code, weight)| {
                    sum.wrapping_add(code.wrapping_mul(weight))
                }),
            );
        }
        keyed.uniforms(&counters, &mut values);
        output.write_all(
            values
                .map(|u| ((u * 4_294_967_296.0) as u32).to_ne_bytes())
                .as_flattened(),
        )?;
    }
    Ok(())
}
