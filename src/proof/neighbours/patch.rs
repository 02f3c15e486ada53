//! Patches: some pieces, with a link between any two that touch.
//!
//! A link is labelled by the proper neighbour that its pieces form. That fixes a connected patch up to
//! similarity, and splitting it needs no arithmetic.

use super::graph::Graph;
use super::partition::components;
use crate::system::pieces::Part;
use crate::zoom::step::SAME_SIZE;

/// The piece `to` is the proper neighbour `label` of the piece `from`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub from: u32,
    pub label: u32,
    pub to: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Patch {
    /// The set that each piece is a copy of.
    pub sets: Vec<u16>,
    /// Each in both directions.
    pub links: Vec<Link>,
}

/// The piece of the patch before a split that a piece comes from, and which of its subpieces it is, if that was split.
pub type Origin = (usize, Option<usize>);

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
        let (system, largest) = (&graph.system, sizes.iter().copied().fold(0.0, f64::max));
        let is_split = |piece: u32| sizes[piece as usize] * SAME_SIZE >= largest;
        let (mut origins, mut first) = (Vec::new(), Vec::new());
        for (piece, &set) in self.sets.iter().enumerate() {
            first.push(origins.len());
            if is_split(piece as u32) {
                origins.extend(system.pieces_of(set.into()).map(|k| (piece, Some(k))));
            } else {
                origins.push((piece, None));
            }
        }
        let part = |piece: u32, subpiece: Option<usize>| {
            (first[piece as usize] + subpiece.map_or(0, |k| system.letter(k).into())) as u32
        };
        let selves = self.sets.iter().zip(0..).map(|(&set, piece)| Link {
            from: piece,
            label: set.into(),
            to: piece,
        });
        let mut links = Vec::new();
        for link in self.links.iter().copied().chain(selves) {
            if !is_split(link.from) && !is_split(link.to) {
                links.push(Link {
                    from: part(link.from, None),
                    to: part(link.to, None),
                    ..link
                });
                continue;
            }
            for edge in graph.edges(link.label as usize) {
                let [i, j] = edge.labels();
                if (i.is_some(), j.is_some()) != (is_split(link.from), is_split(link.to)) {
                    return None;
                }
                links.push(Link {
                    from: part(link.from, i),
                    label: edge.to() as u32,
                    to: part(link.to, j),
                });
            }
        }
        links.retain(|link| link.from != link.to || !graph.is_identity(link.label as usize));
        let set =
            |&(piece, k): &Origin| k.map_or(self.sets[piece], |k| system.pieces()[k].set as u16);
        Some((
            Self {
                sets: origins.iter().map(set).collect(),
                links,
            },
            origins,
        ))
    }

    /// Keeps the pieces that are marked, in their order.
    pub fn retain(&mut self, kept: &[bool]) {
        let numbers: Vec<u32> = kept
            .iter()
            .scan(0, |next, &kept| {
                Some(std::mem::replace(next, *next + u32::from(kept)))
            })
            .collect();
        retain(&mut self.sets, kept);
        self.links.retain_mut(|link| {
            let stays = kept[link.from as usize] && kept[link.to as usize];
            (link.from, link.to) = (numbers[link.from as usize], numbers[link.to as usize]);
            stays
        });
    }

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
pub fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next().is_some_and(|&kept| kept));
}

/// A patch whose pieces are also placed in doubles, and carry something that their subpieces inherit.
pub struct PlacedPatch<T> {
    pub patch: Patch,
    pub parts: Vec<Part>,
    pub sizes: Vec<f64>,
    pub carried: Vec<T>,
}

impl<T: Copy> PlacedPatch<T> {
    pub fn whole(graph: &Graph, carried: T) -> Self {
        Self {
            patch: Patch::whole(0),
            parts: vec![graph.system.pieces().whole(0)],
            sizes: vec![1.0],
            carried: vec![carried],
        }
    }

    /// Like [`Patch::split`]. `pieces` are those of the graph's system, or of a copy of it.
    pub fn split(
        &mut self,
        graph: &Graph,
        pieces: &crate::system::pieces::Pieces,
    ) -> Option<Vec<Origin>> {
        let (patch, origins) = self.patch.split(graph, &self.sizes)?;
        let ratios: Vec<f64> = pieces
            .iter()
            .map(|piece| crate::algebra::affine::mean_ratio(&piece.map.linear, pieces.ambient()))
            .collect();
        let part = |&(parent, k): &Origin| {
            k.map_or(self.parts[parent], |k| Part {
                map: self.parts[parent].map * pieces[k].map,
                set: pieces[k].set,
            })
        };
        *self = Self {
            patch,
            parts: origins.iter().map(part).collect(),
            sizes: origins
                .iter()
                .map(|&(parent, k)| self.sizes[parent] * k.map_or(1.0, |k| ratios[k]))
                .collect(),
            carried: origins
                .iter()
                .map(|&(parent, _)| self.carried[parent])
                .collect(),
        };
        Some(origins)
    }

    pub fn retain(&mut self, kept: &[bool]) {
        self.patch.retain(kept);
        retain(&mut self.parts, kept);
        retain(&mut self.sizes, kept);
        retain(&mut self.carried, kept);
    }
}
