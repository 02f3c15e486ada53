//! From sums of mass and colour to pixels.

use super::buffer::{BLOCK, Buffer, MARGIN, PLANES};
use crate::picture::palette::{Rgb, byte};
use crate::render::style::{Colouring, Style};
use multiversion::multiversion;

const LEVELS: usize = 512;

pub struct Tone {
    exposure: f32,
    quality: usize,
    background: Option<Rgb>,
    /// How much thin places darken and crowded ones brighten.
    relief: f32,
    /// For colour by density, the colours of [`LEVELS`] densities.
    gradient: Option<Vec<Rgb>>,
    /// How soon a pixel is fully covered.
    gain: f32,
}

type Block = [f32; BLOCK];

impl Tone {
    pub fn new(style: &Style, exposure: f32, quality: usize) -> Self {
        let by_density = matches!(style.colouring, Colouring::Density | Colouring::Measure);
        Self {
            exposure: exposure / (quality * quality) as f32,
            quality,
            background: style.background.colour(),
            relief: if style.paper || by_density {
                0.0
            } else if style.background.is_light() {
                -0.3
            } else {
                0.45
            },
            gradient: by_density.then(|| {
                (0..LEVELS)
                    .map(|k| style.palette.at(k as f32 / LEVELS as f32, style.background))
                    .collect()
            }),
            gain: if style.colouring == Colouring::Measure {
                2.5
            } else {
                0.8
            },
        }
    }

    /// Writes the rows of the picture that a buffer covers.
    pub fn write_pixels(&self, buffer: &Buffer, bytes: &mut [u8]) {
        let (quality, channels) = (self.quality, if self.background.is_some() { 3 } else { 4 });
        let empty = self
            .background
            .map_or(vec![0; 4], |colour| colour.map(byte).into())
            .repeat(BLOCK);
        let mut sums = [[0.0; BLOCK]; PLANES];
        for (row, bytes) in bytes
            .chunks_mut(buffer.width / quality * channels)
            .enumerate()
        {
            for (block, bytes) in bytes.chunks_mut(BLOCK * channels).enumerate() {
                let first = MARGIN + block * BLOCK * quality;
                if !buffer.used[first / BLOCK..]
                    .iter()
                    .take(quality)
                    .any(|&used| used)
                {
                    bytes.copy_from_slice(&empty[..bytes.len()]);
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
                for (plane, sums) in sums.iter_mut().enumerate() {
                    sums.fill(0.0);
                    for row in row * quality..(row + 1) * quality {
                        sums.iter_mut()
                            .zip(line(row, plane).chunks_exact(quality))
                            .for_each(|(sum, samples)| *sum += samples.iter().sum::<f32>());
                    }
                }
                tone_block(self, sums.each_ref(), bytes);
            }
        }
    }
}

/// A value from 0 to 1 as a byte in the low bits. Adding 2²³ rounds without a conversion, which vectorises.
#[inline(always)]
fn quantised(x: f32) -> u32 {
    ((if x < 1.0 { x } else { 1.0 }) * 255.0 + 8_388_608.0).to_bits() & 255
}

#[multiversion(targets("x86_64+avx2"))]
fn tone_block(tone: &Tone, [mass, weight, red, green, blue]: [&Block; PLANES], bytes: &mut [u8]) {
    let (mut opacity, mut colour) = ([0.0; BLOCK], [[0.0; BLOCK]; 3]);
    for k in 0..BLOCK {
        let density = mass[k] * tone.exposure;
        // Coverage saturates, so the inside of a tile is flat whatever ripple the points leave.
        let clear = 1.0 - density * tone.gain;
        let clear = if clear > 0.0 { clear } else { 0.0 };
        opacity[k] = 1.0 - clear * clear;
        let light = (density + 3.0 + tone.relief * (0.55 * density - 0.9))
            / ((density + 3.0) * (weight[k] + 1e-30));
        (colour[0][k], colour[1][k], colour[2][k]) =
            (red[k] * light, green[k] * light, blue[k] * light);
    }
    if let Some(gradient) = &tone.gradient {
        for k in 0..BLOCK {
            let root = (mass[k] * tone.exposure).sqrt();
            let place = 1.6 * root / (root + 2.0) - 0.2;
            [colour[0][k], colour[1][k], colour[2][k]] =
                gradient[((place * LEVELS as f32) as usize).min(LEVELS - 1)];
        }
    }
    if let Some(background) = tone.background {
        for (colour, ground) in colour.iter_mut().zip(background) {
            (0..BLOCK).for_each(|k| colour[k] = ground + (colour[k] - ground) * opacity[k]);
        }
    }
    let mut pixels = [0u32; BLOCK];
    for k in 0..BLOCK {
        pixels[k] = quantised(colour[0][k])
            | quantised(colour[1][k]) << 8
            | quantised(colour[2][k]) << 16
            | quantised(opacity[k]) << 24;
    }
    if tone.background.is_none() {
        bytes
            .chunks_exact_mut(4)
            .zip(pixels)
            .for_each(|(bytes, pixel)| bytes.copy_from_slice(&pixel.to_le_bytes()));
        return;
    }
    // Each pixel's fourth byte is overwritten by the next pixel.
    let mut packed = [0u8; 3 * BLOCK + 1];
    for (k, pixel) in pixels.into_iter().enumerate() {
        packed[3 * k..3 * k + 4].copy_from_slice(&pixel.to_le_bytes());
    }
    bytes.copy_from_slice(&packed[..bytes.len()]);
}
