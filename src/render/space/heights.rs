//! A band of the height buffer, which knows when a piece is hidden.

use crate::picture::raster;
use multiversion::multiversion;
use nalgebra::{Matrix3, Vector3};
use std::ops::Range;

/// The side in pixels of the squares whose least height is remembered.
pub const SQUARE: usize = 4;

/// A rectangle of those squares.
struct Squares {
    rows: Range<usize>,
    columns: Range<usize>,
}

pub struct Band<'a> {
    /// The picture's row that is the first here.
    pub top: usize,
    pub width: usize,
    pub rows: usize,
    heights: &'a mut [f32],
    colours: &'a mut [[u8; 4]],
    /// For each square, its least height; NaN where that is out of date.
    floors: Vec<f32>,
}

impl<'a> Band<'a> {
    pub fn new(
        top: usize,
        width: usize,
        heights: &'a mut [f32],
        colours: &'a mut [[u8; 4]],
    ) -> Self {
        let rows = heights.len() / width;
        Self {
            top,
            width,
            rows,
            heights,
            colours,
            floors: vec![f32::NEG_INFINITY; width.div_ceil(SQUARE) * rows.div_ceil(SQUARE)],
        }
    }

    /// The squares within `radius` of a place.
    #[inline]
    fn squares(&self, [x, y]: [f32; 2], radius: f32) -> Squares {
        let along = |middle: f32, pixels: usize| {
            // A cast takes negative numbers to 0.
            let first = (middle - radius) as u32 as usize;
            let last = ((middle + radius) as u32 as usize).min(pixels - 1);
            first / SQUARE..last / SQUARE + 1
        };
        Squares {
            rows: along(y - self.top as f32, self.rows),
            columns: along(x, self.width),
        }
    }

    /// Whether everything within `radius` of a place already stands at least as high as `front`.
    #[inline]
    pub fn hides(&mut self, place: [f32; 2], radius: f32, front: f32) -> bool {
        let Squares { rows, columns } = self.squares(place, radius);
        for row in rows {
            for column in columns.clone() {
                let floor = &mut self.floors[row * self.width.div_ceil(SQUARE) + column];
                if floor.is_nan() {
                    *floor = f32::MAX;
                    for y in row * SQUARE..self.rows.min((row + 1) * SQUARE) {
                        let line = &self.heights[y * self.width..]
                            [column * SQUARE..self.width.min((column + 1) * SQUARE)];
                        *floor = line
                            .iter()
                            .fold(*floor, |least, &z| if z < least { z } else { least });
                    }
                }
                if *floor < front {
                    return false;
                }
            }
        }
        true
    }

    /// Raises the pixels under the images of a cloud's points, which lie within `radius` of `origin`.
    pub fn raise(
        &mut self,
        points: &[[f32; 4]],
        linear: &Matrix3<f32>,
        origin: Vector3<f32>,
        radius: f32,
        colour: [u8; 4],
    ) {
        raise(self, points, linear, origin, colour);
        let Squares { rows, columns } = self.squares(origin.xy().into(), radius);
        for row in rows {
            self.floors[row * self.width.div_ceil(SQUARE)..]
                [columns.start.min(columns.end)..columns.end]
                .fill(f32::NAN);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn raise(
    band: &mut Band,
    points: &[[f32; 4]],
    linear: &Matrix3<f32>,
    origin: Vector3<f32>,
    colour: [u8; 4],
) {
    // The places of so many points are worked out by vector instructions, before any is written.
    const BATCH: usize = 64;
    let mut indices = [0u32; BATCH];
    let mut heights = [0.0; BATCH];
    let width = band.width as f32;
    let rows = band.rows as f32;
    let top = band.top as f32;
    for batch in points.chunks(BATCH) {
        for ((&[u, v, w, _], index), height) in batch.iter().zip(&mut indices).zip(&mut heights) {
            let along = |axis: usize| {
                linear[(axis, 0)] * u + linear[(axis, 1)] * v + linear[(axis, 2)] * w + origin[axis]
            };
            let x = along(0).floor();
            let y = along(1).floor() - top;
            // A point outside goes to the first pixel, at a height that changes nothing.
            let inside = (x >= 0.0) & (x < width) & (y >= 0.0) & (y < rows);
            *index = raster::whole(if inside { y * width + x } else { 0.0 });
            *height = if inside { along(2) } else { f32::NEG_INFINITY };
        }
        for (&index, &height) in indices.iter().zip(&heights).take(batch.len()) {
            if height > band.heights[index as usize] {
                band.heights[index as usize] = height;
                band.colours[index as usize] = colour;
            }
        }
    }
}
