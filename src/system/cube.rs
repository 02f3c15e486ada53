//! The 48 symmetries of the cube in Riggi's two notations, and systems on a grid of cubes.
//!
//! A *name* such as `-r2s` is a product of the mirror `-` and the quarter turns r, s and t. A *pair* such
//! as `[R,-Up]` gives a column and a row of Riggi's chart of the 24 rotations, with `-` for the mirror image.

use super::definition::Definition;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, bail};
use crate::base::text;
use nalgebra::Matrix3;
use std::fmt;
use std::ops::Mul;
use std::sync::LazyLock;

/// A symmetry of the cube. Products are matrix products: the right factor acts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symmetry(u8);

const COLUMNS: [&str; 6] = ["F", "H", "N", "R", "L", "B"];
const ROWS: [&str; 4] = ["Up", "Lt", "Dn", "Rt"];
/// The rotations by row and column of the chart. Each is followed by its mirror image in the group's order.
const ROTATIONS: [&str; 24] = [
    "e", "s", "s3", "t", "t3", "r2s2", "r", "rs", "rs3", "rt", "rt3", "r3s2", "r2", "r2s", "r2s3",
    "r2t", "r2t3", "s2", "r3", "r3s", "r3s3", "r3t", "r3t3", "rs2",
];

/// A grid with more cells along a side could have more maps than [`crate::base::limits::MAPS`].
const LONGEST_SIDE: usize = 16;

/// The tables of the group, by the indices of its elements.
struct Group {
    matrices: Vec<Matrix3<i8>>,
    products: [[u8; 48]; 48],
    inverses: [u8; 48],
}

static GROUP: LazyLock<Group> = LazyLock::new(|| {
    let matrices: Vec<_> = Symmetry::all()
        .map(|a| spelled(&a.to_string()).expect("the chart has valid names"))
        .collect();
    let index = |m: Matrix3<i8>| {
        matrices
            .iter()
            .position(|known| *known == m)
            .expect("the group is closed") as u8
    };
    Group {
        products: std::array::from_fn(|a| {
            std::array::from_fn(|b| index(matrices[a] * matrices[b]))
        }),
        inverses: std::array::from_fn(|a| index(matrices[a].transpose())),
        matrices,
    }
});

/// The matrix of a name, which is read left to right.
fn spelled(name: &str) -> Option<Matrix3<i8>> {
    let mut matrix = Matrix3::identity();
    let mut letters = name.chars().peekable();
    letters.peek()?;
    while let Some(letter) = letters.next() {
        let generator = match letter {
            'e' => Matrix3::identity(),
            '-' => Matrix3::new(-1, 0, 0, 0, 1, 0, 0, 0, 1),
            'r' => Matrix3::new(0, 0, -1, 0, 1, 0, 1, 0, 0),
            's' => Matrix3::new(1, 0, 0, 0, 0, 1, 0, -1, 0),
            't' => Matrix3::new(0, 1, 0, -1, 0, 0, 0, 0, 1),
            _ => return None,
        };
        // A letter without a digit stands once.
        let power = letters
            .next_if(char::is_ascii_digit)
            .and_then(|digit| digit.to_digit(10))
            .unwrap_or(1);
        for _ in 0..power {
            matrix = generator * matrix;
        }
    }
    Some(matrix)
}

impl Symmetry {
    pub const IDENTITY: Self = Self(0);

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..48).map(Self)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// Reads a name such as `-r2s`, or a pair such as `[R,-Up]`.
    pub fn parse(name: &str) -> Result<Self> {
        let plain: String = name
            .to_lowercase()
            .replace('−', "-")
            .chars()
            .filter(|c| !c.is_whitespace() && !"[]".contains(*c))
            .collect();
        let matrix = spelled(&plain);
        let named = |a: &Self| {
            Some(a.matrix()) == matrix || a.pair().trim_matches(['[', ']']).to_lowercase() == plain
        };
        match Self::all().find(named) {
            Some(symmetry) => Ok(symmetry),
            None => bail!(
                "`{}` is no symmetry of the cube; write a product of -, r, s and t such as e or -r2s, \
                 or a pair such as [R,-Up] from the columns {} and the rows {}",
                text::excerpt(name),
                COLUMNS.join(" "),
                ROWS.join(" ")
            ),
        }
    }

    fn mirror_sign(self) -> &'static str {
        if self.0 % 2 == 1 { "-" } else { "" }
    }

    /// The symmetry as a pair [column,row].
    pub fn pair(self) -> String {
        format!(
            "[{},{}{}]",
            COLUMNS[self.index() / 2 % COLUMNS.len()],
            self.mirror_sign(),
            ROWS[self.index() / 2 / COLUMNS.len()]
        )
    }

    /// The image of (x,y,z), in coordinates centred on the cube.
    pub fn image(self) -> String {
        // Each row has just one entry that is not 0.
        let mut coordinates = Vec::new();
        for row in self.matrix().row_iter() {
            for (&entry, axis) in row.iter().zip(super::shadow::AXES) {
                match entry {
                    1 => coordinates.push(axis.to_owned()),
                    -1 => coordinates.push(format!("-{axis}")),
                    _ => {}
                }
            }
        }
        format!("({})", coordinates.join(","))
    }

    pub fn matrix(self) -> Matrix3<i8> {
        GROUP.matrices[self.index()]
    }

    pub fn inverse(self) -> Self {
        Self(GROUP.inverses[self.index()])
    }

    /// The linear map, about the origin.
    pub fn linear(self) -> RealMap {
        RealMap::from_fn(3, |row, column| {
            i64::from(self.matrix()[(row, column)]).into()
        })
    }

    /// The subgroup that these symmetries generate.
    pub fn generate(generators: &[Self]) -> Vec<Self> {
        let mut group = vec![Self::IDENTITY];
        let mut next = 0;
        while let Some(&a) = group.get(next) {
            for &generator in generators {
                if !group.contains(&(a * generator)) {
                    group.push(a * generator);
                }
            }
            next += 1;
        }
        group.sort();
        group
    }

    /// The symmetries that commute with all of these.
    pub fn centralizer(elements: &[Self]) -> Vec<Self> {
        Self::all()
            .filter(|&a| elements.iter().all(|&b| a * b == b * a))
            .collect()
    }

    /// The symmetries that conjugate the subgroup generated by these onto itself.
    pub fn normalizer(generators: &[Self]) -> Vec<Self> {
        let group = Self::generate(generators);
        Self::all()
            .filter(|&a| {
                group
                    .iter()
                    .all(|&b| group.contains(&(a * b * a.inverse())))
            })
            .collect()
    }
}

impl Mul for Symmetry {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self(GROUP.products[self.index()][first.index()])
    }
}

impl fmt::Display for Symmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!(
            "{}{}",
            self.mirror_sign(),
            ROTATIONS[self.index() / 2]
        ))
    }
}

/// The system that puts a turned copy of the unit cube in each occupied cell of an n×n×n grid.
/// Along the cells x varies fastest, then z, then y.
pub fn grid(cells: &[Option<Symmetry>]) -> Result<Definition> {
    let Some(n) = (2..=LONGEST_SIDE).find(|n| n * n * n == cells.len()) else {
        bail!(
            "a cube grid needs 8, 27, 64, … cells, up to {LONGEST_SIDE}³, but this one has {}",
            cells.len()
        );
    };
    let digit = |(m, cell): (usize, &Option<Symmetry>)| {
        let symmetry = (*cell)?;
        let corner = [m % n, m / (n * n), m / n % n];
        // About the cube's centre, a coordinate that changes sign becomes 1 minus it.
        let shift = (0..3).map(|row| {
            (corner[row] as i64 + i64::from(symmetry.matrix().row(row).sum() < 0)).into()
        });
        Some(Map::from(symmetry.linear().shifted(shift.collect())))
    };
    Ok(Definition::new(
        Some(RealMap::scaling(3, &Number::from(n as i64)).into()),
        cells.iter().enumerate().filter_map(digit),
    ))
}
