//! Riggi's relatives of the Sierpiński tetrahedron, and the relatives of the triangle.
//!
//! A member of the family halves the unit cube, or square, and puts a copy of it into the cell at
//! the origin and into each cell next to that. The copy in cell i is first moved by a symmetry dᵢ
//! of the cube. The symmetries that keep this arrangement of cells form the group Δ of the
//! permutations of the coordinates, and only they can carry one attractor to another.

use crate::algebra::affine::Ambient;
use crate::base::error::Result;
use crate::system::cube::{self, Symmetry};
use crate::system::definition::Definition;

/// The cells after the first lie along these axes: x, then z, then y.
const CELL_AXES: [usize; 3] = [0, 2, 1];

pub struct Relatives {
    /// There are three cells in the plane, and four in space.
    pub cells: usize,
    /// Each dᵢ is one of these. The square's symmetries are those of the cube that leave y alone.
    pub symmetries: Vec<Symmetry>,
    /// The group Δ, with the identity first.
    pub permutations: Vec<Permutation>,
}

/// An element a of Δ.
#[derive(Clone, Copy)]
pub struct Permutation {
    pub symmetry: Symmetry,
    inverse: Symmetry,
    /// For each cell i, this is the cell π(i) that a carries it to.
    cell: [usize; 4],
}

impl Permutation {
    fn new(symmetry: Symmetry) -> Self {
        // The cell at the origin stays. The others go where their axes go.
        let mut cell = [0; 4];
        for (from, column) in (1..).zip(CELL_AXES) {
            for (to, row) in (1..).zip(CELL_AXES) {
                if symmetry.matrix()[(row, column)] == 1 {
                    cell[from] = to;
                }
            }
        }
        Self {
            symmetry,
            inverse: symmetry.inverse(),
            cell,
        }
    }
}

/// The symmetries d₁…d₄. In the plane the fourth is the identity and means nothing.
pub type Member = [Symmetry; 4];

/// A subgroup of Δ, as a bit for each symmetry of the cube.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subgroup(u64);

impl Subgroup {
    fn of<'a>(elements: impl IntoIterator<Item = &'a Permutation>) -> Self {
        Self(elements.into_iter().map(|a| 1 << a.symmetry.index()).sum())
    }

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
        // The symmetries without an entry −1 only permute the coordinates.
        let permutations = symmetries
            .iter()
            .filter(|a| a.matrix().min() == 0)
            .map(|&a| Permutation::new(a))
            .collect();
        Self {
            cells: if ambient == Ambient::Plane { 3 } else { 4 },
            symmetries,
            permutations,
        }
    }

    /// The symmetry group H of a member's attractor. It is the largest part of Δ that holds
    /// d_π(i)⁻¹·a·dᵢ for each of its elements a and each cell i, since a must carry the piece in
    /// cell i to that in cell π(i). Elements that fail this are removed until none does.
    pub fn symmetry_group(&self, d: &Member) -> Subgroup {
        let mut group = Subgroup::of(&self.permutations);
        loop {
            let stays = |a: &&Permutation| {
                group.contains(a.symmetry)
                    && (0..self.cells)
                        .all(|i| group.contains(d[a.cell[i]].inverse() * a.symmetry * d[i]))
            };
            let smaller = Subgroup::of(self.permutations.iter().filter(stays));
            if smaller == group {
                return group;
            }
            group = smaller;
        }
    }

    /// The least member with the same attractor. Each dᵢ can be replaced by any element of dᵢ·H.
    pub fn canonical(&self, d: &Member) -> Member {
        let group = self.symmetry_group(d);
        d.map(|own| {
            // Going through Δ is quicker than `Subgroup::coset`, which goes through all 48 symmetries.
            let elements = self
                .permutations
                .iter()
                .filter(|a| group.contains(a.symmetry));
            elements.map(|a| own * a.symmetry).fold(own, Ord::min)
        })
    }

    /// A member whose attractor is the image of this one's under `a`.
    pub fn image(&self, a: &Permutation, d: &Member) -> Member {
        let mut image = *d;
        for i in 0..self.cells {
            image[a.cell[i]] = a.symmetry * d[i] * a.inverse;
        }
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
    // The cells along x, z and y have the places 1, 2 and 4 in the grid of eight.
    let mut grid = [None; 8];
    for (place, &symmetry) in [0, 1, 2, 4].into_iter().zip(d) {
        grid[place] = Some(symmetry);
    }
    Ok(Definition {
        name,
        ..cube::grid(&grid)?
    })
}
