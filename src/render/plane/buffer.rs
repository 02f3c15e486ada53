//! The intensity buffer of one band of rows, and how a cloud's points are added to it.
//!
//! A pixel here is one sample, so at a higher quality several of them make a pixel of the picture.

use super::leaf::Leaf;
use crate::picture::image;
use multiversion::multiversion;
use std::cell::Cell;

/// The buffer has one plane for each sum: mass; the weight of its colours; and red, green and blue, each times that weight.
pub const PLANES: usize = 5;
/// The columns on either side that are written to and never shown, so that stamps need no clipping.
pub const MARGIN: usize = 64;
/// The columns that are marked as used together.
pub const BLOCK: usize = image::BATCH;
/// A point lights pixels up to this far away.
pub const POINT_REACH: f64 = 2.0;
/// So nothing is added farther than this outside a piece's ball.
pub const SPILL: f32 = 3.0;
/// The variance of the [`spline`], which is the same wherever a point lies.
pub const SPLINE_VARIANCE: f64 = 0.25;
/// Softening adds this to it. The sum is what the spline has on pixels that are √2 times as large, and also what the
/// mean of two samples has.
pub const SOFTENING_VARIANCE: f64 = 0.25;
/// Unused columns at the end of each row. With them, the planes do not compete for the same places in the processor's cache.
const PADDING: usize = 16;

pub struct Buffer {
    /// The sums, by row, then plane, then column.
    pub values: Vec<f32>,
    /// The length of one row of one plane.
    pub stride: usize,
    pub width: usize,
    /// The picture's row that is the first here.
    pub top: usize,
    pub height: usize,
    /// For each block of columns, margins included, whether anything was added to it.
    pub used: Vec<bool>,
}

thread_local! {
    /// The thread's memory for buffers, which is all zeros between uses. Clearing only what was used is much cheaper than fresh memory.
    static SPARE: Cell<Vec<f32>> = const { Cell::new(Vec::new()) };
}

/// The quadratic B-spline at three neighbouring pixels, for a point `offset` from the middle one's
/// centre. Unlike a nearest-pixel hit or a tent, it leaves no moiré on a lattice of points.
#[inline(always)]
pub fn spline(offset: f32) -> [f32; 3] {
    [
        0.5 * (0.5 - offset) * (0.5 - offset),
        0.75 - offset * offset,
        0.5 * (0.5 + offset) * (0.5 + offset),
    ]
}

impl Buffer {
    /// Lends out an empty buffer.
    pub fn with(width: usize, top: usize, height: usize, work: impl FnOnce(&mut Self)) {
        let blocks = (width + 2 * MARGIN).div_ceil(BLOCK);
        let stride = blocks * BLOCK + PADDING;
        let mut values = SPARE.take();
        values.resize(values.len().max(stride * PLANES * height), 0.0);
        let mut buffer = Self {
            values,
            stride,
            width,
            top,
            height,
            used: vec![false; blocks],
        };
        work(&mut buffer);
        for line in buffer.values.chunks_mut(stride).take(PLANES * height) {
            for (block, &is_used) in line.chunks_mut(BLOCK).zip(&buffer.used) {
                if is_used {
                    block.fill(0.0);
                }
            }
        }
        SPARE.set(buffer.values);
    }

    /// Marks columns as used, counted with the margin.
    pub fn mark(&mut self, first: usize, last: usize) {
        let last = (last / BLOCK).min(self.used.len() - 1);
        self.used[(first / BLOCK).min(last)..=last].fill(true);
    }

    /// Puts the row after this one in its place, blurred with the pixels round it. Rows must come in rising order.
    pub fn soften(&mut self, row: usize) {
        soften(self, row);
    }

    /// Adds a leaf point by point, with the weights of the points times `factor`.
    pub fn add_points(&mut self, leaf: &Leaf, points: &[[f32; 4]], factor: f32) {
        let middle = leaf.centre[0] + MARGIN as f32;
        // Four columns are written at once, so there is more to spare on the right.
        self.mark(
            (middle - leaf.radius - SPILL) as usize,
            (middle + leaf.radius + 2.0 * SPILL) as usize,
        );
        add_points(self, leaf, points, factor);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn soften(buffer: &mut Buffer, row: usize) {
    // Each of two neighbours gives half the variance.
    const SIDE: f32 = SOFTENING_VARIANCE as f32 / 2.0;
    let mix =
        |before: f32, own: f32, after: f32| (before + after) * SIDE + own * (1.0 - 2.0 * SIDE);
    let Buffer {
        values,
        stride,
        used,
        width,
        ..
    } = buffer;
    let (line, below) = values[row * PLANES * *stride..].split_at_mut(PLANES * *stride);
    for (plane, line) in line.chunks_mut(*stride).enumerate() {
        let middle = &below[plane * *stride..];
        let lower = &below[(PLANES + plane) * *stride..];
        // The last column of a block is overwritten before the next block needs it, and so is carried over.
        let mut before = None;
        for first in (MARGIN..MARGIN + *width).step_by(BLOCK) {
            if !used[first / BLOCK] {
                before = None;
                continue;
            }
            let [upper, middle, lower]: [&[f32; BLOCK + 2]; 3] =
                [&*line, middle, lower].map(|line| {
                    line[first - 1..]
                        .first_chunk()
                        .expect("the margin has room")
                });
            let mut columns: [f32; BLOCK + 2] =
                std::array::from_fn(|k| mix(upper[k], middle[k], lower[k]));
            columns[0] = before.replace(columns[BLOCK]).unwrap_or(columns[0]);
            for (k, value) in line[first..first + BLOCK].iter_mut().enumerate() {
                *value = mix(columns[k], columns[k + 1], columns[k + 2]);
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_points(buffer: &mut Buffer, leaf: &Leaf, points: &[[f32; 4]], factor: f32) {
    add_points_plainly(buffer, leaf, points, factor);
}

/// This is compiled into each caller with that caller's instructions, so a test can compare them.
#[inline(always)]
pub(super) fn add_points_plainly(
    buffer: &mut Buffer,
    leaf: &Leaf,
    points: &[[f32; 4]],
    factor: f32,
) {
    let [a, b, c, d] = leaf.linear;
    // A point just outside the band still lights its edge.
    let columns = -2.0..buffer.width as f32 + 2.0;
    let rows = buffer.top as f32 - 1.0..(buffer.top + buffer.height) as f32 + 1.0;
    for &[u, v, _, weight] in points {
        let x = leaf.centre[0] + (a * u + b * v);
        let y = leaf.centre[1] + (c * u + d * v);
        if !columns.contains(&x) || !rows.contains(&y) {
            continue;
        }
        let column = x.floor();
        let row = y.floor();
        let [left, middle, right] = spline(x - column - 0.5).map(|share| share * weight * factor);
        let first_column = (column as isize + MARGIN as isize - 1) as usize;
        for (row, share) in (row as isize - 1 - buffer.top as isize..).zip(spline(y - row - 0.5)) {
            if !(0..buffer.height as isize).contains(&row) {
                continue;
            }
            // The fourth share only fills a vector.
            let shares = [left * share, middle * share, right * share, 0.0];
            let line = &mut buffer.values[row as usize * PLANES * buffer.stride + first_column..];
            for (plane, load) in leaf.load.into_iter().enumerate() {
                let cells = line[plane * buffer.stride..]
                    .first_chunk_mut::<4>()
                    .expect("the margin has room");
                *cells = std::array::from_fn(|k| cells[k] + shares[k] * load);
            }
        }
    }
}
