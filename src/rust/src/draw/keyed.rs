//! `rstream.at()`.

use crate::base::arguments::{EXACT, show};
use crate::r::{Local, Owned, Result, Value, Vector, symbol};
use crate::stream::cell::Cell;
use crate::stream::drawing::Root;
use rstreamrs_core::keyed::{self, Counters, Keyed};
use rstreamrs_core::{Error, interrupt};
use std::ops::Range;

/// A vector of keys. R code has made all text UTF-8, and has put a factor's levels in its attribute `labels`.
enum Keys<'a> {
    Integers(&'a [i32]),
    Doubles(&'a [f64]),
    Texts(Value<'a>),
    /// The codes of the labels, and the number of each element's.
    Labelled(Vec<Option<u128>>, &'a [i32]),
}

/// Without the call that `fract()` needs on older processors.
#[inline(always)]
fn is_whole(x: f64) -> bool {
    let size = x.abs();
    (size <= EXACT) & ((size >= EXACT / 2.0) | (size + EXACT / 2.0 - EXACT / 2.0 == size))
}

impl<'a> Keys<'a> {
    fn new(keys: Value<'a>) -> Self {
        let labels = keys.attribute(symbol!(c"labels"));
        let codes = || {
            (0..labels.len())
                .map(|i| labels.string(i).map(keyed::text))
                .collect()
        };
        match (keys.integers(), keys.doubles()) {
            (Some(numbers), _) if labels.is_null() => Self::Integers(numbers),
            (Some(numbers), _) => Self::Labelled(codes(), numbers),
            (_, Some(numbers)) => Self::Doubles(numbers),
            _ => Self::Texts(keys),
        }
    }

    /// That of element `i`, or `None` if it cannot be a key.
    #[inline]
    fn code(&self, i: usize) -> Option<u128> {
        match self {
            Self::Integers(keys) => (keys[i] != i32::MIN).then(|| keyed::number(keys[i].into())),
            Self::Doubles(keys) => is_whole(keys[i]).then(|| keyed::number(keys[i] as i64)),
            Self::Texts(keys) => keys.string(i).map(keyed::text),
            Self::Labelled(codes, keys) => *codes.get((keys[i] as usize).wrapping_sub(1))?,
        }
    }

    /// Adds the weighted codes of some elements to the counters from `place` on. Fails with the index of
    /// one that cannot be a key.
    fn add(
        &self,
        elements: Range<usize>,
        weight: u128,
        counters: &mut Counters,
        place: usize,
    ) -> std::result::Result<(), usize> {
        match *self {
            Self::Integers(keys)
                if keys[elements.clone()]
                    .iter()
                    .fold(true, |all, &x| all & (x != i32::MIN)) =>
            {
                counters.add_integers(place, &keys[elements], weight);
            }
            Self::Doubles(keys)
                if keys[elements.clone()]
                    .iter()
                    .fold(true, |all, &x| all & is_whole(x)) =>
            {
                counters.add_doubles(place, &keys[elements], weight);
            }
            _ => {
                for (place, i) in (place..).zip(elements) {
                    counters.add(place, self.code(i).ok_or(i)?.wrapping_mul(weight));
                }
            }
        }
        Ok(())
    }
}

fn bad_key(place: usize, keys: Value, i: usize) -> Error {
    let shown = keys
        .doubles()
        .map_or("NA".into(), |numbers| show(numbers[i]));
    Error::Invalid(format!(
        "`..{}[{}]` must be a whole number of at most 2^53, a string or a factor level, not {shown}.",
        place + 1,
        i + 1
    ))
}

/// `n` values of the stream in `cell`, for a list of vectors of keys whose lengths divide `n`.
pub fn at(cell: Value, keys: Value, n: Value) -> Result<Owned> {
    let (keyed, n) = (Keyed::new(&Cell(cell).stream()?), n.length("n")?);
    let (mut shared, mut varying) = (keyed.counter([]), Vec::new());
    for (place, vector) in keys.elements().enumerate() {
        let (keys, weight) = (Keys::new(vector), keyed.weight(place as u32));
        match vector.len() {
            0 => {}
            1 => {
                let code = keys.code(0).ok_or_else(|| bad_key(place, vector, 0))?;
                shared = shared.wrapping_add(code.wrapping_mul(weight));
            }
            length => varying.push((place, vector, length, keys, weight)),
        }
    }
    let mut result = Vector::<f64>::new(n, "n")?;
    let mut counters = Counters::new(shared);
    for (round, block) in result.values().chunks_mut(Counters::LENGTH).enumerate() {
        counters.reset(shared);
        for (place, vector, length, keys, weight) in &varying {
            let mut done = 0;
            while done < block.len() {
                let first = (round * Counters::LENGTH + done) % length;
                let count = (length - first).min(block.len() - done);
                let added = keys.add(first..first + count, *weight, &mut counters, done);
                added.map_err(|i| bad_key(*place, *vector, i))?;
                done += count;
            }
        }
        keyed.uniforms(&counters, block);
        if round % 4096 == 4095 {
            interrupt::check()?;
        }
    }
    Ok(result.finish())
}

/// What the last call of [`at_once`] has hashed. A loop over agents needs the same again.
struct Hashed {
    /// The stream's start as it was given, its kind, and whether it was antithetic.
    root: (Vec<u8>, (&'static str, bool)),
    keyed: Keyed,
    weights: Vec<u128>,
    /// Some texts, with their codes.
    texts: Vec<(String, u128)>,
}

static HASHED: Local<Option<Hashed>> = Local::new(None);

impl Hashed {
    fn code(&mut self, key: Value) -> Option<u128> {
        (key.len() == 1 && !key.is_object()).then_some(())?;
        let Some(text) = key.plain_text(0) else {
            return key
                .number()
                .filter(|&x| is_whole(x))
                .map(|x| keyed::number(x as i64));
        };
        if let Some((_, code)) = self.texts.iter().find(|(known, _)| known == text) {
            return Some(*code);
        }
        let code = keyed::text(text);
        if self.texts.len() < 16 {
            self.texts.push((text.into(), code));
        }
        Some(code)
    }

    fn uniform(&mut self, keys: Value) -> Option<f64> {
        let mut counter = self.keyed.counter([]);
        for (place, key) in keys.elements().enumerate() {
            if place == self.weights.len() {
                self.weights.push(self.keyed.weight(place as u32));
            }
            counter = counter.wrapping_add(self.code(key)?.wrapping_mul(self.weights[place]));
        }
        Some(self.keyed.uniform(counter))
    }
}

/// `rstream.at()` for a list of single keys that have no class, or `NULL` if R code must take the call.
pub fn at_once(stream: Value, keys: Value) -> Result<Option<Owned>> {
    if keys.element(0).is_none_or(|key| key.len() != 1) {
        return Ok(None);
    }
    let Some(root) = Root::of(stream)? else {
        return Ok(None);
    };
    let (words, packed);
    let (start, traits) = match &root {
        Root::Stored(origin, source) => (
            origin.value().raw().unwrap_or_default(),
            (source.generator().kind().name, source.antithetic()),
        ),
        Root::OfRun(start) => {
            words = start.words().map(u32::to_le_bytes);
            (words.as_flattened(), ("", false))
        }
        Root::OfHookedRun(start) => {
            packed = start.pack();
            (&packed[..], ("hook", false))
        }
    };
    let is_known = |hashed: &Hashed| hashed.root.0 == start && hashed.root.1 == traits;
    if !HASHED.with(|hashed| hashed.as_ref().is_some_and(is_known)) {
        let (given, keyed) = ((start.to_vec(), traits), Keyed::new(&root.stream()?));
        let fresh = Hashed {
            root: given,
            keyed,
            weights: Vec::new(),
            texts: Vec::new(),
        };
        HASHED.with(|hashed| *hashed = Some(fresh));
    }
    Ok(HASHED
        .with(|hashed| hashed.as_mut()?.uniform(keys))
        .map(Owned::number))
}
