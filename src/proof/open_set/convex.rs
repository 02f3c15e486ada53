//! A proof of the open set condition: convex open sets whose images lie side by side in them.
//!
//! The closure of any open set of the condition holds the attractor. So if convex ones exist, the
//! attractor's convex hulls serve as well, and where those are polytopes, their corners are images of
//! periodic points. All tests are exact, and the ratios need not be commensurable.
//!
//! It is enough to find the polytopes in a shadow: a projection that the maps pass through. The
//! points above them are then open sets too. That serves flat attractors, and graphs of functions.

use crate::algebra::map::dot;
use crate::algebra::number::Number;
use crate::algebra::polytope::{HalfSpace, Polytope};
use crate::algebra::subspace::Subspace;
use crate::base::watch::Watch;
use crate::proof::flat::{self, FlatSystem};
use crate::system::branch::{self, Branch, Vector};
use crate::system::{System, forms};

/// Tests of a point against a facet, in short fractions. They take half a second.
const WORK: usize = 400_000;
/// The words among which periodic points are sought.
const WORDS: usize = 64;
/// A hull that still grows after this many rounds of images, or has more corners, seems to be no polytope.
const ROUNDS: usize = 8;
const CORNERS: usize = 48;

#[derive(Clone, Debug)]
pub struct ConvexSets {
    /// For each set, the half-spaces whose intersection is its open set.
    pub half_spaces: Vec<Vec<HalfSpace>>,
    /// Of the polytopes.
    pub dimension: usize,
    /// Whether the first set is its polytope, because the images leave no volume free.
    pub is_filled: bool,
}

/// `branches` are the system's real ones.
pub fn find(system: &System, branches: &[Branch], watch: &Watch) -> Option<ConvexSets> {
    if !branches
        .iter()
        .all(|branch| branch.map.is_exact() && flat::is_invertible(&branch.map))
    {
        return None;
    }
    let (d, sets, hull) = (
        system.dimension(),
        system.set_count(),
        FlatSystem::hull(branches)?,
    );
    let along_hulls: Vec<Subspace> = hull
        .flats
        .values()
        .map(|flat| flat.directions.clone())
        .collect();
    let along_axes = (0..d)
        .filter(|_| d > 1)
        .map(|axis| vec![Subspace::of_axes(d, axis..=axis); sets]);
    let work = &mut (WORK / branch::cost(branches));
    [along_hulls]
        .into_iter()
        .chain(along_axes)
        .enumerate()
        .find_map(|(attempt, rows)| {
            let shadows = shadows(branches, &rows)?;
            let polytopes = hulls(&shadows, sets, work, watch)?;
            (0..sets).try_for_each(|set| {
                lie_side_by_side(&shadows[system.pieces_of(set)], &polytopes, work, watch)
            })?;
            let above = |(polytope, rows): (&Polytope, &Subspace)| {
                let lifted = |half: &HalfSpace| HalfSpace {
                    normal: (0..d)
                        .map(|k| dot(&half.normal, rows.basis.iter().map(|row| &row[k])))
                        .collect(),
                    offset: half.offset.clone(),
                };
                polytope.half_spaces().map(lifted).collect()
            };
            let is_strongly_connected = || {
                branch::strong_components(branches)
                    .iter()
                    .any(|inner| inner.len() == branches.len())
            };
            Some(ConvexSets {
                half_spaces: polytopes.iter().zip(&rows).map(above).collect(),
                dimension: rows[0].dimension(),
                is_filled: attempt == 0
                    && is_strongly_connected()
                    && hull
                        .growth_against(&Number::ONE)
                        .is_some_and(|growth| growth.is_eq()),
            })
        })
}

/// The maps f′ with f′(P·x) = P·f(x), where each set has a projection P with these rows.
fn shadows(branches: &[Branch], rows: &[Subspace]) -> Option<Vec<Branch>> {
    let shadow = |branch: &Branch| {
        let (own, other, map) = (&rows[branch.owner], &rows[branch.set], branch.map.real());
        let through = |row: &Vector| {
            let image: Vector = (0..row.len())
                .map(|k| dot(row, (0..row.len()).map(|i| map.entry(i, k))))
                .collect();
            other.contains(&image).then(|| other.coordinates(&image))
        };
        let dimension = Some(own.dimension())
            .filter(|&dimension| dimension > 0 && dimension == other.dimension())?;
        let linear: Vec<Vector> = own.basis.iter().map(through).collect::<Option<_>>()?;
        let columns: Vec<Vector> = (0..dimension)
            .map(|k| linear.iter().map(|row| row[k].clone()).collect())
            .collect();
        let shift = own.basis.iter().map(|row| dot(row, &map.shift)).collect();
        Some(Branch {
            map: forms::from_columns(&columns).shifted(shift).into(),
            ..*branch
        })
    };
    branches.iter().map(shadow).collect()
}

/// The convex hulls of the sets, if they are polytopes: they grow from periodic points until they hold their images.
fn hulls(
    branches: &[Branch],
    sets: usize,
    work: &mut usize,
    watch: &Watch,
) -> Option<Vec<Polytope>> {
    let mut offered: Vec<Vec<Vector>> = vec![Vec::new(); sets];
    branch::periodic_points(branches, WORDS)
        .into_iter()
        .for_each(|(set, point)| offered[set].push(point));
    let mut hulls: Vec<Option<Polytope>> = vec![None; sets];
    for round in 0..ROUNDS {
        let mut grew = round == 0;
        for (hull, points) in hulls.iter_mut().zip(&mut offered) {
            outermost_first(points);
            if hull.is_none() {
                (*hull, grew) = (Polytope::simplex(points, work), true);
            }
            if let Some(hull) = hull {
                for point in points.iter() {
                    grew |= hull.include(point, work)?;
                }
                *points = hull.vertices().into_iter().cloned().collect();
            }
            if points.len() > CORNERS && hull.is_some() || watch.stopped() {
                return None;
            }
            points.truncate(CORNERS);
        }
        if !grew {
            return hulls.into_iter().collect();
        }
        let corners = offered.clone();
        for branch in branches {
            *work = work.checked_sub(2 * corners[branch.set].len())?;
            offered[branch.owner].extend(
                corners[branch.set]
                    .iter()
                    .map(|corner| branch.map.apply(corner)),
            );
        }
    }
    None
}

/// In this order few points become corners only to be swallowed, or to lie inside an edge. Any order is right.
fn outermost_first(points: &mut [Vector]) {
    let doubles = |point: &Vector| {
        nalgebra::DVector::from_iterator(point.len(), point.iter().map(|x| x.value().re))
    };
    let Some(sum) = points.iter().map(doubles).reduce(|a, b| a + b) else {
        return;
    };
    let centre = sum / points.len() as f64;
    points
        .sort_by_cached_key(|point| std::cmp::Reverse((doubles(point) - &centre).norm().to_bits()));
}

/// Finds for any two pieces of one set a facet of one that has all of the other outside.
fn lie_side_by_side(
    pieces: &[Branch],
    polytopes: &[Polytope],
    work: &mut usize,
    watch: &Watch,
) -> Option<()> {
    let image = |piece: &Branch| {
        polytopes[piece.set]
            .vertices()
            .into_iter()
            .map(|corner| piece.map.apply(corner))
            .collect()
    };
    let images: Vec<Vec<Vector>> = pieces.iter().map(image).collect();
    let boxes: Vec<_> = images.iter().map(|corners| bounding_box(corners)).collect();
    let inverses: Vec<_> = pieces
        .iter()
        .map(|piece| piece.map.inverse())
        .collect::<Option<_>>()?;
    let mut shuts_out = |i: usize, j: usize| {
        *work = work.checked_sub(2 * images[j].len())?;
        let corners: Vec<Vector> = images[j]
            .iter()
            .map(|corner| inverses[i].apply(corner))
            .collect();
        let mut is_outside = |half: &HalfSpace| {
            corners
                .iter()
                .all(|x| half.side(x, work).is_some_and(|side| side.is_ge()))
        };
        polytopes[pieces[i].set]
            .half_spaces()
            .any(&mut is_outside)
            .then_some(())
    };
    for j in 0..pieces.len() {
        watch.go_on("convex pieces", j).then_some(())?;
        for i in (0..j).filter(|&i| {
            !boxes[i]
                .iter()
                .zip(&boxes[j])
                .any(|(a, b)| a.1 < b.0 || b.1 < a.0)
        }) {
            shuts_out(i, j).or_else(|| shuts_out(j, i))?;
        }
    }
    Some(())
}

/// For each coordinate, doubles below and above it on all the points.
fn bounding_box(points: &[Vector]) -> Vec<(f64, f64)> {
    let range = |k: usize| {
        let ends = points
            .iter()
            .map(|point| point[k].estimate())
            .map(|x| (x.value.re, 2.0 * x.error[0]));
        ends.fold((f64::MAX, f64::MIN), |(low, high), (x, error)| {
            (low.min(x - error), high.max(x + error))
        })
    };
    (0..points[0].len()).map(range).collect()
}
