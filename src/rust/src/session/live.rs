//! Draws from the generator in a `.Random.seed`, without R's help.

use super::generator::{install, seed};
use super::hook::{self, Checkout};
use super::seeds;
use crate::r::{Owned, Value, stats};
use rstreamrs_core::Source;
use rstreamrs_core::files::seed_table::is_lecuyer_code;
use rstreamrs_core::generators::mrg32k3a::Mrg32k3a;

/// Runs `draw` on the session's L'Ecuyer-CMRG, and moves that if it gives a value. `None` for any other generator.
#[inline]
pub fn draw_from_lecuyer<T>(draw: impl FnOnce(&mut Mrg32k3a) -> Option<T>) -> Option<T> {
    let mut words = <[i32; 7]>::try_from(seed().value().integers()?).ok()?;
    let mut state = lecuyer(&words).filter(|_| stats::is_usual(&words))?;
    let value = draw(&mut state)?;
    words[1..].copy_from_slice(&state.words().map(|word| word as i32));
    install(Owned::integers(&words).value())
        .ok()
        .map(|()| value)
}

/// What it takes to turn a source back into the kind of seed that it came from.
pub enum Form {
    Lecuyer { code: i32 },
    Hook(Box<Checkout>),
}

/// The state in a seed of L'Ecuyer-CMRG that the running R takes for valid.
pub fn lecuyer(seed: &[i32]) -> Option<Mrg32k3a> {
    let (&code, words) = seed.split_first()?;
    let words = <[i32; 6]>::try_from(words).ok()?.map(|word| word as u32);
    Mrg32k3a::new(words).filter(|_| stats::knows_methods(code) && is_lecuyer_code(code.into()))
}

/// Whether this is a valid seed of L'Ecuyer-CMRG, or one of our hook.
pub fn is_stream(seed: Value) -> bool {
    seed.integers().and_then(lecuyer).is_some() || hook::is_ours(seed)
}

/// The source in a valid seed of L'Ecuyer-CMRG, or of our hook while R is bound to that.
pub fn open(seed: Value) -> Option<(Source, Form)> {
    let words = seed.integers()?;
    match lecuyer(words) {
        Some(state) => Some((
            Source::new(Box::new(state)),
            Form::Lecuyer { code: words[0] },
        )),
        None => {
            hook::check_out(seed).map(|(source, checkout)| (source, Form::Hook(checkout.into())))
        }
    }
}

impl Form {
    /// The seed for `source`, from which `drawn` values were taken since [`open`].
    pub fn close(self, source: Source, drawn: u64) -> Owned {
        match self {
            Self::Lecuyer { code } => {
                let state = seeds::state_of(&source).expect("a draw keeps the kind");
                Owned::integers(&seeds::random_seed(code, &state))
            }
            Self::Hook(checkout) => checkout.check_in(source, drawn),
        }
    }
}
