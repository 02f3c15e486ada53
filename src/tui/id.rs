//! Identities for jobs and for the subjects of pictures, by which a late answer is told from a current one.

use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone, Copy, PartialEq)]
pub struct Id(u64);

impl Id {
    /// An identity that has not been given out before.
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
