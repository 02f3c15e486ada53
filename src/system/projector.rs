//! The linear map from Qⁿ, where equality is decided, to the plane or space, where distance is.

use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::algebra::coordinates::CommonField;
use crate::algebra::exact_map::ExactMap;
use crate::algebra::fine;
use crate::algebra::map::RoundedMap;
use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::rational::{self, IBig, Rational, UBig};
use crate::algebra::span::Span;
use crate::base::error::{Result, bail, error};
use dashu_base::BitTest;
use nalgebra::DMatrix;

/// The error of a sum of up to 32 products of rounded numbers, against the sum of their moduli.
const ROUNDING: f64 = 18.0 * f64::EPSILON;
/// Without a projection there is only a quotient, and a sum with zeros.
const QUOTIENT: f64 = 8.0 * f64::EPSILON;
/// A sum that is this many times smaller than its terms is worked out in fixed point.
const CANCELLATION: f64 = 1024.0;
/// A vector is taken to lie in the span of others if it is this near, relatively. That chooses a basis, and proves nothing.
const DEPENDENT: f64 = 1e-9;
/// Coordinates of more binary digits than this nearly always cancel, so they go to fixed point at once.
const LARGE_BITS: i32 = 6;
/// A column has up to 2⁵ terms in each of three rows, which is less than 2 to this power in all.
const TERM_BITS: i32 = 7;
/// A measured defect only hints at the error of the rows, so it is multiplied by this margin, chosen by hand.
const DEFECT_MARGIN: f64 = 8.0;

#[derive(Clone, Debug)]
pub struct Projector {
    /// The d×n matrix of the projection, in doubles.
    pub rows: DMatrix<f64>,
    /// The same matrix in fixed point, row after row, if its entries are known exactly.
    fine: Option<Vec<IBig>>,
    /// The relative error of a sum in doubles.
    pub rounding: f64,
    /// The indices of d columns that span the image.
    pub pivots: Vec<usize>,
    /// The inverse of the matrix of those columns.
    pivot_inverse: DMatrix<f64>,
    /// Whether it is proved that no rational vector but 0 goes to 0. Only then do different flags
    /// stand for different pieces.
    pub faithful: bool,
}

impl Projector {
    pub fn identity(d: usize) -> Self {
        let rows = DMatrix::identity(d, d);
        Self {
            pivot_inverse: rows.clone(),
            rows,
            fine: None,
            rounding: QUOTIENT,
            pivots: (0..d).collect(),
            faithful: true,
        }
    }

    /// A projector that is not yet known to be faithful.
    fn new(rows: DMatrix<f64>, fine: Option<Vec<IBig>>) -> Result<Self> {
        if !(1..=3).contains(&rows.nrows()) {
            bail!(
                "the projection leads to {} dimensions; it must be 1, 2 or 3",
                rows.nrows()
            );
        }
        let flat = || error!("the rows of the projection are linearly dependent");
        let mut pivots = spanning_columns(&rows);
        if pivots.len() < rows.nrows() && fine.is_some() {
            pivots = spanning_columns(&with_unit_columns(&rows));
        }
        if pivots.len() < rows.nrows() {
            return Err(flat());
        }
        let pivot_inverse = rows
            .select_columns(&pivots)
            .try_inverse()
            .ok_or_else(flat)?;
        Ok(Self {
            rows,
            fine,
            rounding: ROUNDING,
            pivots,
            pivot_inverse,
            faithful: false,
        })
    }

    /// The projector with these rows. One with a number that is not real gives two coordinates.
    pub fn of_numbers(rows: &[Vec<Number>]) -> Result<Self> {
        let n = rows.first().map_or(0, Vec::len);
        let mut values = Vec::new();
        let mut fine = Vec::new();
        for row in rows {
            values.extend(row.iter().map(|x| x.value().re));
            fine.extend(row.iter().map(|x| x.fine().map(|x| x.re)));
            if !row.iter().all(Number::is_real) {
                values.extend(row.iter().map(|x| x.value().im));
                fine.extend(row.iter().map(|x| x.fine().map(|x| x.im)));
            }
        }
        let faithful = CommonField::of(rows.iter().flatten()).is_some_and(|field| {
            let mut span = Span::default();
            let column = |k: usize| rows.iter().map(|row| row[k].clone()).collect::<Vec<_>>();
            (0..n).all(|k| {
                field
                    .coordinates(&column(k))
                    .is_some_and(|v| span.insert(&v).is_ok())
            })
        });
        let rows = DMatrix::from_row_slice(values.len() / n.max(1), n, &values);
        Ok(Self {
            faithful,
            ..Self::new(rows, fine.into_iter().collect())?
        })
    }

    /// The same projection, known only to this relative error, and so without any claim to be faithful.
    pub fn rounded(self, error: f64) -> Self {
        Self {
            fine: None,
            faithful: false,
            rounding: self.rounding.max(DEFECT_MARGIN * error),
            ..self
        }
    }

    /// The projection followed by a change of coordinates.
    pub fn followed_by(&self, change: &DMatrix<f64>) -> Result<Self> {
        // The new rows are sums that can cancel, by at most the condition of the change.
        let condition = change
            .clone()
            .try_inverse()
            .map_or(f64::INFINITY, |inverse| inverse.norm() * change.norm());
        Ok(Self {
            rounding: self.rounding * condition,
            faithful: self.faithful,
            ..Self::new(change * &self.rows, None)?
        })
    }

    /// The d×d map L′ with L′·P = P·map, if the map respects the projection P.
    pub fn induced_by(&self, map: &Matrix) -> DMatrix<f64> {
        (&self.rows * map.approximate()).select_columns(&self.pivots) * &self.pivot_inverse
    }

    /// How far a map is from respecting the projection, relatively.
    pub fn defect(&self, map: &Matrix) -> f64 {
        let image = &self.rows * map.approximate();
        (&image - self.induced_by(map) * &self.rows).norm() / image.norm().max(f64::MIN_POSITIVE)
    }

    pub fn is_identity(&self) -> bool {
        self.rows.is_square() && self.rows.is_identity(0.0)
    }

    /// The image of one column of a matrix, and a bound on its rounding error.
    pub fn column(&self, matrix: &Matrix, column: usize) -> (Point, f64) {
        let (d, n) = self.rows.shape();
        let stride = matrix.numerators().len() / n;
        let numerators = || matrix.numerators()[column..].iter().step_by(stride);
        let bits = numerators().map(BitTest::bit_len).max().unwrap_or(0);
        let size = bits as i32 - matrix.denominator().bit_len() as i32 + 1;
        let finely = |fine: &Vec<IBig>| {
            let mut point = Point::zeros();
            for (x, row) in point.iter_mut().zip(fine.chunks(n)) {
                let sum: IBig = row.iter().zip(numerators()).map(|(p, t)| p * t).sum();
                *x = fine::fraction(&(sum / matrix.denominator()));
            }
            let fixed_error = libm::ldexp(1.0, size.max(0) + TERM_BITS - fine::KNOWN as i32);
            (point, fixed_error + f64::EPSILON * point.norm())
        };
        if let Some(fine) = self.fine.as_ref().filter(|_| size > LARGE_BITS) {
            return finely(fine);
        }
        let fits_doubles =
            bits.max(matrix.denominator().bit_len()) <= f64::MANTISSA_DIGITS as usize;
        let denominator = matrix.denominator().to_f64().value();
        let mut point = Point::zeros();
        let mut terms = 0.0;
        for (k, numerator) in numerators().enumerate() {
            let t = if fits_doubles {
                numerator.to_f64().value() / denominator
            } else {
                matrix.nearest(k, column)
            };
            for row in 0..d {
                point[row] += self.rows[(row, k)] * t;
                terms += (self.rows[(row, k)] * t).abs();
            }
        }
        match &self.fine {
            Some(fine) if terms > CANCELLATION * point.norm() => finely(fine),
            _ => (point, self.rounding * terms),
        }
    }

    /// The map of the plane or of space that a map of Qⁿ induces, and a bound on its rounding error.
    pub fn linear(&self, matrix: &Matrix) -> (Linear, f64) {
        let d = self.pivots.len();
        let (images, errors): (Vec<Point>, Vec<f64>) =
            self.pivots.iter().map(|&k| self.column(matrix, k)).unzip();
        let image = DMatrix::from_fn(d, d, |row, column| images[column][row]);
        let linear = affine::embed(&(image * &self.pivot_inverse));
        if self.is_identity() {
            let error: f64 = errors.iter().sum();
            return (linear, error * self.pivot_inverse.norm());
        }
        // The error is (linear·P − image)·P⁻¹ on the pivot columns P, which is bounded column by column. The
        // factor 2 allows for the error of P⁻¹ itself.
        let error = |k: usize| {
            // The rows that the projection lacks are 0 in three coordinates.
            let column = Point::from_fn(|row, _| {
                self.rows.get((row, self.pivots[k])).copied().unwrap_or(0.0)
            });
            let residual = (linear * column - images[k]).norm()
                + self.rounding * linear.norm() * column.norm();
            2.0 * (residual + errors[k]) * self.pivot_inverse.row(k).norm()
        };
        (linear, (0..d).map(error).sum())
    }

    /// The map of the plane or of space that x ↦ linear·x + shift induces, with bounds on its rounding errors.
    pub fn map(&self, linear: &Matrix, shift: &Matrix) -> RoundedMap {
        let (linear, linear_error) = self.linear(linear);
        let (shift, shift_error) = self.column(shift, 0);
        RoundedMap {
            map: Affine { linear, shift },
            linear_error,
            shift_error,
        }
    }

    /// The binary digits to which [`Self::finely`], or else doubles, know a map; `None` if to all.
    pub fn trusted_bits(&self) -> Option<usize> {
        if self.is_identity() {
            None
        } else if self.fine.is_some() {
            Some(fine::KNOWN)
        } else {
            Some(f64::MANTISSA_DIGITS as usize)
        }
    }

    /// The map that a map of Qⁿ induces, where more than doubles are known of it.
    pub fn finely(&self, linear: &Matrix, shift: &Matrix) -> Option<ExactMap> {
        if self.is_identity() {
            return Some(ExactMap {
                linear: linear.clone(),
                shift: shift.clone(),
            });
        }
        let fine = self.fine.as_ref()?;
        let (d, n) = self.rows.shape();
        let rows = Matrix::from_fn(d, n, |row, k| {
            Rational::from_parts(fine[row * n + k].clone(), UBig::ONE << fine::PLACES)
        });
        let pivots = |matrix: &Matrix| {
            Matrix::from_fn(matrix.rows(), d, |row, k| matrix.get(row, self.pivots[k]))
        };
        Some(ExactMap {
            linear: &(&rows * &pivots(linear)) * &pivots(&rows).inverse()?,
            shift: &rows * shift,
        })
    }

    /// The projector for coordinates that are `factor` times as large.
    pub fn for_scaled(&self, factor: &Rational) -> Self {
        let scale = rational::to_f64(factor);
        let fine = self.fine.as_ref().map(|fine| {
            fine.iter()
                .map(|x| (Rational::from(x.clone()) / factor).round())
                .collect()
        });
        Self {
            rows: &self.rows / scale,
            fine,
            pivot_inverse: &self.pivot_inverse * scale,
            ..self.clone()
        }
    }
}

/// Columns that span all the others, each the farthest from the span of those before it.
pub fn spanning_columns(matrix: &DMatrix<f64>) -> Vec<usize> {
    let mut rest = matrix.clone();
    let mut chosen = Vec::new();
    while chosen.len() < matrix.nrows() {
        let lengths = rest.column_iter().map(|column| column.norm()).enumerate();
        let Some((k, length)) = lengths.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            break;
        };
        if length <= DEPENDENT * matrix.norm() {
            break;
        }
        let unit = rest.column(k) / length;
        rest -= &unit * (unit.transpose() * &rest);
        chosen.push(k);
    }
    chosen
}

/// The matrix with each column scaled to length 1, so that a short one counts like the others.
pub fn with_unit_columns(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let mut scaled = matrix.clone();
    for mut column in scaled.column_iter_mut() {
        column /= column.norm().max(f64::MIN_POSITIVE);
    }
    scaled
}
