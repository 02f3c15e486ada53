//! Clusters: sets of pieces that hang together by touching. If splitting them yields only finitely
//! many up to similarity, the components of the attractor shrink to points.

use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::partition::components;
use crate::proof::neighbours::patch::{Link, Patch};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::collections::VecDeque;
use std::hash::BuildHasher;

#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub clusters: usize,
    /// The pieces of the largest.
    pub largest: usize,
    pub complete: bool,
}

/// The links of the clusters that wait to be split take 12 bytes each. A larger budget allows more than this.
const WAITING: usize = 40_000_000;

/// A connected patch, with its links in rising order.
type Cluster = Patch;

/// Lists clusters until they have `budget` links in all, or one has more than `largest` links.
pub fn tally(graph: &Graph, budget: usize, largest: usize, watch: &Watch) -> Tally {
    let (mut known, mut open) = (FxHashSet::default(), VecDeque::from([Patch::whole(0)]));
    let (mut tally, mut spent) = (
        Tally {
            clusters: 1,
            largest: 1,
            complete: false,
        },
        0,
    );
    known.insert(open[0].spanning_tree());
    let mut waiting = 0;
    while let Some(cluster) = open.pop_front() {
        let fits = waiting <= WAITING.max(budget / 16);
        waiting -= cluster.links.len();
        let goes_on = fits
            && spent <= budget
            && cluster.links.len() <= largest
            && watch.go_on("clusters", known.len());
        let Some(parts) = goes_on.then(|| cluster.refined(graph)).flatten() else {
            return tally;
        };
        spent += parts.links.len() + parts.sets.len();
        for part in parts
            .clusters()
            .filter(|part| known.insert(part.spanning_tree()))
        {
            (tally.clusters, tally.largest) =
                (tally.clusters + 1, tally.largest.max(part.sets.len()));
            waiting += part.links.len();
            open.push_back(part);
        }
    }
    Tally {
        complete: true,
        ..tally
    }
}

impl Cluster {
    /// The first set, and the link by which each piece is first reached. That places all pieces, and so fixes the other links.
    fn spanning_tree(&self) -> Box<[[u32; 2]]> {
        let mut tree = vec![[0, self.sets[0].into()]];
        for link in &self.links {
            if link.to as usize == tree.len() {
                tree.push([link.from, link.label]);
            }
        }
        tree.into()
    }

    /// The next level of a cluster, with equal pieces made one.
    fn refined(self, graph: &Graph) -> Option<Self> {
        // Pieces are numbered in the order in which links reach them, so one pass gives all sizes.
        let mut sizes = vec![1.0; self.sets.len()];
        for link in self.links.iter().filter(|link| link.to > link.from) {
            sizes[link.to as usize] = sizes[link.from as usize] * graph.size(link.label as usize);
        }
        let (mut parts, _) = self.split(graph, &sizes)?;
        drop(self);
        if parts
            .links
            .iter()
            .any(|link| graph.is_identity(link.label as usize))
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
            .filter(|link| graph.is_identity(link.label as usize));
        let classes = components(
            self.sets.len(),
            equal.map(|link| (link.from as usize, link.to as usize)),
        );
        let mut class_of = vec![0; self.sets.len()];
        classes
            .iter()
            .zip(0..)
            .for_each(|(class, number)| class.iter().for_each(|&piece| class_of[piece] = number));
        self.sets = classes.iter().map(|class| self.sets[class[0]]).collect();
        self.links
            .retain(|link| !graph.is_identity(link.label as usize));
        for link in &mut self.links {
            (link.from, link.to) = (class_of[link.from as usize], class_of[link.to as usize]);
        }
    }

    /// For each piece, how many links leave the pieces before it.
    fn starts(&self) -> Vec<usize> {
        let mut starts = vec![0; self.sets.len() + 1];
        self.links
            .iter()
            .for_each(|link| starts[link.from as usize + 1] += 1);
        (0..self.sets.len()).for_each(|piece| starts[piece + 1] += starts[piece]);
        starts
    }

    /// A counting sort by piece leaves only a few links at a time to compare.
    fn sort_links(&mut self) {
        let mut next = self.starts();
        for link in self.links.clone() {
            self.links[next[link.from as usize]] = link;
            next[link.from as usize] += 1;
        }
        self.links
            .chunk_by_mut(|a, b| a.from == b.from)
            .for_each(<[Link]>::sort_unstable);
        self.links.dedup();
    }

    /// The connected parts, each numbered from a piece that its labels single out, so that like
    /// clusters mostly come out equal. When they do not, one is merely listed twice.
    fn clusters(&self) -> impl Iterator<Item = Self> {
        let (n, starts) = (self.sets.len(), self.starts());
        let links_of = |piece: usize| &self.links[starts[piece]..starts[piece + 1]];
        let mut marks = vec![0u64; n];
        for _ in 0..3 {
            let mark = |piece: usize| {
                links_of(piece).iter().fold(0, |mark, link| {
                    FxBuildHasher.hash_one((mark, link.label, marks[link.to as usize]))
                })
            };
            marks = (0..n).map(mark).collect();
        }
        let parts = self.components();
        let roots = parts
            .into_iter()
            .filter_map(move |part| part.into_iter().min_by_key(|&piece| marks[piece]));

        let mut numbers: Vec<Option<u32>> = vec![None; n];
        roots.map(move |root| {
            numbers[root] = Some(0);
            let (mut order, mut links, mut from) = (vec![root], Vec::new(), 0);
            while let Some(&piece) = order.get(from as usize) {
                for link in &self.links[starts[piece]..starts[piece + 1]] {
                    let to = *numbers[link.to as usize].get_or_insert_with(|| {
                        order.push(link.to as usize);
                        order.len() as u32 - 1
                    });
                    links.push(Link {
                        from,
                        label: link.label,
                        to,
                    });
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
