//! Whether an orbit shows its group.

use super::group::{FLIP_Y, Group, Isometry, Lattice, PlanePoint};
use nalgebra::Matrix2;
use std::f64::consts::{PI, TAU};

/// Of the coarse picture by which a candidate is judged.
const SIDE: usize = 32;

/// Whether an orbit is neither periodic nor on a line, and when completed by the group fills a fair
/// part of the picture and has no symmetry beyond the group.
pub fn shows_group(group: Group, points: &[PlanePoint]) -> bool {
    let mean = points.iter().sum::<PlanePoint>() / points.len() as f64;
    let spread: Matrix2<f64> = points
        .iter()
        .map(|place| (place - mean) * (place - mean).transpose())
        .sum();
    if spread.determinant() <= 0.01 * spread.trace().powi(2) {
        return false;
    }
    let radius = points.iter().map(|place| place.norm()).fold(0.0, f64::max);
    let (low, high) = points
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), place| {
            (low.min(place.y), high.max(place.y))
        });
    let all = group.elements();
    let flips_y = all.iter().any(|element| element.matrix.m22 < 0.0);
    let (low, high) = if flips_y {
        (low.min(-high), high.max(-low))
    } else {
        (low, high)
    };
    // Coordinates in one cell, or for a rosette in one sector, in which its turns then do nothing.
    let cell = |place: PlanePoint| match group {
        Group::Rosette(rosette) if rosette.turns == 1 => {
            (place - PlanePoint::new(mean.x, if rosette.mirrors { 0.0 } else { mean.y }))
                / (2.0 * radius)
        }
        Group::Rosette(rosette) => PlanePoint::new(
            libm::atan2(place.y, place.x) * rosette.turns as f64 / TAU,
            0.999 * place.norm() / radius,
        ),
        Group::Pattern(pattern) if pattern.lattice == Lattice::Frieze => {
            PlanePoint::new(place.x / TAU, 0.999 * (place.y - low) / (high - low))
        }
        Group::Pattern(pattern) => pattern.lattice.coordinates(place),
    };
    let elements = match group {
        Group::Rosette(rosette) => all.iter().copied().step_by(rosette.turns).collect(),
        Group::Pattern(_) => all.clone(),
    };
    let histogram = |moved: &Isometry| {
        let mut counts = vec![0_usize; SIDE * SIDE];
        for (place, element) in points
            .iter()
            .zip(elements.iter().cycle())
            .chain(points.iter().zip(elements.iter().cycle().skip(1)))
        {
            let [u, v] = cell(moved.apply(element.apply(*place)))
                .map(|x| ((x - libm::floor(x)) * SIDE as f64) as usize % SIDE)
                .into();
            counts[v * SIDE + u] += 1;
        }
        counts
    };
    let own = histogram(&all[0]);
    let least_filled = if group.lattice().is_some() {
        0.4
    } else if all.len() <= 2 {
        0.17
    } else {
        0.45
    };
    let overlap = |other: Vec<usize>| {
        own.iter().zip(other).map(|(&a, b)| a.min(b)).sum::<usize>() as f64
            / (2 * points.len()) as f64
    };
    own.iter().filter(|&&count| count > 0).count() as f64 >= least_filled * (SIDE * SIDE) as f64
        && further_symmetries(group)
            .iter()
            .filter(|further| !all.iter().any(|known| group.identifies(known, further)))
            .all(|further| overlap(histogram(further)) < 0.8)
}

/// The symmetries that a map of the family could have by accident.
fn further_symmetries(group: Group) -> Vec<Isometry> {
    let (turns, angle, shifts): (usize, f64, &[[f64; 2]]) = match group {
        Group::Rosette(rosette) => (
            if rosette.mirrors { 2 } else { 16 },
            TAU / rosette.turns as f64,
            &[[0.0; 2]],
        ),
        Group::Pattern(pattern) => match pattern.lattice {
            Lattice::Frieze => (2, TAU, &[[0.0; 2], [PI, 0.0]]),
            Lattice::Square => (4, TAU, &[[0.0; 2], [PI, 0.0], [0.0, PI], [PI, PI]]),
            Lattice::Hexagonal => (6, TAU, &[[0.0; 2]]),
        },
    };
    let turn = |k: usize| Isometry::turn(angle * k as f64 / turns as f64);
    let proper = (0..turns)
        .filter(|k| group.lattice().is_some() || 2 * k == turns)
        .map(turn);
    let linear = proper.chain((0..turns).map(|k| turn(k).after(&FLIP_Y)));
    linear
        .flat_map(|isometry| {
            shifts.iter().map(move |&shift| Isometry {
                shift: shift.into(),
                ..isometry
            })
        })
        .collect()
}
