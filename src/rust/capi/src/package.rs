//! The package seed of RngStreams' C edition. It is here so that all of a program's source files share it.

use crate::{report, rstreamrs_create_from_state, rstreamrs_status, rstreamrs_stream};
use rstreamrs_core::generators::mrg32k3a::{Mrg32k3a, STREAM_BITS};
use rstreamrs_core::{Error, Result};
use std::sync::{Mutex, PoisonError};

static SEED: Mutex<[u64; 6]> = Mutex::new([12345; 6]);

fn state(words: [u64; 6]) -> Result<Mrg32k3a> {
    Mrg32k3a::from_words("seed", &words.map(u128::from))
}

/// Makes the next MRG32k3a stream of the package seed, which starts as six times 12345. It is for
/// `RngStream_CreateStream()`, and is not the seed of the C++ class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_package_stream(
    out: *mut *mut rstreamrs_stream,
) -> rstreamrs_status {
    let mut seed = SEED.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: the name is terminated, the seed has six words, and `out` is valid by the crate's rule.
    let status = unsafe {
        rstreamrs_create_from_state(
            c"mrg32k3a".as_ptr(),
            seed.as_ptr(),
            6,
            1,
            std::ptr::null(),
            out,
        )
    };
    if let (rstreamrs_status::RSTREAMRS_OK, Ok(mut next)) = (status, state(*seed)) {
        next.jump(STREAM_BITS);
        *seed = next.words().map(u64::from);
    }
    status
}

/// Sets that package seed to six words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rstreamrs_set_package_seed(seed: *const u64) -> rstreamrs_status {
    report(|| {
        // SAFETY: by the crate's rule.
        let words = unsafe { seed.cast::<[u64; 6]>().as_ref() };
        let words = *words.ok_or_else(|| Error::Invalid("`seed` must not be NULL.".into()))?;
        state(words)?;
        *SEED.lock().unwrap_or_else(PoisonError::into_inner) = words;
        Ok(())
    })
}
