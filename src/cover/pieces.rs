//! A cover, and what can be read from its pieces.

use super::descent::{Descent, Goal};
use super::frame::{Contact, Frame};
use super::piece::{Piece, Share};
use super::precise::PrecisePoint;
use super::root::{Ball, CoverRoot};
use super::word_tree::SharedWord;
use crate::algebra::affine::Affine;
use crate::base::error::Result;
use crate::base::watch::Watch;
use std::sync::Arc;

/// A piece is handed out with at least 2 to this power of the heaviest one's mass, so that those of its
/// parts do not underflow.
const LOG_LEAST_MASS: f64 = -300.0;
/// A quotient of masses counts as at most 2 to this power, so that a sum of many is still finite.
const LOG_LARGEST_QUOTIENT: f64 = 1000.0;

/// A piece of a cover, in coordinates in which its ball is the unit ball.
pub struct Placed {
    pub ball_from_set: Affine,
    pub set: usize,
    pub is_reference: bool,
    /// Its mass against that of the heaviest piece.
    pub mass: f64,
    /// How many pieces it stands for, which is 1 unless the cover is a sample.
    pub stands_for: f64,
    /// A number that stays with the piece from one cover to the next.
    pub key: u64,
}

/// Pieces that hold all of the attractor that lies in a ball, or a sample of them that has the
/// same mass everywhere on average.
#[derive(Clone)]
pub struct Cover {
    pub root: Arc<CoverRoot>,
    pub ball: Ball,
    pub is_sample: bool,
    shares: Arc<[Share]>,
    pieces: Vec<Piece>,
    /// How many letters the reference's word has.
    reference_length: usize,
}

impl Cover {
    /// The top piece alone. Mass is spread over the parts of each set by these shares.
    pub fn whole(root: &Arc<CoverRoot>, shares: &[f64]) -> Self {
        let word = SharedWord::top(root);
        let set = root.top.set;
        // The ball is only that of the first frame, which the first narrowing replaces.
        let ball = Ball {
            centre: root.centre_of(&[]),
            log_radius: libm::log2(root.geometry().radius),
        };
        let (frame, local) = Frame::new(root, word.map(root), set, &ball);
        let top = Piece {
            word,
            length: 0,
            tail: 0,
            set,
            holds_reference: true,
            print: root.system.fingerprints().identity(),
            log_mass: 0.0,
            log_count: 0.0,
            share: 1.0,
            frame: frame.into(),
            local,
            log_size: 0.0,
            contact: Contact {
                point: local.shift,
                log_share: 0.0,
                is_worn_out: false,
            },
        };
        let share = |&part: &f64| Share {
            part,
            log: libm::log2(part.max(f64::MIN_POSITIVE)),
        };
        Self {
            root: Arc::clone(root),
            ball,
            is_sample: false,
            shares: shares.iter().map(share).collect(),
            pieces: vec![top],
            reference_length: 0,
        }
    }

    /// The cover of a ball within this one's, or of any ball if this is the whole. It depends on
    /// nothing but this cover and the goal.
    pub fn narrowed(&self, goal: &Goal, watch: &Watch) -> Result<Self> {
        let mut descent = Descent::new(&self.root, &self.shares, goal, watch);
        let pieces = descent.run(&self.pieces)?;
        Ok(Self {
            root: Arc::clone(&self.root),
            ball: goal.ball.clone(),
            is_sample: self.is_sample || descent.has_thinned,
            shares: Arc::clone(&self.shares),
            pieces,
            reference_length: goal.reference.len(),
        })
    }

    pub fn placed(&self) -> impl ExactSizeIterator<Item = Placed> {
        let geometry = self.root.geometry();
        let heaviest = self
            .pieces
            .iter()
            .map(|piece| piece.log_mass)
            .fold(f64::MIN, f64::max);
        self.pieces.iter().map(move |piece| {
            let centred = piece.frame.in_ball(&piece.local);
            let linear = centred.linear / geometry.radius;
            Placed {
                ball_from_set: Affine {
                    linear,
                    shift: centred.shift - linear * geometry.extents[piece.set].centre,
                },
                set: piece.set,
                is_reference: piece.holds_reference
                    && piece.length as usize == self.reference_length,
                mass: libm::exp2((piece.log_mass - heaviest).max(LOG_LEAST_MASS)),
                stands_for: libm::exp2(piece.log_count),
                key: piece.key(),
            }
        })
    }

    /// The piece that holds the reference, unless it misses the ball.
    fn holder_of_reference(&self) -> Option<&Piece> {
        self.pieces.iter().find(|piece| piece.holds_reference)
    }

    /// The mass in the ball, against that of the piece which holds the reference, if there is one.
    pub fn log_crowding(&self) -> Option<f64> {
        let own = self.holder_of_reference()?.log_mass;
        let against_own =
            |piece: &Piece| libm::exp2((piece.log_mass_in_ball() - own).min(LOG_LARGEST_QUOTIENT));
        Some(libm::log2(self.pieces.iter().map(against_own).sum()))
    }

    /// On how many letters of the reference's word this cover depends.
    pub fn reference_letters(&self) -> usize {
        self.holder_of_reference()
            .map_or(self.reference_length, |piece| piece.length as usize)
    }

    /// The pieces that lead from the top to the one with this index in [`Self::placed`].
    pub fn word(&self, index: usize) -> Vec<u16> {
        self.pieces[index].word.pieces()
    }

    /// A point of the attractor in that piece.
    pub fn point(&self, index: usize, watch: &Watch) -> Result<PrecisePoint> {
        let piece = &self.pieces[index];
        self.root
            .point_in(piece.word.map(&self.root).clone(), piece.set, watch)
    }
}
