//! Patches. As in a tiling, a *patch* is a finite set of pieces. Here it also has a *link* between any two that touch.
//!
//! A link is labelled by the vertex of the neighbour graph that its pieces form. That fixes a connected patch
//! up to similarity, and splitting it needs no arithmetic.

use super::graph::Graph;
use super::partition::{components, numbers_of_kept};
use crate::proof::volume;
use crate::system::System;
use crate::system::pieces::{Part, Pieces};
use crate::zoom::step::SAME_SIZE;

/// Seen from the piece `from`, the piece `to` is the neighbour `vertex`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub from: u32,
    pub vertex: u32,
    pub to: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Patch {
    /// The set that each piece is a copy of.
    pub sets: Vec<u16>,
    /// Every link stands here in both directions.
    pub links: Vec<Link>,
}

/// Where a piece of a patch comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Origin {
    /// Its index in the patch before the split.
    parent: usize,
    /// Its piece number within the parent, if that was split.
    subpiece: Option<usize>,
}

/// Follows a piece of a patch through a split, and returns its new index. If it was split itself,
/// the next piece number of `word` says which subpiece is meant.
pub fn follow(
    origins: &[Origin],
    parent: usize,
    word: &mut impl Iterator<Item = usize>,
) -> Option<usize> {
    let was_split = origins
        .iter()
        .any(|origin| origin.parent == parent && origin.subpiece.is_some());
    let subpiece = if was_split { word.next() } else { None };
    let wanted = Origin { parent, subpiece };
    origins.iter().position(|&origin| origin == wanted)
}

impl Patch {
    pub fn whole(set: usize) -> Self {
        Self {
            sets: vec![set as u16],
            links: Vec::new(),
        }
    }

    /// Replaces the largest pieces by their subpieces. The graph splits the larger of two pieces too, so its
    /// edges say which of the new pieces touch. `None` if sizes are so nearly equal that the two rules disagree.
    pub fn split(&self, graph: &Graph, sizes: &[f64]) -> Option<(Self, Vec<Origin>)> {
        let system = &graph.system;
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let is_split = |piece: u32| sizes[piece as usize] * SAME_SIZE >= largest;
        let mut origins = Vec::new();
        let mut first_child = Vec::new();
        for (parent, &set) in self.sets.iter().enumerate() {
            first_child.push(origins.len());
            let origin = |subpiece| Origin { parent, subpiece };
            if is_split(parent as u32) {
                origins.extend(system.pieces_of(set.into()).map(Some).map(origin));
            } else {
                origins.push(origin(None));
            }
        }
        let child = |parent: u32, subpiece: Option<usize>| {
            let offset = subpiece.map_or(0, |piece| system.letter(piece).into());
            (first_child[parent as usize] + offset) as u32
        };
        let mut links = Vec::new();
        for link in self.links.iter().copied().chain(self.identity_links()) {
            if !is_split(link.from) && !is_split(link.to) {
                links.push(Link {
                    from: child(link.from, None),
                    to: child(link.to, None),
                    ..link
                });
                continue;
            }
            for edge in graph.edges(link.vertex as usize) {
                let [i, j] = edge.labels();
                if i.is_some() != is_split(link.from) || j.is_some() != is_split(link.to) {
                    return None;
                }
                links.push(Link {
                    from: child(link.from, i),
                    vertex: edge.to() as u32,
                    to: child(link.to, j),
                });
            }
        }
        links.retain(|link| link.from != link.to || !graph.is_identity(link.vertex as usize));
        let sets = self.sets_of(&origins, system);
        Some((Self { sets, links }, origins))
    }

    /// A link from each piece to itself. When it is split, it gives those between the subpieces.
    fn identity_links(&self) -> impl Iterator<Item = Link> {
        self.sets.iter().zip(0..).map(|(&set, piece)| Link {
            from: piece,
            vertex: set.into(),
            to: piece,
        })
    }

    fn sets_of(&self, origins: &[Origin], system: &System) -> Vec<u16> {
        let set = |origin: &Origin| match origin.subpiece {
            Some(piece) => system.pieces()[piece].set as u16,
            None => self.sets[origin.parent],
        };
        origins.iter().map(set).collect()
    }

    /// Keeps the pieces that are marked, in their order.
    fn retain(&mut self, kept: &[bool]) {
        let numbers = numbers_of_kept(kept);
        retain(&mut self.sets, kept);
        self.links.retain_mut(|link| {
            let stays = kept[link.from as usize] && kept[link.to as usize];
            link.from = numbers[link.from as usize];
            link.to = numbers[link.to as usize];
            stays
        });
    }

    /// The two ends of each link.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.links
            .iter()
            .map(|link| (link.from as usize, link.to as usize))
    }

    /// The pieces of each connected part.
    pub fn components(&self) -> Vec<Vec<usize>> {
        components(self.sets.len(), self.pairs().filter(|(from, to)| from < to))
    }
}

/// Keeps the items that are marked.
fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}

/// A patch whose pieces are also placed in doubles. Each has a tag, which its subpieces inherit.
pub struct PlacedPatch<T> {
    pub patch: Patch,
    pub parts: Vec<Part>,
    pub sizes: Vec<f64>,
    pub tags: Vec<T>,
}

impl<T: Copy> PlacedPatch<T> {
    /// The first set alone.
    pub fn whole(graph: &Graph, tag: T) -> Self {
        Self {
            patch: Patch::whole(0),
            parts: vec![graph.system.pieces().whole(0)],
            sizes: vec![1.0],
            tags: vec![tag],
        }
    }

    /// Like [`Patch::split`]. `pieces` are those of the graph's system, or of a copy of it.
    pub fn split(&mut self, graph: &Graph, pieces: &Pieces) -> Option<Vec<Origin>> {
        let (patch, origins) = self.patch.split(graph, &self.sizes)?;
        let ratios = volume::mean_ratios(pieces);
        let mut finer = Self {
            patch,
            parts: Vec::with_capacity(origins.len()),
            sizes: Vec::with_capacity(origins.len()),
            tags: Vec::with_capacity(origins.len()),
        };
        for &Origin { parent, subpiece } in &origins {
            let mut part = self.parts[parent];
            let mut size = self.sizes[parent];
            if let Some(piece) = subpiece {
                part.map = part.map * pieces[piece].map;
                part.set = pieces[piece].set;
                size *= ratios[piece];
            }
            finer.parts.push(part);
            finer.sizes.push(size);
            finer.tags.push(self.tags[parent]);
        }
        *self = finer;
        Some(origins)
    }

    /// Keeps the pieces that are marked, in their order.
    pub fn retain(&mut self, kept: &[bool]) {
        self.patch.retain(kept);
        retain(&mut self.parts, kept);
        retain(&mut self.sizes, kept);
        retain(&mut self.tags, kept);
    }
}
