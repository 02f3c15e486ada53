//! Where a magnification stands, apart from the pieces round it.

use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::system::System;
use crate::system::geometry::Geometry;

/// The reference piece f_u(A), as the photo shows it.
///
/// The photo is a plain enlargement of the attractor about the reference's control point f_u(0),
/// by the factor that brings the reference to standard length.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The set that the reference is a copy of.
    pub set: usize,
    /// The paper's direction matrix D: the linear part of f_u times the magnification. It takes the
    /// frame of the reference to that of the photo, and for similarities it is an isometry.
    pub orientation: Linear,
    /// The length of the word u.
    pub depth: u64,
    /// The natural logarithm of the magnification.
    pub log_magnification: f64,
}

/// No step magnifies more, so that a product which rounding has made 0 leaves D finite.
const LARGEST_EXPANSION: f64 = 1e100;

/// The outcome of one step.
pub struct Entered {
    pub place: Place,
    /// The factor by which the step magnifies.
    pub expansion: f64,
}

impl Place {
    /// The whole attractor.
    pub fn top(system: &System) -> Self {
        Self {
            set: 0,
            orientation: Affine::identity(system.ambient()).linear,
            depth: 0,
            log_magnification: 0.0,
        }
    }

    /// Enters a piece. Self-affine steps keep the reference at standard length, but never zoom out.
    pub fn after(&self, system: &System, piece: usize) -> Entered {
        let piece = &system.pieces()[piece];
        let product = self.orientation * piece.map.linear;
        let expansion;
        let orientation;
        if system.is_similar() {
            expansion = 1.0 / piece.ratio;
            // Rounding would else bend D away from an isometry over many steps.
            orientation = affine::straighten(&(product / piece.ratio));
        } else {
            expansion = (1.0 / affine::norm(&product)).clamp(1.0, LARGEST_EXPANSION);
            orientation = product * expansion;
        }
        let place = Self {
            set: piece.set,
            orientation,
            depth: self.depth + 1,
            log_magnification: self.log_magnification + libm::log(expansion),
        };
        Entered { place, expansion }
    }

    /// The centre of the reference on the photo, whose origin is the control point.
    pub fn centre(&self, geometry: &Geometry) -> Point {
        self.orientation * geometry.extents[self.set].centre
    }

    /// The magnification in *octaves*, which are doublings.
    pub fn octaves(&self) -> f64 {
        self.log_magnification / std::f64::consts::LN_2
    }
}
