//! A copy of a system near the origin and of moderate size.
//!
//! Doubles place a point to sixteen digits of its distance from the origin, which says nothing of a
//! small set far away. Moving each set by an exact vector, and scaling all by one factor, changes no
//! word's relation to any other. So proofs work on this copy, and name only words.

use super::System;
use super::branch;
use crate::algebra::number::Number;
use crate::algebra::rational::{self, Rational};
use crate::algebra::subspace::difference;
use dashu_base::Abs;

/// A set is moved if it is this many radii from the origin, and scaled if its radius is this far from 1.
/// Short of that, doubles keep twelve digits, and shifts stay machine integers.
const MODERATE: f64 = 1e4;

impl System {
    /// The same system near the origin and of moderate size, for bounds in doubles.
    pub(crate) fn standard(&self) -> &Self {
        self.0
            .standard
            .get_or_init(|| copy(self))
            .as_ref()
            .unwrap_or(self)
    }
}

/// The moved and scaled system. It is `None` if none is needed, or none can be made exactly. Proofs then
/// work on the system itself, whose bounds are as true, only less sharp.
fn copy(system: &System) -> Option<System> {
    let geometry = system.geometry().ok().filter(|_| system.is_exact())?;
    let is_far = geometry
        .extents
        .iter()
        .any(|extent| extent.centre.norm() > MODERATE * extent.radius);
    if !is_far && (1.0 / MODERATE..MODERATE).contains(&geometry.radius) {
        return None;
    }
    let branches = branch::stated(system)?;
    let anchors = branch::anchors(&branches)?;
    let shifts: Vec<_> = branches
        .iter()
        .map(|b| difference(&b.map.apply(&anchors[&b.set]), &anchors[&b.owner]))
        .collect();
    let largest = shifts
        .iter()
        .flatten()
        .max_by(|a, b| a.value().norm().total_cmp(&b.value().norm()))?;
    // If all shifts are 0, there is nothing to scale.
    let factor = Number::ONE
        .over(&unit(largest).into())
        .unwrap_or(Number::ONE);
    let mut definition = super::definition::Definition {
        expansion: None,
        ..system.definition().clone()
    };
    for ((digit, branch), shift) in definition.digits.iter_mut().zip(branches).zip(shifts) {
        digit.map = branch
            .map
            .shifted(shift.iter().map(|x| x * &factor).collect());
    }
    System::new(definition)
        .ok()
        .filter(|copy| copy.is_exact() && copy.geometry().is_ok())
}

/// A rational of about this size. One of the number's own coefficients is best, as it takes out a
/// factor that all shifts may share.
fn unit(x: &Number) -> Rational {
    let size = x.value().norm();
    let own = match x {
        Number::Algebraic(_, element) => {
            element.coefficients().iter().map(|c| c.clone().abs()).max()
        }
        _ => x.rational().map(|q| q.clone().abs()),
    };
    match own {
        Some(own) if rational::to_f64(&own) <= MODERATE * size => own,
        // A size that is not finite has no power of two. Any factor gives a true copy, so 1 will do.
        _ => Rational::try_from(size.log2().round().exp2()).unwrap_or(Rational::ONE),
    }
}

#[cfg(test)]
mod tests {
    use crate::system::System;

    #[test]
    fn a_tiny_distant_set_becomes_an_ordinary_one() {
        let system =
            System::from_toml("f = ['z/3 + 10^25*sqrt(2)', 'z/3 + 10^25*sqrt(2) + 7i/10^25']")
                .unwrap();
        let extent = &system.standard().geometry().unwrap().extents[0];
        assert!(
            (0.1..10.0).contains(&extent.radius)
                && (extent.centre.y / extent.radius - 1.0).abs() < 1e-9,
            "{extent:?}"
        );
    }
}
