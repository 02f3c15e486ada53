//! How a file wants its system to be seen.

use crate::algebra::affine::Point;
use crate::base::error::{Result, bail};
use crate::base::limits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Camera {
    /// A view of space in which the axis with this index points up.
    Up(usize),
    /// A window in the plane, whose shorter side is twice its radius. It is turned to the left by `angle` degrees.
    Plane {
        centre: [f64; 2],
        radius: f64,
        angle: f64,
    },
    /// A view of space from a place towards a target. Its field of view is in degrees.
    Space {
        place: Point,
        target: Point,
        up: Point,
        field: f64,
    },
}

impl Camera {
    /// Reads the numbers of IFStile's `$camera`, without their brackets.
    pub fn new(numbers: &[f64]) -> Result<Self> {
        let point = |k: usize| Point::from_column_slice(&numbers[3 * k..][..3]);
        match *numbers {
            _ if !numbers.iter().all(|x| x.abs() < limits::MAGNITUDE) => {
                bail!("a number of the camera is too large")
            }
            [x, y, radius] if radius > 0.0 => Ok(Self::Plane {
                centre: [x, y],
                radius,
                angle: 0.0,
            }),
            [x, y, radius, angle] if radius > 0.0 => Ok(Self::Plane {
                centre: [x, y],
                radius,
                angle,
            }),
            [.., field]
                if numbers.len() == 10
                    && (point(0) - point(1)).cross(&point(2)).norm() > 0.0
                    && (0.0..180.0).contains(&field) =>
            {
                Ok(Self::Space {
                    place: point(0),
                    target: point(1),
                    up: point(2),
                    field,
                })
            }
            _ => bail!(
                "a camera is [x, y, radius, angle] in the plane, and [[place], [target], [up], field of view] in space"
            ),
        }
    }
}
