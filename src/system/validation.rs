//! The checks that a definition must pass to become a system.

use super::definition::Definition;
use super::pieces::{Pieces, never_shrinks};
use crate::algebra::affine;
use crate::algebra::map::Map;
use crate::base::error::{Result, error};
use crate::base::limits;

/// Checks that every set has pieces, and that all maps act on one space. The digits must be grouped by owner.
pub fn check_shape(definition: &Definition) -> Result<()> {
    let fail = |cause| Err(definition.source.blame(None, cause));
    let digits = &definition.digits;
    let Some(first) = digits.first() else {
        return fail(error!(NoAttractor: "there is no attractor: the system has no maps"));
    };
    if digits.len() > limits::MAPS {
        return fail(error!(Limit: "{} maps are past the limit of {}", digits.len(), limits::MAPS));
    }
    for (set, name) in definition.sets.iter().enumerate() {
        if digits
            .binary_search_by_key(&set, |digit| digit.owner)
            .is_err()
        {
            return fail(
                error!(NoAttractor: "there is no attractor: the set `{name}` has no pieces"),
            );
        }
    }
    let expansion = definition.expansion.as_ref();
    let n = expansion.map_or(first.map.dimension(), Map::dimension);
    for (k, digit) in digits.iter().enumerate() {
        let own = digit.map.dimension();
        if own != n {
            let cause = error!("map {} acts on {own} coordinates, not {n}", k + 1);
            return Err(definition.source.blame(digit.offset, cause));
        }
    }
    if n > 3 && definition.projection.is_none() {
        return fail(error!(
            "maps on {n} coordinates need a projection to the plane or to space"
        ));
    }
    if expansion.is_some_and(|g| !g.is_linear()) {
        return fail(error!("g must be linear: it cannot have a shift"));
    }
    Ok(())
}

/// A system with probabilities may contract only on average, and can then still be drawn by
/// the chaos game. Any other is refused at once if one of its maps does not shrink.
pub fn check_contraction(definition: &Definition, pieces: &Pieces) -> Result<()> {
    let Some(k) = pieces
        .iter()
        .position(|piece| piece.owner == piece.set && never_shrinks(&piece.map.linear))
    else {
        return Ok(());
    };
    let radius = affine::spectral_radius(&pieces[k].map.linear);
    if definition.expansion.is_some() {
        let cause = error!(
            NoAttractor: "g does not expand enough: g⁻¹ times map {} has an eigenvalue of modulus {radius:.4}, \
             and there is an attractor only if all are below 1",
            k + 1
        );
        return Err(definition.source.blame(None, cause));
    }
    if definition.digits[k].probability.is_some() {
        return Ok(());
    }
    let cause = error!(
        NoAttractor: "there is no attractor: map {} does not contract, having an eigenvalue of modulus {radius:.4}",
        k + 1
    );
    Err(definition.source.blame(definition.digits[k].offset, cause))
}
