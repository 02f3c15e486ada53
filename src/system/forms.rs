//! The classic ways to write an affine map, after Riggi. Angles are in degrees.

use crate::algebra::map::RealMap;
use crate::algebra::number::Number;
use crate::algebra::roots::CosSin;
use crate::algebra::subspace::difference;
use crate::base::error::{Result, bail};

/// Approximate points count as flat if their simplex has a smaller volume than this, against that of its
/// edges. The map would then have less than four digits.
const FLAT: f64 = 1e-12;

/// The matrix with these vectors as its columns.
pub fn from_columns(columns: &[Vec<Number>]) -> RealMap {
    RealMap::from_fn(columns.len(), |row, column| columns[column][row].clone())
}

/// The vector r·(cos θ sin φ, sin θ sin φ, cos φ) from [r, θ, φ], or r·(cos θ, sin θ) from [r, θ].
pub fn spherical_vector(coordinates: &[Number]) -> Vec<Number> {
    let CosSin { cos, sin } = coordinates[1].radians().cos_sin();
    let unit = match coordinates.get(2).map(|phi| phi.radians().cos_sin()) {
        Some(phi) => vec![&cos * &phi.sin, &sin * &phi.sin, phi.cos],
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
    let CosSin { cos, sin } = degrees.radians().cos_sin();
    let from = (axis + 1) % 3;
    let towards = (axis + 2) % 3;
    RealMap::from_fn(dimension, |row, column| match (row, column) {
        _ if row == axis || column == axis => i64::from(row == column).into(),
        _ if row == column => cos.clone(),
        at if at == (towards, from) => sin.clone(),
        _ => -&sin,
    })
}

/// The map Rz(γ)·Ry(φ)·Rx(θ)·diag(scales) for the angles [θ, φ, γ]; the plane has only γ.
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
    // This map takes the origin and the unit vectors to the points.
    let frame = |points: &[Vec<Number>]| {
        let edges: Vec<_> = points[1..]
            .iter()
            .map(|point| difference(point, &points[0]))
            .collect();
        from_columns(&edges).shifted(points[0].clone())
    };
    let source = frame(points);
    let edges = source.approximate_linear();
    let volume = edges.determinant().abs() / edges.norm().powi(points.len() as i32 - 1);
    let inverse = source
        .inverse()
        .filter(|inverse| inverse.linear.iter().all(Number::is_exact) || volume > FLAT);
    let Some(inverse) = inverse else {
        let flat = if points.len() == 4 {
            "in one plane"
        } else {
            "on one line"
        };
        bail!("the points lie {flat}, so they do not determine a map");
    };
    Ok(frame(images).after(&inverse))
}

/// The map x ↦ ratio·x + (1 − ratio)·corner.
pub fn towards_corner(corner: &[Number], ratio: &Number) -> RealMap {
    let rest = &Number::ONE - ratio;
    RealMap::scaling(corner.len(), ratio).shifted(corner.iter().map(|x| x * &rest).collect())
}
