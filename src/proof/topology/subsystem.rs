//! Words whose maps form a connected system of their own. Its attractor is a continuum inside the
//! whole, which is then no Cantor set.

use crate::base::budget::{Budget, OverBudget};
use crate::base::watch::Watch;
use crate::proof::address::Address;
use crate::proof::neighbours::edges::{Edge, Edges};
use crate::proof::neighbours::graph::{Graph, Side};
use crate::proof::neighbours::partition::components;
use crate::system::System;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A loop is a word of piece numbers that leads from a set back to itself.
pub type Loop = Vec<usize>;

/// A connected system among the loops of this length, or `Ok(None)` if there is none. `budget`
/// counts the words that are made and the edges that are followed.
///
/// A connected system lies within one component of any larger system, so parting the words into
/// components again and again cannot lose one.
pub fn connected_words(
    graph: &Graph,
    length: usize,
    budget: &mut Budget,
    watch: &Watch,
) -> Result<Option<Vec<Loop>>, OverBudget> {
    for set in 0..graph.system.set_count() {
        let mut open = vec![loops(&graph.system, set, length, budget)?];
        while let Some(words) = open.pop().filter(|_| !watch.stopped()) {
            if words.len() < 2 {
                continue;
            }
            let parts = components(words.len(), touching(graph, set, &words, budget)?);
            if parts.len() > 1 {
                open.extend(
                    parts
                        .iter()
                        .map(|part| part.iter().map(|&k| words[k].clone()).collect()),
                );
            } else if has_two_points(graph, &words) {
                return Ok(Some(words));
            }
        }
    }
    if watch.stopped() {
        Err(OverBudget)
    } else {
        Ok(None)
    }
}

/// All loops of one set that have this length.
fn loops(
    system: &System,
    set: usize,
    length: usize,
    budget: &mut Budget,
) -> Result<Vec<Loop>, OverBudget> {
    let end = |word: &Loop| word.last().map_or(set, |&piece| system.pieces()[piece].set);
    let mut words = vec![Vec::new()];
    for _ in 0..length {
        budget.spend(
            words
                .iter()
                .map(|word| system.pieces_of(end(word)).len())
                .sum(),
        )?;
        words = words
            .iter()
            .flat_map(|word| {
                system
                    .pieces_of(end(word))
                    .map(move |piece| [&word[..], &[piece]].concat())
            })
            .collect();
    }
    words.retain(|word| end(word) == set);
    Ok(words)
}

/// Whether the words do not all have one fixed point.
fn has_two_points(graph: &Graph, words: &[Loop]) -> bool {
    let fixed_point = |word: &Loop| Address::periodic(word.clone()).point(graph.rational_form());
    let mut points = words.iter().map(fixed_point);
    points
        .next()
        .is_some_and(|first| points.any(|point| point != first))
}

/// A trie of words of one length. The last letter of each leads back to the root, so it reads one word after another.
struct Trie {
    /// Where each piece leads from each node.
    moves: FxHashMap<(u32, usize), Move>,
}

#[derive(Clone, Copy)]
struct Move {
    node: u32,
    /// The index of the word that this move completes.
    completed: Option<usize>,
}

impl Trie {
    const ROOT: u32 = 0;

    fn new(words: &[Loop]) -> Self {
        let mut moves = FxHashMap::default();
        for (index, word) in words.iter().enumerate() {
            let mut node = Self::ROOT;
            for (k, &piece) in word.iter().enumerate() {
                let is_last = k + 1 == word.len();
                let unused = moves.len() as u32 + 1;
                let new = Move {
                    node: if is_last { Self::ROOT } else { unused },
                    completed: is_last.then_some(index),
                };
                node = moves.entry((node, piece)).or_insert(new).node;
            }
        }
        Self { moves }
    }

    /// Follows an edge of the graph, if it goes on spelling words on both sides. Also returns the word that each side completes.
    fn follow(&self, from: State, edge: &Edge) -> Option<(State, [Option<usize>; 2])> {
        let read = |node: u32, side: Side| match edge.piece(side) {
            Some(piece) => self.moves.get(&(node, piece)).copied(),
            None => Some(Move {
                node,
                completed: None,
            }),
        };
        let reference = read(from.reference, Side::Reference)?;
        let neighbour = read(from.neighbour, Side::Neighbour)?;
        let to = State {
            vertex: edge.to(),
            reference: reference.node,
            neighbour: neighbour.node,
        };
        Some((to, [reference.completed, neighbour.completed]))
    }
}

/// A vertex of the neighbour graph, with the node of the trie that each of its sides has reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    vertex: usize,
    reference: u32,
    neighbour: u32,
}

/// The pairs of words whose pieces of the smaller attractor touch: those joined by an endless path
/// of the graph that spells only these words on both sides.
fn touching(
    graph: &Graph,
    set: usize,
    words: &[Loop],
    budget: &mut Budget,
) -> Result<Vec<(usize, usize)>, OverBudget> {
    let trie = Trie::new(words);
    let start = State {
        vertex: set,
        reference: Trie::ROOT,
        neighbour: Trie::ROOT,
    };
    let mut states: IndexSet<State, FxBuildHasher> = [start].into_iter().collect();
    let mut edges = Edges::default();
    while let Some(&state) = states.get_index(edges.closed_vertices()) {
        budget.spend(1 + graph.edges(state.vertex).len())?;
        for edge in graph.edges(state.vertex) {
            if let Some((next, _)) = trie.follow(state, edge) {
                edges.push(Edge::new(None, None, states.insert_full(next).0));
            }
        }
        edges.close_vertex();
    }
    let endless = edges.endless();
    let is_endless = |state: &State| states.get_index_of(state).is_some_and(|k| endless[k]);

    // Each endless path is followed until both sides have completed their first word.
    let mut pairs = Vec::new();
    let mut open = vec![(start, [None, None])];
    while let Some((state, [first_u, first_v])) = open.pop() {
        if let (Some(u), Some(v)) = (first_u, first_v) {
            pairs.push((u, v));
            continue;
        }
        budget.spend(1 + graph.edges(state.vertex).len())?;
        for edge in graph.edges(state.vertex) {
            if let Some((next, [u, v])) = trie.follow(state, edge)
                && is_endless(&next)
            {
                open.push((next, [first_u.or(u), first_v.or(v)]));
            }
        }
    }
    Ok(pairs)
}
