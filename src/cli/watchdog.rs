//! Ends the program soon after Ctrl-C, even in the middle of one long calculation.
//!
//! Most work notices a request to stop at once, and reports what it knows. A single step, such as
//! a factorisation in a large field, cannot. No file is being written then, so nothing is lost.

use crate::base::watch::Watch;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

/// Together these stay well within a second.
const GLANCE: Duration = Duration::from_millis(100);
const GRACE: Duration = Duration::from_millis(600);

/// Holds whether work is going on that may be cut off.
pub struct Watchdog(Arc<Mutex<bool>>);

impl Watchdog {
    pub fn new(watch: &Watch) -> Self {
        let is_working = Arc::new(Mutex::new(false));
        let (watch, shared) = (watch.quiet(), Arc::downgrade(&is_working));
        // Without the thread, a second Ctrl-C still ends the program.
        let _ = std::thread::Builder::new().spawn(move || keep(&watch, &shared));
        Self(is_working)
    }

    /// Does work that writes nothing.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let set =
            |is_working: bool| *self.0.lock().unwrap_or_else(PoisonError::into_inner) = is_working;
        set(true);
        let result = work();
        set(false);
        result
    }
}

fn keep(watch: &Watch, shared: &Weak<Mutex<bool>>) {
    while shared.strong_count() > 0 {
        let was_stopped = watch.stopped();
        std::thread::sleep(if was_stopped { GRACE } else { GLANCE });
        let Some(is_working) = shared.upgrade().filter(|_| was_stopped) else {
            continue;
        };
        // The lock is held to the end, so that no writing can begin.
        if let Some(_held) = is_working.lock().ok().filter(|is_working| **is_working) {
            eprintln!("error: interrupted");
            std::process::exit(130);
        }
    }
}
