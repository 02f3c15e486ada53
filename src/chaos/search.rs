//! The random search for maps that are chaotic and show their group.

use super::group::{FLIP_Y, Group, Isometry, Lattice, PlanePoint};
use super::map::ChaoticMap;
use super::orbit::{self, Orbit};
use crate::base::error::{Result, bail};
use crate::base::random::Random;
use crate::base::watch::Watch;
use nalgebra::Matrix2;
use rayon::prelude::*;
use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

/// Of the coarse picture by which a candidate is judged.
const SIDE: usize = 32;

pub struct Search {
    pub group: Group,
    pub seed: u64,
    pub lyapunov: RangeInclusive<f64>,
    pub tries: u64,
}

impl Search {
    /// The first `count` maps that pass, or as many as there are; none is an error. They do not
    /// depend on the number of threads.
    pub fn run(&self, count: usize, watch: &Watch) -> Result<Vec<ChaoticMap>> {
        let (mut found, mut next) = (Vec::new(), 0);
        while found.len() < count && next < self.tries {
            watch.tick("maps tried", next as usize)?;
            let end = self.tries.min(next + 256);
            let passed = (next..end)
                .into_par_iter()
                .find_map_first(|number| Some((number, self.candidate(number)?)));
            next = passed.as_ref().map_or(end, |(number, _)| number + 1);
            found.extend(passed.map(|(_, map)| map));
        }
        if found.is_empty() {
            bail!(
                "none of {} maps with the group {} is chaotic with a Lyapunov exponent from {} to {}; widen --lyapunov, raise --budget, or take another --seed",
                self.tries,
                self.group,
                self.lyapunov.start(),
                self.lyapunov.end()
            );
        }
        Ok(found)
    }

    fn candidate(&self, number: u64) -> Option<ChaoticMap> {
        let mut random = Random::stream(self.seed, number);
        let count = ChaoticMap::parameter_count(self.group);
        // The icons are chaotic mostly where λ and α lie outside the paper's [−1, 1]. Six decimals are easy to edit.
        let range = |k: usize| if count <= 5 && k < 2 { 3e6 } else { 1e6 };
        let map = ChaoticMap::new(
            self.group,
            (0..count)
                .map(|k| ((2.0 * random.unit() - 1.0) * range(k)).round() / 1e6)
                .collect(),
        )
        .ok()?;
        let chaotic = |length: usize, leeway: f64| {
            let within = |orbit: &Orbit| {
                (self.lyapunov.start() - leeway..=self.lyapunov.end() + leeway)
                    .contains(&orbit.lyapunov)
            };
            Orbit::new(&map, orbit::START, length).ok().filter(within)
        };
        // Most candidates are far off, which a short orbit shows.
        chaotic(150, 0.2)?;
        chaotic(1000, 0.04)?;
        chaotic(20_000, 0.01).filter(|orbit| shows_group(self.group, &orbit.points))?;
        // Chaos can be a long transient, so the end of the long orbit is judged again.
        chaotic(orbit::LENGTH, 0.0)
            .filter(|orbit| shows_group(self.group, &orbit.points[orbit::LENGTH - 20_000..]))?;
        Some(map)
    }
}

/// Whether an orbit is neither periodic nor on a line, and when completed by the group fills a fair
/// part of the picture and has no symmetry beyond the group.
fn shows_group(group: Group, points: &[PlanePoint]) -> bool {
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
