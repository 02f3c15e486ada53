//! Drawing in the plane: stamps are split into small leaves, leaves are added into an intensity
//! buffer a band of rows at a time, and the buffer is toned. Where leaves would be too many, a
//! sample of them, the grains, stands in.
//!
//! Each pixel receives its additions in one order, and without fused operations, so a picture is
//! the same for any number of threads and any vector instructions.

mod buffer;
mod cells;
mod grain;
mod leaf;
mod leaves;
mod sampler;
mod scatter;
mod sprite;
mod tone;

use super::cloud::Clouds;
use super::scene::Scene;
use super::style::Style;
use crate::algebra::affine::{Affine, Ambient};
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::system::System;
use buffer::Buffer;
pub use grain::Grains;
use leaves::{Leaves, Pattern};
use rayon::prelude::*;
pub use sampler::LOG_LARGEST_STAMP;
use scatter::Response;
use tone::Tone;

/// A direction is worth a sprite from so many leaves on.
pub const SPRITE_USES: usize = 24;
/// Above this similarity dimension, more than three leaves lie over each other from the first picture on.
const CROWDED: f64 = 2.3;
/// The rows of a band, which then stays in the processor's cache.
const ROWS: usize = 48;
/// A grain is larger than a leaf, and is gone through once for each band that it meets.
const GRAIN_ROWS: usize = 90;

/// Whether a system's leaves are as a rule too many, so that its films and covers reckon with grains.
pub fn needs_grains(system: &System) -> bool {
    let is_crowded = || {
        system
            .geometry()
            .is_ok_and(|geometry| geometry.measure().exponent > CROWDED)
    };
    !system.in_space() && (!system.is_similar() || is_crowded())
}

/// The leaves of a scene, unless it takes grains.
fn leaves(clouds: &Clouds, scene: &Scene, style: &Style, size: Size) -> Option<Leaves> {
    let quality = style.samples(size, Ambient::Plane);
    let is_regular = !scene.needs_grains && clouds.system.is_similar();
    is_regular
        .then(|| Leaves::collect(clouds, scene, style, size.times(quality), quality))
        .flatten()
}

pub fn has_leaves(clouds: &Clouds, scene: &Scene, style: &Style, size: Size) -> bool {
    leaves(clouds, scene, style, size).is_some()
}

/// `sprite_uses` is [`SPRITE_USES`], except where the two ways of stamping are compared.
pub fn draw(
    clouds: &Clouds,
    scene: &Scene,
    style: &Style,
    size: Size,
    sprite_uses: usize,
) -> Image {
    let Some(leaves) = leaves(clouds, scene, style, size) else {
        return draw_grains(
            clouds,
            &Grains::collect(clouds, scene, style, size),
            (&Affine::identity(Ambient::Plane), 1.0),
            style,
            size,
        );
    };
    let stencils = leaves.stencils(
        clouds,
        size.times(style.samples(size, Ambient::Plane)),
        sprite_uses,
    );
    let heights = leaves.list.iter().map(|leaf| (leaf.centre[1], leaf.radius));
    in_bands(
        heights,
        ROWS,
        style,
        size,
        leaves.exposure,
        |buffer, bin| {
            for leaf in bin.iter().map(|&index| &leaves.list[index as usize]) {
                match &stencils[leaf.kind as usize] {
                    Pattern::Sprite(sprite) => sprite.stamp(leaf, buffer),
                    Pattern::Points(cloud, count, factor) => {
                        buffer.splat(leaf, &cloud.points[..*count], *factor)
                    }
                }
            }
        },
    )
}

/// Grains that were collected for this size, through a lens: a similarity of the view. A picture that
/// will be blended with a small weight needs fewer points, and the blend is no noisier for it.
pub fn draw_grains(
    clouds: &Clouds,
    grains: &Grains,
    (lens, weight): (&Affine, f32),
    style: &Style,
    size: Size,
) -> Image {
    let quality = style.samples(size, Ambient::Plane);
    let (seen, response) = (
        scatter::through(grains, lens, weight.sqrt(), size.times(quality)),
        Response::new(grains, style),
    );
    let mut sampled = vec![None; clouds.system.set_count()];
    for set in seen.iter().map(|grain| usize::from(grain.set)) {
        sampled[set].get_or_insert_with(|| clouds.sampled(set));
    }
    let points: Vec<_> = sampled
        .iter()
        .map(|cloud| cloud.as_ref().map_or(&[][..], |cloud| &cloud.points))
        .collect();
    // The response has set the exposure already.
    in_bands(
        seen.iter().map(|grain| (grain.centre[1], grain.radius)),
        GRAIN_ROWS,
        style,
        size,
        1.0,
        |buffer, bin| {
            scatter::fill(
                buffer,
                bin.iter().map(|&index| &seen[index as usize]),
                &points,
                response,
            )
        },
    )
}

/// The picture of things with these middle rows and radii. `fill` adds those with the given
/// indices to the buffer of a band.
fn in_bands(
    things: impl Iterator<Item = (f32, f32)>,
    rows: usize,
    style: &Style,
    size: Size,
    exposure: f32,
    fill: impl Fn(&mut Buffer, &[u32]) + Sync,
) -> Image {
    let quality = style.samples(size, Ambient::Plane);
    let (tone, rows) = (Tone::new(style, exposure, quality), rows.div_ceil(quality));
    let mut bins = vec![Vec::new(); size.height.div_ceil(rows)];
    for ((middle, radius), index) in things.zip(0..) {
        let band = |y: f32| ((y.max(0.0) as usize) / (rows * quality)).min(bins.len() - 1);
        (band(middle - radius - 3.0)..=band(middle + radius + 3.0))
            .for_each(|band| bins[band].push(index));
    }
    let channels = if style.background.colour().is_some() {
        3
    } else {
        4
    };
    let mut bytes = vec![0; size.pixels() * channels];
    bytes
        .par_chunks_mut(rows * size.width * channels)
        .zip(bins)
        .enumerate()
        .for_each(|(band, (bytes, bin))| {
            let height = bytes.len() / (size.width * channels) * quality;
            Buffer::with(
                size.width * quality,
                band * rows * quality,
                height,
                |buffer| {
                    fill(buffer, &bin);
                    tone.write_pixels(buffer, bytes);
                },
            );
        });
    Image {
        size,
        channels,
        bytes,
    }
}
