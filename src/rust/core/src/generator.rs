//! What a generator is. Everything else in the crate is written once, on top of this.

use crate::backports::select_unpredictable as select;
use crate::generators::mrg32k3a::Mrg32k3a;
use crate::{Error, Result};
use dyn_clone::DynClone;
use num_bigint::BigUint;
use std::any::Any;
use std::fmt::Debug;

/// Where the first stream starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Start {
    /// One whole number, which each kind expands by its own rule.
    Seed(i64),
    /// The exact state, in the order of [`Generator::state`].
    State(Vec<u128>),
}

/// A generator at one position of its sequence. A value of this trait is always a valid state.
pub trait Generator: Any + Debug + DynClone + Send + Sync {
    /// The row of [`KINDS`](crate::generators::KINDS) that describes this generator.
    fn kind(&self) -> &'static Kind;

    /// Takes one step and returns its uniform, strictly inside (0, 1).
    fn next_uniform(&mut self) -> f64;

    /// [`Self::next_uniform`] unless the sequence has ended, in one dynamic call.
    fn try_uniform(&mut self) -> Option<f64> {
        (self.remaining() != Some(0)).then(|| self.next_uniform())
    }

    /// The same values and end state as `out.len()` calls of [`Self::next_uniform`].
    fn fill(&mut self, out: &mut [f64]) {
        out.fill_with(|| self.next_uniform());
    }

    /// The same end state as `steps` calls of [`Self::next_uniform`], in O(log steps).
    fn advance(&mut self, steps: &BigUint);

    /// Undoes [`Self::advance`].
    fn retreat(&mut self, _steps: &BigUint) -> Result<()> {
        Err(Error::Unsupported(format!(
            "`n` must not be negative: kind \"{}\" cannot move backwards.",
            self.kind().name
        )))
    }

    /// How many more steps can be taken, if the sequence ends. Callers stay within it.
    fn remaining(&self) -> Option<u128> {
        None
    }

    /// How many streams a seed has, and so the highest stream number.
    fn streams(&self) -> BigUint;

    /// The steps in a stream.
    fn stream_length(&self) -> BigUint;

    /// The steps from one substream to the next.
    fn substream_length(&self) -> BigUint;

    /// How many substreams a stream has.
    fn substreams(&self) -> BigUint {
        self.stream_length() / self.substream_length()
    }

    /// Moves on by `count` streams. Callers stay within [`Self::streams`]. A kind whose streams
    /// are not blocks of one sequence overrides this.
    fn jump_streams(&mut self, count: &BigUint) -> Result<()> {
        self.advance(&(count * self.stream_length()));
        Ok(())
    }

    /// A generator like this one, at the state that some calls of `word` give: each is as many random
    /// bytes as a state word has. `None` if that state is invalid, so that the caller tries again.
    fn at_random(&self, word: &mut dyn FnMut() -> u128) -> Result<Option<Box<dyn Generator>>> {
        let state: Vec<_> = self.state().iter().map(|_| word()).collect();
        Ok(self.kind().restore(&self.settings(), &state).ok())
    }

    /// The values named by [`Kind::settings`]. They are part of the stored formats.
    fn settings(&self) -> Vec<u128> {
        Vec::new()
    }

    /// The leading settings with which another seed gives a generator like this one.
    fn parameters(&self) -> Vec<u128> {
        let mut settings = self.settings();
        settings.truncate(self.kind().parameters);
        settings
    }

    /// The state as unsigned words, equal for equal positions however they were reached.
    fn state(&self) -> Vec<u128>;

    /// What children and keyed draws take from the state. That is all of it, but for a [`Self::pinned_point`].
    fn inherited_state(&self) -> Vec<u128> {
        self.state()
    }

    /// The number of the Sobol' point that this generator is pinned to. Its children and keyed draws are then other
    /// randomisations at that point.
    fn pinned_point(&self) -> Option<u32> {
        None
    }

    /// How to get an exactly uniform integer back from a uniform.
    fn resolution(&self) -> Resolution;

    /// This generator, if it is MRG32k3a, for which there are shortcuts.
    fn as_mrg32k3a(&self) -> Option<&Mrg32k3a> {
        None
    }
}

dyn_clone::clone_trait_object!(Generator);

impl PartialEq for dyn Generator {
    fn eq(&self, other: &Self) -> bool {
        self.kind().name == other.kind().name
            && self.settings() == other.settings()
            && self.state() == other.state()
    }
}

/// `floor(u * scale - offset)` takes each value in `0..levels` equally often, for `u` and `1 - u`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolution {
    /// The number of equally likely integers, at most 2^32.
    pub levels: u64,
    /// The factor applied to a uniform.
    pub scale: f64,
    /// What is subtracted after scaling.
    pub offset: f64,
}

impl Resolution {
    /// For a generator whose uniforms carry `bits` (at most 32) sound leading bits.
    pub const fn bits(bits: u32) -> Self {
        Self {
            levels: 1 << bits,
            scale: (1u64 << bits) as f64,
            offset: 0.0,
        }
    }

    /// The integer behind the uniform `u`.
    #[inline]
    pub fn digit(&self, u: f64) -> u64 {
        ((u * self.scale - self.offset) as i64).clamp(0, self.levels as i64 - 1) as u64
    }

    /// The same as a double, in a form that can be vectorised.
    #[inline(always)]
    pub(crate) fn digit_as_double(&self, u: f64) -> f64 {
        let highest = (self.levels - 1) as f64;
        let scaled = u * self.scale - self.offset;
        let capped = select(scaled < highest, scaled, highest);
        select(capped > 0.0, capped, 0.0).floor()
    }
}

type Made = Result<Box<dyn Generator>>;

/// A family of generators, and how to make one.
#[derive(Debug)]
pub struct Kind {
    /// The name that users give as `kind`.
    pub name: &'static str,
    /// What a stored generator needs besides its state: the parameters, then any derived values.
    pub settings: &'static [&'static str],
    /// How many leading [`Self::settings`] are parameters that users may choose.
    pub parameters: usize,
    /// The bytes that a state word takes in the packed format: 4, 8 or 16.
    pub word_bytes: usize,
    /// Makes the first stream. Gets one entry a parameter, `None` for its default.
    pub(crate) create: fn(&Start, &[Option<u128>]) -> Made,
    /// Rebuilds from one value a setting and a state, neither of which can be trusted.
    pub(crate) restore: fn(&[u128], &[u128]) -> Made,
}

impl Kind {
    /// The generator at the start of the first stream. Parameters left out take their defaults.
    pub fn create(&self, start: &Start, parameters: &[(&str, u128)]) -> Made {
        let known = &self.settings[..self.parameters];
        let mut chosen = vec![None; known.len()];
        for &(name, value) in parameters {
            let Some(slot) = known.iter().position(|&known| known == name) else {
                let offer = match known {
                    [] => "none".into(),
                    _ => format!("`{}`", known.join("`, `")),
                };
                return Err(Error::Invalid(format!(
                    "`{name}` is not a parameter of kind \"{}\", which takes {offer}.",
                    self.name
                )));
            };
            if chosen[slot].replace(value).is_some() {
                return Err(Error::Invalid(format!("`{name}` must be given only once.")));
            }
        }
        (self.create)(start, &chosen)
    }

    /// The generator with the given [`Generator::settings`] and [`Generator::state`].
    pub fn restore(&self, settings: &[u128], state: &[u128]) -> Made {
        if settings.len() != self.settings.len() {
            return Err(Error::Invalid(format!(
                "Kind \"{}\" has {} settings, not {}.",
                self.name,
                self.settings.len(),
                settings.len()
            )));
        }
        (self.restore)(settings, state)
    }
}
