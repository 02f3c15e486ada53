//! Pruning: which flags a step may drop. This is Proposition 2 and condition (7) in section 5 of
//! the paper, where the triangle inequality shows that a neighbour with a long shift t misses the
//! window.
//!
//! A dropped flag never comes back, so it must miss all later windows too. The paper sees to that by
//! a window so large that it holds the next one. Here a window may have any size, and the flags are
//! kept in a ball that holds them all.
//!
//! # The bound
//!
//! Let c be the centre of the reference's set, and ρ its *control radius*: the ball B(c, ρ) holds the
//! set, and the control points of all its pieces. Let no piece be more than L times as large as its
//! set; in the paper L = 1/R. For similarities, in the frame of the reference:
//!
//! 1. The present window of radius b round the control point 0 lies in B(c, |c| + b).
//! 2. A later reference is a piece of this one. So its window has its centre in B(c, ρ) and a radius
//!    of at most Lb, and lies in B(c, ρ + Lb).
//! 3. A window of radius b' round any point of the reference, now or later, lies likewise in
//!    B(c, ρ + max(L, 1)·b').
//!
//! Let r be the largest of the three radii. Self-affine sets are measured on the photo, where the
//! direction matrix D widens ρ to ‖D‖ρ. Their steps never zoom out, so r = ‖D‖ρ + max(b, b').
//!
//! A neighbour h = (s, t), whose own set has c' and ρ', lies with the control points of its pieces
//! in the ellipse h(B(c', ρ')). Along the unit vector n from c to h(c'), that reaches no farther from
//! h(c') than wρ', where the *width* w is |sᵀn| ≤ ‖s‖. So the flag is dropped if
//!
//! ```text
//! |h(c') − c|  >  r + wρ' + the error of h.
//! ```

use super::step::Step;
use crate::algebra::affine::{self, Linear, Point};
use crate::system::geometry::Geometry;

/// The radius r is widened by this factor, far more than the rounding of the bounds in it.
const OUTWARD: f64 = 1.0 + 1e-7;
/// An error counts up to this part of the attractor's radius. A larger one has made the photo
/// untrusted long before, and would only crowd it.
const LARGEST_ERROR: f64 = 1.0 / 8.0;

/// How far round the reference the pieces must be known, now and after any further steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reach {
    /// The radius b of windows that are centred on the control point.
    pub centred: f64,
    /// The radius b' of windows that are centred anywhere in the reference piece.
    pub roaming: f64,
}

impl Reach {
    /// The least reach that serves the windows of both.
    pub fn covering(self, other: Self) -> Self {
        Self {
            centred: self.centred.max(other.centred),
            roaming: self.roaming.max(other.roaming),
        }
    }
}

/// The test that keeps every piece which may meet a ball.
#[derive(Clone, Copy)]
pub struct Pruning<'a> {
    pub geometry: &'a Geometry,
    /// The radius r of the ball.
    pub radius: f64,
}

impl<'a> Pruning<'a> {
    /// Keeps what any window from this step on may show. The ball lies round the centre of the new
    /// reference.
    pub fn new(step: &Step<'a>, Reach { centred, roaming }: Reach) -> Self {
        let geometry = step.geometry;
        let control_radius = geometry.control_radii[step.after.set];
        let radius = if step.system.is_similar() {
            let present = centred + geometry.extents[step.after.set].centre.norm();
            let later = control_radius + centred * geometry.largest_piece;
            let anywhere = control_radius + roaming * geometry.largest_piece.max(1.0);
            present.max(later).max(anywhere)
        } else {
            affine::norm(&step.after.orientation) * control_radius + centred.max(roaming)
        };
        Self {
            geometry,
            radius: radius * OUTWARD,
        }
    }

    /// The right side of the bound. A copy of `set` is kept while its centre is at most this far from
    /// the ball's.
    #[inline]
    pub fn bound(&self, width: f64, set: usize, error: f64) -> f64 {
        let most = self.geometry.radius * LARGEST_ERROR;
        let error = if error < most { error } else { most };
        self.radius + width * self.geometry.control_radii[set] + error
    }
}

/// The width w: how far the image of the unit ball reaches along `gap`. For a thin piece that is far
/// less than its norm, in all directions but one.
#[inline]
pub fn width_along(linear: &Linear, gap: &Point) -> f64 {
    let along = |[x, y, z]: [f64; 3]| x * gap.x + y * gap.y + z * gap.z;
    let [a, b, c] = linear.data.0;
    affine::length(&Point::new(along(a), along(b), along(c)))
        / affine::length(gap).max(f64::MIN_POSITIVE)
}
