//! One step into a subpiece: which pieces are split, and which are kept.

use super::place::Place;
use super::word::{self, Letter};
use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::base::error::Result;
use crate::system::System;
use crate::system::geometry::Geometry;

/// Sizes within this factor count as equal. It decides only in which order pieces are split.
pub const SAME_SIZE: f64 = 1.0 + 1e-9;
/// The radius to keep is widened by this factor, far more than the rounding of the bounds in it.
const OUTWARD: f64 = 1.0 + 1e-7;
/// Greedy choice counts the control points within this many a₀ of the reference's.
pub const NEAR: f64 = 2.0;
/// Control points at exactly that distance are common. They do not count, however they are rounded.
const STRICTLY: f64 = 1.0 - 1e-8;

/// How far round the reference the pieces must be known, now and after any further steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reach {
    /// The radius of windows centred on the control point.
    pub centred: f64,
    /// The radius of windows centred anywhere in the reference piece.
    pub roaming: f64,
}

impl Reach {
    pub fn covering(self, other: Self) -> Self {
        Self {
            centred: self.centred.max(other.centred),
            roaming: self.roaming.max(other.roaming),
        }
    }
}

pub struct Step<'a> {
    pub system: &'a System,
    pub geometry: &'a Geometry,
    /// The subpiece i that is entered.
    pub piece: usize,
    pub before: &'a Place,
    pub after: Place,
    pub expansion: f64,
    /// A piece is split while its norm on the new photo exceeds this: the reference's, and at least 1.
    pub largest: f64,
}

impl<'a> Step<'a> {
    pub fn new(system: &'a System, before: &'a Place, letter: Letter) -> Result<Self> {
        let piece = word::piece(system, before.set, letter.into(), before.depth + 1)?;
        let geometry = system
            .geometry()
            .expect("a zoom starts only if there is an attractor");
        let (after, expansion) = before.after(system, piece);
        let largest = if system.is_similar() {
            1.0
        } else {
            affine::norm(&after.orientation).max(1.0)
        };
        Ok(Self {
            system,
            geometry,
            piece,
            before,
            after,
            expansion,
            largest: largest * SAME_SIZE,
        })
    }

    /// The enlargement that takes the old photo to the new. It is f_i⁻¹, seen on the photos.
    pub fn new_from_old(&self) -> Affine {
        let control_point = self.before.orientation * self.system.pieces()[self.piece].map.shift;
        Affine {
            linear: Affine::identity(self.system.ambient()).linear * self.expansion,
            shift: -control_point * self.expansion,
        }
    }

    /// The radius of a ball round the centre of the new reference that holds all windows which can
    /// follow, so that no step drops what a later one needs.
    ///
    /// Later references have their points and control points within the control radius of the
    /// centre, and their windows are at most `largest_piece` times as large as this step's.
    /// Self-affine steps never zoom out, so their windows are no larger.
    pub fn radius(&self, Reach { centred, roaming }: Reach) -> f64 {
        let (geometry, set) = (self.geometry, self.after.set);
        let controls = geometry.control_radii[set];
        let radius = if self.system.is_similar() {
            (centred + geometry.extents[set].centre.norm())
                .max(controls + centred * geometry.largest_piece)
                .max(controls + roaming * geometry.largest_piece.max(1.0))
        } else {
            affine::norm(&self.after.orientation) * controls + centred.max(roaming)
        };
        radius * OUTWARD
    }

    /// The distance from the new control point within which greedy choice counts the others.
    pub fn near(&self) -> f64 {
        NEAR * self.geometry.farthest() * STRICTLY
    }

    /// Whether a copy of `set`, or a control point of a part of it, may lie in a ball. Its centre is
    /// `distance` from the ball's, and towards that it is `width` times as wide as the set.
    #[inline]
    pub fn may_meet(&self, radius: f64, distance: f64, width: f64, set: usize, error: f64) -> bool {
        distance <= self.farthest(radius, width, set, error)
    }

    /// The largest such distance.
    #[inline]
    pub fn farthest(&self, radius: f64, width: f64, set: usize, error: f64) -> f64 {
        // A larger error makes the photo untrusted long before, and would only crowd it.
        let most = self.geometry.radius / 8.0;
        radius + width * self.geometry.control_radii[set] + if error < most { error } else { most }
    }
}

/// How far the image of the unit ball reaches along `gap`. For a thin piece that is far less than
/// its norm, in all directions but one.
#[inline]
pub fn width_along(linear: &Linear, gap: &Point) -> f64 {
    let along = |[x, y, z]: [f64; 3]| x * gap.x + y * gap.y + z * gap.z;
    let [a, b, c] = linear.data.0;
    affine::length(&Point::new(along(a), along(b), along(c)))
        / affine::length(gap).max(f64::MIN_POSITIVE)
}
