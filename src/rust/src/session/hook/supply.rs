//! The four functions of R's user-supplied generator.
//!
//! R finds them by name in the newest library, so it also finds ours when another package asks
//! for its own. Unless we were asked for, each therefore passes the call on to that package.

use super::seed::{Memory, Position, WORDS, Words};
use crate::r::ffi::{self, CMethod, DllInfo};
use crate::r::unwind::{Result, contain, raise, raw_guard};
use crate::r::{Value, symbol};
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, scramble};
use rstreamrs_core::{Source, Start};
use std::cell::UnsafeCell;
use std::ffi::{CStr, c_void};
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

pub struct Hook {
    live: Option<Position>,
    /// Values that `live` has made and R has not yet taken, the next one last.
    ahead: Vec<f64>,
    /// The refills since `live` was loaded.
    streak: u64,
    memory: Memory,
    carrier: *mut DllInfo,
    /// Whether R's last initialisation of a user-supplied generator was meant for us.
    claimed: bool,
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
    carrier: null_mut(),
    claimed: false,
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

fn newest(name: &CStr) -> *const c_void {
    // SAFETY: both names are terminated, and the third argument may be null.
    unsafe { ffi::R_FindSymbol(name.as_ptr(), c"".as_ptr(), null_mut()) }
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

    /// Whether R would find our functions first.
    pub fn is_newest(&self) -> bool {
        newest(c"user_unif_rand") == ROUTINES[0].function
    }

    /// Whether R calls our generator for a user-supplied seed, and will after `set.seed`.
    pub fn is_in_force(&self) -> bool {
        self.claimed && self.is_newest()
    }

    /// The function that R would have found without us, or null.
    pub fn rivals(&self, name: &CStr) -> *const c_void {
        if self.carrier.is_null() {
            return newest(name);
        }
        // SAFETY: the carrier is loaded. R's search by name skips a library that forces symbols.
        unsafe {
            ffi::R_forceSymbols(self.carrier, true.into());
            let found = newest(name);
            ffi::R_forceSymbols(self.carrier, false.into());
            found
        }
    }

    #[inline]
    fn draw(&mut self, words: &mut Words) -> Result<f64> {
        let drawn = words.drawn();
        let in_step = |live: &Position| {
            live.token == words.token() && live.drawn == drawn.wrapping_add(self.ahead.len() as u64)
        };
        if !(words.is_ours() && self.live.as_ref().is_some_and(in_step)) {
            self.reload(words)?;
        }
        let u = match self.ahead.pop() {
            Some(u) => u,
            None => self.refill()?,
        };
        words.set_drawn(drawn.wrapping_add(1));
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
        const BATCH: usize = 512;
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
            live.drawn = live.drawn.wrapping_add(filled as u64);
        }
        Ok(u)
    }

    /// Tells `set.seed` under our generator from another package's `RNGkind("user-supplied")`.
    fn is_meant(&self, scrambled: u32, session: Option<&[i32]>) -> bool {
        // SAFETY: one thread, and nothing else borrows these.
        let (last, drawn) = unsafe { (*UNIFORM.0.get(), (*SEED.0.get()).drawn()) };
        let ours = session.map(Words::from_seed);
        // `RNGkind` seeds the new generator with a value of the old, before storing the old seed.
        let switching = ours
            .flatten()
            .is_some_and(|words| words.drawn().wrapping_add(1) == drawn)
            && unscrambled(scrambled) == (last * f64::from(u32::MAX)) as u32;
        self.rivals(c"user_unif_rand").is_null()
            || (self.is_in_force() && ours.is_none_or(|words| words.is_some()) && !switching)
    }

    /// The first stream of `seed`, with the kind and flags of the generator that it replaces.
    fn reseed(&mut self, seed: i32, session: Option<&[i32]>) -> Result<Words> {
        // A forked worker removes its seed to get a new one, and should keep its kind.
        // SAFETY: one thread, and nothing else borrows the seed.
        let last = session.map_or(Some(unsafe { *SEED.0.get() }), Words::from_seed);
        let model = last.and_then(|mut words| {
            words.set_drawn(0);
            self.memory().decode(&words).ok()
        });
        // R takes a seed from the clock as any 32 bits, of which one pattern is `NA`.
        let seed = seed.max(-i32::MAX).into();
        let source = match model {
            Some(model) => model.source.reseeded(&Start::Seed(seed))?,
            None => Source::new(Box::new(Mrg32k3a::from_seed(seed)?)),
        };
        self.memory().encode(&source.pack())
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
    let session = Value::global()
        .variable(symbol!(c".Random.seed"))
        .and_then(Value::integers);
    let (request, claimed) = with_hook(|hook| {
        let request = hook.request.take();
        hook.claimed = request.map_or_else(
            || hook.is_meant(scrambled, session),
            |r| r == Request::Claim,
        );
        let rival = if hook.claimed {
            null()
        } else {
            hook.rivals(c"user_unif_rand")
        };
        // SAFETY: R would have called the same pointer with this signature. Null becomes `None`.
        hook.rival = unsafe { std::mem::transmute::<*const c_void, Option<Rand>>(rival) };
        (request, hook.claimed)
    });
    // SAFETY: as above for the pointer. This frame owns nothing, and nothing borrows the seed.
    unsafe {
        if claimed {
            let seed = unscrambled(scrambled) as i32;
            *SEED.0.get() = raw_guard(|| with_hook(|hook| hook.reseed(seed, session)));
        } else if request.is_none() {
            let init = with_hook(|hook| hook.rivals(c"user_unif_init"));
            if let Some(init) = std::mem::transmute::<*const c_void, Option<Init>>(init) {
                init(scrambled);
            }
        }
    }
}

/// The other package's answer, if it is in force and has this function.
fn forward(name: &CStr) -> Option<*mut i32> {
    let function = with_hook(|hook| {
        if hook.is_in_force() {
            null()
        } else {
            hook.rivals(name)
        }
    });
    // SAFETY: R would have called the same pointer with this signature. Null becomes `None`.
    unsafe { std::mem::transmute::<*const c_void, Option<Locate>>(function).map(|locate| locate()) }
}

unsafe extern "C" fn user_unif_nseed() -> *mut i32 {
    let length = with_hook(|hook| {
        // A newer package that lacks this function has just taken over.
        hook.claimed = hook.is_in_force();
        if hook.claimed { WORDS as i32 } else { 0 }
    });
    // SAFETY: one thread, and R reads the length at once.
    unsafe { *SEED_LENGTH.0.get() = length };
    forward(c"user_unif_nseed").unwrap_or(SEED_LENGTH.0.get())
}

unsafe extern "C" fn user_unif_seedloc() -> *mut i32 {
    forward(c"user_unif_seedloc").unwrap_or(SEED.0.get().cast())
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

/// Called by the carrier library as it is loaded, and with null as it is unloaded.
pub extern "C" fn attach(carrier: *mut DllInfo) -> *const CMethod {
    with_hook(|hook| hook.carrier = carrier);
    ROUTINES.as_ptr()
}
