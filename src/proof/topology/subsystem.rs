//! Words whose maps form a connected system of their own. Its attractor is a continuum inside the
//! whole, which is then no Cantor set.

use crate::algebra::matrix::Matrix;
use crate::base::budget::{Budget, OverBudget};
use crate::base::watch::Watch;
use crate::proof::neighbours::graph::{Edge, Edges, Graph};
use crate::proof::neighbours::partition::components;
use crate::system::System;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Indices of pieces, leading from a set back to itself.
pub type Loop = Vec<usize>;

/// A connected system among the loops of this length, or `Ok(None)` if there is none. `budget`
/// counts the states visited, and it is an error to run out.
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
            } else if has_two_points(&graph.system, &words) {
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
fn has_two_points(system: &System, words: &[Loop]) -> bool {
    let Some(form) = system.rational_form() else {
        return false;
    };
    let fixed_point = |word: &Loop| {
        let (linear, shift) =
            form.word_map(&word.iter().map(|&piece| piece as u16).collect::<Vec<_>>());
        Some(&(&Matrix::identity(form.dimension()) - &linear).inverse()? * &shift)
    };
    let mut points = words.iter().filter_map(fixed_point);
    points
        .next()
        .is_some_and(|first| points.any(|point| point != first))
}

/// The pairs of words whose pieces of the smaller attractor touch: those joined by an endless path
/// of the graph that spells only these words on both sides.
fn touching(
    graph: &Graph,
    set: usize,
    words: &[Loop],
    budget: &mut Budget,
) -> Result<Vec<(usize, usize)>, OverBudget> {
    // A trie of the words, in which the last letter of each leads back to the root.
    let mut trie: FxHashMap<(u32, usize), (u32, Option<usize>)> = FxHashMap::default();
    for (index, word) in words.iter().enumerate() {
        word.iter().enumerate().fold(0, |node, (k, &piece)| {
            let fresh = if k + 1 == word.len() {
                (0, Some(index))
            } else {
                (trie.len() as u32 + 1, None)
            };
            trie.entry((node, piece)).or_insert(fresh).0
        });
    }
    let follow = |nodes: [u32; 2], edge: &Edge| {
        let side = |k: usize| {
            edge.labels()[k].map_or(Some((nodes[k], None)), |piece| {
                trie.get(&(nodes[k], piece)).copied()
            })
        };
        Some([side(0)?, side(1)?])
    };

    let mut states: IndexSet<(usize, [u32; 2]), FxBuildHasher> =
        [(set, [0, 0])].into_iter().collect();
    let mut product = Edges::default();
    while let Some(&(vertex, nodes)) = states.get_index(product.vertices()) {
        budget.spend(1 + graph.edges(vertex).len())?;
        for edge in graph.edges(vertex) {
            if let Some([left, right]) = follow(nodes, edge) {
                product.push(Edge::new(
                    None,
                    None,
                    states.insert_full((edge.to(), [left.0, right.0])).0,
                ));
            }
        }
        product.close_vertex();
    }
    let endless = product.endless();

    let (mut pairs, mut open) = (Vec::new(), vec![(set, [0, 0], [None, None])]);
    while let Some((vertex, nodes, first_words)) = open.pop() {
        if let [Some(a), Some(b)] = first_words {
            pairs.push((a, b));
            continue;
        }
        budget.spend(1 + graph.edges(vertex).len())?;
        for edge in graph.edges(vertex) {
            let Some([left, right]) = follow(nodes, edge) else {
                continue;
            };
            if states
                .get_index_of(&(edge.to(), [left.0, right.0]))
                .is_some_and(|state| endless[state])
            {
                open.push((
                    edge.to(),
                    [left.0, right.0],
                    [first_words[0].or(left.1), first_words[1].or(right.1)],
                ));
            }
        }
    }
    Ok(pairs)
}
