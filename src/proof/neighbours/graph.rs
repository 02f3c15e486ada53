//! The neighbour graph: the proper neighbours, and the step between them.

use super::partition::components;
use crate::algebra::affine::Affine;
use crate::algebra::matrix::Matrix;
use crate::system::System;
use crate::zoom::step::SAME_SIZE;
use crate::zoom::word::Letter;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub const DEFAULT_BUDGET: usize = 500_000;

/// From h to f_i⁻¹ h f_j. Between pieces of unlike size only the larger is split, and the other
/// label is absent.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    labels: [u16; 2],
    to: u32,
}

impl Edge {
    pub(in crate::proof) fn new(i: Option<usize>, j: Option<u16>, to: usize) -> Self {
        Self {
            labels: [i.map_or(u16::MAX, |i| i as u16), j.unwrap_or(u16::MAX)],
            to: to as u32,
        }
    }

    /// The pieces i and j.
    pub fn labels(self) -> [Option<usize>; 2] {
        self.labels
            .map(|label| (label != u16::MAX).then_some(label.into()))
    }

    /// Whether it brings two different words to one map, when it leaves this vertex.
    pub(in crate::proof) fn is_overlap(self, from: usize, system: &System) -> bool {
        self.to() < system.set_count()
            && (from >= system.set_count() || self.labels[0] != self.labels[1])
    }

    pub fn to(self) -> usize {
        self.to as usize
    }
}

/// Edges grouped by the vertex that they leave.
#[derive(Default)]
pub(in crate::proof) struct Edges {
    list: Vec<Edge>,
    ends: Vec<u32>,
}

impl Edges {
    pub fn push(&mut self, edge: Edge) {
        self.list.push(edge);
    }

    pub fn close_vertex(&mut self) {
        self.ends.push(self.list.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// How many vertices have all their edges.
    pub fn vertices(&self) -> usize {
        self.ends.len()
    }

    pub fn leaving(&self, vertex: usize) -> &[Edge] {
        let start = vertex
            .checked_sub(1)
            .and_then(|before| self.ends.get(before))
            .map_or(0, |&end| end as usize);
        self.ends
            .get(vertex)
            .map_or(&[], |&end| &self.list[start..end as usize])
    }

    /// The vertices that the edges leave, grouped by those that they reach, and where each group starts.
    fn reversed(&self) -> (Vec<u32>, Vec<u32>) {
        let n = self.vertices();
        let mut ends = vec![0u32; n + 1];
        self.list.iter().for_each(|edge| ends[edge.to()] += 1);
        (1..=n).for_each(|vertex| ends[vertex] += ends[vertex - 1]);
        let mut sources = vec![0u32; self.len()];
        for vertex in 0..n {
            for edge in self.leaving(vertex) {
                ends[edge.to()] -= 1;
                sources[ends[edge.to()] as usize] = vertex as u32;
            }
        }
        (ends, sources)
    }

    /// For each vertex, whether an endless path starts there.
    pub fn endless(&self) -> Vec<bool> {
        let (n, (ends, sources)) = (self.vertices(), self.reversed());
        let mut exits: Vec<u32> = (0..n)
            .map(|vertex| self.leaving(vertex).len() as u32)
            .collect();
        let mut dead: Vec<u32> = (0..n as u32)
            .filter(|&vertex| exits[vertex as usize] == 0)
            .collect();
        while let Some(vertex) = dead.pop() {
            for &source in
                &sources[ends[vertex as usize] as usize..ends[vertex as usize + 1] as usize]
            {
                exits[source as usize] -= 1;
                if exits[source as usize] == 0 {
                    dead.push(source);
                }
            }
        }
        exits.into_iter().map(|exits| exits > 0).collect()
    }
}

/// What the graph needs to know of a neighbour map.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    /// Those that the reference and the neighbour are copies of.
    pub sets: [u16; 2],
    /// Of the neighbour against the reference.
    pub size: f64,
}

/// Vertex k is the identity of set k; the proper neighbours follow the identities.
pub struct Graph {
    pub system: System,
    pub vertices: Vec<Vertex>,
    edges: Edges,
}

impl Graph {
    /// Removes the vertices without successors until none is left.
    pub(in crate::proof) fn trimmed(
        system: &System,
        candidates: impl Iterator<Item = Vertex>,
        all: &Edges,
    ) -> Self {
        let endless = all.endless();
        let numbers: Vec<u32> = endless
            .iter()
            .scan(0, |next, &kept| {
                Some(std::mem::replace(next, *next + u32::from(kept)))
            })
            .collect();
        let (mut vertices, mut edges) = (Vec::new(), Edges::default());
        for (vertex, candidate) in candidates
            .enumerate()
            .filter(|&(vertex, _)| endless[vertex])
        {
            vertices.push(candidate);
            let kept = all.leaving(vertex).iter().filter(|edge| endless[edge.to()]);
            kept.for_each(|edge| {
                edges.push(Edge {
                    to: numbers[edge.to()],
                    ..*edge
                })
            });
            edges.close_vertex();
        }
        Self {
            system: system.clone(),
            vertices,
            edges,
        }
    }

    pub fn proper(&self) -> std::ops::Range<usize> {
        self.system.set_count()..self.vertices.len()
    }

    pub fn is_identity(&self, vertex: usize) -> bool {
        vertex < self.system.set_count()
    }

    pub fn edges(&self, vertex: usize) -> &[Edge] {
        self.edges.leaving(vertex)
    }

    /// The size of the neighbour against that of the reference.
    pub fn size(&self, vertex: usize) -> f64 {
        self.vertices[vertex].size
    }

    pub fn is_larger(&self, vertex: usize) -> bool {
        self.size(vertex) > SAME_SIZE
    }

    /// Those that the reference and the neighbour are copies of.
    pub fn sets(&self, vertex: usize) -> [usize; 2] {
        self.vertices[vertex].sets.map(usize::from)
    }

    /// The neighbour map of each vertex, as s and t in the coordinates of the system's rational form. Each comes
    /// by an edge from an earlier vertex, as the search found it.
    pub fn exact_maps(&self) -> Vec<(Matrix, Matrix)> {
        self.exact_maps_of(&self.system)
    }

    /// The same for a moved and scaled copy of the system.
    pub fn exact_maps_of(&self, copy: &System) -> Vec<(Matrix, Matrix)> {
        let form = copy.rational_form().expect("only exact data have a graph");
        let mut maps = vec![form.word_map(&[]); self.system.set_count()];
        for from in 0..self.vertices.len() {
            for edge in self.edges(from) {
                if edge.to() == maps.len() {
                    maps.push(
                        form.step(&maps[from], edge.labels())
                            .expect("a graph has no singular maps"),
                    );
                }
            }
        }
        maps
    }

    /// One of [`Self::exact_maps`] in doubles, in the plane or in space.
    pub fn approximate(&self, (s, t): &(Matrix, Matrix)) -> Affine {
        let projector = &self
            .system
            .rational_form()
            .expect("only exact data have a graph")
            .projector;
        Affine {
            linear: projector.linear(s).0,
            shift: projector.column(t, 0).0,
        }
    }

    /// The pieces of two words from the first set whose neighbour map is a vertex.
    pub fn words_to(&self, vertex: usize) -> [Vec<usize>; 2] {
        let mut reached: indexmap::IndexMap<usize, Option<(usize, Edge)>> =
            [(0, None)].into_iter().collect();
        let mut next = 0;
        while let Some((&from, _)) = reached
            .get_index(next)
            .filter(|_| !reached.contains_key(&vertex))
        {
            self.edges(from)
                .iter()
                .for_each(|&edge| _ = reached.entry(edge.to()).or_insert(Some((from, edge))));
            next += 1;
        }
        let back: Vec<_> =
            std::iter::successors(reached[&vertex], |(from, _)| reached[from]).collect();
        [0, 1].map(|side| {
            back.iter()
                .rev()
                .filter_map(|(_, edge)| edge.labels()[side])
                .collect()
        })
    }

    /// Hata's criterion. With several sets it is silent when the pieces of the first hang
    /// together but those of another do not.
    pub fn connected(&self) -> Option<bool> {
        let hangs_together = |set: usize| {
            let pieces = self.system.pieces_of(set);
            let touching = self.edges(set).iter().filter_map(|edge| {
                let [i, j] = edge.labels();
                Some((i? - pieces.start, j? - pieces.start))
            });
            components(pieces.len(), touching).len() == 1
        };
        if hangs_together(0) {
            (1..self.system.set_count())
                .all(hangs_together)
                .then_some(true)
        } else {
            Some(false)
        }
    }

    /// These neighbours, with each that is larger than the reference replaced by its parts that touch.
    pub fn settled(&self, mut open: Vec<usize>) -> Vec<u32> {
        let (mut settled, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        while let Some(vertex) = open.pop() {
            if !self.is_larger(vertex) {
                settled.push(vertex as u32);
            } else if seen.insert(vertex) {
                open.extend(self.edges(vertex).iter().map(|edge| edge.to()));
            }
        }
        settled
    }

    /// For each vertex, whether a path leads from it to an identity.
    pub fn leading_to_identities(&self) -> Vec<bool> {
        let (starts, sources) = self.edges.reversed();
        let mut open: Vec<usize> = (0..self.system.set_count()).collect();
        let mut leads: Vec<bool> = (0..self.vertices.len())
            .map(|vertex| self.is_identity(vertex))
            .collect();
        while let Some(vertex) = open.pop() {
            let before = sources[starts[vertex] as usize..starts[vertex + 1] as usize]
                .iter()
                .map(|&source| source as usize);
            open.extend(before.filter(|&source| !std::mem::replace(&mut leads[source], true)));
        }
        leads
    }
}

/// Two different words with the same map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness(pub [Vec<Letter>; 2]);

impl Witness {
    /// Two pieces of the first set with one map, which may be singular.
    pub(in crate::proof) fn twins(system: &System) -> Option<Self> {
        let mut seen = rustc_hash::FxHashMap::default();
        let maps = system.rational_form()?.maps[system.pieces_of(0)]
            .iter()
            .zip(system.pieces().iter())
            .zip(0..);
        maps.into_iter().find_map(|((map, piece), letter)| {
            Some(Self([
                vec![seen.insert((&map.linear, &map.shift, piece.set), letter)?],
                vec![letter],
            ]))
        })
    }

    /// The pair with the fewest letters, by Dijkstra's search from the identity of the first set.
    pub(in crate::proof) fn shortest(system: &System, edges: &Edges) -> Option<Self> {
        let goal = edges.vertices();
        let mut reached: Vec<Option<(usize, usize, Edge)>> = vec![None; goal + 1];
        let mut open = BinaryHeap::from([Reverse((0, 0))]);
        while let Some(Reverse((letters, from))) =
            open.pop().filter(|Reverse((_, vertex))| *vertex != goal)
        {
            for edge in edges.leaving(from).iter().filter(|edge| edge.to() < goal) {
                let to = if edge.is_overlap(from, system) {
                    goal
                } else {
                    edge.to()
                };
                let letters = letters + edge.labels().iter().flatten().count();
                if to != 0 && reached[to].is_none_or(|(known, ..)| letters < known) {
                    reached[to] = Some((letters, from, *edge));
                    open.push(Reverse((letters, to)));
                }
            }
        }
        let mut pieces = [Vec::new(), Vec::new()];
        let mut vertex = goal;
        while vertex != 0 {
            let (_, from, edge) = reached[vertex]?;
            pieces
                .iter_mut()
                .zip(edge.labels())
                .for_each(|(pieces, piece)| pieces.extend(piece));
            vertex = from;
        }
        // Where a piece is as large as its set, the graph can pass an equality before it notices.
        let common = pieces[0]
            .iter()
            .zip(&pieces[1])
            .take_while(|(a, b)| a == b)
            .count();
        let mut words = pieces.map(|pieces| {
            pieces[common..]
                .iter()
                .rev()
                .map(|&piece| system.letter(piece))
                .collect::<Vec<_>>()
        });
        words.sort();
        Some(Self(words))
    }
}
