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

/// The picture of a height buffer that is `quality` times as fine, with light, and fog in the distance.
/// A height is how far the nearest thing stands towards the viewer, in pixels; −∞ where there is none.
pub fn lit(heights: &[f32], fine: Size, quality: usize, style: &Style, colour: impl Fn(usize) -> Rgb + Sync) -> Image {
    let probe = |k: usize| {
        // A spiral at the golden angle, scaled with the picture.
        let (distance, angle) =
            (1.0 + fine.unit() as f32 * 0.11 * ((k as f32 + 0.5) / PROBES as f32).powi(2), 2.399_963 * k as f32);
        ([libm::cosf(angle), libm::sinf(angle)].map(|x| (x * distance).round() as isize), distance)
    };
    let relief = Relief {
        heights,
        size: fine,
        probes: std::array::from_fn(probe),
        step: (fine.unit() / 350.0).clamp(1.0, 3.0).round() as isize,
    };
    let mut lights = vec![0.0; fine.pixels()];
    lights.par_chunks_mut(fine.width).enumerate().for_each(|(y, lights)| light_row(&relief, y, lights));

    let (shade, per_pixel) = (style.background.shade(), -1.0 / (FAR * fine.unit()) as f32);
    let sample = |x: usize, y: usize| {
        let index = y * fine.width + x;
        let depth = heights[index] * per_pixel;
        if depth >= 1.0 {
            return ([0.0; 3], 0.0);
        }
        let far = depth.max(0.0);
        (
            mix(colour(index).map(|c| (c * lights[index]).min(1.0)), shade, (0.1 + 0.8 * depth).clamp(0.0, 1.0) * 0.7),
            1.0 - far * far * far,
        )
    };
    let size = Size { width: fine.width / quality, height: fine.height / quality };
    Image::from_fn(size, style.background.colour(), |x, y| image::resolve(x, y, quality, sample))
}

struct Relief<'a> {
    heights: &'a [f32],
    size: Size,
    /// Where to look for things that shade a pixel, with their distances.
    probes: [([isize; 2], f32); PROBES],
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
            for ((rise, own), other) in
                rises[own..].iter_mut().zip(&row(y)[own..]).zip(&row(y.wrapping_add_signed(dy))[other..])
            {
                *rise = other - own;
            }
        }
    }
}

/// The brightness, about 0.1 to 1.3, of the pixels of a row that show something.
#[multiversion(targets("x86_64+avx2"))]
fn light_row(relief: &Relief, y: usize, lights: &mut [f32]) {
    if relief.heights[y * relief.size.width..][..lights.len()].iter().all(|height| height.is_infinite()) {
        return;
    }
    let [mut ahead, mut behind, mut across, mut down, mut hidden] = [(); 5].map(|()| vec![0.0; lights.len()]);
    for (offset, distance) in relief.probes {
        relief.rises(y, offset, &mut ahead);
        for (hidden, &rise) in hidden.iter_mut().zip(&ahead) {
            // Something far in front casts no shade.
            let rise = if rise > 0.0 && rise < 1e6 { rise } else { 0.0 };
            *hidden += rise * distance / ((rise + distance) * (distance + 0.02 * rise));
        }
    }
    let step = relief.step;
    for (slopes, [dx, dy]) in [(&mut across, [step, 0]), (&mut down, [0, step])] {
        relief.rises(y, [dx, dy], &mut ahead);
        relief.rises(y, [-dx, -dy], &mut behind);
        for ((slope, &ahead), &behind) in slopes.iter_mut().zip(&ahead).zip(&behind) {
            // At a cliff, the side without the jump has the true slope.
            let gentle = |rise: f32| if rise.abs() < 4.0 * step as f32 { (rise, 1.0) } else { (0.0, 0.0) };
            let ((ahead, a), (behind, b)) = (gentle(ahead), gentle(behind));
            *slope = (ahead - behind) / ((a + b + 1e-6) * step as f32);
        }
    }
    for (((light, across), down), hidden) in lights.iter_mut().zip(across).zip(down).zip(hidden) {
        // The lamp stands above the viewer's left shoulder.
        let facing = (0.45 * across + 0.62 * down + 0.64) / (1.0 + across * across + down * down).sqrt();
        let open = 1.0 - hidden / PROBES as f32;
        *light = (0.6 + 0.68 * facing.max(0.0)) * (0.15 + 1.15 * open * open).min(1.0);
    }
}
