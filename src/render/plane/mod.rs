//! Drawing in the plane: stamps are split into small leaves, leaves are added into an intensity
//! buffer a band of rows at a time, and the buffer is toned.
//!
//! Each pixel receives its additions in one order, and without fused operations, so a picture is
//! the same for any number of threads and any vector instructions.

mod buffer;
mod leaf;
mod sprite;
mod tone;

use super::cloud::Clouds;
use super::image::{Image, Size};
use super::scene::Scene;
use super::style::Style;
use buffer::Buffer;
use leaf::{Leaves, Stencil};
use rayon::prelude::*;
use tone::Tone;

/// A direction is worth a sprite from so many leaves on.
pub const SPRITE_USES: usize = 24;

/// `sprite_uses` is [`SPRITE_USES`], except where the two ways of stamping are compared.
pub fn draw(clouds: &Clouds, scene: &Scene, style: &Style, size: Size, sprite_uses: usize) -> Image {
    let quality = style.samples(size, false);
    let fine = size.times(quality);
    let leaves = Leaves::collect(clouds, scene, style, fine, quality);
    let stencils = leaves.stencils(clouds, fine, sprite_uses);
    let tone = Tone::new(style, leaves.exposure, quality);

    // A sampled leaf may span the picture, and is gone through once for each band that it meets.
    let rows = if leaves.sampled {
        size.height.div_ceil(2).min((2 << 20) / (fine.width * quality)).max(1)
    } else {
        48_usize.div_ceil(quality)
    };
    let mut bins = vec![Vec::new(); size.height.div_ceil(rows)];
    for (index, leaf) in leaves.list.iter().enumerate() {
        let band = |y: f32| ((y.max(0.0) as usize) / (rows * quality)).min(bins.len() - 1);
        (band(leaf.centre[1] - leaf.radius - 3.0)..=band(leaf.centre[1] + leaf.radius + 3.0))
            .for_each(|band| bins[band].push(index as u32));
    }

    let channels = if style.background.colour().is_some() { 3 } else { 4 };
    let mut bytes = vec![0; size.pixels() * channels];
    bytes.par_chunks_mut(rows * size.width * channels).zip(bins).enumerate().for_each(|(band, (bytes, bin))| {
        let height = bytes.len() / (size.width * channels) * quality;
        Buffer::with(fine.width, band * rows * quality, height, |buffer| {
            for leaf in bin.into_iter().map(|index| &leaves.list[index as usize]) {
                match &stencils[leaf.kind as usize] {
                    Stencil::Sprite(sprite) => sprite.stamp(leaf, buffer),
                    Stencil::Points(cloud, count, factor) => buffer.splat(leaf, &cloud.points[..*count], *factor),
                }
            }
            tone.develop(buffer, bytes);
        });
    });
    Image { size, channels, bytes }
}
