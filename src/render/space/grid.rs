//! The stamps of a scene as cubes of one grid, for a set that has a [cell](super::cell).
//!
//! Lengths are in sides of a stamp, from the corner of the cube that the eye is in. So floats are finest near the eye.

use super::cell::{self, Cell, Voxel};
use crate::algebra::affine::{self, Affine, Ambient, Point};
use crate::render::scene::Scene;
use crate::system::extent::corners;

/// A grid may have so many cubes a side.
const WIDEST_GRID: f64 = 64.0;

pub struct Grid<'a> {
    pub cell: &'a Cell,
    /// The cubes along each side. The outermost are empty, and stand for all beyond.
    pub side: usize,
    /// The least corner of the first.
    pub corner: Point,
    pub cubes: Vec<Voxel>,
    /// The index of the stamp in each that has one.
    stamps: Vec<u32>,
    pub grid_from_view: Affine,
}

impl<'a> Grid<'a> {
    /// `None` unless the stamps have one size, and lie in a grid. `eye` is the eye's distance in the view.
    pub fn new(cell: &'a Cell, scene: &Scene, eye: f64) -> Option<Self> {
        let view_from_cell = |k: usize| scene.stamps[k].view_from_set * cell.set_from_cell;
        let first = scene.stamps.first().map(|_| view_from_cell(0))?;
        let linear = affine::inverse(&first.linear, Ambient::Space)?;
        let shift = (-linear * first.shift).add_scalar(0.5);
        let eye_cube = (linear * Point::z() * eye + shift).map(f64::floor);
        let grid_from_view = Affine {
            linear,
            shift: shift - eye_cube,
        };
        let place = |k: usize| {
            let map = grid_from_view * view_from_cell(k);
            Some((
                cell::rounded(map.shift.add_scalar(-0.5))?,
                cell.number_of(&cell::rounded(map.linear)?)?,
            ))
        };
        let places: Vec<(Point, Voxel)> =
            (0..scene.stamps.len()).map(place).collect::<Option<_>>()?;
        let (low, high) = corners(places.iter().map(|(place, _)| *place));
        let side = Some((high - low).max() + 3.0).filter(|&side| side <= WIDEST_GRID)? as usize;
        let corner = low.add_scalar(-1.0);
        let mut cubes = vec![-1; side.pow(3)];
        let mut stamps = vec![0; side.pow(3)];
        for ((place, turn), stamp) in places.into_iter().zip(0..) {
            let index = cell::index(&(place - corner), side);
            cubes[index] = turn;
            stamps[index] = stamp;
        }
        Some(Self {
            cell,
            side,
            corner,
            cubes,
            stamps,
            grid_from_view,
        })
    }

    /// The index of the stamp at a point, which is measured from the corner of the grid. Without one there, it is 0.
    pub fn stamp_at(&self, point: &Point) -> usize {
        let cube = point.map(|x| x.clamp(0.0, self.side as f64 - 1.0));
        self.stamps[cell::index(&cube, self.side)] as usize
    }
}
