//! Light on a picture of which only the heights are known. Fractals have no normals, so all is read off the heights:
//!
//! - the slope at a pixel, and with it how directly the lamp shines on it;
//! - its **occlusion**, which is how much of the sky the pixels round it hide;
//! - the shadow of what stands between it and the lamp.
//!
//! The lamp stands above the viewer's left shoulder. The numbers here were chosen by eye.

use crate::base::watch::Watch;
use crate::picture::image::{self, BATCH, Image, LEAST_OPACITY};
use crate::picture::palette::{self, Rgb};
use crate::picture::size::Size;
use crate::render::camera::FAR;
use crate::render::style::Style;
use multiversion::multiversion;
use rayon::prelude::*;

/// The unit vector towards the lamp: how far it points left, up, and towards the viewer.
const LAMP_LEFT: f32 = 0.45;
const LAMP_UP: f32 = 0.62;
const LAMP_FRONT: f32 = 0.64;
/// The same vector as a direction in columns and rows, and the slope at which it rises along that.
const TOWARDS_LAMP: [f32; 2] = [-0.59, -0.81];
const LAMP_SLOPE: f32 = 0.84;

/// Occlusion and shadows are each judged from so many pixels, which lie up to so far away in the view.
const OCCLUSION_PROBES: usize = 16;
const OCCLUSION_REACH: f32 = 0.11;
const SHADOW_PROBES: usize = 10;
const SHADOW_REACH: f32 = 0.16;
/// A larger difference of heights is infinite: one of the two pixels is empty.
const LARGEST_RISE: f32 = 1e6;

/// The rows beyond its own that the light of a strip depends on: as far as the last shadow probe, rounded up.
pub fn margin(fine: Size) -> usize {
    (fine.unit() as f32 * SHADOW_REACH) as usize + 4
}

/// The picture of a height buffer that is `quality` times as fine, with light, and fog in the distance.
pub fn lit(
    heights: &[f32],
    fine: Size,
    quality: usize,
    style: &Style,
    colour: impl Fn(usize) -> Rgb + Sync,
) -> Image {
    let size = Size {
        width: fine.width / quality,
        height: fine.height / quality,
    };
    let mut image = Image::filled(size, style.background.colour());
    let colour = |(index, height): (usize, &f32)| {
        if height.is_finite() {
            palette::bytes(colour(index))
        } else {
            [0; 4]
        }
    };
    let colours: Vec<[u8; 4]> = heights.par_iter().enumerate().map(colour).collect();
    let whole = Strip {
        heights,
        colours: &colours,
        rows_above: 0,
        fine,
        quality,
    };
    whole.light(style, &mut image.bytes, &Watch::default());
    image
}

/// The heights and colours of some rows of a picture, and of a margin round them.
pub struct Strip<'a> {
    pub heights: &'a [f32],
    pub colours: &'a [[u8; 4]],
    /// The rows of the upper margin.
    pub rows_above: usize,
    /// The size of the whole picture in samples, of which a pixel has `quality` along each side.
    pub fine: Size,
    pub quality: usize,
}

impl Strip<'_> {
    /// Draws the strip into its rows of the picture. Once the watch has stopped, the remaining rows are left as they are.
    pub fn light(&self, style: &Style, bytes: &mut [u8], watch: &Watch) {
        let Self {
            heights,
            colours,
            rows_above,
            fine,
            quality,
        } = *self;
        let surface = Surface::new(heights, fine);
        let air = Air {
            fog: style.background.shade(),
            depth_per_height: 1.0 / (style.orbit.height(-FAR) * fine.unit()) as f32,
        };
        let background = style.background.colour();
        let row_bytes = fine.width / quality * image::channels(background);
        let scratch = || (vec![0.0; fine.width], Sums::new(fine.width));
        let rows = bytes.par_chunks_mut(row_bytes).enumerate();
        rows.for_each_init(scratch, |(lights, sums), (row, bytes)| {
            if watch.stopped() {
                return;
            }
            for y in (0..quality).map(|k| rows_above + row * quality + k) {
                light_row(&surface, y, lights);
                add_samples(
                    sums,
                    air,
                    surface.row(y),
                    &colours[y * fine.width..],
                    lights,
                );
            }
            write_row(sums, quality, background, bytes);
        });
    }
}

/// What lies between the viewer and the set.
#[derive(Clone, Copy)]
struct Air {
    fog: Rgb,
    /// A depth is 0 at the centre of the view, and 1 at the far end.
    depth_per_height: f32,
}

/// For each column of samples, the sums of red, green and blue, each times the opacity, and of the opacity.
struct Sums([Vec<f32>; 4]);

impl Sums {
    fn new(columns: usize) -> Self {
        Self(std::array::from_fn(|_| vec![0.0; columns]))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_samples(sums: &mut Sums, air: Air, heights: &[f32], colours: &[[u8; 4]], lights: &[f32]) {
    let count = heights.len();
    let [reds, greens, blues, opacities] = sums.0.each_mut().map(|sums| &mut sums[..count]);
    let colours = &colours[..count];
    let lights = &lights[..count];
    for k in 0..count {
        let depth = (heights[k] * air.depth_per_height).min(1.0);
        // Things fade out just before the far end, so that nothing is cut off there.
        let opacity = 1.0 - depth.max(0.0).powi(3);
        let colour = u32::from_le_bytes(colours[k]);
        let seen = |channel: usize| {
            let own = f32::from((colour >> (8 * channel)) as u8) * (1.0 / 255.0);
            let lit = (own * lights[k]).min(1.0);
            (lit + (air.fog[channel] - lit) * haze(depth)) * opacity
        };
        reds[k] += seen(0);
        greens[k] += seen(1);
        blues[k] += seen(2);
        opacities[k] += opacity;
    }
}

/// Writes the pixels that have so many columns of the sums each, and leaves zeros in the sums.
#[multiversion(targets("x86_64+avx2"))]
fn write_row(sums: &mut Sums, quality: usize, background: Option<Rgb>, bytes: &mut [u8]) {
    let batches = bytes.chunks_mut(BATCH * image::channels(background));
    for (first, bytes) in (0..).step_by(BATCH * quality).zip(batches) {
        let mut planes = [[0.0; BATCH]; 4];
        for (plane, sums) in planes.iter_mut().zip(&sums.0) {
            let sums = &sums[first..sums.len().min(first + BATCH * quality)];
            if quality == 1 {
                plane[..sums.len()].copy_from_slice(sums);
                continue;
            }
            for (pixel, samples) in plane.iter_mut().zip(sums.chunks(quality)) {
                *pixel = samples.iter().sum();
            }
        }
        let [mut colours @ .., mut opacity] = planes;
        for (k, opacity) in opacity.iter_mut().enumerate() {
            let per_opacity = 1.0 / opacity.max(LEAST_OPACITY);
            for channel in &mut colours {
                channel[k] *= per_opacity;
            }
            *opacity *= 1.0 / (quality * quality) as f32;
        }
        image::write_planes(&mut colours, &opacity, background, bytes);
    }
    sums.0.iter_mut().for_each(|sums| sums.fill(0.0));
}

/// How far a colour goes to that of the fog, at a depth that is 0 at the centre of the view and 1 at the far end.
#[inline(always)]
fn haze(depth: f32) -> f32 {
    const AT_CENTRE: f32 = 0.1;
    const PER_DEPTH: f32 = 0.8;
    const THICKEST: f32 = 0.7;
    (AT_CENTRE + PER_DEPTH * depth).clamp(0.0, 1.0) * THICKEST
}

/// A pixel whose height is compared with that of the one being lit.
#[derive(Clone, Copy)]
struct Probe {
    offset: [isize; 2],
    distance: f32,
}

impl Probe {
    fn new(direction: [f32; 2], distance: f32) -> Self {
        let offset = direction.map(|x| (x * distance).round() as isize);
        Self { offset, distance }
    }
}

/// Heights, and where to look in them. The methods work on whole rows, so that they become vector instructions.
struct Surface<'a> {
    heights: &'a [f32],
    size: Size,
    occlusion_probes: [Probe; OCCLUSION_PROBES],
    shadow_probes: [Probe; SHADOW_PROBES],
    /// The pixels over which a slope is measured.
    step: isize,
}

impl<'a> Surface<'a> {
    /// Distances grow with the whole picture, `fine`, so that light looks the same at any size.
    fn new(heights: &'a [f32], fine: Size) -> Self {
        const GOLDEN_ANGLE: f32 = 2.399_963;
        // A slope is measured over one part in so many of the view's unit, but over one to three pixels.
        const STEPS_PER_UNIT: f64 = 350.0;
        let unit = fine.unit() as f32;
        // These lie on a spiral. Both kinds start a pixel or two away, and are densest near there.
        let occlusion_probe = |k: usize| {
            let way = (k as f32 + 0.5) / OCCLUSION_PROBES as f32;
            let angle = GOLDEN_ANGLE * k as f32;
            Probe::new(
                [libm::cosf(angle), libm::sinf(angle)],
                1.0 + unit * OCCLUSION_REACH * way.powi(2),
            )
        };
        let shadow_probe = |k: usize| {
            let way = (k as f32 + 1.0) / SHADOW_PROBES as f32;
            Probe::new(TOWARDS_LAMP, 2.0 + unit * SHADOW_REACH * way.powi(2))
        };
        Self {
            heights,
            size: Size {
                height: heights.len() / fine.width,
                ..fine
            },
            occlusion_probes: std::array::from_fn(occlusion_probe),
            shadow_probes: std::array::from_fn(shadow_probe),
            step: (fine.unit() / STEPS_PER_UNIT).clamp(1.0, 3.0).round() as isize,
        }
    }

    #[inline(always)]
    fn row(&self, y: usize) -> &[f32] {
        &self.heights[y * self.size.width..][..self.size.width]
    }

    /// For each pixel of a row, calls `visit` with its value and with how much higher the pixel at an offset stands,
    /// unless that is off the picture.
    #[inline(always)]
    fn rises(
        &self,
        y: usize,
        [dx, dy]: [isize; 2],
        values: &mut [f32],
        visit: impl Fn(&mut f32, f32),
    ) {
        let other_y = y.wrapping_add_signed(dy);
        if other_y < self.size.height && dx.unsigned_abs() < self.size.width {
            let first = (-dx).max(0) as usize;
            let own = &self.row(y)[first..];
            let others = &self.row(other_y)[dx.max(0) as usize..];
            for ((value, own), other) in values[first..].iter_mut().zip(own).zip(others) {
                visit(value, other - own);
            }
        }
    }

    /// For each pixel of a row, the sum over the probes of how much of the sky each hides, from 0 to 1.
    #[inline(always)]
    fn occlusions(&self, y: usize) -> Vec<f32> {
        // A probe counts half where its distance is this part of its rise, since something far in front casts no shade.
        const FAR_IN_FRONT: f32 = 0.02;
        let mut sums = vec![0.0; self.size.width];
        for Probe { offset, distance } in self.occlusion_probes {
            self.rises(y, offset, &mut sums, |sum, rise| {
                let rise = if rise > 0.0 && rise < LARGEST_RISE {
                    rise
                } else {
                    0.0
                };
                *sum += rise * distance / ((rise + distance) * (distance + FAR_IN_FRONT * rise));
            });
        }
        sums
    }

    /// For each pixel of a row, how deep it lies in shadow, from 0 to 1.
    #[inline(always)]
    fn shadows(&self, y: usize) -> Vec<f32> {
        // A rise of so many pixels is only the roughness of the points.
        const ROUGHNESS: f32 = 1.5;
        // A shadow deepens at this rate with the slope by which a probe stands above the ray to the lamp.
        const SHARPNESS: f32 = 2.0;
        // What stands far above the ray is taken to let it pass behind, so the shadow falls off again along this line.
        const FALL_FROM: f32 = 2.5;
        const FALL_RATE: f32 = 0.5;
        let mut shadows = vec![0.0; self.size.width];
        for Probe { offset, distance } in self.shadow_probes {
            let per_pixel = 1.0 / distance;
            self.rises(y, offset, &mut shadows, |shadow, rise| {
                let above = (rise - ROUGHNESS) * per_pixel - LAMP_SLOPE;
                let cast = (above * SHARPNESS)
                    .min(FALL_FROM - FALL_RATE * above)
                    .min(1.0);
                *shadow = if cast > *shadow && rise.abs() < LARGEST_RISE {
                    cast
                } else {
                    *shadow
                };
            });
        }
        shadows
    }

    /// For each pixel of a row, the slope towards an offset of one step along an axis.
    #[inline(always)]
    fn slopes(&self, y: usize, [dx, dy]: [isize; 2]) -> Vec<f32> {
        // A steeper slope is a cliff. There, the side without the jump has the true slope.
        const CLIFF: f32 = 4.0;
        // Between two cliffs the slope is 0, and this keeps it from being 0/0.
        const NO_SIDES: f32 = 1e-6;
        let step = self.step as f32;
        // The slopes take the place of the rises ahead.
        let [mut slopes, mut behind] = [(); 2].map(|()| vec![f32::NEG_INFINITY; self.size.width]);
        self.rises(y, [dx, dy], &mut slopes, |value, rise| *value = rise);
        self.rises(y, [-dx, -dy], &mut behind, |value, rise| *value = rise);
        for (slope, behind) in slopes.iter_mut().zip(behind) {
            let ahead = *slope;
            let is_gentle = |rise: f32| rise.abs() < CLIFF * step;
            let counted = |rise: f32| if is_gentle(rise) { rise } else { 0.0 };
            let sides = f32::from(is_gentle(ahead)) + f32::from(is_gentle(behind));
            *slope = (counted(ahead) - counted(behind)) / ((sides + NO_SIDES) * step);
        }
        slopes
    }
}

/// The brightness, about 0.1 to 1.3, of the pixels of a row that show something.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn light_row(surface: &Surface, y: usize, lights: &mut [f32]) {
    // The light that comes from all sides, that of the lamp, and the part of the lamp's that a shadow takes.
    const AMBIENT: f32 = 0.56;
    const LAMP: f32 = 0.74;
    const SHADOW: f32 = 0.8;
    // A pixel that sees no sky keeps this part of its light, and gains at this rate with the square of what it sees.
    const ENCLOSED: f32 = 0.15;
    const SKY: f32 = 1.15;
    if surface.row(y).iter().all(|height| height.is_infinite()) {
        return;
    }
    let occlusions = surface.occlusions(y);
    let shadows = surface.shadows(y);
    let across = surface.slopes(y, [surface.step, 0]);
    let down = surface.slopes(y, [0, surface.step]);
    let slopes = across.into_iter().zip(down);
    let shades = occlusions.into_iter().zip(shadows);
    for ((light, (across, down)), (occlusion, shadow)) in lights.iter_mut().zip(slopes).zip(shades)
    {
        let normal_length = (1.0 + across * across + down * down).sqrt();
        let facing = (LAMP_LEFT * across + LAMP_UP * down + LAMP_FRONT) / normal_length;
        let sky = 1.0 - occlusion / OCCLUSION_PROBES as f32;
        *light = (AMBIENT + LAMP * facing.max(0.0) * (1.0 - SHADOW * shadow))
            * (ENCLOSED + SKY * sky * sky).min(1.0);
    }
}
