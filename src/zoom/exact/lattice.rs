//! The two forms of an exact shift: machine integers while they fit, and big rationals after.

use crate::algebra::affine::Point;
use crate::algebra::matrix::Matrix;
use crate::algebra::rational::{self, Rational};
use crate::system::projector::Projector;
use crate::system::rational_form::RationalForm;

/// A shift in machine integers. Coordinates past the dimension are 0.
pub type Small = [i32; 4];

/// Entries of small matrices and the scale are below the first bound, and small shifts below the
/// second, so that a row times a shift, and one more shift, fits 64 bits with room to spare.
const ENTRY_BOUND: u32 = 1 << 20;
pub const SHIFT_BOUND: u32 = 1 << 30;
/// Under a projection, coordinates may cancel. They stay below this bound, and so small that their
/// rounding is at most the second part of the attractor's radius.
const PROJECTED_BOUND: u32 = 1 << 16;
const PROJECTED_ERROR: f64 = 1e-6;

/// The exact data, with coordinates scaled so that integer systems have integer shifts.
pub struct Lattice {
    pub scale: Rational,
    pub projector: Projector,
    /// Of each map, scaled.
    pub shifts: Vec<Matrix>,
    /// Small coordinates are below this.
    pub small_bound: u32,
    /// The first columns of the projector.
    small_columns: [Point; 4],
    /// The error that a unit of each small coordinate adds.
    small_errors: [f64; 4],
    /// Each F_i⁻¹, where it fits the small form.
    small_inverses: Vec<Option<[Small; 4]>>,
}

impl Lattice {
    /// `dimension` is that of the space which the rational form is projected to, and `radius` the attractor's.
    pub fn new(form: &RationalForm, dimension: usize, radius: f64) -> Self {
        let n = form.dimension();
        let digits: Vec<Rational> = form
            .maps
            .iter()
            .filter_map(|map| Some((map.inverse.as_ref()? * &map.shift).entries()))
            .flatten()
            .collect();
        let scale =
            Some(rational::common_denominator(&digits)).filter(|scale| *scale < ENTRY_BOUND.into());
        let scale = scale.map_or(Rational::ONE, Rational::from);
        let projector = form.projector.for_scaled(&scale);
        let small_inverse = |inverse: &Matrix| {
            let entries: [i32; 16] = inverse.small_integers(ENTRY_BOUND).filter(|_| n <= 4)?;
            Some(std::array::from_fn(|row| {
                std::array::from_fn(|k| {
                    if row < n && k < n {
                        entries[row * n + k]
                    } else {
                        0
                    }
                })
            }))
        };
        let small_columns: [Point; 4] = std::array::from_fn(|k| {
            Point::from_fn(|row, _| projector.rows.get((row, k)).copied().unwrap_or(0.0))
        });
        let small_errors = small_columns.map(|column| projector.rounding * column.abs().sum());
        let precise = if form.projector.is_identity() {
            u32::MAX
        } else {
            (PROJECTED_ERROR * radius / small_errors.iter().sum::<f64>()) as u32
        };
        Self {
            shifts: form
                .maps
                .iter()
                .map(|map| map.shift.scaled(&scale))
                .collect(),
            small_columns,
            small_errors,
            small_inverses: form
                .maps
                .iter()
                .map(|map| small_inverse(map.inverse.as_ref()?))
                .collect(),
            small_bound: precise.clamp(
                1,
                if n > dimension {
                    PROJECTED_BOUND
                } else {
                    SHIFT_BOUND
                },
            ),
            scale,
            projector,
        }
    }

    /// A small shift in doubles, and a bound on its error.
    #[inline]
    pub fn position(&self, shift: Small) -> (Point, f64) {
        let term = |k: usize| self.small_columns[k] * f64::from(shift[k]);
        let error = |k: usize| self.small_errors[k] * f64::from(shift[k]).abs();
        (
            term(0) + term(1) + term(2) + term(3),
            error(0) + error(1) + error(2) + error(3),
        )
    }

    /// F_i⁻¹t for the piece i that is entered, if any; `None` unless F_i⁻¹ is a small matrix.
    #[inline]
    pub fn turned(&self, entered: Option<usize>, t: Small) -> Option<[i64; 4]> {
        let Some(i) = entered else {
            return Some(t.map(i64::from));
        };
        Some(
            self.small_inverses[i]
                .as_ref()?
                .map(|row| (0..4).map(|k| i64::from(row[k]) * i64::from(t[k])).sum()),
        )
    }

    /// The sum, if it is small.
    #[inline]
    pub fn sum(&self, turned: [i64; 4], offset: Small) -> Option<Small> {
        let sum: [i64; 4] = std::array::from_fn(|k| turned[k] + i64::from(offset[k]));
        sum.iter()
            .all(|x| x.unsigned_abs() < u64::from(self.small_bound))
            .then(|| sum.map(|x| x as i32))
    }
}
