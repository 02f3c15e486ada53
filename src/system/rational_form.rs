//! Exact maps as rational matrices on Qⁿ with a projection: the one form that the engine knows.

use super::definition::Projection;
use super::projector::{Projector, spanning_columns, with_unit_columns};
use crate::algebra::coordinates::{common_field, coordinates};
use crate::algebra::map::Map;
use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::Rational;
use crate::algebra::span::Span;
use crate::base::error::{Result, bail};
use crate::base::limits;
use nalgebra::DMatrix;

/// Past this dimension a characteristic polynomial takes too long for a mere guess.
const POLYNOMIAL_DIMENSION: usize = 8;

#[derive(Clone, Debug)]
pub struct RationalForm {
    pub maps: Vec<RationalMap>,
    pub projector: Projector,
    /// Whether the coordinates of Qⁿ are the file's own, rather than a basis chosen here.
    pub native: bool,
}

#[derive(Clone, Debug)]
pub struct RationalMap {
    pub linear: Matrix,
    pub shift: Matrix,
    pub inverse: Option<Matrix>,
}

impl RationalMap {
    fn new((linear, shift): (Matrix, Matrix)) -> Self {
        Self {
            inverse: linear.inverse(),
            linear,
            shift,
        }
    }

    fn expands_by_integers(&self) -> bool {
        self.inverse.as_ref().is_some_and(|matrix| {
            matrix.denominator().is_one()
                || matrix.rows() <= POLYNOMIAL_DIMENSION
                    && matrix
                        .characteristic_polynomial()
                        .coefficients()
                        .iter()
                        .all(Rational::is_int)
        })
    }
}

impl RationalForm {
    /// `None` when some number is approximate, or the exact data are past the limits.
    pub fn new(maps: &[Map], projection: Option<&Projection>) -> Result<Option<Self>> {
        // The parts of a complex number are rational only if it lies in Q(i).
        let rational = |map: &Map| {
            let gaussian = |x: &&Number| {
                x.field()
                    .is_none_or(|field| field.generators[0].order().is_some_and(|n| n % 4 == 0))
            };
            map.numbers()
                .iter()
                .all(gaussian)
                .then(|| map.real().rational())
                .flatten()
                .map(RationalMap::new)
        };
        let rational: Option<Vec<RationalMap>> = maps.iter().map(rational).collect();
        let (maps, projector) = match (rational, projection) {
            (Some(lifted), None) => (lifted, Projector::identity(maps[0].dimension())),
            (Some(lifted), Some(projection)) => {
                let linear: Vec<Matrix> = lifted.iter().map(|map| map.linear.clone()).collect();
                (lifted, super::projection::projector(projection, &linear)?)
            }
            (None, Some(_)) => bail!("with a projection, all entries of the maps must be rational"),
            (None, None) => {
                return Ok(
                    Self::of_algebraic(maps, true).or_else(|| Self::of_algebraic(maps, false))
                );
            }
        };
        Ok(Some(Self {
            maps,
            projector,
            native: true,
        }))
    }

    /// The linear part and the shift of the map of a word, given by its pieces. Halving the word
    /// keeps most products short.
    pub fn word_map(&self, pieces: &[u16]) -> (Matrix, Matrix) {
        match pieces {
            [] => (
                Matrix::identity(self.dimension()),
                Matrix::integer_vector(&vec![0; self.dimension()]),
            ),
            &[piece] => (
                self.maps[usize::from(piece)].linear.clone(),
                self.maps[usize::from(piece)].shift.clone(),
            ),
            _ => {
                let (start, end) = pieces.split_at(pieces.len() / 2);
                compose(&self.word_map(start), &self.word_map(end))
            }
        }
    }

    /// Whether every map undone has an integer characteristic polynomial, as on a lattice it must.
    pub fn expands_by_integers(&self) -> bool {
        self.maps.iter().all(RationalMap::expands_by_integers)
    }

    /// Whether magnifying by these pieces keeps a lattice, of which only finitely many points are near the origin.
    pub fn has_lattice(&self, pieces: &[usize]) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut distinct = pieces
            .iter()
            .map(|&k| &self.maps[k])
            .filter(|map| seen.insert(&map.linear));
        distinct.all(|map| {
            map.expands_by_integers()
                && (self.dimension() > POLYNOMIAL_DIMENSION || self.shows_all_stretch(map))
        })
    }

    /// Whether magnifying by a map stretches no direction of Qⁿ that the projection hides.
    pub fn shows_all_stretch(&self, map: &RationalMap) -> bool {
        let (mut rest, mut stretched) = (map.linear.characteristic_polynomial(), 0);
        while rest.degree() > 0 {
            let simple = rest.squarefree();
            stretched += simple
                .roots()
                .iter()
                .filter(|root| root.norm() < super::pieces::BARELY)
                .count();
            rest = rest.divide(&simple).0;
        }
        stretched <= self.projector.rows.nrows()
    }

    /// f_i⁻¹ h f_j, where either piece may be absent. `None` if f_i is singular.
    pub fn step(
        &self,
        h: &(Matrix, Matrix),
        [i, j]: [Option<usize>; 2],
    ) -> Option<(Matrix, Matrix)> {
        let (linear, shift) =
            j.map_or_else(|| h.clone(), |j| compose(h, &self.word_map(&[j as u16])));
        let Some(entered) = i.map(|i| &self.maps[i]) else {
            return Some((linear, shift));
        };
        let inverse = entered.inverse.as_ref()?;
        Some((inverse * &linear, inverse * &(&shift - &entered.shift)))
    }

    pub fn dimension(&self) -> usize {
        self.maps[0].linear.rows()
    }

    /// Takes the least rational subspace of Kᵈ, or of K in the complex case, that holds the shifts,
    /// is invariant, and spans the plane or space. The basis grows by the expanding inverses,
    /// which tends to make those integer matrices.
    ///
    /// With `shifts_first` the basis starts from the shifts, which then have small coordinates. Those of a
    /// distant set are too nearly parallel for that.
    fn of_algebraic(maps: &[Map], shifts_first: bool) -> Option<Self> {
        let numbers = || maps.iter().flat_map(Map::numbers);
        let complex = maps.iter().any(|map| matches!(map, Map::Complex { .. }))
            && !numbers().all(Number::is_real);
        let maps: Vec<Map> = maps
            .iter()
            .map(|map| {
                if complex {
                    map.complex()
                } else {
                    map.real().into()
                }
            })
            .collect();
        let mut numbers: Vec<Number> = maps.iter().flat_map(Map::numbers).cloned().collect();
        if maps
            .iter()
            .any(|map| matches!(map, Map::Complex { b, .. } if !b.is_zero()))
        {
            numbers.extend(numbers.iter().map(Number::conjugate).collect::<Vec<_>>());
        }
        let field = common_field(&numbers)?;
        // Elimination makes the numbers longer by a factor of the degree.
        let degree = field.as_ref().map_or(1, |field| field.degree());
        let length = 1 + degree * numbers.iter().map(Number::bits).max().unwrap_or(0) / 1024;
        if maps.len() * degree.pow(3) * length > limits::ARITHMETIC / 4 {
            return None;
        }
        let flatten = |vector: &[Number]| coordinates(vector, field.as_deref());
        let expanding: Vec<Map> = maps
            .iter()
            .map(|map| map.inverse().unwrap_or_else(|| map.clone()))
            .collect();

        let d = maps[0].dimension();
        let spare: Vec<Vec<Number>> = if complex {
            // The first number that is not real may be too nearly so.
            let generator = Number::in_field(field.as_ref()?, Polynomial::monomial(1));
            vec![
                vec![Number::ONE],
                vec![numbers.iter().find(|x| !x.is_real())?.clone()],
                vec![generator],
            ]
        } else {
            (0..d)
                .map(|k| (0..d).map(|j| i64::from(j == k).into()).collect())
                .collect()
        };
        let (mut span, mut basis) = (Span::default(), Vec::<Vec<Number>>::new());
        let mut closed = 0;
        let shifts = expanding.iter().map(|map| (false, map.shift().to_vec()));
        let mut seeds: Vec<_> = shifts
            .chain(spare.into_iter().map(|seed| (true, seed)))
            .collect();
        seeds.rotate_left(if shifts_first { 0 } else { maps.len() });
        for (is_spare, seed) in seeds {
            if is_spare
                && real_rank(&[&basis[..], std::slice::from_ref(&seed)].concat(), d)
                    == real_rank(&basis, d)
            {
                continue;
            }
            basis.extend(span.insert(&flatten(&seed)?).ok().map(|()| seed));
            while closed < basis.len() {
                for map in &expanding {
                    let image = map.turn(&basis[closed]);
                    basis.extend(span.insert(&flatten(&image)?).ok().map(|()| image));
                }
                closed += 1;
                if basis.len() > limits::DIMENSION {
                    return None;
                }
            }
        }
        let form = |map: &Map| {
            let columns: Option<Vec<_>> = basis
                .iter()
                .map(|vector| span.coordinates(&flatten(&map.turn(vector))?))
                .collect();
            let linear = Matrix::new(basis.len(), &columns?.concat()).transpose();
            Some(RationalMap::new((
                linear,
                Matrix::vector(&span.coordinates(&flatten(map.shift())?)?),
            )))
        };
        let rows: Vec<Vec<Number>> = (0..basis.first()?.len())
            .map(|k| basis.iter().map(|v| v[k].clone()).collect())
            .collect();
        let maps = maps.iter().map(form).collect::<Option<_>>()?;
        Some(Self {
            maps,
            projector: Projector::of_numbers(&rows).ok()?,
            native: false,
        })
    }
}

/// The map `outer` after `inner`, each given by its linear part and its shift.
pub fn compose(outer: &(Matrix, Matrix), inner: &(Matrix, Matrix)) -> (Matrix, Matrix) {
    (&outer.0 * &inner.0, &(&outer.0 * &inner.1) + &outer.1)
}

/// The dimension that the vectors span over the reals.
fn real_rank(vectors: &[Vec<Number>], d: usize) -> usize {
    let coordinate = |k: usize, column: usize| match &vectors[column][..] {
        [z] if k == 1 => z.value().im,
        vector => vector[k].value().re,
    };
    spanning_columns(&with_unit_columns(&DMatrix::from_fn(
        d,
        vectors.len(),
        coordinate,
    )))
    .len()
}
