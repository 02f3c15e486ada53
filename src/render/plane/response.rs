//! How bright the mass of [grains](super::grain) makes a pixel.

use super::buffer::{BLOCK, Buffer, MARGIN, PLANES};
use super::grain::Grains;
use crate::picture::palette::Rgb;
use crate::render::style::{Colouring, Style};
use multiversion::multiversion;

/// The response turns the mass in a pixel into how well it is covered, where 1 is nearly full.
///
/// Overlaps make some parts of a set a thousand times as dense as others. In proportion, either
/// the thin parts would vanish or the dense ones be flat. So cover grows about as the logarithm
/// does, between the thin and the dense cells of this picture. Its numbers are tuned, not derived.
#[derive(Clone, Copy)]
pub struct Response {
    /// One over the density up to which cover is proportional.
    pub per_thin: f32,
    /// The factor on [`Self::curve`]. There is none where colour shows the density itself.
    gain: Option<f32>,
    /// What thin places take the colour of. A bright colour that is merely dimmed looks muddy.
    tint: Option<Rgb>,
}

impl Response {
    /// Cells are *dense* above this quantile of the densities, and get about this cover there.
    const DENSE: f32 = 0.9;
    const FULL: f32 = 1.4;
    /// They are *thin*, and fade out, below about this quantile, or below this part of the dense ones.
    const THIN: f32 = 0.2;
    const RANGE: f32 = 1e-3;
    /// The fading begins at the quantile divided by this, and by up to the second number more with the
    /// grains' blend. The ups and downs of a small sample are mostly noise, and are so levelled.
    const THIN_DIVISOR: f32 = 2.0;
    const THIN_DIVISOR_BY_BLEND: f32 = 20.0;
    /// A full blend also raises the gain by one part in so many.
    const BLEND_PER_GAIN: f32 = 3.0;
    /// Where colour shows the density, a cell at this quantile has this cover.
    const MIDDLE: f32 = 0.6;
    const MIDDLE_COVER: f32 = 1.5;
    /// The place in the palette that thin places tend to.
    const TINT: f32 = 0.25;

    pub fn new(grains: &Grains, style: &Style) -> Self {
        // Without densities nothing is drawn, and any response does.
        let quantile = |part: f32| {
            let index = (part * grains.densities.len() as f32) as usize;
            grains.densities.get(index).copied().unwrap_or(1.0)
        };
        if matches!(style.colouring, Colouring::Density | Colouring::Measure) {
            return Self {
                per_thin: Self::MIDDLE_COVER / quantile(Self::MIDDLE),
                gain: None,
                tint: None,
            };
        }
        let dense = quantile(Self::DENSE);
        let divisor = Self::THIN_DIVISOR + Self::THIN_DIVISOR_BY_BLEND * grains.blend;
        let thin = (quantile(Self::THIN) / divisor).max(dense * Self::RANGE);
        let full = Self::FULL * (1.0 + grains.blend / Self::BLEND_PER_GAIN);
        let tint = (style.colouring != Colouring::Focus)
            .then(|| style.palette.at(Self::TINT, style.background));
        Self {
            tint,
            per_thin: 1.0 / thin,
            gain: Some(full / Self::curve(dense / thin)),
        }
    }

    /// Applies it to a row of a buffer.
    pub fn apply(self, buffer: &mut Buffer, row: usize) {
        let planes = &mut buffer.values[row * PLANES * buffer.stride..];
        let blocks = (MARGIN..MARGIN + buffer.width).step_by(BLOCK);
        for column in blocks.filter(|column| buffer.used[column / BLOCK]) {
            respond(self, &mut planes[column..], buffer.stride);
        }
    }

    /// The curve is shaped like ln(1 + x). It is made of square roots, which vectorise and are the same on every machine.
    #[inline(always)]
    fn curve(x: f32) -> f32 {
        (1.0 + x).sqrt().sqrt().sqrt() - 1.0
    }
}

/// Applies a response to the block that starts each of the planes.
#[multiversion(targets("x86_64+avx2"))]
fn respond(response: Response, planes: &mut [f32], stride: usize) {
    if let Some(gain) = response.gain {
        for mass in &mut planes[..BLOCK] {
            *mass = gain * Response::curve(*mass);
        }
    }
    let Some(tint) = response.tint else { return };
    let (masses, rest) = planes.split_at_mut(stride);
    let (weights, channels) = rest.split_at_mut(stride);
    for (channel, tint) in channels.chunks_mut(stride).zip(tint) {
        for ((colour, &mass), &weight) in channel[..BLOCK].iter_mut().zip(&*masses).zip(&*weights) {
            let thinness = if mass < 1.0 { 1.0 - mass } else { 0.0 };
            *colour += (tint * weight - *colour) * thinness * thinness;
        }
    }
}
