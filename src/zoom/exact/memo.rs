//! Flags numbered as they appear, with their children remembered, so that with integer data a step
//! soon becomes table look-ups.

use super::flag::{Candidate, Flag, Flags, SAME_SIZE, Split};
use crate::algebra::affine::{self, Linear, Point};
use crate::system::System;
use crate::system::geometry::Geometry;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::ops::Range;

/// The subpiece being entered, and what decides which pieces are kept round it.
pub struct Entry<'a> {
    pub system: &'a System,
    pub geometry: &'a Geometry,
    pub piece: usize,
    /// For self-affine maps, D after the step. Otherwise D is an isometry and decides nothing.
    pub distortion: Option<Linear>,
    /// Every piece that may meet the ball of this radius round the centre of the reference is kept.
    pub radius: f64,
    pub budget: usize,
}

impl Entry<'_> {
    fn keeps(&self, child: &Candidate) -> bool {
        let gap = child.centre - self.geometry.extents[self.system.pieces()[self.piece].set].centre;
        let (distance, norm) = match &self.distortion {
            None => (gap.norm(), child.norm),
            // A thin piece reaches less far than its norm says, in all directions but one.
            Some(d) => {
                ((d * gap).norm(), ((d * child.linear).transpose() * (d * gap)).norm() / (d * gap).norm().max(1e-300))
            }
        };
        distance
            <= self.radius + norm * self.geometry.control_radii[child.set] + child.error.min(self.geometry.radius / 8.0)
    }

    fn is_larger(&self, linear: &Linear, norm: f64) -> bool {
        match &self.distortion {
            None => norm > SAME_SIZE,
            Some(d) => affine::norm(&(d * linear)) > affine::norm(d).max(1.0) * SAME_SIZE,
        }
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
        Self { flags, known: IndexSet::default(), facts, children, paths, rows, spans }
    }

    /// Roughly the machine words in use.
    pub fn words(&self) -> usize {
        self.flags.words() + 10 * self.known.len() + 4 * self.children.len() + 2 * self.spans.len()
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

    /// The children of a flag, as a range of [`Self::children`]; `None` if they exceed the budget.
    #[inline]
    pub fn children_of(&mut self, id: u32, entry: &Entry, letter: usize) -> Option<Range<usize>> {
        let row = self.rows[id as usize] as usize;
        if let Some(span) = self.spans.get((row + letter).wrapping_sub(1)).filter(|_| row > 0).and_then(Option::as_ref)
        {
            return Some(span.start as usize..span.end as usize);
        }
        let start = self.children.len();
        if !self.descend(self.known[id as usize], entry) {
            self.children.truncate(start);
            return None;
        }
        if entry.distortion.is_none() {
            if row == 0 {
                self.rows[id as usize] = self.spans.len() as u32 + 1;
                let subpieces = entry.system.pieces_of(entry.system.pieces()[entry.piece].owner).len();
                self.spans.resize(self.spans.len() + subpieces, None);
            }
            self.spans[self.rows[id as usize] as usize - 1 + letter] = Some(start as u32..self.children.len() as u32);
        }
        Some(start..self.children.len())
    }

    /// Moves the reference, and splits the flag's piece until no part is larger than the reference.
    #[cold]
    fn descend(&mut self, flag: Flag, entry: &Entry) -> bool {
        let entered = &entry.system.pieces()[entry.piece];
        let probabilities = &entry.geometry.measure(entry.system).probabilities;
        let moved = entered.inverse.unwrap_or_default() * self.flags.direction(flag).linear;
        let larger = self.flags.is_identity(flag) || entry.is_larger(&moved, affine::norm(&moved));
        let mut found = Vec::new();
        let split = if larger { Split::Both(entry.piece) } else { Split::Reference(entry.piece) };
        self.flags.children(flag, split, |child| entry.keeps(child), &mut found);

        let mut open: Vec<_> = found.drain(..).rev().map(|child| (child, 0)).collect();
        let mut path: Vec<u16> = Vec::new();
        let (mut visited, most_words) = (0, self.flags.words() + entry.budget.saturating_mul(64).max(1 << 20));
        while let Some(((piece, flag), depth)) = open.pop() {
            visited += 1;
            if visited > entry.budget.saturating_mul(2) || self.flags.words() > most_words {
                return false;
            }
            path.truncate(depth);
            path.extend(piece);
            let direction = self.flags.direction(flag);
            if !self.flags.is_identity(flag) && entry.is_larger(&direction.linear, direction.norm) {
                self.flags.children(flag, Split::Neighbour, |child| entry.keeps(child), &mut found);
                open.extend(found.drain(..).rev().map(|child| (child, path.len())));
                continue;
            }
            let child = Child {
                id: self.number(flag),
                depth: path.len() as u32,
                path: self.paths.len() as u32,
                lineage: path.iter().fold(0, |lineage, &piece| lineage << 12 | u64::from(piece)),
                probability: path.iter().map(|&piece| probabilities[usize::from(piece)]).product(),
            };
            self.children.push(child);
            self.paths.extend(&path);
        }
        true
    }
}
