//! One piece of a cover, as a descent works on it.

use super::frame::{Contact, Frame};
use super::word_tree::SharedWord;
use crate::algebra::affine::Affine;
use crate::system::fingerprint::Fingerprint;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Piece {
    pub word: SharedWord,
    /// How many letters the word has.
    pub length: u32,
    /// How many of them follow its anchor.
    pub tail: u32,
    pub set: usize,
    /// Whether its word is a start of the reference's.
    pub holds_reference: bool,
    pub print: Fingerprint,
    /// Its mass, with that of all the pieces that it stands for.
    pub log_mass: f64,
    /// How many those are.
    pub log_count: f64,
    /// The same mass, as a part of its ancestor's at the start of this octave; see
    /// [`NEGLIGIBLE`](crate::system::measure::NEGLIGIBLE).
    pub share: f64,
    pub frame: Arc<Frame>,
    /// The map from its set's centred coordinates to those of the frame.
    pub local: Affine,
    /// See [`Frame::log_size`].
    pub log_size: f64,
    pub contact: Contact,
}

impl Piece {
    /// Equal maps have one key. A picture claims no equality, so here a match needs no proof.
    pub fn key(&self) -> u64 {
        self.print.key(self.set)
    }

    /// Takes in the mass of another word for the same map.
    pub fn absorb(&mut self, twin: &Self) {
        let low = self.log_mass.min(twin.log_mass);
        let high = self.log_mass.max(twin.log_mass);
        if twin.holds_reference {
            self.clone_from(twin);
        }
        self.log_mass = high + libm::log2(1.0 + libm::exp2(low - high));
    }

    /// The mass that it is expected to have in the ball.
    pub fn log_mass_in_ball(&self) -> f64 {
        self.log_mass + self.contact.log_share
    }
}

/// The part of its set's mass that a first-level piece has.
pub(super) struct Share {
    pub part: f64,
    pub log: f64,
}
