//! How many different attractors a family of relatives has.

use super::relatives::Relatives;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::AddAssign;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Counts {
    pub systems: u64,
    pub attractors: u64,
    /// Attractors up to congruence.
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
    /// By the order of the symmetry group.
    pub by_order: BTreeMap<usize, Counts>,
}

impl Census {
    /// Counts an attractor at its least member, and a class at the least member of all its attractors.
    pub fn of(family: &Relatives) -> Self {
        let with_first = |&first| {
            let mut by_order = [Counts::default(); 7];
            for member in family.members(first) {
                let attractor = family.canonical(&member) == member;
                let class = attractor
                    && family
                        .delta
                        .iter()
                        .all(|a| family.canonical(&family.image(a, &member)) >= member);
                by_order[family.symmetry_group(&member).order()] += Counts {
                    systems: 1,
                    attractors: attractor.into(),
                    classes: class.into(),
                };
            }
            by_order
        };
        let mut census = Self::default();
        for by_order in family
            .symmetries
            .par_iter()
            .map(with_first)
            .collect::<Vec<_>>()
        {
            by_order
                .into_iter()
                .enumerate()
                .for_each(|(order, counts)| census.add(order, counts));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::affine::Ambient;
    use crate::algebra::affine::Point;
    use crate::base::random::Random;
    use crate::search::relatives::Member;
    use crate::system::cube::Symmetry;

    const CORNERS: [[i32; 3]; 4] = [[0, 0, 0], [1, 0, 0], [0, 0, 1], [0, 1, 0]];

    /// The second method uses no group theory. It compares the cells of the 16×16×16 grid that
    /// four rounds of a system leave, through sums of random 128-bit keys.
    fn census_by_voxels(family: &Relatives) -> Census {
        let mut random = Random::stream(1, 0);
        let keys: Vec<u128> = (0..4096)
            .map(|_| u128::from(random.bits()) << 64 | u128::from(random.bits()))
            .collect();
        // For each symmetry and cell, where a voxel of the 8-grid goes in the 16-grid, and likewise for coarser grids.
        let moved = |matrix: &nalgebra::Matrix3<i8>, corner: [i32; 3], side: i32, voxel: usize| {
            let centred =
                Point::from_fn(|k, _| (voxel >> (4 * k) & 15) as f64 - f64::from(side - 1) / 2.0);
            let image = matrix.cast::<f64>() * centred;
            (0..3)
                .map(|k| {
                    ((image[k] + f64::from(side - 1) / 2.0) as i32 + corner[k] * side)
                        .rem_euclid(16) as usize
                        * (1 << (4 * k))
                })
                .sum::<usize>()
        };
        let table = |matrix, corner, side| {
            (0..4096)
                .map(|voxel| moved(&matrix, corner, side, voxel) as u16)
                .collect::<Vec<_>>()
        };
        let of_round = |side| {
            Symmetry::all()
                .map(|d| CORNERS.map(|corner| table(d.matrix(), corner, side)))
                .collect::<Vec<_>>()
        };
        let rounds = [1, 2, 4, 8].map(of_round);
        let permuted_keys: Vec<Vec<u128>> = family
            .delta
            .iter()
            .map(|a| {
                table(a.symmetry.matrix(), [0; 3], 16)
                    .iter()
                    .map(|&voxel| keys[usize::from(voxel)])
                    .collect()
            })
            .collect();

        let fingerprints = |member: Member| {
            let mut voxels = vec![0u16];
            for tables in &rounds {
                let mut finer = Vec::with_capacity(4 * voxels.len());
                for i in 0..family.cells {
                    let table: &[u16] = &tables[member[i].index()][i];
                    finer.extend(voxels.iter().map(|&voxel| table[usize::from(voxel)]));
                }
                voxels = finer;
            }
            let sum = |keys: &Vec<u128>| {
                voxels.iter().fold(0u128, |sum, &voxel| {
                    sum.wrapping_add(keys[usize::from(voxel)])
                })
            };
            let images: Vec<u128> = permuted_keys.iter().map(sum).collect();
            (
                *images.iter().min().unwrap(),
                images[0],
                images.iter().filter(|&&image| image == images[0]).count(),
            )
        };
        let mut all: Vec<_> = family
            .symmetries
            .par_iter()
            .flat_map_iter(|&first| family.members(first).map(fingerprints))
            .collect();
        all.par_sort_unstable();
        let mut census = Census::default();
        for class in all.chunk_by(|a, b| a.0 == b.0) {
            let attractors = class.chunk_by(|a, b| a.1 == b.1).count() as u64;
            census.add(
                class[0].2,
                Counts {
                    systems: class.len() as u64,
                    attractors,
                    classes: 1,
                },
            );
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
