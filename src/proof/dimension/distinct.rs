//! The dimension of an attractor with exact overlaps: the growth of the number of distinct pieces.
//!
//! Count a word only if no earlier word, as in a dictionary, has its map. The start of a counted word is
//! counted too. The earlier words that may yet coincide with a longer word are a set of vertices of the
//! neighbour graph, so the counted words are the paths of a finite automaton (Ngai and Wang). In a finite
//! graph only boundedly many distinct pieces of a size meet a ball of that size. So their growth is the box
//! dimension, and for similarities that is the Hausdorff dimension (Falconer).

use super::growth::Step;
use crate::base::budget::Budget;
use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::neighbourhoods::NeighbourhoodTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Working out a state costs this much of the budget, and so much more for each of its members. The weights are rough.
const STATE_COST: usize = 16;
const MEMBER_COST: usize = 4;
/// Progress is reported after so many states.
const REPORT_EVERY: usize = 256;

/// If an automaton is not complete, its paths are more than the counted words, and bound their growth from above.
pub struct Automaton {
    pub steps: Vec<Step>,
    pub states: usize,
    pub is_complete: bool,
}

/// What the automaton knows of a counted word.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    /// The set that its piece is a copy of.
    set: usize,
    /// The flags of the earlier words that may yet coincide with a longer word, in rising order.
    earlier: Box<[u32]>,
}

/// Every map must shrink, so that equal maps meet.
pub fn automaton(
    graph: &Graph,
    table: &NeighbourhoodTable,
    mut budget: Budget,
    watch: &Watch,
) -> Automaton {
    let system = &graph.system;
    let may_coincide = graph.leading_to_identities();
    // State k is that of set k without earlier words.
    let start = |set: usize| State {
        set,
        earlier: Box::default(),
    };
    let mut states: IndexSet<State, FxBuildHasher> = (0..system.set_count()).map(start).collect();
    let mut steps = Vec::new();
    let mut is_complete = true;
    let mut from = 0;
    while let Some(state) = states.get_index(from).cloned() {
        if from % REPORT_EVERY == 0 && !watch.go_on("kinds of overlap", states.len()) {
            budget = Budget::new(0);
        }
        for piece in system.pieces_of(state.set) {
            let Some(next) = state.enter(piece, graph, table, &may_coincide) else {
                continue;
            };
            budget.record(STATE_COST + MEMBER_COST * next.earlier.len());
            let set = next.set;
            let to = if budget.left() > 0 {
                Some(states.insert_full(next).0)
            } else {
                states.get_index_of(&next)
            };
            is_complete &= to.is_some();
            steps.push(Step {
                from,
                // Past the budget, a new state forgets its earlier words, and so counts more.
                to: to.unwrap_or(set),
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

impl State {
    /// The state after one more letter. `None` if an earlier word has the same map, so that this one is not counted.
    fn enter(
        &self,
        piece: usize,
        graph: &Graph,
        table: &NeighbourhoodTable,
        may_coincide: &[bool],
    ) -> Option<Self> {
        // An earlier word has an earlier last letter, or was earlier already.
        let siblings = graph
            .piece_pairs(self.set)
            .filter(|pair| pair.reference == piece && pair.neighbour < piece);
        let mut earlier = graph.split_to_size(siblings.map(|pair| pair.vertex).collect());
        earlier.extend(table.step(&self.earlier, graph.system.letter(piece)));
        earlier.retain(|&vertex| may_coincide[vertex as usize]);
        earlier.sort_unstable();
        earlier.dedup();
        // The identities are the lowest vertices.
        let coincides = earlier
            .first()
            .is_some_and(|&vertex| graph.is_identity(vertex as usize));
        (!coincides).then(|| Self {
            set: graph.system.pieces()[piece].set,
            earlier: earlier.into(),
        })
    }
}
