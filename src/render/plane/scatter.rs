//! Grains, point by point, into the intensity buffer.

use super::buffer::{BLOCK, Buffer, MARGIN, PLANES, spline};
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

/// The rows and columns round a band that a point just outside it reaches.
const RIM: usize = 3;
const BATCH: usize = 64;

thread_local! {
    /// All zeros between uses.
    static SPARE: Cell<Vec<Pixel>> = const { Cell::new(Vec::new()) };
}

/// The grains that are on a picture through a lens, in its pixels, with this part of their points.
pub fn through(grains: &Grains, lens: &Affine, part: f32, size: Size) -> Vec<Grain> {
    let (m, [x, y]) = (
        &lens.linear,
        size.locate(lens.shift.x, lens.shift.y).map(|x| x as f32),
    );
    // The lens has y upwards.
    let [p, q, r, s] = [m.m11, -m.m12, -m.m21, m.m22].map(|x| x as f32);
    let scale = (p * p + r * r).sqrt();
    let moved = grains.list.iter().map(|grain| {
        let ([u, v], [a, b, c, d]) = (grain.centre, grain.linear);
        Grain {
            centre: [x + (p * u + q * v), y + (r * u + s * v)],
            linear: [p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d],
            radius: grain.radius * scale,
            // Where the set fills the picture, a pixel keeps its mass.
            load: grain.load.map(|load| load * scale * scale),
            points: grain.points.start
                ..grain.points.start + (grain.points.len() as f32 * part).ceil().max(1.0) as u16,
            ..*grain
        }
    });
    let within = |middle: f32, radius: f32, pixels: usize| {
        middle > -radius - 2.0 && middle < pixels as f32 + radius + 2.0
    };
    moved
        .filter(|grain| {
            within(grain.centre[0], grain.radius, size.width)
                && within(grain.centre[1], grain.radius, size.height)
        })
        .collect()
}

/// From the mass in a pixel to how well it is covered, where 1 is nearly full.
///
/// Overlaps make some parts of a set a thousand times as dense as others. In proportion, either
/// the thin parts would vanish or the dense ones be flat. So cover grows about as the logarithm
/// does, between the thin and the dense cells of this picture.
#[derive(Clone, Copy)]
pub struct Response {
    /// One over the density up to which cover is proportional.
    per_thin: f32,
    /// `None` where colour shows the density itself.
    gain: Option<f32>,
    /// What thin places take the colour of. A bright colour that is merely dimmed looks muddy.
    tint: Option<Rgb>,
}

impl Response {
    /// The densest tenth of the cells is fully covered. The thinnest fifth, and all below this part
    /// of the dense ones, fades out.
    const RANGE: f32 = 1e-3;
    const FULL: f32 = 1.4;
    /// The place in the palette that thin places tend to.
    const TINT: f32 = 0.25;

    pub fn new(grains: &Grains, style: &Style) -> Self {
        let quantile = |part: f32| {
            grains
                .densities
                .get((part * grains.densities.len() as f32) as usize)
                .map_or(1.0, |&x| x)
        };
        if matches!(style.colouring, Colouring::Density | Colouring::Measure) {
            return Self {
                per_thin: 1.5 / quantile(0.6),
                gain: None,
                tint: None,
            };
        }
        let dense = quantile(0.9);
        // Where the sample is a small part of all pieces, its ups and downs are mostly noise, and are levelled.
        let thin = (quantile(0.2) / (2.0 + 20.0 * grains.blend)).max(dense * Self::RANGE);
        let tint = (style.colouring != Colouring::Focus)
            .then(|| style.palette.at(Self::TINT, style.background));
        Self {
            tint,
            per_thin: 1.0 / thin,
            gain: Some(Self::FULL * (1.0 + grains.blend / 3.0) / Self::curve(dense / thin)),
        }
    }

    /// Like ln(1 + x), from square roots, which vectorise and are the same on every machine.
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
    response: Response,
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
            (middle - grain.radius - 3.0) as usize,
            (middle + grain.radius + 3.0) as usize,
        );
        let points =
            &clouds[usize::from(grain.set)][grain.points.start.into()..grain.points.end.into()];
        scatter(
            &mut pixels,
            [buffer.width, buffer.height],
            buffer.top,
            grain,
            points,
            response.per_thin,
        );
    }
    for (row, line) in pixels
        .chunks_mut(stride)
        .take(buffer.height + 2 * RIM)
        .enumerate()
    {
        let (rim, line) = line.split_at_mut(RIM);
        let (line, other_rim) = line.split_at_mut(buffer.width);
        let blocks = line.chunks_mut(BLOCK).zip((MARGIN..).step_by(BLOCK));
        for (block, column) in blocks.filter(|(_, column)| buffer.used[column / BLOCK]) {
            if (RIM..buffer.height + RIM).contains(&row) {
                part(
                    block,
                    &mut buffer.values[(row - RIM) * PLANES * buffer.stride + column..],
                    buffer.stride,
                    response,
                );
            }
            block.fill(Pixel::default());
        }
        [rim, other_rim]
            .into_iter()
            .for_each(|rim| rim.fill(Pixel::default()));
    }
    SPARE.set(pixels);
}

#[multiversion(targets("x86_64+avx2"))]
fn scatter(
    pixels: &mut [Pixel],
    [width, height]: [usize; 2],
    top: usize,
    grain: &Grain,
    points: &[[f32; 4]],
    exposure: f32,
) {
    let ([a, b, c, d], stride) = (grain.linear, width + 2 * RIM);
    let factor = exposure / points.len() as f32;
    let load: [f32; 8] =
        std::array::from_fn(|plane| grain.load.get(plane).map_or(0.0, |load| load * factor));
    let centre = [
        grain.centre[0] + RIM as f32,
        grain.centre[1] - top as f32 + RIM as f32,
    ];
    let (right, bottom) = ((width + 2 * RIM - 1) as f32, (height + 2 * RIM - 1) as f32);
    let mut inside = [[0.0; 2]; BATCH];
    for batch in points.chunks(BATCH) {
        // Whether a point is in the band is as good as random, so they are sifted without a branch.
        let mut count = 0;
        for &[u, v, ..] in batch {
            let (x, y) = (centre[0] + (a * u + b * v), centre[1] + (c * u + d * v));
            inside[count % BATCH] = [x, y];
            count += usize::from((x >= 1.0) & (x < right) & (y >= 1.0) & (y < bottom));
        }
        for &[x, y] in &inside[..count] {
            let (column, row) = (x as i32, y as i32);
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
fn part(line: &[Pixel], planes: &mut [f32], stride: usize, response: Response) {
    for (plane, values) in planes.chunks_mut(stride).take(PLANES).enumerate() {
        values
            .iter_mut()
            .zip(line)
            .for_each(|(value, pixel)| *value = pixel.0[plane]);
    }
    if let Some(gain) = response.gain {
        planes[..line.len()]
            .iter_mut()
            .for_each(|mass| *mass = gain * Response::curve(*mass));
    }
    let (sums, colours) = planes.split_at_mut(2 * stride);
    for (colours, tint) in colours
        .chunks_mut(stride)
        .zip(response.tint.into_iter().flatten())
    {
        for ((colour, &mass), &weight) in colours[..line.len()]
            .iter_mut()
            .zip(&*sums)
            .zip(&sums[stride..])
        {
            let thinness = if mass < 1.0 { 1.0 - mass } else { 0.0 };
            *colour += (tint * weight - *colour) * thinness * thinness;
        }
    }
}
