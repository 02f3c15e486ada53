//! The balls that hold pieces in space, and where points and balls appear on the picture.

use crate::algebra::affine::{self, Linear, Point};
use crate::picture::size::Size;
use crate::render::camera::FAR;
use crate::render::cloud::Clouds;
use crate::render::orbit::{NEAREST, Orbit};
use crate::render::stamping::Stamp;
use crate::system::System;
use std::ops::Range;

/// Where a point of the view lies in pixels, with its height.
#[inline]
pub fn project(point: &Point, size: Size, orbit: &Orbit) -> [f64; 3] {
    let flat = orbit.flatten(point);
    let [x, y] = size.locate(flat.x, flat.y);
    [x, y, orbit.height(point.z) * size.unit()]
}

/// The norm of a piece's linear part. That of a similarity is the length of any column, which is much quicker.
#[inline]
pub fn norm(system: &System, linear: &Linear) -> f64 {
    if system.is_similar() {
        linear.column(0).norm()
    } else {
        affine::norm(linear)
    }
}

/// A ball in the view.
#[derive(Clone, Copy)]
pub struct Ball {
    pub centre: Point,
    pub radius: f64,
}

/// A disk that holds the picture of a ball, in pixels.
#[derive(Clone, Copy)]
pub struct Disk {
    pub centre: [f64; 2],
    pub radius: f64,
}

impl Ball {
    pub fn of_stamp(stamp: &Stamp, clouds: &Clouds) -> Self {
        let extent = &clouds.geometry().extents[stamp.set];
        Self {
            centre: stamp.view_from_set.apply(&extent.centre),
            radius: norm(&clouds.system, &stamp.view_from_set.linear) * extent.radius,
        }
    }

    /// A number that rises towards the camera. In perspective it is a constant less the squared distance from the eye.
    #[inline]
    pub fn nearness(&self, orbit: &Orbit) -> f64 {
        match orbit.eye() {
            Some(eye) => 2.0 * eye * self.centre.z - self.centre.norm_squared(),
            None => self.centre.z,
        }
    }

    /// The ball's disk on the picture, unless it misses these rows.
    #[inline]
    pub fn disk(&self, orbit: &Orbit, size: Size, rows: Range<usize>) -> Option<Disk> {
        if orbit
            .eye()
            .is_some_and(|eye| self.is_out_of_sight(eye, size))
        {
            return None;
        }
        // A point (u, w) from the centre appears at (u + w·slope)·enlargement from it, where the slope is that of the ray.
        let at_centre = orbit.enlargement(self.centre.z);
        let at_front = orbit.enlargement(self.centre.z + self.radius);
        let squared_slope = match orbit.eye() {
            Some(eye) => self.centre.xy().norm_squared() * (at_centre / eye).powi(2),
            None => 0.0,
        };
        let radius = self.radius * at_front * (1.0 + squared_slope).sqrt() * size.unit();
        let centre = size.locate(self.centre.x * at_centre, self.centre.y * at_centre);
        let meets =
            |middle: f64, pixels: usize| middle > -radius && middle < pixels as f64 + radius;
        let is_seen = self.centre.z + self.radius > -FAR
            && meets(centre[0], size.width)
            && meets(centre[1] - rows.start as f64, rows.len());
        is_seen.then_some(Disk { centre, radius })
    }

    /// Whether the ball lies behind an eye at this distance, or beside what it sees. The sides of that are planes through the eye.
    #[inline]
    fn is_out_of_sight(&self, eye: f64, size: Size) -> bool {
        let depth = eye - self.centre.z;
        let [across, down] = size.half_sides().map(|half| half / eye);
        let is_beside =
            |offset: f64, slope: f64| offset.abs() - slope * depth > self.radius * (1.0 + slope);
        depth + self.radius < NEAREST * eye
            || is_beside(self.centre.x, across)
            || is_beside(self.centre.y, down)
    }
}
