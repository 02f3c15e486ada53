//! Scattering adds [grains](super::grain) to the intensity buffer, point by point.

use super::bands::{Bands, Projection};
use super::buffer::{BLOCK, Buffer, MARGIN, PLANES, POINT_REACH, spline};
use super::grain::{Grain, Grains};
use crate::algebra::affine::Affine;
use crate::picture::palette::Rgb;
use crate::picture::size::Size;
use crate::render::style::{Colouring, Style};
use multiversion::multiversion;
use std::cell::Cell;

/// The planes of one pixel side by side, so that one vector addition serves them all.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Pixel([f32; 8]);

/// A point just outside a band reaches so many rows and columns round it.
const RIM: usize = 3;
/// Points are sifted so many at a time, in an array on the stack.
const BATCH: usize = 64;

thread_local! {
    /// The pixels of a band with its rim. They are all zeros between uses.
    static SPARE: Cell<Vec<Pixel>> = const { Cell::new(Vec::new()) };
}

/// The grains that are on some bands through a *lens*, which is a similarity of the view. They were collected for the
/// samples `fine`, are now in those of the bands, and have this part of their points.
pub fn through(grains: &Grains, lens: &Affine, part: f32, fine: Size, bands: &Bands) -> Vec<Grain> {
    let size = bands.samples();
    let Projection { scale, shift } = bands.projection();
    let centre = fine.locate(lens.shift.x, lens.shift.y);
    let [x, y] = [0, 1].map(|axis| centre[axis] as f32 * scale + shift[axis]);
    // The lens has y upwards.
    let m = &lens.linear;
    let [p, q, r, s] = [m.m11, -m.m12, -m.m21, m.m22].map(|x| x as f32 * scale);
    let scale = (p * p + r * r).sqrt();
    let moved = grains.list.iter().map(|grain| {
        let [u, v] = grain.centre;
        let [a, b, c, d] = grain.linear;
        let points = (grain.points.len() as f32 * part).ceil().max(1.0) as u16;
        Grain {
            centre: [x + (p * u + q * v), y + (r * u + s * v)],
            linear: [p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d],
            radius: grain.radius * scale,
            // Where the set fills the picture, a pixel keeps its mass.
            load: grain.load.map(|load| load * scale * scale),
            points: grain.points.start..grain.points.start + points,
            ..*grain
        }
    });
    let within = |middle: f32, radius: f32, pixels: usize| {
        let reach = POINT_REACH as f32;
        middle > -radius - reach && middle < pixels as f32 + radius + reach
    };
    moved
        .filter(|grain| {
            within(grain.centre[0], grain.radius, size.width)
                && within(grain.centre[1], grain.radius, size.height)
        })
        .collect()
}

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

/// Fills an empty buffer with the grains. `clouds` has the points of each set.
pub fn fill<'a>(
    buffer: &mut Buffer,
    grains: impl Iterator<Item = &'a Grain>,
    clouds: &[&[[f32; 4]]],
    exposure: f32,
) {
    let stride = buffer.width + 2 * RIM;
    let mut pixels = SPARE.take();
    pixels.resize(
        pixels.len().max(stride * (buffer.height + 2 * RIM)),
        Pixel::default(),
    );
    for grain in grains {
        let middle = grain.centre[0] + MARGIN as f32;
        buffer.mark(
            (middle - grain.radius - RIM as f32) as usize,
            (middle + grain.radius + RIM as f32) as usize,
        );
        let points =
            &clouds[usize::from(grain.set)][grain.points.start.into()..grain.points.end.into()];
        scatter(&mut pixels, buffer, grain, points, exposure);
    }
    drain(&mut pixels, buffer);
    SPARE.set(pixels);
}

/// Moves the pixels of a band into the buffer, and leaves zeros in their place and in the rim.
fn drain(pixels: &mut [Pixel], buffer: &mut Buffer) {
    let stride = buffer.width + 2 * RIM;
    for (row, line) in pixels
        .chunks_mut(stride)
        .take(buffer.height + 2 * RIM)
        .enumerate()
    {
        let (left_rim, line) = line.split_at_mut(RIM);
        let (line, right_rim) = line.split_at_mut(buffer.width);
        let blocks = line.chunks_mut(BLOCK).zip((MARGIN..).step_by(BLOCK));
        for (block, column) in blocks.filter(|(_, column)| buffer.used[column / BLOCK]) {
            if (RIM..buffer.height + RIM).contains(&row) {
                write_planes(
                    block,
                    &mut buffer.values[(row - RIM) * PLANES * buffer.stride + column..],
                    buffer.stride,
                );
            }
            block.fill(Pixel::default());
        }
        left_rim.fill(Pixel::default());
        right_rim.fill(Pixel::default());
    }
}

/// Adds the points of a grain to the pixels of the buffer's band, each as a spline of three by three.
#[multiversion(targets("x86_64+avx2"))]
fn scatter(pixels: &mut [Pixel], band: &Buffer, grain: &Grain, points: &[[f32; 4]], exposure: f32) {
    let [a, b, c, d] = grain.linear;
    let stride = band.width + 2 * RIM;
    let factor = exposure / points.len() as f32;
    let load: [f32; 8] =
        std::array::from_fn(|plane| grain.load.get(plane).map_or(0.0, |load| load * factor));
    let centre = [
        grain.centre[0] + RIM as f32,
        grain.centre[1] - band.top as f32 + RIM as f32,
    ];
    let right = (stride - 1) as f32;
    let bottom = (band.height + 2 * RIM - 1) as f32;
    let mut inside = [[0.0; 2]; BATCH];
    for batch in points.chunks(BATCH) {
        // Whether a point is in the band is as good as random, so they are sifted without a branch.
        let mut count = 0;
        for &[u, v, ..] in batch {
            let x = centre[0] + (a * u + b * v);
            let y = centre[1] + (c * u + d * v);
            inside[count % BATCH] = [x, y];
            count += usize::from((x >= 1.0) & (x < right) & (y >= 1.0) & (y < bottom));
        }
        for &[x, y] in &inside[..count] {
            let column = x as i32;
            let row = y as i32;
            let across = spline(x - column as f32 - 0.5);
            for (row, down) in (row as usize - 1..).zip(spline(y - row as f32 - 0.5)) {
                let three = pixels[row * stride + column as usize - 1..]
                    .first_chunk_mut::<3>()
                    .expect("the rim has room");
                for (Pixel(sums), across) in three.iter_mut().zip(across) {
                    *sums =
                        std::array::from_fn(|plane| sums[plane] + load[plane] * (across * down));
                }
            }
        }
    }
}

/// Writes some pixels of a row into the planes of the buffer.
#[multiversion(targets("x86_64+avx2"))]
fn write_planes(line: &[Pixel], planes: &mut [f32], stride: usize) {
    for (plane, values) in planes.chunks_mut(stride).take(PLANES).enumerate() {
        for (value, Pixel(sums)) in values.iter_mut().zip(line) {
            *value = sums[plane];
        }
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
