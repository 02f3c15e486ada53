//! Clusters: sets of pieces that hang together by touching. If splitting them yields only finitely
//! many up to similarity, the components of the attractor shrink to points.

use crate::base::budget::Budget;
use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::partition::components;
use crate::proof::neighbours::patch::{Link, Patch};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::collections::VecDeque;
use std::hash::BuildHasher;

/// The links of the clusters that wait to be split take 12 bytes each, so this many fill half a gigabyte.
const MOST_WAITING: usize = 40_000_000;
/// A very large budget allows more of them: itself, divided by this.
const WAITING_DIVISOR: usize = 16;
/// Pieces are told apart by what lies within this many links of them.
const SIGNATURE_ROUNDS: usize = 3;

/// How many different clusters were found.
#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub clusters: usize,
    /// The number of pieces in the largest.
    pub largest: usize,
    /// Whether there are no others.
    pub is_complete: bool,
}

/// A cluster is a connected patch, with its links in rising order.
type Cluster = Patch;

/// The links by which the pieces of a cluster are first reached. They place all pieces, and so fix the other links.
#[derive(PartialEq, Eq, Hash)]
struct SpanningTree(Box<[TreeLink]>);

/// Entry k of a tree leads to piece k. The first stands for no link, and has the identity of that piece's set.
#[derive(PartialEq, Eq, Hash)]
struct TreeLink {
    from: u32,
    vertex: u32,
}

/// Lists clusters until no new one appears, or one has more than `most_links`. `budget` counts the links and pieces that are made.
pub fn tally(graph: &Graph, mut budget: Budget, most_links: usize, watch: &Watch) -> Tally {
    let most_waiting = MOST_WAITING.max(budget.left() / WAITING_DIVISOR);
    let whole = Cluster::whole(0);
    let mut known = FxHashSet::from_iter([whole.spanning_tree()]);
    let mut open = VecDeque::from([whole]);
    let mut waiting_links = 0;
    let mut tally = Tally {
        clusters: 1,
        largest: 1,
        is_complete: false,
    };
    while let Some(cluster) = open.pop_front() {
        if waiting_links > most_waiting
            || budget.check().is_err()
            || cluster.links.len() > most_links
            || !watch.go_on("clusters", known.len())
        {
            return tally;
        }
        waiting_links -= cluster.links.len();
        let Some(finer) = cluster.refined(graph) else {
            return tally;
        };
        budget.record(finer.links.len() + finer.sets.len());
        for part in finer.clusters() {
            if known.insert(part.spanning_tree()) {
                tally.clusters += 1;
                tally.largest = tally.largest.max(part.sets.len());
                waiting_links += part.links.len();
                open.push_back(part);
            }
        }
    }
    tally.is_complete = true;
    tally
}

impl Cluster {
    fn spanning_tree(&self) -> SpanningTree {
        let mut tree = vec![TreeLink {
            from: 0,
            vertex: self.sets[0].into(),
        }];
        for &Link { from, vertex, to } in &self.links {
            if to as usize == tree.len() {
                tree.push(TreeLink { from, vertex });
            }
        }
        SpanningTree(tree.into())
    }

    /// The next level of a cluster, with equal pieces made one.
    fn refined(self, graph: &Graph) -> Option<Self> {
        // Pieces are numbered in the order in which links reach them, so one pass gives all sizes.
        let mut sizes = vec![1.0; self.sets.len()];
        for link in self.links.iter().filter(|link| link.to > link.from) {
            sizes[link.to as usize] = sizes[link.from as usize] * graph.size(link.vertex as usize);
        }
        let (mut parts, _) = self.split(graph, &sizes)?;
        // A large cluster gives its memory back before its parts are sorted.
        drop(self);
        if parts
            .links
            .iter()
            .any(|link| graph.is_identity(link.vertex as usize))
        {
            parts.merge_equal_pieces(graph);
        }
        parts.sort_links();
        Some(parts)
    }

    fn merge_equal_pieces(&mut self, graph: &Graph) {
        let equal = self
            .links
            .iter()
            .filter(|link| graph.is_identity(link.vertex as usize));
        let classes = components(
            self.sets.len(),
            equal.map(|link| (link.from as usize, link.to as usize)),
        );
        let mut class_of = vec![0; self.sets.len()];
        for (class, number) in classes.iter().zip(0..) {
            for &piece in class {
                class_of[piece] = number;
            }
        }
        self.sets = classes.iter().map(|class| self.sets[class[0]]).collect();
        self.links
            .retain(|link| !graph.is_identity(link.vertex as usize));
        for link in &mut self.links {
            link.from = class_of[link.from as usize];
            link.to = class_of[link.to as usize];
        }
    }

    /// For each piece, how many links leave the pieces before it.
    fn starts(&self) -> Vec<usize> {
        let mut starts = vec![0; self.sets.len() + 1];
        for link in &self.links {
            starts[link.from as usize + 1] += 1;
        }
        for piece in 0..self.sets.len() {
            starts[piece + 1] += starts[piece];
        }
        starts
    }

    /// Sorts the links and drops repeats. A counting sort by piece leaves only a few links at a time to compare.
    fn sort_links(&mut self) {
        let mut next = self.starts();
        for link in self.links.clone() {
            self.links[next[link.from as usize]] = link;
            next[link.from as usize] += 1;
        }
        for of_one_piece in self.links.chunk_by_mut(|a, b| a.from == b.from) {
            of_one_piece.sort_unstable();
        }
        self.links.dedup();
    }

    /// For each piece, a hash of the links round it, which does not depend on how the pieces are numbered.
    fn signatures(&self, starts: &[usize]) -> Vec<u64> {
        let mut signatures = vec![0u64; self.sets.len()];
        for _ in 0..SIGNATURE_ROUNDS {
            let next = |piece: usize| {
                let links = &self.links[starts[piece]..starts[piece + 1]];
                links.iter().fold(0, |hash, link| {
                    FxBuildHasher.hash_one((hash, link.vertex, signatures[link.to as usize]))
                })
            };
            signatures = (0..self.sets.len()).map(next).collect();
        }
        signatures
    }

    /// The connected parts, each numbered breadth first from its piece with the least signature, so that like
    /// clusters mostly come out equal. When they do not, one is merely listed twice.
    fn clusters(&self) -> impl Iterator<Item = Self> {
        let starts = self.starts();
        let signatures = self.signatures(&starts);
        let roots = self
            .components()
            .into_iter()
            .filter_map(move |part| part.into_iter().min_by_key(|&piece| signatures[piece]));
        let mut numbers: Vec<Option<u32>> = vec![None; self.sets.len()];
        roots.map(move |root| {
            numbers[root] = Some(0);
            let mut order = vec![root];
            let mut links = Vec::new();
            let mut from = 0;
            while let Some(&piece) = order.get(from as usize) {
                for link in &self.links[starts[piece]..starts[piece + 1]] {
                    let to = *numbers[link.to as usize].get_or_insert_with(|| {
                        order.push(link.to as usize);
                        order.len() as u32 - 1
                    });
                    links.push(Link { from, to, ..*link });
                }
                from += 1;
            }
            links.shrink_to_fit();
            Self {
                sets: order.iter().map(|&piece| self.sets[piece]).collect(),
                links,
            }
        })
    }
}
