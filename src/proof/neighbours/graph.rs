//! The neighbour graph: the proper neighbours, and the step between them.
//!
//! A vertex is a flag h = f_u⁻¹f_v whose neighbour h(A) meets the reference A. An [`Edge`] leads to each flag that
//! a step makes of it. The graph keeps no maps, since few proofs need them, but it can work them out again.

use super::edges::Edges;
pub use super::edges::{Edge, Side};
use super::partition::{components, numbers_of_kept};
pub use super::witness::Witness;
use crate::algebra::affine::Affine;
use crate::algebra::exact_map::ExactMap;
use crate::system::System;
use crate::system::rational_form::RationalForm;
use crate::zoom::step::SAME_SIZE;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// A search for the graph looks at this many flags, unless the user allows another number.
pub const DEFAULT_BUDGET: usize = 500_000;

/// What the graph needs to know of a neighbour map.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    /// The sets that the reference and the neighbour are copies of.
    pub(super) reference_set: u16,
    pub(super) neighbour_set: u16,
    /// The size of the neighbour against that of the reference.
    pub(super) size: f64,
}

/// Two first-level pieces of one set that touch or are the same.
#[derive(Clone, Copy, Debug)]
pub struct PiecePair {
    pub reference: usize,
    pub neighbour: usize,
    /// The flag between them.
    pub vertex: usize,
}

/// Vertex k is the identity of set k; the proper neighbours follow the identities.
pub struct Graph {
    pub system: System,
    pub vertices: Vec<Vertex>,
    edges: Edges,
}

impl Graph {
    /// Removes the vertices without successors until none is left.
    pub(super) fn trimmed(
        system: &System,
        candidates: impl Iterator<Item = Vertex>,
        all: &Edges,
    ) -> Self {
        let endless = all.endless();
        let numbers = numbers_of_kept(&endless);
        let mut vertices = Vec::new();
        let mut edges = Edges::default();
        for (vertex, candidate) in candidates.enumerate() {
            if !endless[vertex] {
                continue;
            }
            vertices.push(candidate);
            for edge in all.leaving(vertex).iter().filter(|edge| endless[edge.to()]) {
                edges.push(edge.redirected(numbers[edge.to()]));
            }
            edges.close_vertex();
        }
        Self {
            system: system.clone(),
            vertices,
            edges,
        }
    }

    /// The vertices that are proper neighbours.
    pub fn proper(&self) -> std::ops::Range<usize> {
        self.system.set_count()..self.vertices.len()
    }

    pub fn is_identity(&self, vertex: usize) -> bool {
        vertex < self.system.set_count()
    }

    /// The edges that leave a vertex.
    pub fn edges(&self, vertex: usize) -> &[Edge] {
        self.edges.leaving(vertex)
    }

    /// The edges that leave the identity of a set. They split both sides, since those have one size.
    pub fn piece_pairs(&self, set: usize) -> impl Iterator<Item = PiecePair> {
        self.edges(set).iter().filter_map(|edge| {
            Some(PiecePair {
                reference: edge.piece(Side::Reference)?,
                neighbour: edge.piece(Side::Neighbour)?,
                vertex: edge.to(),
            })
        })
    }

    /// The size of the neighbour against that of the reference.
    pub fn size(&self, vertex: usize) -> f64 {
        self.vertices[vertex].size
    }

    /// Whether the neighbour is larger than the reference.
    pub fn is_larger(&self, vertex: usize) -> bool {
        self.size(vertex) > SAME_SIZE
    }

    /// The set that one side of a vertex is a copy of.
    pub fn set(&self, vertex: usize, side: Side) -> usize {
        match side {
            Side::Reference => self.vertices[vertex].reference_set.into(),
            Side::Neighbour => self.vertices[vertex].neighbour_set.into(),
        }
    }

    /// The sets that the reference and the neighbour are copies of.
    pub fn sets(&self, vertex: usize) -> [usize; 2] {
        Side::BOTH.map(|side| self.set(vertex, side))
    }

    pub fn rational_form(&self) -> &RationalForm {
        rational_form(&self.system)
    }

    /// The neighbour map of each vertex, in the coordinates of the system's rational form.
    pub fn exact_maps(&self) -> Vec<ExactMap> {
        self.exact_maps_of(&self.system)
    }

    /// Like [`Self::exact_maps`], for a moved and scaled copy of the system.
    pub(in crate::proof) fn exact_maps_of(&self, copy: &System) -> Vec<ExactMap> {
        let form = rational_form(copy);
        let mut maps = vec![form.word_map(&[]); self.system.set_count()];
        // The vertices are numbered in the order in which the edges first reach them.
        for from in 0..self.vertices.len() {
            for edge in self.edges(from) {
                if edge.to() == maps.len() {
                    let map = form.step(&maps[from], edge.labels());
                    maps.push(map.expect("a graph has no singular maps"));
                }
            }
        }
        maps
    }

    /// One of [`Self::exact_maps`] in doubles, in the plane or in space.
    pub fn approximate(&self, map: &ExactMap) -> Affine {
        approximate(&self.system, map)
    }

    /// One of two words from the first set whose neighbour map is this vertex, as piece numbers.
    pub(in crate::proof) fn word_to(&self, vertex: usize, side: Side) -> Vec<usize> {
        // A breadth-first search notes for each vertex the one before it, and the edge between them.
        let mut arrivals: IndexMap<usize, Option<(usize, Edge)>> = IndexMap::from([(0, None)]);
        let mut next = 0;
        while !arrivals.contains_key(&vertex)
            && let Some((&from, _)) = arrivals.get_index(next)
        {
            for &edge in self.edges(from) {
                arrivals.entry(edge.to()).or_insert(Some((from, edge)));
            }
            next += 1;
        }
        let way_back = std::iter::successors(arrivals[&vertex], |(from, _)| arrivals[from]);
        let mut word: Vec<usize> = way_back.filter_map(|(_, edge)| edge.piece(side)).collect();
        word.reverse();
        word
    }

    /// Hata's criterion: the attractor is connected just if its first-level pieces hang together by touching.
    /// With several sets it is silent when the pieces of the first hang together but those of another do not.
    pub fn connected(&self) -> Option<bool> {
        let hangs_together = |set: usize| {
            let pieces = self.system.pieces_of(set);
            let touching = self
                .piece_pairs(set)
                .map(|pair| (pair.reference - pieces.start, pair.neighbour - pieces.start));
            components(pieces.len(), touching).len() == 1
        };
        if !hangs_together(0) {
            Some(false)
        } else if (1..self.system.set_count()).all(hangs_together) {
            Some(true)
        } else {
            None
        }
    }

    /// These neighbours, with each that is larger than the reference replaced by its parts that touch.
    pub(in crate::proof) fn split_to_size(&self, mut open: Vec<usize>) -> Vec<u32> {
        let mut small = Vec::new();
        let mut seen = FxHashSet::default();
        while let Some(vertex) = open.pop() {
            if !self.is_larger(vertex) {
                small.push(vertex as u32);
            } else if seen.insert(vertex) {
                open.extend(self.edges(vertex).iter().map(|edge| edge.to()));
            }
        }
        small
    }

    /// For each vertex, whether a path leads from it to an identity.
    pub(in crate::proof) fn leading_to_identities(&self) -> Vec<bool> {
        let predecessors = self.edges.predecessors();
        let mut open: Vec<usize> = (0..self.system.set_count()).collect();
        let mut leads: Vec<bool> = (0..self.vertices.len())
            .map(|vertex| self.is_identity(vertex))
            .collect();
        while let Some(vertex) = open.pop() {
            for source in predecessors.of(vertex) {
                if !leads[source] {
                    leads[source] = true;
                    open.push(source);
                }
            }
        }
        leads
    }
}

fn rational_form(system: &System) -> &RationalForm {
    system
        .rational_form()
        .expect("only exact data have a graph")
}

/// An exact map in doubles. `system` is that of a graph, or a copy of it.
pub(in crate::proof) fn approximate(system: &System, map: &ExactMap) -> Affine {
    let projector = &rational_form(system).projector;
    projector.map(&map.linear, &map.shift).map
}
