//! A guess at whether a neighbour graph is finite. It steers effort and advice, and proves nothing.

use crate::algebra::affine;
use crate::system::System;
use crate::system::pieces::Piece;

/// Ratios are taken for commensurable if each is a power of the first, with a denominator up to this.
const DENOMINATOR: u32 = 24;
/// Logarithms of doubles agree to this when the numbers do.
const AGREEMENT: f64 = 1e-9;

/// Whether the flags lie on a lattice, so that only finitely many can come near.
pub fn is_likely(system: &System) -> bool {
    is_possible(system) && system.lift().is_some_and(|lift| lift.has_lattice(&loops(system)))
}

/// Between several sets only the maps of closed words say anything, and those of a set into itself stand for them.
fn loops(system: &System) -> Vec<usize> {
    (0..system.pieces().len()).filter(|&k| system.pieces()[k].owner == system.pieces()[k].set).collect()
}

/// Whether pieces can keep finitely many sizes and shapes against each other. Off a lattice the graph
/// then ends if they meet in few ways, as the tiles of a tiling do.
pub fn is_possible(system: &System) -> bool {
    let pieces = system.pieces();
    let Some(first) = pieces[0].inverse.filter(|_| pieces.iter().all(|piece| piece.inverse.is_some())) else {
        return false;
    };
    // Self-affine pieces of unlike shape get ever more unlike.
    let has_first_shape = |piece: &Piece| {
        let between = first * piece.map.linear;
        (affine::spectral_radius(&between) / affine::mean_ratio(&between, system.in_space())).ln().abs()
            < AGREEMENT.sqrt()
    };
    if !system.is_similar() && system.similarity_ratios().is_none() && !pieces.iter().all(has_first_shape) {
        return false;
    }
    let loops = loops(system);
    let log = |&k: &usize| affine::mean_ratio(&pieces[k].map.linear, system.in_space()).ln();
    let is_commensurable = |k: &usize| {
        let power = log(k) / log(&loops[0]);
        (1..=DENOMINATOR).map(|n| power * f64::from(n)).any(|multiple| (multiple - multiple.round()).abs() < AGREEMENT)
    };
    system.is_exact() && loops.iter().all(is_commensurable)
}
