//! Light on a picture of which only the heights are known. Fractals have no normals, so slopes and
//! shadows are both read off the heights.

use crate::picture::image::{self, Image};
use crate::picture::palette::{Rgb, mix};
use crate::picture::size::Size;
use crate::render::camera::FAR;
use crate::render::style::Style;
use multiversion::multiversion;
use rayon::prelude::*;

const PROBES: usize = 16;

/// The things that may cast a shadow are sought at so many distances towards the lamp, which rises at this slope.
const SHADOW_PROBES: usize = 10;
const LAMP_SLOPE: f32 = 0.84;
/// How far light and shade reach, in the view.
const REACH: f32 = 0.11;
const SHADOW_REACH: f32 = 0.16;

/// The rows beyond its own that the light of a strip depends on.
pub fn margin(fine: Size) -> usize {
    (fine.unit() as f32 * SHADOW_REACH) as usize + 4
}

/// The picture of a height buffer that is `quality` times as fine, with light, and fog in the distance.
/// A height is how far the nearest thing stands towards the viewer, in pixels; −∞ where there is none.
pub fn lit(
    heights: &[f32],
    fine: Size,
    quality: usize,
    style: &Style,
    colour: impl Fn(usize) -> Rgb + Sync,
) -> Image {
    let mut image = Image::filled(
        Size {
            width: fine.width / quality,
            height: fine.height / quality,
        },
        style.background.colour(),
    );
    light_strip(
        (heights, 0),
        (fine, quality),
        style,
        colour,
        &mut image.bytes,
    );
    image
}

/// Fills some rows of the picture from the heights round them, of which `skipped` rows lie above.
pub fn light_strip(
    (heights, skipped): (&[f32], usize),
    (fine, quality): (Size, usize),
    style: &Style,
    colour: impl Fn(usize) -> Rgb + Sync,
    bytes: &mut [u8],
) {
    let probe = |k: usize| {
        // A spiral at the golden angle, scaled with the picture.
        let (distance, angle) = (
            1.0 + fine.unit() as f32 * REACH * ((k as f32 + 0.5) / PROBES as f32).powi(2),
            2.399_963 * k as f32,
        );
        (
            [libm::cosf(angle), libm::sinf(angle)].map(|x| (x * distance).round() as isize),
            distance,
        )
    };
    let relief = Relief {
        heights,
        size: Size {
            height: heights.len() / fine.width,
            ..fine
        },
        shadows: std::array::from_fn(|k| {
            let distance = 2.0
                + fine.unit() as f32
                    * SHADOW_REACH
                    * ((k as f32 + 1.0) / SHADOW_PROBES as f32).powi(2);
            (
                [-0.59, -0.81].map(|x| (x * distance).round() as isize),
                distance,
            )
        }),
        probes: std::array::from_fn(probe),
        step: (fine.unit() / 350.0).clamp(1.0, 3.0).round() as isize,
    };
    let (shade, per_pixel) = (
        style.background.shade(),
        1.0 / (style.orbit.height(-FAR) * fine.unit()) as f32,
    );
    let (channels, width) = (
        if style.background.colour().is_some() {
            3
        } else {
            4
        },
        fine.width / quality,
    );
    let scratch = || (vec![0.0; fine.width], vec![[0.0_f32; 4]; width]);
    bytes
        .par_chunks_mut(width * channels)
        .enumerate()
        .for_each_init(scratch, |(lights, sums), (row, bytes)| {
            sums.fill([0.0; 4]);
            for y in (0..quality).map(|k| skipped + row * quality + k) {
                light_row(&relief, y, lights);
                let samples = heights[y * fine.width..][..fine.width]
                    .chunks_exact(quality)
                    .zip(lights.chunks_exact(quality));
                for (x, (sum, (heights, lights))) in sums.iter_mut().zip(samples).enumerate() {
                    for (k, (height, light)) in heights
                        .iter()
                        .zip(lights)
                        .enumerate()
                        .filter(|(_, (height, _))| *height * per_pixel < 1.0)
                    {
                        let (depth, own) =
                            (height * per_pixel, colour(y * fine.width + x * quality + k));
                        let (haze, opacity) = (
                            (0.1 + 0.8 * depth).clamp(0.0, 1.0) * 0.7,
                            1.0 - depth.max(0.0).powi(3),
                        );
                        let [red, green, blue] =
                            mix(own.map(|c| (c * light).min(1.0)), shade, haze);
                        *sum =
                            std::array::from_fn(|c| sum[c] + [red, green, blue, 1.0][c] * opacity);
                    }
                }
            }
            for (&[red, green, blue, opacity], pixel) in
                sums.iter().zip(bytes.chunks_exact_mut(channels))
            {
                image::cover(
                    pixel,
                    [red, green, blue].map(|c| c / opacity.max(1e-9)),
                    opacity / (quality * quality) as f32,
                );
            }
        });
}

struct Relief<'a> {
    heights: &'a [f32],
    size: Size,
    /// Where to look for things that shade a pixel, with their distances.
    probes: [([isize; 2], f32); PROBES],
    shadows: [([isize; 2], f32); SHADOW_PROBES],
    /// The pixels over which a slope is measured.
    step: isize,
}

impl Relief<'_> {
    /// For each pixel of a row, how much higher the pixel at an offset stands; −∞ off the picture.
    #[inline(always)]
    fn rises(&self, y: usize, [dx, dy]: [isize; 2], rises: &mut [f32]) {
        rises.fill(f32::NEG_INFINITY);
        let row = |y: usize| &self.heights[y * self.size.width..][..self.size.width];
        if y.wrapping_add_signed(dy) < self.size.height && dx.unsigned_abs() < self.size.width {
            let (own, other) = ((-dx).max(0) as usize, dx.max(0) as usize);
            for ((rise, own), other) in rises[own..]
                .iter_mut()
                .zip(&row(y)[own..])
                .zip(&row(y.wrapping_add_signed(dy))[other..])
            {
                *rise = other - own;
            }
        }
    }
}

/// The brightness, about 0.1 to 1.3, of the pixels of a row that show something.
#[multiversion(targets("x86_64+avx2"))]
fn light_row(relief: &Relief, y: usize, lights: &mut [f32]) {
    if relief.heights[y * relief.size.width..][..lights.len()]
        .iter()
        .all(|height| height.is_infinite())
    {
        return;
    }
    let [
        mut ahead,
        mut behind,
        mut across,
        mut down,
        mut hidden,
        mut shadow,
    ] = [(); 6].map(|()| vec![0.0; lights.len()]);
    for (offset, distance) in relief.probes {
        relief.rises(y, offset, &mut ahead);
        for (hidden, &rise) in hidden.iter_mut().zip(&ahead) {
            // Something far in front casts no shade.
            let rise = if rise > 0.0 && rise < 1e6 { rise } else { 0.0 };
            *hidden += rise * distance / ((rise + distance) * (distance + 0.02 * rise));
        }
    }
    for (offset, distance) in relief.shadows {
        relief.rises(y, offset, &mut ahead);
        let (per_pixel, softness) = (1.0 / distance, 2.0);
        for (shadow, &rise) in shadow.iter_mut().zip(&ahead) {
            // What stands far above the ray is taken to let it pass behind.
            let above = (rise - 1.5) * per_pixel - LAMP_SLOPE;
            let cast = (above * softness).min(2.5 - 0.5 * above).min(1.0);
            *shadow = if cast > *shadow && rise.abs() < 1e6 {
                cast
            } else {
                *shadow
            };
        }
    }
    let step = relief.step;
    for (slopes, [dx, dy]) in [(&mut across, [step, 0]), (&mut down, [0, step])] {
        relief.rises(y, [dx, dy], &mut ahead);
        relief.rises(y, [-dx, -dy], &mut behind);
        for ((slope, &ahead), &behind) in slopes.iter_mut().zip(&ahead).zip(&behind) {
            // At a cliff, the side without the jump has the true slope.
            let gentle = |rise: f32| {
                if rise.abs() < 4.0 * step as f32 {
                    (rise, 1.0)
                } else {
                    (0.0, 0.0)
                }
            };
            let ((ahead, a), (behind, b)) = (gentle(ahead), gentle(behind));
            *slope = (ahead - behind) / ((a + b + 1e-6) * step as f32);
        }
    }
    for ((((light, across), down), hidden), shadow) in lights
        .iter_mut()
        .zip(across)
        .zip(down)
        .zip(hidden)
        .zip(shadow)
    {
        // The lamp stands above the viewer's left shoulder.
        let facing =
            (0.45 * across + 0.62 * down + 0.64) / (1.0 + across * across + down * down).sqrt();
        let open = 1.0 - hidden / PROBES as f32;
        *light = (0.56 + 0.74 * facing.max(0.0) * (1.0 - 0.8 * shadow))
            * (0.15 + 1.15 * open * open).min(1.0);
    }
}
