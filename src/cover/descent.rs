//! The *descent* from one cover to the next: split the pieces, drop those that miss the ball, and thin.

use super::frame::{Contact, Frame};
use super::piece::{Piece, Share};
use super::root::{Ball, CoverRoot};
use super::word_tree::LONGEST_TAIL;
use crate::algebra::affine::Affine;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::thinning::{self, Entry, Quota, Worklist};
use crate::base::watch::Watch;
use crate::system::measure::{LARGEST_SHARE, NEGLIGIBLE};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A piece is *large* from so many octaves above the ball on. Large pieces have a quota of their own,
/// whose numbers below trade the time of a descent against noise in its picture.
const LOG_LARGE_PIECE: f64 = 8.0;
/// Up to so many octaves above the ball, as many large pieces are kept as small ones, for each thin piece
/// there is a streak in the picture. Beyond, they are kept in inverse proportion, down to this part.
const FULL_OCTAVES: f64 = 48.0;
const LEAST_SHARE: f64 = 0.05;
/// Smaller balls need thin pieces of their own, though fewer than a picture does. The quota of large
/// pieces grows by its own size for so many octaves of them.
const SPARE_OCTAVES_PER_QUOTA: f64 = 8.0;
/// One cell gets this part of the large pieces. Those that dwarf the ball all lie in one, and blend into each other.
const CELL_SHARE: f64 = 0.1;
/// It gets at least so many. With fewer, all of a cell might turn out to miss the ball.
const LEAST_IN_A_CELL: usize = 64;
/// A square on the ball's radius has a cell for so many pieces of the quota, since a small sample has
/// no piece to spare for each of many cells.
const PIECES_PER_CELL: f64 = 16.0;
/// The cells along the radius number between these.
const FEWEST_CELLS: f64 = 2.0;
const MOST_CELLS: f64 = 12.0;
/// A thread splits so many pieces at a time, and the children of so many such tasks wait at most.
const PARENTS_PER_TASK: usize = 64;
const TASKS_AT_ONCE: usize = 16;

/// What a cover is to be narrowed to.
#[derive(Clone)]
pub struct Goal<'a> {
    pub ball: Ball,
    /// Pieces are split until the attractor's radius times their norm is at most this, in radii of the ball.
    pub log_size: f64,
    /// Balls round the same centre that are smaller by up to this will follow, and get their share of the sample.
    pub spare_octaves: f64,
    /// About the most pieces to keep.
    pub pieces: usize,
    /// The pieces of the reference's word from the top. Its ancestors are never thinned out.
    pub reference: &'a [u16],
    /// Whether the reference is to be one of the pieces, whatever its size.
    pub ends_at_reference: bool,
}

impl Goal<'_> {
    /// The goal of a cover of large pieces, from which those of smaller balls are narrowed for so many octaves.
    pub fn coarse(self, spare_octaves: f64) -> Self {
        Self {
            log_size: self.log_size.max(LOG_LARGE_PIECE),
            spare_octaves,
            ends_at_reference: false,
            ..self
        }
    }

    /// Whether a piece must be split in the octave that ends at `log_size`.
    fn must_split(&self, piece: &Piece, log_size: f64) -> bool {
        if self.ends_at_reference && piece.holds_reference {
            let is_last_octave = log_size <= self.log_size;
            return (piece.length as usize) < self.reference.len()
                && (is_last_octave || piece.log_size > log_size);
        }
        piece.log_size > log_size
    }

    /// How many pieces of this size to keep.
    fn quota(&self, log_size: f64) -> Quota {
        if log_size < LOG_LARGE_PIECE {
            return Quota::of(self.pieces);
        }
        let pieces = self.pieces as f64 * (FULL_OCTAVES / log_size).clamp(LEAST_SHARE, 1.0);
        Quota {
            in_all: (pieces * (1.0 + self.spare_octaves / SPARE_OCTAVES_PER_QUOTA)) as usize,
            in_a_cell: ((pieces * CELL_SHARE) as usize).max(LEAST_IN_A_CELL),
        }
    }
}

pub(super) struct Descent<'a> {
    root: &'a CoverRoot,
    shares: &'a [Share],
    goal: &'a Goal<'a>,
    watch: &'a Watch,
    random: Random,
    /// Whether a piece that may meet the ball was left out, or made to stand for others.
    pub has_thinned: bool,
}

impl<'a> Descent<'a> {
    pub fn new(
        root: &'a CoverRoot,
        shares: &'a [Share],
        goal: &'a Goal<'a>,
        watch: &'a Watch,
    ) -> Self {
        Self {
            root,
            shares,
            goal,
            watch,
            // The chances are fixed, so that no seed changes a picture.
            random: Random::stream(0, 0),
            has_thinned: false,
        }
    }

    /// The parts of these pieces that the goal asks for. They are split an octave at a time, so that
    /// those which compete are of like size, and equal maps meet.
    pub fn run(&mut self, pieces: &[Piece]) -> Result<Vec<Piece>> {
        let mut reframed = Vec::new();
        for piece in pieces {
            self.watch.check()?;
            reframed.extend(self.reframed(piece.clone()));
        }
        let mut list = Worklist::new(reframed);
        let mut log_size = f64::MAX;
        let mut octaves = 0;
        while log_size > self.goal.log_size {
            self.watch.tick("octaves", octaves)?;
            octaves += 1;
            let sizes = list.small.iter().map(|piece| piece.log_size);
            let largest = sizes.fold(f64::MIN, f64::max);
            log_size = (largest.min(log_size) - 1.0).max(self.goal.log_size);
            self.split_down_to(log_size, &mut list)?;
        }
        let mut pieces = list.small;
        thinning::merge(&mut pieces, Piece::key, Piece::absorb);
        pieces.shrink_to_fit();
        Ok(pieces)
    }

    /// Goes down one octave, in rounds that each split all pieces which are too large.
    fn split_down_to(&mut self, log_size: f64, list: &mut Worklist<Piece>) -> Result<()> {
        let goal = self.goal;
        let quota = goal.quota(log_size);
        let must_split = |piece: &Piece| goal.must_split(piece, log_size);
        list.reopen(must_split);
        for piece in &mut list.open {
            piece.share = 1.0;
        }
        while !list.open.is_empty() {
            for parents in std::mem::take(&mut list.open).chunks(TASKS_AT_ONCE * PARENTS_PER_TASK) {
                let tasks = parents.par_chunks(PARENTS_PER_TASK);
                let children: Result<Vec<_>> =
                    tasks.map(|parents| self.children(parents)).collect();
                for child in children?.into_iter().flatten() {
                    list.push(child, must_split);
                }
            }
            let is_negligible = |piece: &Piece| piece.share < NEGLIGIBLE && !piece.holds_reference;
            let before = list.open.len();
            list.open.retain(|piece| !is_negligible(piece));
            self.has_thinned |= list.open.len() < before;
            list.reduce_if_due(quota, must_split, |pieces| {
                thinning::merge(pieces, Piece::key, Piece::absorb);
                self.thin(pieces, quota);
            });
        }
        Ok(())
    }

    fn contact(&self, frame: &Frame, local: &Affine, set: usize) -> Option<Contact> {
        Contact::new(
            frame,
            local,
            &self.root.shapes[set],
            self.root.system.ambient(),
        )
    }

    /// The piece in a new frame, unless it misses the ball.
    fn reframed(&self, piece: Piece) -> Option<Piece> {
        let root = self.root;
        let (frame, local) = Frame::new(root, piece.word.map(root), piece.set, &self.goal.ball);
        let contact = self.contact(&frame, &local, piece.set)?;
        Some(Piece {
            word: piece.word.anchored(root),
            tail: 0,
            log_size: frame.log_size(&local),
            frame: frame.into(),
            local,
            contact,
            ..piece
        })
    }

    /// The subpieces of some pieces that meet the ball.
    fn children(&self, parents: &[Piece]) -> Result<Vec<Piece>> {
        let mut children = Vec::new();
        for parent in parents {
            // In thousands of digits, the new frames of a single round can take seconds.
            self.watch.check()?;
            children.extend(
                self.root
                    .system
                    .pieces_of(parent.set)
                    .filter_map(|j| self.child(parent, j)),
            );
        }
        Ok(children)
    }

    /// Subpiece j, unless it misses the ball.
    fn child(&self, parent: &Piece, j: usize) -> Option<Piece> {
        let system = &self.root.system;
        let local = parent.local * self.root.centred[j];
        let set = system.pieces()[j].set;
        let contact = self.contact(&parent.frame, &local, set)?;
        let child = Piece {
            word: parent.word.child(j as u16),
            length: parent.length + 1,
            tail: parent.tail + 1,
            set,
            holds_reference: parent.holds_reference
                && self.goal.reference.get(parent.length as usize) == Some(&(j as u16)),
            print: system.fingerprints().after(&parent.print, &[j as u16]),
            log_mass: parent.log_mass + self.shares[j].log,
            log_count: parent.log_count,
            share: parent.share * self.shares[j].part.min(LARGEST_SHARE),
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

    /// Thins the pieces by their masses in the ball. Each lies in the cell where it most likely meets that.
    fn thin(&mut self, pieces: &mut Vec<Piece>, quota: Quota) {
        let spare_octaves = self.goal.spare_octaves;
        let heaviest = pieces
            .iter()
            .map(Piece::log_mass_in_ball)
            .fold(f64::MIN, f64::max);
        let cells_along_radius = (quota.in_all as f64 / (1.0 + spare_octaves) / PIECES_PER_CELL)
            .sqrt()
            .clamp(FEWEST_CELLS, MOST_CELLS);
        let mut numbers = FxHashMap::default();
        let entry = |piece: &Piece| {
            let point = piece.contact.point;
            // Towards the centre, cells shrink with the balls that will follow.
            let octaves = (-libm::log2(point.norm())).clamp(0.0, spare_octaves) as i32;
            let cell = point.map(|x| (libm::ldexp(x, octaves) * cells_along_radius).round() as i32);
            let next = numbers.len() as u32;
            Entry {
                cell: *numbers.entry((octaves, cell)).or_insert(next),
                weight: libm::exp2(piece.log_mass_in_ball() - heaviest),
                is_exempt: piece.holds_reference,
            }
        };
        let reweigh = |piece: &mut Piece, factor: f64| {
            let log = libm::log2(factor);
            piece.share *= factor;
            piece.log_mass += log;
            piece.log_count += log;
        };
        self.has_thinned |= thinning::thin(pieces, quota, &mut self.random, entry, reweigh);
    }
}
