//! The tiles of a picture, from the largest that are remembered to the smallest that are drawn.

use crate::algebra::affine::{self, Affine, Linear};
use crate::picture::size::Size;
use crate::render::piece_colour::{ColourScheme, PieceColour};
use crate::render::scene::Scene;
use crate::system::System;
use crate::system::geometry::Geometry;
use rustc_hash::FxHashMap;

/// Splitting may add so many tiles for each square of side `2 * finest` on the picture. More mean that they overlap.
const TILES_PER_SQUARE: f64 = 400.0;
/// The kinds of a tile's parts begin to show when its radius is this many times the least that is split.
pub const SHOWN: f64 = 2.0;

pub struct Tile {
    pub map: Affine,
    pub set: usize,
    /// The radius of its ball in the view.
    pub radius: f64,
    pub parent: Option<Parent>,
}

/// The tile that another is a part of, and which of the system's pieces that part is.
#[derive(Clone, Copy)]
pub struct Parent {
    pub tile: usize,
    pub piece: usize,
}

/// A tile that has not been split.
pub struct Leaf {
    pub tile: usize,
    pub colour: PieceColour,
}

/// What tiles in the same place have in common, whatever rounding has done to their maps.
#[derive(PartialEq, Eq, Hash)]
struct Place {
    centre: [i64; 2],
    x_axis: [i64; 2],
    set: usize,
    is_mirrored: bool,
}

pub struct Tree<'a> {
    system: &'a System,
    geometry: &'a Geometry,
    pub tiles: Vec<Tile>,
    by_place: FxHashMap<Place, usize>,
    pub leaves: Vec<Leaf>,
    /// The radius in the view from which a tile is split.
    pub finest: f64,
}

pub fn is_mirrored(linear: &Linear) -> bool {
    linear.m11 * linear.m22 < linear.m12 * linear.m21
}

impl<'a> Tree<'a> {
    /// The tiles of a scene; `None` if they are too many.
    pub fn new(
        system: &'a System,
        geometry: &'a Geometry,
        scene: &Scene,
        scheme: &ColourScheme,
        size: Size,
        finest: f64,
    ) -> Option<Self> {
        let mut tree = Self {
            system,
            geometry,
            tiles: Vec::new(),
            by_place: FxHashMap::default(),
            leaves: Vec::new(),
            finest,
        };
        let mut open = Vec::new();
        for stamp in &scene.stamps {
            let tile = tree.add(stamp.view_from_set, stamp.set);
            tree.add_ancestors(tile, &stamp.ancestors);
            open.push(Leaf {
                tile,
                colour: scheme.of_stamp(stamp),
            });
        }
        let [wide, tall] = size.half_sides().map(|half| half * scene.margin);
        // A tile just off the picture is still a neighbour of one on it.
        let is_near = |tile: &Tile| {
            let centre = tile.map.apply(&geometry.extents[tile.set].centre);
            (centre.x.abs() - wide).max(centre.y.abs() - tall) < tile.radius + 2.0 * SHOWN * finest
        };
        let most = (tree.tiles.len() + open.len()) as f64
            + TILES_PER_SQUARE * wide * tall / (finest * finest);
        while let Some(leaf) = open.pop() {
            let tile = &tree.tiles[leaf.tile];
            if !is_near(tile) {
                continue;
            }
            if tile.radius <= finest && !ColourScheme::must_split(&leaf.colour) {
                tree.leaves.push(leaf);
                continue;
            }
            tree.split(&leaf, scheme, &mut open);
            if (tree.tiles.len() + open.len() + tree.leaves.len()) as f64 >= most {
                return None;
            }
        }
        Some(tree)
    }

    fn place(&self, map: &Affine, set: usize) -> Place {
        // Lengths are rounded to so many steps for the radius of the smallest tile that is split.
        const STEPS: f64 = 64.0;
        // An odd offset keeps round numbers away from the edges of the classes.
        const ODD: f64 = 0.3137;
        let rounded = |x: f64| (x * STEPS / self.finest + ODD).floor() as i64;
        let centre = map.apply(&self.geometry.extents[set].centre);
        let x_axis = map.linear.column(0) * self.geometry.radius;
        Place {
            centre: [centre.x, centre.y].map(rounded),
            x_axis: [x_axis.x, x_axis.y].map(rounded),
            set,
            is_mirrored: is_mirrored(&map.linear),
        }
    }

    /// Whether this copy of a set is among the tiles.
    pub fn has(&self, map: &Affine, set: usize) -> bool {
        self.by_place.contains_key(&self.place(map, set))
    }

    /// The index of this copy of a set, which is added unless it is there already.
    fn add(&mut self, map: Affine, set: usize) -> usize {
        let radius = affine::norm(&map.linear) * self.geometry.extents[set].radius;
        let place = self.place(&map, set);
        *self.by_place.entry(place).or_insert_with(|| {
            self.tiles.push(Tile {
                map,
                set,
                radius,
                parent: None,
            });
            self.tiles.len() - 1
        })
    }

    /// Adds the tiles above one, from the last pieces of its word. A singular map cannot be undone, and ends them.
    fn add_ancestors(&mut self, mut child: usize, ancestors: &[usize]) {
        let pieces = self.system.pieces();
        for &piece in ancestors {
            let Some(linear) = pieces[piece].inverse else {
                return;
            };
            let inverse = Affine {
                linear,
                shift: -(linear * pieces[piece].map.shift),
            };
            let tile = self.add(self.tiles[child].map * inverse, pieces[piece].owner);
            self.tiles[child].parent = Some(Parent { tile, piece });
            child = tile;
        }
    }

    /// Adds the parts of a tile to the tree, and to `open`.
    fn split(&mut self, parent: &Leaf, scheme: &ColourScheme, open: &mut Vec<Leaf>) {
        let pieces = self.system.pieces();
        let Tile { map, set, .. } = self.tiles[parent.tile];
        for piece in pieces.of(set) {
            let map = map * pieces[piece].map;
            let tile = self.add(map, pieces[piece].set);
            self.tiles[tile].parent = Some(Parent {
                tile: parent.tile,
                piece,
            });
            let colour = scheme.of_child(&parent.colour, piece, || map.linear);
            open.push(Leaf { tile, colour });
        }
    }

    /// The tile and its ancestors. It ends before a parent that is no larger, so that a clash of places makes no circle.
    pub fn lineage(&self, tile: usize) -> impl Iterator<Item = usize> {
        let parent = |&own: &usize| {
            let parent = self.tiles[own].parent?.tile;
            (self.tiles[parent].radius > self.tiles[own].radius).then_some(parent)
        };
        std::iter::successors(Some(tile), parent)
    }

    /// The radius of the least tile that holds both; infinite if that is not remembered.
    pub fn common_radius(&self, a: usize, b: usize) -> f64 {
        self.lineage(a)
            .find(|&own| self.lineage(b).any(|other| other == own))
            .map_or(f64::INFINITY, |own| self.tiles[own].radius)
    }
}
