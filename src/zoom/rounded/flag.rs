//! A flag in doubles, with what tells it from others.

use super::step::Shape;
use crate::system::System;
use crate::system::fingerprint::Fingerprint;

#[derive(Clone, Debug)]
pub struct Flag {
    pub shape: Shape,
    pub print: Fingerprint,
    /// The words that lead to it; it saturates.
    pub count: u64,
    /// The pieces that it stands for, up to a factor that all flags share.
    pub stands_for: f64,
}

impl Flag {
    /// Its part with this shape, which these pieces lead to.
    #[inline]
    pub fn part(&self, system: &System, shape: &Shape, path: &[u16]) -> Self {
        Self {
            shape: *shape,
            print: system.fingerprints().after(&self.print, path),
            ..*self
        }
    }

    #[inline]
    pub fn key(&self) -> u64 {
        self.print.key(self.shape.set.into())
    }

    /// Takes in another word for the same piece.
    pub fn absorb(&mut self, twin: Self) {
        let (count, stands_for) = (
            self.count.saturating_add(twin.count),
            self.stands_for.max(twin.stands_for),
        );
        if twin.shape.is_reference {
            *self = twin;
        }
        (self.count, self.stands_for) = (count, stands_for);
    }
}
