//! A picture at the few pixels that characters have, toned so that what is thinner than one still shows.

use crate::picture::image::Image;
use crate::picture::palette::Rgb;
use nalgebra::Vector3;

/// The part of a pixel's difference from its four neighbours that is added to it. It makes up for the averaging.
const SHARPENING: f32 = 0.35;
/// The brightest three-hundredth of what is lit is raised to this level, but by no more than the gain.
const BRIGHT: f32 = 215.0;
const GAIN: f32 = 2.5;
/// A pixel that differs from the ground by less is not lit.
const LIT: usize = 10;

pub struct CoarseImage {
    pub width: usize,
    /// From 0 to 255, by rows.
    pub pixels: Vec<Vector3<f32>>,
}

/// For each of `to` pixels, those of `from` that it covers, with their shares.
fn shares(from: usize, to: usize) -> Vec<Vec<(usize, f32)>> {
    let each = from as f32 / to as f32;
    let covered = |k: usize| {
        let (start, end) = (k as f32 * each, (k + 1) as f32 * each);
        let share = |pixel: usize| {
            (
                pixel,
                (end.min(pixel as f32 + 1.0) - start.max(pixel as f32)) / each,
            )
        };
        (start as usize..(end.ceil() as usize).min(from))
            .map(share)
            .collect()
    };
    (0..to).map(covered).collect()
}

impl CoarseImage {
    pub fn of(image: &Image, width: usize, height: usize) -> Self {
        let (across, mut pixels) = (
            shares(image.size.width, width),
            vec![Vector3::zeros(); width * height],
        );
        for (row, down) in pixels
            .chunks_mut(width)
            .zip(shares(image.size.height, height))
        {
            for (y, tall) in down {
                let line = &image.bytes[y * image.size.width * image.channels..];
                for (pixel, covered) in row.iter_mut().zip(&across) {
                    for &(x, wide) in covered {
                        *pixel += Vector3::from_fn(|c, _| f32::from(line[x * image.channels + c]))
                            * (wide * tall);
                    }
                }
            }
        }
        Self { width, pixels }
    }

    /// Hues stay. A level, the distance from the ground, becomes its power `exponent`, which lifts the faint ones most.
    pub fn toned(&self, ground: Rgb, exponent: f32) -> Self {
        let (ground, pixels, width) = (Vector3::from(ground) * 255.0, &self.pixels, self.width);
        let levels: Vec<f32> = pixels.iter().map(|pixel| (pixel - ground).amax()).collect();
        let mut counts = [0_usize; 256];
        levels
            .iter()
            .for_each(|&level| counts[(level as usize).min(255)] += 1);
        let mut left = counts[LIT..].iter().sum::<usize>() / 300;
        let top = (LIT..256).rfind(|&level| {
            left.checked_sub(counts[level])
                .map(|rest| left = rest)
                .is_none()
        });
        let gain = top.map_or(1.0, |top| (BRIGHT / top as f32).clamp(1.0, GAIN));
        let curve: [f32; 256] = std::array::from_fn(|level| {
            255.0 * (level as f32 * gain / 255.0).min(1.0).powf(exponent)
        });
        let toned = |k: usize| {
            let around = [
                k.wrapping_sub(width),
                k + width,
                k - (k % width).min(1),
                k + ((k + 1) % width).min(1),
            ];
            let mean = around
                .iter()
                .map(|&other| levels.get(other).unwrap_or(&levels[k]))
                .sum::<f32>()
                / 4.0;
            let level = curve[((levels[k] + SHARPENING * (levels[k] - mean)) as usize).min(255)];
            let away = pixels[k] - ground;
            // No channel may leave its range, or the hue would shift.
            let room = (0..3)
                .map(|c| if away[c] > 0.0 { 255.0 - ground[c] } else { ground[c] } / away[c].abs())
                .fold(f32::MAX, f32::min);
            if levels[k] < 2.0 {
                ground
            } else {
                (ground + away * (level / levels[k]).min(room.max(1.0)))
                    .map(|c| c.clamp(0.0, 255.0))
            }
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
    fn a_faint_line_becomes_bright_and_keeps_its_hue_and_its_ground() {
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
