//! Prepares the processes of workers, and tells when they have ended.

use super::system;
use crate::r::{Value, default_signals, guard, has_ended};
use extendr_api::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

/// How often a worker looks at whether its session is still there.
const WATCH_INTERVAL: Duration = Duration::from_millis(500);

/// The id of this process, if it was forked while OpenMP had no threads.
static CLEAN_FORK: AtomicU32 = AtomicU32::new(0);

/// Whether Linux says that this process is a fork of another R, and was not started as a program.
fn is_fork() -> bool {
    /// `PF_FORKNOEXEC`, among the flags in the ninth field. See `man 5 proc`.
    const FORKED: u64 = 0x40;
    let status = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    // The second field is a name in brackets, which may hold spaces.
    let after_name = status.rsplit(')').next().unwrap_or_default();
    let flags = after_name.split_whitespace().nth(6);
    let flags = flags.and_then(|text| text.parse::<u64>().ok());
    flags.is_none_or(|flags| flags & FORKED != 0)
}

// A fork has none of its parent's threads, and GNU OpenMP would wait for them for ever at the fork's first loop. So
// this ends them first, and returns whether it could. In another package's fork, such as one of mclapply(), the threads
// may already be missing, and ending them would hang too.
#[extendr]
fn rs_end_openmp_threads() -> bool {
    let is_safe = CLEAN_FORK.load(Relaxed) == std::process::id() || !is_fork();
    if is_safe {
        system::pause_openmp();
    }
    is_safe
}

// For a new fork. `is_clean` is what `rs_end_openmp_threads()` gave in its parent.
#[extendr]
fn rs_prepare_fork(is_clean: Value) -> Robj {
    guard(|| {
        if is_clean.flag("is_clean")? {
            CLEAN_FORK.store(std::process::id(), Relaxed);
        }
        default_signals();
        system::close_input();
        Ok(())
    })
}

// Makes this worker end soon after the process `session` has, even in the middle of a run.
#[extendr]
fn rs_end_with(session: Value) -> Robj {
    guard(|| {
        let session = session.bounded("session", 1, i32::MAX as u64)? as u32;
        // A dead process seems alive until it is reaped, but its children get another parent at once.
        let is_child = system::parent_id() == session;
        let is_orphan = move || is_child && system::parent_id() != session;
        system::spawn_without_signals(move || {
            while !is_orphan() && has_ended(session as i32) == 0 {
                std::thread::sleep(WATCH_INTERVAL);
            }
            system::end_at_once();
        });
        Ok(())
    })
}

// Kills some processes, on Unix. To load the package tools for its `pskill()` would take as long as two forks do.
#[extendr]
fn rs_kill(processes: Value) {
    for &process in processes.integers().unwrap_or_default() {
        system::kill(process);
    }
}

// For each of some processes, whether it is known to have ended.
#[extendr]
fn rs_has_ended(processes: Value) -> Robj {
    let ids = processes.integers().unwrap_or_default();
    let is_over = |&id: &i32| id > 0 && has_ended(id) != 0;
    ids.iter().map(is_over).collect_robj()
}

extendr_module! {
    mod process;
    fn rs_end_openmp_threads;
    fn rs_end_with;
    fn rs_has_ended;
    fn rs_kill;
    fn rs_prepare_fork;
}
