//! Rational matrices, kept as integers over one denominator so that products need a single gcd.

use super::polynomial::Polynomial;
use super::rational::{self, IBig, Rational, UBig};
use super::span::Span;
use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_ratio::Relaxed;
use nalgebra::DMatrix;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Sub};

/// A matrix is always in lowest terms, so equal matrices hash alike. A vector is a matrix of one column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    columns: usize,
    numerators: Vec<IBig>,
    denominator: UBig,
}

impl Matrix {
    /// The matrix with these entries, row after row.
    pub fn new(columns: usize, entries: &[Rational]) -> Self {
        let denominator = rational::common_denominator(entries);
        let numerators = entries
            .iter()
            .map(|q| q.numerator() * (&denominator / q.denominator()))
            .collect();
        Self {
            columns,
            numerators,
            denominator,
        }
    }

    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> Rational) -> Self {
        let entries: Vec<_> = (0..rows * columns)
            .map(|k| entry(k / columns, k % columns))
            .collect();
        Self::new(columns, &entries)
    }

    pub fn vector(entries: &[Rational]) -> Self {
        Self::new(1, entries)
    }

    pub fn integer_vector(entries: &[i32]) -> Self {
        Self {
            columns: 1,
            numerators: entries.iter().map(|&x| x.into()).collect(),
            denominator: UBig::ONE,
        }
    }

    pub fn identity(n: usize) -> Self {
        Self::from_fn(n, n, |row, column| u8::from(row == column).into())
    }

    fn reduced(columns: usize, numerators: Vec<IBig>, denominator: UBig) -> Self {
        Self {
            columns,
            numerators,
            denominator,
        }
        .in_lowest_terms()
    }

    fn in_lowest_terms(mut self) -> Self {
        self.cancel(self.denominator.clone());
        self
    }

    /// Cancels as much as it can of a divisor of the denominator. Returns whether that was anything.
    fn cancel(&mut self, mut divisor: UBig) -> bool {
        for x in self.numerators.iter().filter(|x| !x.is_zero()) {
            if divisor.is_one() {
                break;
            }
            divisor = divisor.gcd(x.unsigned_abs());
        }
        if divisor.is_one() {
            return false;
        }
        for x in &mut self.numerators {
            *x /= &divisor;
        }
        self.denominator /= divisor;
        true
    }

    pub fn rows(&self) -> usize {
        self.numerators.len() / self.columns
    }

    pub fn get(&self, row: usize, column: usize) -> Rational {
        Rational::from_parts(
            self.numerators[row * self.columns + column].clone(),
            self.denominator.clone(),
        )
    }

    /// The double that is nearest to an entry. Unlike [`Self::get`] it needs no gcd.
    pub fn nearest(&self, row: usize, column: usize) -> f64 {
        let numerator = self.numerators[row * self.columns + column].clone();
        Relaxed::from_parts(numerator, self.denominator.clone())
            .to_f64()
            .value()
    }

    /// The entries by rows.
    pub fn entries(&self) -> Vec<Rational> {
        self.numerators
            .iter()
            .map(|x| Rational::from_parts(x.clone(), self.denominator.clone()))
            .collect()
    }

    pub fn numerators(&self) -> &[IBig] {
        &self.numerators
    }

    pub fn denominator(&self) -> &UBig {
        &self.denominator
    }

    pub fn is_zero(&self) -> bool {
        self.numerators.iter().all(IBig::is_zero)
    }

    /// Roughly the units of 8 bytes that the matrix fills, with long numbers counted more for the time that they take.
    pub fn footprint(&self) -> usize {
        /// The matrix itself, with its denominator, fills about this many.
        const HEADER: usize = 8;
        /// A short integer fills this many.
        const ENTRY: usize = 3;
        /// The digits of an integer count four times what they fill.
        const BITS_PER_UNIT: usize = 16;
        let entries = self
            .numerators
            .iter()
            .map(|x| ENTRY + x.bit_len() / BITS_PER_UNIT);
        HEADER + entries.sum::<usize>()
    }

    /// The entries by rows, if all are integers of magnitude below `bound`.
    pub fn small_integers<const N: usize>(&self, bound: u32) -> Option<[i32; N]> {
        if !self.denominator.is_one() || self.numerators.len() > N {
            return None;
        }
        let mut small = [0; N];
        for (slot, x) in small.iter_mut().zip(&self.numerators) {
            *slot = i32::try_from(x).ok().filter(|x| x.unsigned_abs() < bound)?;
        }
        Some(small)
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        let numerators = self
            .numerators
            .iter()
            .map(|x| x * factor.numerator())
            .collect();
        Self::reduced(
            self.columns,
            numerators,
            &self.denominator * factor.denominator(),
        )
    }

    pub fn transpose(&self) -> Self {
        Self::from_fn(self.columns, self.rows(), |row, column| {
            self.get(column, row)
        })
    }

    /// The inverse of a square matrix; `None` if its rows are dependent.
    pub fn inverse(&self) -> Option<Self> {
        let n = self.columns;
        let mut rows = Span::default();
        for row in self.entries().chunks(n) {
            rows.insert(row).ok()?;
        }
        let units = Self::identity(n).entries();
        let inverse: Option<Vec<_>> = units.chunks(n).map(|unit| rows.coordinates(unit)).collect();
        Some(Self::new(n, &inverse?.concat()))
    }

    /// The polynomial det(xI − M), by the Faddeev–LeVerrier recursion.
    pub fn characteristic_polynomial(&self) -> Polynomial {
        let n = self.columns;
        let identity = Self::identity(n);
        let mut coefficients = vec![Rational::ONE; n + 1];
        let mut partial = identity.clone();
        for k in 1..=n {
            let product = self * &partial;
            let trace = (0..n).fold(Rational::ZERO, |sum, i| sum + product.get(i, i));
            coefficients[n - k] = -trace / Rational::from(k);
            partial = &product + &identity.scaled(&coefficients[n - k]);
        }
        Polynomial::new(coefficients)
    }

    /// The absolute value of the determinant.
    pub fn volume(&self) -> Rational {
        dashu_base::Abs::abs(self.characteristic_polynomial().coefficient(0))
    }

    pub fn approximate(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.rows(), self.columns, |row, column| {
            self.nearest(row, column)
        })
    }

    /// The numerators of the product, where machine integers suffice.
    fn times_small_vector(&self, vector: &Self) -> Option<Vec<IBig>> {
        if vector.columns != 1 {
            return None;
        }
        let term = |(x, y): (&IBig, &IBig)| {
            Some(i128::from(i32::try_from(x).ok()?) * i128::from(i64::try_from(y).ok()?))
        };
        let entry = |row: &[IBig]| {
            row.iter()
                .zip(&vector.numerators)
                .filter(|(x, _)| !x.is_zero())
                .map(term)
                .sum::<Option<i128>>()
        };
        self.numerators
            .chunks(self.columns)
            .map(|row| entry(row).map(IBig::from))
            .collect()
    }

    fn unreduced_product(&self, other: &Self) -> Self {
        Self {
            columns: other.columns,
            numerators: self
                .times_small_vector(other)
                .unwrap_or_else(|| self.times(other)),
            denominator: &self.denominator * &other.denominator,
        }
    }

    /// The numerators of the product.
    fn times(&self, other: &Self) -> Vec<IBig> {
        let mut numerators = vec![IBig::ZERO; self.rows() * other.columns];
        for (row, sums) in self
            .numerators
            .chunks(self.columns)
            .zip(numerators.chunks_mut(other.columns))
        {
            for (x, other_row) in row.iter().zip(other.numerators.chunks(other.columns)) {
                if !x.is_zero() {
                    for (sum, y) in sums.iter_mut().zip(other_row) {
                        if !y.is_zero() {
                            *sum += x * y;
                        }
                    }
                }
            }
        }
        numerators
    }

    /// Adds or subtracts entry by entry, over a common denominator.
    fn combine(&self, other: &Self, operation: impl Fn(&IBig, &IBig) -> IBig) -> Self {
        let pairs = self.numerators.iter().zip(&other.numerators);
        if self.denominator == other.denominator {
            return Self::reduced(
                self.columns,
                pairs.map(|(x, y)| operation(x, y)).collect(),
                self.denominator.clone(),
            );
        }
        let numerators =
            pairs.map(|(x, y)| operation(&(x * &other.denominator), &(y * &self.denominator)));
        Self::reduced(
            self.columns,
            numerators.collect(),
            &self.denominator * &other.denominator,
        )
    }
}

/// Arithmetic on matrices whose denominators have no prime factors but those of one short number.
///
/// A gcd of two long numbers takes the square of their length. Here all that can cancel is found by gcds with the short
/// number, which take only their length.
pub struct Smooth(pub UBig);

impl Smooth {
    fn in_lowest_terms(&self, mut matrix: Matrix) -> Matrix {
        while matrix.cancel((&self.0).gcd(&matrix.denominator)) {}
        matrix
    }

    pub fn product(&self, a: &Matrix, b: &Matrix) -> Matrix {
        self.in_lowest_terms(a.unreduced_product(b))
    }

    /// The gcd of the two denominators is quick, as they have most of their factors in common.
    pub fn sum(&self, a: &Matrix, b: &Matrix) -> Matrix {
        let shared = (&a.denominator).gcd(&b.denominator);
        let factor_of_a = &b.denominator / &shared;
        let factor_of_b = &a.denominator / &shared;
        let pairs = a.numerators.iter().zip(&b.numerators);
        self.in_lowest_terms(Matrix {
            columns: a.columns,
            numerators: pairs
                .map(|(x, y)| x * &factor_of_a + y * &factor_of_b)
                .collect(),
            denominator: &a.denominator * factor_of_a,
        })
    }
}

impl Hash for Matrix {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Most entries fit a word, and a big integer's own hash takes three.
        for x in &self.numerators {
            match i64::try_from(x) {
                Ok(word) => word.hash(state),
                Err(_) => x.hash(state),
            }
        }
        self.denominator.hash(state);
    }
}

impl Mul for &Matrix {
    type Output = Matrix;

    fn mul(self, other: &Matrix) -> Matrix {
        self.unreduced_product(other).in_lowest_terms()
    }
}

impl Add for &Matrix {
    type Output = Matrix;

    fn add(self, other: &Matrix) -> Matrix {
        self.combine(other, |x, y| x + y)
    }
}

impl Sub for &Matrix {
    type Output = Matrix;

    fn sub(self, other: &Matrix) -> Matrix {
        self.combine(other, |x, y| x - y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inverse_and_characteristic_polynomial_of_a_companion_matrix() {
        let m = Matrix::new(3, &[0, 0, 5, 1, 0, -1, 0, 1, -2].map(Rational::from));
        assert_eq!(&m * &m.inverse().unwrap(), Matrix::identity(3));
        assert_eq!(
            m.characteristic_polynomial(),
            Polynomial::of_integers(&[-5, 1, 2, 1])
        );
        assert_eq!(
            Matrix::new(2, &[1, 2, 2, 4].map(Rational::from)).inverse(),
            None
        );
    }
}
