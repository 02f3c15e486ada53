//! The way down to a window: split, drop what misses it, and thin.

use super::frame::{Contact, Frame};
use super::precise::PrecisePoint;
use super::root::{Ball, CoverRoot};
use super::word_tree::{LONGEST_TAIL, SharedWord};
use crate::algebra::affine::Affine;
use crate::base::random::Random;
use crate::base::thinning::{self, Quota};
use crate::system::fingerprint::Fingerprint;
use crate::system::measure::{LARGEST_SHARE, NEGLIGIBLE};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Pieces more than so many octaves larger than the ball form the trunk of a descent.
pub const LOG_LARGE_PIECE: f64 = 8.0;
/// Up to so many octaves above the ball the trunk is kept as well as the rest, for each thin piece
/// there is a streak in the picture. Beyond, it is kept in inverse proportion, down to this part.
const NEAR_TRUNK: f64 = 48.0;
const LEAST_SHARE: f64 = 0.05;
/// One cell of the trunk gets this part. Pieces that dwarf the ball all lie in one, and blend into each other.
const CELL_SHARE: f64 = 0.1;
/// With fewer, all of a cell might turn out to miss the ball.
const LEAST_IN_A_CELL: usize = 64;
/// The most cells along the radius of the ball.
const CELLS: f64 = 12.0;

/// What a cover is to be narrowed to.
#[derive(Clone)]
pub struct Goal<'a> {
    pub ball: Ball,
    /// Pieces are split until the attractor's radius times their norm is at most this. Like the
    /// next, it is in octaves against the ball's radius.
    pub log_size: f64,
    /// Balls round the same centre that are smaller by up to this will follow, and get their share of the sample.
    pub spare_octaves: f64,
    /// The most to keep.
    pub pieces: usize,
    /// The pieces of the reference's word from the top. Its ancestors are always kept.
    pub reference: &'a [u16],
    /// Whether the reference is to be one of the pieces, whatever its size.
    pub ends_at_reference: bool,
}

#[derive(Clone)]
struct Piece {
    word: SharedWord,
    /// The letters from the top, and from its anchor.
    length: u32,
    tail: u32,
    set: usize,
    /// Whether its word is a start of the reference's.
    holds_reference: bool,
    print: Fingerprint,
    /// With that of all the pieces that it stands for.
    log_mass: f64,
    /// log₂ of how many those are.
    log_count: f64,
    /// Its share of its ancestor at the start of this octave, with that of those it stands for; see [`NEGLIGIBLE`].
    share: f64,
    frame: Arc<Frame>,
    local: Affine,
    log_size: f64,
    contact: Contact,
}

/// A piece of a cover, in coordinates in which its ball is the unit ball.
pub struct Placed {
    pub ball_from_set: Affine,
    pub set: usize,
    pub is_reference: bool,
    /// Against the heaviest piece, and no less than 2⁻³⁰⁰ of it.
    pub mass: f64,
    /// The pieces that it stands for; 1 unless the cover is a sample.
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
    /// Each piece's share of its set, and log₂ of that.
    shares: Arc<[(f64, f64)]>,
    pieces: Vec<Piece>,
    reference: usize,
}

impl Cover {
    /// The top piece alone. Mass is spread over the parts of each set by these shares.
    pub fn whole(root: &Arc<CoverRoot>, shares: &[f64]) -> Self {
        let (word, set) = (SharedWord::top(root), root.top.set);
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
        let shares = shares
            .iter()
            .map(|&share| (share, libm::log2(share.max(f64::MIN_POSITIVE))))
            .collect();
        Self {
            root: Arc::clone(root),
            ball,
            is_sample: false,
            shares,
            pieces: vec![top],
            reference: 0,
        }
    }

    /// The cover of a ball within this one's, or of any ball if this is the whole. It depends on
    /// nothing but this cover and the goal.
    pub fn narrowed(&self, goal: &Goal) -> Self {
        let mut descent = Descent {
            cover: self,
            goal,
            random: Random::stream(0, 0),
            is_sample: self.is_sample,
        };
        let pieces = descent.run();
        let (root, shares) = (Arc::clone(&self.root), Arc::clone(&self.shares));
        let reference = goal.reference.len();
        Self {
            root,
            ball: goal.ball.clone(),
            is_sample: descent.is_sample,
            shares,
            pieces,
            reference,
        }
    }

    pub fn placed(&self) -> impl ExactSizeIterator<Item = Placed> {
        let geometry = self.root.geometry();
        let heaviest = self
            .pieces
            .iter()
            .map(|piece| piece.log_mass)
            .fold(f64::MIN, f64::max);
        self.pieces.iter().map(move |piece| {
            let centred = piece.frame.undone(&piece.local);
            let linear = centred.linear / geometry.radius;
            Placed {
                ball_from_set: Affine {
                    linear,
                    shift: centred.shift - linear * geometry.extents[piece.set].centre,
                },
                set: piece.set,
                is_reference: piece.holds_reference && piece.length as usize == self.reference,
                mass: libm::exp2((piece.log_mass - heaviest).max(-300.0)),
                stands_for: libm::exp2(piece.log_count),
                key: piece.print.key(piece.set),
            }
        })
    }

    /// log₂ of the mass in the ball against that of the reference's ancestor, if that is in it.
    pub fn log_crowding(&self) -> Option<f64> {
        let own = self
            .pieces
            .iter()
            .find(|piece| piece.holds_reference)?
            .log_mass;
        let masses = self
            .pieces
            .iter()
            .map(|piece| libm::exp2((piece.log_mass + piece.contact.log_share - own).min(1000.0)));
        Some(libm::log2(masses.sum()))
    }

    /// How many letters of the reference's word have had a part in it.
    pub fn reference_letters(&self) -> usize {
        self.pieces
            .iter()
            .find(|piece| piece.holds_reference)
            .map_or(self.reference, |piece| piece.length as usize)
    }

    /// The pieces that lead from the top to the one with this index in [`Self::placed`].
    pub fn word(&self, index: usize) -> Vec<u16> {
        self.pieces[index].word.pieces()
    }

    /// A point of the attractor in that piece: the image of [`crate::system::extent::Extent::point`].
    pub fn point(&self, index: usize) -> PrecisePoint {
        let piece = &self.pieces[index];
        self.root
            .point_in(piece.word.map(&self.root).clone(), piece.set)
    }
}

struct Descent<'a> {
    cover: &'a Cover,
    goal: &'a Goal<'a>,
    random: Random,
    is_sample: bool,
}

impl Descent<'_> {
    /// Pieces are split an octave at a time, so that those which compete are of like size, and
    /// equal maps meet.
    fn run(&mut self) -> Vec<Piece> {
        let mut small: Vec<Piece> = self
            .cover
            .pieces
            .iter()
            .filter_map(|piece| self.reframed(piece.clone()))
            .collect();
        // Pieces are thinned whenever they have grown by half, which makes thinning a small part of the cost.
        let mut thinned_to = 0;
        let mut log_size = f64::MAX;
        while log_size > self.goal.log_size {
            let largest = small
                .iter()
                .map(|piece| piece.log_size)
                .fold(f64::MIN, f64::max);
            log_size = (largest.min(log_size) - 1.0).max(self.goal.log_size);
            let mut open: Vec<Piece> = small
                .extract_if(.., |piece| self.must_split(piece, log_size))
                .collect();
            open.iter_mut().for_each(|piece| piece.share = 1.0);
            while !open.is_empty() {
                for piece in std::mem::take(&mut open) {
                    for child in self
                        .cover
                        .root
                        .system
                        .pieces_of(piece.set)
                        .filter_map(|j| self.child(&piece, j))
                    {
                        if self.must_split(&child, log_size) {
                            &mut open
                        } else {
                            &mut small
                        }
                        .push(child);
                    }
                }
                self.is_sample |= open
                    .extract_if(.., |piece| {
                        piece.share < NEGLIGIBLE && !piece.holds_reference
                    })
                    .count()
                    > 0;
                let count = open.len() + small.len();
                thinned_to = thinned_to.min(count);
                if count > self.quota(log_size).in_a_cell && 2 * count > 3 * thinned_to {
                    small.append(&mut open);
                    small = self.thinned(merged(small), log_size);
                    thinned_to = small.len();
                    open.extend(small.extract_if(.., |piece| self.must_split(piece, log_size)));
                }
            }
        }
        merged(small)
    }

    fn must_split(&self, piece: &Piece, log_size: f64) -> bool {
        if self.goal.ends_at_reference && piece.holds_reference {
            let is_last_round = log_size <= self.goal.log_size;
            return (piece.length as usize) < self.goal.reference.len()
                && (is_last_round || piece.log_size > log_size);
        }
        piece.log_size > log_size
    }

    fn contact(&self, frame: &Frame, local: &Affine, set: usize) -> Option<Contact> {
        Contact::new(
            frame,
            local,
            &self.cover.root.shapes[set],
            self.cover.root.system.ambient(),
        )
    }

    /// The piece in a new frame, unless it misses the ball.
    fn reframed(&self, piece: Piece) -> Option<Piece> {
        let root = &self.cover.root;
        let (frame, local) = Frame::new(root, piece.word.map(root), piece.set, &self.goal.ball);
        let contact = self.contact(&frame, &local, piece.set)?;
        let (word, log_size) = (piece.word.anchored(root), frame.log_size(&local));
        Some(Piece {
            word,
            tail: 0,
            frame: frame.into(),
            local,
            log_size,
            contact,
            ..piece
        })
    }

    /// Subpiece j, unless it misses the ball.
    fn child(&self, parent: &Piece, j: usize) -> Option<Piece> {
        let root = &self.cover.root;
        let (local, set) = (parent.local * root.centred[j], root.system.pieces()[j].set);
        let contact = self.contact(&parent.frame, &local, set)?;
        let child = Piece {
            word: parent.word.child(j as u16),
            length: parent.length + 1,
            tail: parent.tail + 1,
            set,
            holds_reference: parent.holds_reference
                && self.goal.reference.get(parent.length as usize) == Some(&(j as u16)),
            print: root.system.fingerprints().after(&parent.print, &[j as u16]),
            log_mass: parent.log_mass + self.cover.shares[j].1,
            log_count: parent.log_count,
            share: parent.share * self.cover.shares[j].0.min(LARGEST_SHARE),
            frame: Arc::clone(&parent.frame),
            local,
            log_size: parent.frame.log_size(&local),
            contact,
        };
        if contact.is_worn_out || child.tail == LONGEST_TAIL {
            self.reframed(child)
        } else {
            Some(child)
        }
    }

    fn quota(&self, log_size: f64) -> Quota {
        let pieces = self.goal.pieces;
        if log_size < LOG_LARGE_PIECE {
            return Quota::of(pieces);
        }
        // Each octave of smaller balls needs thin pieces of its own, though fewer than a picture does.
        let (pieces, octaves) = (
            pieces as f64 * (NEAR_TRUNK / log_size).clamp(LEAST_SHARE, 1.0),
            self.goal.spare_octaves,
        );
        Quota {
            in_all: (pieces * (1.0 + octaves / 8.0)) as usize,
            in_a_cell: ((pieces * CELL_SHARE) as usize).max(LEAST_IN_A_CELL),
        }
    }

    fn thinned(&mut self, mut pieces: Vec<Piece>, log_size: f64) -> Vec<Piece> {
        let log_weight = |piece: &Piece| piece.log_mass + piece.contact.log_share;
        let heaviest = pieces.iter().map(log_weight).fold(f64::MIN, f64::max);
        // A small sample has no piece to spare for each of many cells.
        let quota = self.quota(log_size);
        let cells_across = (quota.in_all as f64 / (1.0 + self.goal.spare_octaves) / 16.0)
            .sqrt()
            .clamp(2.0, CELLS);
        let mut cells = FxHashMap::default();
        let mut item = |piece: &Piece| {
            // Towards the centre, cells shrink with the balls that will follow.
            let octaves = (-libm::log2(piece.contact.point.norm()))
                .clamp(0.0, self.goal.spare_octaves) as i32;
            let cell = piece
                .contact
                .point
                .map(|x| (libm::ldexp(x, octaves) * cells_across).round() as i32);
            let next = cells.len() as u32;
            (
                *cells.entry((octaves, cell)).or_insert(next),
                libm::exp2(log_weight(piece) - heaviest),
            )
        };
        let items: Vec<_> = pieces.iter().map(&mut item).collect();
        let mut factors = thinning::thin(&items, quota, &mut self.random).into_iter();
        pieces.retain_mut(|piece| {
            let factor = factors
                .next()
                .filter(|_| !piece.holds_reference)
                .unwrap_or(1.0);
            if factor != 1.0 {
                let log = libm::log2(factor);
                piece.share *= factor;
                (piece.log_mass, piece.log_count, self.is_sample) =
                    (piece.log_mass + log, piece.log_count + log, true);
            }
            factor > 0.0
        });
        pieces
    }
}

/// Keeps each map once, with the mass of all its words. A picture claims no equality, so here a
/// match of fingerprints needs no proof.
fn merged(pieces: Vec<Piece>) -> Vec<Piece> {
    let mut distinct = Vec::<Piece>::with_capacity(pieces.len());
    let mut known = FxHashMap::with_capacity_and_hasher(pieces.len(), Default::default());
    for piece in pieces {
        let index = *known
            .entry(piece.print.key(piece.set))
            .or_insert(distinct.len());
        let Some(twin) = distinct.get_mut(index) else {
            distinct.push(piece);
            continue;
        };
        let (low, high) = (
            twin.log_mass.min(piece.log_mass),
            twin.log_mass.max(piece.log_mass),
        );
        if piece.holds_reference {
            *twin = piece;
        }
        twin.log_mass = high + libm::log2(1.0 + libm::exp2(low - high));
    }
    distinct
}
