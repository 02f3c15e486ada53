//! The discrete symmetry groups of the plane.
//!
//! A rosette group has only turns and mirrors about the origin. A pattern also has translations,
//! which form its lattice: in one direction for the 7 friezes, and in two for the 17 wallpapers.

use crate::base::error::{Result, bail};
use crate::base::{limits, text};
use crate::system::symmetry::Rosette;
use nalgebra::{Matrix2, Vector2};
use std::f64::consts::{PI, TAU};
use std::fmt;

pub type PlanePoint = Vector2<f64>;

pub const SQRT_3: f64 = 1.732_050_807_568_877_2;
/// Matrices or wave vectors this near are equal. That is far above rounding, and far below the
/// smallest turn of any group.
pub const ROUNDING: f64 = 1e-9;
/// A difference of shifts is moved by this before it is reduced, so that one just below 0 does not
/// end up at the far side of the cell.
const NUDGE: f64 = 1e-7;
/// Shifts this near are equal, which leaves room for the nudge.
const SHIFT_ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Isometry {
    pub matrix: Matrix2<f64>,
    pub shift: PlanePoint,
}

impl Isometry {
    /// Takes the matrix by rows, and the shift in units of π, which is half a period.
    const fn new([a, b, c, d]: [f64; 4], half_periods: [f64; 2]) -> Self {
        Self {
            matrix: Matrix2::new(a, b, c, d),
            shift: PlanePoint::new(half_periods[0] * PI, half_periods[1] * PI),
        }
    }

    pub fn turn(angle: f64) -> Self {
        let (sin, cos) = libm::sincos(angle);
        Self::new([cos, -sin, sin, cos], [0.0; 2])
    }

    #[inline]
    pub fn apply(&self, place: PlanePoint) -> PlanePoint {
        self.matrix * place + self.shift
    }

    pub fn after(&self, first: &Self) -> Self {
        Self {
            matrix: self.matrix * first.matrix,
            shift: self.apply(first.shift),
        }
    }
}

/// Two images of each point, under elements that are taken in turn. They sample the images of an
/// orbit under the whole group, at a cost that does not grow with the group.
pub fn some_images(
    points: &[PlanePoint],
    elements: &[Isometry],
) -> impl Iterator<Item = PlanePoint> {
    let starting_at = |first: usize| points.iter().zip(elements.iter().cycle().skip(first));
    let pairs = starting_at(0).chain(starting_at(1));
    pairs.map(|(&place, element)| element.apply(place))
}

pub const FLIP_Y: Isometry = Isometry::new([1.0, 0.0, 0.0, -1.0], [0.0; 2]);
const FLIP_X: Isometry = Isometry::new([-1.0, 0.0, 0.0, 1.0], [0.0; 2]);
const HALF_TURN: Isometry = Isometry::new([-1.0, 0.0, 0.0, -1.0], [0.0; 2]);
const QUARTER_TURN: Isometry = Isometry::new([0.0, -1.0, 1.0, 0.0], [0.0; 2]);
const THIRD_TURN: Isometry = Isometry::new([-0.5, -SQRT_3 / 2.0, SQRT_3 / 2.0, -0.5], [0.0; 2]);
const SIXTH_TURN: Isometry = Isometry::new([0.5, -SQRT_3 / 2.0, SQRT_3 / 2.0, 0.5], [0.0; 2]);
const GLIDE_X: Isometry = Isometry::new([1.0, 0.0, 0.0, -1.0], [1.0, 0.0]);
const GLIDE_Y: Isometry = Isometry::new([-1.0, 0.0, 0.0, 1.0], [0.0, 1.0]);
const CENTRED_GLIDE: Isometry = Isometry::new([1.0, 0.0, 0.0, -1.0], [1.0, 1.0]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lattice {
    /// It has the period 2π along x.
    Frieze,
    /// It has the period 2π along x and along y.
    Square,
    /// It is spanned by 2π(1, 0) and 2π(−1/2, √3/2).
    Hexagonal,
}

impl Lattice {
    /// How many turns about the origin keep it, the identity included.
    pub fn turns(self) -> usize {
        match self {
            Self::Frieze => 2,
            Self::Square => 4,
            Self::Hexagonal => 6,
        }
    }

    /// The coordinates of a place in the basis of the lattice. A frieze leaves y as it is.
    #[inline]
    pub fn coordinates(self, place: PlanePoint) -> PlanePoint {
        match self {
            Self::Frieze => PlanePoint::new(place.x / TAU, place.y),
            Self::Square => place / TAU,
            Self::Hexagonal => {
                PlanePoint::new(place.x + place.y / SQRT_3, 2.0 * place.y / SQRT_3) / TAU
            }
        }
    }

    /// The equivalent place in the cell at the origin.
    #[inline]
    pub fn reduce(self, place: PlanePoint) -> PlanePoint {
        let cell = self.coordinates(place).map(libm::floor);
        let in_periods = match self {
            Self::Frieze => PlanePoint::new(cell.x, 0.0),
            Self::Square => cell,
            Self::Hexagonal => PlanePoint::new(cell.x - cell.y / 2.0, cell.y * SQRT_3 / 2.0),
        };
        place - TAU * in_periods
    }
}

/// A frieze or wallpaper group.
#[derive(Debug, PartialEq)]
pub struct Pattern {
    pub name: &'static str,
    pub lattice: Lattice,
    /// With the translations of the lattice, these generate the group.
    generators: &'static [Isometry],
    /// It has a 1 for each coefficient `A[i][j][k]` of the map's series that may differ from 0.
    /// Spaces part the values of i, a slash those of j, and the digits run over k. If it is empty, all may.
    pub mask: &'static str,
}

const fn pattern(
    name: &'static str,
    lattice: Lattice,
    generators: &'static [Isometry],
    mask: &'static str,
) -> Pattern {
    Pattern {
        name,
        lattice,
        generators,
        mask,
    }
}

// The groups with a quarter turn share the masks of p2 and pmm.
const P2: &str = "00011/00011 00011/00011 00011/00011 11100/11100 11100/11100";
const PMM: &str = "00000/00011 00000/00011 00000/00011 11100/00000 11100/00000";

use Lattice::{Frieze, Hexagonal, Square};

#[rustfmt::skip]
pub static PATTERNS: [Pattern; 24] = [
    pattern("p111", Frieze, &[], ""),
    pattern("p112", Frieze, &[HALF_TURN], "010/010 010/010 010/010 101/101 101/101"),
    pattern("pm11", Frieze, &[FLIP_X], "000/111 000/111 000/111 111/000 111/000"),
    pattern("p1m1", Frieze, &[FLIP_Y], "101/010 101/010 101/010 101/010 101/010"),
    pattern("p1a1", Frieze, &[GLIDE_X], "101/010 010/101 101/010 010/101 101/010"),
    pattern("pma2", Frieze, &[FLIP_X, GLIDE_X], "000/010 000/101 000/010 010/000 101/000"),
    pattern("pmm2", Frieze, &[FLIP_X, FLIP_Y], "000/010 000/010 000/010 101/000 101/000"),
    pattern("p1", Square, &[], ""),
    pattern("p2", Square, &[HALF_TURN], P2),
    pattern("pm", Square, &[FLIP_Y], "11100/00011 11100/00011 11100/00011 11100/00011 11100/00011"),
    pattern("pg", Square, &[GLIDE_X], "11100/00011 00011/11100 11100/00011 00011/11100 11100/00011"),
    pattern("cm", Square, &[FLIP_Y, CENTRED_GLIDE], "10100/00001 01000/00010 10100/00001 01000/00010 10100/00001"),
    pattern("pmm", Square, &[FLIP_Y, FLIP_X], PMM),
    pattern("pmg", Square, &[FLIP_Y, GLIDE_Y], "01000/00001 01000/00001 01000/00001 10100/00010 10100/00010"),
    pattern("pgg", Square, &[GLIDE_X, GLIDE_Y], "01000/00001 00010/10100 01000/00001 00001/01000 10100/00010"),
    pattern("cmm", Square, &[FLIP_Y, FLIP_X, CENTRED_GLIDE], "00000/00001 00000/00010 00000/00001 01000/00000 10100/00000"),
    pattern("p4", Square, &[QUARTER_TURN], P2),
    pattern("p4m", Square, &[QUARTER_TURN, FLIP_Y], PMM),
    pattern("p4g", Square, &[QUARTER_TURN, CENTRED_GLIDE], "00010/00001 00001/00010 00010/00001 01000/10100 10100/01000"),
    pattern("p3", Hexagonal, &[THIRD_TURN], ""),
    pattern("p3m1", Hexagonal, &[THIRD_TURN, FLIP_X], ""),
    pattern("p31m", Hexagonal, &[THIRD_TURN, FLIP_Y], ""),
    pattern("p6", Hexagonal, &[SIXTH_TURN], ""),
    pattern("p6m", Hexagonal, &[SIXTH_TURN, FLIP_Y], ""),
];

impl Pattern {
    pub fn has_quarter_turn(&self) -> bool {
        self.generators.contains(&QUARTER_TURN)
    }

    /// Whether a glide shifts x, and whether one shifts y.
    pub fn glides(&self) -> [bool; 2] {
        [0, 1].map(|axis| {
            self.generators
                .iter()
                .any(|generator| generator.shift[axis] != 0.0)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Group {
    Rosette(Rosette),
    Pattern(&'static Pattern),
}

impl Group {
    pub fn parse(name: &str) -> Result<Self> {
        let has_name = |pattern: &&Pattern| pattern.name.eq_ignore_ascii_case(name.trim());
        if let Some(pattern) = PATTERNS.iter().find(has_name) {
            return Ok(Self::Pattern(pattern));
        }
        if let Ok(rosette) = Rosette::parse(name) {
            return Ok(Self::Rosette(rosette));
        }
        let names = |lattices: &[Lattice]| {
            let patterns = PATTERNS.iter().filter(|p| lattices.contains(&p.lattice));
            patterns.map(|p| p.name).collect::<Vec<_>>().join(" ")
        };
        bail!(
            "there is no group `{}`; the cyclic groups are c1 c2 c3 … and the dihedral d1 d2 d3 … \
             up to order {}, the friezes {}, and the wallpapers {}",
            text::excerpt(name),
            limits::MAPS / 2,
            names(&[Frieze]),
            names(&[Square, Hexagonal])
        )
    }

    /// The 24 patterns, after c1, c3, c7 and d5, which stand for all rosettes.
    pub fn all() -> Vec<Self> {
        let cyclic = [1, 3, 7].map(|turns| Rosette {
            turns,
            mirrors: false,
        });
        let dihedral = Rosette {
            turns: 5,
            mirrors: true,
        };
        let rosettes = cyclic.into_iter().chain([dihedral]).map(Self::Rosette);
        rosettes.chain(PATTERNS.iter().map(Self::Pattern)).collect()
    }

    pub fn lattice(self) -> Option<Lattice> {
        match self {
            Self::Rosette(_) => None,
            Self::Pattern(pattern) => Some(pattern.lattice),
        }
    }

    /// The equivalent place in the cell at the origin. A rosette's cell is the whole plane.
    #[inline]
    pub fn reduce(self, place: PlanePoint) -> PlanePoint {
        match self {
            Self::Rosette(_) => place,
            Self::Pattern(pattern) => pattern.lattice.reduce(place),
        }
    }

    /// Whether two isometries differ by a translation of the lattice at most.
    pub fn identifies(self, a: &Isometry, b: &Isometry) -> bool {
        let nudged = (a.shift - b.shift).add_scalar(NUDGE);
        (a.matrix - b.matrix).norm() < ROUNDING && self.reduce(nudged).norm() < SHIFT_ROUNDING
    }

    /// One element of each class modulo the lattice, the identity first. A rosette's mirrors follow its turns.
    pub fn elements(self) -> Vec<Isometry> {
        match self {
            Self::Pattern(pattern) => self.generated_by(pattern.generators),
            Self::Rosette(Rosette { turns, mirrors }) => {
                let turn = |k: usize| Isometry::turn(TAU * k as f64 / turns as f64);
                let mut elements: Vec<Isometry> = (0..turns).map(turn).collect();
                if mirrors {
                    elements.extend((0..turns).map(|k| turn(k).after(&FLIP_Y)));
                }
                elements
            }
        }
    }

    fn generated_by(self, generators: &[Isometry]) -> Vec<Isometry> {
        let mut elements = vec![Isometry::turn(0.0)];
        let mut next = 0;
        while let Some(&element) = elements.get(next) {
            for generator in generators {
                let product = generator.after(&element);
                let is_known = elements.iter().any(|e| self.identifies(e, &product));
                if !is_known {
                    elements.push(product);
                }
            }
            next += 1;
        }
        elements
    }
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rosette(Rosette { turns, mirrors }) => {
                write!(f, "{}{turns}", if *mirrors { 'd' } else { 'c' })
            }
            Self::Pattern(pattern) => f.write_str(pattern.name),
        }
    }
}
