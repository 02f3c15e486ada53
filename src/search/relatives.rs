//! Riggi's relatives of the Sierpiński tetrahedron, and the relatives of the triangle.
//!
//! A member puts a turned copy dᵢ of the unit cube, or square, into the cell at the origin and
//! the cells next to it. Δ is the group of the permutations of the coordinates.

use crate::algebra::affine::Ambient;
use crate::base::error::Result;
use crate::system::cube::{self, Symmetry};
use crate::system::definition::Definition;

/// The axis along which each cell after the first lies: x, then z, then y.
const CELL_AXES: [usize; 3] = [0, 2, 1];

pub struct Relatives {
    pub cells: usize,
    /// What each dᵢ ranges over. The square's symmetries are those of the cube that leave y alone.
    pub symmetries: Vec<Symmetry>,
    pub delta: Vec<Permutation>,
}

/// An element a of Δ.
#[derive(Clone, Copy)]
pub struct Permutation {
    pub symmetry: Symmetry,
    inverse: Symmetry,
    /// The cell π_a(i) that it carries cell i to.
    cell: [usize; 4],
}

/// The symmetries d₁…d₄. In the plane the fourth is the identity and means nothing.
pub type Member = [Symmetry; 4];

/// A subgroup of Δ, as a bit for each symmetry of the cube.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subgroup(u64);

impl Subgroup {
    pub fn contains(self, symmetry: Symmetry) -> bool {
        self.0 >> symmetry.index() & 1 == 1
    }

    pub fn order(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn elements(self) -> impl Iterator<Item = Symmetry> {
        Symmetry::all().filter(move |&symmetry| self.contains(symmetry))
    }

    /// The left coset d·H.
    pub fn coset(self, d: Symmetry) -> impl Iterator<Item = Symmetry> {
        self.elements().map(move |a| d * a)
    }
}

impl Relatives {
    pub fn new(ambient: Ambient) -> Self {
        let symmetries: Vec<Symmetry> = Symmetry::all()
            .filter(|a| ambient == Ambient::Space || a.matrix().m22 == 1)
            .collect();
        let permutation = |&symmetry: &Symmetry| {
            let image = |axis: usize| {
                1 + CELL_AXES
                    .iter()
                    .position(|&row| symmetry.matrix()[(row, axis)] == 1)
                    .unwrap_or(0)
            };
            Permutation {
                symmetry,
                inverse: symmetry.inverse(),
                cell: [
                    0,
                    image(CELL_AXES[0]),
                    image(CELL_AXES[1]),
                    image(CELL_AXES[2]),
                ],
            }
        };
        let delta = symmetries
            .iter()
            .filter(|a| a.matrix().min() == 0)
            .map(permutation)
            .collect();
        Self {
            cells: if ambient == Ambient::Plane { 3 } else { 4 },
            symmetries,
            delta,
        }
    }

    /// The symmetry group H of a member's attractor: the largest part of Δ that holds
    /// d_π(i)⁻¹·a·dᵢ for each of its elements a.
    pub fn symmetry_group(&self, d: &Member) -> Subgroup {
        let mut group = Subgroup(self.delta.iter().map(|a| 1 << a.symmetry.index()).sum());
        loop {
            let stays = |a: &&Permutation| {
                group.contains(a.symmetry)
                    && (0..self.cells)
                        .all(|i| group.contains(d[a.cell[i]].inverse() * a.symmetry * d[i]))
            };
            let smaller = Subgroup(
                self.delta
                    .iter()
                    .filter(stays)
                    .map(|a| 1 << a.symmetry.index())
                    .sum(),
            );
            if smaller == group {
                return group;
            }
            group = smaller;
        }
    }

    /// The least member with the same attractor.
    pub fn canonical(&self, d: &Member) -> Member {
        let group = self.symmetry_group(d);
        let least = |d: Symmetry| {
            self.delta
                .iter()
                .filter(|a| group.contains(a.symmetry))
                .map(|a| d * a.symmetry)
                .min()
                .unwrap_or(d)
        };
        d.map(least)
    }

    /// A member whose attractor is the image of this one's under `a`.
    pub fn image(&self, a: &Permutation, d: &Member) -> Member {
        let mut image = *d;
        (0..self.cells).for_each(|i| image[a.cell[i]] = a.symmetry * d[i] * a.inverse);
        image
    }

    /// All members with this d₁.
    pub fn members(&self, first: Symmetry) -> impl Iterator<Item = Member> {
        let n = self.symmetries.len();
        (0..n.pow(self.cells as u32 - 1)).map(move |k| {
            [
                first,
                self.symmetries[k % n],
                self.symmetries[k / n % n],
                self.symmetries[k / (n * n)],
            ]
        })
    }
}

/// A member of the cube family as a system.
pub fn definition(d: &Member) -> Result<Definition> {
    let name = format!("cube family {} {} {} {}", d[0], d[1], d[2], d[3]);
    Ok(Definition {
        name,
        ..cube::grid(&[
            Some(d[0]),
            Some(d[1]),
            Some(d[2]),
            None,
            Some(d[3]),
            None,
            None,
            None,
        ])?
    })
}
