//! Flags as other programs get them: typed, and as JSON.

use crate::algebra::affine::Affine;
use crate::algebra::exact_map::ExactMap;
use crate::algebra::matrix::Matrix;
use crate::algebra::rational::{self, Rational};
use crate::system::System;
use crate::zoom::Zoom;
use serde_json::{Value, json};
use std::fmt;

/// Lattice points often lie exactly on the circle, so it is widened by this part, which is far more than their rounding.
const ON_THE_CIRCLE: f64 = 1e-12;

/// A number of a map: a fraction of any size, or a double where it is irrational or approximate.
/// It displays as `3`, `-1/2` or `0.866…`, in all its digits.
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficient(Kind);

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Exact(Rational),
    Approximate(f64),
}

impl Coefficient {
    /// Whether it is a fraction, and no double.
    pub fn is_exact(&self) -> bool {
        matches!(self.0, Kind::Exact(_))
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Kind::Exact(q) => rational::to_f64(q),
            Kind::Approximate(x) => *x,
        }
    }

    /// The numerator and the positive denominator in lowest terms, if it is exact and both fit.
    pub fn to_fraction(&self) -> Option<(i128, i128)> {
        let Kind::Exact(q) = &self.0 else {
            return None;
        };
        Some((
            q.numerator().try_into().ok()?,
            q.denominator().try_into().ok()?,
        ))
    }

    fn json(&self) -> Value {
        match &self.0 {
            Kind::Exact(q) => exact_number(q),
            Kind::Approximate(x) => (*x).into(),
        }
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Exact(q) => q.fmt(f),
            Kind::Approximate(x) => x.fmt(f),
        }
    }
}

/// A JSON integer, or else a string "p/q".
pub fn exact_number(q: &Rational) -> Value {
    match rational::to_i64(q) {
        Some(integer) => integer.into(),
        None => format!("{}/{}", q.numerator(), q.denominator()).into(),
    }
}

/// The rows of a square matrix, in exact numbers.
pub(super) fn exact_rows(matrix: &Matrix) -> Value {
    let row = |row: &[Rational]| row.iter().map(exact_number).collect::<Value>();
    matrix.entries().chunks(matrix.rows()).map(row).collect()
}

/// The map x ↦ sx + t that takes the reference to a neighbour, in the file's coordinates.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NeighbourMap {
    /// The rows of the matrix s.
    pub s: Vec<Vec<Coefficient>>,
    /// The shift, which is the neighbour's control point.
    pub t: Vec<Coefficient>,
    /// Where s and t are irrational, and so are doubles here, the exact map in a basis of the system's own.
    pub lattice: Option<Box<NeighbourMap>>,
}

impl NeighbourMap {
    /// From a map in doubles, and the same map in the system's rational form, if that is known.
    pub(super) fn new(system: &System, map: &Affine, exact: Option<ExactMap>) -> Self {
        let is_native = system.rational_form().is_some_and(|form| form.native);
        let lattice = match exact.map(|map| Self::exact(&map.linear, &map.shift)) {
            Some(exact) if is_native => return exact,
            exact => exact.map(Box::new),
        };
        let axes = || 0..system.dimension();
        // Adding zero turns −0 into 0.
        let number = |x: f64| Coefficient(Kind::Approximate(x + 0.0));
        let row = |row: usize| {
            axes()
                .map(|column| number(map.linear[(row, column)]))
                .collect()
        };
        Self {
            s: axes().map(row).collect(),
            t: axes().map(|k| number(map.shift[k])).collect(),
            lattice,
        }
    }

    pub(super) fn exact(s: &Matrix, t: &Matrix) -> Self {
        let numbers = |entries: &[Rational]| {
            entries
                .iter()
                .map(|q| Coefficient(Kind::Exact(q.clone())))
                .collect()
        };
        Self {
            s: s.entries().chunks(s.rows()).map(numbers).collect(),
            t: numbers(&t.entries()),
            lattice: None,
        }
    }

    pub(super) fn json(&self) -> Value {
        let list =
            |numbers: &Vec<Coefficient>| numbers.iter().map(Coefficient::json).collect::<Value>();
        let mut object =
            json!({ "s": self.s.iter().map(list).collect::<Value>(), "t": list(&self.t) });
        if let Some(lattice) = &self.lattice {
            object["lattice"] = lattice.json();
        }
        object
    }
}

/// A piece near the reference, as the reference sees it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flag {
    /// Where it lies, and how it is turned.
    pub map: NeighbourMap,
    /// How many words name this piece. The count stops at a largest value.
    pub count: u64,
    /// In a system of several sets, the name of the one that it is a copy of.
    pub set: Option<String>,
}

impl Flag {
    pub(crate) fn json(&self) -> Value {
        let mut object = self.map.json();
        object["count"] = self.count.into();
        if let Some(set) = &self.set {
            object["set"] = set.as_str().into();
        }
        object
    }
}

/// The flags of a photo whose shift is at most `radius`, without the identity.
pub fn within(zoom: &Zoom, radius: f64) -> Vec<Flag> {
    let system = zoom.system();
    let mut flags = Vec::new();
    for (index, piece) in zoom
        .pieces()
        .enumerate()
        .filter(|(_, piece)| !piece.is_reference)
    {
        let map = zoom.flag(index);
        if map.shift.norm() <= radius * (1.0 + ON_THE_CIRCLE) {
            flags.push(Flag {
                map: NeighbourMap::new(
                    system,
                    &map,
                    zoom.table().map(|table| table.exact_map(index)),
                ),
                count: piece.count,
                set: (system.set_count() > 1).then(|| system.definition().sets[piece.set].clone()),
            });
        }
    }
    flags
}
