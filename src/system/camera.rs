//! How a file wants its system to be seen.

use crate::algebra::affine::Point;
use crate::base::error::{Result, bail};
use crate::base::limits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Camera {
    /// A view of space in which the axis with this index points up.
    Up(usize),
    /// A view of the plane: the x and y of its centre, half the picture's shorter side, and the degrees by
    /// which the picture is turned to the left.
    Plane([f64; 4]),
    /// A view of space: the camera's place, the point that it looks at, and the direction that is up; then its
    /// field of view in degrees.
    Space([Point; 3], f64),
}

impl Camera {
    /// Reads the numbers of IFStile's `$camera`, without their brackets.
    pub fn new(numbers: &[f64]) -> Result<Self> {
        let point = |k: usize| Point::from_column_slice(&numbers[3 * k..][..3]);
        match *numbers {
            _ if !numbers.iter().all(|x| x.abs() < limits::MAGNITUDE) => {
                bail!("a number of the camera is too large")
            }
            [x, y, radius] if radius > 0.0 => Ok(Self::Plane([x, y, radius, 0.0])),
            [x, y, radius, angle] if radius > 0.0 => Ok(Self::Plane([x, y, radius, angle])),
            [.., field]
                if numbers.len() == 10
                    && (point(0) - point(1)).cross(&point(2)).norm() > 0.0
                    && (0.0..180.0).contains(&field) =>
            {
                Ok(Self::Space([0, 1, 2].map(point), field))
            }
            _ => bail!(
                "a camera is [x, y, radius, angle] in the plane, and [[place], [target], [up], field of view] in space"
            ),
        }
    }
}
