//! Seeds in the forms that R users have them.

use crate::base::arguments::show;
use crate::r::{Result, Value, guard, stats};
use extendr_api::prelude::*;
use rstreamrs_core::files::seed_table::is_lecuyer_code;
use rstreamrs_core::generators::mrg32k3a::Mrg32k3a;
use rstreamrs_core::{Error, Source, Start};

/// Element `i` as an unsigned word. R shows words from 2^31 up as negative, and 2^31 as `NA`.
fn word(seed: Value, name: &str, i: usize) -> Result<u128> {
    if let Some(integers) = seed.integers() {
        return Ok((integers[i] as u32).into());
    }
    let x = seed.number_at(i).unwrap_or(f64::NAN);
    if x.fract() != 0.0 || !(f64::from(i32::MIN)..=f64::from(u32::MAX)).contains(&x) {
        return Err(Error::Invalid(format!(
            "`{name}[{}]` must be a whole number that fits in 32 bits, not {}.",
            i + 1,
            show(x)
        )));
    }
    Ok((x as i64 as u32).into())
}

/// One whole number, of which each kind checks the range.
pub fn single(seed: Value, name: &str) -> Result<i64> {
    let number = seed.number().filter(|x| x.fract() == 0.0 && x.abs() < 1e18);
    number
        .map(|x| x as i64)
        .ok_or_else(|| seed.refuse(name, "one whole number of at most 18 digits"))
}

/// One number, six words, or a L'Ecuyer `.Random.seed`.
pub fn state(seed: Value, name: &str) -> Result<Mrg32k3a> {
    let first = match (seed.len(), seed.number_at(0)) {
        (1, Some(_)) => return Mrg32k3a::from_seed(single(seed, name)?),
        (6, Some(_)) => 0,
        (7, Some(code)) if code.fract() == 0.0 && is_lecuyer_code(code as i64) => 1,
        _ => {
            let rule = "one number, six numbers or a L'Ecuyer-CMRG `.Random.seed`";
            return Err(seed.refuse(name, rule));
        }
    };
    let words: Result<Vec<_>> = (first..first + 6).map(|i| word(seed, name, i)).collect();
    let name = if first == 0 {
        name.into()
    } else {
        format!("{name}[-1]")
    };
    Mrg32k3a::from_words(&name, &words?)
}

/// A seed for any kind.
pub fn start(seed: Value, kind: &str) -> Result<Start> {
    if kind == "mrg32k3a" {
        Ok(Start::State(
            state(seed, "seed")?.words().map(u128::from).into(),
        ))
    } else {
        single(seed, "seed").map(Start::Seed)
    }
}

/// The state of a source, if its generator is MRG32k3a.
pub fn state_of(source: &Source) -> Option<Mrg32k3a> {
    source.generator().as_mrg32k3a().copied()
}

/// The elements of a `.Random.seed`.
pub fn random_seed(code: i32, state: &Mrg32k3a) -> [i32; 7] {
    let [s0, s1, s2, s3, s4, s5] = state.words().map(|word| word as i32);
    [code, s0, s1, s2, s3, s4, s5]
}

// Any accepted form of seed as a `.Random.seed`, which keeps its own first element.
#[extendr]
fn rs_random_seed(seed: Value, name: Value) -> Robj {
    guard(|| {
        let state = state(seed, name.text("name")?)?;
        Ok(random_seed(code_of(seed), &state).to_vec())
    })
}

/// The first element of a `.Random.seed` that [`state`] accepted, and the running R's for other forms.
pub fn code_of(seed: Value) -> i32 {
    let own = seed.number_at(0).filter(|_| seed.len() == 7);
    own.map_or(stats::default_code(), |code| code as i32)
}

// Called as the package is loaded.
#[extendr]
fn rs_set_default_code(code: Value) -> Robj {
    guard(|| {
        code.bounded("code", 0, 1 << 30)
            .map(|code| stats::set_default_code(code as i32))
    })
}

// A seed for `kind` from the operating system.
#[extendr]
fn rs_entropy(kind: Value) -> Robj {
    guard(|| {
        let length = if kind.text("kind")? == "mrg32k3a" {
            6
        } else {
            1
        };
        // From 1 to 2^31 - 1, which is valid for every kind and every word.
        let words = (0..length).map(|_| getrandom::u32().map(|x| f64::from((x >> 1).max(1))));
        words
            .collect::<std::result::Result<Vec<_>, _>>()
            .map_err(|cause| {
                Error::Unsupported(format!(
                    "The system offers no entropy ({cause}): give a `seed`."
                ))
            })
    })
}

extendr_module! {
    mod seeds;
    fn rs_entropy;
    fn rs_random_seed;
    fn rs_set_default_code;
}
