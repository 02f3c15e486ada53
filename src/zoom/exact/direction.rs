//! The linear parts of flags. A lattice system has only a few, so each is numbered, and what the
//! maps of the system do to it is worked out once.

use super::lattice::Small;
use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::algebra::matrix::Matrix;
use crate::system::System;
use crate::system::rational_form::RationalForm;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::ops::Range;
use std::sync::Arc;

/// The linear part of f_u⁻¹f_v, where the piece u is a copy of the set `from` and v of `to`.
#[derive(Clone, Debug)]
pub struct Direction {
    pub from: usize,
    pub to: usize,
    pub linear: Linear,
    pub norm: f64,
    /// Of the neighbour against the reference, by area or volume.
    pub mean_ratio: f64,
    /// A bound on the rounding error of `linear`.
    pub error: f64,
    /// Where the moves of each [`Split`] start, plus one; 0 until they are needed.
    fans: Vec<u32>,
}

/// Which of the two pieces of a flag h to replace by subpieces.
#[derive(Clone, Copy, Debug)]
pub enum Split {
    /// f_i⁻¹ h f_j for all j.
    Both(usize),
    /// f_i⁻¹ h.
    Reference(usize),
    /// h f_j for all j.
    Neighbour,
}

impl Split {
    pub fn entered(self) -> Option<usize> {
        match self {
            Self::Both(piece) | Self::Reference(piece) => Some(piece),
            Self::Neighbour => None,
        }
    }
}

/// One child of the flag (direction, 0). That of (direction, t) is shifted by F_i⁻¹t.
#[derive(Clone, Debug)]
pub struct Move {
    /// The subpiece j of the neighbour, if that was split.
    pub piece: Option<u16>,
    pub set: u16,
    pub map: Affine,
    pub norm: f64,
    /// The image of the centre of the set.
    pub centre: Point,
    /// Worked out when the first child is kept, since most are not.
    pub exact: Option<ExactMove>,
}

#[derive(Clone, Debug)]
pub struct ExactMove {
    pub direction: u32,
    pub small: Option<Small>,
    pub shift: Arc<Matrix>,
}

/// Number k is the identity of set k.
#[derive(Clone)]
pub struct Directions {
    pub list: Vec<Direction>,
    /// In step with `list`.
    pub exact: IndexSet<(usize, usize, Matrix), FxBuildHasher>,
    pub moves: Vec<Move>,
    /// Roughly the memory in use, in units of 8 bytes.
    pub footprint: usize,
}

impl Directions {
    pub fn new(system: &System, form: &RationalForm) -> Self {
        let mut directions = Self {
            list: Vec::new(),
            exact: IndexSet::default(),
            moves: Vec::new(),
            footprint: 0,
        };
        for set in 0..system.set_count() {
            directions
                .exact
                .insert((set, set, Matrix::identity(form.dimension())));
            directions.push(
                system,
                set,
                set,
                Affine::identity(system.ambient()).linear,
                0.0,
            );
        }
        directions
    }

    fn push(&mut self, system: &System, from: usize, to: usize, linear: Linear, error: f64) {
        let (norm, mean_ratio) = (
            affine::norm(&linear),
            affine::mean_ratio(&linear, system.ambient()),
        );
        self.list.push(Direction {
            from,
            to,
            linear,
            norm,
            mean_ratio,
            error,
            fans: Vec::new(),
        });
        self.footprint += 18;
    }

    /// The number of an exact direction. Its doubles come from the exact matrix, so they never drift.
    pub fn intern(
        &mut self,
        system: &System,
        form: &RationalForm,
        from: usize,
        to: usize,
        matrix: Matrix,
    ) -> u32 {
        let (index, new) = self.exact.insert_full((from, to, matrix));
        if new {
            let matrix = &self.exact[index].2;
            let (linear, error) = form.projector.linear(matrix);
            self.footprint += matrix.footprint();
            self.push(system, from, to, linear, error);
        }
        index as u32
    }

    /// The moves of one split of a direction.
    #[inline]
    pub fn fan(
        &mut self,
        system: &System,
        centres: &[Point],
        direction: u32,
        split: Split,
    ) -> Range<usize> {
        let Direction { from, to, .. } = self.list[direction as usize];
        let (own, theirs) = (system.pieces_of(from), system.pieces_of(to));
        let (slot, count) = match split {
            Split::Neighbour => (0, theirs.len()),
            Split::Both(piece) => (1 + 2 * (piece - own.start), theirs.len()),
            Split::Reference(piece) => (2 + 2 * (piece - own.start), 1),
        };
        let start = match self.list[direction as usize].fans.get(slot) {
            Some(&start) if start > 0 => start as usize - 1,
            _ => self.build_fan(system, centres, direction, split, slot),
        };
        start..start + count
    }

    #[cold]
    fn build_fan(
        &mut self,
        system: &System,
        centres: &[Point],
        direction: u32,
        split: Split,
        slot: usize,
    ) -> usize {
        let (pieces, start) = (system.pieces(), self.moves.len());
        let direction = &mut self.list[direction as usize];
        let mut map = Affine::linear(direction.linear);
        if let Some(entered) = split.entered().map(|piece| &pieces[piece]) {
            let inverse = entered.inverse.expect("singular pieces are never entered");
            map = Affine {
                linear: inverse,
                shift: -(inverse * entered.map.shift),
            } * map;
        }
        let child = |piece: Option<usize>| {
            let (map, set) = piece.map_or((map, direction.to), |j| {
                (map * pieces[j].map, pieces[j].set)
            });
            let (norm, centre) = (affine::norm(&map.linear), map.apply(&centres[set]));
            Move {
                piece: piece.map(|j| j as u16),
                set: set as u16,
                map,
                norm,
                centre,
                exact: None,
            }
        };
        match split {
            Split::Reference(_) => self.moves.push(child(None)),
            _ => self
                .moves
                .extend(system.pieces_of(direction.to).map(Some).map(child)),
        }
        if direction.fans.len() <= slot {
            self.footprint += (slot + 2 - direction.fans.len()) / 2;
            direction.fans.resize(slot + 1, 0);
        }
        direction.fans[slot] = start as u32 + 1;
        self.footprint += 22 * (self.moves.len() - start);
        start
    }
}
