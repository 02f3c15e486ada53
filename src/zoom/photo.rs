//! The paper's window, and the neighbour count of a photo.

use super::{Reach, Zoom};
use crate::algebra::affine::{self, Affine, Point};
use crate::base::error::Result;
use crate::system::System;
use crate::system::extent::{self, Extent};
use crate::system::pieces::Part;
use rustc_hash::FxHashMap;

/// Pieces often end just at the window's edge. One that reaches in by less than this part of it does not count.
const GRAZE: f64 = 1e-9;
pub const DEFAULT_RATIO: f64 = 3.0;
pub const RATIOS: std::ops::RangeInclusive<f64> = 0.1..=1000.0;
/// The pieces of one neighbour that are looked at before it is taken to graze the window only.
const PIECES: usize = 20_000;

/// The reach that the window [−b, b]² needs, with b = ratio·a₀. In space the window is a cube.
pub fn reach(system: &System, ratio: f64) -> Result<Reach> {
    let diagonal = if system.in_space() {
        3f64.sqrt()
    } else {
        2f64.sqrt()
    };
    Ok(Reach {
        centred: ratio * system.geometry()?.farthest() * diagonal,
        roaming: 0.0,
    })
}

/// The number of distinct flags, the identity aside, whose set meets the inside of the window.
/// Of a sample it is an estimate, which saturates.
pub fn neighbour_count(zoom: &Zoom, ratio: f64) -> usize {
    // A set that only touches the edge must not count, whichever way its coordinates were rounded.
    let half_side = ratio * zoom.geometry().farthest() * (1.0 - GRAZE);
    let mut window = Window {
        system: zoom.system(),
        extents: &zoom.geometry().extents,
        half_side,
        supports: FxHashMap::default(),
    };
    let mut open = Vec::new();
    let seen = zoom.pieces().filter(|piece| {
        !piece.is_reference && window.meets(piece.photo_from_set, piece.set, &mut open)
    });
    seen.map(|piece| piece.stands_for).sum::<f64>().round() as usize
}

struct Window<'a> {
    system: &'a System,
    extents: &'a [Extent],
    half_side: f64,
    /// In space, the sets' extents in the unit directions met so far.
    supports: FxHashMap<(usize, [i64; 3]), f64>,
}

impl Window<'_> {
    fn support(&mut self, set: usize, direction: Point) -> f64 {
        let length = direction.norm();
        if !self.system.in_space() || length == 0.0 {
            return self.extents[set].support(&direction);
        }
        let key = (
            set,
            (direction / length)
                .map(|x| (x * 1e12).round() as i64)
                .into(),
        );
        length
            * *self.supports.entry(key).or_insert_with(|| {
                extent::sharp_support(
                    self.system.pieces(),
                    self.extents,
                    set,
                    &(direction / length),
                )
            })
    }

    fn meets(&mut self, map: Affine, set: usize, open: &mut Vec<Part>) -> bool {
        open.clear();
        open.push(Part { map, set });
        for _ in 0..PIECES {
            let Some(part) = open.pop() else { break };
            match self.decide(&part.map, part.set) {
                Some(true) => return true,
                Some(false) => {}
                None => {
                    let first = open.len();
                    open.extend(self.system.pieces().split(part));
                    let distance =
                        |Part { map, set }: &Part| map.apply(&self.extents[*set].centre).amax();
                    open[first..].sort_by(|a, b| distance(b).total_cmp(&distance(a)));
                }
            }
        }
        false
    }

    /// Whether a piece meets the window, if that is plain without looking at its subpieces.
    fn decide(&mut self, map: &Affine, set: usize) -> Option<bool> {
        let (extent, half_side) = (&self.extents[set], self.half_side);
        let inside = |point: &Point| map.apply(point).amax() < half_side;
        if inside(&extent.point) {
            return Some(true);
        }
        let (centre, radius) = (
            map.apply(&extent.centre),
            affine::norm(&map.linear) * extent.radius,
        );
        if centre.map(|x| (x.abs() - self.half_side).max(0.0)).norm() >= radius
            || radius < GRAZE * self.half_side
        {
            return Some(false);
        }
        // A piece outside is parted from the window by the plane of a face, or by one through an edge or corner.
        let inward = centre.map(|x| {
            if x.abs() + radius > self.half_side {
                -x.signum()
            } else {
                0.0
            }
        });
        for axes in 1..1 << self.system.dimension().max(2) {
            let normal = Point::from_fn(|axis, _| {
                if axes >> axis & 1 == 1 {
                    inward[axis]
                } else {
                    0.0
                }
            });
            let count = u32::count_ones(axes) as f64;
            if normal.abs().sum() == count
                && self.support(set, map.linear.transpose() * normal) + map.shift.dot(&normal)
                    <= -count * self.half_side
            {
                return Some(false);
            }
        }
        if self.system.in_space() {
            return None;
        }
        extent.outline.iter().any(inside).then_some(true)
    }
}
