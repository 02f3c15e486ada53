//! A basis over Q in which maps with algebraic entries become rational matrices.
//!
//! Let K be the field of the entries. The maps act on Kᵈ, or on K in complex notation, which is a vector
//! space over Q. The basis spans a small subspace of it that holds the shifts, that the linear parts
//! keep, and that spans the plane or space over the reals.

use super::projector::{spanning_columns, with_unit_columns};
use crate::algebra::coordinates::CommonField;
use crate::algebra::map::Map;
use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::Rational;
use crate::algebra::span::Span;
use crate::algebra::subspace::unit_vector;
use crate::base::limits;
use nalgebra::DMatrix;

/// The elimination may take this many products of short numbers: a quarter of those allowed for reading a system.
const PRODUCTS: usize = limits::ARITHMETIC / 4;
/// A product counts once more for each so many bits of its numbers.
const SHORT_BITS: usize = 1024;

/// Which vectors the basis starts from.
#[derive(Clone, Copy, PartialEq)]
pub enum BasisOrder {
    /// The shifts then have small coordinates.
    ShiftsFirst,
    /// This serves a distant set, whose shifts are too nearly parallel.
    AxesFirst,
}

/// The maps all in complex notation if one is and some number is not real, and else all in real notation.
pub fn in_one_notation(maps: &[Map]) -> Vec<Map> {
    let is_complex = maps.iter().any(|map| matches!(map, Map::Complex { .. }))
        && !maps.iter().flat_map(Map::numbers).all(Number::is_real);
    if is_complex {
        maps.iter().map(Map::complex).collect()
    } else {
        maps.iter().map(|map| map.real().into()).collect()
    }
}

pub struct Basis {
    /// The field K.
    field: CommonField,
    /// Each vector is written like [`Map::shift`].
    vectors: Vec<Vec<Number>>,
    span: Span,
}

impl Basis {
    /// The basis for maps in one notation; `None` if a number is approximate, or the work is past the limits.
    pub fn of(maps: &[Map], order: BasisOrder) -> Option<Self> {
        let mut numbers: Vec<Number> = maps.iter().flat_map(Map::numbers).cloned().collect();
        if maps
            .iter()
            .any(|map| matches!(map, Map::Complex { b, .. } if !b.is_zero()))
        {
            numbers.extend(numbers.iter().map(Number::conjugate).collect::<Vec<_>>());
        }
        let field = CommonField::of(&numbers)?;
        // Elimination makes the numbers longer by a factor of the degree.
        let degree = field.extension().map_or(1, |field| field.degree());
        let length = 1 + degree * numbers.iter().map(Number::bits).max()? / SHORT_BITS;
        if maps.len() * degree.pow(3) * length > PRODUCTS {
            return None;
        }
        // The basis grows by the expanding inverses, which tends to make those integer matrices. That
        // gives the same subspace: one of finite dimension is kept by L just if it is kept by L⁻¹, and then
        // holds the shift t just if it holds −L⁻¹t. A singular map has no inverse, and so acts itself.
        let growing: Vec<Map> = maps
            .iter()
            .map(|map| map.inverse().unwrap_or_else(|| map.clone()))
            .collect();
        let d = maps[0].dimension();
        let axes = match maps[0] {
            Map::Real(_) => (0..d).map(|axis| unit_vector(d, axis)).collect(),
            // The first number that is not real may be too nearly so, and then θ serves.
            Map::Complex { .. } => vec![
                vec![Number::ONE],
                vec![numbers.iter().find(|x| !x.is_real())?.clone()],
                vec![Number::in_field(
                    field.extension()?,
                    Polynomial::monomial(1),
                )],
            ],
        };
        let mut basis = Self {
            field,
            vectors: Vec::new(),
            span: Span::default(),
        };
        if order == BasisOrder::AxesFirst {
            basis.add_missing_axes(&axes, &growing)?;
        }
        for map in &growing {
            basis.add_with_images(map.shift().to_vec(), &growing)?;
        }
        if order == BasisOrder::ShiftsFirst {
            basis.add_missing_axes(&axes, &growing)?;
        }
        Some(basis)
    }

    /// Adds those of the axes that lie outside the real span of the basis.
    fn add_missing_axes(&mut self, axes: &[Vec<Number>], maps: &[Map]) -> Option<()> {
        let d = maps[0].dimension();
        for axis in axes {
            let extended = [&self.vectors[..], std::slice::from_ref(axis)].concat();
            if real_rank(&extended, d) != real_rank(&self.vectors, d) {
                self.add_with_images(axis.clone(), maps)?;
            }
        }
        Some(())
    }

    /// Adds a vector, and then images under the linear parts until these keep the span.
    fn add_with_images(&mut self, vector: Vec<Number>, maps: &[Map]) -> Option<()> {
        let mut next = self.vectors.len();
        self.add(vector)?;
        while next < self.vectors.len() {
            for map in maps {
                self.add(map.turn(&self.vectors[next]))?;
            }
            next += 1;
            if self.vectors.len() > limits::DIMENSION {
                return None;
            }
        }
        Some(())
    }

    /// Adds a vector unless it lies in the span. It fails if the vector has an entry outside the field.
    fn add(&mut self, vector: Vec<Number>) -> Option<()> {
        if self.span.insert(&self.field.coordinates(&vector)?).is_ok() {
            self.vectors.push(vector);
        }
        Some(())
    }

    /// The coordinates of a vector in the basis, if it lies in the span.
    pub fn coordinates(&self, vector: &[Number]) -> Option<Vec<Rational>> {
        self.span.coordinates(&self.field.coordinates(vector)?)
    }

    /// The linear part of a map in the basis, if it keeps the span.
    pub fn matrix(&self, map: &Map) -> Option<Matrix> {
        let columns: Option<Vec<_>> = self
            .vectors
            .iter()
            .map(|vector| self.coordinates(&map.turn(vector)))
            .collect();
        Some(Matrix::new(self.vectors.len(), &columns?.concat()).transpose())
    }

    /// The rows of the matrix whose columns are the vectors. It is the projection back to the plane or to space.
    pub fn rows(&self) -> Option<Vec<Vec<Number>>> {
        let row = |k: usize| {
            self.vectors
                .iter()
                .map(|vector| vector[k].clone())
                .collect()
        };
        Some((0..self.vectors.first()?.len()).map(row).collect())
    }
}

/// The dimension that the vectors span over the reals.
fn real_rank(vectors: &[Vec<Number>], d: usize) -> usize {
    let coordinate = |k: usize, column: usize| match &vectors[column][..] {
        [z] if k == 1 => z.value().im,
        vector => vector[k].value().re,
    };
    let columns = DMatrix::from_fn(d, vectors.len(), coordinate);
    spanning_columns(&with_unit_columns(&columns)).len()
}
