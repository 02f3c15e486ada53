//! Exact flags, and the rule that leads from a flag h to its children f_i⁻¹ h f_j.
//!
//! For h = (s, t), a child is f_i⁻¹ s f_j shifted by F_i⁻¹t, where F_i is the linear part of f_i.
//! The first depends on the direction s alone and is worked out once, so a child costs one addition.
//! Magnification and the neighbour graph both stand on [`Flags::children`]. Doubles decide there
//! which children are kept, and exact arithmetic what they are.

pub use super::direction::{Direction, Split};
use super::direction::{Directions, ExactMove};
use super::lattice::{Lattice, SHIFT_BOUND, Small};
use crate::algebra::affine::{self, Linear, Point};
use crate::algebra::matrix::Matrix;
use crate::algebra::rational::Rational;
use crate::base::error::{Result, error};
use crate::system::System;
use crate::system::pieces::Piece;
use crate::system::rational_form::RationalForm;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A neighbour map x ↦ s·x + t, which has meaning in the [`Flags`] that made it. Flags are
/// equal exactly when their maps are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flag {
    /// Twice the number of the direction, plus 1 if t is wide.
    tag: u32,
    /// Small integer coordinates, or in the first slot the number of a wide t.
    shift: Small,
}

impl Hash for Flag {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let pair =
            |k: usize| u64::from(self.shift[k] as u32) << 32 | u64::from(self.shift[k + 1] as u32);
        state.write_u64(pair(0));
        state.write_u64(pair(2) ^ u64::from(self.tag).rotate_left(16));
    }
}

impl Flag {
    pub fn identity(set: usize) -> Self {
        Self {
            tag: 2 * set as u32,
            shift: [0; 4],
        }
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
    /// Its direction and shift, where it would take big numbers, and so is worth a closer look first.
    pub wide: Option<(usize, Point)>,
}

/// What all tables of one system share.
struct Constants {
    system: System,
    centres: Vec<Point>,
    /// See [`crate::system::geometry::Geometry::extent`].
    extent: f64,
    /// ‖F_i⁻¹‖ for each piece.
    stretches: Vec<f64>,
    /// See [`rounding`].
    rounding: f64,
    lattice: Lattice,
}

/// The error of a point y = F_i⁻¹(s·(F_j·x + t_j) + t − t_i) of a child in doubles, beyond that of s and t,
/// against ‖F_i⁻¹‖·(|t| + (1 + ‖s‖)·extent). No term is larger than that times 1 + ‖F_j‖. The three products
/// and the sums lose at most 16ε of it, and the maps bring their own relative errors.
fn rounding(system: &System, extent: f64) -> f64 {
    let largest = |of: &dyn Fn(&Piece) -> f64| system.pieces().iter().map(of).fold(0.0, f64::max);
    let inverse = largest(&|piece| {
        piece
            .inverse
            .map_or(0.0, |inverse| piece.errors.inverse / affine::norm(&inverse))
    });
    let own = largest(&|piece| piece.errors.linear + piece.errors.shift / extent);
    (16.0 * f64::EPSILON + inverse) * (1.0 + largest(&|piece| piece.ratio)) + own
}

impl Constants {
    fn rational_form(&self) -> &RationalForm {
        self.system
            .rational_form()
            .expect("tables are made only of exact data")
    }
}

/// The directions and the wide shifts that some flags refer to.
#[derive(Clone)]
pub struct Flags {
    constants: Arc<Constants>,
    directions: Directions,
    /// Shifts that are not small integers, in step with `wide_positions`.
    wide: IndexSet<Matrix, FxBuildHasher>,
    /// Each wide shift in doubles, with a bound on its error.
    wide_positions: Vec<(Point, f64)>,
    wide_footprint: usize,
    /// The part of `wide_footprint` that is in shifts with denominators.
    fraction_footprint: usize,
}

impl Flags {
    pub fn new(system: &System) -> Result<Self> {
        let extents = &system.geometry()?.extents;
        let form = system
            .rational_form()
            .ok_or_else(|| error!("the numbers are approximate, so there are no exact flags"))?;
        Ok(Self::with(Arc::new(Constants {
            system: system.clone(),
            centres: extents.iter().map(|extent| extent.centre).collect(),
            extent: system.geometry()?.extent,
            stretches: system
                .pieces()
                .iter()
                .map(|piece| piece.inverse.as_ref().map_or(0.0, affine::norm))
                .collect(),
            lattice: Lattice::new(form, system.dimension(), system.geometry()?.radius),
            rounding: rounding(system, system.geometry()?.extent),
        })))
    }

    fn with(constants: Arc<Constants>) -> Self {
        let directions = Directions::new(&constants.system, constants.rational_form());
        Self {
            constants,
            directions,
            wide: IndexSet::default(),
            wide_positions: Vec::new(),
            wide_footprint: 0,
            fraction_footprint: 0,
        }
    }

    /// An empty table for the same system.
    pub fn fresh(&self) -> Self {
        Self::with(Arc::clone(&self.constants))
    }

    /// Roughly the memory in use, in units of 8 bytes, which also measures the work done.
    pub fn footprint(&self) -> usize {
        self.directions.footprint + self.wide_footprint
    }

    /// The part of [`Self::footprint`] that shifts with denominators fill.
    pub fn fraction_footprint(&self) -> usize {
        self.fraction_footprint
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
        let (position, error) = match flag.wide() {
            Some(index) => self.wide_positions[index],
            None => self.constants.lattice.position(flag.shift),
        };
        (
            position,
            error + self.direction(flag).error * self.constants.extent,
        )
    }

    /// s and t in the coordinates of the system's rational form.
    pub fn exact(&self, flag: Flag) -> (Matrix, Matrix) {
        let shift = self
            .scaled_shift(flag)
            .scaled(&(Rational::ONE / &self.constants.lattice.scale));
        (self.directions.exact[flag.direction()].2.clone(), shift)
    }

    fn scaled_shift(&self, flag: Flag) -> Matrix {
        let coordinate = |k: usize| flag.shift.get(k).copied().unwrap_or(0);
        match flag.wide() {
            Some(index) => self.wide[index].clone(),
            None => Matrix::integer_vector(
                &(0..self.constants.rational_form().dimension())
                    .map(coordinate)
                    .collect::<Vec<_>>(),
            ),
        }
    }

    /// The flag with an exact shift, in the small form whenever that fits, so that it has one spelling.
    fn with_shift(&mut self, direction: u32, shift: Matrix) -> Flag {
        let lattice = &self.constants.lattice;
        if let Some(small) = shift
            .small_integers(lattice.small_bound)
            .or(shift.is_zero().then_some([0; 4]))
        {
            return Flag {
                tag: 2 * direction,
                shift: small,
            };
        }
        let (index, new) = self.wide.insert_full(shift);
        if new {
            self.wide_positions
                .push(lattice.projector.column(&self.wide[index], 0));
            let footprint = self.wide[index].footprint() + 6;
            self.wide_footprint += footprint;
            self.fraction_footprint += if self.wide[index].denominator().is_one() {
                0
            } else {
                footprint
            };
        }
        Flag {
            tag: 2 * direction + 1,
            shift: [index as i32, 0, 0, 0],
        }
    }

    /// Flags of another table of the same system, in this one.
    pub fn adopt(&mut self, flags: impl Iterator<Item = Flag>, other: &Self) -> Vec<Flag> {
        let (constants, mut numbers) = (&other.constants, FxHashMap::default());
        let adopt = |flag: Flag| {
            let direction = *numbers.entry(flag.direction()).or_insert_with(|| {
                let (from, to, matrix) = other.directions.exact[flag.direction()].clone();
                self.directions.intern(
                    &constants.system,
                    constants.rational_form(),
                    from,
                    to,
                    matrix,
                )
            });
            match flag.wide() {
                None => Flag {
                    tag: 2 * direction,
                    ..flag
                },
                Some(index) => self.with_shift(direction, other.wide[index].clone()),
            }
        };
        flags.map(adopt).collect()
    }

    /// F_i⁻¹t in doubles, and a bound on the error of any point of a child.
    #[inline]
    fn turned_position(&self, flag: Flag, split: Split) -> (Point, f64) {
        let (constants, (position, error)) = (&*self.constants, self.position(flag));
        let size = position.abs().sum() + (1.0 + self.direction(flag).norm) * constants.extent;
        // The point that s acts on has been through F_j, and is a point of a set to within its error.
        let error = 2.0 * error + constants.rounding * size;
        split.entered().map_or((position, error), |i| {
            let inverse = constants.system.pieces()[i]
                .inverse
                .expect("singular pieces are never entered");
            (inverse * position, error * constants.stretches[i])
        })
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
        let (position, error) = self.turned_position(flag, split);
        let small = self
            .constants
            .lattice
            .turned(split.entered(), flag.shift)
            .filter(|_| flag.wide().is_none());
        let mut wide = None;
        for index in self.directions.fan(
            &self.constants.system,
            &self.constants.centres,
            flag.tag / 2,
            split,
        ) {
            let step = &self.directions.moves[index];
            let known = step.exact.as_ref().filter(|_| small.is_none());
            let candidate = Candidate {
                set: step.set.into(),
                linear: &step.map.linear,
                norm: step.norm,
                centre: step.centre + position,
                error,
                wide: known.map(|exact| (exact.direction as usize, position + step.map.shift)),
            };
            if keep(&candidate) {
                let piece = step.piece;
                let child = small.and_then(|turned| self.small_child(turned, index));
                children.push((
                    piece,
                    child.unwrap_or_else(|| self.wide_child(flag, split, index, &mut wide)),
                ));
            }
        }
    }

    /// A child in machine integers, where they suffice. `turned` is F_i⁻¹t.
    #[inline]
    fn small_child(&self, turned: [i64; 4], index: usize) -> Option<Flag> {
        let step = self.directions.moves[index].exact.as_ref()?;
        Some(Flag {
            tag: 2 * step.direction,
            shift: self.constants.lattice.sum(turned, step.small?)?,
        })
    }

    /// A child in big rationals. `turned` remembers F_i⁻¹t from one child to the next.
    #[cold]
    fn wide_child(
        &mut self,
        flag: Flag,
        split: Split,
        index: usize,
        turned: &mut Option<Matrix>,
    ) -> Flag {
        let step = self.directions.moves[index]
            .exact
            .clone()
            .unwrap_or_else(|| self.resolve(flag, split, index));
        let turned = turned.get_or_insert_with(|| {
            let shift = self.scaled_shift(flag);
            let inverse = split
                .entered()
                .and_then(|i| self.constants.rational_form().maps[i].inverse.as_ref());
            inverse.map_or_else(|| shift.clone(), |inverse| inverse * &shift)
        });
        self.with_shift(step.direction, &*turned + &*step.shift)
    }

    /// Works out the move f_i⁻¹ s f_j of a flag's direction s exactly.
    fn resolve(&mut self, flag: Flag, split: Split, index: usize) -> ExactMove {
        let (
            Constants {
                system, lattice, ..
            },
            form,
        ) = (&*self.constants, self.constants.rational_form());
        let step = &self.directions.moves[index];
        let from = split
            .entered()
            .map_or(self.direction(flag).from, |i| system.pieces()[i].set);
        let mut linear = self.directions.exact[flag.direction()].2.clone();
        let mut shift = Matrix::integer_vector(&vec![0; form.dimension()]);
        if let Some(j) = step.piece.map(usize::from) {
            (shift, linear) = (&linear * &lattice.shifts[j], &linear * &form.maps[j].linear);
        }
        if let Some((i, inverse)) = split
            .entered()
            .and_then(|i| Some((i, form.maps[i].inverse.as_ref()?)))
        {
            (shift, linear) = (inverse * &(&shift - &lattice.shifts[i]), inverse * &linear);
        }
        let direction = self
            .directions
            .intern(system, form, from, step.set.into(), linear);
        self.directions.footprint += shift.footprint();
        let exact = ExactMove {
            direction,
            small: shift.small_integers(SHIFT_BOUND),
            shift: Arc::new(shift),
        };
        self.directions.moves[index].exact.insert(exact).clone()
    }
}
