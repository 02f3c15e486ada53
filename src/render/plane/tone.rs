//! Toning turns the buffer's sums of mass and colour into pixels.
//!
//! A pixel's **density** is its mass times the exposure, and is about 1 where it is well filled. The density
//! decides how far the pixel's mean colour covers the background. The curves were chosen by eye.

use super::buffer::{BLOCK, Buffer, MARGIN, PLANES};
use crate::picture::image::{self, Image};
use crate::picture::palette::Rgb;
use crate::picture::size::Size;
use crate::render::style::{Colouring, Style};
use multiversion::multiversion;

/// For colour by density, the palette is tabulated at so many places.
const LEVELS: usize = 512;
/// How much thin places darken and crowded ones brighten. On a light background it is the other way round.
const CONTRAST: f32 = 0.45;
const CONTRAST_ON_LIGHT: f32 = -0.3;
/// A pixel is fully covered from a density of one over this on. A measure is uneven, and its thin parts must still show.
const GAIN: f32 = 0.8;
const MEASURE_GAIN: f32 = 2.5;

pub struct Tone {
    exposure: f32,
    /// The samples along each side of a pixel.
    quality: usize,
    background: Option<Rgb>,
    /// The bytes of a block that nothing was added to.
    empty: Vec<u8>,
    contrast: f32,
    gain: f32,
    /// The palette at [`LEVELS`] places, where colour shows the density.
    gradient: Option<Vec<Rgb>>,
}

type Block = [f32; BLOCK];

impl Tone {
    pub fn new(style: &Style, exposure: f32, quality: usize) -> Self {
        let by_density = matches!(style.colouring, Colouring::Density | Colouring::Measure);
        Self {
            exposure: exposure / (quality * quality) as f32,
            quality,
            background: style.background.colour(),
            empty: Image::filled(
                Size {
                    width: BLOCK,
                    height: 1,
                },
                style.background.colour(),
            )
            .bytes,
            contrast: if style.paper || by_density {
                0.0
            } else if style.background.is_light() {
                CONTRAST_ON_LIGHT
            } else {
                CONTRAST
            },
            gradient: by_density.then(|| {
                (0..LEVELS)
                    .map(|k| style.palette.at(k as f32 / LEVELS as f32, style.background))
                    .collect()
            }),
            gain: if style.colouring == Colouring::Measure {
                MEASURE_GAIN
            } else {
                GAIN
            },
        }
    }

    /// Writes a row of the pixels that a buffer covers.
    pub fn write_row(&self, buffer: &Buffer, row: usize, bytes: &mut [u8]) {
        let quality = self.quality;
        let channels = image::channels(self.background);
        for (block, bytes) in bytes.chunks_mut(BLOCK * channels).enumerate() {
            let first = MARGIN + block * BLOCK * quality;
            let mut used = buffer.used[first / BLOCK..].iter().take(quality);
            if !used.any(|&is_used| is_used) {
                bytes.copy_from_slice(&self.empty[..bytes.len()]);
                continue;
            }
            let line = |row: usize, plane: usize| {
                &buffer.values[(row * PLANES + plane) * buffer.stride..][first..buffer.stride]
            };
            if quality == 1 {
                let planes = std::array::from_fn(|plane| {
                    line(row, plane)
                        .first_chunk()
                        .expect("rows hold whole blocks")
                });
                tone_block(self, planes, bytes);
                continue;
            }
            let mut sums = [[0.0; BLOCK]; PLANES];
            for (plane, sums) in sums.iter_mut().enumerate() {
                for row in row * quality..(row + 1) * quality {
                    let pixels = line(row, plane).chunks_exact(quality);
                    for (sum, samples) in sums.iter_mut().zip(pixels) {
                        *sum += samples.iter().sum::<f32>();
                    }
                }
            }
            tone_block(self, sums.each_ref(), bytes);
        }
    }

    /// The factor that takes a pixel's sums of red, green and blue to its colour. It divides by their
    /// weight, and brightens by 1 + contrast·(RISE·density − FALL)/(density + KNEE).
    #[inline(always)]
    fn light(&self, density: f32, weight: f32) -> f32 {
        const RISE: f32 = 0.55;
        const FALL: f32 = 0.9;
        const KNEE: f32 = 3.0;
        // This keeps an empty pixel from dividing by 0.
        const NO_WEIGHT: f32 = 1e-30;
        (density + KNEE + self.contrast * (RISE * density - FALL))
            / ((density + KNEE) * (weight + NO_WEIGHT))
    }
}

/// The place in the palette that shows a density. It rises with the root, and then levels off.
#[inline(always)]
fn place_of_density(density: f32) -> f32 {
    const LOWEST: f32 = -0.2;
    const RANGE: f32 = 1.6;
    // At this root, half of the range is reached.
    const KNEE: f32 = 2.0;
    let root = density.sqrt();
    RANGE * root / (root + KNEE) + LOWEST
}

/// Writes the pixels of one block. Each loop is kept plain, so that it becomes vector instructions.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn tone_block(tone: &Tone, [mass, weight, red, green, blue]: [&Block; PLANES], bytes: &mut [u8]) {
    let mut opacity = [0.0; BLOCK];
    let mut colour = [[0.0; BLOCK]; 3];
    for k in 0..BLOCK {
        let density = mass[k] * tone.exposure;
        // Coverage saturates, so the inside of a tile is flat whatever ripple the points leave.
        let clear = 1.0 - density * tone.gain;
        let clear = if clear > 0.0 { clear } else { 0.0 };
        opacity[k] = 1.0 - clear * clear;
        let light = tone.light(density, weight[k]);
        colour[0][k] = red[k] * light;
        colour[1][k] = green[k] * light;
        colour[2][k] = blue[k] * light;
    }
    if let Some(gradient) = &tone.gradient {
        for k in 0..BLOCK {
            let place = place_of_density(mass[k] * tone.exposure);
            [colour[0][k], colour[1][k], colour[2][k]] =
                gradient[((place * LEVELS as f32) as usize).min(LEVELS - 1)];
        }
    }
    image::write_planes(&mut colour, &opacity, tone.background, bytes);
}
