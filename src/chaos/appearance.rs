//! Whether an orbit makes a good picture of its group. It is judged by its visits to a coarse grid,
//! and the thresholds are matters of taste.

use super::group::{self, FLIP_Y, Group, Isometry, Lattice, PlanePoint};
use nalgebra::Matrix2;
use std::f64::consts::{PI, TAU};

/// The grid has this many squares a side, so that thousands of points give each several visits.
const SIDE: usize = 32;
/// An orbit counts as lying on a line if the determinant of its covariance is at most this part of
/// the squared trace. It is then about ten times as long as it is wide.
const THINNEST: f64 = 0.01;
/// The orbit must visit these parts of the grid. That of a rosette with at most two elements is
/// the whole picture with its empty margins, and so is filled less.
const PATTERN_FILLS: f64 = 0.4;
const ROSETTE_FILLS: f64 = 0.45;
const SMALL_ROSETTE_FILLS: f64 = 0.17;
/// An isometry looks like a symmetry if it keeps this part of the visits in their squares.
const SYMMETRIC_OVERLAP: f64 = 0.8;
/// A coordinate that does not wrap round is scaled by this, so that its largest value stays below 1.
const BELOW_ONE: f64 = 0.999;
/// A rosette without mirrors may have one at any angle, and this many are tried.
const MIRRORS_TRIED: usize = 16;

/// Whether an orbit is neither periodic nor on a line, and when completed by the group fills a fair
/// part of the picture and has no symmetry beyond the group.
pub fn shows_group(group: Group, points: &[PlanePoint]) -> bool {
    let mean = points.iter().sum::<PlanePoint>() / points.len() as f64;
    let covariance: Matrix2<f64> = points
        .iter()
        .map(|place| (place - mean) * (place - mean).transpose())
        .sum();
    if covariance.determinant() <= THINNEST * covariance.trace().powi(2) {
        return false;
    }

    let elements = group.elements();
    let grid = Grid::new(group, &elements, points, mean);
    let own = grid.visits(&elements[0]);
    let least_filled = match group {
        Group::Pattern(_) => PATTERN_FILLS,
        Group::Rosette(_) if elements.len() <= 2 => SMALL_ROSETTE_FILLS,
        Group::Rosette(_) => ROSETTE_FILLS,
    };
    let filled = own.iter().filter(|&&count| count > 0).count();
    if (filled as f64) < least_filled * own.len() as f64 {
        return false;
    }

    let total: usize = own.iter().sum();
    let is_in_group = |further: &Isometry| elements.iter().any(|e| group.identifies(e, further));
    let looks_symmetric = |further: &Isometry| {
        let moved = grid.visits(further);
        let shared: usize = own.iter().zip(moved).map(|(&a, b)| a.min(b)).sum();
        shared as f64 / total as f64 >= SYMMETRIC_OVERLAP
    };
    !further_symmetries(group)
        .iter()
        .any(|further| !is_in_group(further) && looks_symmetric(further))
}

/// A grid over one cell of a pattern, or over one sector of a rosette, and an orbit to count on it.
struct Grid<'a> {
    group: Group,
    /// The elements that complete the orbit. A rosette's turns are left out, since they change
    /// no place within its sector.
    elements: Vec<Isometry>,
    points: &'a [PlanePoint],
    mean: PlanePoint,
    /// The orbit's greatest distance from the origin.
    radius: f64,
    /// The least and the greatest y of the completed orbit of a frieze.
    bottom: f64,
    top: f64,
}

impl<'a> Grid<'a> {
    fn new(group: Group, all: &[Isometry], points: &'a [PlanePoint], mean: PlanePoint) -> Self {
        let heights = points.iter().map(|place| place.y);
        let mut bottom = heights.clone().fold(f64::MAX, f64::min);
        let mut top = heights.fold(f64::MIN, f64::max);
        if all.iter().any(|element| element.matrix.m22 < 0.0) {
            top = top.max(-bottom);
            bottom = -top;
        }
        let elements = match group {
            Group::Rosette(rosette) => all.iter().copied().step_by(rosette.turns).collect(),
            Group::Pattern(_) => all.to_vec(),
        };
        Self {
            group,
            elements,
            points,
            mean,
            radius: points.iter().map(|place| place.norm()).fold(0.0, f64::max),
            bottom,
            top,
        }
    }

    /// The coordinates of a place, in which the grid is the unit square and repeats.
    fn coordinates(&self, place: PlanePoint) -> PlanePoint {
        match self.group {
            Group::Rosette(rosette) if rosette.turns == 1 => {
                let centre_y = if rosette.mirrors { 0.0 } else { self.mean.y };
                (place - PlanePoint::new(self.mean.x, centre_y)) / (2.0 * self.radius)
            }
            Group::Rosette(rosette) => PlanePoint::new(
                libm::atan2(place.y, place.x) * rosette.turns as f64 / TAU,
                BELOW_ONE * place.norm() / self.radius,
            ),
            Group::Pattern(pattern) if pattern.lattice == Lattice::Frieze => PlanePoint::new(
                place.x / TAU,
                BELOW_ONE * (place.y - self.bottom) / (self.top - self.bottom),
            ),
            Group::Pattern(pattern) => pattern.lattice.coordinates(place),
        }
    }

    /// How often the completed orbit visits each square, by rows, after an isometry has moved it.
    fn visits(&self, isometry: &Isometry) -> Vec<usize> {
        let square = |x: f64| ((x - libm::floor(x)) * SIDE as f64) as usize % SIDE;
        let mut counts = vec![0; SIDE * SIDE];
        for place in group::some_images(self.points, &self.elements) {
            let place = self.coordinates(isometry.apply(place));
            counts[square(place.y) * SIDE + square(place.x)] += 1;
        }
        counts
    }
}

/// The turns, mirrors and half shifts that a map for this group could have by accident.
fn further_symmetries(group: Group) -> Vec<Isometry> {
    // The turns go in equal steps through a rosette's sector, or through the whole circle.
    let angle = match group {
        Group::Rosette(rosette) => TAU / rosette.turns as f64,
        Group::Pattern(_) => TAU,
    };
    let steps = match group {
        Group::Rosette(rosette) if rosette.mirrors => 2,
        Group::Rosette(_) => MIRRORS_TRIED,
        Group::Pattern(pattern) => pattern.lattice.turns(),
    };
    let shifts: &[[f64; 2]] = match group.lattice() {
        Some(Lattice::Frieze) => &[[0.0, 0.0], [PI, 0.0]],
        Some(Lattice::Square) => &[[0.0, 0.0], [PI, 0.0], [0.0, PI], [PI, PI]],
        Some(Lattice::Hexagonal) | None => &[[0.0, 0.0]],
    };
    let turn = |k: usize| Isometry::turn(angle * k as f64 / steps as f64);
    let mut linear: Vec<Isometry> = match group {
        Group::Rosette(_) => vec![turn(steps / 2)],
        Group::Pattern(_) => (0..steps).map(turn).collect(),
    };
    linear.extend((0..steps).map(|k| turn(k).after(&FLIP_Y)));
    let mut all = Vec::new();
    for Isometry { matrix, .. } in linear {
        all.extend(shifts.iter().map(|&shift| Isometry {
            matrix,
            shift: shift.into(),
        }));
    }
    all
}
