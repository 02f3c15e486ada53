//! The exposure of a picture of leaves: the factor that brings the mass in a well-filled pixel to about 1.
//!
//! A sparse set, such as a dust, should show a speck of it that is one pixel across. A dense set
//! should just be covered at its mean density. Each asks for a level of mass, and the exposure is one
//! over a mixture of the two. The numbers were chosen by eye.

use crate::picture::size::Size;
use crate::system::geometry::Geometry;

/// A set that is a single point is exposed like one that spreads over this part of the radius.
const LEAST_SPREAD: f64 = 1e-3;
/// A pixel counts as well filled with one part in so many of a speck's mass, or with this part of the mean.
const SPECK_PARTS: f64 = 10.0;
const MEAN_PART: f64 = 0.55;
/// With fewer pixels than this to a unit of the view, specks would clot. They are dimmed, and shades stand in for detail.
const SMALL_PICTURE: f64 = 160.0;
/// The dimming goes with this power of how much smaller the picture is. It sets in over this range of dimensions below 2.
const DIMMING_POWER: f64 = 0.6;
const DIMMING_RANGE: f64 = 0.4;
/// From this dimension on a set is nearly a tile, and at 2 it counts as one. `PER_DIMENSION` is 1/(2 − 1.9).
const NEARLY_TILE: f64 = 1.9;
const PER_DIMENSION: f64 = 10.0;
/// The two levels are mixed as (aᵖ + bᵖ)^(1/p). With p = 1 they add up, which leaves the finest holes open.
/// A tile has no holes, so it gets this p, with which the larger level nearly decides alone.
const TILE_POWER: f64 = 4.0;
/// This keeps an empty picture from dividing by 0.
const LEAST_LEVEL: f64 = 1e-30;
/// One over the mean of [`centrality`], which is 2/3 along each axis.
const PER_CENTRALITY: f64 = 2.25;

/// The mass of a copy of a set with this norm in pixels, against that of a copy with a radius of one unit of the view.
pub fn mass(geometry: &Geometry, size: Size, set: usize, norm: f64) -> f64 {
    let measure = geometry.measure();
    measure.masses[set] * (norm * geometry.radius / size.unit()).powf(measure.exponent)
}

/// How much mass counts towards the mean at a place whose coordinates run from −1 to 1 over the picture.
/// It falls to 0 at the edge, so the exposure does not flicker as leaves cross that.
#[inline]
pub fn centrality([x, y]: [f64; 2]) -> f64 {
    (1.0 - x * x).max(0.0) * (1.0 - y * y).max(0.0)
}

/// `size` counts samples, `quality` to a pixel's side. `central_mass` is the sum of the leaves' masses, each times its [`centrality`].
pub fn exposure(geometry: &Geometry, size: Size, quality: usize, central_mass: f64) -> f32 {
    let measure = geometry.measure();
    let dimension = measure.exponent;
    let spread = measure.spreads[0].max(LEAST_SPREAD * geometry.radius);
    let speck = mass(geometry, size, 0, quality as f64 / spread) / (quality * quality) as f64;
    let smallness = (SMALL_PICTURE * quality as f64 / size.unit()).max(1.0);
    let dimming_power = DIMMING_POWER * (2.0 - dimension).clamp(0.0, DIMMING_RANGE) / DIMMING_RANGE;
    let sparse_level = speck * smallness.powf(dimming_power) / SPECK_PARTS;
    let dense_level = central_mass * PER_CENTRALITY / size.pixels() as f64 * MEAN_PART;

    let tile_likeness = ((dimension - NEARLY_TILE) * PER_DIMENSION).clamp(0.0, 1.0);
    let power = 1.0 + (TILE_POWER - 1.0) * tile_likeness;
    let level = (sparse_level.powf(power) + dense_level.powf(power)).powf(1.0 / power);
    (1.0 / level.max(LEAST_LEVEL)) as f32
}
