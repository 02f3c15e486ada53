//! How many different attractors a family of relatives has.

use super::relatives::Relatives;
use crate::system::cube::Symmetry;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::AddAssign;

/// A symmetry group is a part of Δ, which has at most the six permutations of three coordinates.
const LARGEST_ORDER: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Counts {
    pub systems: u64,
    pub attractors: u64,
    /// Congruent attractors form one class.
    pub classes: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.systems += other.systems;
        self.attractors += other.attractors;
        self.classes += other.classes;
    }
}

#[derive(Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Census {
    #[serde(flatten)]
    pub total: Counts,
    /// The counts for each order that the symmetry group of an attractor can have.
    pub by_order: BTreeMap<usize, Counts>,
}

impl Census {
    pub fn of(family: &Relatives) -> Self {
        let parts: Vec<_> = family
            .symmetries
            .par_iter()
            .map(|&first| count_members(family, first))
            .collect();
        let mut census = Self::default();
        for by_order in parts {
            for (order, counts) in by_order.into_iter().enumerate() {
                census.add(order, counts);
            }
        }
        census
    }

    fn add(&mut self, order: usize, counts: Counts) {
        if counts.systems > 0 {
            self.total += counts;
            *self.by_order.entry(order).or_default() += counts;
        }
    }
}

/// The counts of the members with this d₁, at the order of their symmetry group. So that nothing
/// need be remembered, an attractor or a class is counted at the least of all its members.
fn count_members(family: &Relatives, first: Symmetry) -> [Counts; LARGEST_ORDER + 1] {
    let mut by_order = [Counts::default(); LARGEST_ORDER + 1];
    for member in family.members(first) {
        let is_least_of_attractor = family.canonical(&member) == member;
        let mut images = family.permutations.iter().map(|a| family.image(a, &member));
        let is_least_of_class =
            is_least_of_attractor && images.all(|image| family.canonical(&image) >= member);
        by_order[family.symmetry_group(&member).order()] += Counts {
            systems: 1,
            attractors: is_least_of_attractor.into(),
            classes: is_least_of_class.into(),
        };
    }
    by_order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::affine::{Ambient, Point};
    use crate::base::random::Random;
    use crate::search::relatives::Member;

    const CORNERS: [[i32; 3]; 4] = [[0, 0, 0], [1, 0, 0], [0, 0, 1], [0, 1, 0]];
    /// A voxel is a cell of the 16×16×16 grid. Its number has four bits for each coordinate.
    const VOXELS: usize = 1 << 12;

    /// Where each voxel goes when the cube with this side at the origin is moved by a symmetry, and
    /// is then shifted by `corner` times its side.
    fn voxel_images(symmetry: Symmetry, corner: [i32; 3], side: i32) -> Vec<u16> {
        let matrix = symmetry.matrix().cast::<f64>();
        let centre = f64::from(side - 1) / 2.0;
        let image = |voxel: usize| {
            let moved = matrix * Point::from_fn(|k, _| (voxel >> (4 * k) & 15) as f64 - centre);
            let coordinate = |k: usize| (moved[k] + centre) as i32 + corner[k] * side;
            (0..3)
                .map(|k| (coordinate(k).rem_euclid(16) as u16) << (4 * k))
                .sum()
        };
        (0..VOXELS).map(image).collect()
    }

    /// A set of voxels is hashed by adding up a random key for each.
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Hashes {
        /// The least hash of the set's images under Δ.
        class: u128,
        attractor: u128,
        /// How many of those images are the set itself.
        order: usize,
    }

    /// This second method uses no group theory. It compares the voxels that four rounds of a system leave.
    fn census_by_voxels(family: &Relatives) -> Census {
        let mut random = Random::stream(1, 0);
        let keys: Vec<u128> = (0..VOXELS)
            .map(|_| u128::from(random.bits()) << 64 | u128::from(random.bits()))
            .collect();
        let keys_under = |a: Symmetry| -> Vec<u128> {
            let images = voxel_images(a, [0; 3], 16).into_iter();
            images.map(|voxel| keys[usize::from(voxel)]).collect()
        };
        let permuted_keys: Vec<_> = family
            .permutations
            .iter()
            .map(|a| keys_under(a.symmetry))
            .collect();
        // Each round doubles the side, and has a table for each symmetry and cell.
        let rounds = [1, 2, 4, 8].map(|side| {
            Symmetry::all()
                .map(|d| CORNERS.map(|corner| voxel_images(d, corner, side)))
                .collect::<Vec<_>>()
        });

        let hashes = |member: Member| {
            let mut voxels = vec![0u16];
            for tables in &rounds {
                let mut finer = Vec::with_capacity(4 * voxels.len());
                for i in 0..family.cells {
                    let table: &[u16] = &tables[member[i].index()][i];
                    finer.extend(voxels.iter().map(|&voxel| table[usize::from(voxel)]));
                }
                voxels = finer;
            }
            let hash = |keys: &Vec<u128>| {
                let own_keys = voxels.iter().map(|&voxel| keys[usize::from(voxel)]);
                own_keys.fold(0, u128::wrapping_add)
            };
            let images: Vec<u128> = permuted_keys.iter().map(hash).collect();
            Hashes {
                class: *images.iter().min().unwrap(),
                attractor: images[0],
                order: images.iter().filter(|&&image| image == images[0]).count(),
            }
        };
        let mut all: Vec<Hashes> = family
            .symmetries
            .par_iter()
            .flat_map_iter(|&first| family.members(first).map(hashes))
            .collect();
        all.par_sort_unstable();
        let mut census = Census::default();
        for class in all.chunk_by(|a, b| a.class == b.class) {
            let counts = Counts {
                systems: class.len() as u64,
                attractors: class.chunk_by(|a, b| a.attractor == b.attractor).count() as u64,
                classes: 1,
            };
            census.add(class[0].order, counts);
        }
        census
    }

    #[test]
    fn the_plane_census_agrees_with_pixels_and_the_literature() {
        let family = Relatives::new(Ambient::Plane);
        let census = Census::of(&family);
        assert_eq!(census, census_by_voxels(&family));
        assert_eq!(
            census.total,
            Counts {
                systems: 512,
                attractors: 456,
                classes: 232
            }
        );
    }

    #[test]
    fn the_cube_census_agrees_with_voxels() {
        let family = Relatives::new(Ambient::Space);
        let census = Census::of(&family);
        assert_eq!(census, census_by_voxels(&family));
        assert_eq!(
            census.by_order[&6].attractors, 8,
            "Riggi names eight attractors with full symmetry"
        );
    }
}
