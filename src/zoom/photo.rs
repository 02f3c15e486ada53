//! The paper's window, and the neighbour count of a photo.

use super::{Reach, Zoom};
use crate::algebra::affine::{self, Affine, Point};
use crate::base::error::Result;
use crate::system::System;
use crate::system::extent::Extent;

pub const DEFAULT_RATIO: f64 = 3.0;
pub const RATIOS: std::ops::RangeInclusive<f64> = 0.1..=1000.0;
/// The pieces of one neighbour that are looked at before it is taken to graze the window only.
const PIECES: usize = 20_000;

/// The reach that the window [−b, b]² needs, with b = ratio·a₀. In space the window is a cube.
pub fn reach(system: &System, ratio: f64) -> Result<Reach> {
    let diagonal = if system.in_space() { 3f64.sqrt() } else { 2f64.sqrt() };
    Ok(Reach { centred: ratio * system.geometry()?.farthest(system) * diagonal, roaming: 0.0 })
}

/// The number of distinct flags, the identity aside, whose set meets the inside of the window.
pub fn neighbour_count(zoom: &Zoom, ratio: f64) -> usize {
    // A set that only touches the edge must not count, whichever way its coordinates were rounded.
    let half_side = ratio * zoom.geometry().farthest(zoom.system()) * (1.0 - 1e-9);
    let window = Window { system: zoom.system(), extents: &zoom.geometry().extents, half_side };
    let photo_from_reference = Affine::linear(*zoom.orientation());
    let mut open = Vec::new();
    zoom.pieces()
        .filter(|piece| !piece.is_reference && window.meets(photo_from_reference * piece.map, piece.set, &mut open))
        .count()
}

struct Window<'a> {
    system: &'a System,
    extents: &'a [Extent],
    half_side: f64,
}

impl Window<'_> {
    fn meets(&self, map: Affine, set: usize, open: &mut Vec<(Affine, usize)>) -> bool {
        open.clear();
        open.push((map, set));
        for _ in 0..PIECES {
            let Some((map, set)) = open.pop() else { break };
            match self.decide(&map, &self.extents[set]) {
                Some(true) => return true,
                Some(false) => {}
                None => {
                    let first = open.len();
                    open.extend(
                        self.system.pieces()[self.system.pieces_of(set)]
                            .iter()
                            .map(|piece| (map * piece.map, piece.set)),
                    );
                    let distance = |(map, set): &(Affine, usize)| map.apply(&self.extents[*set].centre).amax();
                    open[first..].sort_by(|a, b| distance(b).total_cmp(&distance(a)));
                }
            }
        }
        false
    }

    /// Whether a piece meets the window, if that is plain without looking at its subpieces.
    fn decide(&self, map: &Affine, extent: &Extent) -> Option<bool> {
        let inside = |point: &Point| map.apply(point).amax() < self.half_side;
        if inside(&extent.point) {
            return Some(true);
        }
        let (centre, radius) = (map.apply(&extent.centre), affine::norm(&map.linear) * extent.radius);
        if centre.map(|x| (x.abs() - self.half_side).max(0.0)).norm() >= radius || radius < 1e-9 * self.half_side {
            return Some(false);
        }
        if self.system.in_space() {
            return None;
        }
        let beyond = |axis: usize| {
            let inward = -centre[axis].signum();
            extent.support(&(map.linear.row(axis).transpose() * inward)) + map.shift[axis] * inward <= -self.half_side
        };
        if beyond(0) || beyond(1) {
            return Some(false);
        }
        extent.outline.iter().any(inside).then_some(true)
    }
}
