//! Scattering adds [grains](super::grain) to the intensity buffer, point by point.

use super::bands::{Bands, Projection};
use super::buffer::{BLOCK, Buffer, MARGIN, PLANES, POINT_REACH, spline};
use super::grain::{Grain, Grains};
use crate::algebra::affine::Affine;
use crate::picture::size::Size;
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
