//! Work beside the explorer: checking a system, watching its file, and writing stills and films.

use super::id::Id;
use super::message::{Checked, Findings, Message, Messenger};
use super::origin::Origin;
use crate::base::error::{Result, error};
use crate::base::watch::Watch;
use crate::request::CheckRequest;
use crate::system::System;
use std::path::Path;
use std::thread::JoinHandle;
use std::time::Duration;

/// A system's file is looked at this often.
const FILE_POLL: Duration = Duration::from_millis(400);

/// The check of a system, which runs beside the explorer.
pub struct Check {
    job: Job,
    /// This is `None` while the check is running.
    pub outcome: Option<Checked>,
}

impl Check {
    /// The check has a pool of its own, so that pictures never queue behind it.
    pub fn start(system: System, request: CheckRequest, messenger: Messenger) -> Self {
        let job = Job::start(Watch::default(), move |id, watch| {
            let check = || {
                let (report, densest_place) = request.examine(&system, watch)?.with_densest_place();
                Ok(Findings {
                    report,
                    densest_place,
                })
            };
            let checked = pool(1).and_then(|pool| pool.install(check));
            messenger.send(Message::Checked(id, checked.into()));
        });
        Self { job, outcome: None }
    }

    /// Keeps an outcome if it is that of this check, and says whether it was.
    pub fn receive(&mut self, id: Id, checked: &Checked) -> bool {
        let is_own = self.job.id == id;
        if is_own {
            self.outcome = Some(checked.clone());
        }
        is_own
    }
}

/// A pool of so many threads, for work that is not to hold up pictures.
pub fn pool(threads: usize) -> Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|e| error!("cannot start a thread: {e}"))
}

/// Work on a thread of its own, which is asked to stop when this is dropped.
pub struct Job {
    pub id: Id,
    watch: Watch,
    thread: Option<JoinHandle<()>>,
}

impl Job {
    fn start(watch: Watch, work: impl FnOnce(Id, &Watch) + Send + 'static) -> Self {
        let id = Id::fresh();
        let own = watch.clone();
        Self {
            id,
            watch,
            thread: Some(std::thread::spawn(move || work(id, &own))),
        }
    }

    /// Reads a file again whenever it changes; `None` if the system is not from a file.
    pub fn follow(origin: &Origin, messenger: Messenger) -> Option<Self> {
        let path = origin.name.clone().filter(|path| path.is_file())?;
        let load = origin.load.clone();
        let version = |path: &Path| {
            let file = path.metadata().ok()?;
            Some((file.modified().ok()?, file.len()))
        };
        let mut known = version(&path);
        Some(Self::start(Watch::default(), move |id, watch| {
            while !watch.stopped() {
                std::thread::sleep(FILE_POLL);
                let now = version(&path);
                // Editors remove a file for a moment when they save it.
                if now.is_none() || now == known {
                    continue;
                }
                known = now;
                let system = load.load(&path, &Watch::default()).and_then(|system| {
                    system.geometry()?;
                    Ok(system)
                });
                messenger.send(Message::Reloaded(id, system));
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
        if let Some(thread) = self.thread.take() {
            // A panic has been reported already.
            drop(thread.join());
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.watch.stop();
    }
}
