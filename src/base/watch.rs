//! The reins of long work: it reports how far it is, and learns whether to stop.

use super::error::{Result, bail};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

type Listener = dyn Fn(&str, u64) + Send + Sync;

#[derive(Clone, Default)]
pub struct Watch {
    stop: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
}

impl Watch {
    /// A watch that tells `listener` what is being counted, and the count.
    pub fn reporting(listener: impl Fn(&str, u64) + Send + Sync + 'static) -> Self {
        Self {
            stop: Arc::default(),
            listener: Some(Arc::new(listener)),
        }
    }

    /// A watch that stops with this one and reports nothing.
    pub fn quiet(&self) -> Self {
        Self {
            stop: self.stop_flag(),
            listener: None,
        }
    }

    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.stop)
    }

    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    pub fn resume(&self) {
        self.stop.store(false, Ordering::Relaxed);
    }

    pub fn stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Reports progress, and says whether to go on.
    pub fn go_on(&self, what: &str, count: usize) -> bool {
        if let Some(listener) = &self.listener {
            listener(what, count as u64);
        }
        !self.stopped()
    }

    /// Like [`Self::go_on`], for work that has no partial result.
    pub fn tick(&self, what: &str, count: usize) -> Result<()> {
        if !self.go_on(what, count) {
            bail!(Interrupted: "interrupted");
        }
        Ok(())
    }
}
