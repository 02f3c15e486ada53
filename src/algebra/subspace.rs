//! Linear subspaces of Rᵈ, in numbers that may be approximate. Nothing counts as zero, or as not zero, unless that is proved.

use super::number::Number;

/// A basis in reduced echelon form: each vector has 1 at its own pivot, and 0 at the others.
#[derive(Clone, Debug, Default)]
pub struct Subspace {
    pub basis: Vec<Vec<Number>>,
    pivots: Vec<usize>,
}

/// Whether a real number is proved to be zero.
pub fn is_zero(x: &Number) -> bool {
    if x.is_exact() {
        x.is_zero()
    } else {
        x.sign().is_some_and(std::cmp::Ordering::is_eq)
    }
}

/// Whether a real number is proved not to be zero.
pub fn is_nonzero(x: &Number) -> bool {
    if x.is_exact() {
        !x.is_zero()
    } else {
        x.sign().is_some_and(std::cmp::Ordering::is_ne)
    }
}

/// The vector of Rᵈ with 1 on one axis, and 0 on the others.
pub fn unit_vector(d: usize, axis: usize) -> Vec<Number> {
    (0..d).map(|k| i64::from(k == axis).into()).collect()
}

pub fn difference(a: &[Number], b: &[Number]) -> Vec<Number> {
    a.iter().zip(b).map(|(x, y)| x - y).collect()
}

impl Subspace {
    /// The span of some coordinate axes of Rᵈ.
    pub fn of_axes(d: usize, axes: impl Iterator<Item = usize>) -> Self {
        let pivots: Vec<usize> = axes.collect();
        Self {
            basis: pivots.iter().map(|&axis| unit_vector(d, axis)).collect(),
            pivots,
        }
    }

    pub fn dimension(&self) -> usize {
        self.basis.len()
    }

    /// The coordinates in the basis of a vector that lies in the subspace.
    pub fn coordinates(&self, vector: &[Number]) -> Vec<Number> {
        self.pivots
            .iter()
            .map(|&pivot| vector[pivot].clone())
            .collect()
    }

    fn remainder(&self, vector: &[Number]) -> Vec<Number> {
        self.basis
            .iter()
            .zip(&self.pivots)
            .fold(vector.to_vec(), |rest, (known, &pivot)| {
                cleared(&rest, known, pivot)
            })
    }

    pub fn contains(&self, vector: &[Number]) -> bool {
        self.remainder(vector).iter().all(is_zero)
    }

    /// Adds a vector if it is proved to lie outside, and says whether it did.
    pub fn extend(&mut self, vector: &[Number]) -> bool {
        let rest = self.remainder(vector);
        let Some(pivot) = rest.iter().position(is_nonzero) else {
            return false;
        };
        let Some(reciprocal) = Number::ONE.over(&rest[pivot]) else {
            return false;
        };
        let mut new: Vec<Number> = rest.iter().map(|x| x * &reciprocal).collect();
        new[pivot] = Number::ONE;
        for known in &mut self.basis {
            *known = cleared(known, &new, pivot);
        }
        self.basis.push(new);
        self.pivots.push(pivot);
        true
    }
}

/// The vector less the multiple of `known` that leaves 0 at its pivot.
fn cleared(vector: &[Number], known: &[Number], pivot: usize) -> Vec<Number> {
    let entry = |k: usize| {
        if k == pivot {
            Number::ZERO
        } else {
            &vector[k] - &(&known[k] * &vector[pivot])
        }
    };
    (0..vector.len()).map(entry).collect()
}

/// The determinant of a matrix of at most three rows, by expansion along the first.
pub fn determinant(rows: &[Vec<Number>]) -> Number {
    rows.split_first().map_or(Number::ONE, |(first, rest)| {
        first
            .iter()
            .zip(cofactors(rest))
            .fold(Number::ZERO, |sum, (x, cofactor)| &sum + &(x * &cofactor))
    })
}

/// The vector n with n·x = det(x, rows), for d − 1 rows of length d. It is normal to them.
pub fn cofactors(rows: &[Vec<Number>]) -> Vec<Number> {
    let cofactor = |k: usize| {
        let minor = determinant(
            &rows
                .iter()
                .map(|row| [&row[..k], &row[k + 1..]].concat())
                .collect::<Vec<_>>(),
        );
        if k.is_multiple_of(2) { minor } else { -&minor }
    };
    (0..=rows.len()).map(cofactor).collect()
}
