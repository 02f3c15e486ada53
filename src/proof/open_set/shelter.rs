//! Sheltered pieces: those that no neighbour of their set can touch.
//!
//! A finite neighbour graph without a second way to the identity proves the open set condition if every
//! set holds a copy of a sheltered piece. Widen that piece a little; its images under all words make
//! the open sets (Schief). Where all sets contain copies of each other and every map shrinks, the piece
//! with the most neighbours is sheltered. Elsewhere there may be none: two pieces can share a whole
//! subpiece under different maps. So there one is sought.

use crate::algebra::affine;
use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::system::pieces::Piece;
use crate::system::{System, branch};
use crate::zoom::step::SAME_SIZE;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The edges that are followed for a verdict, which takes about a second.
pub const WORK: usize = 100_000_000;

/// The piece of `set` that a word of piece numbers names.
#[derive(Clone, Debug)]
pub struct Shelter {
    pub set: usize,
    pub pieces: Vec<usize>,
}

/// Why a set has no shelter.
#[derive(Clone, Copy, Debug)]
pub enum Exposed {
    /// Its neighbours cover it.
    Covered(usize),
    /// The search ran out.
    Undecided(usize),
}

/// Whether shelters exist by the theorem. It needs that two words with one map lead to the identity:
/// the shorter catches up with the longer only if each letter makes a piece noticeably smaller.
pub fn are_certain(graph: &Graph) -> bool {
    graph.proper().is_empty()
        || all_shrink(&graph.system) && components(graph).iter().all(|&c| c == 0)
}

pub fn all_shrink(system: &System) -> bool {
    let ratio = |piece: &Piece| affine::mean_ratio(&piece.map.linear, system.ambient());
    system
        .pieces()
        .iter()
        .all(|piece| ratio(piece) * SAME_SIZE.powi(4) < 1.0)
}

fn components(graph: &Graph) -> Vec<usize> {
    branch::component_numbers(
        graph
            .system
            .pieces()
            .iter()
            .map(|piece| (piece.owner, piece.set)),
    )
}

/// A shelter in each group of sets that contains copies of no other. Every set leads to one of these.
pub fn find(graph: &Graph, work: usize, watch: &Watch) -> Result<Vec<Shelter>, Exposed> {
    let component = components(graph);
    let leaving = graph
        .system
        .pieces()
        .iter()
        .filter(|piece| component[piece.owner] != component[piece.set]);
    let mut passed: FxHashSet<usize> = leaving.map(|piece| component[piece.owner]).collect();
    let last = (0..component.len()).filter(|&set| passed.insert(component[set]));
    last.map(|set| in_set(graph, set, work, watch)).collect()
}

/// A vertex of the graph, and the side of it on which the word is spelled. A flag and its inverse
/// are both followed, so nothing rests on the rule for splitting being symmetric.
type Touch = (u32, u8);

/// Searches the words, first those whose piece the fewest neighbours still touch.
fn in_set(graph: &Graph, set: usize, work: usize, watch: &Watch) -> Result<Shelter, Exposed> {
    let all = graph
        .proper()
        .flat_map(|vertex| [(vertex as u32, 0), (vertex as u32, 1)]);
    let start: Vec<Touch> = all
        .filter(|&(vertex, side)| graph.sets(vertex as usize)[usize::from(side)] == set)
        .collect();
    let mut open = BinaryHeap::from([(Reverse(start.len()), 0)]);
    let mut known: IndexSet<(usize, Vec<Touch>), FxBuildHasher> =
        [(set, start)].into_iter().collect();
    let (mut parents, mut spent) = (vec![(0, 0)], 0);
    while let Some((Reverse(touching), index)) = open.pop() {
        if touching == 0 {
            let trail = std::iter::successors(Some(index), |&index| Some(parents[index].0))
                .take_while(|&index| index != 0);
            let mut pieces: Vec<usize> = trail.map(|index| parents[index].1).collect();
            pieces.reverse();
            return Ok(Shelter { set, pieces });
        }
        if spent > work || !watch.go_on("sheltered pieces tried", known.len()) {
            return Err(Exposed::Undecided(set));
        }
        let pieces = graph.system.pieces_of(known[index].0);
        for (piece, touches) in pieces
            .clone()
            .zip(step(graph, &known[index].1, pieces, &mut spent))
        {
            let count = touches.len();
            if let (child, true) = known.insert_full((graph.system.pieces()[piece].set, touches)) {
                parents.push((index, piece));
                open.push((Reverse(count), child));
            }
        }
    }
    Err(Exposed::Covered(set))
}

/// For each subpiece, the parts of these neighbours that touch it.
fn step(
    graph: &Graph,
    touches: &[Touch],
    pieces: std::ops::Range<usize>,
    spent: &mut usize,
) -> Vec<Vec<Touch>> {
    let mut next = vec![Vec::new(); pieces.len()];
    let (mut open, mut seen) = (touches.to_vec(), FxHashSet::default());
    while let Some((vertex, side)) = open.pop() {
        // Most of the time goes into keeping the results.
        *spent += 8 * graph.edges(vertex as usize).len();
        for edge in graph.edges(vertex as usize) {
            let child = (edge.to() as u32, side);
            match edge.labels()[usize::from(side)] {
                Some(piece) => next[piece - pieces.start].push(child),
                None if seen.insert(child) => open.push(child),
                None => {}
            }
        }
    }
    for touches in &mut next {
        touches.sort_unstable();
        touches.dedup();
    }
    next
}
