//! The link between long work and whoever asked for it.

use super::error::{Result, bail};
use std::fmt::{self, Display};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

type ProgressListener = dyn Fn(&str, u64) + Send + Sync;
type RemarkListener = dyn Fn(&Remark) + Send + Sync;

/// Something that work has to say beside its result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// A choice that was made for you, such as a fresh seed.
    Note(String),
    /// Something was ignored, or the result is less than was asked for.
    Warning(String),
}

/// Stops long work, and hears of its progress and its remarks. Clones belong together.
///
/// ```
/// let watch = scenery::Watch::default();
/// watch.stop();
/// assert!(watch.stopped());
/// ```
#[derive(Clone, Default)]
pub struct Watch {
    stop: Arc<AtomicBool>,
    on_progress: Option<Arc<ProgressListener>>,
    on_remark: Option<Arc<RemarkListener>>,
    remarks: Arc<Mutex<Vec<Remark>>>,
}

impl fmt::Debug for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch")
            .field("stopped", &self.stopped())
            .finish_non_exhaustive()
    }
}

impl Watch {
    /// Tells `listener` what is being counted, such as "frames", and the count. It may be called from any thread.
    pub fn on_progress(mut self, listener: impl Fn(&str, u64) + Send + Sync + 'static) -> Self {
        self.on_progress = Some(Arc::new(listener));
        self
    }

    /// Tells `listener` of each remark when it is first made.
    pub fn on_remark(mut self, listener: impl Fn(&Remark) + Send + Sync + 'static) -> Self {
        self.on_remark = Some(Arc::new(listener));
        self
    }

    /// Asks the work to end, from any thread. It then fails as [`crate::ErrorKind::Interrupted`].
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Whether the work was asked to end.
    pub fn stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// The remarks so far, each once.
    pub fn remarks(&self) -> Vec<Remark> {
        self.list().clone()
    }

    /// The texts of the warnings among them.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |remark: &Remark| match remark {
            Remark::Warning(text) => Some(text.clone()),
            Remark::Note(_) => None,
        };
        self.list().iter().filter_map(warning).collect()
    }

    /// A watch that stops with this one and tells it all, but lists only the remarks of its own work.
    pub(crate) fn with_own_remarks(&self) -> Self {
        let whole = self.clone();
        Self {
            remarks: Arc::default(),
            ..self.clone()
        }
        .on_remark(move |remark| whole.remark(remark.clone()))
    }

    /// The same watch, except that it hears of no progress.
    pub(crate) fn quiet(&self) -> Self {
        Self {
            on_progress: None,
            ..self.clone()
        }
    }

    pub(crate) fn stop_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.stop)
    }

    pub(crate) fn resume(&self) {
        self.stop.store(false, Ordering::Relaxed);
    }

    /// Reports progress, and says whether to go on.
    pub(crate) fn go_on(&self, what: &str, count: usize) -> bool {
        if let Some(listener) = &self.on_progress {
            listener(what, count as u64);
        }
        !self.stopped()
    }

    /// Like [`Self::go_on`], for work that has no partial result.
    pub(crate) fn tick(&self, what: &str, count: usize) -> Result<()> {
        self.go_on(what, count);
        self.check()
    }

    /// Fails if the work was asked to end.
    pub(crate) fn check(&self) -> Result<()> {
        if self.stopped() {
            bail!(Interrupted: "interrupted");
        }
        Ok(())
    }

    pub(crate) fn note(&self, text: impl Display) {
        self.remark(Remark::Note(text.to_string()));
    }

    pub(crate) fn warn(&self, text: impl Display) {
        self.remark(Remark::Warning(text.to_string()));
    }

    /// Every frame of a film may have the same thing to say, so a repeat is dropped.
    fn remark(&self, remark: Remark) {
        let mut remarks = self.list();
        if remarks.contains(&remark) {
            return;
        }
        remarks.push(remark.clone());
        drop(remarks);
        if let Some(listener) = &self.on_remark {
            listener(&remark);
        }
    }

    fn list(&self) -> MutexGuard<'_, Vec<Remark>> {
        self.remarks.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
