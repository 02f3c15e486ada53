//! Flags, and the one rule that leads from a flag h to its children f_i⁻¹ h f_j.
//!
//! Magnification and the neighbour graph both stand on [`Flags::children`]. Doubles decide there
//! which children are kept, and exact arithmetic what they are.

pub use super::direction::{Direction, Split};
use super::direction::{Directions, ExactMove};
use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::algebra::matrix::Matrix;
use crate::algebra::rational::{self, Rational};
use crate::base::error::Result;
use crate::system::System;
use crate::system::projector::Projector;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Sizes within this factor count as equal. It decides only in which order pieces are split.
pub const SAME_SIZE: f64 = 1.0 + 1e-9;

/// A neighbour map x ↦ s·x + t, which has meaning in the [`Flags`] that made it. Flags of exact
/// data are equal exactly when their maps are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flag {
    /// Twice the number of the direction, plus 1 if t is wide.
    tag: u32,
    /// Small integer coordinates, or in the first slot the number of a wide t.
    shift: [i32; 4],
}

impl Hash for Flag {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let pair = |k: usize| u64::from(self.shift[k] as u32) << 32 | u64::from(self.shift[k + 1] as u32);
        state.write_u64(pair(0));
        state.write_u64(pair(2) ^ u64::from(self.tag).rotate_left(16));
    }
}

impl Flag {
    pub fn identity(set: usize) -> Self {
        Self { tag: 2 * set as u32, shift: [0; 4] }
    }

    pub fn direction(self) -> usize {
        self.tag as usize / 2
    }

    fn wide(self) -> Option<usize> {
        (self.tag % 2 == 1).then_some(self.shift[0] as usize)
    }
}

/// A child in doubles, before it is known exactly.
pub struct Candidate<'a> {
    pub set: usize,
    pub linear: &'a Linear,
    pub norm: f64,
    /// The image of the centre of its set.
    pub centre: Point,
    /// A bound on the error of any of its points.
    pub error: f64,
    /// Its direction and shift, where exact arithmetic is dear enough to be worth a closer look first.
    pub dear: Option<(usize, Point)>,
}

/// What all tables of one system share.
struct Constants {
    system: System,
    centres: Vec<Point>,
    /// No point of a set, and no shift of a map, is farther from the origin.
    extent: f64,
    /// ‖F_i⁻¹‖ for each piece.
    stretches: Vec<f64>,
    lattice: Option<Lattice>,
}

/// The exact data, with coordinates scaled so that integer systems have integer shifts.
struct Lattice {
    scale: Rational,
    projector: Projector,
    shifts: Vec<Matrix>,
    /// The columns of the projector, and each F_i⁻¹, where they fit the small form.
    small_columns: [Point; 4],
    small_inverses: Vec<Option<[[i32; 4]; 4]>>,
    /// Small coordinates are below this. With a projection they may cancel, and must be smaller.
    small_bound: u32,
}

impl Lattice {
    fn new(system: &System) -> Option<Self> {
        let lift = system.lift()?;
        let n = lift.dimension();
        let digits: Vec<Rational> =
            lift.maps.iter().filter_map(|map| Some((map.inverse.as_ref()? * &map.shift).entries())).flatten().collect();
        let scale = Some(rational::common_denominator(&digits)).filter(|scale| *scale < (1u32 << 20).into());
        let scale = scale.map_or(Rational::ONE, Rational::from);
        let projector = lift.projector.for_scaled(&scale);
        let small_inverse = |inverse: &Matrix| {
            let entries: [i32; 16] = inverse.small_integers(1 << 20).filter(|_| n <= 4)?;
            Some(std::array::from_fn(|row| {
                std::array::from_fn(|k| if row < n && k < n { entries[row * n + k] } else { 0 })
            }))
        };
        Some(Self {
            shifts: lift.maps.iter().map(|map| map.shift.scaled(&scale)).collect(),
            small_columns: std::array::from_fn(|k| {
                Point::from_fn(|row, _| projector.rows.get((row, k)).copied().unwrap_or(0.0))
            }),
            small_inverses: lift.maps.iter().map(|map| small_inverse(map.inverse.as_ref()?)).collect(),
            small_bound: if n > system.dimension() { 1 << 16 } else { 1 << 30 },
            scale,
            projector,
        })
    }
}

/// The directions and the wide shifts that a family of flags refers to.
#[derive(Clone)]
pub struct Flags {
    constants: Arc<Constants>,
    directions: Directions,
    /// Shifts that are not small integers, in step with `wide_positions`; empty for approximate data.
    wide: IndexSet<Matrix, FxBuildHasher>,
    /// Each wide shift in doubles, with a bound on its error.
    wide_positions: Vec<(Point, f64)>,
    wide_words: usize,
}

impl Flags {
    pub fn new(system: &System) -> Result<Self> {
        let extents = &system.geometry()?.extents;
        let lengths = extents.iter().map(|extent| extent.centre.norm() + extent.radius);
        Ok(Self::with(Arc::new(Constants {
            system: system.clone(),
            centres: extents.iter().map(|extent| extent.centre).collect(),
            extent: lengths.chain(system.pieces().iter().map(|piece| piece.map.shift.norm())).fold(0.0, f64::max),
            stretches: system.pieces().iter().map(|piece| piece.inverse.as_ref().map_or(0.0, affine::norm)).collect(),
            lattice: Lattice::new(system),
        })))
    }

    fn with(constants: Arc<Constants>) -> Self {
        let directions = Directions::new(&constants.system);
        Self { constants, directions, wide: IndexSet::default(), wide_positions: Vec::new(), wide_words: 0 }
    }

    /// An empty table for the same system.
    pub fn fresh(&self) -> Self {
        Self::with(Arc::clone(&self.constants))
    }

    /// Roughly the machine words in use, which also measures the work done.
    pub fn words(&self) -> usize {
        self.directions.words + self.wide_words
    }

    pub fn direction(&self, flag: Flag) -> &Direction {
        &self.directions.list[flag.direction()]
    }

    pub fn is_identity(&self, flag: Flag) -> bool {
        flag.direction() < self.constants.centres.len() && flag == Flag::identity(flag.direction())
    }

    /// t in doubles, and a bound on the error of any point of the neighbour.
    #[inline]
    pub fn position(&self, flag: Flag) -> (Point, f64) {
        let (position, error) = match (flag.wide(), &self.constants.lattice) {
            (Some(index), _) => self.wide_positions[index],
            (None, Some(lattice)) => {
                let term = |k: usize| lattice.small_columns[k] * f64::from(flag.shift[k]);
                (term(0) + term(1) + term(2) + term(3), 0.0)
            }
            (None, None) => (Point::zeros(), 0.0),
        };
        (position, error + self.direction(flag).error * self.constants.extent)
    }

    pub fn map(&self, flag: Flag) -> Affine {
        Affine { linear: self.direction(flag).linear, shift: self.position(flag).0 }
    }

    /// s and t in the coordinates of the system's lift, for exact data.
    pub fn exact(&self, flag: Flag) -> Option<(Matrix, Matrix)> {
        let shift = self.scaled_shift(flag)?.scaled(&(Rational::ONE / &self.constants.lattice.as_ref()?.scale));
        Some((self.directions.exact[flag.direction()].2.clone(), shift))
    }

    fn scaled_shift(&self, flag: Flag) -> Option<Matrix> {
        let n = self.constants.system.lift()?.dimension();
        Some(match flag.wide() {
            Some(index) => self.wide[index].clone(),
            None => {
                Matrix::integer_vector(&(0..n).map(|k| flag.shift.get(k).copied().unwrap_or(0)).collect::<Vec<_>>())
            }
        })
    }

    /// The flag with an exact shift, in the small form whenever that fits, so that it has one spelling.
    fn with_shift(&mut self, direction: u32, shift: Matrix) -> Flag {
        let lattice = self.constants.lattice.as_ref().expect("exact shifts come from a lattice");
        if let Some(small) = shift.small_integers(lattice.small_bound).or(shift.is_zero().then_some([0; 4])) {
            return Flag { tag: 2 * direction, shift: small };
        }
        let (index, new) = self.wide.insert_full(shift);
        if new {
            self.wide_positions.push(lattice.projector.column(&self.wide[index], 0));
            self.wide_words += self.wide[index].words() + 6;
        }
        Flag { tag: 2 * direction + 1, shift: [index as i32, 0, 0, 0] }
    }

    /// A flag of approximate data, which equals no other.
    fn with_position(&mut self, direction: u32, position: (Point, f64)) -> Flag {
        self.wide_positions.push(position);
        self.wide_words += 4;
        Flag { tag: 2 * direction + 1, shift: [self.wide_positions.len() as i32 - 1, 0, 0, 0] }
    }

    /// Flags of another table of the same system, in this one.
    pub fn adopt(&mut self, flags: impl Iterator<Item = Flag>, other: &Self) -> Vec<Flag> {
        let (system, mut numbers) = (&other.constants.system, FxHashMap::default());
        let adopt = |flag: Flag| {
            if other.is_identity(flag) {
                return flag;
            }
            let theirs = other.direction(flag);
            let direction = *numbers.entry(flag.direction()).or_insert_with(|| {
                match other.directions.exact.get_index(flag.direction()) {
                    Some((.., matrix)) => self.directions.intern(system, theirs.from, theirs.to, matrix.clone()),
                    None => self.directions.push(system, theirs.from, theirs.to, theirs.linear, theirs.error),
                }
            });
            match flag.wide().map(|index| (other.wide.get_index(index), other.wide_positions[index])) {
                None => Flag { tag: 2 * direction, ..flag },
                Some((Some(shift), _)) => self.with_shift(direction, shift.clone()),
                Some((None, position)) => self.with_position(direction, position),
            }
        };
        flags.map(adopt).collect()
    }

    /// Appends the children that `keep` accepts, each with the subpiece j that it stands for.
    #[inline]
    pub fn children(
        &mut self,
        flag: Flag,
        split: Split,
        keep: impl Fn(&Candidate) -> bool,
        children: &mut Vec<(Option<u16>, Flag)>,
    ) {
        let (mut position, mut error) = self.position(flag);
        let constants = &*self.constants;
        let mut small = flag.wide().is_none().then(|| flag.shift.map(i64::from));
        let size = position.abs().sum() + (1.0 + self.direction(flag).norm) * constants.extent;
        error += 4.0 * f64::EPSILON * size;
        if let Some(i) = split.entered() {
            position = constants.system.pieces()[i].inverse.expect("singular pieces are never entered") * position;
            error *= constants.stretches[i];
            let inverse = constants.lattice.as_ref().and_then(|lattice| lattice.small_inverses[i].as_ref());
            small = small.zip(inverse).map(|(t, rows)| rows.map(|row| (0..4).map(|k| i64::from(row[k]) * t[k]).sum()));
        }
        let bound = constants.lattice.as_ref().map_or(0, |lattice| u64::from(lattice.small_bound));
        let mut wide: Option<Matrix> = None;

        for index in self.directions.fan(&constants.system, &constants.centres, flag.tag / 2, split) {
            let step = &self.directions.moves[index];
            let centre = step.centre + position;
            let dear = step.exact.as_ref().filter(|_| small.is_none());
            let dear = dear.map(|exact| (exact.direction as usize, position + step.map.shift));
            if !keep(&Candidate {
                set: step.set.into(),
                linear: &step.map.linear,
                norm: step.norm,
                centre,
                error,
                dear,
            }) {
                continue;
            }
            let piece = step.piece;
            if let (Some(t), Some(ExactMove { direction, small: Some(offset), .. })) = (small, &step.exact) {
                let sum: [i64; 4] = std::array::from_fn(|k| t[k] + i64::from(offset[k]));
                if sum.iter().all(|x| x.unsigned_abs() < bound) {
                    children.push((piece, Flag { tag: 2 * direction, shift: sum.map(|x| x as i32) }));
                    continue;
                }
            }
            children.push((piece, self.general_child(flag, split, index, (position, error), &mut wide)));
        }
    }

    /// A child by big rationals, or for approximate data by doubles. `turned` is F_i⁻¹t in doubles,
    /// and `wide` remembers it exactly from one child to the next.
    #[cold]
    fn general_child(
        &mut self,
        flag: Flag,
        split: Split,
        index: usize,
        turned: (Point, f64),
        wide: &mut Option<Matrix>,
    ) -> Flag {
        let step = &self.directions.moves[index];
        if self.is_identity(flag)
            && split.entered().is_some()
            && split.entered() == step.piece.map(usize::from)
            && self.constants.lattice.is_none()
        {
            return Flag::identity(step.set.into());
        }
        let position = turned.0 + step.map.shift;
        let (direction, offset) = match step.exact.clone().unwrap_or_else(|| self.resolve(flag, split, index)) {
            ExactMove { direction, shift: Some(offset), .. } => (direction, offset),
            ExactMove { direction, shift: None, .. } => return self.with_position(direction, (position, turned.1)),
        };
        let turned = wide.get_or_insert_with(|| {
            let shift = self.scaled_shift(flag).expect("the data are exact");
            let inverse = split.entered().and_then(|i| self.constants.system.lift()?.maps[i].inverse.as_ref());
            inverse.map_or_else(|| shift.clone(), |inverse| inverse * &shift)
        });
        self.with_shift(direction, &*turned + &*offset)
    }

    fn resolve(&mut self, flag: Flag, split: Split, index: usize) -> ExactMove {
        let Constants { system, lattice, stretches, .. } = &*self.constants;
        let (step, parent) = (&self.directions.moves[index], self.direction(flag));
        let (j, to) = (step.piece.map(usize::from), step.set.into());
        let from = split.entered().map_or(parent.from, |i| system.pieces()[i].set);
        let exact = if let (Some(lift), Some(lattice)) = (system.lift(), lattice) {
            let mut linear = self.directions.exact[flag.direction()].2.clone();
            let mut shift = Matrix::integer_vector(&vec![0; lift.dimension()]);
            if let Some(j) = j {
                (shift, linear) = (&linear * &lattice.shifts[j], &linear * &lift.maps[j].linear);
            }
            if let Some((i, inverse)) = split.entered().and_then(|i| Some((i, lift.maps[i].inverse.as_ref()?))) {
                (shift, linear) = (inverse * &(&shift - &lattice.shifts[i]), inverse * &linear);
            }
            self.directions.words += shift.words();
            let direction = self.directions.intern(system, from, to, linear);
            ExactMove { direction, small: shift.small_integers(1 << 30), shift: Some(Arc::new(shift)) }
        } else {
            let growth = split.entered().map_or(1.0, |i| stretches[i]) * j.map_or(1.0, |j| system.pieces()[j].ratio);
            let (linear, error) = (step.map.linear, (parent.error + 4.0 * f64::EPSILON * parent.norm) * growth);
            ExactMove { direction: self.directions.push(system, from, to, linear, error), small: None, shift: None }
        };
        self.directions.moves[index].exact = Some(exact.clone());
        exact
    }
}
