//! Falconer's bounds on the Hausdorff dimension, from the singular values of the maps. They hold for self-affine sets too.

use super::growth;
use crate::algebra::affine::{self, Ambient, Linear, Point};
use crate::algebra::{perron, radius};
use crate::base::budget::Budget;
use crate::base::watch::Watch;
use crate::system::System;
use crate::system::bounds::Bounds;
use crate::system::pieces::{Part, Piece, Pieces};

/// A singular value in doubles is taken to be right to this part of the largest.
const SINGULAR_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The eliminations over the sets for one upper bound may take this many products in all.
const ELIMINATION_PRODUCTS: usize = 1 << 22;
/// Disjoint pieces are sought among at most so many, since each is held against all that were picked.
const MOST_PIECES: usize = 2000;
/// A round splits the pieces that are at least this part of the largest, so that all stay of like size.
const SPLIT_ABOVE: f64 = 0.9;
/// Smaller pieces are not split, for the errors of doubles would come near their size.
const SMALLEST_PIECE: f64 = 1e-5;

/// The singular values, falling.
fn stretches(linear: &Linear, ambient: Ambient) -> Vec<f64> {
    let mut values: Vec<f64> = linear.singular_values().iter().copied().collect();
    values.sort_by(|a, b| b.total_cmp(a));
    values.truncate(ambient.dimension());
    values
}

/// An upper bound, found by bisection to within `precision`. A piece with the singular values αᵢ is covered by cubes
/// as wide as one of its axes, which weigh α₁⋯α_k·α_{k+1}^(s − k) for k ≤ s; and that weight is submultiplicative. So the
/// dimension is at most any s at which the weights of the first pieces shrink.
pub fn upper_bound(system: &System, precision: f64) -> Option<f64> {
    let widened = |piece: &Piece| {
        let error = piece.errors.linear + SINGULAR_ROUNDING * piece.ratio;
        let values = stretches(&piece.map.linear, system.ambient());
        values.into_iter().map(|value| value + error).collect()
    };
    let values: Vec<Vec<f64>> = system.pieces().iter().map(widened).collect();
    let mut budget = Budget::new(ELIMINATION_PRODUCTS);
    let mut shrinks = |s: f64| {
        let edges = system
            .pieces()
            .iter()
            .zip(&values)
            .map(|(piece, values)| (piece.owner, piece.set, weight(values, s)));
        radius::against_one(edges, &mut budget).is_some_and(|growth| growth.is_lt())
    };
    let mut low = 0.0;
    let mut high = system.dimension() as f64;
    if !shrinks(high) {
        return None;
    }
    while high - low > precision {
        let middle = (low + high) / 2.0;
        if shrinks(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    Some(high)
}

/// The singular value function at s.
fn weight(singular_values: &[f64], s: f64) -> f64 {
    singular_values
        .iter()
        .zip(0..)
        .map(|(value, k)| value.powf((s - f64::from(k)).clamp(0.0, 1.0)))
        .product()
}

struct Ball {
    centre: Point,
    radius: f64,
}

/// A lower bound, for invertible maps. Disjoint pieces that are copies of the first set make a subset. Its dimension is
/// at least the s with Σ (least stretch)ˢ = 1. They are picked from a level of many small pieces, by their balls.
pub fn lower_bound(system: &System) -> Option<f64> {
    let system = system.standard();
    let bounds = Bounds::new(system).ok()??;
    let extent = &bounds.extents[0];
    let mut picked: Vec<Ball> = Vec::new();
    let mut edges = Vec::new();
    for part in small_pieces(system.pieces()) {
        if part.set != 0 {
            continue;
        }
        let centre = part.map.apply(&extent.centre);
        let radius = affine::norm(&part.map.linear) * extent.radius + 2.0 * bounds.error;
        let is_apart = |other: &Ball| (other.centre - centre).norm() > radius + other.radius;
        if picked.iter().all(is_apart) {
            picked.push(Ball { centre, radius });
            // A linear part is off by less than the error of the points that it places, over their distance.
            let least = stretches(&part.map.linear, system.ambient()).pop()?
                - 4.0 * bounds.error / extent.radius;
            edges.push(perron::Edge {
                from: 0,
                to: 0,
                ratio: least.max(0.0),
            });
        }
    }
    perron::dimension(&edges, Budget::new(growth::WORK), &Watch::default())
}

/// Splits the first set into as many pieces of like size as are allowed.
fn small_pieces(pieces: &Pieces) -> Vec<Part> {
    let norm = |part: &Part| affine::norm(&part.map.linear);
    let mut parts: Vec<Part> = pieces.split(pieces.whole(0)).collect();
    // A set of one piece never gets more, so the rounds are bounded too.
    for _ in 0..MOST_PIECES {
        let largest = parts.iter().map(norm).fold(0.0, f64::max);
        if largest < SMALLEST_PIECE {
            break;
        }
        let mut finer = Vec::new();
        for &part in &parts {
            if norm(&part) > SPLIT_ABOVE * largest {
                finer.extend(pieces.split(part));
            } else {
                finer.push(part);
            }
            if finer.len() > MOST_PIECES {
                return parts;
            }
        }
        parts = finer;
    }
    parts
}
