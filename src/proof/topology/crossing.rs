//! A proof that the attractor holds a continuum: points that stay joined at every level.
//!
//! Take finitely many marked points of the sets, such that each is the image of a marked point in one of
//! the pieces. For each proper neighbour h, claim that some of the marks of A and h(A) are joined within
//! A ∪ h(A). Split the two: the claims on their pieces that touch then join some marks, and any claim that
//! they do not bear out is withdrawn. If all that remain are borne out, each holds by chains of ever smaller
//! pieces, so its marks lie in one component. Two such marks that differ show a continuum in A ∪ h(A), and
//! a finite union of totally disconnected compact sets has none.
//!
//! Claims on pairs let a curve weave between two pieces without end, which no connected subsystem can.

use super::marks::{Lengths, Marks, Source};
use crate::base::budget::{Budget, OverBudget};
use crate::base::watch::Watch;
use crate::proof::address::Address;
use crate::proof::neighbours::graph::{Graph, Side};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

const fn lengths(period: usize, start: usize) -> Lengths {
    Lengths { period, start }
}

/// These choices of marks are tried in turn, roughly by their number.
const ATTEMPTS: [Lengths; 14] = [
    lengths(1, 1),
    lengths(2, 1),
    lengths(1, 3),
    lengths(3, 1),
    lengths(2, 3),
    lengths(4, 1),
    lengths(3, 3),
    lengths(2, 5),
    lengths(4, 3),
    lengths(6, 1),
    lengths(3, 5),
    lengths(5, 3),
    lengths(4, 5),
    lengths(6, 3),
];
/// Claims settle in some dozens of rounds, which get ever cheaper. An attempt is skipped unless the budget
/// would pay for this many rounds with every mark on every edge.
const LEAST_ROUNDS: usize = 16;

/// How far a search without success got.
pub struct Tried {
    /// The most marks whose claims settled.
    pub marks: usize,
}

/// Finds a point on a continuum. `budget` counts the marks that are joined.
pub fn find(graph: &Graph, mut budget: Budget, watch: &Watch) -> Result<Address, Tried> {
    let graph_size: usize = (0..graph.vertices.len())
        .map(|vertex| 1 + graph.edges(vertex).len())
        .sum();
    let mut tried = Tried { marks: 0 };
    for lengths in ATTEMPTS {
        let most = budget.left() / graph_size / LEAST_ROUNDS;
        let Some(marks) = Marks::new(graph.system.pieces(), lengths, most) else {
            continue;
        };
        let mut claims = Claims::that_all_are_joined(graph, &marks);
        if claims.settle(&mut budget, watch).is_err() {
            break;
        }
        if let Some(address) = claims.point_joined_to_another() {
            return Ok(address);
        }
        tried.marks = tried.marks.max(marks.total());
    }
    Err(tried)
}

/// The claim that two marks of a vertex are joined. A vertex numbers first the marks of its reference, and then those of its neighbour.
#[derive(Clone, Copy)]
struct Claim {
    /// The earliest mark that `mark` is claimed to be joined to.
    first: u32,
    mark: u32,
}

/// The side of a vertex that a mark is on, and its number within that side's set. The reference has `own` marks.
fn locate(mark: u32, own: usize) -> (Side, usize) {
    match (mark as usize).checked_sub(own) {
        None => (Side::Reference, mark as usize),
        Some(mark) => (Side::Neighbour, mark),
    }
}

struct Claims<'a> {
    graph: &'a Graph,
    marks: &'a Marks,
    of_vertex: Vec<Vec<Claim>>,
}

impl<'a> Claims<'a> {
    fn that_all_are_joined(graph: &'a Graph, marks: &'a Marks) -> Self {
        let mut claims = Self {
            graph,
            marks,
            of_vertex: Vec::new(),
        };
        for vertex in 0..graph.vertices.len() {
            let others = 1..claims.mark_count(vertex) as u32;
            let all = others.map(|mark| Claim { first: 0, mark }).collect();
            claims.of_vertex.push(all);
        }
        claims
    }

    /// The sides whose marks a vertex has. The two sides of an identity are one.
    fn sides(&self, vertex: usize) -> &'static [Side] {
        if self.graph.is_identity(vertex) {
            &[Side::Reference]
        } else {
            &Side::BOTH
        }
    }

    fn marks_on(&self, vertex: usize, side: Side) -> usize {
        self.marks.count(self.graph.set(vertex, side))
    }

    fn mark_count(&self, vertex: usize) -> usize {
        let sides = self.sides(vertex).iter();
        sides.map(|&side| self.marks_on(vertex, side)).sum()
    }

    fn total(&self) -> usize {
        self.of_vertex.iter().map(Vec::len).sum()
    }

    /// Withdraws claims until the rest bear themselves out.
    fn settle(&mut self, budget: &mut Budget, watch: &Watch) -> Result<(), OverBudget> {
        let vertices = 0..self.of_vertex.len();
        loop {
            budget.spend(vertices.clone().map(|vertex| self.cost(vertex)).sum())?;
            let before = self.total();
            let classes: Vec<Classes> = (0..self.graph.system.set_count())
                .map(|set| self.classes_within(set))
                .collect();
            self.of_vertex = vertices
                .clone()
                .into_par_iter()
                .map(|vertex| self.borne_out(vertex, &classes))
                .collect();
            // Claims only ever get fewer, so an equal count means no change.
            if self.total() == before {
                return Ok(());
            }
            if !watch.go_on("claims on crossings", self.total()) {
                return Err(OverBudget);
            }
        }
    }

    /// The work of one round on a vertex.
    fn cost(&self, vertex: usize) -> usize {
        let edges = self.graph.edges(vertex).iter();
        let on_children: usize = edges.map(|edge| self.of_vertex[edge.to()].len()).sum();
        self.mark_count(vertex) + on_children
    }

    /// Joins what is claimed of a child in the graph. `node` says where each of its marks stands in `joined`.
    fn join_claims(
        &self,
        child: usize,
        joined: &mut UnionFind<u32>,
        node: impl Fn(Side, usize) -> u32,
    ) {
        let own = self.marks_on(child, Side::Reference);
        let node = |mark: u32| {
            let (side, mark) = locate(mark, own);
            node(side, mark)
        };
        for claim in &self.of_vertex[child] {
            joined.union(node(claim.first), node(claim.mark));
        }
    }

    /// Joins the two sides of a child that is an identity, since two pieces with one map have the same marks.
    fn join_sides(
        &self,
        child: usize,
        joined: &mut UnionFind<u32>,
        node: impl Fn(Side, usize) -> u32,
    ) {
        for mark in 0..self.marks_on(child, Side::Reference) {
            joined.union(node(Side::Reference, mark), node(Side::Neighbour, mark));
        }
    }

    fn classes_within(&self, set: usize) -> Classes {
        let system = &self.graph.system;
        let mut starts = Vec::new();
        let mut nodes = 0;
        for piece in &system.pieces()[system.pieces_of(set)] {
            starts.push(nodes);
            nodes += self.marks.count(piece.set);
        }
        let start = |piece: usize| starts[usize::from(system.letter(piece))];
        let mut joined = UnionFind::<u32>::new(nodes);
        for pair in self.graph.piece_pairs(set) {
            let reference = start(pair.reference);
            let neighbour = start(pair.neighbour);
            let node = |side: Side, mark: usize| match side {
                Side::Reference => (reference + mark) as u32,
                Side::Neighbour => (neighbour + mark) as u32,
            };
            self.join_claims(pair.vertex, &mut joined, node);
            if self.graph.is_identity(pair.vertex) {
                self.join_sides(pair.vertex, &mut joined, node);
            }
        }
        let mut numbers = vec![None; nodes];
        let mut count = 0;
        let number = |root: u32| {
            *numbers[root as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let of_mark = joined.into_labeling().into_iter().map(number).collect();
        Classes {
            starts,
            of_mark,
            count,
        }
    }

    /// The claims on a vertex that those on its children bear out. `classes` are those within each set.
    fn borne_out(&self, vertex: usize, classes: &[Classes]) -> Vec<Claim> {
        let graph = self.graph;
        let [own_set, other_set] = graph.sets(vertex);
        // This gives the class of a mark of one of a side's pieces, or without a piece, of the side itself.
        // The neighbour's classes are numbered after the reference's.
        let class = |side: Side, piece: Option<usize>, mark: usize| {
            let (set, offset) = match side {
                Side::Reference => (own_set, 0),
                Side::Neighbour => (other_set, classes[own_set].count),
            };
            let Source { piece, mark } = match piece {
                Some(piece) => Source { piece, mark },
                None => self.marks.sources[set][mark],
            };
            let Classes {
                starts, of_mark, ..
            } = &classes[set];
            offset + of_mark[starts[usize::from(graph.system.letter(piece))] + mark]
        };
        let class_count = (classes[own_set].count + classes[other_set].count) as usize;
        let mut joined = UnionFind::<u32>::new(class_count);
        // The edges of an identity have made the classes already.
        if !graph.is_identity(vertex) {
            for edge in graph.edges(vertex) {
                let node = |side: Side, mark: usize| class(side, edge.piece(side), mark);
                if graph.is_identity(edge.to()) {
                    self.join_sides(edge.to(), &mut joined, node);
                } else {
                    self.join_claims(edge.to(), &mut joined, node);
                }
            }
        }
        let mut first_marks = vec![u32::MAX; class_count];
        let mut claims = Vec::new();
        let mut mark = 0;
        for &side in self.sides(vertex) {
            for within_set in 0..self.marks_on(vertex, side) {
                let root = joined.find_mut(class(side, None, within_set)) as usize;
                let first = first_marks[root].min(mark);
                first_marks[root] = first;
                if first != mark {
                    claims.push(Claim { first, mark });
                }
                mark += 1;
            }
        }
        claims
    }

    /// A mark that is joined to a different point, as a point of the first set. Two marks may be one point.
    fn point_joined_to_another(&self) -> Option<Address> {
        let graph = self.graph;
        let address = |set: usize, mark: usize| &self.marks.addresses[set][mark];
        let mut points = FxHashMap::default();
        for (vertex, map) in graph.exact_maps().iter().enumerate() {
            let own = self.marks_on(vertex, Side::Reference);
            let mut point = |mark: u32| {
                let (side, mark) = locate(mark, own);
                let set = graph.set(vertex, side);
                let point = points
                    .entry((set, mark))
                    .or_insert_with(|| address(set, mark).point(graph.rational_form()));
                match side {
                    Side::Reference => point.clone(),
                    Side::Neighbour => map.apply(point),
                }
            };
            let mut claims = self.of_vertex[vertex].iter();
            if let Some(claim) = claims.find(|claim| point(claim.first) != point(claim.mark)) {
                let (side, mark) = locate(claim.first, own);
                let to_side = graph.word_to(vertex, side);
                return Some(address(graph.set(vertex, side), mark).within(&to_side));
            }
        }
        None
    }
}

/// The marks of all pieces of one set, parted into the classes that the claims join within that set.
struct Classes {
    /// Where the marks of each letter's piece start in `of_mark`.
    starts: Vec<usize>,
    of_mark: Vec<u32>,
    count: u32,
}
