//! The camera's direction and distance in space.

use crate::algebra::affine::{Linear, Point};
use std::ops::RangeInclusive;

/// The camera's place in space, with z up. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    pub azimuth: f64,
    pub elevation: f64,
    /// From the centre, in half sides of the window; `None` gives a parallel view.
    pub distance: Option<f64>,
}

impl Default for Orbit {
    fn default() -> Self {
        Self { azimuth: 28.0, elevation: 22.0, distance: None }
    }
}

impl Orbit {
    pub const ANGLES: RangeInclusive<f64> = -720.0..=720.0;
    pub const DISTANCES: RangeInclusive<f64> = 3.0..=1e6;

    /// The parallel view along a coordinate axis.
    pub fn along(axis: usize) -> Self {
        let (azimuth, elevation) = [(0.0, 0.0), (-90.0, 0.0), (-90.0, 90.0)][axis];
        Self { azimuth, elevation, distance: None }
    }

    /// The rotation to x right, y up and z towards the viewer. The plane is seen from above.
    pub fn turn(&self, space: bool) -> Linear {
        if !space {
            return Linear::identity();
        }
        let ((sin_a, cos_a), (sin_e, cos_e)) =
            (libm::sincos(self.azimuth.to_radians()), libm::sincos(self.elevation.to_radians()));
        Linear::new(-sin_a, cos_a, 0.0, -sin_e * cos_a, -sin_e * sin_a, cos_e, cos_e * cos_a, cos_e * sin_a, sin_e)
    }

    /// A point of the view, moved to where perspective shows it.
    pub fn flatten(&self, point: &Point) -> Point {
        point * self.enlargement(point.z)
    }

    /// How much larger things at this height towards the viewer appear.
    #[inline]
    pub fn enlargement(&self, z: f64) -> f64 {
        self.distance.map_or(1.0, |distance| distance / (distance - z).max(0.05 * distance))
    }
}
