//! The smallest tiles as pixels, with the lines between them.

use super::band::{Band, Placed};
use super::shape::Shape;
use super::tree::{Tile, Tree};
use crate::algebra::affine;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::picture::palette::Rgb;
use crate::render::plate::Plate;
use crate::render::style::Style;
use crate::system::geometry::Geometry;
use crate::zoom::exact::Descent;
use rayon::prelude::*;

/// The rows that one thread draws at a time.
const ROWS: usize = 16;
/// How wide the line between two tiles is. It grows with the least tile that holds both. The numbers were chosen by eye.
struct Lines {
    /// The full width in pixels.
    heaviest: f64,
    /// The radius in the view of a tile whose parts have that width between them.
    grown: f64,
}

impl Lines {
    fn new(geometry: &Geometry, style: &Style, plate: Plate, finest: f64) -> Self {
        const HEAVIEST_IN_VIEW: f64 = 1.0 / 130.0;
        const LEAST_PIXELS: f64 = 1.3;
        const GROWN: f64 = 1.2;
        // Lines must have their full weight before their tiles' common ancestor is forgotten, but take an octave to grow.
        let remembered = geometry.largest_piece.powi(1 - Descent::GENERATIONS as i32) / style.ratio;
        Self {
            heaviest: (HEAVIEST_IN_VIEW * plate.unit()).max(LEAST_PIXELS * plate.fineness),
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
    plate: Plate,
    margin: f64,
) -> Vec<Placed<'a>> {
    let unit = plate.unit();
    let mut placed = Vec::with_capacity(colours.len());
    for (leaf, colour) in tree.leaves.iter().zip(colours) {
        let tile = &tree.tiles[leaf.tile];
        let linear = &tile.map.linear;
        let centre = tile.map.apply(&geometry.extents[tile.set].centre);
        let [x, y] = plate.locate(centre.x, centre.y);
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
    plate: Plate,
    watch: &Watch,
) -> Result<Image> {
    let size = plate.size;
    let lines = Lines::new(geometry, style, plate, tree.finest);
    let leaves = place(
        tree,
        colours,
        shapes,
        geometry,
        plate,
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
        band.write(line_colour, style.background.colour(), bytes);
        watch.tick("bands", index)
    })?;
    Ok(picture)
}
