//! Stamping in the plane. The stamps are split into [`leaves`]. Those are added into an intensity
//! [`buffer`], point by point or as a [`sprite`], and [`tone`] turns its sums into pixels. Each thread
//! does so for one band of rows at a time. Where leaves would be too many, a sample of small pieces, the
//! [`Grains`], stands in.
//!
//! Each pixel receives its additions in one order, and without fused operations, so a picture is
//! the same for any number of threads and any vector instructions.

mod bands;
mod buffer;
mod cells;
mod exposure;
mod grain;
mod leaf;
mod leaves;
mod response;
mod sampler;
mod scatter;
mod sprite;
mod subdivision;
mod tone;

use super::cloud::Clouds;
use super::plate::Plate;
use super::scene::Scene;
use super::style::Style;
use crate::algebra::affine::{Affine, Ambient};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::system::System;
use bands::Bands;
pub use bands::blot;
pub use grain::Grains;
use leaves::{Leaves, Pattern};
use response::Response;
pub use sampler::LOG_LARGEST_STAMP;

/// A kind of leaf is worth a sprite from so many leaves on. Making one takes far longer than adding one leaf's points.
pub const SPRITE_USES: usize = 24;
/// Above this similarity dimension, more than three leaves lie over each other from the first picture on.
const CROWDED: f64 = 2.3;
/// The rows of a band, which then stays in the processor's cache.
const ROWS: usize = 48;
/// Bands of grains are taller. A grain is larger than a leaf, and is gone through once for each band that it meets.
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
fn leaves(
    clouds: &Clouds,
    scene: &Scene,
    style: &Style,
    size: Size,
    watch: &Watch,
) -> Result<Option<Leaves>> {
    if scene.needs_grains || !clouds.system.is_similar() {
        return Ok(None);
    }
    let quality = style.samples(size, Ambient::Plane);
    let leaves = Leaves::collect(clouds, scene, style, size.times(quality), quality, watch);
    watch.check()?;
    // Leaves that are over their budget are no error, since grains draw any scene.
    Ok(leaves.ok())
}

/// How many times over a scene's leaves cover its picture; `None` if it is drawn from grains.
pub fn layers(
    clouds: &Clouds,
    scene: &Scene,
    style: &Style,
    size: Size,
    watch: &Watch,
) -> Result<Option<f64>> {
    let fine = size.times(style.samples(size, Ambient::Plane));
    Ok(leaves(clouds, scene, style, size, watch)?.map(|leaves| leaves.layers(fine.pixels())))
}

/// The picture of a scene, and its [`Grains::noise`].
pub struct Drawn {
    pub image: Image,
    pub noise: f32,
}

/// Draws a scene. `sprite_uses` is [`SPRITE_USES`], except where sprites are compared with plain points.
pub fn draw(
    clouds: &Clouds,
    scene: &Scene,
    style: &Style,
    plate: Plate,
    sprite_uses: usize,
    watch: &Watch,
) -> Result<Drawn> {
    let size = plate.picture;
    let Some(mut leaves) = leaves(clouds, scene, style, size, watch)? else {
        let grains = Grains::collect(clouds, scene, style, size, watch)?;
        let lens = Affine::identity(Ambient::Plane);
        let image = draw_grains(clouds, &grains, &lens, 1.0, style, plate, watch)?;
        return Ok(Drawn {
            image,
            noise: grains.noise,
        });
    };
    let fine = size.times(style.samples(size, Ambient::Plane));
    let mut bands = Bands::new(style, plate, ROWS);
    if plate.is_key() {
        leaves.project(&bands.projection());
    }
    let samples = fine.pixels() as f64 * scene.margin * scene.margin;
    let patterns = leaves.patterns(clouds, samples, sprite_uses, watch)?;
    for (leaf, index) in leaves.list.iter().zip(0..) {
        bands.add(index, leaf.centre[1], leaf.radius);
    }
    let image = bands.draw(leaves.exposure, None, watch, |buffer, indices| {
        let indices = indices.iter().take_while(|_| !watch.stopped());
        for leaf in indices.map(|&index| &leaves.list[index as usize]) {
            match &patterns[leaf.kind as usize] {
                Pattern::Sprite(sprite) => sprite.stamp(leaf, buffer),
                Pattern::Points(cloud) => buffer.add_points(leaf, cloud.points(), cloud.factor),
            }
        }
    })?;
    Ok(Drawn { image, noise: 0.0 })
}

/// Draws grains that were collected for this size, through a lens (see [`Scene::through`]). A picture that
/// will be blended with a small weight needs fewer points, and the blend is no noisier for it.
pub fn draw_grains(
    clouds: &Clouds,
    grains: &Grains,
    lens: &Affine,
    weight: f32,
    style: &Style,
    plate: Plate,
    watch: &Watch,
) -> Result<Image> {
    let fine = plate
        .picture
        .times(style.samples(plate.picture, Ambient::Plane));
    let mut bands = Bands::new(style, plate, GRAIN_ROWS);
    let seen = scatter::through(grains, lens, weight.sqrt(), fine, &bands);
    let response = Response::new(grains, style);
    // Only the sets that are seen need their clouds.
    let mut sampled = vec![None; clouds.system.set_count()];
    for (grain, index) in seen.iter().zip(0..) {
        let set = usize::from(grain.set);
        sampled[set].get_or_insert_with(|| clouds.sampled(set));
        bands.add(index, grain.centre[1], grain.radius);
    }
    let points: Vec<_> = sampled
        .iter()
        .map(|cloud| cloud.as_ref().map_or(&[][..], |cloud| &cloud.points))
        .collect();
    // The response has set the exposure already.
    bands.draw(1.0, Some(response), watch, |buffer, indices| {
        let indices = indices.iter().take_while(|_| !watch.stopped());
        let grains = indices.map(|&index| &seen[index as usize]);
        scatter::fill(buffer, grains, &points, response.per_thin)
    })
}
