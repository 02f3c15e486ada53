//! A guess at whether a neighbour graph is finite. It steers effort and advice, and proves nothing.

use crate::algebra::affine;
use crate::algebra::rational::{self, Rational};
use crate::system::System;
use crate::system::pieces::Piece;

/// Ratios are taken for commensurable if each is a power of the first, with a denominator up to this.
const DENOMINATOR: u32 = 24;
/// Logarithms of doubles agree to this when the numbers do.
const AGREEMENT: f64 = 1e-9;

/// The points of a lattice within an attractor's radius that a graph of the largest budget may still pick from.
const MOST_POINTS: f64 = 1e10;

/// Whether the flags lie on a lattice, so that only finitely many can come near.
pub fn is_likely(system: &System) -> bool {
    is_possible(system)
        && system
            .rational_form()
            .is_some_and(|form| form.has_lattice(&loops(system)))
}

/// Whether the largest budget could reach the end. Shifts with many decimals lie on a lattice too, but
/// on one with far too many points.
pub fn is_within_reach(system: &System) -> bool {
    let standard = system.standard();
    let (Some(form), Ok(geometry)) = (standard.rational_form(), standard.geometry()) else {
        return false;
    };
    let shifts: Vec<Rational> = form
        .maps
        .iter()
        .flat_map(|map| map.shift.entries())
        .collect();
    let steps = rational::to_f64(&rational::common_denominator(&shifts).into()) * geometry.radius;
    is_likely(system)
        && (!form.projector.is_identity() || steps.powi(system.dimension() as i32) < MOST_POINTS)
}

/// Between several sets only the maps of closed words say anything, and those of a set into itself stand for them.
fn loops(system: &System) -> Vec<usize> {
    (0..system.pieces().len())
        .filter(|&k| system.pieces()[k].owner == system.pieces()[k].set)
        .collect()
}

/// Whether pieces can keep finitely many sizes and shapes against each other. Off a lattice the graph
/// then ends if they meet in few ways, as the tiles of a tiling do.
pub fn is_possible(system: &System) -> bool {
    let pieces = system.pieces();
    let Some(first) = pieces[0]
        .inverse
        .filter(|_| pieces.iter().all(|piece| piece.inverse.is_some()))
    else {
        return false;
    };
    // Self-affine pieces of unlike shape get ever more unlike.
    let has_first_shape = |piece: &Piece| {
        let between = first * piece.map.linear;
        (affine::spectral_radius(&between) / affine::mean_ratio(&between, system.ambient()))
            .ln()
            .abs()
            < AGREEMENT.sqrt()
    };
    if !system.is_similar()
        && system.similarity_ratios().is_none()
        && !pieces.iter().all(has_first_shape)
    {
        return false;
    }
    let loops = loops(system);
    let log = |&k: &usize| affine::mean_ratio(&pieces[k].map.linear, system.ambient()).ln();
    let is_commensurable = |k: &usize| {
        let power = log(k) / log(&loops[0]);
        (1..=DENOMINATOR)
            .map(|n| power * f64::from(n))
            .any(|multiple| (multiple - multiple.round()).abs() < AGREEMENT)
    };
    system.is_exact() && loops.iter().all(is_commensurable)
}
