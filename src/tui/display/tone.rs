//! A picture at the few pixels that characters have, toned so that what is thinner than one still shows.
//!
//! The **level** of a pixel is the most by which one of its channels differs from the background. Toning changes
//! levels and keeps hues. Its numbers were chosen by eye.

use crate::picture::image::Image;
use crate::picture::palette::Rgb;
use nalgebra::Vector3;

/// The part of a pixel's difference from its four neighbours that is added to it. It makes up for the averaging.
const SHARPENING: f32 = 0.35;
/// A pixel is lit from this level on.
const LIT: usize = 10;
/// The brightest one in so many lit pixels is raised to the level `BRIGHT`, but by no more than `MOST_GAIN`.
const LIT_PER_BRIGHT: usize = 300;
const BRIGHT: f32 = 215.0;
const MOST_GAIN: f32 = 2.5;
/// A pixel below this level has no hue to speak of, and becomes background.
const FAINTEST: f32 = 2.0;

/// Red, green and blue, from 0 to 255.
pub type Colour = Vector3<f32>;

/// A picture with one pixel for each part of a character.
pub struct CoarseImage {
    pub width: usize,
    /// The pixels are stored by rows.
    pub pixels: Vec<Colour>,
}

/// A fine pixel, and how much it counts in a coarse one.
#[derive(Clone, Copy)]
pub struct Share {
    pub pixel: usize,
    pub weight: f32,
}

/// When a line of `fine` pixels is resampled to `coarse` ones, these make up the coarse pixel `k`.
pub fn shares(fine: usize, coarse: usize, k: usize) -> impl Iterator<Item = Share> {
    let length = fine as f32 / coarse as f32;
    let start = k as f32 * length;
    let end = (k + 1) as f32 * length;
    (start as usize..(end.ceil() as usize).min(fine)).map(move |pixel| Share {
        pixel,
        weight: (end.min(pixel as f32 + 1.0) - start.max(pixel as f32)) / length,
    })
}

/// The factor that brings the brightest pixels to [`BRIGHT`]. It is 1 if none is lit.
fn gain(levels: &[f32]) -> f32 {
    let mut counts = [0_usize; 256];
    for &level in levels {
        counts[(level as usize).min(255)] += 1;
    }
    let bright_pixels = counts[LIT..].iter().sum::<usize>() / LIT_PER_BRIGHT;
    let mut so_far = 0;
    for level in (LIT..256).rev() {
        so_far += counts[level];
        if so_far > bright_pixels {
            return (BRIGHT / level as f32).clamp(1.0, MOST_GAIN);
        }
    }
    1.0
}

/// The greatest factor by which a difference from the background can grow before a channel leaves its range, which
/// would shift the hue.
fn headroom(background: &Colour, difference: &Colour) -> f32 {
    let of_channel = |c: usize| {
        let room = if difference[c] > 0.0 {
            255.0 - background[c]
        } else {
            background[c]
        };
        room / difference[c].abs()
    };
    (0..3).map(of_channel).fold(f32::MAX, f32::min).max(1.0)
}

impl CoarseImage {
    /// Each pixel is the mean of the part of the image that it covers.
    pub fn of(image: &Image, width: usize, height: usize) -> Self {
        let columns: Vec<Vec<Share>> = (0..width)
            .map(|x| shares(image.size.width, width, x).collect())
            .collect();
        let mut pixels = vec![Colour::zeros(); width * height];
        for (y, row) in pixels.chunks_mut(width).enumerate() {
            for down in shares(image.size.height, height, y) {
                let line = &image.bytes[down.pixel * image.size.width * image.channels..];
                for (pixel, column) in row.iter_mut().zip(&columns) {
                    for across in column {
                        let start = across.pixel * image.channels;
                        let fine = Colour::from_fn(|c, _| f32::from(line[start + c]));
                        *pixel += fine * (across.weight * down.weight);
                    }
                }
            }
        }
        Self { width, pixels }
    }

    /// Sharpens and brightens the levels, and raises them, as parts of 255, to a power. An exponent below 1
    /// brightens the faint ones most.
    pub fn toned(&self, background: Rgb, exponent: f32) -> Self {
        let width = self.width;
        let pixels = &self.pixels;
        let background = Colour::from(background) * 255.0;
        let levels: Vec<f32> = pixels
            .iter()
            .map(|pixel| (pixel - background).amax())
            .collect();
        let gain = gain(&levels);
        let curve: [f32; 256] = std::array::from_fn(|level| {
            255.0 * (level as f32 * gain / 255.0).min(1.0).powf(exponent)
        });
        let toned = |k: usize| {
            let level = levels[k];
            if level < FAINTEST {
                return background;
            }
            // At the rim, a pixel stands in for the neighbour that it lacks.
            let above = if k >= width { k - width } else { k };
            let below = if k + width < levels.len() {
                k + width
            } else {
                k
            };
            let column = k % width;
            let left = if column > 0 { k - 1 } else { k };
            let right = if column + 1 < width { k + 1 } else { k };
            let mean = (levels[above] + levels[below] + levels[left] + levels[right]) / 4.0;
            let sharpened = level + SHARPENING * (level - mean);
            let wanted = curve[(sharpened as usize).min(255)];
            let difference = pixels[k] - background;
            let factor = (wanted / level).min(headroom(&background, &difference));
            (background + difference * factor).map(|c| c.clamp(0.0, 255.0))
        };
        Self {
            width,
            pixels: (0..pixels.len()).map(toned).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faint_line_becomes_bright_and_keeps_its_hue_and_its_background() {
        let pixel = |k: usize| {
            if k % 9 == 4 {
                Vector3::new(60.0, 30.0, 0.0)
            } else {
                Vector3::zeros()
            }
        };
        let toned = CoarseImage {
            width: 9,
            pixels: (0..81).map(pixel).collect(),
        }
        .toned([0.0; 3], 0.75)
        .pixels;
        assert!(
            toned[40].x > 170.0 && (toned[40].y / toned[40].x - 0.5).abs() < 0.01,
            "{}",
            toned[40]
        );
        assert_eq!(toned[39], Vector3::zeros());
    }
}
