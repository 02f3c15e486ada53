//! The points of a cloud that can be seen from about one direction. Most points of a solid cannot, and need not be drawn.

use crate::render::cloud::Cloud;
use nalgebra::{Matrix3, Vector3};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Each face of a cube of directions is parted into so many rows and columns.
const PARTS: f32 = 5.0;
/// The side in pixels of the cells in which only the nearest point is kept. Seen aslant, every pixel must still get one.
const CELL: f32 = 0.72;
/// A [`Direction`] is looked along from these places in its square, near two opposite corners.
const VIEWPOINTS: [[f32; 2]; 2] = [[0.2, 0.25], [0.8, 0.75]];

/// A class of directions: a square on a face of the cube round the origin.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Direction {
    /// Twice the axis that the face lies across, plus 1 on its negative side.
    face: u8,
    row: u8,
    column: u8,
}

impl Direction {
    /// From where a cloud is seen, under a map to pixels and heights.
    pub fn of(linear: &Matrix3<f32>) -> Self {
        // The ray changes neither column nor row, and gains height.
        let ray = linear.row(0).cross(&linear.row(1));
        let ray = ray * ray.dot(&linear.row(2)).signum();
        let axis = ray.transpose().iamax();
        let part = |k: usize| {
            ((ray[(axis + k) % 3] / ray[axis].abs() + 1.0) * PARTS / 2.0).min(PARTS - 1.0) as u8
        };
        Self {
            face: 2 * axis as u8 + u8::from(ray[axis] < 0.0),
            row: part(1),
            column: part(2),
        }
    }

    fn axis(self) -> usize {
        usize::from(self.face / 2)
    }

    /// The unit vector through a place in the square, whose coordinates run from 0 to 1.
    fn ray(self, [down, across]: [f32; 2]) -> Vector3<f32> {
        let along = |part: u8, within: f32| (f32::from(part) + within) * 2.0 / PARTS - 1.0;
        let sign = 1.0 - 2.0 * f32::from(self.face % 2);
        let from_axis = [sign, along(self.row, down), along(self.column, across)];
        Vector3::from_fn(|k, _| from_axis[(k + 3 - self.axis()) % 3]).normalize()
    }
}

/// A level of detail: a class of radii in pixels, of which there are four to an octave.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Detail(u32);

impl Detail {
    /// The bits of a float rise with its logarithm. Without so many, the exponent and two more are left.
    const DROPPED_BITS: u32 = 21;

    #[inline]
    pub fn of(radius: f32) -> Self {
        Self(radius.to_bits() >> Self::DROPPED_BITS)
    }

    pub fn least_radius(self) -> f32 {
        f32::from_bits(self.0 << Self::DROPPED_BITS)
    }

    pub fn largest_radius(self) -> f32 {
        Self(self.0 + 1).least_radius()
    }
}

/// All that decides which points are visible.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Aspect {
    pub set: usize,
    pub detail: Detail,
    pub direction: Direction,
}

/// The visible parts of one system's clouds, found when first needed.
#[derive(Default)]
pub struct VisibleClouds(Mutex<FxHashMap<Aspect, Arc<Cloud>>>);

impl VisibleClouds {
    /// The visible ones among a set's points. `scale` is the most pixels that a unit of the cloud has at this level of detail.
    pub fn of(&self, aspect: Aspect, points: &[[f32; 4]], scale: f32) -> Arc<Cloud> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cloud) = known().get(&aspect) {
            return Arc::clone(cloud);
        }
        let points = visible(points, aspect.direction, scale / CELL);
        Arc::clone(known().entry(aspect).or_insert(Arc::new(Cloud { points })))
    }
}

/// The point that is nearest to the viewer in a cell.
#[derive(Clone, Copy)]
struct Nearest {
    height: f32,
    index: usize,
}

/// The points that are the nearest of their cell from some viewpoint. A unit of the cloud has so many `cells`.
fn visible(points: &[[f32; 4]], direction: Direction, cells: f32) -> Vec<[f32; 4]> {
    let place = |&[x, y, z, _]: &[f32; 4]| Vector3::new(x, y, z);
    let radius = points
        .iter()
        .map(|point| place(point).norm())
        .fold(0.0, f32::max);
    let reach = radius * cells + 1.0;
    let side = 2 * reach as usize + 2;
    let mut is_seen = vec![false; points.len()];
    for viewpoint in VIEWPOINTS {
        let ray = direction.ray(viewpoint);
        let right = ray
            .cross(&Vector3::ith((direction.axis() + 1) % 3, 1.0))
            .normalize();
        let up = ray.cross(&right);
        let mut grid: Vec<Option<Nearest>> = vec![None; side * side];
        for (index, point) in points.iter().map(place).enumerate() {
            let row = (point.dot(&up) * cells + reach) as usize;
            let column = (point.dot(&right) * cells + reach) as usize;
            let height = point.dot(&ray);
            let cell = &mut grid[row * side + column];
            if cell.is_none_or(|nearest| height > nearest.height) {
                *cell = Some(Nearest { height, index });
            }
        }
        for nearest in grid.iter().flatten() {
            is_seen[nearest.index] = true;
        }
    }
    let seen = points.iter().zip(is_seen).filter(|(_, is_seen)| *is_seen);
    seen.map(|(point, _)| *point).collect()
}
