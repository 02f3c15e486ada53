//! A plate that is cut into bands of rows, which the threads draw.
//!
//! A key is drawn on its own pixels, with one sample for each. Its points must leave the blots that they would in the
//! picture, so its sums are [softened](Buffer::soften) before they are toned.

use super::buffer::{Buffer, SOFTENING_VARIANCE, SPILL, SPLINE_VARIANCE};
use super::response::Response;
use super::tone::Tone;
use crate::algebra::affine::Ambient;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::{self, Image};
use crate::picture::size::Size;
use crate::render::key_picture::Blot;
use crate::render::plate::Plate;
use crate::render::style::Style;
use rayon::prelude::*;

/// The blot of a point. In a picture, the mean of q samples along a pixel adds (q² − 1)/12 to its variance in samples.
pub fn blot(style: &Style, picture: Size) -> Blot {
    let square = style.samples(picture, Ambient::Plane).pow(2) as f64;
    Blot {
        in_key: SPLINE_VARIANCE + SOFTENING_VARIANCE,
        in_picture: (SPLINE_VARIANCE + (square - 1.0) / 12.0) / square,
    }
}

/// The map from the samples of a picture to those of the bands.
#[derive(Clone, Copy)]
pub struct Projection {
    pub scale: f32,
    pub shift: [f32; 2],
}

/// The bands of a plate, and the leaves or grains that meet each.
pub struct Bands<'a> {
    style: &'a Style,
    plate: Plate,
    /// The samples along each side of a pixel.
    quality: usize,
    /// The rows of pixels in a band.
    rows: usize,
    /// A band's buffer has so many more rows, half of them above its own. Softening uses them up.
    overlap: usize,
    indices: Vec<Vec<u32>>,
}

impl<'a> Bands<'a> {
    /// Empty bands, each of about so many rows of samples.
    pub fn new(style: &'a Style, plate: Plate, sample_rows: usize) -> Self {
        let (quality, overlap) = if plate.is_key() {
            (1, 2)
        } else {
            (style.samples(plate.size, Ambient::Plane), 0)
        };
        let rows = sample_rows.div_ceil(quality);
        let indices = vec![Vec::new(); plate.size.height.div_ceil(rows)];
        Self {
            style,
            plate,
            quality,
            rows,
            overlap,
            indices,
        }
    }

    /// The samples of all the buffers together.
    pub fn samples(&self) -> Size {
        let Size { width, height } = self.plate.size.times(self.quality);
        Size {
            width,
            height: height + self.overlap,
        }
    }

    pub fn projection(&self) -> Projection {
        let Plate {
            picture, fineness, ..
        } = self.plate;
        let samples = self.style.samples(picture, Ambient::Plane);
        let scale = fineness * self.quality as f64 / samples as f64;
        let from = picture.times(samples).locate(0.0, 0.0);
        let to = self.samples().locate(0.0, 0.0);
        Projection {
            scale: scale as f32,
            shift: [0, 1].map(|axis| (to[axis] - from[axis] * scale) as f32),
        }
    }

    /// Lists an index in the bands that lie within `radius` of a row of samples.
    #[inline]
    pub fn add(&mut self, index: u32, row: f32, radius: f32) {
        let last = self.indices.len() - 1;
        let band = |y: f32| (y.max(0.0) as usize / (self.rows * self.quality)).min(last);
        for band in band(row - radius - SPILL - self.overlap as f32)..=band(row + radius + SPILL) {
            self.indices[band].push(index);
        }
    }

    /// Draws the bands on all threads. `fill` adds the things with the given indices to the buffer of one.
    /// It may leave off once the watch has stopped, since there is then no picture.
    pub fn draw(
        self,
        exposure: f32,
        response: Option<Response>,
        watch: &Watch,
        fill: impl Fn(&mut Buffer, &[u32]) + Sync,
    ) -> Result<Image> {
        let Self {
            style,
            plate,
            quality,
            rows,
            overlap,
            indices,
        } = self;
        let size = plate.size;
        let tone = Tone::new(style, exposure, quality);
        let channels = image::channels(style.background.colour());
        let mut bytes = vec![0; size.pixels() * channels];
        let bands = bytes.par_chunks_mut(rows * size.width * channels);
        bands
            .zip(indices)
            .enumerate()
            .try_for_each(|(band, (bytes, indices))| {
                let top = band * rows * quality;
                let height = bytes.len() / (size.width * channels) * quality;
                Buffer::with(size.width * quality, top, height + overlap, |buffer| {
                    fill(buffer, &indices);
                    // Each row goes through all stages while it is in the processor's cache.
                    for (row, bytes) in bytes.chunks_mut(size.width * channels).enumerate() {
                        for row in row * quality..(row + 1) * quality {
                            if plate.is_key() {
                                buffer.soften(row);
                            }
                            if let Some(response) = response {
                                response.apply(buffer, row);
                            }
                        }
                        tone.write_row(buffer, row, bytes);
                    }
                });
                watch.tick("bands", band)
            })?;
        Ok(Image {
            size,
            channels,
            bytes,
        })
    }
}
