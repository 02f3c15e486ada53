//! How far points of the view are from the set, which a camera that flies must know.

use crate::algebra::affine::{self, Affine, Point};
use crate::render::scene::Scene;
use crate::system::System;
use crate::system::geometry::Geometry;
use smallvec::SmallVec;
use std::ops::RangeInclusive;

/// A piece is passed over unless it may be nearer than this part of the nearest point so far.
const SHARPNESS: f64 = 0.8;

/// A piece in the view.
#[derive(Clone, Copy)]
struct Node {
    map: Affine,
    set: usize,
    centre: Point,
    norm: f64,
}

/// A subpiece that may be near enough to be searched.
struct Candidate {
    /// The distance to its ball.
    gap: f64,
    piece: usize,
    centre: Point,
}

/// The distances from the stamps of one scene, whose maps must be similarities.
pub struct Clearance<'a> {
    system: &'a System,
    geometry: &'a Geometry,
    stamps: Vec<Node>,
    /// Only distances between these two are told apart.
    least: f64,
    most: f64,
}

impl<'a> Clearance<'a> {
    /// It serves for points up to `reach` from the origin, and tells apart the distances in a range.
    pub fn new(
        system: &'a System,
        geometry: &'a Geometry,
        scene: &Scene,
        reach: f64,
        distances: RangeInclusive<f64>,
    ) -> Self {
        let (least, most) = distances.into_inner();
        let nodes = scene.stamps.iter().map(|stamp| Node {
            map: stamp.view_from_set,
            set: stamp.set,
            centre: stamp
                .view_from_set
                .apply(&geometry.extents[stamp.set].centre),
            norm: affine::norm(&stamp.view_from_set.linear),
        });
        let is_near = |node: &Node| {
            node.centre.norm() - node.norm * geometry.extents[node.set].radius < reach + most
        };
        Self {
            system,
            geometry,
            stamps: nodes.filter(is_near).collect(),
            least,
            most,
        }
    }

    /// A lower bound on the distance from a point to the set, or 0 if that distance is below the least.
    pub fn at(&self, point: &Point) -> f64 {
        let mut nearest = self.most / SHARPNESS;
        for stamp in &self.stamps {
            self.search(stamp, point, &mut nearest);
        }
        if nearest > self.least {
            nearest * SHARPNESS
        } else {
            0.0
        }
    }

    /// Lowers `nearest`, an upper bound on the distance, until no part of a piece can be much nearer.
    fn search(&self, node: &Node, point: &Point, nearest: &mut f64) {
        let extents = &self.geometry.extents;
        let distance = (node.centre - point).norm();
        let radius = node.norm * extents[node.set].radius;
        if distance - radius >= *nearest * SHARPNESS || *nearest <= self.least {
            return;
        }
        *nearest = nearest.min(distance + radius);
        let pieces = self.system.pieces();
        let candidate = |piece: usize| {
            let centre = node.map.apply(&self.geometry.piece_centres[piece]);
            let radius = node.norm * pieces[piece].ratio * extents[pieces[piece].set].radius;
            Candidate {
                gap: (centre - point).norm() - radius,
                piece,
                centre,
            }
        };
        let mut candidates: SmallVec<[_; 24]> = pieces
            .of(node.set)
            .map(candidate)
            .filter(|candidate| candidate.gap < *nearest * SHARPNESS)
            .collect();
        candidates.sort_unstable_by(|a, b| a.gap.total_cmp(&b.gap));
        for Candidate { gap, piece, centre } in candidates {
            if gap < *nearest * SHARPNESS {
                let piece = &pieces[piece];
                let child = Node {
                    map: node.map * piece.map,
                    set: piece.set,
                    centre,
                    norm: node.norm * piece.ratio,
                };
                self.search(&child, point, nearest);
            }
        }
    }
}
