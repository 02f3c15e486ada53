//! Points and affine maps in fixed point, with as many binary places as a window needs.

use crate::algebra::affine::{Affine, Point};
use crate::algebra::exact_map::ExactMap;
use crate::algebra::matrix::Matrix;
use crate::algebra::rational::{IBig, Rational, UBig};
use crate::system::System;
use dashu_base::{BitTest, PowerOfTwo};

/// A big integer is cut to so many bits on its way to a double, which is more than a double holds.
const LEADING_BITS: usize = 62;
/// A [`LongFloat`] turns into a double of at most 2 to plus or minus this, whose square is still a double.
const LARGEST_LOG: f64 = 400.0;
/// An entry of fewer bits than this is as small as the rounding that a long word gathers.
const NOISE_BITS: usize = 8;
/// The column of a map's rows that holds its shift t.
pub const SHIFT: usize = 3;

/// The number mantissa · 2^exponent: a double whose exponent cannot overflow.
#[derive(Clone, Copy, Debug)]
pub struct LongFloat {
    mantissa: f64,
    exponent: i64,
}

impl LongFloat {
    pub fn of(x: &IBig) -> Self {
        let dropped = x.bit_len().saturating_sub(LEADING_BITS);
        Self {
            mantissa: (x >> dropped).to_f64().value(),
            exponent: dropped as i64,
        }
    }

    pub fn over(self, divisor: Self) -> Self {
        Self {
            mantissa: self.mantissa / divisor.mantissa,
            exponent: self.exponent - divisor.exponent,
        }
    }

    pub fn times(self, factor: Self) -> Self {
        Self {
            mantissa: self.mantissa * factor.mantissa,
            exponent: self.exponent + factor.exponent,
        }
    }

    /// The logarithm of the modulus to base 2.
    pub fn log(self) -> f64 {
        libm::log2(self.mantissa.abs()) + self.exponent as f64
    }

    /// The number in units of 2^log_unit, within the range of [`LARGEST_LOG`].
    pub fn in_units(self, log_unit: f64) -> f64 {
        let (fraction, exponent) = libm::frexp(self.mantissa);
        let log = (self.exponent + i64::from(exponent)) as f64 - log_unit;
        fraction * libm::exp2(log.clamp(-LARGEST_LOG, LARGEST_LOG))
    }
}

/// The number x · factor · 2^shift, rounded down.
fn scaled(x: &IBig, factor: f64, shift: i64) -> IBig {
    const BITS: i32 = f64::MANTISSA_DIGITS as i32;
    let (fraction, exponent) = libm::frexp(factor);
    let product = x * IBig::from(libm::ldexp(fraction, BITS) as i64);
    let shift = shift + i64::from(exponent - BITS);
    if shift < 0 {
        product >> shift.unsigned_abs() as usize
    } else {
        product << shift as usize
    }
}

/// An entry of the rows [s | t] of a map in doubles.
fn entry(map: &Affine, row: usize, column: usize) -> f64 {
    if column == SHIFT {
        map.shift[row]
    } else {
        map.linear[(row, column)]
    }
}

/// A point, in units of 2^−places.
#[derive(Clone, Debug)]
pub struct PrecisePoint {
    pub coordinates: [IBig; 3],
    pub places: usize,
}

impl PrecisePoint {
    /// Coordinates that are not given are 0.
    pub fn of(coordinates: &[Rational], places: usize) -> Self {
        let fixed = |k: usize| {
            coordinates
                .get(k)
                .map_or(IBig::ZERO, |q| (q.numerator() << places) / q.denominator())
        };
        Self {
            coordinates: std::array::from_fn(fixed),
            places,
        }
    }

    /// The point that is `offset` times 2^log_unit from here.
    pub fn moved(&self, offset: &Point, log_unit: f64) -> Self {
        let whole = log_unit.floor() as i64 + self.places as i64;
        let factor = libm::exp2(log_unit - log_unit.floor());
        let moved = |k: usize| &self.coordinates[k] + scaled(&IBig::ONE, offset[k] * factor, whole);
        Self {
            coordinates: std::array::from_fn(moved),
            places: self.places,
        }
    }

    /// The logarithm to base 2 of the distance to a point with as many places.
    pub fn log_distance(&self, other: &Self) -> f64 {
        let square: IBig = self
            .coordinates
            .iter()
            .zip(&other.coordinates)
            .map(|(a, b)| (a - b).pow(2))
            .sum();
        LongFloat::of(&square).log() / 2.0 - self.places as f64
    }

    /// Where it lies from a point with as many places, in units of 2^log_unit.
    pub fn seen_from(&self, origin: &Self, log_unit: f64) -> Point {
        Point::from_fn(|k, _| {
            LongFloat::of(&(&self.coordinates[k] - &origin.coordinates[k]))
                .in_units(log_unit + self.places as f64)
        })
    }
}

/// An affine map as the rows of [s | t], in units of 2^−places. Rows and columns past the
/// dimension are 0, and t is always the last column.
#[derive(Clone, Debug)]
pub struct PreciseMap {
    pub rows: [[IBig; 4]; 3],
    pub places: usize,
}

impl PreciseMap {
    pub fn of(map: &Affine, places: usize) -> Self {
        let row = |row: usize| {
            std::array::from_fn(|k| scaled(&IBig::ONE, entry(map, row, k), places as i64))
        };
        Self {
            rows: std::array::from_fn(row),
            places,
        }
    }

    pub fn apply(&self, point: &Point) -> PrecisePoint {
        let coordinate = |row: &[IBig; 4]| {
            (0..3).fold(row[SHIFT].clone(), |sum, k| {
                sum + scaled(&row[k], point[k], 0)
            })
        };
        PrecisePoint {
            coordinates: self.rows.each_ref().map(coordinate),
            places: self.places,
        }
    }

    /// This map after another. Each entry is off by less than one more unit.
    pub fn after(&self, inner: &Coefficients) -> Self {
        let entry = |row: &[IBig; 4], column: usize| {
            let factors = (0..3).map(|k| (&row[k], &inner.numerators[k][column]));
            let sum: IBig = factors
                .filter(|(x, y)| !x.is_zero() && !y.is_zero())
                .map(|(x, y)| x * y)
                .reduce(|sum, term| sum + term)
                .unwrap_or_default();
            let quotient = match &inner.denominator {
                _ if sum.is_zero() => sum,
                Denominator::PowerOfTwo(bits) => sum >> *bits,
                Denominator::Any(denominator) => sum / denominator,
            };
            if column == SHIFT {
                quotient + &row[SHIFT]
            } else {
                quotient
            }
        };
        Self {
            rows: self
                .rows
                .each_ref()
                .map(|row| std::array::from_fn(|k| entry(row, k))),
            places: self.places,
        }
    }

    /// Whether the linear part is down to its last places, so that no further map moves the image.
    pub fn has_vanished(&self) -> bool {
        self.rows
            .iter()
            .flat_map(|row| &row[..SHIFT])
            .all(|x| x.bit_len() < NOISE_BITS)
    }
}

#[derive(Debug)]
enum Denominator {
    PowerOfTwo(usize),
    Any(UBig),
}

/// One map of a system, as the rows of [s | t] over a common denominator. For short decimals both
/// fit a machine word, so a letter costs time in proportion to the places, not to their square.
#[derive(Debug)]
pub struct Coefficients {
    numerators: [[IBig; 4]; 3],
    denominator: Denominator,
}

/// The rows [s | t] of a piece's map, as precisely as they are known.
fn rows_of(system: &System, piece: usize) -> Matrix {
    let fine = system.rational_form().and_then(|form| {
        let map = &form.maps[piece];
        form.projector.finely(&map.linear, &map.shift)
    });
    let Some(ExactMap { linear, shift }) = fine else {
        // Doubles are all that is known then, and `Location::distrust` says how far they reach.
        let map = &system.pieces()[piece].map;
        return Matrix::from_fn(3, 4, |row, column| {
            Rational::try_from(entry(map, row, column)).expect("a system's numbers are finite")
        });
    };
    let dimension = linear.rows();
    Matrix::from_fn(3, 4, |row, column| match (row, column) {
        (_, SHIFT) if row < dimension => shift.get(row, 0),
        _ if row < dimension && column < dimension => linear.get(row, column),
        // As in doubles, a map of the line becomes a similarity of the plane.
        (1, 1) => dashu_base::Abs::abs(linear.get(0, 0)),
        _ => Rational::ZERO,
    })
}

impl Coefficients {
    /// Long entries are rounded to so many places.
    pub fn of(system: &System, piece: usize, places: usize) -> Self {
        let matrix = rows_of(system, piece);
        let denominator = matrix.denominator();
        let is_long = denominator.bit_len() > places;
        let numerator = |index: usize| match &matrix.numerators()[index] {
            numerator if is_long => (numerator << places) / denominator,
            numerator => numerator.clone(),
        };
        Self {
            numerators: std::array::from_fn(|row| std::array::from_fn(|k| numerator(4 * row + k))),
            denominator: if is_long {
                Denominator::PowerOfTwo(places)
            } else if denominator.is_power_of_two() {
                Denominator::PowerOfTwo(denominator.bit_len() - 1)
            } else {
                Denominator::Any(denominator.clone())
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::rational::ratio;

    /// The image of the origin under 2,000 letters of a repeated word.
    fn limit(system: &str, word: &[usize], places: usize) -> PrecisePoint {
        let system = System::from_toml(system).unwrap();
        let maps: Vec<_> = word
            .iter()
            .map(|&piece| Coefficients::of(&system, piece, places))
            .collect();
        let start = PreciseMap::of(&Affine::identity(system.ambient()), places);
        maps.iter()
            .cycle()
            .take(2000)
            .fold(start, |map, inner| map.after(inner))
            .apply(&Point::zeros())
    }

    #[test]
    fn a_repeated_word_leads_to_its_fixed_point_in_all_places() {
        // 0.3·(0.7x + 1) = x at 30/79.
        let point = limit(r#"f = ["0.3*z", "0.7*z + 1"]"#, &[0, 1], 1000);
        assert!(
            point
                .seen_from(&PrecisePoint::of(&[ratio(30, 79)], 1000), -990.0)
                .norm()
                < 1.0
        );
    }

    #[test]
    fn algebraic_maps_are_known_far_beyond_doubles() {
        // The fixed point of z/2 + w6 is 1 + i√3. Each of 2,000 letters may add an error of one unit.
        let [x, y, _] = limit(r#"f = ["z/2", "z/2 + w6"]"#, &[1], 600).coordinates;
        assert!((x - (IBig::ONE << 600)).bit_len() < 13);
        assert!((&y * &y - (IBig::from(3) << 1200)).bit_len() < 615);
    }
}
