//! The smallest tiles as pixels, with the lines between them.

use super::shape::Shape;
use super::tree::{Tile, Tree};
use crate::algebra::affine;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::{self, Image, LEAST_OPACITY};
use crate::picture::palette::{Rgb, mix};
use crate::picture::size::Size;
use crate::render::style::Style;
use crate::system::geometry::Geometry;
use crate::zoom::exact::Descent;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The rows that one thread draws at a time.
const ROWS: usize = 32;
/// A shape's grid reaches a little more than this many radii beyond the tile, so no greater distance is taken from it.
const FARTHEST: f32 = 0.2;
/// A distance on the grid is a little too long, and this part of it is sure.
const SURE: f32 = 0.9;

/// How wide the line between two tiles is. It grows with the least tile that holds both. The numbers were chosen by eye.
struct Lines {
    /// The full width in pixels.
    heaviest: f64,
    /// The radius in the view of a tile whose parts have that width between them.
    grown: f64,
}

impl Lines {
    fn new(geometry: &Geometry, style: &Style, size: Size, finest: f64) -> Self {
        const HEAVIEST_IN_VIEW: f64 = 1.0 / 130.0;
        const LEAST_PIXELS: f64 = 1.3;
        const GROWN: f64 = 1.2;
        // Lines must have their full weight before their tiles' common ancestor is forgotten, but take an octave to grow.
        let remembered = geometry.largest_piece.powi(1 - Descent::GENERATIONS as i32) / style.ratio;
        Self {
            heaviest: (HEAVIEST_IN_VIEW * size.unit()).max(LEAST_PIXELS),
            grown: GROWN.min(remembered).max(2.0 * finest),
        }
    }

    /// The width in pixels between two tiles of the tree.
    fn between(&self, tree: &Tree, a: usize, b: usize) -> f32 {
        // The width grows with the age and with its square, in these parts.
        const LINEAR: f64 = 0.55;
        const SQUARE: f64 = 0.45;
        let growth = (tree.common_radius(a, b) / tree.finest).ln();
        let age = (growth / (self.grown / tree.finest).ln()).clamp(0.0, 1.0);
        (self.heaviest * age * (LINEAR + SQUARE * age)) as f32
    }
}

/// A leaf of the tree, placed in pixels.
struct Placed<'a> {
    tile: usize,
    shape: &'a Shape,
    centre: [f32; 2],
    radius: f32,
    /// The matrix from pixels to the coordinates of its shape, by rows.
    inverse: [f32; 4],
    /// The corners of a rectangle that holds it and its lines.
    top_left: [f32; 2],
    bottom_right: [f32; 2],
    colour: Rgb,
}

/// How far a tile reaches from its centre along an axis of the view, in the direction of `sign`.
fn reach(tile: &Tile, geometry: &Geometry, axis: usize, sign: f64) -> f64 {
    // From so many corners on, going through an outline takes too long, and the tile's ball stands in.
    const LONG_OUTLINE: usize = 24;
    let extent = &geometry.extents[tile.set];
    if extent.outline.len() >= LONG_OUTLINE {
        return tile.radius;
    }
    let centre = tile.map.apply(&extent.centre);
    let along = |corner| sign * (tile.map.apply(corner) - centre)[axis];
    extent.outline.iter().map(along).fold(0.0, f64::max)
}

/// The leaves of a tree on the picture, each with a margin of so many pixels.
fn place<'a>(
    tree: &Tree,
    colours: Vec<Rgb>,
    shapes: &'a [Shape],
    geometry: &Geometry,
    size: Size,
    margin: f64,
) -> Vec<Placed<'a>> {
    let unit = size.unit();
    let mut placed = Vec::with_capacity(colours.len());
    for (leaf, colour) in tree.leaves.iter().zip(colours) {
        let tile = &tree.tiles[leaf.tile];
        let linear = &tile.map.linear;
        let centre = tile.map.apply(&geometry.extents[tile.set].centre);
        let [x, y] = size.locate(centre.x, centre.y);
        let pixels = |axis, sign| reach(tile, geometry, axis, sign) * unit + margin;
        // The inverse of a similarity is a multiple of its transpose. The y of pixels points down.
        let transpose = [linear.m11, -linear.m21, linear.m12, -linear.m22];
        let factor = 1.0 / (affine::norm(linear) * tile.radius * unit);
        placed.push(Placed {
            tile: leaf.tile,
            shape: &shapes[tile.set],
            centre: [x as f32, y as f32],
            radius: (tile.radius * unit) as f32,
            inverse: transpose.map(|entry| (entry * factor) as f32),
            top_left: [x - pixels(0, -1.0), y - pixels(1, 1.0)].map(|x| x as f32),
            bottom_right: [x + pixels(0, 1.0), y + pixels(1, -1.0)].map(|x| x as f32),
            colour,
        });
    }
    // The order decides ties, and must not depend on what lies off the picture. So it goes by the
    // centres in eighths of a pixel, with an odd offset that keeps round numbers away from the steps.
    placed.sort_by_key(|leaf| leaf.centre.map(|x| (x * 8.0 + 0.37) as i32));
    placed
}

/// The picture of a tree whose leaves have these colours, and whose sets have these shapes.
pub fn draw(
    tree: &Tree,
    colours: Vec<Rgb>,
    shapes: &[Shape],
    geometry: &Geometry,
    style: &Style,
    size: Size,
    watch: &Watch,
) -> Result<Image> {
    let lines = Lines::new(geometry, style, size, tree.finest);
    let leaves = place(
        tree,
        colours,
        shapes,
        geometry,
        size,
        lines.heaviest / 2.0 + 1.0,
    );
    // Lines are dark on any background.
    let line_colour = if style.background.is_light() {
        style.background.foreground()
    } else {
        style.background.shade()
    };
    let mut picture = Image::filled(size, style.background.colour());
    let channels = picture.channels;
    let bands = picture.bytes.par_chunks_mut(ROWS * size.width * channels);
    bands.enumerate().try_for_each(|(index, bytes)| {
        let top = index * ROWS;
        let mut band = Band::new(size.width, top..top + bytes.len() / (size.width * channels));
        for (leaf, number) in leaves.iter().zip(0..) {
            band.fill(leaf, number, lines.heaviest as f32 / 2.0 + 0.5);
        }
        if style.outlines {
            band.draw_lines(|a, b| {
                lines.between(tree, leaves[a as usize].tile, leaves[b as usize].tile)
            });
        }
        for (pixel, bytes) in band.pixels.iter().zip(bytes.chunks_mut(channels)) {
            let [red, green, blue, coverage] = pixel.sums;
            let colour = [red, green, blue].map(|sum| sum / coverage.max(LEAST_OPACITY));
            image::cover(
                bytes,
                mix(colour, line_colour, pixel.line),
                coverage.min(1.0),
            );
        }
        watch.tick("bands", index)
    })?;
    Ok(picture)
}

#[derive(Clone, Copy, Default)]
struct Pixel {
    /// Red, green and blue, each times its coverage, and the coverage in all.
    sums: [f32; 4],
    /// The number of the leaf that covers most of it, and how much that is.
    owner: u32,
    owner_coverage: f32,
    /// The part of it that a line covers.
    line: f32,
}

/// A pixel that lies near the edge of a leaf.
struct NearEdge {
    pixel: u32,
    leaf: u32,
    /// How far its centre lies inside the leaf, in pixels.
    depth: f32,
}

/// Some rows of the picture.
struct Band {
    columns: usize,
    rows: Range<usize>,
    pixels: Vec<Pixel>,
    near_edges: Vec<NearEdge>,
}

impl Band {
    fn new(columns: usize, rows: Range<usize>) -> Self {
        let pixels = vec![Pixel::default(); columns * rows.len()];
        Self {
            columns,
            rows,
            pixels,
            near_edges: Vec::new(),
        }
    }

    /// Adds the leaf with this number, and notes the pixels along its edge, up to `rim` pixels outside.
    #[inline]
    fn fill(&mut self, leaf: &Placed, number: u32, rim: f32) {
        let [left, top] = leaf.top_left;
        let [right, bottom] = leaf.bottom_right;
        let [a, b, c, d] = leaf.inverse;
        let own = [leaf.colour[0], leaf.colour[1], leaf.colour[2], 1.0];
        for y in self.rows.start.max(top as usize)..self.rows.end.min((bottom + 1.0) as usize) {
            let dy = y as f32 + 0.5 - leaf.centre[1];
            let mut x = left as usize;
            while x < self.columns.min((right + 1.0) as usize) {
                let dx = x as f32 + 0.5 - leaf.centre[0];
                let in_radii = leaf.shape.depth(a * dx + b * dy, c * dx + d * dy);
                let depth = in_radii.max(-FARTHEST) * leaf.radius;
                // The edge and its line are no nearer than this, so as many pixels share one answer.
                let run = 1 + (SURE * (depth - 0.5).max(-depth - rim)) as usize;
                let index = (y - self.rows.start) * self.columns + x;
                let coverage = (depth + 0.5).min(1.0);
                if coverage > 0.0 {
                    for pixel in &mut self.pixels[index..index + run.min(self.columns - x)] {
                        pixel.sums = std::array::from_fn(|k| pixel.sums[k] + own[k] * coverage);
                        if coverage > pixel.owner_coverage {
                            pixel.owner = number;
                            pixel.owner_coverage = coverage;
                        }
                    }
                }
                if depth > -rim && depth < 1.0 && depth > -FARTHEST * leaf.radius {
                    self.near_edges.push(NearEdge {
                        pixel: index as u32,
                        leaf: number,
                        depth,
                    });
                }
                x += run;
            }
        }
    }

    /// Draws a line in each pixel that one leaf owns and another's edge comes near. `width` is asked with their numbers.
    fn draw_lines(&mut self, width: impl Fn(u32, u32) -> f32) {
        let mut widths = FxHashMap::default();
        for &NearEdge { pixel, leaf, depth } in &self.near_edges {
            let pixel = &mut self.pixels[pixel as usize];
            if pixel.owner != leaf && pixel.owner_coverage > 0.0 {
                let known = widths.entry((pixel.owner, leaf));
                let half = *known.or_insert_with(|| width(pixel.owner, leaf)) / 2.0;
                // Measured outwards from the edge, the line spans ±half, and the pixel −depth ± 0.5.
                let overlap = half.min(0.5 - depth) - (-half).max(-0.5 - depth);
                pixel.line = pixel.line.max(overlap.min(1.0));
            }
        }
    }
}
