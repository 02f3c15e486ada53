//! The classic ways to write an affine map, after Riggi. Angles are in degrees.

use crate::algebra::map::RealMap;
use crate::algebra::number::Number;
use crate::base::error::{Result, error};

/// Approximate points whose simplex has a smaller volume, against that of its edges, leave the map four digits.
const FLAT: f64 = 1e-12;

/// The matrix with these vectors as its columns.
pub fn from_columns(columns: &[Vec<Number>]) -> RealMap {
    RealMap::from_fn(columns.len(), |row, column| columns[column][row].clone())
}

/// r·(cos θ sin φ, sin θ sin φ, cos φ) from [r, θ, φ], or r·(cos θ, sin θ) from [r, θ].
pub fn spherical_vector(coordinates: &[Number]) -> Vec<Number> {
    let (cos, sin) = coordinates[1].radians().cos_sin();
    let unit = match coordinates.get(2).map(|phi| phi.radians().cos_sin()) {
        Some((height, width)) => vec![&cos * &width, &sin * &width, height],
        None => vec![cos, sin],
    };
    unit.iter().map(|x| x * &coordinates[0]).collect()
}

/// The inverse of [`spherical_vector`], approximately.
pub fn spherical_coordinates(vector: &[f64]) -> Vec<f64> {
    let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    let polar = vector
        .get(2)
        .map(|&z| vector[0].hypot(vector[1]).atan2(z).to_degrees());
    [length, vector[1].atan2(vector[0]).to_degrees()]
        .into_iter()
        .chain(polar)
        .collect()
}

/// The right-handed turn about a coordinate axis of space. The plane turns about axis 2.
pub fn rotation(dimension: usize, axis: usize, degrees: &Number) -> RealMap {
    let (cos, sin) = degrees.radians().cos_sin();
    let (from, towards) = ((axis + 1) % 3, (axis + 2) % 3);
    RealMap::from_fn(dimension, |row, column| match (row, column) {
        _ if row == axis || column == axis => i64::from(row == column).into(),
        _ if row == column => cos.clone(),
        at if at == (towards, from) => sin.clone(),
        _ => -&sin,
    })
}

/// Rz(γ)·Ry(φ)·Rx(θ)·diag(scales) for the angles [θ, φ, γ]; the plane has only γ.
pub fn geometric(scales: &[Number], angles: &[Number]) -> RealMap {
    let axes = 3 - angles.len()..3;
    axes.zip(angles)
        .fold(RealMap::diagonal(scales), |map, (axis, angle)| {
            rotation(scales.len(), axis, angle).after(&map)
        })
}

/// Adds `amount` times coordinate `by` to coordinate `along`.
pub fn skew(dimension: usize, along: usize, by: usize, amount: &Number) -> RealMap {
    RealMap::from_fn(dimension, |row, column| {
        if (row, column) == (along, by) {
            amount.clone()
        } else {
            i64::from(row == column).into()
        }
    })
}

/// The one affine map that takes d + 1 points to their images.
pub fn from_points(points: &[Vec<Number>], images: &[Vec<Number>]) -> Result<RealMap> {
    let frame = |points: &[Vec<Number>]| {
        let edge = |point: &Vec<Number>| {
            point
                .iter()
                .zip(&points[0])
                .map(|(x, origin)| x - origin)
                .collect()
        };
        from_columns(&points[1..].iter().map(edge).collect::<Vec<_>>()).shifted(points[0].clone())
    };
    let flat = if points.len() == 4 {
        "in one plane"
    } else {
        "on one line"
    };
    let source = frame(points);
    let volume = source.approximate_linear().determinant().abs()
        / source
            .approximate_linear()
            .norm()
            .powi(points.len() as i32 - 1);
    let inverse = source
        .inverse()
        .filter(|inverse| inverse.linear.iter().all(Number::is_exact) || volume > FLAT);
    Ok(frame(images).after(
        &inverse.ok_or_else(|| error!("the points lie {flat}, so they do not determine a map"))?,
    ))
}

/// x ↦ ratio·x + (1 − ratio)·corner.
pub fn towards_corner(corner: &[Number], ratio: &Number) -> RealMap {
    let rest = &Number::ONE - ratio;
    RealMap::scaling(corner.len(), ratio).shifted(corner.iter().map(|x| x * &rest).collect())
}
