//! The orbit of the starting point, and its Lyapunov exponent.

use super::group::PlanePoint;
use super::map::ChaoticMap;
use crate::base::error::{Result, bail};

/// Iterate 0, as in the paper.
pub const START: PlanePoint = PlanePoint::new(0.1, 0.2);
/// The steps that an orbit is given to settle on its attractor, unless it is shorter than that itself.
const SETTLING: usize = 1000;
/// The steps of an orbit whose exponent is reported.
pub const LENGTH: usize = 200_000;

pub struct Orbit {
    /// After settling.
    pub points: Vec<PlanePoint>,
    /// The largest Lyapunov exponent, estimated, in natural logarithms per step.
    pub lyapunov: f64,
}

pub fn is_bounded(place: &PlanePoint) -> bool {
    place.norm_squared() < 1e12
}

impl Orbit {
    pub fn new(map: &ChaoticMap, start: PlanePoint, length: usize) -> Result<Self> {
        const GAP: f64 = 1e-8;
        let (mut place, mut direction) = (start, PlanePoint::new(0.6, 0.8));
        let (mut points, mut growth) = (Vec::new(), 0.0);
        let settling = SETTLING.min(length);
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
                growth += libm::log(stretched.norm().max(1e-12));
                direction = stretched.try_normalize(1e-12).unwrap_or(direction);
                points.push(place);
            }
            place = map
                .group
                .lattice()
                .map_or(image, |lattice| lattice.reduce(image));
        }
        Ok(Self {
            points,
            lyapunov: growth / length as f64,
        })
    }
}
