//! Clusters: sets of pieces that hang together by touching. If splitting them yields only finitely
//! many up to similarity, the components of the attractor shrink to points.
//!
//! A cluster is kept as a graph whose links are labelled by proper neighbours. That fixes it up to
//! similarity, and splitting it needs no arithmetic.

use super::graph::Graph;
use super::partition::components;
use crate::base::watch::Watch;
use crate::zoom::step::SAME_SIZE;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub clusters: usize,
    /// The pieces of the largest.
    pub largest: usize,
    pub complete: bool,
}

/// The piece `to` is the proper neighbour `label` of the piece `from`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Link {
    from: u32,
    label: u32,
    to: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Cluster {
    /// The set that each piece is a copy of.
    sets: Vec<u16>,
    /// In rising order.
    links: Vec<Link>,
}

/// Lists clusters until they have `budget` links in all, or one is so large that they seem to grow without end.
pub fn tally(graph: &Graph, budget: usize, watch: &Watch) -> Tally {
    let mut known: IndexSet<Cluster, FxBuildHasher> =
        [Cluster { sets: vec![0], links: Vec::new() }].into_iter().collect();
    let (mut next, mut spent) = (0, 0);
    while next < known.len()
        && spent <= budget
        && known[next].links.len() <= budget / 200
        && watch.go_on("clusters", known.len())
    {
        let Some(parts) = known[next].split(graph) else { break };
        spent += parts.links.len() + parts.sets.len();
        known.extend(parts.clusters());
        next += 1;
    }
    let largest = known.iter().map(|cluster| cluster.sets.len()).max().unwrap_or(0);
    Tally { clusters: known.len(), largest, complete: next == known.len() }
}

impl Cluster {
    /// Replaces the largest pieces by their subpieces. The graph splits the larger of two pieces
    /// too, so its edges say which of the new pieces touch. `None` if sizes are so nearly equal that the two rules disagree.
    fn split(&self, graph: &Graph) -> Option<Self> {
        let system = &graph.system;
        // Pieces are numbered in the order in which links reach them, so one pass gives all sizes.
        let mut sizes = vec![1.0; self.sets.len()];
        for link in self.links.iter().filter(|link| link.to > link.from) {
            sizes[link.to as usize] = sizes[link.from as usize] * graph.size(link.label as usize);
        }
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let is_split = |piece: u32| sizes[piece as usize] * SAME_SIZE >= largest;
        let (mut sets, mut first) = (Vec::new(), Vec::new());
        for (&set, piece) in self.sets.iter().zip(0..) {
            first.push(sets.len());
            let subpieces = &system.pieces()[system.pieces_of(set.into())];
            if is_split(piece) { sets.extend(subpieces.iter().map(|piece| piece.set as u16)) } else { sets.push(set) }
        }
        let part = |piece: u32, subpiece: Option<usize>| {
            (first[piece as usize] + subpiece.map_or(0, |k| system.letter(k).into())) as u32
        };
        let selves = self.sets.iter().zip(0..).map(|(&set, piece)| Link { from: piece, label: set.into(), to: piece });
        let mut links = Vec::new();
        for link in self.links.iter().copied().chain(selves) {
            if !is_split(link.from) && !is_split(link.to) {
                links.push(Link { from: part(link.from, None), to: part(link.to, None), ..link });
                continue;
            }
            for edge in graph.edges(link.label as usize) {
                let [i, j] = edge.labels();
                if (i.is_some(), j.is_some()) != (is_split(link.from), is_split(link.to)) {
                    return None;
                }
                links.push(Link { from: part(link.from, i), label: edge.to() as u32, to: part(link.to, j) });
            }
        }

        links.retain(|link| link.from != link.to || !graph.is_identity(link.label as usize));
        let mut parts = Self { sets, links };
        if parts.links.iter().any(|link| graph.is_identity(link.label as usize)) {
            parts.merge_equal_pieces(graph);
        }
        parts.sort_links();
        Some(parts)
    }

    fn merge_equal_pieces(&mut self, graph: &Graph) {
        let equal = self.links.iter().filter(|link| graph.is_identity(link.label as usize));
        let classes = components(self.sets.len(), equal.map(|link| (link.from as usize, link.to as usize)));
        let mut class_of = vec![0; self.sets.len()];
        classes.iter().zip(0..).for_each(|(class, number)| class.iter().for_each(|&piece| class_of[piece] = number));
        self.sets = classes.iter().map(|class| self.sets[class[0]]).collect();
        self.links.retain(|link| !graph.is_identity(link.label as usize));
        for link in &mut self.links {
            (link.from, link.to) = (class_of[link.from as usize], class_of[link.to as usize]);
        }
    }

    /// For each piece, how many links leave the pieces before it.
    fn starts(&self) -> Vec<usize> {
        let mut starts = vec![0; self.sets.len() + 1];
        self.links.iter().for_each(|link| starts[link.from as usize + 1] += 1);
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
        self.links.chunk_by_mut(|a, b| a.from == b.from).for_each(<[Link]>::sort_unstable);
        self.links.dedup();
    }

    /// The connected parts, each numbered from a piece that its labels single out, so that like
    /// clusters mostly come out equal. When they do not, one is merely listed twice.
    fn clusters(&self) -> Vec<Self> {
        let (n, starts) = (self.sets.len(), self.starts());
        let links_of = |piece: usize| &self.links[starts[piece]..starts[piece + 1]];
        let mut marks = vec![0u64; n];
        for _ in 0..3 {
            let mark = |piece: usize| {
                links_of(piece)
                    .iter()
                    .fold(0, |mark, link| FxBuildHasher.hash_one((mark, link.label, marks[link.to as usize])))
            };
            marks = (0..n).map(mark).collect();
        }
        let parts = components(
            n,
            self.links.iter().filter(|link| link.from < link.to).map(|link| (link.from as usize, link.to as usize)),
        );
        let roots = parts.into_iter().filter_map(|part| part.into_iter().min_by_key(|&piece| marks[piece]));

        let mut numbers: Vec<Option<u32>> = vec![None; n];
        let mut clusters = Vec::new();
        for root in roots {
            numbers[root] = Some(0);
            let (mut order, mut links, mut from) = (vec![root], Vec::new(), 0);
            while let Some(&piece) = order.get(from as usize) {
                for link in links_of(piece) {
                    let to = *numbers[link.to as usize].get_or_insert_with(|| {
                        order.push(link.to as usize);
                        order.len() as u32 - 1
                    });
                    links.push(Link { from, label: link.label, to });
                }
                from += 1;
            }
            clusters.push(Self { sets: order.iter().map(|&piece| self.sets[piece]).collect(), links });
        }
        clusters
    }
}
