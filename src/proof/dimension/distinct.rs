//! The dimension of an attractor with exact overlaps: the growth of the number of distinct pieces.
//!
//! Count a word only if no earlier word, as in a dictionary, has its map. The start of a counted word is
//! counted too. The earlier words that may yet coincide with a longer word are a set of vertices of the
//! neighbour graph, so the counted words are the paths of a finite automaton (Ngai and Wang). In a finite
//! graph only boundedly many distinct pieces of a size meet a ball of that size. So their growth is the box
//! dimension, and for similarities that is the Hausdorff dimension (Falconer).

use super::growth::Step;
use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::neighbourhoods::NeighbourhoodTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The automaton. If it is not complete, its paths are more than the counted words, and bound their growth from above.
pub struct Automaton {
    pub steps: Vec<Step>,
    pub states: usize,
    pub is_complete: bool,
}

/// Every map must shrink, so that equal maps meet. `budget` is in members of states.
pub fn automaton(
    graph: &Graph,
    neighbourhood_table: &NeighbourhoodTable,
    mut budget: usize,
    watch: &Watch,
) -> Automaton {
    let (system, may_coincide) = (&graph.system, graph.leading_to_identities());
    let start = |set: usize| (set, Box::<[u32]>::default());
    let mut states: IndexSet<_, FxBuildHasher> = (0..system.set_count()).map(start).collect();
    let (mut steps, mut is_complete, mut from) = (Vec::new(), true, 0);
    while let Some((set, earlier)) = states.get_index(from).cloned() {
        if from % 256 == 0 && !watch.go_on("kinds of overlap", states.len()) {
            budget = 0;
        }
        for piece in system.pieces_of(set) {
            let before = graph
                .edges(set)
                .iter()
                .filter(|edge| matches!(edge.labels(), [Some(i), Some(j)] if i == piece && j < i));
            let mut next = graph.settled(before.map(|edge| edge.to()).collect());
            next.extend(neighbourhood_table.step(&earlier, system.letter(piece)));
            next.retain(|&vertex| may_coincide[vertex as usize]);
            next.sort_unstable();
            next.dedup();
            if next
                .first()
                .is_some_and(|&vertex| graph.is_identity(vertex as usize))
            {
                continue;
            }
            budget = budget.saturating_sub(16 + 4 * next.len());
            let state = (system.pieces()[piece].set, next.into());
            // Past the budget, a new state forgets its earlier words, and so counts more.
            let to = if budget > 0 {
                Some(states.insert_full(state).0)
            } else {
                states.get_index_of(&state)
            };
            is_complete &= to.is_some();
            steps.push(Step {
                from,
                to: to.unwrap_or(system.pieces()[piece].set),
                piece: Some(piece),
            });
        }
        from += 1;
    }
    Automaton {
        steps,
        states: states.len(),
        is_complete,
    }
}
