//! Neighbourhoods: the sets of proper neighbours that pieces really have, and the fullest of them.

use super::graph::Graph;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::word::Letter;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// Vertices of the graph in rising order. The first is the identity, and so tells the set.
pub type Neighbourhood = Box<[u32]>;

/// The piece that most others touch.
#[derive(Clone, Debug)]
pub struct Densest {
    pub touching: usize,
    pub word: Vec<Letter>,
    /// Whether no piece has more, and no shorter word leads to one with as many.
    pub optimal: bool,
    pub neighbourhoods_seen: usize,
}

/// Neighbourhoods in the order of their shortest words.
pub struct Listing {
    pub known: IndexSet<Neighbourhood, FxBuildHasher>,
    parents: Vec<(u32, Letter)>,
    fullest: usize,
    has_densest: bool,
}

impl Listing {
    pub fn word(&self, index: usize) -> Vec<Letter> {
        let trail =
            std::iter::successors(Some(index), |&index| Some(self.parents[index].0 as usize));
        let mut word: Vec<Letter> = trail
            .take_while(|&index| index != 0)
            .map(|index| self.parents[index].1)
            .collect();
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
            let pieces = graph.system.pieces_of(graph.sets(vertex)[0]);
            let mut open = vec![Vec::new(); pieces.len()];
            for edge in graph.edges(vertex) {
                if let [Some(i), _] = edge.labels() {
                    open[i - pieces.start].push(edge.to());
                }
            }
            open.into_iter()
                .map(|open| graph.settled(open).into())
                .collect()
        };
        Self {
            system: graph.system.clone(),
            successors: (0..graph.vertices.len()).map(of_vertex).collect(),
        }
    }

    /// That of the whole attractor.
    pub fn start() -> Neighbourhood {
        [0].into()
    }

    /// What a neighbour gives the subpiece with this letter.
    pub fn successors(&self, vertex: u32, letter: Letter) -> &[u32] {
        &self.successors[vertex as usize][usize::from(letter)]
    }

    pub fn letters(&self, neighbourhood: &[u32]) -> std::ops::Range<Letter> {
        0..self.system.pieces_of(neighbourhood[0] as usize).len() as Letter
    }

    pub fn step(&self, neighbourhood: &[u32], letter: Letter) -> Neighbourhood {
        let mut next = Vec::with_capacity(2 * neighbourhood.len());
        neighbourhood.iter().for_each(|&vertex| {
            next.extend_from_slice(&self.successors[vertex as usize][usize::from(letter)])
        });
        next.sort_unstable();
        next.dedup();
        next.into()
    }

    /// What is left of a budget where a large graph has had its share of the time, and its steps miss the cache.
    pub fn hurried(&self, budget: usize) -> usize {
        budget
            .saturating_sub(100 * self.successors.len())
            .max(budget / 4)
    }

    /// By breadth-first search, as long as the neighbourhoods have `budget` members in all, or until one has all neighbours.
    pub fn list(&self, budget: usize, watch: &Watch) -> Listing {
        let (mut known, mut parents) = (
            IndexSet::<_, FxBuildHasher>::from_iter([Self::start()]),
            vec![(0, 0)],
        );
        let (mut fullest, mut spent, mut next) = (0, 0, 0);
        let all = self.successors.len() - self.system.set_count();
        let has_densest = loop {
            if next == known.len() || known[fullest].len() - 1 == all {
                break true;
            }
            if spent > budget || next % 256 == 0 && !watch.go_on("neighbourhoods", known.len()) {
                break false;
            }
            for letter in self.letters(&known[next]) {
                let child = self.step(&known[next], letter);
                spent += child.len() + 4;
                if let (index, true) = known.insert_full(child) {
                    parents.push((next as u32, letter));
                    fullest = if known[index].len() > known[fullest].len() {
                        index
                    } else {
                        fullest
                    };
                }
            }
            next += 1;
        };
        Listing {
            known,
            parents,
            fullest,
            has_densest,
        }
    }

    /// From the list that `budget` allows, and then by a beam.
    pub fn densest(&self, budget: usize, watch: &Watch) -> Densest {
        let listing = self.list(budget, watch);
        let optimal = listing.has_densest;
        let mut densest = Densest {
            touching: listing.known[listing.fullest].len() - 1,
            word: listing.word(listing.fullest),
            optimal,
            neighbourhoods_seen: listing.known.len(),
        };
        let (mut beam, mut spent) = (vec![Ray::from(Self::start())], 0);
        while !optimal && spent < budget / 2 && beam[0].word.len() < 200 && !watch.stopped() {
            spent += beam
                .iter()
                .map(|ray| (ray.neighbourhood.len() + 8) * self.letters(&ray.neighbourhood).len())
                .sum::<usize>();
            beam = self.advance(&beam, 256, |ray| ray.neighbourhood.len());
            if beam[0].neighbourhood.len() - 1 > densest.touching {
                (densest.touching, densest.word) =
                    (beam[0].neighbourhood.len() - 1, beam[0].word.clone());
            }
        }
        densest
    }

    /// Letters that keep the pieces below `neighbourhood` crowded: the first half of the best word that a beam finds.
    pub fn crowded_word(&self, neighbourhood: &Neighbourhood, horizon: usize) -> Vec<Letter> {
        let mut beam = vec![Ray::from(neighbourhood.clone())];
        for _ in 0..horizon {
            // The present weighs more than the past, so that a way may thin out to fill up again.
            beam = self.advance(&beam, 48, |ray| ray.total + 4 * ray.neighbourhood.len());
        }
        beam[0].word[..horizon / 2].to_vec()
    }

    /// The best `width` distinct neighbourhoods one step on, the best first.
    fn advance(&self, beam: &[Ray], width: usize, merit: impl Fn(&Ray) -> usize) -> Vec<Ray> {
        let mut next = Vec::new();
        for ray in beam {
            for letter in self.letters(&ray.neighbourhood) {
                let neighbourhood = self.step(&ray.neighbourhood, letter);
                next.push(Ray {
                    total: ray.total + neighbourhood.len(),
                    neighbourhood,
                    word: [&ray.word[..], &[letter]].concat(),
                });
            }
        }
        next.sort_by_key(|ray| std::cmp::Reverse(merit(ray)));
        let mut seen = FxHashSet::default();
        next.into_iter()
            .filter(|ray| seen.insert(ray.neighbourhood.clone()))
            .take(width)
            .collect()
    }
}

struct Ray {
    neighbourhood: Neighbourhood,
    word: Vec<Letter>,
    /// The sizes of the neighbourhoods on the way, added up.
    total: usize,
}

impl From<Neighbourhood> for Ray {
    fn from(neighbourhood: Neighbourhood) -> Self {
        Self {
            neighbourhood,
            word: Vec::new(),
            total: 0,
        }
    }
}
