//! The camera's direction and distance in space.

use crate::algebra::affine::{Ambient, Linear, Point};
use crate::system::System;
use crate::system::camera::Camera;
use nalgebra::{Rotation3, RowVector3};
use std::ops::RangeInclusive;

/// Nothing is drawn that is nearer to the camera than this part of its distance.
pub const NEAREST: f64 = 0.01;

/// The distance of a camera that flies, which gives 64° across the shorter side.
const FLYING: f64 = 1.6;

/// The camera's place in space. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    /// The angle round the z-axis, from the x-axis.
    pub azimuth: f64,
    /// The angle above the xy-plane.
    pub elevation: f64,
    /// The distance from the centre, in half sides of the window; `None` gives a parallel view.
    pub distance: Option<f64>,
    /// Whether a film's camera finds its own way, close to the target.
    pub flies: bool,
    /// The turn of the file's coordinates after which z points up, or in the plane y.
    pub upright: Linear,
}

impl Default for Orbit {
    /// These angles were chosen by eye, and show three sides of a cube.
    fn default() -> Self {
        Self {
            azimuth: 28.0,
            elevation: 22.0,
            distance: None,
            flies: false,
            upright: Linear::identity(),
        }
    }
}

impl Orbit {
    pub const ANGLES: RangeInclusive<f64> = -720.0..=720.0;
    pub const DISTANCES: RangeInclusive<f64> = 3.0..=1e6;

    /// The view that a system's file asks for.
    pub fn of(system: &System) -> Self {
        let upright = |up: Point| {
            // Only opposite vectors have no shortest rotation between them.
            let half_turn = || Rotation3::from_axis_angle(&Point::x_axis(), std::f64::consts::PI);
            Rotation3::rotation_between(&up, &Point::z())
                .unwrap_or_else(half_turn)
                .into_inner()
        };
        match (system.definition().camera, system.ambient()) {
            (Some(Camera::Up(axis)), Ambient::Space) => Self {
                upright: upright(Point::ith(axis, 1.0)),
                ..Self::default()
            },
            (Some(Camera::Plane { angle, .. }), Ambient::Plane) => Self {
                upright: Rotation3::from_axis_angle(&Point::z_axis(), angle.to_radians())
                    .into_inner(),
                ..Self::default()
            },
            (
                Some(Camera::Space {
                    place,
                    target,
                    up,
                    field,
                }),
                Ambient::Space,
            ) => {
                let upright = upright(up);
                let distance = 1.0 / libm::tan(field.to_radians() / 2.0);
                let from = upright * (place - target);
                Self {
                    azimuth: libm::atan2(from.y, from.x).to_degrees(),
                    elevation: libm::atan2(from.z, libm::hypot(from.x, from.y)).to_degrees(),
                    distance: Some(
                        distance.clamp(*Self::DISTANCES.start(), *Self::DISTANCES.end()),
                    ),
                    upright,
                    flies: false,
                }
            }
            _ => Self::default(),
        }
    }

    /// This orbit, made upright for a system. Unless the user has moved it, it also takes the place that the file asks for.
    pub fn facing(self, system: &System) -> Self {
        let own = Self::of(system);
        let unmoved = Self {
            upright: self.upright,
            ..Self::default()
        };
        if self == unmoved {
            own
        } else {
            Self {
                upright: own.upright,
                ..self
            }
        }
    }

    /// The parallel view along a coordinate axis.
    pub fn along(axis: usize) -> Self {
        let (azimuth, elevation) = [(0.0, 0.0), (-90.0, 0.0), (-90.0, 90.0)][axis];
        Self {
            azimuth,
            elevation,
            ..Self::default()
        }
    }

    /// The rotation to x right, y up and z towards the viewer. The plane is seen from above.
    pub fn turn(&self, ambient: Ambient) -> Linear {
        if ambient == Ambient::Plane {
            return self.upright;
        }
        let (sin_a, cos_a) = libm::sincos(self.azimuth.to_radians());
        let (sin_e, cos_e) = libm::sincos(self.elevation.to_radians());
        let right = RowVector3::new(-sin_a, cos_a, 0.0);
        let up = RowVector3::new(-sin_e * cos_a, -sin_e * sin_a, cos_e);
        let towards_viewer = RowVector3::new(cos_e * cos_a, cos_e * sin_a, sin_e);
        Linear::from_rows(&[right, up, towards_viewer]) * self.upright
    }

    /// A point of the view, moved to where perspective shows it.
    pub fn flatten(&self, point: &Point) -> Point {
        point * self.enlargement(point.z)
    }

    /// How much larger things at this height towards the viewer appear.
    #[inline]
    pub fn enlargement(&self, z: f64) -> f64 {
        self.eye().map_or(1.0, |distance| {
            distance / (distance - z).max(NEAREST * distance)
        })
    }

    /// A height as it appears in perspective. It is the integral of [`Self::enlargement`], so small
    /// differences of height are enlarged as lengths across the view are, and slopes stay true.
    #[inline]
    pub fn height(&self, z: f64) -> f64 {
        self.eye().map_or(z, |distance| {
            distance * f64::from(libm::logf(self.enlargement(z) as f32))
        })
    }

    /// The camera's distance, unless the view is parallel.
    #[inline]
    pub fn eye(&self) -> Option<f64> {
        self.distance.or(self.flies.then_some(FLYING))
    }
}
