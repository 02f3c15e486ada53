//! The lengths that magnification and drawing are measured in.

use super::contraction::Contraction;
use super::extent::{self, Extent};
use super::measure::Measure;
use super::pieces::Pieces;
use crate::algebra::affine::Point;
use crate::base::error::{Result, bail};
use std::sync::{Arc, OnceLock};

/// A control radius is a sum of a few norms, and is widened by far more than their rounding.
const OUTWARD: f64 = 1e-9;
/// A radius below this part of the distance from the origin is only the slack of a single point.
const POINT_LIKE: f64 = 1e-11;
/// Shifts are above 10⁻³⁰, so a shorter length is 0.
const NO_LENGTH: f64 = 1e-100;

#[derive(Debug)]
pub struct Geometry {
    pub extents: Vec<Extent>,
    /// For each set, a radius round its centre that holds it and the control points of all its pieces.
    pub control_radii: Vec<f64>,
    /// The centre of each piece, in the set that it is a piece of.
    pub piece_centres: Vec<Point>,
    /// No point of a set, and no shift of a map, is farther from the origin.
    pub extent: f64,
    /// The largest radius of a set. If every set is a single point, their distance from the origin stands in, or at least 1.
    pub radius: f64,
    /// No piece at any depth is larger than this against its set. Above 1, a step can zoom out.
    pub largest_piece: f64,
    pub(super) contraction: Contraction,
    pieces: Arc<Pieces>,
    farthest: OnceLock<f64>,
    measure: OnceLock<Measure>,
}

impl Geometry {
    pub(super) fn new(pieces: &Arc<Pieces>) -> Result<Self> {
        let contraction = Contraction::of(pieces)?;
        let extents = Extent::of_sets(pieces, contraction);
        let radius = largest(&extents, |extent| extent.radius);
        let distance = largest(&extents, |extent| extent.centre.norm());
        if !(radius + distance).is_finite() {
            bail!("the attractor is too large to be drawn");
        }
        let shifts = pieces.iter().map(|piece| piece.map.shift.norm());
        Ok(Self {
            piece_centres: pieces
                .iter()
                .map(|piece| piece.map.apply(&extents[piece.set].centre))
                .collect(),
            extent: shifts.fold(
                largest(&extents, |extent| extent.centre.norm() + extent.radius),
                f64::max,
            ),
            control_radii: control_radii(pieces, &extents, contraction),
            radius: if radius > POINT_LIKE * distance && radius > NO_LENGTH {
                radius
            } else {
                distance.max(1.0)
            },
            largest_piece: contraction.largest,
            contraction,
            extents,
            pieces: Arc::clone(pieces),
            farthest: OnceLock::new(),
            measure: OnceLock::new(),
        })
    }

    /// The length a₀, which the paper calls a: the greatest |x| over the sets. If all sets are the origin, [`Self::radius`] stands in.
    pub fn farthest(&self) -> f64 {
        *self.farthest.get_or_init(|| {
            let farthest = (0..self.extents.len())
                .map(|set| extent::farthest(&self.pieces, &self.extents, set))
                .fold(0.0, f64::max);
            if farthest > NO_LENGTH {
                farthest
            } else {
                self.radius
            }
        })
    }

    pub fn measure(&self) -> &Measure {
        self.measure.get_or_init(|| Measure::new(&self.pieces))
    }
}

fn largest(extents: &[Extent], length: impl Fn(&Extent) -> f64) -> f64 {
    extents.iter().map(length).fold(0.0, f64::max)
}

/// The control points are the images of the origin under all words. They have two bounds: they close
/// in on the set, and they never leave a ball that the maps send into itself.
fn control_radii(pieces: &Pieces, extents: &[Extent], contraction: Contraction) -> Vec<f64> {
    let Contraction { rate, constant, .. } = contraction;
    // Such a ball is known only if every single map shrinks.
    let invariant_radius = if constant == 1.0 {
        let centre_moved = pieces
            .iter()
            .map(|p| (p.map.apply(&extents[p.set].centre) - extents[p.owner].centre).norm())
            .fold(0.0, f64::max);
        largest(extents, |extent| extent.centre.norm()).max(centre_moved / (1.0 - rate))
    } else {
        f64::MAX
    };
    let origin_to_sets = largest(extents, |extent| extent.point.norm());
    let control_radius = |extent: &Extent| {
        let closing_in = extent.radius + constant * rate * origin_to_sets;
        closing_in
            .min(invariant_radius)
            .max(extent.centre.norm())
            .max(extent.radius)
            * (1.0 + OUTWARD)
    };
    extents.iter().map(control_radius).collect()
}
