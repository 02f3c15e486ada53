//! A band of the height buffer, which knows when a piece is hidden.

use multiversion::multiversion;
use nalgebra::{Matrix3, Vector3};

pub const TILE: usize = 4;

pub struct Band<'a> {
    /// The picture's row that is the first here.
    pub top: usize,
    pub width: usize,
    pub rows: usize,
    heights: &'a mut [f32],
    colours: &'a mut [[u8; 3]],
    /// For each tile, its least height; NaN where that is out of date.
    floors: Vec<f32>,
}

impl<'a> Band<'a> {
    pub fn new(
        top: usize,
        width: usize,
        heights: &'a mut [f32],
        colours: &'a mut [[u8; 3]],
    ) -> Self {
        let rows = heights.len() / width;
        Self {
            top,
            width,
            rows,
            heights,
            colours,
            floors: vec![f32::NEG_INFINITY; width.div_ceil(TILE) * rows.div_ceil(TILE)],
        }
    }

    /// The rows and columns of the tiles within `radius` of a place.
    #[inline]
    fn tiles(&self, [x, y]: [f32; 2], radius: f32) -> [std::ops::Range<usize>; 2] {
        let along = |middle: f32, pixels: usize| {
            (middle - radius) as u32 as usize / TILE
                ..((middle + radius) as u32 as usize).min(pixels - 1) / TILE + 1
        };
        [along(y - self.top as f32, self.rows), along(x, self.width)]
    }

    /// Whether everything within `radius` of a place already stands at least as high as `front`.
    #[inline]
    pub fn hides(&mut self, place: [f32; 2], radius: f32, front: f32) -> bool {
        let [rows, columns] = self.tiles(place, radius);
        for row in rows {
            for column in columns.clone() {
                let floor = &mut self.floors[row * self.width.div_ceil(TILE) + column];
                if floor.is_nan() {
                    *floor = f32::MAX;
                    for y in row * TILE..self.rows.min((row + 1) * TILE) {
                        let line = &self.heights[y * self.width..]
                            [column * TILE..self.width.min((column + 1) * TILE)];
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
        colour: [u8; 3],
    ) {
        raise(self, points, linear, origin, colour);
        let [rows, columns] = self.tiles(origin.xy().into(), radius);
        for row in rows {
            self.floors[row * self.width.div_ceil(TILE)..]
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
    colour: [u8; 3],
) {
    const BATCH: usize = 64;
    // A whole number below 2²² that is added to this stands in the low bits, and so is converted without a branch.
    const SHIFTER: f32 = 8_388_608.0;
    let (mut indices, mut heights) = ([0u32; BATCH], [0.0; BATCH]);
    let (width, rows, top) = (band.width as f32, band.rows as f32, band.top as f32);
    for batch in points.chunks(BATCH) {
        for ((&[u, v, w, _], index), height) in batch.iter().zip(&mut indices).zip(&mut heights) {
            let along = |axis: usize| {
                linear[(axis, 0)] * u + linear[(axis, 1)] * v + linear[(axis, 2)] * w + origin[axis]
            };
            let (x, y) = (along(0).floor(), along(1).floor() - top);
            let inside = (x >= 0.0) & (x < width) & (y >= 0.0) & (y < rows);
            *index = ((if inside { y * width + x } else { 0.0 }) + SHIFTER).to_bits() & 0x7f_ffff;
            *height = if inside { along(2) } else { f32::NEG_INFINITY };
        }
        for (&index, &height) in indices.iter().zip(&heights).take(batch.len()) {
            if height > band.heights[index as usize] {
                (band.heights[index as usize], band.colours[index as usize]) = (height, colour);
            }
        }
    }
}
