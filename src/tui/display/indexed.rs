//! The 256 colours of xterm, which a terminal knows by their numbers.
//!
//! The first 16 depend on the user's theme, and are not used. Then come a cube of 6×6×6 colours, and a ramp of greys.
//! The cube has no dark colours but black, so the nearest to a dim blue is a grey. A mosaic therefore gets an
//! [`IndexedPalette`], which prefers the colours that keep its hues at each brightness. Its weights were chosen by eye.

use super::kinds::Depth;
use super::tone::{CoarseImage, Colour};
use crate::picture::gradient::Gradient;
use crate::picture::ground::Ground;
use nalgebra::Vector4;
use ratatui::buffer::Buffer;
use ratatui::style::Color;
use std::sync::atomic::{AtomicU8, Ordering};

const FIRST_OF_CUBE: u8 = 16;
const FIRST_GREY: u8 = 232;
/// The values that a channel has in the cube.
const CUBE: [u8; 6] = [0, 95, 135, 175, 215, 255];
/// No colour of the cube but black is darker than this.
const DARKEST: f32 = CUBE[1] as f32;

/// How much more a wrong hue weighs than a wrong brightness.
const HUE_WEIGHT: f32 = 1.5;
/// The squared distance to a colour that is not preferred counts so many times.
const STRAY_PENALTY: f32 = 3.0;
/// Preferred colours are picked at the ends of so many equal parts of a palette.
const PALETTE_PARTS: usize = 24;
/// Searches are remembered by so many bits of each channel.
const CACHE_BITS: usize = 5;

/// A colour has a hue if its channels differ by more than this part of the largest.
const LEAST_SATURATION: f32 = 0.15;
/// A colour loses all its grey up to the first of these brightnesses, and none from the second on.
const DIM: f32 = CUBE[2] as f32;
const BRIGHT: f32 = CUBE[4] as f32;
/// In each square of 2×2 pixels, a colour is shown if it is above these parts of [`DARKEST`].
const DITHER: [[f32; 2]; 2] = [[0.33, 0.52], [0.6, 0.43]];

/// The colour with a number from [`FIRST_OF_CUBE`] on.
fn channels(number: u8) -> [u8; 3] {
    if number >= FIRST_GREY {
        [8 + 10 * (number - FIRST_GREY); 3]
    } else {
        [36, 6, 1].map(|unit| CUBE[usize::from((number - FIRST_OF_CUBE) / unit % 6)])
    }
}

fn colour_of(number: u8) -> Colour {
    channels(number).map(f32::from).into()
}

/// The number of the colour that is plainly nearest, whatever its hue.
fn nearest_number(rgb: [u8; 3]) -> u8 {
    // A value's place in the cube is the count of the midpoints below it.
    let [red, green, blue] = rgb.map(|value| {
        let is_above = |pair: &&[u8]| pair[1].abs_diff(value) < pair[0].abs_diff(value);
        CUBE.windows(2).filter(is_above).count() as u8
    });
    let in_cube = FIRST_OF_CUBE + 36 * red + 6 * green + blue;
    // The 24 greys are 8, 18, …, 238, so each is the nearest from 5 below it on.
    let mean = rgb.map(usize::from).iter().sum::<usize>() / 3;
    let grey = FIRST_GREY + (mean.saturating_sub(3) / 10).min(23) as u8;
    let distance = |number: u8| -> u32 {
        let other = channels(number);
        (0..3)
            .map(|c| u32::from(rgb[c].abs_diff(other[c])).pow(2))
            .sum()
    };
    if distance(grey) < distance(in_cube) {
        grey
    } else {
        in_cube
    }
}

/// Brings every colour on the screen within what the terminal has.
pub fn fit_colours(buffer: &mut Buffer, depth: Depth) {
    for cell in &mut buffer.content {
        for colour in [&mut cell.fg, &mut cell.bg] {
            match (depth, *colour) {
                (Depth::None, _) => *colour = Color::Reset,
                (Depth::Indexed, Color::Rgb(red, green, blue)) => {
                    *colour = Color::Indexed(nearest_number([red, green, blue]));
                }
                _ => {}
            }
        }
    }
}

/// A colour as its direction from the background, and then its distance. In these coordinates a dim colour is as far
/// from grey as a bright one, down to [`DARKEST`].
fn coordinates(colour: &Colour, background: &Colour) -> Vector4<f32> {
    let difference = (colour - background).abs();
    let level = difference.max();
    (difference * (HUE_WEIGHT * level.min(DARKEST) / level.max(1.0))).push(level)
}

/// The terminal's colours, as they suit one palette on one background.
pub struct IndexedPalette {
    background: Colour,
    /// There is one for each number from [`FIRST_OF_CUBE`] on.
    candidates: Vec<Candidate>,
    /// The number that was found for each rounded colour, or 0 if it has not been searched for.
    cache: Vec<AtomicU8>,
}

struct Candidate {
    coordinates: Vector4<f32>,
    /// The squared distance is multiplied by this.
    penalty: f32,
}

impl IndexedPalette {
    pub fn new(palette: &Gradient, background: Ground) -> Self {
        let base = Colour::from(background.shade()) * 255.0;
        let candidate = |number: u8| Candidate {
            coordinates: coordinates(&colour_of(number), &base),
            penalty: STRAY_PENALTY,
        };
        let mut indexed = Self {
            background: base,
            candidates: (FIRST_OF_CUBE..=u8::MAX).map(candidate).collect(),
            cache: (0..1 << (3 * CACHE_BITS))
                .map(|_| AtomicU8::new(0))
                .collect(),
        };
        // All are found before any is marked, so that no choice sways the next.
        let mut preferred = Vec::new();
        for k in 0..=PALETTE_PARTS {
            let colour = palette.at(k as f32 / PALETTE_PARTS as f32, background);
            let difference = Colour::from(colour) * 255.0 - base;
            for level in CUBE {
                let scale = f32::from(level) / difference.amax().max(1.0);
                preferred.push(indexed.search(&(base + difference * scale)));
            }
        }
        for number in preferred {
            indexed.candidates[usize::from(number - FIRST_OF_CUBE)].penalty = 1.0;
        }
        indexed
    }

    /// On black, this takes the grey out of dim colours, for the cube's darkest colours are pure. A colour that is
    /// darker still becomes that dark or black, by a pattern.
    pub fn deepen(&self, image: &mut CoarseImage) {
        if self.background != Colour::zeros() {
            return;
        }
        for (k, colour) in image.pixels.iter_mut().enumerate() {
            let level = colour.max();
            let grey = colour.min();
            if level - grey <= LEAST_SATURATION * level {
                continue;
            }
            let lost_grey = grey * ((BRIGHT - level) / (BRIGHT - DIM)).clamp(0.0, 1.0);
            let threshold = DITHER[k / image.width % 2][k % 2] * DARKEST;
            let shown = if level > threshold {
                level.max(DARKEST)
            } else {
                0.0
            };
            *colour = colour.add_scalar(-lost_grey) * (shown / (level - lost_grey));
        }
    }

    fn search(&self, colour: &Colour) -> u8 {
        let wanted = coordinates(colour, &self.background);
        let distances = self.candidates.iter().map(|candidate| {
            ((candidate.coordinates - wanted).norm_squared() * candidate.penalty) as u32
        });
        let (_, number) = distances
            .zip(FIRST_OF_CUBE..=u8::MAX)
            .min()
            .expect("there are candidates");
        number
    }

    /// The number of the colour that best stands for this one.
    pub fn nearest(&self, colour: &Colour) -> u8 {
        let top = ((1 << CACHE_BITS) - 1) as f32;
        let rounded = colour.map(|c| (c * top / 255.0).round().clamp(0.0, top));
        let index = rounded
            .iter()
            .fold(0, |index, &c| index << CACHE_BITS | c as usize);
        let cached = &self.cache[index];
        if cached.load(Ordering::Relaxed) == 0 {
            cached.store(self.search(&(rounded * 255.0 / top)), Ordering::Relaxed);
        }
        cached.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dim_colours_keep_their_hue_and_the_background_stays() {
        let palette = IndexedPalette::new(&Gradient::default(), Ground::Colour([0; 3]));
        for place in 0..8 {
            let colour =
                Colour::from(Gradient::default().at(place as f32 / 10.0, Ground::Colour([0; 3])))
                    * 85.0;
            let shown = colour_of(palette.nearest(&colour));
            assert!(
                shown.imax() == colour.imax() || shown[colour.imax()] == shown.max(),
                "{colour} {shown}"
            );
            assert!(shown.max() > shown.min(), "{colour} is grey");
        }
        assert_eq!(palette.nearest(&Colour::zeros()), 16);
    }
}
