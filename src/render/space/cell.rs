//! The **cell** of a set such as the Menger sponge: a cube that is cut into n × n × n equal cubes, some of which are
//! the cells of its pieces. Each of those may be turned or mirrored.
//!
//! Numbers are compared with a tolerance here, since a picture claims no equality.

use crate::algebra::affine::{Affine, Linear, Point};
use crate::system::System;
use crate::system::extent::corners;

/// A number counts as whole if it is this near to that.
const WHOLE: f64 = 1e-6;
/// Each round brings a box at least twice as near to the least that holds the set, so these leave only rounding.
const ROUNDS: usize = 60;
/// The side of a table is a power of n in this range. A larger one would not stay in the processor's cache, and a
/// smaller one would not reach the size of a pixel. So an n from 6 to 15 has none.
const SIDES: std::ops::RangeInclusive<usize> = 16..=32;

/// A cube of a table, which is called a voxel. A number from 0 on says that it is the cell of a piece, and names its
/// turn. A negative one says that it is empty, and so is the aligned cube round it that has so many voxels a side.
pub type Voxel = i8;

pub struct Cell {
    /// The map from the cube [−1/2, 1/2]³ to the cell.
    pub set_from_cell: Affine,
    /// The n.
    pub parts: usize,
    /// For each of the small cubes, by [`index`], the piece that it is the cell of.
    pieces: Vec<Option<usize>>,
    /// The turn of each piece.
    piece_turns: Vec<Linear>,
    /// All turns that the pieces of pieces have, the identity first.
    turns: Vec<Linear>,
    /// The voxels along a side of a table.
    pub side: usize,
    /// For each turn, the table of the cell that is turned so.
    pub voxels: Vec<Voxel>,
}

/// The whole numbers that these nearly are, if they are.
pub fn rounded<const R: usize, const C: usize>(
    numbers: nalgebra::SMatrix<f64, R, C>,
) -> Option<nalgebra::SMatrix<f64, R, C>> {
    let whole = numbers.map(f64::round);
    ((numbers - whole).amax() < WHOLE).then_some(whole)
}

/// Cubes are numbered along x first, and along z last.
pub fn index(place: &Point, side: usize) -> usize {
    (place.z as usize * side + place.y as usize) * side + place.x as usize
}

/// The corners of the least box that holds a set whose maps take boxes to boxes.
fn least_box(system: &System) -> (Point, Point) {
    (0..ROUNDS).fold((Point::zeros(), Point::zeros()), |(low, high), _| {
        corners(
            system
                .pieces()
                .iter()
                .flat_map(|piece| [low, high].map(|corner| piece.map.apply(&corner))),
        )
    })
}

impl Cell {
    /// `None` unless the system is of this kind.
    pub fn find(system: &System) -> Option<Self> {
        if !system.in_space() || !system.is_similar() || system.set_count() > 1 {
            return None;
        }
        let parts = (1.0 / system.pieces()[0].ratio)
            .round()
            .clamp(2.0, *SIDES.end() as f64 + 1.0) as usize;
        let side = (1..)
            .map(|power| parts.pow(power))
            .take_while(|side| side <= SIDES.end())
            .last()?;
        let (low, high) = least_box(system);
        let length = (high - low).max();
        let centre = (low + high) / 2.0;
        let mut pieces = vec![None; parts.pow(3)];
        let mut piece_turns = Vec::new();
        for (k, piece) in system.pieces().iter().enumerate() {
            // A similarity with whole entries and the ratio 1 is a symmetry of the cube.
            let turn =
                rounded(piece.map.linear * parts as f64).filter(|turn| turn.abs().sum() == 3.0)?;
            let from_corner =
                ((piece.map.apply(&centre) - centre) / length).add_scalar(0.5) * parts as f64;
            let place = rounded(from_corner.add_scalar(-0.5))
                .filter(|place| place.min() >= 0.0 && place.max() < parts as f64)?;
            if pieces[index(&place, parts)].replace(k).is_some() {
                return None;
            }
            piece_turns.push(turn);
        }
        let mut cell = Self {
            set_from_cell: Affine {
                linear: Linear::identity() * length,
                shift: centre,
            },
            parts,
            pieces,
            turns: group(&piece_turns),
            piece_turns,
            side: Some(side).filter(|side| SIDES.contains(side))?,
            voxels: Vec::new(),
        };
        cell.voxels = cell
            .turns
            .iter()
            .flat_map(|turn| cell.table(turn))
            .collect();
        Some(cell)
    }

    /// The number of a turn, if a piece can have it.
    pub fn number_of(&self, turn: &Linear) -> Option<Voxel> {
        self.turns
            .iter()
            .position(|known| known == turn)
            .map(|number| number as Voxel)
    }

    /// The piece whose cell holds a point of the cube [−1/2, 1/2]³, and the same point in that piece's own cube.
    pub fn enter(&self, point: &Point) -> Option<(usize, Point)> {
        let parts = self.parts as f64;
        let from_corner = point.map(|x| (x + 0.5) * parts);
        // A cast rounds down, and takes negative numbers to 0.
        let place = from_corner.map(|x| f64::from(x.min(parts - 1.0) as u32));
        let piece = self.pieces[index(&place, self.parts)]?;
        let within = (from_corner - place).add_scalar(-0.5);
        // The inverse of a turn is its transpose.
        Some((
            piece,
            Point::from_fn(|axis, _| self.piece_turns[piece].column(axis).dot(&within)),
        ))
    }

    fn table(&self, turn: &Linear) -> impl Iterator<Item = Voxel> {
        let side = self.side;
        (0..side.pow(3)).map(move |k| {
            let place = Point::new(
                (k % side) as f64,
                (k / side % side) as f64,
                (k / side / side) as f64,
            );
            let mut point = turn.tr_mul(&(place.add_scalar(0.5) / side as f64).add_scalar(-0.5));
            let mut turn = *turn;
            let mut size = side;
            while size > 1 {
                size /= self.parts;
                let Some((piece, within)) = self.enter(&point) else {
                    return -(size as Voxel);
                };
                point = within;
                turn *= self.piece_turns[piece];
            }
            self.number_of(&turn).expect("the turns form a group")
        })
    }
}

/// All products of some symmetries of the cube, the identity first.
fn group(generators: &[Linear]) -> Vec<Linear> {
    let mut group = vec![Linear::identity()];
    let mut done = 0;
    while let Some(&known) = group.get(done) {
        for product in generators.iter().map(|generator| known * generator) {
            if !group.contains(&product) {
                group.push(product);
            }
        }
        done += 1;
    }
    group
}
