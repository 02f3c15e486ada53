//! How the maps change volume, by which is meant length on the line and area in the plane.

use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::{affine, radius};
use crate::base::budget::Budget;
use crate::system::pieces::Pieces;
use crate::system::{System, branch};
use rustc_hash::FxHashMap;

/// Exact determinants are too slow for numbers of a higher [`branch::cost`].
const MOST_COST: usize = 400;
/// A tile's dimension in doubles is far nearer than this to a whole number.
const NEARLY_WHOLE: f64 = 1e-6;
/// The exact test for a tile may take this many products.
const ELIMINATION_PRODUCTS: usize = 20_000;

/// For each map, the ratio of a similarity that changes volume as it does.
pub fn mean_ratios(pieces: &Pieces) -> Vec<f64> {
    pieces
        .iter()
        .map(|piece| affine::mean_ratio(&piece.map.linear, pieces.ambient()))
        .collect()
}

/// The exact factor by which each map changes volume. `None` if the numbers are approximate or too costly.
pub fn factors(system: &System) -> Option<Vec<Number>> {
    let form = system.rational_form().filter(|_| system.is_exact())?;
    if form.dimension() == system.dimension() {
        let mut known: FxHashMap<&Matrix, Number> = FxHashMap::default();
        let factors = form.maps.iter().map(|map| {
            known
                .entry(&map.linear)
                .or_insert_with(|| map.linear.volume().into())
                .clone()
        });
        return Some(factors.collect());
    }
    let stated = branch::stated(system).filter(|branches| branch::cost(branches) <= MOST_COST)?;
    let branches = if system.definition().projection.is_some() {
        branch::real(system)?
    } else {
        stated
    };
    let factors = branches.iter().map(|branch| branch.map.determinant().abs());
    Some(factors.collect())
}

/// Whether it is proved that Σ|det| = 1, or its analogue for several sets. With the open set condition,
/// that means that the attractor contains an open set.
pub fn fills_space(system: &System) -> bool {
    if !branch::is_one_class(system) {
        return false;
    }
    // Doubles spare most systems the exact test.
    let pieces = system.pieces();
    let may_fill = pieces
        .growth_exponent(&mean_ratios(pieces))
        .is_none_or(|exponent| (exponent - system.dimension() as f64).abs() < NEARLY_WHOLE);
    if !may_fill {
        return false;
    }
    let Some(factors) = factors(system) else {
        return false;
    };
    let edges = pieces
        .iter()
        .zip(factors)
        .map(|(piece, factor)| (piece.owner, piece.set, factor));
    let mut budget = Budget::new(ELIMINATION_PRODUCTS);
    radius::against_one(edges, &mut budget).is_some_and(|growth| growth.is_eq())
}
