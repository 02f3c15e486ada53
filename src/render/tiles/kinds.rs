//! Colours for tiles by their kind: their set and hand, their letter, or the neighbours that they have.

use super::tree::{Leaf, SHOWN, Tile, Tree, is_mirrored};
use crate::algebra::affine::Affine;
use crate::picture::palette::{self, Rgb, smoothstep};
use crate::render::style::Style;
use crate::system::System;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The kinds of a tile's parts fade in while it grows by this factor.
const FADE: f64 = 1.45;
/// Kinds take their colours from this place on, over this width, which avoids both ends of a palette. Chosen by eye.
const FIRST_PLACE: f32 = 0.08;
const PLACES: f32 = 0.78;

/// A proper neighbour that a tile may have.
pub struct Neighbour {
    pub map: Affine,
    /// The set of the tile, and that of the neighbour.
    pub own_set: usize,
    pub set: usize,
}

/// The colours of the leaves by the sets and hands of tiles, or by their letters if those are all alike.
pub fn by_type(tree: &Tree, system: &System, style: &Style) -> Vec<Rgb> {
    let pieces = system.pieces();
    let has_mirrors = pieces.iter().any(|piece| is_mirrored(&piece.map.linear));
    let hands = if has_mirrors { 2 } else { 1 };
    let types = system.set_count() * hands;
    colours(tree, style, |tile| {
        if types > 1 {
            let hand = usize::from(has_mirrors && is_mirrored(&tile.map.linear));
            (tile.set * hands + hand) as f32 / (types - 1) as f32
        } else {
            // The largest tile that is remembered has no letter, and counts as the first.
            let piece = tile.parent.map_or(0, |parent| parent.piece);
            palette::spread(piece, pieces.len())
        }
    })
}

/// The colours of the leaves by which of these neighbours tiles have.
pub fn by_neighbourhood(tree: &Tree, neighbours: &[Neighbour], style: &Style) -> Vec<Rgb> {
    colours(tree, style, |tile| {
        let is_there = |neighbour: &Neighbour| {
            neighbour.own_set == tile.set && tree.has(&(tile.map * neighbour.map), neighbour.set)
        };
        let neighbourhood: Vec<bool> = neighbours.iter().map(is_there).collect();
        palette::place_of_hash(FxBuildHasher.hash_one((tile.set, neighbourhood)))
    })
}

/// Each leaf gets the colour of its ancestor that is just large enough to be told apart. `place` gives a tile's kind, from 0 to 1.
fn colours(tree: &Tree, style: &Style, place: impl Fn(&Tile) -> f32) -> Vec<Rgb> {
    let mut known = FxHashMap::default();
    let mut of_tile = |tile: usize| {
        *known.entry(tile).or_insert_with(|| {
            let place = FIRST_PLACE + PLACES * place(&tree.tiles[tile]);
            style.palette.at(place, style.background)
        })
    };
    let of_leaf = |leaf: &Leaf| {
        let lineage: Vec<usize> = tree.lineage(leaf.tile).collect();
        let mut colour = of_tile(lineage[lineage.len() - 1]);
        for k in (1..lineage.len()).rev() {
            let parent_radius = tree.tiles[lineage[k]].radius;
            let part = ((parent_radius / (SHOWN * tree.finest)).ln() / FADE.ln()) as f32;
            if part > 0.0 {
                colour = palette::mix(colour, of_tile(lineage[k - 1]), smoothstep(part));
            }
        }
        colour
    };
    tree.leaves.iter().map(of_leaf).collect()
}
