//! A flag in doubles, with what tells it from others.

use super::step::Shape;
use crate::system::System;
use crate::system::fingerprint::Fingerprint;

#[derive(Clone, Debug)]
pub struct Flag {
    pub shape: Shape,
    pub print: Fingerprint,
    /// How many words lead to it. The number saturates.
    pub count: u64,
    /// How many pieces it stands for, up to a factor that all flags share.
    pub stands_for: f64,
}

impl Flag {
    /// The flag of its part that has this shape and lies at the end of this path.
    #[inline(always)]
    pub fn part(&self, system: &System, shape: &Shape, path: &[u16]) -> Self {
        Self {
            shape: *shape,
            print: system.fingerprints().after(&self.print, path),
            ..*self
        }
    }

    /// Equal flags have one key, and others almost never do.
    #[inline]
    pub fn key(&self) -> u64 {
        self.print.key(self.shape.set.into())
    }

    /// Takes in another word for the same piece.
    pub fn absorb(&mut self, twin: &Self) {
        self.count = self.count.saturating_add(twin.count);
        self.stands_for = self.stands_for.max(twin.stands_for);
        if twin.shape.is_reference {
            self.shape = twin.shape;
            self.print.clone_from(&twin.print);
        }
    }
}
