//! The span of rational vectors, grown one vector at a time. Linear equations over Q are solved here.

use super::rational::Rational;

/// A basis in echelon form that remembers how it came from the vectors inserted.
#[derive(Clone, Debug, Default)]
pub struct Span {
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    pivot: usize,
    /// This has 1 at the pivot, and 0 at the pivots of earlier rows.
    vector: Vec<Rational>,
    /// The coefficients that give `vector` as a combination of the inserted vectors.
    origin: Vec<Rational>,
}

/// A vector as a combination of the inserted ones, plus a rest that is 0 at every pivot.
struct Reduced {
    combination: Vec<Rational>,
    rest: Vec<Rational>,
}

impl Span {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    fn reduce(&self, vector: &[Rational]) -> Reduced {
        let mut rest = vector.to_vec();
        let mut combination = vec![Rational::ZERO; self.rank()];
        for row in &self.rows {
            let factor = rest[row.pivot].clone();
            if factor.is_zero() {
                continue;
            }
            for (x, y) in rest.iter_mut().zip(&row.vector) {
                *x -= &factor * y;
            }
            for (x, y) in combination.iter_mut().zip(&row.origin) {
                *x += &factor * y;
            }
        }
        Reduced { combination, rest }
    }

    /// The coordinates of a vector in the inserted ones, if it lies in their span.
    pub fn coordinates(&self, vector: &[Rational]) -> Option<Vec<Rational>> {
        let Reduced { combination, rest } = self.reduce(vector);
        rest.iter().all(Rational::is_zero).then_some(combination)
    }

    /// Adds a vector that is independent of the others; else returns its coordinates.
    pub fn insert(&mut self, vector: &[Rational]) -> Result<(), Vec<Rational>> {
        let Reduced { combination, rest } = self.reduce(vector);
        let Some(pivot) = rest.iter().position(|x| !x.is_zero()) else {
            return Err(combination);
        };
        let scale = Rational::ONE / &rest[pivot];
        let mut origin: Vec<Rational> = combination.iter().map(|x| -(x * &scale)).collect();
        origin.push(scale.clone());
        self.rows.push(Row {
            pivot,
            vector: rest.iter().map(|x| x * &scale).collect(),
            origin,
        });
        Ok(())
    }
}
