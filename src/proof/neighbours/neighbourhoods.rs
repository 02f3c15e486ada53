//! Neighbourhoods: the sets of proper neighbours that pieces really have, and the fullest of them.
//!
//! The neighbourhood of a piece decides those of its subpieces. So a breadth-first search can list them all,
//! each with a shortest word. Where they are too many for that, a beam search looks for a full one.

use super::graph::{Graph, Side};
use crate::base::budget::Budget;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::word::Letter;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

// Budgets are counted in members of neighbourhoods. These numbers are rough weights for the other work.
/// Keeping a neighbourhood in a listing costs so many members beside its own.
const LISTING_OVERHEAD: usize = 4;
/// In a beam it costs more, since its word is copied too.
const BEAM_OVERHEAD: usize = 8;
/// Each vertex of the graph has already cost so many.
const VERTEX_COST: usize = 100;

/// Progress is reported after so many neighbourhoods.
const REPORT_EVERY: usize = 256;
/// The beam that seeks the densest place keeps so many words, and gives up at this length.
const DENSEST_WIDTH: usize = 256;
const DENSEST_LENGTH: usize = 200;
/// The beam that steers a zoom is narrower, for it runs again every few steps.
const STEERING_WIDTH: usize = 48;
/// In that beam the last neighbourhood counts this many times more, so that a way may thin out to fill up again.
const WEIGHT_OF_LAST: usize = 4;

/// A neighbourhood is a list of vertices of the graph, in rising order. The first is the piece itself: an
/// identity, which tells its set.
pub type Neighbourhood = Box<[u32]>;

/// The set that a piece with this neighbourhood is a copy of.
pub fn set_of(neighbourhood: &[u32]) -> usize {
    neighbourhood[0] as usize
}

/// How many others touch a piece with this neighbourhood.
pub fn touching(neighbourhood: &[u32]) -> usize {
    neighbourhood.len() - 1
}

/// The piece that most others touch.
#[derive(Clone, Debug)]
pub struct Densest {
    pub touching: usize,
    pub word: Vec<Letter>,
    /// Whether no piece has more, and no shorter word leads to one with as many.
    pub optimal: bool,
    pub neighbourhoods_seen: usize,
}

/// A breadth-first search through the neighbourhoods below one. To *expand* one is to list those of its subpieces.
pub struct Listing {
    /// The neighbourhoods so far, in the order of their shortest words.
    pub known: IndexSet<Neighbourhood, FxBuildHasher>,
    /// How each was first reached. The entry of the root means nothing.
    arrivals: Vec<Arrival>,
    expanded: usize,
    /// The index of the first with the most members.
    fullest: usize,
}

#[derive(Default)]
struct Arrival {
    parent: u32,
    letter: Letter,
}

impl Listing {
    pub fn new(root: Neighbourhood) -> Self {
        Self {
            known: [root].into_iter().collect(),
            arrivals: vec![Arrival::default()],
            expanded: 0,
            fullest: 0,
        }
    }

    /// How many have been expanded, which is also the index of the next.
    pub fn expanded(&self) -> usize {
        self.expanded
    }

    pub fn is_complete(&self) -> bool {
        self.expanded == self.known.len()
    }

    /// Expands the next neighbourhood of a listing that is not complete, and records the work.
    /// `on_child` hears for each letter the index that it leads to.
    pub fn expand_next(
        &mut self,
        table: &NeighbourhoodTable,
        budget: &mut Budget,
        mut on_child: impl FnMut(usize),
    ) {
        let parent = self.expanded;
        for letter in table.letters(&self.known[parent]) {
            let child = table.step(&self.known[parent], letter);
            let members = child.len();
            budget.record(members + LISTING_OVERHEAD);
            let (index, is_new) = self.known.insert_full(child);
            if is_new {
                let parent = parent as u32;
                self.arrivals.push(Arrival { parent, letter });
                if members > self.known[self.fullest].len() {
                    self.fullest = index;
                }
            }
            on_child(index);
        }
        self.expanded += 1;
    }

    /// Reports progress now and then, and says whether to go on.
    pub fn go_on(&self, what: &str, watch: &Watch) -> bool {
        !self.expanded.is_multiple_of(REPORT_EVERY) || watch.go_on(what, self.known.len())
    }

    /// A shortest word from the root to a neighbourhood.
    pub fn word(&self, mut index: usize) -> Vec<Letter> {
        let mut word = Vec::new();
        while index != 0 {
            word.push(self.arrivals[index].letter);
            index = self.arrivals[index].parent as usize;
        }
        word.reverse();
        word
    }
}

/// The step on neighbourhoods.
pub struct NeighbourhoodTable {
    system: System,
    /// For each vertex and letter, the neighbours that it gives the subpiece.
    successors: Vec<Vec<Box<[u32]>>>,
}

impl NeighbourhoodTable {
    pub fn new(graph: &Graph) -> Self {
        let of_vertex = |vertex: usize| {
            let pieces = graph.system.pieces_of(graph.set(vertex, Side::Reference));
            let mut by_letter = vec![Vec::new(); pieces.len()];
            for edge in graph.edges(vertex) {
                if let Some(piece) = edge.piece(Side::Reference) {
                    by_letter[piece - pieces.start].push(edge.to());
                }
            }
            by_letter
                .into_iter()
                .map(|children| graph.split_to_size(children).into())
                .collect()
        };
        Self {
            system: graph.system.clone(),
            successors: (0..graph.vertices.len()).map(of_vertex).collect(),
        }
    }

    /// The neighbourhood of the whole attractor, which nothing touches.
    pub fn start() -> Neighbourhood {
        [0].into()
    }

    /// The neighbours that one neighbour of a piece gives its subpiece with this letter.
    pub fn successors(&self, vertex: u32, letter: Letter) -> &[u32] {
        &self.successors[vertex as usize][usize::from(letter)]
    }

    /// The letters of the subpieces of a piece with this neighbourhood.
    pub fn letters(&self, neighbourhood: &[u32]) -> std::ops::Range<Letter> {
        0..self.system.pieces_of(set_of(neighbourhood)).len() as Letter
    }

    /// The neighbourhood of a subpiece.
    pub fn step(&self, neighbourhood: &[u32], letter: Letter) -> Neighbourhood {
        let mut next = Vec::with_capacity(2 * neighbourhood.len());
        for &vertex in neighbourhood {
            next.extend_from_slice(self.successors(vertex, letter));
        }
        next.sort_unstable();
        next.dedup();
        next.into()
    }

    /// Reduces a budget of members, to no less than a quarter, where the graph is large. Such a graph has had its
    /// share of the time, and its steps miss the cache.
    pub fn reduced_budget(&self, budget: usize) -> usize {
        budget
            .saturating_sub(VERTEX_COST * self.successors.len())
            .max(budget / 4)
    }

    /// Lists neighbourhoods from the top, until the densest is among them or the budget of members runs out.
    pub fn list(&self, mut budget: Budget, watch: &Watch) -> Listing {
        let mut listing = Listing::new(Self::start());
        while !self.has_densest(&listing)
            && budget.check().is_ok()
            && listing.go_on("neighbourhoods", watch)
        {
            listing.expand_next(self, &mut budget, |_| {});
        }
        listing
    }

    /// Whether a listing holds all neighbourhoods, or one with all proper neighbours.
    fn has_densest(&self, listing: &Listing) -> bool {
        let proper_neighbours = self.successors.len() - self.system.set_count();
        listing.is_complete() || touching(&listing.known[listing.fullest]) == proper_neighbours
    }

    /// Lists neighbourhoods with `budget` members in all. If that does not settle it, a beam gets half as many again.
    pub fn densest(&self, budget: usize, watch: &Watch) -> Densest {
        let listing = self.list(Budget::new(budget), watch);
        let mut densest = Densest {
            touching: touching(&listing.known[listing.fullest]),
            word: listing.word(listing.fullest),
            optimal: self.has_densest(&listing),
            neighbourhoods_seen: listing.known.len(),
        };
        if !densest.optimal {
            self.improve_by_beam(&mut densest, Budget::new(budget / 2), watch);
        }
        densest
    }

    fn improve_by_beam(&self, densest: &mut Densest, mut budget: Budget, watch: &Watch) {
        let mut beam = vec![Candidate::new(Self::start())];
        while budget.left() > 0 && beam[0].word.len() < DENSEST_LENGTH && !watch.stopped() {
            for Candidate { neighbourhood, .. } in &beam {
                let letters = self.letters(neighbourhood).len();
                budget.record((neighbourhood.len() + BEAM_OVERHEAD) * letters);
            }
            beam = self.advance(&beam, DENSEST_WIDTH, |next| next.neighbourhood.len());
            let best = &beam[0];
            if touching(&best.neighbourhood) > densest.touching {
                densest.touching = touching(&best.neighbourhood);
                densest.word = best.word.clone();
            }
        }
    }

    /// Letters that keep the pieces below `neighbourhood` crowded. They are the first half of the best word
    /// of `horizon` letters that a beam finds.
    pub fn crowded_word(&self, neighbourhood: &Neighbourhood, horizon: usize) -> Vec<Letter> {
        let merit = |next: &Candidate| next.total + WEIGHT_OF_LAST * next.neighbourhood.len();
        let mut beam = vec![Candidate::new(neighbourhood.clone())];
        for _ in 0..horizon {
            beam = self.advance(&beam, STEERING_WIDTH, merit);
        }
        beam[0].word[..horizon / 2].to_vec()
    }

    /// The best `width` distinct neighbourhoods one step on, the best first.
    fn advance(
        &self,
        beam: &[Candidate],
        width: usize,
        merit: impl Fn(&Candidate) -> usize,
    ) -> Vec<Candidate> {
        let mut next = Vec::new();
        for parent in beam {
            for letter in self.letters(&parent.neighbourhood) {
                let neighbourhood = self.step(&parent.neighbourhood, letter);
                next.push(Candidate {
                    total: parent.total + neighbourhood.len(),
                    neighbourhood,
                    word: [&parent.word[..], &[letter]].concat(),
                });
            }
        }
        next.sort_by_key(|candidate| std::cmp::Reverse(merit(candidate)));
        let mut seen = FxHashSet::default();
        next.into_iter()
            .filter(|candidate| seen.insert(candidate.neighbourhood.clone()))
            .take(width)
            .collect()
    }
}

/// One word of a beam, with the neighbourhood that it leads to.
struct Candidate {
    neighbourhood: Neighbourhood,
    word: Vec<Letter>,
    /// The sizes of the neighbourhoods on the way, added up.
    total: usize,
}

impl Candidate {
    fn new(neighbourhood: Neighbourhood) -> Self {
        Self {
            neighbourhood,
            word: Vec::new(),
            total: 0,
        }
    }
}
