//! The *memo*: flags numbered as they appear, with their children remembered, so that with integer
//! data a step soon becomes table look-ups.

use super::ancestry;
use super::flag::{Candidate, ExactChild, Flag, Flags, Split};
use super::lattice::Position;
use crate::algebra::affine::{self, Linear};
use crate::base::budget::{Budget, OverBudget};
use crate::zoom::pruning::{self, Pruning};
use crate::zoom::step::Step;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::ops::Range;

/// Splitting one flag may add this footprint for each flag of the budget, and at least the second.
/// That bounds the digits of the children, as the budget does their number.
const FOOTPRINT_PER_FLAG: usize = 64;
const LEAST_FOOTPRINT: usize = 1 << 20;
/// Splitting one flag may visit so many parts for each flag of the budget. A tree that forks at
/// every node has fewer than twice as many nodes as leaves.
const VISITS_PER_FLAG: usize = 2;
/// These are the footprints of a numbered flag, of a [`Child`] and of an entry of [`Memo::spans`].
const FLAG_FOOTPRINT: usize = 10;
const CHILD_FOOTPRINT: usize = 4;
const SPAN_FOOTPRINT: usize = 2;

/// What bounds a step.
pub struct Limits<'a> {
    pub pruning: Pruning<'a>,
    /// The budget of flags.
    pub flags: usize,
    /// The most that [`Flags::fraction_footprint`] may become.
    pub fraction_footprint: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Footprint {
    pub total: usize,
    /// The part of the total that shifts with denominators fill.
    pub fractions: usize,
}

/// Whether a child survives [`pruning`]. For similarities D is an isometry and decides nothing, which
/// is why their children can be remembered.
fn survives(step: &Step, pruning: &Pruning, child: &Candidate) -> bool {
    let gap = child.centre - step.geometry.extents[step.after.set].centre;
    if step.system.is_similar() {
        return gap.norm() <= pruning.bound(child.norm, child.set, child.error);
    }
    let d = &step.after.orientation;
    let gap = d * gap;
    let width = pruning::width_along(&(d * child.linear), &gap);
    gap.norm() <= pruning.bound(width, child.set, child.error)
}

/// Whether a piece with this linear part and its norm is larger than the new reference, on the photo.
fn is_larger(step: &Step, linear: &Linear, norm: f64) -> bool {
    let on_photo = if step.system.is_similar() {
        norm
    } else {
        affine::norm(&(step.after.orientation * linear))
    };
    on_photo > step.largest_norm
}

/// A part of a flag's piece that is kept after a step.
#[derive(Clone, Copy, Debug)]
pub struct Child {
    /// The number of its own flag.
    pub id: u32,
    /// The pieces that lead down to it are its *path*, and lie here in [`Memo::paths`].
    path_start: u32,
    pub path_length: u32,
    /// The last of them, by [`ancestry::pack`].
    pub packed_path: u64,
    /// The product of their probabilities.
    pub probability: f64,
}

#[derive(Clone)]
pub struct Memo {
    pub flags: Flags,
    /// The flags by their numbers.
    pub known: IndexSet<Flag, FxBuildHasher>,
    /// The shift of each in doubles, with a bound on the error of any point of its piece.
    pub positions: Vec<Position>,
    pub children: Vec<Child>,
    paths: Vec<u16>,
    /// For each flag, where its row of `spans` starts, plus one; 0 until it has one.
    rows: Vec<u32>,
    /// For each flag and each subpiece that was entered, a range of `children`.
    spans: Vec<Option<Range<u32>>>,
}

impl Memo {
    pub fn new(flags: Flags) -> Self {
        Self {
            flags,
            known: IndexSet::default(),
            positions: Vec::new(),
            children: Vec::new(),
            paths: Vec::new(),
            rows: Vec::new(),
            spans: Vec::new(),
        }
    }

    pub fn footprint(&self) -> Footprint {
        Footprint {
            total: self.flags.footprint()
                + FLAG_FOOTPRINT * self.known.len()
                + CHILD_FOOTPRINT * self.children.len()
                + SPAN_FOOTPRINT * self.spans.len(),
            fractions: self.flags.fraction_footprint(),
        }
    }

    /// The number of a flag, which gets the next one if it is new.
    pub fn number(&mut self, flag: Flag) -> u32 {
        let (id, is_new) = self.known.insert_full(flag);
        if is_new {
            self.positions.push(self.flags.position(flag));
            self.rows.push(0);
        }
        id as u32
    }

    /// The pieces that lead from a flag down to its child.
    pub fn path_to(&self, child: &Child) -> &[u16] {
        &self.paths[child.path_start as usize..][..child.path_length as usize]
    }

    /// The children of a flag, as a range of [`Self::children`]. `letter` is that of the step.
    #[inline]
    pub fn children_of(
        &mut self,
        id: u32,
        step: &Step,
        letter: usize,
        limits: &Limits,
    ) -> Result<Range<usize>, OverBudget> {
        let row = self.rows[id as usize] as usize;
        if row > 0
            && let Some(Some(span)) = self.spans.get(row - 1 + letter)
        {
            return Ok(span.start as usize..span.end as usize);
        }
        let start = self.children.len();
        self.add_children(self.known[id as usize], step, limits)
            .inspect_err(|_| self.children.truncate(start))?;
        if step.system.is_similar() {
            if row == 0 {
                self.rows[id as usize] = self.spans.len() as u32 + 1;
                let subpieces = step.system.pieces_of(step.before.set).len();
                self.spans.resize(self.spans.len() + subpieces, None);
            }
            self.spans[self.rows[id as usize] as usize - 1 + letter] =
                Some(start as u32..self.children.len() as u32);
        }
        Ok(start..self.children.len())
    }

    /// The step moves the reference, and also splits the flag's piece if that would else be the larger.
    fn first_split(&self, flag: Flag, step: &Step) -> Split {
        let inverse = step.system.pieces()[step.piece]
            .inverse
            .expect("singular pieces are never entered");
        let moved = inverse * self.flags.direction(flag).linear;
        if self.flags.is_identity(flag) || is_larger(step, &moved, affine::norm(&moved)) {
            Split::Both(step.piece)
        } else {
            Split::Reference(step.piece)
        }
    }

    /// Takes the step for one flag, and splits its piece until no part is larger than the reference.
    #[cold]
    fn add_children(&mut self, flag: Flag, step: &Step, limits: &Limits) -> Result<(), OverBudget> {
        let probabilities = &step.geometry.measure().probabilities;
        let keep = |child: &Candidate| survives(step, &limits.pruning, child);
        let mut found = Vec::new();
        let split = self.first_split(flag, step);
        self.flags.children(flag, split, keep, &mut found);

        let mut visits = Budget::new(limits.flags.saturating_mul(VISITS_PER_FLAG));
        let room = limits.flags.saturating_mul(FOOTPRINT_PER_FLAG);
        let most_footprint = self.flags.footprint() + room.max(LEAST_FOOTPRINT);
        // Each open part comes with the length of the path to its parent.
        let mut open: Vec<_> = found.drain(..).rev().map(|part| (part, 0)).collect();
        let mut path: Vec<u16> = Vec::new();
        while let Some((ExactChild { piece, flag }, depth)) = open.pop() {
            visits.spend(1)?;
            if self.flags.footprint() > most_footprint
                || self.flags.fraction_footprint() > limits.fraction_footprint
            {
                return Err(OverBudget);
            }
            path.truncate(depth);
            path.extend(piece);
            let direction = self.flags.direction(flag);
            if !self.flags.is_identity(flag) && is_larger(step, &direction.linear, direction.norm) {
                self.flags
                    .children(flag, Split::Neighbour, keep, &mut found);
                open.extend(found.drain(..).rev().map(|part| (part, path.len())));
                continue;
            }
            let child = Child {
                id: self.number(flag),
                path_start: self.paths.len() as u32,
                path_length: path.len() as u32,
                packed_path: ancestry::pack(&path),
                probability: path
                    .iter()
                    .map(|&piece| probabilities[usize::from(piece)])
                    .product(),
            };
            self.children.push(child);
            self.paths.extend(&path);
        }
        Ok(())
    }
}
