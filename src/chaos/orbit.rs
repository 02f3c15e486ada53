//! The orbit of a point under a map, and its Lyapunov exponent.
//!
//! That exponent is the mean logarithm of the factor by which a step parts two nearby points. An
//! orbit is chaotic where it is positive.

use super::group::PlanePoint;
use super::map::ChaoticMap;
use crate::base::error::{Result, bail};

/// Orbits start here unless a file says otherwise, as the examples of Carter and others do.
pub const START: PlanePoint = PlanePoint::new(0.1, 0.2);
/// An orbit whose exponent is reported has this many steps.
pub const LENGTH: usize = 200_000;
/// An orbit is given this many steps to settle on its attractor, or its own length if that is less.
const SETTLING: usize = 1000;
/// A point this far from the origin has escaped. Attractors lie within a few units of it.
const ESCAPE_RADIUS: f64 = 1e6;
/// The nearby point is this far away. It is about the square root of a double's precision, at which
/// a difference quotient is most accurate.
const GAP: f64 = 1e-8;
/// The nearby point first lies in this direction, which has length 1 and is on no mirror.
const FIRST_DIRECTION: PlanePoint = PlanePoint::new(0.6, 0.8);
/// A smaller stretch counts as this one, so that its logarithm is finite.
const LEAST_STRETCH: f64 = 1e-12;

pub struct Orbit {
    /// The points after the orbit has settled.
    pub points: Vec<PlanePoint>,
    /// An estimate of the largest Lyapunov exponent, in natural logarithms per step.
    pub lyapunov: f64,
}

pub fn is_bounded(place: &PlanePoint) -> bool {
    place.norm_squared() < ESCAPE_RADIUS * ESCAPE_RADIUS
}

impl Orbit {
    /// Follows a point for `length` steps after it has settled. It is an error if the point escapes.
    pub fn new(map: &ChaoticMap, start: PlanePoint, length: usize) -> Result<Self> {
        let settling = SETTLING.min(length);
        let mut place = start;
        let mut direction = FIRST_DIRECTION;
        let mut points = Vec::new();
        let mut growth = 0.0;
        for step in 0..settling + length {
            let image = map.image(place);
            if !is_bounded(&image) {
                bail!(
                    "the orbit escapes at iterate {}, so there is no picture",
                    step + 1
                );
            }
            if step >= settling {
                let stretched = (map.image(place + direction * GAP) - image) / GAP;
                growth += libm::log(stretched.norm().max(LEAST_STRETCH));
                // Where the two points merge there is no new direction, and any other will do.
                direction = stretched.try_normalize(LEAST_STRETCH).unwrap_or(direction);
                points.push(place);
            }
            place = map.group.reduce(image);
        }
        Ok(Self {
            points,
            lyapunov: growth / length as f64,
        })
    }
}
