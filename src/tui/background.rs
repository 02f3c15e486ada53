//! Work beside the explorer: checking a system, watching its file, and writing stills and films.

use super::message::{Message, Messenger, Origin};
use crate::base::error::{Result, error};
use crate::base::watch::Watch;
use crate::request::{CheckRequest, Checked};
use crate::system::System;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// A number that has not been given out before.
pub fn ticket() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Work on a thread of its own, which is asked to stop when this is dropped.
pub struct Job {
    pub ticket: u64,
    watch: Watch,
    thread: Option<std::thread::JoinHandle<()>>,
}

impl Job {
    fn start(watch: Watch, work: impl FnOnce(u64, &Watch) + Send + 'static) -> Self {
        let (ticket, own) = (ticket(), watch.clone());
        Self {
            ticket,
            watch,
            thread: Some(std::thread::spawn(move || work(ticket, &own))),
        }
    }

    /// Reports on a system. It has its own threads, so that pictures never queue behind it.
    pub fn check(system: System, request: CheckRequest, messenger: Messenger) -> Self {
        Self::start(Watch::default(), move |ticket, watch| {
            let check = || {
                request
                    .examine(&system, watch)
                    .map(Checked::with_densest_place)
            };
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .build()
                .map_err(|e| error!("cannot start a thread: {e}"));
            messenger.send(Message::Checked(
                ticket,
                Box::new(pool.and_then(|pool| pool.install(check))),
            ));
        })
    }

    /// Reads a file again whenever it changes; `None` if the system is not from a file.
    pub fn follow(origin: &Origin, messenger: Messenger) -> Option<Self> {
        let (origin, path) = (
            origin.clone(),
            origin.name.clone().filter(|path| path.is_file())?,
        );
        let stamp = |path: &std::path::Path| {
            path.metadata()
                .and_then(|file| Ok((file.modified()?, file.len())))
                .ok()
        };
        let mut known = stamp(&path);
        Some(Self::start(Watch::default(), move |ticket, watch| {
            while !watch.stopped() {
                std::thread::sleep(Duration::from_millis(400));
                // Editors remove a file for a moment when they save it.
                if let Some(now) = stamp(&path).filter(|&now| Some(now) != known) {
                    known = Some(now);
                    let system = origin.load.load(&path, &Watch::default());
                    messenger.send(Message::Reloaded(
                        ticket,
                        system.and_then(|system| system.geometry().map(drop).map(|()| system)),
                    ));
                }
            }
        }))
    }

    /// Writes something, and tells of its progress and of its end with any warnings.
    pub fn write(
        messenger: Messenger,
        work: impl FnOnce(&Watch) -> Result<String> + Send + 'static,
    ) -> Self {
        let progress = messenger.clone();
        let watch = Watch::default().on_progress(move |what, count| {
            progress.send(Message::Progress(format!("writing: {count} {what}")))
        });
        Self::start(watch, move |_, watch| {
            let told = work(watch).map(|done| [vec![done], watch.warnings()].concat().join("; "));
            messenger.send(Message::Written(told))
        })
    }

    /// Stops the work, and waits until it has tidied up.
    pub fn wind_up(mut self) {
        self.watch.stop();
        drop(self.thread.take().map(std::thread::JoinHandle::join));
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.watch.stop();
    }
}
