//! The picture of a scene in space.
//!
//! A poster's heights would not fit in memory, so a picture is made one **strip** of rows after another.
//! Most are a single strip. Each is cut into **bands**, which the threads fill, and is then lit.

use super::cell::Cell;
use super::front_to_back::Drawing;
use super::heights::{Band, SQUARE};
use super::lighting::{self, Strip};
use super::rays::Rays;
use super::visible::VisibleClouds;
use crate::algebra::affine::Ambient;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::cloud::Clouds;
use crate::render::scene::Scene;
use crate::render::style::Style;
use rayon::prelude::*;
use std::sync::OnceLock;

/// The samples that are in memory at once, apart from the margins of their strip. They take 8 bytes each.
const STRIP_SAMPLES: usize = 42 << 20;
/// A small picture is cut into so many bands, so that several threads have work.
const BANDS: usize = 6;
/// A band has between these numbers of rows. Pieces are visited once for each band that they meet, so it is not to be thin.
const LEAST_ROWS: usize = 16;
const MOST_ROWS: usize = 64;

/// What is kept from one picture of a system to the next.
#[derive(Default)]
pub struct Cache {
    visible: VisibleClouds,
    /// `None` inside means that the system has no cell.
    cell: OnceLock<Option<Cell>>,
}

pub fn draw(
    clouds: &Clouds,
    cache: &Cache,
    scene: &Scene,
    style: &Style,
    size: Size,
    watch: &Watch,
) -> Result<Image> {
    let quality = style.samples(size, Ambient::Space);
    let fine = size.times(quality);
    let drawing = Drawing::new(clouds, &cache.visible, scene, style, fine);
    let cell = Rays::are_wanted(clouds, scene, style)
        .then(|| cache.cell.get_or_init(|| Cell::find(&clouds.system)));
    let rays = cell.and_then(|cell| Rays::new(cell.as_ref()?, clouds, scene, style, fine));
    let band_rows = fine
        .height
        .div_ceil(BANDS)
        .next_multiple_of(SQUARE)
        .clamp(LEAST_ROWS, MOST_ROWS);
    let strip_rows = (STRIP_SAMPLES / fine.width / quality).max(1);
    let margin = lighting::margin(fine);

    let mut image = Image::filled(size, style.background.colour());
    let strips = image
        .bytes
        .chunks_mut(strip_rows * size.width * image.channels);
    for (index, bytes) in strips.enumerate() {
        // Every strip has its bands at the same rows, so that they agree where they overlap.
        let first = index * strip_rows * quality;
        let top = first.saturating_sub(margin) / band_rows * band_rows;
        let bottom = (first + strip_rows * quality + margin).next_multiple_of(band_rows);
        let samples = (bottom.min(fine.height) - top) * fine.width;
        let mut heights = vec![f32::NEG_INFINITY; samples];
        let mut colours = vec![[0; 4]; samples];
        heights
            .par_chunks_mut(band_rows * fine.width)
            .zip(colours.par_chunks_mut(band_rows * fine.width))
            .enumerate()
            .with_max_len(1)
            .try_for_each(|(band, (heights, colours))| {
                let top = top + band * band_rows;
                watch.tick("bands", top / band_rows)?;
                match &rays {
                    Some(rays) => rays.fill(top, heights, colours),
                    None => {
                        drawing.fill(&mut Band::new(top, fine.width, heights, colours), watch)?
                    }
                }
                Ok(())
            })?;
        let strip = Strip {
            heights: &heights,
            colours: &colours,
            rows_above: first - top,
            fine,
            quality,
        };
        strip.light(style, bytes, watch);
        watch.check()?;
    }
    Ok(image)
}
