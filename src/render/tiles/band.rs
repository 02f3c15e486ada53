//! Some rows of a tiling. They are cut into **runs** of a few pixels, which vector instructions work on at once.

use super::shape::Shape;
use crate::picture::image::{self, BATCH, LEAST_OPACITY};
use crate::picture::palette::Rgb;
use multiversion::multiversion;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The pixels of a run.
const RUN: usize = 8;
/// A shape's grid reaches a little more than this many radii beyond the tile, so no line is drawn farther out.
const FARTHEST: f32 = 0.2;
/// A distance on the grid is a little too long, and this part of it is sure.
const SURE: f32 = 0.9;

type Lanes<T = f32> = [T; RUN];

/// A leaf of the tree, placed in pixels.
pub struct Placed<'a> {
    pub tile: usize,
    pub shape: &'a Shape,
    pub centre: [f32; 2],
    pub radius: f32,
    /// The matrix from pixels to the coordinates of its shape, by rows.
    pub inverse: [f32; 4],
    /// The corners of a rectangle that holds it and its lines.
    pub top_left: [f32; 2],
    pub bottom_right: [f32; 2],
    pub colour: Rgb,
}

impl Placed<'_> {
    /// How far pixels lie inside it, which follow each other at some spacing from a column and a row on.
    #[inline(always)]
    fn depths(&self, x: f32, y: usize, spacing: f32) -> Lanes {
        let [a, b, c, d] = self.inverse;
        let dy = y as f32 + 0.5 - self.centre[1];
        let mut us = [0.0; RUN];
        let mut vs = [0.0; RUN];
        for k in 0..RUN {
            let dx = x + k as f32 * spacing + 0.5 - self.centre[0];
            us[k] = a * dx + b * dy;
            vs[k] = c * dx + d * dy;
        }
        let mut depths = self.shape.depths(us, vs);
        for depth in &mut depths {
            *depth *= self.radius;
        }
        depths
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Run {
    /// Red, green and blue, each times its coverage.
    colours: [Lanes; 3],
    coverage: Lanes,
    /// The number of the leaf that covers most of a pixel, and how much that is.
    owner: Lanes<u32>,
    owner_coverage: Lanes,
    /// The part of a pixel that a line covers.
    line: Lanes,
}

impl Run {
    /// Adds a leaf, given how far the centre of each pixel lies inside it.
    #[inline(always)]
    fn cover(&mut self, leaf: &Placed, number: u32, depths: &Lanes) {
        for (k, depth) in depths.iter().enumerate() {
            let coverage = if *depth > -0.5 { depth + 0.5 } else { 0.0 };
            let coverage = if coverage < 1.0 { coverage } else { 1.0 };
            for (sums, own) in self.colours.iter_mut().zip(leaf.colour) {
                sums[k] += own * coverage;
            }
            self.coverage[k] += coverage;
            let is_owner = coverage > self.owner_coverage[k];
            self.owner[k] = if is_owner { number } else { self.owner[k] };
            self.owner_coverage[k] = if is_owner {
                coverage
            } else {
                self.owner_coverage[k]
            };
        }
    }
}

/// A run that has pixels near the edge of a leaf.
struct NearEdge {
    run: u32,
    leaf: u32,
    /// Those pixels, as bits.
    near: u32,
    /// How far the centre of each pixel lies inside the leaf, in pixels.
    depths: Lanes,
}

/// The pixels of a run that pass a test, as bits.
#[inline(always)]
fn bits(test: impl Fn(usize) -> bool) -> u32 {
    (0..RUN).fold(0, |bits, k| bits | u32::from(test(k)) << k)
}

pub struct Band {
    columns: usize,
    rows: Range<usize>,
    runs: Vec<Run>,
    near_edges: Vec<NearEdge>,
}

impl Band {
    pub fn new(columns: usize, rows: Range<usize>) -> Self {
        Self {
            columns,
            runs: vec![Run::default(); columns.div_ceil(RUN) * rows.len()],
            rows,
            near_edges: Vec::new(),
        }
    }

    /// Adds the leaf with this number, and notes the pixels along its edge, up to `rim` pixels outside.
    #[inline]
    pub fn fill(&mut self, leaf: &Placed, number: u32, rim: f32) {
        let top = self.rows.start.max(leaf.top_left[1] as usize);
        let bottom = self.rows.end.min((leaf.bottom_right[1] + 1.0) as usize);
        if top < bottom {
            fill(self, top..bottom, leaf, number, rim);
        }
    }

    /// Draws a line in each pixel that one leaf owns and another's edge comes near. `width` is asked with their numbers.
    pub fn draw_lines(&mut self, width: impl Fn(u32, u32) -> f32) {
        let mut widths = FxHashMap::default();
        draw_lines(self, &mut |a, b| {
            *widths.entry((a, b)).or_insert_with(|| width(a, b))
        });
    }

    /// Writes its pixels, with their lines, on a background.
    pub fn write(&self, line: Rgb, background: Option<Rgb>, bytes: &mut [u8]) {
        let channels = image::channels(background);
        let rows = self.runs.chunks(self.columns.div_ceil(RUN));
        for (runs, bytes) in rows.zip(bytes.chunks_mut(self.columns * channels)) {
            for (runs, bytes) in runs
                .chunks(BATCH / RUN)
                .zip(bytes.chunks_mut(BATCH * channels))
            {
                write_batch(runs, line, background, bytes);
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fill(band: &mut Band, rows: Range<usize>, leaf: &Placed, number: u32, rim: f32) {
    const HALF_RUN: f32 = (RUN - 1) as f32 / 2.0;
    let outermost = -rim.min(FARTHEST * leaf.radius);
    let end = band.columns.min((leaf.bottom_right[0] + 1.0) as usize);
    let columns = leaf.top_left[0] as usize / RUN..end.div_ceil(RUN);
    for y in rows {
        let start = (y - band.rows.start) * band.columns.div_ceil(RUN);
        for first in columns.clone().step_by(RUN) {
            // Where the edge and its line are far from the middle of a run, all its pixels share one answer.
            let middles = leaf.depths((first * RUN) as f32 + HALF_RUN, y, RUN as f32);
            for (column, middle) in (first..columns.end).zip(middles) {
                let run = &mut band.runs[start + column];
                if SURE * (middle - 1.0) >= HALF_RUN {
                    run.cover(leaf, number, &[middle; RUN]);
                } else if SURE * (outermost - middle) < HALF_RUN {
                    let depths = leaf.depths((column * RUN) as f32, y, 1.0);
                    run.cover(leaf, number, &depths);
                    let near = bits(|k| (depths[k] > outermost) & (depths[k] < 1.0));
                    if near != 0 {
                        band.near_edges.push(NearEdge {
                            run: (start + column) as u32,
                            leaf: number,
                            near,
                            depths,
                        });
                    }
                }
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn draw_lines(band: &mut Band, width: &mut dyn FnMut(u32, u32) -> f32) {
    let least = |a: f32, b: f32| if a < b { a } else { b };
    for NearEdge {
        run,
        leaf,
        near,
        depths,
    } in &band.near_edges
    {
        let Run {
            owner,
            owner_coverage,
            line,
            ..
        } = &mut band.runs[*run as usize];
        let mut open = near & bits(|k| (owner[k] != *leaf) & (owner_coverage[k] > 0.0));
        while open != 0 {
            let other = owner[open.trailing_zeros() as usize];
            let half = width(other, *leaf) / 2.0;
            let between = open & bits(|k| owner[k] == other);
            open &= !between;
            for k in 0..RUN {
                // Measured outwards from the edge, the line spans ±half, and the pixel −depth ± 0.5.
                let overlap = least(
                    least(half, 0.5 - depths[k]) + least(half, 0.5 + depths[k]),
                    1.0,
                );
                let is_more = (between & 1 << k != 0) & (overlap > line[k]);
                line[k] = if is_more { overlap } else { line[k] };
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn write_batch(runs: &[Run], line: Rgb, background: Option<Rgb>, bytes: &mut [u8]) {
    let mut colours = [[0.0; BATCH]; 3];
    let mut opacity = [0.0; BATCH];
    for (run, first) in runs.iter().zip((0..BATCH).step_by(RUN)) {
        for k in 0..RUN {
            let per_coverage = 1.0 / run.coverage[k].max(LEAST_OPACITY);
            for channel in 0..3 {
                let own = run.colours[channel][k] * per_coverage;
                colours[channel][first + k] = own + (line[channel] - own) * run.line[k];
            }
            opacity[first + k] = run.coverage[k].min(1.0);
        }
    }
    image::write_planes(&mut colours, &opacity, background, bytes);
}
