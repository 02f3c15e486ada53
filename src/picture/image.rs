//! A finished picture, and how colours are laid over its pixels.

use super::palette::{Rgb, byte};
use super::raster;
use super::size::Size;
use multiversion::multiversion;
use rayon::prelude::*;
use std::fmt;
use wide::f32x4;

/// A sum of opacities counts as at least this where it divides, so that an empty pixel gives no NaN.
pub const LEAST_OPACITY: f32 = 1e-9;

/// A picture in 8-bit sRGB.
///
/// ```
/// let image = scenery::Zoom::new(&scenery::System::load("carpet")?)?.draw(90, 60)?;
/// assert_eq!((image.width(), image.height()), (90, 60));
/// // The carpet's middle is a hole, and shows the background as the corner does.
/// assert_eq!(image.pixel(45, 30), image.pixel(0, 0));
/// assert_eq!(image.pixel(90, 0), None);
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    pub(crate) size: Size,
    /// A pixel has 3 bytes, or 4 with an alpha that the colours are not multiplied by.
    pub(crate) channels: usize,
    /// The pixels, row by row from the top.
    pub(crate) bytes: Vec<u8>,
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({})", self.size)
    }
}

impl Image {
    /// The number of columns of pixels.
    pub fn width(&self) -> u32 {
        self.size.width as u32
    }

    /// The number of rows of pixels.
    pub fn height(&self) -> u32 {
        self.size.height as u32
    }

    /// Red, green, blue and alpha at a column and row counted from the top left; `None` outside.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        (x < self.width() && y < self.height()).then(|| self.at(x as usize, y as usize))
    }

    pub(crate) fn at(&self, x: usize, y: usize) -> [u8; 4] {
        let pixel = &self.bytes[(y * self.size.width + x) * self.channels..][..self.channels];
        [
            pixel[0],
            pixel[1],
            pixel[2],
            pixel.get(3).copied().unwrap_or(255),
        ]
    }

    /// A picture of one colour, or a transparent one if no colour is given.
    pub(crate) fn filled(size: Size, background: Option<Rgb>) -> Self {
        match background {
            Some(colour) => Self {
                size,
                channels: 3,
                bytes: colour.map(byte).repeat(size.pixels()),
            },
            None => Self {
                size,
                channels: 4,
                bytes: vec![0; 4 * size.pixels()],
            },
        }
    }

    /// A picture from the colour and the opacity of each pixel, drawn on all threads.
    pub(crate) fn from_fn(
        size: Size,
        background: Option<Rgb>,
        paint: impl Fn(usize, usize) -> (Rgb, f32) + Sync,
    ) -> Self {
        let mut image = Self::filled(size, background);
        let channels = image.channels;
        image
            .bytes
            .par_chunks_mut(size.width * channels)
            .enumerate()
            .for_each(|(y, row)| {
                for (x, pixel) in row.chunks_mut(channels).enumerate() {
                    let (colour, alpha) = paint(x, y);
                    cover(pixel, colour, alpha);
                }
            });
        image
    }

    /// Lays a colour over one pixel. Places outside the picture are ignored.
    pub(crate) fn blend(&mut self, x: i64, y: i64, colour: Rgb, alpha: f32) {
        if (0..self.size.width as i64).contains(&x) && (0..self.size.height as i64).contains(&y) {
            let start = (y as usize * self.size.width + x as usize) * self.channels;
            cover(&mut self.bytes[start..][..self.channels], colour, alpha);
        }
    }

    /// Draws an anti-aliased line between places given in pixels.
    pub(crate) fn line(&mut self, from: [f64; 2], to: [f64; 2], width: f64, colour: Rgb) {
        let size = self.size;
        raster::line(from, to, width, size, |x, y, _, coverage| {
            self.blend(x as i64, y as i64, colour, coverage)
        });
    }

    /// Moves this picture part of the way to another of the same shape.
    pub(crate) fn fade_to(&mut self, other: &Self, part: f32) {
        // The two weights are whole 256ths, and adding 128 rounds to the nearest byte.
        let part = (part * 256.0) as u16;
        for (own, &theirs) in self.bytes.iter_mut().zip(&other.bytes) {
            *own = ((u16::from(*own) * (256 - part) + u16::from(theirs) * part + 128) >> 8) as u8;
        }
    }

    /// Copies in a picture with the same channels that fits at this place.
    pub(crate) fn paste(&mut self, other: &Self, left: usize, top: usize) {
        let rows = other.bytes.chunks(other.size.width * other.channels);
        for (y, row) in rows.enumerate() {
            let start = ((top + y) * self.size.width + left) * self.channels;
            self.bytes[start..][..row.len()].copy_from_slice(row);
        }
    }
}

/// The bytes of each pixel of a picture on this background. Only a transparent one needs an alpha.
pub fn channels(background: Option<Rgb>) -> usize {
    if background.is_some() { 3 } else { 4 }
}

/// The nearest whole number from 0 to 255.
#[inline(always)]
fn rounded(x: f32) -> u32 {
    let x = if x < 255.0 { x } else { 255.0 };
    let x = if x > 0.0 { x } else { 0.0 };
    raster::whole(x)
}

/// So many pixels are turned into bytes at a time.
pub const BATCH: usize = 64;

/// Writes a row of pixels as bytes. Their channels run from 0 to 255. In a picture with an alpha, the colours have been
/// multiplied by that, and in one without, the fourth number does not count.
#[multiversion(targets("x86_64+avx2"))]
pub fn write_row(pixels: &[f32x4], channels: usize, bytes: &mut [u8]) {
    for (pixels, bytes) in pixels.chunks(BATCH).zip(bytes.chunks_mut(BATCH * channels)) {
        let mut values = [[0.0; 4]; BATCH];
        for (values, pixel) in values.iter_mut().zip(pixels) {
            *values = pixel.to_array();
        }
        if channels == 4 {
            for [red, green, blue, alpha] in &mut values {
                let factor = 255.0 / alpha.max(LEAST_OPACITY);
                [*red, *green, *blue] = [*red, *green, *blue].map(|c| c * factor);
            }
        }
        let mut quads = [[0; 4]; BATCH];
        for (byte, &value) in quads
            .as_flattened_mut()
            .iter_mut()
            .zip(values.as_flattened())
        {
            *byte = rounded(value) as u8;
        }
        write_quads(&quads, channels, bytes);
    }
}

/// Lays a batch of colours with their opacities over a background, and fills `bytes` with the first of those pixels.
/// Each loop is kept plain, so that it becomes vector instructions.
#[inline(always)]
pub fn write_planes(
    colours: &mut [[f32; BATCH]; 3],
    opacity: &[f32; BATCH],
    background: Option<Rgb>,
    bytes: &mut [u8],
) {
    if let Some(background) = background {
        for (channel, background) in colours.iter_mut().zip(background) {
            for k in 0..BATCH {
                channel[k] = background + (channel[k] - background) * opacity[k];
            }
        }
    }
    let [red, green, blue] = colours;
    let byte = |x: f32| rounded(x * 255.0);
    let mut quads = [[0; 4]; BATCH];
    for k in 0..BATCH {
        let pixel =
            byte(red[k]) | byte(green[k]) << 8 | byte(blue[k]) << 16 | byte(opacity[k]) << 24;
        quads[k] = pixel.to_le_bytes();
    }
    write_quads(&quads, channels(background), bytes);
}

/// Fills `bytes` with the first pixels of a batch, which have four bytes each.
#[inline(always)]
fn write_quads(quads: &[[u8; 4]; BATCH], channels: usize, bytes: &mut [u8]) {
    if channels == 4 {
        return bytes.copy_from_slice(&quads.as_flattened()[..bytes.len()]);
    }
    // Each pixel's fourth byte is overwritten by the next pixel.
    let mut packed = [0; 3 * BATCH + 1];
    for (k, quad) in quads.iter().enumerate() {
        packed[3 * k..3 * k + 4].copy_from_slice(quad);
    }
    bytes.copy_from_slice(&packed[..bytes.len()]);
}

/// Lays a colour over the bytes of a pixel.
#[inline]
pub fn cover(pixel: &mut [u8], colour: Rgb, alpha: f32) {
    if alpha <= 0.0 {
        return;
    }
    // This is the part of the old colour that shows through. A pixel without an alpha is opaque.
    let below = pixel.get(3).map_or(1.0, |&alpha| f32::from(alpha) / 255.0) * (1.0 - alpha);
    for (channel, value) in pixel.iter_mut().zip(colour) {
        *channel = byte((value * alpha + f32::from(*channel) / 255.0 * below) / (alpha + below));
    }
    if let Some(opacity) = pixel.get_mut(3) {
        *opacity = byte(alpha + below);
    }
}

/// The mean of the `quality` × `quality` samples of a pixel, each a colour and an opacity.
pub fn resolve(
    x: usize,
    y: usize,
    quality: usize,
    sample: impl Fn(usize, usize) -> (Rgb, f32),
) -> (Rgb, f32) {
    let mut sum = [0.0; 3];
    let mut opacity = 0.0;
    for k in 0..quality * quality {
        let (colour, alpha) = sample(x * quality + k % quality, y * quality + k / quality);
        sum = [0, 1, 2].map(|c| sum[c] + colour[c] * alpha);
        opacity += alpha;
    }
    (
        sum.map(|c| c / opacity.max(LEAST_OPACITY)),
        opacity / (quality * quality) as f32,
    )
}
