//! Ends the program soon after Ctrl-C, even in the middle of one long calculation.
//!
//! Most work notices a request to stop at once, and reports what it knows. A single step, such as
//! a factorisation in a large field, cannot. No file is being written then, so nothing is lost.

use super::console::INTERRUPTED;
use crate::base::watch::Watch;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

/// The watch is looked at this often. Work that was asked to stop then has the second time to do so by itself.
/// Together they stay well within a second.
const POLL: Duration = Duration::from_millis(100);
const GRACE: Duration = Duration::from_millis(600);

/// Holds whether work is going on that may be cut off.
pub struct Watchdog(Arc<Mutex<bool>>);

impl Watchdog {
    pub fn new(watch: &Watch) -> Self {
        let is_working = Arc::new(Mutex::new(false));
        let watch = watch.quiet();
        let shared = Arc::downgrade(&is_working);
        // Without the thread, a second Ctrl-C still ends the program.
        let _ = std::thread::Builder::new().spawn(move || exit_if_stuck(&watch, &shared));
        Self(is_working)
    }

    /// Does work that writes nothing.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let is_working = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *is_working() = true;
        let result = work();
        *is_working() = false;
        result
    }
}

/// Runs for as long as the watchdog lives.
fn exit_if_stuck(watch: &Watch, shared: &Weak<Mutex<bool>>) {
    while shared.strong_count() > 0 {
        if !watch.stopped() {
            std::thread::sleep(POLL);
            continue;
        }
        std::thread::sleep(GRACE);
        // The lock is held to the end, so that no writing can begin.
        if let Some(shared) = shared.upgrade()
            && let Ok(is_working) = shared.lock()
            && *is_working
        {
            eprintln!("error: interrupted");
            std::process::exit(INTERRUPTED.into());
        }
    }
}
