//! A palette in the 256 colours of xterm.
//!
//! Its cube has no dark colours but black, so the nearest to a dim blue is a grey. Each palette therefore gets inks of its own:
//! the colours of the cube that keep its hues at each brightness.

use super::tone::CoarseImage;
use crate::picture::palette::{Background, Palette};
use nalgebra::Vector3;
use std::sync::atomic::{AtomicU8, Ordering};

const LEVELS: [f32; 6] = [0.0, 95.0, 135.0, 175.0, 215.0, 255.0];
/// How much more a wrong hue weighs than a wrong brightness.
const HUE: f32 = 1.5;
/// What a colour that is none of the palette's must be nearer by, as a factor of the squared distance.
const STRAY: f32 = 3.0;
/// A colour has a hue if its channels differ by this part.
const TINGED: f32 = 0.15;
/// The places along a palette that get inks.
const PLACES: usize = 24;

/// From 0 to 255.
type Colour = Vector3<f32>;

fn colour_of(number: u8) -> Colour {
    match usize::from(number) {
        grey @ 232.. => Colour::repeat((8 + 10 * (grey - 232)) as f32),
        cube => Colour::new(36.0, 6.0, 1.0).map(|unit| LEVELS[(cube - 16) / unit as usize % 6]),
    }
}

/// The distance from the ground, and the direction of that, so that a dim colour is as far from grey as a bright one.
fn coordinates(colour: &Colour, ground: &Colour) -> nalgebra::Vector4<f32> {
    let away = (colour - ground).abs();
    let level = away.max();
    (away * (HUE * level.min(LEVELS[1]) / level.max(1.0))).push(level)
}

pub struct IndexedPalette {
    ground: Colour,
    /// For the numbers from 16 on, their coordinates and the factor of their distance.
    inks: Vec<(nalgebra::Vector4<f32>, f32)>,
    /// The answers so far, by five bits a channel. No answer is 0.
    known: Vec<AtomicU8>,
}

impl IndexedPalette {
    pub fn new(palette: Palette, background: Background) -> Self {
        let ground = Colour::from(background.shade()) * 255.0;
        let inks = (16..=255)
            .map(|number| (coordinates(&colour_of(number), &ground), STRAY))
            .collect();
        let mut own = Self {
            ground,
            inks,
            known: (0..1 << 15).map(|_| AtomicU8::new(0)).collect(),
        };
        let shades = (0..=PLACES).flat_map(|k| {
            let away =
                Colour::from(palette.at(k as f32 / PLACES as f32, background)) * 255.0 - ground;
            LEVELS.map(|level| ground + away * (level / away.amax().max(1.0)))
        });
        let chosen: Vec<u8> = shades.map(|shade| own.search(&shade)).collect();
        chosen
            .into_iter()
            .for_each(|number| own.inks[usize::from(number - 16)].1 = 1.0);
        own
    }

    /// On black, a dim colour loses its grey, for the cube's darkest colours are pure. One that is darker
    /// still becomes that dark or black, by a pattern.
    pub fn deepen(&self, plane: &mut CoarseImage) {
        const THRESHOLDS: [f32; 4] = [0.33, 0.52, 0.6, 0.43];
        let (width, is_on_black) = (plane.width, self.ground == Colour::zeros());
        for (k, colour) in plane.pixels.iter_mut().enumerate().filter(|_| is_on_black) {
            let (level, grey) = (colour.max(), colour.min());
            if level - grey <= TINGED * level {
                continue;
            }
            let dimness = ((LEVELS[4] - level) / (LEVELS[4] - LEVELS[2])).clamp(0.0, 1.0);
            let threshold = THRESHOLDS[k / width % 2 * 2 + k % 2] * LEVELS[1];
            let shown = if level > threshold {
                level.max(LEVELS[1])
            } else {
                0.0
            };
            *colour = colour.add_scalar(-grey * dimness) * (shown / (level - grey * dimness));
        }
    }

    fn search(&self, colour: &Colour) -> u8 {
        let wanted = coordinates(colour, &self.ground);
        let distances = self
            .inks
            .iter()
            .map(|(ink, factor)| ((ink - wanted).norm_squared() * factor) as u32);
        distances
            .zip(16..=255)
            .min()
            .map_or(16, |(_, number)| number)
    }

    pub fn nearest(&self, colour: &Colour) -> u8 {
        let steps = colour.map(|c| (c * 31.0 / 255.0).round().clamp(0.0, 31.0));
        let known = &self.known[steps.iter().fold(0, |key, &step| key << 5 | step as usize)];
        if known.load(Ordering::Relaxed) == 0 {
            known.store(self.search(&(steps * 255.0 / 31.0)), Ordering::Relaxed);
        }
        known.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dim_colours_keep_their_hue_and_the_ground_stays() {
        let inks = IndexedPalette::new(Palette::Dusk, Background::Black);
        for place in 0..8 {
            let colour =
                Colour::from(Palette::Dusk.at(place as f32 / 10.0, Background::Black)) * 85.0;
            let ink = colour_of(inks.nearest(&colour));
            assert!(
                ink.imax() == colour.imax() || ink[colour.imax()] == ink.max(),
                "{colour} {ink}"
            );
            assert!(ink.max() > ink.min(), "{colour} is grey");
        }
        assert_eq!(inks.nearest(&Colour::zeros()), 16);
    }
}
