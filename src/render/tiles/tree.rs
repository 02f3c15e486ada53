//! The tiles of a picture, from the largest that are remembered to the smallest that are drawn.

use crate::algebra::affine::{self, Affine, Linear};
use crate::picture::palette::{self, Rgb};
use crate::picture::size::Size;
use crate::render::piece_colour::{ColourScheme, PieceColour};
use crate::render::scene::Scene;
use crate::render::style::{Colouring, Style};
use crate::system::System;
use crate::system::geometry::Geometry;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The most tiles that splitting may add, against those that cover it once.
const OVERLAP: f64 = 400.0;
/// Tiles that are coloured by their kind show from this many times the smallest radius that is split, and fade in over a factor.
const SHOWN: f64 = 2.0;
const FADE: f64 = 1.45;

pub struct Tile {
    pub map: Affine,
    pub set: usize,
    /// In the view.
    pub radius: f64,
    /// With the piece of it that this is.
    pub parent: Option<(usize, usize)>,
}

pub struct Tree<'a> {
    system: &'a System,
    geometry: &'a Geometry,
    pub tiles: Vec<Tile>,
    by_place: FxHashMap<[i64; 5], usize>,
    /// The tiles that are not split, each with its ink.
    pub leaves: Vec<(usize, PieceColour)>,
    /// The radius from which a tile is split.
    pub finest: f64,
}

/// Tiles of one place have one key. An odd offset keeps round numbers away from the edges of the classes.
fn key(map: &Affine, set: usize, finest: f64, geometry: &Geometry) -> [i64; 5] {
    let (centre, axis) = (
        map.apply(&geometry.extents[set].centre),
        map.linear.column(0) * geometry.radius,
    );
    let [x, y, u, v] =
        [centre.x, centre.y, axis.x, axis.y].map(|x| (x * 64.0 / finest + 0.3137).floor() as i64);
    [
        x,
        y,
        u,
        v,
        2 * set as i64 + i64::from(is_mirrored(&map.linear)),
    ]
}

fn is_mirrored(linear: &Linear) -> bool {
    linear.m11 * linear.m22 < linear.m12 * linear.m21
}

impl<'a> Tree<'a> {
    /// `None` if the tiles are too many.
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
        let ([wide, tall], pieces) = (size.half_sides(), system.pieces());
        // A tile just off the picture is still a neighbour of one on it.
        let is_near = |tile: &Tile| {
            let centre = tile.map.apply(&geometry.extents[tile.set].centre);
            (centre.x.abs() - wide).max(centre.y.abs() - tall) < tile.radius + 2.0 * SHOWN * finest
        };
        let mut open = Vec::new();
        for stamp in &scene.stamps {
            let own = tree.add(stamp.view_from_set, stamp.set);
            open.push((own, scheme.of_stamp(stamp)));
            stamp.ancestors.iter().try_fold(own, |child, &piece| {
                let linear = pieces[piece].inverse?;
                let inverse = Affine {
                    linear,
                    shift: -(linear * pieces[piece].map.shift),
                };
                let parent = tree.add(tree.tiles[child].map * inverse, pieces[piece].owner);
                tree.tiles[child].parent = Some((parent, piece));
                Some(parent)
            });
        }
        let most =
            (tree.tiles.len() + open.len()) as f64 + OVERLAP * wide * tall / (finest * finest);
        while let Some((index, ink)) = open.pop() {
            let tile = &tree.tiles[index];
            if !is_near(tile) {
                continue;
            }
            if tile.radius <= finest && !ColourScheme::must_split(&ink) {
                tree.leaves.push((index, ink));
                continue;
            }
            let (map, set) = (tile.map, tile.set);
            for piece in pieces.of(set) {
                let map = map * pieces[piece].map;
                let child = tree.add(map, pieces[piece].set);
                tree.tiles[child].parent = Some((index, piece));
                open.push((child, scheme.of_child(&ink, piece, || map.linear)));
            }
            (((tree.tiles.len() + open.len() + tree.leaves.len()) as f64) < most).then_some(())?;
        }
        Some(tree)
    }

    fn add(&mut self, map: Affine, set: usize) -> usize {
        let radius = affine::norm(&map.linear) * self.geometry.extents[set].radius;
        *self
            .by_place
            .entry(key(&map, set, self.finest, self.geometry))
            .or_insert_with(|| {
                self.tiles.push(Tile {
                    map,
                    set,
                    radius,
                    parent: None,
                });
                self.tiles.len() - 1
            })
    }

    /// The tile and its ancestors. A parent is never the smaller, so that a clash of keys makes no circle.
    fn lineage(&self, tile: usize) -> impl Iterator<Item = usize> {
        let parent = |&own: &usize| {
            Some(self.tiles[own].parent?.0)
                .filter(|&parent| self.tiles[parent].radius > self.tiles[own].radius)
        };
        std::iter::successors(Some(tile), parent)
    }

    /// The radius of the least tile that holds both; infinite if that is not remembered.
    pub fn common_radius(&self, a: usize, b: usize) -> f64 {
        self.lineage(a)
            .find(|&own| self.lineage(b).any(|other| other == own))
            .map_or(f64::INFINITY, |own| self.tiles[own].radius)
    }

    /// The colours of the leaves by the kinds of the tiles that are just large enough to be told apart.
    /// `neighbours` are the proper neighbours, each with the two sets that it is between.
    pub fn colours_by_kind(&self, style: &Style, neighbours: &[(Affine, [usize; 2])]) -> Vec<Rgb> {
        let (pieces, sets) = (self.system.pieces(), self.system.set_count());
        let hands = 1 + usize::from(pieces.iter().any(|piece| is_mirrored(&piece.map.linear)));
        let place = |tile: &Tile| match style.colouring {
            Colouring::Neighbourhood if !neighbours.is_empty() => {
                let is_there = |(map, [own, other]): &(Affine, [usize; 2])| {
                    *own == tile.set
                        && self.by_place.contains_key(&key(
                            &(tile.map * *map),
                            *other,
                            self.finest,
                            self.geometry,
                        ))
                };
                let hash = FxBuildHasher.hash_one((
                    tile.set,
                    neighbours.iter().map(is_there).collect::<Vec<_>>(),
                ));
                (hash % 1021) as f32 / 1020.0
            }
            _ if sets * hands > 1 => {
                let kind =
                    tile.set * hands + usize::from(hands > 1 && is_mirrored(&tile.map.linear));
                kind as f32 / (sets * hands - 1) as f32
            }
            _ => palette::spread(tile.parent.map_or(0, |(_, piece)| piece), pieces.len()),
        };
        let mut known = FxHashMap::default();
        let mut colour = |tile: usize| {
            *known.entry(tile).or_insert_with(|| {
                style
                    .palette
                    .at(0.08 + 0.78 * place(&self.tiles[tile]), style.background)
            })
        };
        let mut of_leaf = |&(leaf, _): &(usize, PieceColour)| {
            let lineage: Vec<usize> = self.lineage(leaf).collect();
            lineage
                .windows(2)
                .rev()
                .fold(colour(lineage[lineage.len() - 1]), |above, pair| {
                    let part = ((self.tiles[pair[1]].radius / (SHOWN * self.finest)).ln()
                        / FADE.ln())
                    .clamp(0.0, 1.0) as f32;
                    if part > 0.0 {
                        palette::mix(above, colour(pair[0]), part * part * (3.0 - 2.0 * part))
                    } else {
                        above
                    }
                })
        };
        self.leaves.iter().map(&mut of_leaf).collect()
    }
}
