//! The points of a cloud that can be seen from about one direction. Most points of a solid cannot, and need not be drawn.

use crate::render::cloud::Cloud;
use nalgebra::{Matrix3, Vector3};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Each face of a cube of directions is parted into so many rows and columns.
const PARTS: f32 = 5.0;
/// The side in pixels of the cells in which only the nearest point is kept. Seen aslant, every pixel must still get one.
const CELL: f32 = 0.72;

/// A face, and a row and a column on it.
pub type Direction = [u8; 3];

/// From where a cloud is seen, under a map to pixels and heights.
pub fn direction(linear: &Matrix3<f32>) -> Direction {
    let ray = linear.row(0).cross(&linear.row(1));
    let ray = ray * ray.dot(&linear.row(2)).signum();
    let axis = ray.transpose().iamax();
    let part = |k: usize| {
        ((ray[(axis + k) % 3] / ray[axis].abs() + 1.0) * PARTS / 2.0).min(PARTS - 1.0) as u8
    };
    [2 * axis as u8 + u8::from(ray[axis] < 0.0), part(1), part(2)]
}

/// By set, level of detail and direction.
type Key = (usize, u32, Direction);

#[derive(Default)]
pub struct VisibleClouds(Mutex<FxHashMap<Key, Arc<Cloud>>>);

impl VisibleClouds {
    /// `scale` is the most pixels that a unit of the cloud has at this level.
    pub fn of(&self, key: Key, points: &[[f32; 4]], scale: f32) -> Arc<Cloud> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(skin) = known().get(&key) {
            return Arc::clone(skin);
        }
        let skin = Arc::new(Cloud {
            points: seen(points, key.2, scale / CELL),
        });
        Arc::clone(known().entry(key).or_insert(skin))
    }
}

/// The nearest points of all cells, from two sides of the direction.
fn seen(points: &[[f32; 4]], [face, row, column]: Direction, cells: f32) -> Vec<[f32; 4]> {
    let reach = points
        .iter()
        .map(|point| Vector3::new(point[0], point[1], point[2]).norm())
        .fold(0.0, f32::max)
        * cells
        + 1.0;
    let (axis, side, mut is_seen) = (
        usize::from(face / 2),
        2 * reach as usize + 2,
        vec![false; points.len()],
    );
    for [down, across] in [[0.2, 0.25], [0.8, 0.75]] {
        let along = |part: u8, within: f32| (f32::from(part) + within) * 2.0 / PARTS - 1.0;
        let parts = [
            1.0 - 2.0 * f32::from(face % 2),
            along(row, down),
            along(column, across),
        ];
        let ray = Vector3::from_fn(|k, _| parts[(k + 3 - axis) % 3]).normalize();
        let right = ray.cross(&Vector3::ith((axis + 1) % 3, 1.0)).normalize();
        let (up, mut nearest) = (ray.cross(&right), vec![(f32::MIN, usize::MAX); side * side]);
        for (k, &[x, y, z, _]) in points.iter().enumerate() {
            let point = Vector3::new(x, y, z);
            let cell = &mut nearest[(point.dot(&up) * cells + reach) as usize * side
                + (point.dot(&right) * cells + reach) as usize];
            *cell = if point.dot(&ray) > cell.0 {
                (point.dot(&ray), k)
            } else {
                *cell
            };
        }
        nearest
            .iter()
            .filter(|(_, k)| *k != usize::MAX)
            .for_each(|&(_, k)| is_seen[k] = true);
    }
    points
        .iter()
        .zip(is_seen)
        .filter(|(_, is_seen)| *is_seen)
        .map(|(point, _)| *point)
        .collect()
}
