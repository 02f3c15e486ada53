//! The shape of a tile, as the distance of each point from its edge.

use crate::algebra::affine;
use crate::system::System;
use crate::system::geometry::Geometry;
use crate::system::pieces::{Next, Part};

/// The grid reaches this many radii from the centre.
const REACH: f64 = 1.25;
/// The pieces that may be looked at for each cell. Without overlaps a few are needed.
const VISITS_PER_CELL: usize = 200;

pub struct Shape {
    side: usize,
    /// In radii of the set; negative outside it.
    depths: Vec<f32>,
}

/// For each cell, the distance to the nearest that is marked, by two sweeps.
fn distances(marked: impl Iterator<Item = bool>, side: usize) -> Vec<f32> {
    let mut distances: Vec<f32> = marked
        .map(|marked| if marked { 0.0 } else { side as f32 })
        .collect();
    let steps = [
        (-1, 0),
        (-1, -1),
        (0, -1),
        (1, -1),
        (-2, -1),
        (2, -1),
        (-1, -2),
        (1, -2),
    ];
    let steps = steps.map(|(x, y): (isize, isize)| (x, y, ((x * x + y * y) as f32).sqrt()));
    for _ in 0..2 {
        for (y, x) in (0..side).flat_map(|y| (0..side).map(move |x| (y, x))) {
            for (dx, dy, length) in steps {
                let (u, v) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
                if u < side && v < side {
                    distances[y * side + x] =
                        distances[y * side + x].min(distances[v * side + u] + length);
                }
            }
        }
        distances.reverse();
    }
    distances
}

impl Shape {
    /// `None` if the pieces overlap too much.
    pub fn new(system: &System, geometry: &Geometry, set: usize, side: usize) -> Option<Self> {
        let (extent, pieces, centroids) = (
            &geometry.extents[set],
            system.pieces(),
            &geometry.measure().centroids,
        );
        let (cell, mut inside) = (
            2.0 * REACH * extent.radius / side as f64,
            vec![false; side * side],
        );
        let mut visits = VISITS_PER_CELL * side * side;
        let visit = |part: &Part, _: &()| {
            visits = visits.saturating_sub(1);
            if affine::norm(&part.map.linear) * geometry.extents[part.set].radius > cell / 2.0 {
                return if visits == 0 { Next::Stop } else { Next::Split };
            }
            let place = ((part.map.apply(&centroids[part.set]) - extent.centre) / cell)
                .add_scalar(side as f64 / 2.0);
            inside[(place.y as usize).min(side - 1) * side + (place.x as usize).min(side - 1)] =
                true;
            Next::Leave
        };
        pieces
            .subdivide((pieces.whole(set), ()), |_, _| Some(()), visit)
            .then_some(())?;
        let [to_inside, to_outside] =
            [true, false].map(|wanted| distances(inside.iter().map(|&own| own == wanted), side));
        // The edge runs through the outermost cells that are marked, a little beyond their middles.
        let depth = |(outer, inner): (&f32, f32)| {
            (if inner > 0.0 {
                inner - 0.8
            } else {
                0.2 - outer
            }) * (cell / extent.radius) as f32
        };
        Some(Self {
            side,
            depths: to_inside.iter().zip(to_outside).map(depth).collect(),
        })
    }

    /// The part of it that lies more than two cells from its edge.
    pub fn solidity(&self) -> f32 {
        let deeper = |cells: f32| {
            self.depths
                .iter()
                .filter(|&&depth| depth > cells * 2.0 * REACH as f32 / self.side as f32)
                .count()
        };
        deeper(2.0) as f32 / deeper(0.0).max(1) as f32
    }

    /// At a point that is measured from the centre, in radii.
    #[inline]
    pub fn depth(&self, u: f32, v: f32) -> f32 {
        let half = self.side as f32 / 2.0;
        let [x, y] = [u, v].map(|own| own * (half / REACH as f32) + (half - 0.5));
        let last = self.side as f32 - 1.0;
        if !(x >= 0.0 && y >= 0.0 && x < last && y < last) {
            return f32::MIN;
        }
        let (column, row) = (x as u32, y as u32);
        let (across, down) = (x - column as f32, y - row as f32);
        let cells = &self.depths[row as usize * self.side + column as usize..][..self.side + 2];
        let [upper, lower] = [0, self.side].map(|k| cells[k] + (cells[k + 1] - cells[k]) * across);
        upper + (lower - upper) * down
    }
}
