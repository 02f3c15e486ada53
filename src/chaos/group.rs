//! The discrete symmetry groups of the plane.

use crate::base::error::{Result, bail};
use crate::base::text;
use crate::system::symmetry::Rosette;
use nalgebra::{Matrix2, Vector2};
use std::f64::consts::{PI, TAU};
use std::fmt;

pub type PlanePoint = Vector2<f64>;

pub const SQRT_3: f64 = 1.732_050_807_568_877_2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Isometry {
    pub matrix: Matrix2<f64>,
    pub shift: PlanePoint,
}

impl Isometry {
    const fn new(matrix: [f64; 4], half_periods: [f64; 2]) -> Self {
        Self {
            matrix: Matrix2::new(matrix[0], matrix[1], matrix[2], matrix[3]),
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
    /// The period 2π along x.
    Frieze,
    Square,
    /// Spanned by 2π(1, 0) and 2π(−1/2, √3/2).
    Hexagonal,
}

impl Lattice {
    /// A place in the basis of the lattice. A frieze leaves y as it is.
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
        place
            - TAU
                * match self {
                    Self::Frieze => PlanePoint::new(cell.x, 0.0),
                    Self::Square => cell,
                    Self::Hexagonal => {
                        PlanePoint::new(cell.x - cell.y / 2.0, cell.y * SQRT_3 / 2.0)
                    }
                }
    }
}

/// A frieze or wallpaper group.
#[derive(Debug, PartialEq)]
pub struct Pattern {
    pub name: &'static str,
    pub lattice: Lattice,
    /// Beside the translations.
    generators: &'static [Isometry],
    /// Which coefficients of the Fourier series may differ from 0: for each function of x, a digit
    /// for each function of y in x′, then in y′. Empty means all.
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

    /// For each coordinate, whether a glide shifts it. The map then needs that coordinate as a term of its own.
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
        if let Some(pattern) = PATTERNS
            .iter()
            .find(|pattern| pattern.name.eq_ignore_ascii_case(name.trim()))
        {
            return Ok(Self::Pattern(pattern));
        }
        let names = |range: std::ops::Range<usize>| {
            PATTERNS[range]
                .iter()
                .map(|pattern| pattern.name)
                .collect::<Vec<_>>()
                .join(" ")
        };
        match Rosette::parse(name) {
            Ok(rosette) => Ok(Self::Rosette(rosette)),
            Err(_) => bail!(
                "there is no group `{}`; the cyclic groups are c1 c2 c3 … and the dihedral d1 d2 d3 … up to order {}, the friezes {}, and the wallpapers {}",
                text::excerpt(name),
                crate::base::limits::MAPS / 2,
                names(0..7),
                names(7..24)
            ),
        }
    }

    /// The 24 patterns, after a few rosettes that stand for the rest.
    pub fn all() -> Vec<Self> {
        let rosettes = [(1, false), (3, false), (7, false), (5, true)]
            .map(|(turns, mirrors)| Self::Rosette(Rosette { turns, mirrors }));
        rosettes
            .into_iter()
            .chain(PATTERNS.iter().map(Self::Pattern))
            .collect()
    }

    pub fn lattice(self) -> Option<Lattice> {
        if let Self::Pattern(pattern) = self {
            Some(pattern.lattice)
        } else {
            None
        }
    }

    /// Whether two isometries differ by a translation of the lattice at most.
    pub fn identifies(self, a: &Isometry, b: &Isometry) -> bool {
        let nudged = a.shift - b.shift + PlanePoint::new(1e-7, 1e-7);
        (a.matrix - b.matrix).norm() < 1e-9
            && self
                .lattice()
                .map_or(nudged, |lattice| lattice.reduce(nudged))
                .norm()
                < 1e-6
    }

    /// One element of each class modulo the lattice, the identity first.
    pub fn elements(self) -> Vec<Isometry> {
        let generators = match self {
            Self::Pattern(pattern) => pattern.generators,
            Self::Rosette(Rosette { turns, mirrors }) => {
                let turns = (0..turns).map(|k| Isometry::turn(TAU * k as f64 / turns as f64));
                return turns
                    .clone()
                    .chain(turns.filter(|_| mirrors).map(|turn| turn.after(&FLIP_Y)))
                    .collect();
            }
        };
        let mut elements = vec![Isometry::turn(0.0)];
        let mut next = 0;
        while let Some(&element) = elements.get(next) {
            for product in generators.iter().map(|generator| generator.after(&element)) {
                if !elements
                    .iter()
                    .any(|known| self.identifies(known, &product))
                {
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
