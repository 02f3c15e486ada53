//! Exact maps as rational matrices on Qⁿ with a projection: the one form that the engine knows.

use super::definition::Projection;
use super::projector::Projector;
use super::rational_basis::{self, BasisOrder};
use crate::algebra::exact_map::ExactMap;
use crate::algebra::map::Map;
use crate::algebra::matrix::{Matrix, Smooth};
use crate::algebra::number::Number;
use crate::algebra::rational::{self, Rational, UBig};
use crate::base::error::{Result, bail};
use std::ops::Deref;

/// Past this dimension a characteristic polynomial takes too long for a mere guess.
const POLYNOMIAL_DIMENSION: usize = 8;

#[derive(Clone, Debug)]
pub struct RationalForm {
    pub maps: Vec<RationalMap>,
    pub projector: Projector,
    /// Whether the coordinates of Qⁿ are the file's own, rather than a basis chosen here.
    pub native: bool,
}

/// A map of Qⁿ, which also knows its inverse.
#[derive(Clone, Debug)]
pub struct RationalMap {
    map: ExactMap,
    /// The inverse of the linear part, unless that is singular.
    pub inverse: Option<Matrix>,
}

impl Deref for RationalMap {
    type Target = ExactMap;

    fn deref(&self) -> &ExactMap {
        &self.map
    }
}

impl RationalMap {
    fn new(linear: Matrix, shift: Matrix) -> Self {
        Self {
            inverse: linear.inverse(),
            map: ExactMap { linear, shift },
        }
    }

    /// The map in its own coordinates, if its entries there are rational.
    fn of_rational(map: &Map) -> Option<Self> {
        // The parts of a complex number are rational only if it lies in Q(i).
        let may_be_gaussian = |x: &Number| {
            x.field()
                .is_none_or(|field| field.generators[0].order().is_some_and(|n| n % 4 == 0))
        };
        if !map.numbers().into_iter().all(may_be_gaussian) {
            return None;
        }
        let ExactMap { linear, shift } = map.real().rational()?;
        Some(Self::new(linear, shift))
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
    /// The arithmetic for all products of its maps and their inverses.
    pub fn smooth(&self) -> Smooth {
        let matrices = self
            .maps
            .iter()
            .flat_map(|map| [&map.linear, &map.shift].into_iter().chain(&map.inverse));
        Smooth(matrices.fold(UBig::ONE, |multiple, matrix| {
            rational::least_common_multiple(multiple, matrix.denominator())
        }))
    }

    /// The rational form of these maps; `None` if some number is approximate, or the exact data are past the limits.
    pub fn new(maps: &[Map], projection: Option<&Projection>) -> Result<Option<Self>> {
        let rational: Option<Vec<_>> = maps.iter().map(RationalMap::of_rational).collect();
        let Some(rational) = rational else {
            if projection.is_some() {
                bail!("with a projection, all entries of the maps must be rational");
            }
            return Ok(Self::of_algebraic(maps, BasisOrder::ShiftsFirst)
                .or_else(|| Self::of_algebraic(maps, BasisOrder::AxesFirst)));
        };
        let projector = match projection {
            None => Projector::identity(maps[0].dimension()),
            Some(projection) => {
                let linear: Vec<Matrix> = rational.iter().map(|map| map.linear.clone()).collect();
                super::projection::projector(projection, &linear)?
            }
        };
        Ok(Some(Self {
            maps: rational,
            projector,
            native: true,
        }))
    }

    /// The form of maps with irrational entries, in a basis that is chosen for them.
    fn of_algebraic(maps: &[Map], order: BasisOrder) -> Option<Self> {
        let maps = rational_basis::in_one_notation(maps);
        let basis = rational_basis::Basis::of(&maps, order)?;
        let in_basis = |map: &Map| {
            let linear = basis.matrix(map)?;
            let shift = Matrix::vector(&basis.coordinates(map.shift())?);
            Some(RationalMap::new(linear, shift))
        };
        Some(Self {
            maps: maps.iter().map(in_basis).collect::<Option<_>>()?,
            // The projector is refused if doubles cannot tell that the basis spans the plane or space.
            projector: Projector::of_numbers(&basis.rows()?).ok()?,
            native: false,
        })
    }

    /// The map of a word, given by its pieces. Halving the word keeps most products short.
    pub fn word_map(&self, pieces: &[u16]) -> ExactMap {
        match pieces {
            [] => ExactMap::identity(self.dimension()),
            &[piece] => ExactMap {
                linear: self.maps[usize::from(piece)].linear.clone(),
                shift: self.maps[usize::from(piece)].shift.clone(),
            },
            _ => {
                let (start, end) = pieces.split_at(pieces.len() / 2);
                self.word_map(start).after(&self.word_map(end))
            }
        }
    }

    /// Whether the inverse of every map has an integer characteristic polynomial, as on a lattice it must.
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
        let mut rest = map.linear.characteristic_polynomial();
        let mut stretched = 0;
        while rest.degree() > 0 {
            let simple = rest.squarefree();
            stretched += simple
                .roots()
                .iter()
                .filter(|root| root.norm() < super::pieces::BARELY)
                .count();
            rest = rest.quotient(&simple);
        }
        stretched <= self.projector.rows.nrows()
    }

    /// The flag f_i⁻¹ h f_j, where either piece may be absent; `None` if f_i is singular.
    pub fn step(&self, h: &ExactMap, [i, j]: [Option<usize>; 2]) -> Option<ExactMap> {
        let split = j.map_or_else(|| h.clone(), |j| h.after(&self.maps[j]));
        let Some(entered) = i.map(|i| &self.maps[i]) else {
            return Some(split);
        };
        Some(split.undone_by(entered.inverse.as_ref()?, &entered.shift))
    }

    pub fn dimension(&self) -> usize {
        self.maps[0].linear.rows()
    }
}
