//! The shape of a tile, as the distance of each point from its edge.

use crate::algebra::affine;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::raster;
use crate::system::System;
use crate::system::geometry::Geometry;
use crate::system::pieces::{Next, Part};

/// The grid reaches this many radii from the centre.
const REACH: f64 = 1.25;
/// The pieces that may be looked at for each cell. Without overlaps a few are needed.
const VISITS_PER_CELL: usize = 200;
/// The edge runs through the outermost cells that hold a point, a little beyond their middles. It lies so many
/// cells from the middle of such a cell, and from that of the empty one next to it.
const EDGE_FROM_INSIDE: f32 = 0.2;
const EDGE_FROM_OUTSIDE: f32 = 0.8;

pub struct Shape {
    /// The cells along each side of the grid.
    side: usize,
    /// How far the middle of each cell lies inside the set, in its radii. It is negative outside.
    depths: Vec<f32>,
}

/// For each cell, about the distance to the nearest that is marked.
///
/// One sweep hands distances on from the cells before, and a second, with the grid reversed, from those after.
fn distances(marked: impl Iterator<Item = bool>, side: usize, watch: &Watch) -> Result<Vec<f32>> {
    // These are the moves of a king and a knight that lead to an earlier cell.
    const MOVES: [[isize; 2]; 8] = [
        [-1, 0],
        [-1, -1],
        [0, -1],
        [1, -1],
        [-2, -1],
        [2, -1],
        [-1, -2],
        [1, -2],
    ];
    let moves = MOVES.map(|[x, y]| (x, y, ((x * x + y * y) as f32).sqrt()));
    let mut distances: Vec<f32> = marked
        .map(|marked| if marked { 0.0 } else { side as f32 })
        .collect();
    for _ in 0..2 {
        for y in 0..side {
            watch.check()?;
            for x in 0..side {
                for (dx, dy, length) in moves {
                    let u = x.wrapping_add_signed(dx);
                    let v = y.wrapping_add_signed(dy);
                    if u < side && v < side {
                        distances[y * side + x] =
                            distances[y * side + x].min(distances[v * side + u] + length);
                    }
                }
            }
        }
        distances.reverse();
    }
    Ok(distances)
}

impl Shape {
    /// The shape of a set on a grid of this side, unless its pieces overlap too much.
    pub fn new(
        system: &System,
        geometry: &Geometry,
        set: usize,
        side: usize,
        watch: &Watch,
    ) -> Result<Option<Self>> {
        let extent = &geometry.extents[set];
        let pieces = system.pieces();
        let centroids = &geometry.measure().centroids;
        let cell = 2.0 * REACH * extent.radius / side as f64;
        let mut inside = vec![false; side * side];
        let mut visits = Budget::new(VISITS_PER_CELL * side * side - 1);
        let visit = |part: &Part, _: &()| {
            let is_over_budget = visits.spend(1).is_err();
            if affine::norm(&part.map.linear) * geometry.extents[part.set].radius > cell / 2.0 {
                return if is_over_budget || watch.stopped() {
                    Next::Stop
                } else {
                    Next::Split
                };
            }
            let place = ((part.map.apply(&centroids[part.set]) - extent.centre) / cell)
                .add_scalar(side as f64 / 2.0);
            let [column, row] = [place.x, place.y].map(|x| (x as usize).min(side - 1));
            inside[row * side + column] = true;
            Next::Leave
        };
        if !pieces.subdivide((pieces.whole(set), ()), |_, _| Some(()), visit) {
            watch.check()?;
            return Ok(None);
        }
        let to_inside = distances(inside.iter().copied(), side, watch)?;
        let to_outside = distances(inside.iter().map(|is_inside| !is_inside), side, watch)?;
        let depth = |(to_inside, to_outside): (f32, f32)| {
            let cells = if to_outside > 0.0 {
                to_outside - EDGE_FROM_OUTSIDE
            } else {
                EDGE_FROM_INSIDE - to_inside
            };
            cells * (cell / extent.radius) as f32
        };
        let depths = to_inside.into_iter().zip(to_outside).map(depth).collect();
        Ok(Some(Self { side, depths }))
    }

    /// The part of it that lies more than two cells from its edge.
    pub fn solidity(&self) -> f32 {
        let deeper = |cells: f32| {
            let least = cells * 2.0 * REACH as f32 / self.side as f32;
            self.depths.iter().filter(|&&depth| depth > least).count()
        };
        deeper(2.0) as f32 / deeper(0.0).max(1) as f32
    }

    /// How far some points lie inside the set, each interpolated between four cells. They are measured from the
    /// centre, and all is in radii. Off the grid, the nearest point on it stands in.
    ///
    /// Each stage is a plain loop, so that it becomes vector instructions.
    #[inline(always)]
    pub fn depths<const N: usize>(&self, mut us: [f32; N], mut vs: [f32; N]) -> [f32; N] {
        let half = self.side as f32 / 2.0;
        // A point must have a cell after it.
        let last = (self.side as f32 - 1.0).next_down();
        let on_grid = |own: f32| {
            let place = own * (half / REACH as f32) + (half - 0.5);
            let place = if place > 0.0 { place } else { 0.0 };
            if place < last { place } else { last }
        };
        let mut indices = [0; N];
        for k in 0..N {
            let x = on_grid(us[k]);
            let y = on_grid(vs[k]);
            indices[k] = raster::whole(y.floor() * self.side as f32 + x.floor());
            us[k] = x - x.floor();
            vs[k] = y - y.floor();
        }
        let mut corners = [[0.0; N]; 4];
        for k in 0..N {
            let cells = &self.depths[indices[k] as usize..][..self.side + 2];
            for (corner, offset) in corners.iter_mut().zip([0, 1, self.side, self.side + 1]) {
                corner[k] = cells[offset];
            }
        }
        let [a, b, c, d] = corners;
        let mut depths = [0.0; N];
        for k in 0..N {
            let upper = a[k] + (b[k] - a[k]) * us[k];
            let lower = c[k] + (d[k] - c[k]) * us[k];
            depths[k] = upper + (lower - upper) * vs[k];
        }
        depths
    }
}
