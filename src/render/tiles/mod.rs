//! Tilings: flat tiles, and outlines whose weight follows their level.
//!
//! A tile is split when it reaches a certain size on the picture. The lines between its parts have no weight then, and
//! grow with it, so nothing jumps. Each of the smallest tiles is drawn from the distance to its edge, fractal or not.

mod shape;
mod tree;

use super::piece_colour::ColourScheme;
use super::scene::{Role, Scene};
use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Affine};
use crate::base::watch::Watch;
use crate::picture::image::{self, Image};
use crate::picture::palette::{Rgb, mix};
use crate::picture::size::Size;
use crate::proof::neighbours::neighbour_search;
use crate::system::System;
use crate::zoom::exact::Descent;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use shape::Shape;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use tree::Tree;

/// A system is drawn as tiles if its dimension is this near to 2, it has few sets, and each is so solid on such a grid.
const NEARLY: f64 = 1e-3;
const SETS: usize = 32;
const SOLID: f32 = 0.5;
const GRID: usize = 128;
/// Tiles are split from this radius in the view, or this one in pixels if that is more.
const FINEST: f64 = 1.0 / 13.0;
const FINEST_PIXELS: f64 = 14.0;
/// The heaviest line in the view, and the least in pixels. It is reached between the parts of a tile of this radius.
const HEAVIEST: f64 = 1.0 / 130.0;
const LIGHTEST_PIXELS: f64 = 1.3;
const GROWN: f64 = 1.2;
/// The flags of the neighbour graph that colouring by neighbourhood waits for.
const BUDGET: usize = 50_000;
const ROWS: usize = 32;

pub struct Tiles {
    system: System,
    /// By the side of their grids.
    shapes: Mutex<FxHashMap<usize, Option<Arc<[Shape]>>>>,
    neighbours: OnceLock<Vec<(Affine, [usize; 2])>>,
}

/// One of the smallest tiles, in pixels.
struct Leaf<'a> {
    tile: usize,
    shape: &'a Shape,
    centre: [f32; 2],
    radius: f32,
    /// To the coordinates of its shape, by rows.
    inverse: [f32; 4],
    /// The least and the greatest x and y that it or its outline reaches.
    corners: [[f32; 2]; 2],
    colour: Rgb,
}

#[derive(Clone, Copy, Default)]
struct Pixel {
    /// The colours, each times its coverage, and the coverage in all.
    sums: [f32; 4],
    /// The leaf that it lies deepest in, with the coverage by that.
    owner: (u32, f32),
    ink: f32,
}

impl Tiles {
    /// `None` unless the sets are tiles with an inside to fill.
    pub fn new(system: &System) -> Option<Self> {
        let is_flat = system.dimension() == 2 && system.is_similar() && system.set_count() <= SETS;
        (is_flat && (system.geometry().ok()?.measure().exponent - 2.0).abs() < NEARLY)
            .then_some(())?;
        let tiles = Self {
            system: system.clone(),
            shapes: Mutex::default(),
            neighbours: OnceLock::new(),
        };
        tiles
            .shapes(GRID)?
            .iter()
            .all(|shape| shape.solidity() > SOLID)
            .then_some(tiles)
    }

    fn shapes(&self, side: usize) -> Option<Arc<[Shape]>> {
        let geometry = self.system.geometry().ok()?;
        let make = || {
            (0..self.system.set_count())
                .map(|set| Shape::new(&self.system, geometry, set, side))
                .collect()
        };
        self.shapes
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(side)
            .or_insert_with(make)
            .clone()
    }

    /// The proper neighbours that are no larger than the tile; none if the graph cannot be had.
    pub fn neighbours(&self) -> &[(Affine, [usize; 2])] {
        self.neighbours.get_or_init(|| {
            let searched = neighbour_search::search(&self.system, BUDGET, &Watch::default());
            let Some(graph) = searched.ok().and_then(|searched| searched.graph.ok()) else {
                return Vec::new();
            };
            let maps = graph.exact_maps();
            graph
                .proper()
                .filter(|&h| !graph.is_larger(h))
                .map(|h| (graph.approximate(&maps[h]), graph.sets(h)))
                .collect()
        })
    }

    pub fn are_wanted(style: &Style) -> bool {
        let is_by_kind = matches!(style.colouring, Colouring::Type | Colouring::Neighbourhood);
        (style.outlines || is_by_kind)
            && !style.paper
            && !matches!(style.colouring, Colouring::Density | Colouring::Measure)
    }

    /// Whether a scene has every tile, and none in a colour of its own.
    pub fn can_draw(scene: &Scene) -> bool {
        !scene.needs_grains
            && scene
                .stamps
                .iter()
                .all(|stamp| !matches!(stamp.role, Role::Plain(_)))
    }

    pub fn draw(&self, scene: &Scene, style: &Style, size: Size) -> Option<Image> {
        let (geometry, unit) = (self.system.geometry().ok()?, size.unit());
        let finest = FINEST.max(FINEST_PIXELS / unit);
        let scheme = ColourScheme::new(&self.system, geometry, style, scene, finest / 2.0);
        let tree = Tree::new(&self.system, geometry, scene, &scheme, size, finest)?;
        let shapes = self.shapes(
            ((5.0 * finest * unit) as usize)
                .next_power_of_two()
                .clamp(GRID, 16 * GRID),
        )?;
        let colours = match style.colouring {
            Colouring::Type => tree.colours_by_kind(style, &[]),
            Colouring::Neighbourhood => tree.colours_by_kind(style, self.neighbours()),
            _ => tree
                .leaves
                .iter()
                .map(|(_, ink)| scheme.colour(ink).0)
                .collect(),
        };

        // Lines must have their full weight before their tiles' common ancestor is forgotten.
        let remembered = geometry.largest_piece.powi(1 - Descent::GENERATIONS as i32) / style.ratio;
        let (heaviest, grown) = (
            (HEAVIEST * unit).max(LIGHTEST_PIXELS),
            GROWN.min(remembered).max(2.0 * finest),
        );
        let width = |a: usize, b: usize| {
            let age =
                ((tree.common_radius(a, b) / finest).ln() / (grown / finest).ln()).clamp(0.0, 1.0);
            if style.outlines {
                (heaviest * age * (0.55 + 0.45 * age)) as f32
            } else {
                0.0
            }
        };
        let leaf = |(&(index, _), colour): (&(usize, _), Rgb)| {
            let (tile, margin) = (&tree.tiles[index], heaviest / 2.0 + 1.0);
            let (extent, linear) = (&geometry.extents[tile.set], &tile.map.linear);
            let centre = tile.map.apply(&extent.centre);
            let [x, y] = size.locate(centre.x, centre.y);
            let factor = 1.0 / (affine::norm(linear) * tile.radius * unit);
            let stride = 1 + extent.outline.len() / 24;
            let reach = |axis: usize, sign: f64| {
                let along = extent
                    .outline
                    .iter()
                    .step_by(stride)
                    .map(|point| sign * (tile.map.apply(point) - centre)[axis]);
                // Only a short outline is gone through in full.
                let most = if stride > 1 {
                    tile.radius
                } else {
                    along.fold(0.0, f64::max)
                };
                most * unit + margin
            };
            Leaf {
                tile: index,
                shape: &shapes[tile.set],
                centre: [x as f32, y as f32],
                radius: (tile.radius * unit) as f32,
                inverse: [linear.m11, -linear.m21, linear.m12, -linear.m22]
                    .map(|entry| (entry * factor) as f32),
                corners: [
                    [x - reach(0, -1.0), y - reach(1, 1.0)],
                    [x + reach(0, 1.0), y + reach(1, -1.0)],
                ]
                .map(|corner| corner.map(|x| x as f32)),
                colour,
            }
        };
        let mut leaves: Vec<Leaf> = tree.leaves.iter().zip(colours).map(leaf).collect();
        // The order decides ties, and must not depend on what lies off the picture.
        leaves.sort_by_key(|leaf| leaf.centre.map(|x| (x * 8.0 + 0.37) as i32));
        let mut picture = Image::filled(size, style.background.colour());
        let (channels, line) = (
            picture.channels,
            if style.background.is_light() {
                style.background.foreground()
            } else {
                style.background.shade()
            },
        );
        picture
            .bytes
            .par_chunks_mut(ROWS * size.width * channels)
            .enumerate()
            .for_each(|(band, bytes)| {
                let rows = band * ROWS..band * ROWS + bytes.len() / (size.width * channels);
                for (pixel, bytes) in fill(&leaves, size.width, rows, heaviest as f32, width)
                    .iter()
                    .zip(bytes.chunks_mut(channels))
                {
                    let [red, green, blue, coverage] = pixel.sums;
                    let colour = [red, green, blue].map(|sum| sum / coverage.max(1e-9));
                    image::cover(bytes, mix(colour, line, pixel.ink), coverage.min(1.0));
                }
            });
        Some(picture)
    }
}

/// Some rows of the picture. A line is drawn by the tile beyond it, where that comes near enough.
fn fill(
    leaves: &[Leaf],
    columns: usize,
    rows: std::ops::Range<usize>,
    heaviest: f32,
    width: impl Fn(usize, usize) -> f32,
) -> Vec<Pixel> {
    let (mut pixels, mut rims) = (vec![Pixel::default(); columns * rows.len()], Vec::new());
    let rim = heaviest / 2.0 + 0.5;
    for (leaf, number) in leaves.iter().zip(0..) {
        let ([[left, top], [right, bottom]], [a, b, c, d]) = (leaf.corners, leaf.inverse);
        for y in rows.start.max(top as usize)..rows.end.min((bottom + 1.0) as usize) {
            let (dy, mut x) = (y as f32 + 0.5 - leaf.centre[1], left as usize);
            while x < columns.min((right + 1.0) as usize) {
                let dx = x as f32 + 0.5 - leaf.centre[0];
                let depth =
                    leaf.shape.depth(a * dx + b * dy, c * dx + d * dy).max(-0.2) * leaf.radius;
                // The edge is no nearer than this, so as many pixels share one answer. The grid's distances are a little long.
                let run = 1 + (0.9 * (depth - 0.5).max(-depth - rim)) as usize;
                let index = (y - rows.start) * columns + x;
                let coverage = (depth + 0.5).min(1.0);
                if coverage > 0.0 {
                    for pixel in &mut pixels[index..index + run.min(columns - x)] {
                        let own = [leaf.colour[0], leaf.colour[1], leaf.colour[2], 1.0];
                        pixel.sums = std::array::from_fn(|k| pixel.sums[k] + own[k] * coverage);
                        pixel.owner = if coverage > pixel.owner.1 {
                            (number, coverage)
                        } else {
                            pixel.owner
                        };
                    }
                }
                if depth > -rim && depth < 1.0 && depth > -0.2 * leaf.radius {
                    rims.push((index as u32, number, depth));
                }
                x += run;
            }
        }
    }
    let mut widths = FxHashMap::default();
    for (index, number, depth) in rims {
        let pixel = &mut pixels[index as usize];
        let (owner, coverage) = pixel.owner;
        if owner != number && coverage > 0.0 {
            let half = *widths.entry((owner, number)).or_insert_with(|| {
                width(leaves[owner as usize].tile, leaves[number as usize].tile)
            }) / 2.0;
            // The part of the pixel that the line covers.
            pixel.ink = pixel
                .ink
                .max((half.min(0.5 - depth) - (-half).max(-0.5 - depth)).min(1.0));
        }
    }
    pixels
}
