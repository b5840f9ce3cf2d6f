//! What the ways to reach workers need of the operating system.

mod channel;
mod process;
#[cfg(unix)]
#[allow(unsafe_code, reason = "it wraps the system's C interface")]
mod unix;
#[cfg(not(unix))]
mod windows;

#[cfg(unix)]
use unix as system;
#[cfg(not(unix))]
use windows as system;

extendr_api::extendr_module! {
    mod engine;
    use channel;
    use process;
}
