//! Flags numbered as they appear, with their children remembered, so that with integer data a step
//! soon becomes table look-ups.

use super::flag::{Candidate, Flag, Flags, Split};
use crate::algebra::affine::{self, Linear, Point};
use crate::base::budget::OverBudget;
use crate::zoom::step::{self, Step};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::ops::Range;

/// The children of one flag may fill so many units of 8 bytes for each flag of the budget, or else so many in all.
const FOOTPRINT_PER_FLAG: usize = 64;
const LEAST_FOOTPRINT: usize = 1 << 20;

/// What bounds a step.
pub struct Limits {
    /// Every piece that may meet the ball of this radius round the centre of the reference is kept.
    pub radius: f64,
    pub flags: usize,
    /// Of [`Flags::fraction_footprint`].
    pub fraction_footprint: usize,
}

/// For similarities D is an isometry and decides nothing, so that children can be remembered.
fn keeps(step: &Step, radius: f64, child: &Candidate) -> bool {
    let (gap, d) = (
        child.centre - step.geometry.extents[step.after.set].centre,
        &step.after.orientation,
    );
    let (distance, width) = if step.system.is_similar() {
        (gap.norm(), child.norm)
    } else {
        (
            (d * gap).norm(),
            step::width_along(&(d * child.linear), &(d * gap)),
        )
    };
    step.may_meet(radius, distance, width, child.set, child.error)
}

fn is_larger(step: &Step, linear: &Linear, norm: f64) -> bool {
    step.largest
        < if step.system.is_similar() {
            norm
        } else {
            affine::norm(&(step.after.orientation * linear))
        }
}

/// A piece of a flag that is kept after a step.
#[derive(Clone, Copy, Debug)]
pub struct Child {
    pub id: u32,
    /// How many pieces lead down to it, and where they start in [`Memo::paths`].
    pub depth: u32,
    pub path: u32,
    /// The last of those pieces, twelve bits each, the latest lowest.
    pub lineage: u64,
    /// The product of their probabilities.
    pub probability: f64,
}

/// What a step needs to know of a flag.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub position: Point,
    pub error: f64,
}

#[derive(Clone)]
pub struct Memo {
    pub flags: Flags,
    pub known: IndexSet<Flag, FxBuildHasher>,
    pub facts: Vec<Facts>,
    pub children: Vec<Child>,
    pub paths: Vec<u16>,
    /// For each flag, where its row of `spans` starts, plus one; 0 until it has one.
    rows: Vec<u32>,
    /// For each flag and subpiece entered, its children.
    spans: Vec<Option<Range<u32>>>,
}

impl Memo {
    pub fn new(flags: Flags) -> Self {
        let (facts, children, paths, rows, spans) = Default::default();
        Self {
            flags,
            known: IndexSet::default(),
            facts,
            children,
            paths,
            rows,
            spans,
        }
    }

    /// Roughly the memory in use, in units of 8 bytes.
    pub fn footprint(&self) -> usize {
        self.flags.footprint()
            + 10 * self.known.len()
            + 4 * self.children.len()
            + 2 * self.spans.len()
    }

    pub fn number(&mut self, flag: Flag) -> u32 {
        let (id, new) = self.known.insert_full(flag);
        if new {
            let (position, error) = self.flags.position(flag);
            self.facts.push(Facts { position, error });
            self.rows.push(0);
        }
        id as u32
    }

    /// The children of a flag, as a range of [`Self::children`].
    #[inline]
    pub fn children_of(
        &mut self,
        id: u32,
        step: &Step,
        letter: usize,
        limits: &Limits,
    ) -> Result<Range<usize>, OverBudget> {
        let row = self.rows[id as usize] as usize;
        if let Some(span) = self
            .spans
            .get((row + letter).wrapping_sub(1))
            .filter(|_| row > 0)
            .and_then(Option::as_ref)
        {
            return Ok(span.start as usize..span.end as usize);
        }
        let start = self.children.len();
        self.descend(self.known[id as usize], step, limits)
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

    /// Moves the reference, and splits the flag's piece until no part is larger than the reference.
    #[cold]
    fn descend(&mut self, flag: Flag, step: &Step, limits: &Limits) -> Result<(), OverBudget> {
        let entered = &step.system.pieces()[step.piece];
        let probabilities = &step.geometry.measure().probabilities;
        let moved = entered.inverse.unwrap_or_default() * self.flags.direction(flag).linear;
        let larger = self.flags.is_identity(flag) || is_larger(step, &moved, affine::norm(&moved));
        let mut found = Vec::new();
        let split = if larger {
            Split::Both(step.piece)
        } else {
            Split::Reference(step.piece)
        };
        self.flags.children(
            flag,
            split,
            |child| keeps(step, limits.radius, child),
            &mut found,
        );

        let mut open: Vec<_> = found.drain(..).rev().map(|child| (child, 0)).collect();
        let mut path: Vec<u16> = Vec::new();
        let room = limits
            .flags
            .saturating_mul(FOOTPRINT_PER_FLAG)
            .max(LEAST_FOOTPRINT);
        let (mut visited, most_footprint) = (0, self.flags.footprint() + room);
        while let Some(((piece, flag), depth)) = open.pop() {
            visited += 1;
            let is_too_long = self.flags.footprint() > most_footprint
                || self.flags.fraction_footprint() > limits.fraction_footprint;
            if visited > limits.flags.saturating_mul(2) || is_too_long {
                return Err(OverBudget);
            }
            path.truncate(depth);
            path.extend(piece);
            let direction = self.flags.direction(flag);
            if !self.flags.is_identity(flag) && is_larger(step, &direction.linear, direction.norm) {
                self.flags.children(
                    flag,
                    Split::Neighbour,
                    |child| keeps(step, limits.radius, child),
                    &mut found,
                );
                open.extend(found.drain(..).rev().map(|child| (child, path.len())));
                continue;
            }
            let child = Child {
                id: self.number(flag),
                depth: path.len() as u32,
                path: self.paths.len() as u32,
                lineage: path
                    .iter()
                    .fold(0, |lineage, &piece| lineage << 12 | u64::from(piece)),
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
