//! Slabs that rule out most flags at a glance.
//!
//! The copy s·B + t meets A just if t lies in A − s·B. For each common direction s, slabs round that set
//! fit far more closely than balls, which saves most of the search for neighbours.

use crate::algebra::affine::{Linear, Point};
use crate::system::System;
use crate::system::bounds::Bounds;
use crate::zoom::exact::flag::{Direction, Flag, Flags};

const AXES: usize = 16;
/// Building a fence takes as long as looking at about this many flags.
const PATIENCE: u8 = 24;
/// The supports and the products with an axis are sums of a few terms. Their rounding is far below this part of those terms.
const MARGIN: f64 = 1e-9;
/// Sharp supports are slow. Tiles have few directions, and other systems gain nothing from them.
const SHARP_DIRECTIONS: usize = 96;
/// A set counts as at least this thin, in the squares of its widths.
const THINNEST: f64 = 1e-10;

pub struct Fences {
    pub bounds: Bounds,
    /// By coordinate, then by axis.
    axes: [[f64; AXES]; 3],
    of_direction: Vec<Fence>,
    /// How many more fences get sharp supports.
    sharp: usize,
}

#[derive(Clone)]
enum Fence {
    /// Not worth building until the direction has been seen this many times more.
    Waiting(u8),
    Built(Box<[[f64; AXES]; 2]>),
}

impl Fences {
    pub fn new(system: &System, bounds: Bounds) -> Self {
        let spread = if system.is_similar() {
            None
        } else {
            rounding_change(system)
        };
        let axis = |k: usize| {
            let axis = if system.in_space() {
                // The thirteen axes of the cube, the first three twice.
                let code = 14 + k % 13;
                Point::new(
                    (code % 3) as f64 - 1.0,
                    (code / 3 % 3) as f64 - 1.0,
                    (code / 9) as f64 - 1.0,
                )
            } else {
                let angle = std::f64::consts::PI * k as f64 / AXES as f64;
                Point::new(libm::cos(angle), libm::sin(angle), 0.0)
            };
            spread
                .map_or(axis, |change| change.transpose() * axis)
                .normalize()
        };
        let axes: [Point; AXES] = std::array::from_fn(axis);
        Self {
            bounds,
            axes: [0, 1, 2].map(|coordinate| axes.map(|axis| axis[coordinate])),
            of_direction: Vec::new(),
            // The outline of a set in space has the slack of its longest pieces, in every direction.
            sharp: if system.in_space() && !system.is_similar() {
                SHARP_DIRECTIONS
            } else {
                0
            },
        }
    }

    /// Whether the flag of this direction, whose points are known to within `error`, is proved not to meet the reference.
    #[inline]
    pub fn excludes(&self, direction: usize, t: Point, error: f64) -> bool {
        let Some(Fence::Built(fence)) = self.of_direction.get(direction) else {
            return false;
        };
        let [x, y, z] = &self.axes;
        (0..AXES).fold(false, |outside, k| {
            let along = x[k] * t.x + y[k] * t.y + z[k] * t.z;
            outside | (along + error < fence[0][k]) | (along - error > fence[1][k])
        })
    }

    #[inline]
    pub fn admit(&mut self, flags: &Flags, flag: Flag) -> bool {
        if self.of_direction.len() <= flag.direction() {
            self.of_direction
                .resize(flag.direction() + 1, Fence::Waiting(PATIENCE));
        }
        match &mut self.of_direction[flag.direction()] {
            Fence::Built(_) => {
                let (t, error) = flags.position(flag);
                // The error is for points within the extent, and true ones lie within twice that.
                !self.excludes(flag.direction(), t, 2.0 * error)
            }
            Fence::Waiting(0) => {
                self.of_direction[flag.direction()] = self.build(flags.direction(flag));
                self.sharp = self.sharp.saturating_sub(1);
                true
            }
            Fence::Waiting(times) => {
                *times -= 1;
                true
            }
        }
    }

    #[cold]
    fn build(&self, direction: &Direction) -> Fence {
        let (own, other) = (
            &self.bounds.extents[direction.from],
            &self.bounds.extents[direction.to],
        );
        let margin = MARGIN
            * (own.radius
                + own.centre.norm()
                + direction.norm * (other.radius + other.centre.norm()));
        let support = |set: usize, axis: &Point| match self.sharp {
            0 => self.bounds.extents[set].support(axis),
            _ => self.bounds.sharp_support(set, axis),
        };
        let bound = |sign: f64, k: usize| {
            let axis = Point::from(self.axes.map(|coordinate| coordinate[k])) * sign;
            sign * (support(direction.from, &axis)
                + support(direction.to, &-(direction.linear.transpose() * axis))
                + margin)
        };
        Fence::Built(Box::new(
            [-1.0, 1.0].map(|sign| std::array::from_fn(|k| bound(sign, k))),
        ))
    }
}

/// A change of coordinates that makes the first set equally wide in all directions. Axes that are evenly
/// spread there also fit a long and slanting set. Any axes give true bounds.
fn rounding_change(system: &System) -> Option<Linear> {
    let covariance = system.geometry().ok()?.measure().covariances[0];
    let shape = covariance / covariance.trace() + Linear::identity() * THINNEST;
    shape
        .cholesky()?
        .l()
        .try_inverse()
        .filter(|change| change.norm().is_finite())
}
