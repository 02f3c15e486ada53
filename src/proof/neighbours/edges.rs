//! Labelled edges in little memory, for the neighbour graph and the graphs that are built from it.

use crate::system::System;

/// This label says that a side was not split.
const ABSENT: u16 = u16::MAX;

/// One of the two pieces that a flag relates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Reference,
    Neighbour,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Reference, Self::Neighbour];
}

/// An edge leads from the flag h to f_i⁻¹ h f_j, where i is a piece of the reference and j one of the
/// neighbour. Between pieces of unlike size only the larger is split, and the other label is absent.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    labels: [u16; 2],
    to: u32,
}

impl Edge {
    pub(in crate::proof) fn new(i: Option<usize>, j: Option<u16>, to: usize) -> Self {
        Self {
            labels: [i.map_or(ABSENT, |i| i as u16), j.unwrap_or(ABSENT)],
            to: to as u32,
        }
    }

    /// The piece numbers i and j.
    pub fn labels(self) -> [Option<usize>; 2] {
        Side::BOTH.map(|side| self.piece(side))
    }

    /// The piece that the edge enters on one side, if that side is split.
    pub fn piece(self, side: Side) -> Option<usize> {
        let label = self.labels[side as usize];
        (label != ABSENT).then_some(label.into())
    }

    pub fn to(self) -> usize {
        self.to as usize
    }

    pub(super) fn redirected(self, to: u32) -> Self {
        Self { to, ..self }
    }

    /// Whether the edge brings two different words to one map, when it leaves the vertex `from`.
    pub(super) fn is_overlap(self, from: usize, system: &System) -> bool {
        let is_identity = |vertex: usize| vertex < system.set_count();
        let [i, j] = self.labels;
        is_identity(self.to()) && (!is_identity(from) || i != j)
    }
}

/// Edges grouped by the vertex that they leave. The vertices get their edges in turn, and each is then *closed*.
#[derive(Default)]
pub struct Edges {
    list: Vec<Edge>,
    /// For each closed vertex, where its edges end in `list`.
    ends: Vec<u32>,
}

impl Edges {
    /// Adds an edge to the first vertex that is not closed.
    pub fn push(&mut self, edge: Edge) {
        self.list.push(edge);
    }

    pub fn close_vertex(&mut self) {
        self.ends.push(self.list.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn closed_vertices(&self) -> usize {
        self.ends.len()
    }

    /// The edges that leave a vertex. One that is not closed has none.
    pub fn leaving(&self, vertex: usize) -> &[Edge] {
        let Some(&end) = self.ends.get(vertex) else {
            return &[];
        };
        let start = match vertex {
            0 => 0,
            _ => self.ends[vertex - 1],
        };
        &self.list[start as usize..end as usize]
    }

    /// Turns the edges round, by a counting sort. All vertices must be closed.
    pub fn predecessors(&self) -> Predecessors {
        let n = self.closed_vertices();
        let mut starts = vec![0u32; n + 1];
        for edge in &self.list {
            starts[edge.to()] += 1;
        }
        for vertex in 1..=n {
            starts[vertex] += starts[vertex - 1];
        }
        // Each entry is now the end of its group. The groups are filled from behind, which moves it to the start.
        let mut sources = vec![0u32; self.len()];
        for vertex in 0..n {
            for edge in self.leaving(vertex) {
                starts[edge.to()] -= 1;
                sources[starts[edge.to()] as usize] = vertex as u32;
            }
        }
        Predecessors { starts, sources }
    }

    /// For each vertex, whether an endless path starts there. Those are left when vertices without
    /// successors are removed again and again.
    pub fn endless(&self) -> Vec<bool> {
        let n = self.closed_vertices();
        let predecessors = self.predecessors();
        let mut exits: Vec<u32> = (0..n)
            .map(|vertex| self.leaving(vertex).len() as u32)
            .collect();
        let mut dead: Vec<u32> = (0..n as u32)
            .filter(|&vertex| exits[vertex as usize] == 0)
            .collect();
        while let Some(vertex) = dead.pop() {
            for source in predecessors.of(vertex as usize) {
                exits[source] -= 1;
                if exits[source] == 0 {
                    dead.push(source as u32);
                }
            }
        }
        exits.into_iter().map(|exits| exits > 0).collect()
    }
}

/// The vertices that the edges leave, grouped by those that they reach.
pub struct Predecessors {
    starts: Vec<u32>,
    sources: Vec<u32>,
}

impl Predecessors {
    /// The source of each edge into a vertex.
    pub fn of(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let group = self.starts[vertex] as usize..self.starts[vertex + 1] as usize;
        self.sources[group].iter().map(|&source| source as usize)
    }
}
