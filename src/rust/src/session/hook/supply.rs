//! The four functions of R's user-supplied generator.
//!
//! R finds them by name in the newest library, so it also finds ours when another package asks
//! for its own. Unless we were asked for, each therefore passes the call on to that package, which
//! `R/session-hook.R` finds.

use super::seed::{Memory, Position, WORDS, Words};
use crate::base::state;
use crate::r::ffi::{self, CMethod};
use crate::r::unwind::{Result, contain, raise, raw_guard};
use crate::r::{Owned, Value, call, symbol};
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, scramble};
use rstreamrs_core::{Source, Start};
use std::cell::UnsafeCell;
use std::ffi::{CStr, c_int, c_void};
use std::ptr::{null, null_mut};

type Rand = unsafe extern "C" fn() -> *mut f64;
type Init = unsafe extern "C" fn(u32);
type Locate = unsafe extern "C" fn() -> *mut i32;

/// What R code wants from the next `RNGkind("user-supplied")`.
#[derive(Clone, Copy, PartialEq)]
pub enum Request {
    Claim,
    Release,
}

/// What `.Random.seed` was when R began to initialise a user-supplied generator.
///
/// It is a copy, since R code runs before it is used, and since the frame that holds it must own nothing.
#[allow(clippy::large_enum_variant, reason = "a box would have a destructor")]
enum SessionSeed {
    Absent,
    Ours(Words),
    Foreign,
}

impl SessionSeed {
    fn read() -> Self {
        let seed = Value::global().field(symbol!(c".Random.seed"));
        match seed.value().integers() {
            Some(words) => Words::from_seed(words).map_or(Self::Foreign, Self::Ours),
            None => Self::Absent,
        }
    }
}

pub struct Hook {
    live: Option<Position>,
    /// Values that `live` has made and R has not yet taken, the next one last.
    ahead: Vec<f64>,
    /// The refills since `live` was loaded.
    streak: u64,
    memory: Memory,
    /// Whether the library that lends our names is loaded.
    carried: bool,
    /// Whether R's last initialisation of a user-supplied generator was meant for us.
    claimed: bool,
    /// Whether R was put back on another generator since. Only this tells, if there is no seed.
    pub resting: bool,
    /// The other package's generator, while we stand in for it.
    rival: Option<Rand>,
    pub request: Option<Request>,
}

/// Data that only R's thread touches.
struct OnRThread<T>(UnsafeCell<T>);

// SAFETY: R calls its generator and `.Call` entries from one thread.
unsafe impl<T> Sync for OnRThread<T> {}

static HOOK: OnRThread<Hook> = OnRThread(UnsafeCell::new(Hook {
    live: None,
    ahead: Vec::new(),
    streak: 0,
    memory: Memory::new(),
    carried: false,
    claimed: false,
    resting: false,
    rival: None,
    request: None,
}));
// R keeps pointers to these three, so they stand apart from `HOOK`, which is borrowed mutably.
static SEED: OnRThread<Words> = OnRThread(UnsafeCell::new(Words([0; WORDS])));
static SEED_LENGTH: OnRThread<i32> = OnRThread(UnsafeCell::new(0));
static UNIFORM: OnRThread<f64> = OnRThread(UnsafeCell::new(0.0));

/// Gives access to the hook. `work` must not run R code, which could come back here.
pub fn with_hook<T>(work: impl FnOnce(&mut Hook) -> T) -> T {
    // SAFETY: there is one thread, and no `work` in this module or its parent re-enters.
    work(unsafe { &mut *HOOK.0.get() })
}

/// Whether R's lookup of this function's name gives the function.
fn is_found(routine: &CMethod) -> bool {
    // SAFETY: both names are terminated, and the third argument may be null.
    unsafe { ffi::R_FindSymbol(routine.name, c"".as_ptr(), null_mut()) == routine.function }
}

/// The function that R would have found without us, or null. It is never one of ours.
///
/// # Safety
/// As for [`raise`]. It runs R code, so the hook must not be borrowed.
unsafe fn rival(name: &CStr) -> *const c_void {
    let ask = || {
        let answer = call(symbol!(c"rival_function"), &[Owned::text(name).value()])?;
        Ok(answer.value().pointer())
    };
    // SAFETY: the caller vouches for its frames.
    let found = unsafe { raw_guard(ask) };
    let is_ours = ROUTINES.iter().any(|routine| routine.function == found);
    if is_ours { null() } else { found }
}

/// A value as R gets it. Increased precision can round to 0 or 1, which R would turn into an
/// infinite normal.
#[inline]
pub fn inside(u: f64) -> f64 {
    u.clamp(f64::EPSILON * f64::EPSILON, 1.0 - f64::EPSILON / 2.0)
}

impl Hook {
    /// The position that `words` stand for, if that is the one at hand. It saves a jump.
    pub fn take_live(&mut self, words: &Words) -> Option<Position> {
        let idle = self.ahead.is_empty();
        self.live
            .take_if(|live| idle && (live.token, live.drawn) == (words.token(), words.drawn()))
    }

    pub fn set_live(&mut self, position: Position) {
        self.memory();
        (self.live, self.streak) = (Some(position), 0);
    }

    /// Whether R calls our generator for a user-supplied seed, as far as it has told us.
    pub fn is_claimed(&self) -> bool {
        self.claimed
    }

    /// The memory of large bases, brought up to date.
    pub fn memory(&mut self) -> &mut Memory {
        self.ahead.clear();
        if let Some(live) = self.live.take() {
            self.memory.keep(live);
        }
        &mut self.memory
    }

    /// Whether R would find all our functions first.
    pub fn is_found(&self) -> bool {
        self.carried && ROUTINES[..4].iter().all(is_found)
    }

    /// Whether R calls our generator for a user-supplied seed, and will after `set.seed`.
    pub fn is_in_force(&self) -> bool {
        self.claimed && is_found(&ROUTINES[0])
    }

    /// Whether `live` is where `words` will be once the values that are `ahead` have been taken.
    #[inline(always)]
    fn is_in_step(&self, words: &Words) -> bool {
        let end = words.drawn().wrapping_add(self.ahead.len() as u64);
        words.is_ours()
            && self
                .live
                .as_ref()
                .is_some_and(|live| live.token == words.token() && live.drawn == end)
    }

    /// The next value, if it is at hand. Compiled code calls this for every uniform, so it is kept short.
    #[inline(always)]
    fn take_ahead(&mut self, words: &mut Words) -> Option<f64> {
        let u = (self.rival.is_none() && self.is_in_step(words)).then(|| self.ahead.pop())??;
        words.set_drawn(words.drawn().wrapping_add(1));
        Some(u)
    }

    /// The next value, if none is at hand.
    fn draw(&mut self, words: &mut Words) -> Result<f64> {
        if !self.is_in_step(words) {
            self.reload(words)?;
        }
        let u = self.refill()?;
        words.set_drawn(words.drawn().wrapping_add(1));
        Ok(inside(u))
    }

    #[cold]
    fn reload(&mut self, words: &Words) -> Result<()> {
        self.live = Some(contain(|| self.memory().decode(words))?);
        self.streak = 0;
        Ok(())
    }

    /// The next value and, once R has shown that it wants many, a batch to follow it.
    fn refill(&mut self) -> Result<f64> {
        const BATCH: usize = 1024;
        let live = self.live.as_mut().expect("`draw` has loaded it");
        let u = live.source.next_uniform()?;
        live.drawn = live.drawn.wrapping_add(1);
        self.streak += 1;
        // A large generator's position is remembered, and so must not run ahead.
        if self.streak > 64 && !live.is_large() {
            self.ahead.resize(BATCH, 0.0);
            // A stream that is about to end goes on one value at a time.
            let filled = if live.source.fill(&mut self.ahead).is_ok() {
                BATCH
            } else {
                0
            };
            self.ahead.truncate(filled);
            self.ahead.reverse();
            self.ahead.iter_mut().for_each(|u| *u = inside(*u));
            live.drawn = live.drawn.wrapping_add(filled as u64);
        }
        Ok(u)
    }

    /// Tells `set.seed` under our generator from another package's `RNGkind("user-supplied")`.
    fn is_meant(&self, scrambled: u32, session: &SessionSeed) -> bool {
        // SAFETY: one thread, and nothing else borrows these.
        let (last, drawn) = unsafe { (*UNIFORM.0.get(), (*SEED.0.get()).drawn()) };
        // `RNGkind` seeds the new generator with a value of the old, before storing the old seed.
        let is_switching = |words: &Words| {
            words.drawn().wrapping_add(1) == drawn
                && unscrambled(scrambled) == (last * f64::from(u32::MAX)) as u32
        };
        let stays_ours = match session {
            SessionSeed::Absent => !self.resting,
            SessionSeed::Ours(words) => !is_switching(words),
            SessionSeed::Foreign => false,
        };
        self.is_in_force() && stays_ours
    }

    /// The first stream of `seed`, with the kind and flags of the generator that it replaces.
    fn reseed(&mut self, seed: i32, session: &SessionSeed) -> Result<Words> {
        let last = match session {
            // A forked worker removes its seed to get a new one, and should keep its kind.
            // SAFETY: one thread, and nothing else borrows the seed.
            SessionSeed::Absent => Some(unsafe { *SEED.0.get() }),
            SessionSeed::Ours(words) => Some(*words),
            SessionSeed::Foreign => None,
        };
        let model = last.and_then(|mut words| {
            words.set_drawn(0);
            self.memory().decode(&words).ok()
        });
        // R takes a seed from the clock as any 32 bits, of which one pattern is `NA`.
        let seed = seed.max(-i32::MAX).into();
        let source = match model {
            Some(model) => without_sampling(model.source).reseeded(&Start::Seed(seed))?,
            None => Source::new(Box::new(Mrg32k3a::from_seed(seed)?)),
        };
        self.memory().encode(&source.pack())
    }
}

/// A source with the kind and flags that `source` would have if the study in progress had no `run.sampling`.
///
/// `withr::with_seed(1, rnorm(5))` is meant to give the same values in every run. It must not mirror them in one run of
/// a pair.
fn without_sampling(source: Source) -> Source {
    let packed = state::get(symbol!(c"unsampled"));
    let Some(Ok((of_study, _))) = packed.value().raw().map(Source::unpack) else {
        return source;
    };
    let is_pinned = source.generator().pinned_point().is_some();
    let is_mirrored = source.generator().kind().name == of_study.generator().kind().name
        && source.antithetic() != of_study.antithetic();
    if is_pinned || is_mirrored {
        of_study
    } else {
        source
    }
}

/// Undoes the fifty steps with which R scrambles a seed before it calls `user_unif_init`.
fn unscrambled(mut seed: u32) -> u32 {
    const INVERSE: u32 = 2_783_094_533;
    const { assert!(scramble(INVERSE) == 2) };
    for _ in 0..50 {
        seed = seed.wrapping_sub(1).wrapping_mul(INVERSE);
    }
    seed
}

unsafe extern "C" fn user_unif_rand() -> *mut f64 {
    // SAFETY: R calls this on its thread, between its own uses of the seed, and this frame owns nothing.
    unsafe {
        match with_hook(|hook| hook.take_ahead(&mut *SEED.0.get())) {
            Some(u) => *UNIFORM.0.get() = u,
            None => return draw_slowly(),
        }
    }
    UNIFORM.0.get()
}

#[inline(never)]
unsafe extern "C" fn draw_slowly() -> *mut f64 {
    // SAFETY: R calls this on its thread, between its own uses of the seed. `rival` came from
    // R's table under the name of this very function. No frame owns anything at the `raise`.
    unsafe {
        if let Some(rival) = with_hook(|hook| hook.rival) {
            return rival();
        }
        match with_hook(|hook| hook.draw(&mut *SEED.0.get())) {
            Ok(u) => *UNIFORM.0.get() = u,
            Err(error) => raise(error),
        }
    }
    UNIFORM.0.get()
}

unsafe extern "C" fn user_unif_init(scrambled: u32) {
    let session = SessionSeed::read();
    let request = with_hook(|hook| hook.request.take());
    let meant = request.map_or_else(
        || with_hook(|hook| hook.is_meant(scrambled, &session)),
        |request| request == Request::Claim,
    );
    // SAFETY: this frame owns nothing, and nothing borrows the hook or the seed. R would have called
    // the same pointers with these signatures, and null becomes `None`.
    unsafe {
        let rand = if meant {
            null()
        } else {
            rival(c"user_unif_rand")
        };
        with_hook(|hook| {
            (hook.claimed, hook.resting) = (rand.is_null(), false);
            hook.rival = std::mem::transmute::<*const c_void, Option<Rand>>(rand);
        });
        if rand.is_null() {
            let seed = unscrambled(scrambled) as i32;
            *SEED.0.get() = raw_guard(|| with_hook(|hook| hook.reseed(seed, &session)));
        } else if request.is_none() {
            let init = rival(c"user_unif_init");
            if let Some(init) = std::mem::transmute::<*const c_void, Option<Init>>(init) {
                init(scrambled);
            }
        }
    }
}

/// The other package's answer, if it is in force and has this function.
///
/// # Safety
/// As for [`rival`].
unsafe fn forward(name: &CStr) -> Option<*mut i32> {
    if with_hook(|hook| hook.is_in_force()) {
        return None;
    }
    // SAFETY: R would have called the same pointer with this signature. Null becomes `None`.
    unsafe {
        std::mem::transmute::<*const c_void, Option<Locate>>(rival(name)).map(|locate| locate())
    }
}

unsafe extern "C" fn user_unif_nseed() -> *mut i32 {
    let length = with_hook(|hook| {
        // A newer package that lacks this function has just taken over.
        hook.claimed = hook.is_in_force();
        if hook.claimed { WORDS as i32 } else { 0 }
    });
    // SAFETY: one thread, R reads the length at once, and this frame owns nothing.
    unsafe {
        *SEED_LENGTH.0.get() = length;
        forward(c"user_unif_nseed").unwrap_or(SEED_LENGTH.0.get())
    }
}

unsafe extern "C" fn user_unif_seedloc() -> *mut i32 {
    // SAFETY: this frame owns nothing.
    unsafe { forward(c"user_unif_seedloc") }.unwrap_or(SEED.0.get().cast())
}

const fn routine(name: *const std::ffi::c_char, function: *const c_void, arity: i32) -> CMethod {
    CMethod {
        name,
        function,
        arity,
        types: null(),
    }
}

static ROUTINES: [CMethod; 5] = [
    routine(c"user_unif_rand".as_ptr(), user_unif_rand as _, 0),
    routine(c"user_unif_init".as_ptr(), user_unif_init as _, 1),
    routine(c"user_unif_nseed".as_ptr(), user_unif_nseed as _, 0),
    routine(c"user_unif_seedloc".as_ptr(), user_unif_seedloc as _, 0),
    routine(null(), null(), 0),
];

/// Called by the carrier library as it is loaded, and with 0 as it is unloaded.
pub extern "C" fn attach(loaded: c_int) -> *const CMethod {
    with_hook(|hook| hook.carried = loaded != 0);
    ROUTINES.as_ptr()
}
