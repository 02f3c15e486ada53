//! How far points of the view are from the set.

use crate::algebra::affine::{self, Affine, Point};
use crate::render::scene::Scene;
use crate::system::System;
use crate::system::geometry::Geometry;

/// A piece is passed over unless it may be nearer than this part of the nearest point so far.
const SHARPNESS: f64 = 0.8;

#[derive(Clone, Copy)]
struct Ball {
    map: Affine,
    set: usize,
    centre: Point,
    norm: f64,
}

/// For a system of similarities.
pub struct Clearance<'a> {
    system: &'a System,
    geometry: &'a Geometry,
    stamps: Vec<Ball>,
    /// Distances are found between these.
    range: [f64; 2],
}

impl<'a> Clearance<'a> {
    /// For points up to `reach` from the origin.
    pub fn new(
        system: &'a System,
        geometry: &'a Geometry,
        scene: &Scene,
        reach: f64,
        range: [f64; 2],
    ) -> Self {
        let balls = scene.stamps.iter().map(|stamp| {
            let (map, set) = (stamp.view_from_set, stamp.set);
            Ball {
                map,
                set,
                centre: map.apply(&geometry.extents[set].centre),
                norm: affine::norm(&map.linear),
            }
        });
        let is_near = |ball: &Ball| {
            ball.centre.norm() - ball.norm * geometry.extents[ball.set].radius < reach + range[1]
        };
        Self {
            system,
            geometry,
            stamps: balls.filter(is_near).collect(),
            range,
        }
    }

    /// A lower bound on the distance, or 0 if that is below the range.
    pub fn at(&self, point: &Point) -> f64 {
        let mut nearest = self.range[1] / SHARPNESS;
        self.stamps
            .iter()
            .for_each(|ball| self.search(ball, point, &mut nearest));
        if nearest > self.range[0] {
            nearest * SHARPNESS
        } else {
            0.0
        }
    }

    fn gap(&self, centre: &Point, norm: f64, set: usize, point: &Point) -> (f64, f64) {
        (
            (centre - point).norm(),
            norm * self.geometry.extents[set].radius,
        )
    }

    fn search(&self, ball: &Ball, point: &Point, nearest: &mut f64) {
        let (distance, radius) = self.gap(&ball.centre, ball.norm, ball.set, point);
        if distance - radius >= *nearest * SHARPNESS || *nearest <= self.range[0] {
            return;
        }
        *nearest = nearest.min(distance + radius);
        let pieces = self.system.pieces();
        let child = |k: usize| {
            let centre = ball.map.apply(&self.geometry.piece_centres[k]);
            let (distance, radius) =
                self.gap(&centre, ball.norm * pieces[k].ratio, pieces[k].set, point);
            (distance - radius, k, centre)
        };
        let mut children: smallvec::SmallVec<[_; 24]> = pieces
            .of(ball.set)
            .map(child)
            .filter(|child| child.0 < *nearest * SHARPNESS)
            .collect();
        children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (gap, k, centre) in children {
            if gap < *nearest * SHARPNESS {
                self.search(
                    &Ball {
                        map: ball.map * pieces[k].map,
                        set: pieces[k].set,
                        centre,
                        norm: ball.norm * pieces[k].ratio,
                    },
                    point,
                    nearest,
                );
            }
        }
    }
}
