//! Rays of one row that go through a [`Grid`] together, a hole at a time.
//!
//! A point is looked up in the grid, then in the table of its cube, and then in the table of its voxel, which is a
//! cell again. The first of these that is empty is its hole. Each stage is a plain loop over all rays, so that it
//! becomes vector instructions, and rays that have ended are taken out.

use super::cell::Voxel;
use super::grid::Grid;
use crate::picture::raster;
use multiversion::multiversion;

/// A packet holds at most so many rays, and then stays in the processor's cache.
pub const RAYS: usize = 256;
/// A point is looked up in so many tables, one within the other. Floats cannot place the voxels of one more.
const TABLES: usize = 3;
/// A ray goes this far past the wall of a hole, which is several roundings, and a small part of the least voxel.
const PAST_THE_WALL: f32 = 3e-6;
/// Loops go over a multiple of so many rays, since a rest would be done one by one.
const GROUP: usize = 16;

type Lanes<T = f32> = [T; RAYS];

/// The rays of a row of pixels, in the coordinates of a grid.
pub struct Fan {
    pub eye: [f32; 3],
    /// The way that the ray of column 0 goes in one unit of depth, and what each column adds to that.
    pub first: [f32; 3],
    pub across: [f32; 3],
    /// The side of the least hole that is seen, for each unit of depth.
    pub least_hole: f32,
    /// Nothing is drawn from this depth on.
    pub far: f32,
}

impl Fan {
    #[inline(always)]
    pub fn direction(&self, axis: usize, column: f32) -> f32 {
        self.first[axis] + self.across[axis] * column
    }
}

#[repr(align(64))]
pub struct Packet {
    columns: Lanes<i32>,
    depths: Lanes,
    /// The side of the hole that each ray has crossed in the last step, or 0 if it was in none.
    holes: Lanes,
    /// The centre of that hole. During a step it is that of the last cube which was looked up.
    centres: [Lanes; 3],
    /// During a step, these are the point in that cube from 0 to 1, where to find the cube, and what it is.
    within: [Lanes; 3],
    indices: Lanes<u32>,
    voxels: Lanes<Voxel>,
    count: usize,
}

impl Default for Packet {
    fn default() -> Self {
        Self {
            columns: [0; RAYS],
            depths: [0.0; RAYS],
            holes: [0.0; RAYS],
            centres: [[0.0; RAYS]; 3],
            within: [[0.0; RAYS]; 3],
            indices: [0; RAYS],
            voxels: [0; RAYS],
            count: 0,
        }
    }
}

impl Packet {
    /// Starts anew with rays, each given by its column and its depth.
    pub fn start(&mut self, rays: impl Iterator<Item = (usize, f32)>) {
        self.count = 0;
        for (k, (column, depth)) in (0..RAYS).zip(rays) {
            self.columns[k] = column as i32;
            self.depths[k] = depth;
            self.count = k + 1;
        }
    }

    /// Takes each ray that is in a hole to its far wall.
    pub fn step(&mut self, grid: &Grid, fan: &Fan) {
        step(self, grid, fan);
    }

    /// Tells `reached` the column and depth of each ray, and takes out those that have ended. Returns how many are left.
    #[inline]
    pub fn keep_those_in_holes(&mut self, far: f32, mut reached: impl FnMut(usize, f32)) -> usize {
        let mut kept = 0;
        for k in 0..self.count.min(RAYS) {
            let column = self.columns[k];
            let depth = self.depths[k];
            reached(column as usize, depth);
            // Whether a ray goes on is as good as random, so they are sifted without a branch.
            self.columns[kept % RAYS] = column;
            self.depths[kept % RAYS] = depth;
            kept += usize::from((self.holes[k] > 0.0) & (depth < far));
        }
        self.count = kept;
        kept
    }

    /// Takes the rays in pairs, and keeps those that have both crossed one hole, if `keep` agrees. That is given the
    /// first one's column and both depths. Returns how many rays are left.
    pub fn keep_pairs_in_one_hole(
        &mut self,
        mut keep: impl FnMut(usize, [f32; 2]) -> bool,
    ) -> usize {
        let mut kept = 0;
        for k in (0..self.count).step_by(2) {
            // Holes do not overlap, so two with nearly one centre are the same.
            let is_same = |lanes: &Lanes| (lanes[k] - lanes[k + 1]).abs() < 0.5 * self.holes[k];
            let is_one_hole =
                self.holes[k] == self.holes[k + 1] && self.centres.iter().all(is_same);
            if is_one_hole
                && keep(
                    self.columns[k] as usize,
                    [self.depths[k], self.depths[k + 1]],
                )
            {
                for end in 0..2 {
                    self.columns[kept + end] = self.columns[k + end];
                    self.depths[kept + end] = self.depths[k + end];
                }
                kept += 2;
            }
        }
        self.count = kept;
        kept
    }

    /// Looks the first `count` points up in the grid.
    #[inline(always)]
    fn enter_grid(&mut self, count: usize, grid: &Grid, fan: &Fan) {
        let side = grid.side as f32;
        let corner: [f32; 3] = grid.corner.cast().into();
        for k in 0..count {
            let mut index = 0.0;
            for axis in [2, 1, 0] {
                let point =
                    fan.eye[axis] + fan.direction(axis, self.columns[k] as f32) * self.depths[k];
                self.within[axis][k] = point - point.floor();
                self.centres[axis][k] = point.floor() + 0.5;
                let place = point.floor() - corner[axis];
                index = index * side + least(if place > 0.0 { place } else { 0.0 }, side - 1.0);
            }
            self.indices[k] = raster::whole(index);
        }
        self.look_up(count, &grid.cubes);
        for k in 0..count {
            self.holes[k] = if self.voxels[k] < 0 { 1.0 } else { 0.0 };
        }
    }

    /// Whether any of the first `count` rays is in no hole so far, and would see one with this side.
    #[inline(always)]
    fn is_any_open(&self, count: usize, fan: &Fan, hole: f32) -> bool {
        let is_open = |k: usize| (self.voxels[k] >= 0) & (hole >= fan.least_hole * self.depths[k]);
        (0..count).fold(0, |any, k| any | u32::from(is_open(k))) != 0
    }

    /// Looks the points that are in no hole so far up in the tables of their cubes, whose voxels have this side.
    #[inline(always)]
    fn enter_tables(&mut self, count: usize, grid: &Grid, voxel: f32) {
        let side = grid.cell.side as f32;
        for k in 0..count {
            let mut index = f32::from(self.voxels[k].max(0));
            for axis in [2, 1, 0] {
                let fine = self.within[axis][k] * side;
                let place = least(fine.floor(), side - 1.0);
                self.within[axis][k] = fine - place;
                self.centres[axis][k] += (place - 0.5 * (side - 1.0)) * voxel;
                index = index * side + place;
            }
            self.indices[k] = raster::whole(index);
        }
        self.look_up(count, &grid.cell.voxels);
        for k in 0..count {
            let hole = -f32::from(self.voxels[k].min(0)) * voxel;
            self.holes[k] = if self.holes[k] > 0.0 {
                self.holes[k]
            } else {
                hole
            };
            self.voxels[k] = if self.holes[k] > 0.0 {
                -1
            } else {
                self.voxels[k]
            };
        }
    }

    #[inline(always)]
    fn look_up(&mut self, count: usize, voxels: &[Voxel]) {
        for (voxel, &index) in self.voxels[..count].iter_mut().zip(&self.indices) {
            *voxel = voxels[index as usize];
        }
    }

    /// Takes those of the first `count` rays whose hole is large enough to be seen past its far wall.
    #[inline(always)]
    fn cross_holes(&mut self, count: usize, fan: &Fan) {
        for k in 0..count {
            let hole = self.holes[k];
            let per_hole = 1.0 / hole;
            let mut exit = fan.far;
            for axis in 0..3 {
                let direction = fan.direction(axis, self.columns[k] as f32);
                // The centre of a voxel lies well inside its hole, as the point itself need not.
                let centre = ((self.centres[axis][k] * per_hole).floor() + 0.5) * hole;
                let wall = centre + (0.5 * hole + PAST_THE_WALL).copysign(direction);
                self.centres[axis][k] = centre;
                exit = least((wall - fan.eye[axis]) / direction, exit);
            }
            let is_seen = hole >= least(fan.least_hole * self.depths[k], 1.0);
            self.depths[k] = if is_seen { exit } else { self.depths[k] };
            self.holes[k] = if is_seen { hole } else { 0.0 };
        }
    }
}

/// Unlike `f32::min` this is one instruction. It gives `b` if `a` is no number.
#[inline(always)]
fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn step(packet: &mut Packet, grid: &Grid, fan: &Fan) {
    let count = packet.count.next_multiple_of(GROUP).min(RAYS);
    packet.enter_grid(count, grid, fan);
    let mut side = 1.0;
    for _ in 0..TABLES {
        if !packet.is_any_open(count, fan, side / grid.cell.parts as f32) {
            break;
        }
        side /= grid.cell.side as f32;
        packet.enter_tables(count, grid, side);
    }
    packet.cross_holes(count, fan);
}
