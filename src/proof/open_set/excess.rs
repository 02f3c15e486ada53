//! A proof against the open set condition: the pieces have more volume than their set has room for.
//!
//! An open set can be taken bounded. Its images under the words of one length are disjoint and lie
//! inside it, so their total volume cannot grow with the length.
//!
//! The same holds for volume within a flat that the maps keep, if across the flat they are similarities,
//! as they always are across a flat of one dimension less. Words that have each letter equally often
//! then shrink by one factor ρ across the flat. So their images lie within a distance of about ρ of it,
//! and their volumes within the flat have a bounded sum. There are only polynomially many ways for a word of
//! a given length to share it out among the letters.

use crate::algebra::map::{Map, dot};
use crate::algebra::number::Number;
use crate::algebra::subspace;
use crate::base::watch::Watch;
use crate::proof::flat::{self, FlatSystem};
use crate::system::System;
use crate::system::branch::{self, Branch};

/// Finds branches whose volume grows from level to level: in the whole space, in the hull of their attractor, or
/// in a smaller flat. `branches` are those of [`branch::real`].
pub fn find(system: &System, branches: &[Branch], watch: &Watch) -> Option<FlatSystem> {
    let stated = branch::stated(system)?;
    let is_similarity = |branch: &Branch| match &stated[branch.piece].map {
        // A map a·z + c or b·z̄ + c is one even if its numbers are approximate.
        Map::Complex { a, b, .. } if a.is_zero() || b.is_zero() => true,
        _ => has_orthogonal_columns(&branch.map),
    };
    let grows = |flat: &FlatSystem| {
        // Across a flat of one dimension less, every map is a similarity.
        let needs_similarities = flat
            .dimension()
            .is_none_or(|dimension| dimension + 1 < system.dimension());
        (!needs_similarities || flat.branches.iter().all(is_similarity))
            && flat
                .growth_against(&Number::ONE)
                .is_some_and(|growth| growth.is_gt())
    };
    let invertible: Vec<Branch> = branches
        .iter()
        .filter(|branch| flat::is_invertible(&branch.map))
        .cloned()
        .collect();
    let components = branch::strong_components(&invertible);
    let ambient = components
        .iter()
        .map(|component| FlatSystem::ambient(component));
    let hulls = components
        .iter()
        .filter_map(|component| FlatSystem::hull(component));
    ambient
        .chain(hulls)
        .chain(flat::flat_subsystems(branches))
        .take_while(|_| !watch.stopped())
        .find(grows)
}

/// Whether the columns of the linear part are proved orthogonal, and of one length.
fn has_orthogonal_columns(map: &Map) -> bool {
    let d = map.dimension();
    let columns: Vec<_> = subspace::Subspace::of_axes(d, 0..d)
        .basis
        .iter()
        .map(|axis| map.turn(axis))
        .collect();
    let product = |i: usize, j: usize| dot(&columns[i], &columns[j]);
    (1..d).all(|i| {
        (&product(i, i) - &product(0, 0)).is_zero() && (0..i).all(|j| product(i, j).is_zero())
    })
}
