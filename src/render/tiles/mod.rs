//! Tilings: flat tiles, with lines between them that are the heavier the larger the tiles that they part.
//!
//! A tile is split when it reaches a certain size on the picture. The lines between its parts have no weight then, and
//! grow with it, so nothing jumps. Each of the smallest tiles is drawn from the distance to its edge, fractal or not.

mod band;
mod kinds;
mod pixels;
mod shape;
mod tree;

use super::key_picture::Blot;
use super::piece_colour::ColourScheme;
use super::plate::Plate;
use super::scene::Scene;
use super::stamping::Role;
use super::style::{Colouring, Style};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::proof::neighbours::neighbour_search;
use crate::system::System;
use crate::system::geometry::Geometry;
use kinds::Neighbour;
use rustc_hash::FxHashMap;
use shape::Shape;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use tree::Tree;

/// A system is drawn as tiles if its dimension is this near to 2, which allows for rounded data.
const DIMENSION_TOLERANCE: f64 = 1e-3;
/// It may have so many sets, since each needs a grid of its own.
const MOST_SETS: usize = 32;
/// Each must be more solid than this on the coarsest grid, or lines would cover most of it.
const LEAST_SOLIDITY: f32 = 0.5;
/// The sides of the coarsest and the finest grid of a shape.
const COARSEST_GRID: usize = 128;
const FINEST_GRID: usize = 2048;
/// A grid's side has at least so many cells for each pixel of a leaf's radius. It is 2.5 radii long, so that is two cells to a pixel.
const CELLS_PER_PIXEL: f64 = 5.0;
/// Tiles are split from this radius in the view, or this one in pixels if that is more. Chosen by eye.
const FINEST: f64 = 1.0 / 13.0;
const FINEST_PIXELS: f64 = 14.0;
/// The flags of the neighbour graph that colouring by neighbourhood waits for.
const GRAPH_FLAGS: usize = 50_000;

/// Draws a system's scenes as tilings, and keeps the shapes of its sets.
pub struct Tiles {
    system: System,
    /// The shapes of all sets, by the side of their grids; `None` where pieces overlap too much.
    shapes: Mutex<FxHashMap<usize, Option<Arc<[Shape]>>>>,
    neighbours: OnceLock<Vec<Neighbour>>,
}

impl Tiles {
    /// An edge is smoothed over one pixel, in a key as in a picture, and an even spread over that has the variance 1/12.
    pub const BLOT: Blot = Blot {
        in_key: 1.0 / 12.0,
        in_picture: 1.0 / 12.0,
    };

    /// `None` unless the sets are tiles with an inside to fill. It fails only if the watch stops.
    pub fn find(system: &System, watch: &Watch) -> Result<Option<Self>> {
        if system.dimension() != 2 || !system.is_similar() || system.set_count() > MOST_SETS {
            return Ok(None);
        }
        // A system without an attractor has no tiles.
        let Ok(geometry) = system.geometry() else {
            return Ok(None);
        };
        if (geometry.measure().exponent - 2.0).abs() >= DIMENSION_TOLERANCE {
            return Ok(None);
        }
        let tiles = Self {
            system: system.clone(),
            shapes: Mutex::default(),
            neighbours: OnceLock::new(),
        };
        let is_solid = |shape: &Shape| shape.solidity() > LEAST_SOLIDITY;
        let shapes = tiles.shapes(COARSEST_GRID, watch)?;
        Ok(shapes
            .is_some_and(|shapes| shapes.iter().all(is_solid))
            .then_some(tiles))
    }

    fn geometry(&self) -> &Geometry {
        self.system
            .geometry()
            .expect("tiles are made only of attractors")
    }

    fn shapes(&self, side: usize, watch: &Watch) -> Result<Option<Arc<[Shape]>>> {
        let mut known = self.shapes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(shapes) = known.get(&side) {
            return Ok(shapes.clone());
        }
        // Pieces that are over a shape's budget overlap, and are better drawn as clouds.
        let shape = |set| Shape::new(&self.system, self.geometry(), set, side, watch).transpose();
        let shapes: Option<Result<_>> = (0..self.system.set_count()).map(shape).collect();
        Ok(known.entry(side).or_insert(shapes.transpose()?).clone())
    }

    /// The proper neighbours that are no larger than the tile. There are none if the graph cannot be
    /// had. Tiles are then coloured by type, and the request says so. It fails only if the watch stops.
    pub fn find_neighbours(&self, watch: &Watch) -> Result<&[Neighbour]> {
        if let Some(known) = self.neighbours.get() {
            return Ok(known);
        }
        let searched = neighbour_search::search(&self.system, GRAPH_FLAGS, watch);
        // A search that was stopped has no graph either, which must not be remembered.
        watch.check()?;
        let mut neighbours = Vec::new();
        if let Some(graph) = searched.ok().and_then(|searched| searched.graph.ok()) {
            let maps = graph.exact_maps();
            for vertex in graph.proper().filter(|&vertex| !graph.is_larger(vertex)) {
                let [own_set, set] = graph.sets(vertex);
                neighbours.push(Neighbour {
                    map: graph.approximate(&maps[vertex]),
                    own_set,
                    set,
                });
            }
        }
        Ok(self.neighbours.get_or_init(|| neighbours))
    }

    /// Whether a style asks for a tiling to be drawn as tiles, and not as clouds.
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

    /// The picture of a scene; `None` if its tiles turn out to overlap too much.
    pub fn draw(
        &self,
        scene: &Scene,
        style: &Style,
        plate: Plate,
        watch: &Watch,
    ) -> Result<Option<Image>> {
        let size = plate.picture;
        let geometry = self.geometry();
        let finest = FINEST.max(FINEST_PIXELS / size.unit());
        // Colours fade out an octave below the leaves, so the last letter of a leaf still shows.
        let scheme = ColourScheme::new(&self.system, geometry, style, scene, finest / 2.0);
        let Some(tree) = Tree::new(&self.system, geometry, scene, &scheme, size, finest) else {
            return Ok(None);
        };
        let side = (CELLS_PER_PIXEL * finest * size.unit()) as usize;
        let side = side.next_power_of_two().clamp(COARSEST_GRID, FINEST_GRID);
        let Some(shapes) = self.shapes(side, watch)? else {
            return Ok(None);
        };
        let colours = match style.colouring {
            Colouring::Neighbourhood if !self.find_neighbours(watch)?.is_empty() => {
                kinds::by_neighbourhood(&tree, self.find_neighbours(watch)?, style)
            }
            Colouring::Type | Colouring::Neighbourhood => {
                kinds::by_type(&tree, &self.system, style)
            }
            _ => tree
                .leaves
                .iter()
                .map(|leaf| scheme.colour(&leaf.colour).colour)
                .collect(),
        };
        pixels::draw(&tree, colours, &shapes, geometry, style, plate, watch).map(Some)
    }
}
