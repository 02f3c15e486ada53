//! Flats, which are points, lines, planes and space, and the systems that live in them.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::radius;
use crate::algebra::subspace::{self, Subspace};
use crate::system::branch::{self, Branch, Vector, difference};
use crate::system::forms;
use rustc_hash::FxBuildHasher;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

/// In products of short fractions: the pairs and triples of maps whose flats are looked at, and one elimination.
const SUBSYSTEMS: usize = 2000;
const ELIMINATION: usize = 200_000;

#[derive(Clone, Debug)]
pub struct Flat {
    pub point: Vector,
    pub directions: Subspace,
}

/// Some branches, and for each of their sets a flat. Each branch maps the flat of its set into that of its owner.
#[derive(Clone, Debug)]
pub struct FlatSystem {
    pub branches: Vec<Branch>,
    pub flats: BTreeMap<usize, Flat>,
}

impl FlatSystem {
    /// The branches in the whole space.
    pub fn ambient(branches: &[Branch]) -> Self {
        let flat = |branch: &Branch| {
            let d = branch.map.dimension();
            (
                branch.owner,
                Flat {
                    point: vec![Number::ZERO; d],
                    directions: Subspace::of_axes(d, 0..d),
                },
            )
        };
        Self {
            branches: branches.to_vec(),
            flats: branches.iter().map(flat).collect(),
        }
    }

    /// The branches in the least flats that hold their attractor: its affine hulls. `None` if
    /// approximate numbers leave those in doubt.
    pub fn hull(branches: &[Branch]) -> Option<Self> {
        let flat = |(set, point)| {
            (
                set,
                Flat {
                    point,
                    directions: Subspace::default(),
                },
            )
        };
        let mut system = Self {
            branches: branches.to_vec(),
            flats: branch::anchors(branches)?.into_iter().map(flat).collect(),
        };
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for branch in branches {
                for vector in system.images(branch) {
                    grew |= system
                        .flats
                        .get_mut(&branch.owner)?
                        .directions
                        .extend(&vector);
                }
            }
        }
        branches
            .iter()
            .all(|branch| system.admits(branch))
            .then_some(system)
    }

    /// Vectors that span the image of a branch's flat, seen from the point of its owner's.
    fn images(&self, branch: &Branch) -> Vec<Vector> {
        let (own, other) = (&self.flats[&branch.owner], &self.flats[&branch.set]);
        let turned = other
            .directions
            .basis
            .iter()
            .map(|direction| branch.map.turn(direction));
        turned
            .chain([difference(&branch.map.apply(&other.point), &own.point)])
            .collect()
    }

    fn admits(&self, branch: &Branch) -> bool {
        self.images(branch)
            .iter()
            .all(|vector| self.flats[&branch.owner].directions.contains(vector))
    }

    /// The dimension of the flats, if they all have one.
    pub fn dimension(&self) -> Option<usize> {
        let mut dimensions = self.flats.values().map(|flat| flat.directions.dimension());
        dimensions
            .next()
            .filter(|&first| dimensions.all(|other| other == first))
    }

    /// A branch in the coordinates of the flats, which must have one dimension.
    pub fn restricted(&self, branch: &Branch) -> RealMap {
        let directions = &self.flats[&branch.owner].directions;
        let mut columns: Vec<Vector> = self
            .images(branch)
            .iter()
            .map(|vector| directions.coordinates(vector))
            .collect();
        let shift = columns.pop().unwrap_or_default();
        forms::from_columns(&columns).shifted(shift)
    }

    /// For each branch, the factor by which it changes volume in the flats.
    pub fn volumes(&self) -> Vec<Number> {
        self.branches
            .iter()
            .map(|branch| self.restricted(branch).determinant().abs())
            .collect()
    }

    /// Whether the total volume of the pieces grows from level to level by less than a factor, by
    /// just that, or by more. The sets must be strongly connected.
    pub fn growth_against(&self, factor: &Number) -> Option<Ordering> {
        let edge = |(branch, volume): (&Branch, Number)| {
            Some((branch.owner, branch.set, volume.over(factor)?))
        };
        let edges: Option<Vec<_>> = self.branches.iter().zip(self.volumes()).map(edge).collect();
        radius::against_one(
            edges?,
            &mut ((ELIMINATION / branch::cost(&self.branches)) as u64),
        )
    }
}

pub fn is_invertible(map: &Map) -> bool {
    subspace::is_nonzero(&map.real().determinant())
}

/// The lines, and the planes of space, that two or three of the maps keep, each with all branches that keep it.
pub fn flat_subsystems(branches: &[Branch]) -> impl Iterator<Item = FlatSystem> {
    // One map may serve several sets. Doubles group those, as any choice of branches is a subsystem.
    let mut maps = indexmap::IndexMap::<Vec<u64>, Vec<Branch>>::new();
    for branch in branches.iter().filter(|branch| is_invertible(&branch.map)) {
        let key = branch.map.numbers().into_iter().map(|x| {
            x.rational()
                .map_or(x.value().re.to_bits(), |q| FxBuildHasher.hash_one(q))
        });
        maps.entry(key.collect()).or_default().push(branch.clone());
    }
    let (count, d) = (maps.len(), branches[0].map.dimension());
    let pairs = (0..count).flat_map(|j| (0..j).map(move |i| vec![i, j]));
    let triples = pairs
        .clone()
        .flat_map(|pair| (0..pair[0]).map(move |i| vec![i, pair[0], pair[1]]));
    let tries = SUBSYSTEMS / branch::cost(branches) / (1 + branches.len() / 32);
    let mut found: Vec<(usize, BTreeSet<usize>)> = Vec::new();
    pairs
        .chain(triples.take_while(move |_| d == 3))
        .take(tries)
        .flat_map(move |chosen| {
            let of_chosen: Vec<Branch> = chosen.iter().flat_map(|&k| maps[k].clone()).collect();
            let widened = |component: Vec<Branch>| {
                let is_known = |(dimension, pieces): &(usize, BTreeSet<usize>)| {
                    *dimension < chosen.len()
                        && component
                            .iter()
                            .all(|branch| pieces.contains(&branch.piece))
                };
                let mut system =
                    (!found.iter().any(is_known)).then(|| FlatSystem::hull(&component))??;
                let dimension = system.dimension().filter(|&dimension| dimension < d)?;
                let has_flats = |branch: &&Branch| {
                    [branch.owner, branch.set]
                        .iter()
                        .all(|set| system.flats.contains_key(set))
                };
                let kept = maps
                    .values()
                    .flatten()
                    .filter(has_flats)
                    .filter(|branch| system.admits(branch));
                system.branches = kept.cloned().collect();
                found.push((
                    dimension,
                    system.branches.iter().map(|branch| branch.piece).collect(),
                ));
                Some(system)
            };
            branch::strong_components(&of_chosen)
                .into_iter()
                .filter_map(widened)
                .collect::<Vec<_>>()
        })
}
