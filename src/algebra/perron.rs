//! Growth rates of paths in a graph whose edges shrink by ratios: the source of every dimension.

use super::radius;
use crate::base::watch::Watch;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

/// A spectral radius is found to this, relatively, and a dimension where its logarithm is within twice this of 0.
const SETTLED: f64 = 1e-12;
/// The second point of the first secant, which is below nearly every dimension.
const FIRST_STEP: f64 = 1e-3;
/// The visits of edges in which the dimension of a large graph must be found. They take a few seconds.
pub const WORK: u64 = 1 << 30;
/// The power method gets this many rounds before elimination is tried. A ring of n vertices takes it n².
const FIRST_ROUNDS: u64 = 20_000;
/// A product in an elimination takes about as long as this many visits of edges.
const ELIMINATION_COST: u64 = 64;
/// No system within the limits on maps and ratios has a larger dimension that doubles could find.
const LARGEST: f64 = 1e4;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub ratio: f64,
}

/// The s ≥ 0 at which the matrix of the sums of ratioˢ has spectral radius 1 (Mauldin and
/// Williams). `None` if the graph has no cycle, if a cycle does not shrink, or if `work`, counted in
/// visits of edges, runs out or is interrupted.
pub fn dimension(edges: &[Edge], mut work: u64, watch: &Watch) -> Option<f64> {
    let dimensions = components(edges).into_iter().map(|(size, edges)| {
        // A single cycle has one path of each length.
        if edges.len() == size {
            return Some(0.0);
        }
        let mut first = work.min(FIRST_ROUNDS * edges.len() as u64);
        let mut component = Component {
            edges,
            vector: vec![1.0; size],
            watch,
        };
        work -= first;
        let quick = component.dimension(&mut first);
        work += first;
        quick
            .or_else(|| component.by_elimination(work / ELIMINATION_COST))
            .or_else(|| component.dimension(&mut work))
    });
    dimensions
        .collect::<Option<Vec<_>>>()?
        .into_iter()
        .reduce(f64::max)
}

/// The strongly connected components that hold a cycle, each with its vertices numbered from 0.
fn components(edges: &[Edge]) -> Vec<(usize, Vec<Edge>)> {
    let edges = || edges.iter().filter(|edge| edge.ratio > 0.0);
    let graph = DiGraph::<(), ()>::from_edges(edges().map(|edge| (edge.from, edge.to)));
    let mut place = vec![(0, 0); graph.node_count()];
    let members = petgraph::algo::kosaraju_scc(&graph);
    for (component, vertices) in members.iter().enumerate() {
        vertices
            .iter()
            .zip(0..)
            .for_each(|(vertex, k)| place[vertex.index()] = (component, k));
    }
    let mut inner: FxHashMap<usize, Vec<Edge>> = FxHashMap::default();
    for edge in edges() {
        let ((component, from), (other, to)) = (place[edge.from as usize], place[edge.to as usize]);
        if component == other {
            inner.entry(component).or_default().push(Edge {
                from,
                to,
                ratio: edge.ratio,
            });
        }
    }
    inner
        .into_iter()
        .map(|(component, edges)| (members[component].len(), edges))
        .collect()
}

struct Component<'a> {
    edges: Vec<Edge>,
    /// The latest Perron vector, from which the next is sought.
    vector: Vec<f64>,
    watch: &'a Watch,
}

impl Component<'_> {
    /// By bisection, as the radius falls with s.
    fn by_elimination(&self, mut work: u64) -> Option<f64> {
        let mut is_below = |s: f64| {
            let edges = self
                .edges
                .iter()
                .map(|edge| (edge.from as usize, edge.to as usize, edge.ratio.powf(s)));
            Some(
                radius::against_one(edges, &mut work)
                    .filter(|_| !self.watch.stopped())?
                    .is_lt(),
            )
        };
        let (mut low, mut high) = (0.0, 1.0);
        while !is_below(high)? {
            (low, high) = (high, Some(2.0 * high).filter(|&high| high < LARGEST)?);
        }
        // Each round gives a binary digit.
        for _ in 0..48 {
            let middle = (low + high) / 2.0;
            *if is_below(middle)? {
                &mut high
            } else {
                &mut low
            } = middle;
        }
        Some(low)
    }

    /// The logarithm of the spectral radius, which is convex and falling in s.
    fn log_radius(&mut self, s: f64, work: &mut u64) -> Option<f64> {
        let weights: Vec<f64> = self.edges.iter().map(|edge| edge.ratio.powf(s)).collect();
        loop {
            *work = work
                .checked_sub(self.edges.len() as u64)
                .filter(|_| !self.watch.stopped())?;
            let mut image = vec![0.0; self.vector.len()];
            for (edge, weight) in self.edges.iter().zip(&weights) {
                image[edge.from as usize] += weight * self.vector[edge.to as usize];
            }
            // Collatz and Wielandt: the radius lies between the least and the greatest quotient.
            let quotients = image.iter().zip(&self.vector).map(|(y, x)| y / x);
            let (low, high) = quotients.fold((f64::MAX, 0.0_f64), |(low, high), q| {
                (low.min(q), high.max(q))
            });
            if high <= low * (1.0 + SETTLED) {
                return Some(((low + high) / 2.0).ln());
            }
            // Keeping part of the old vector damps the swing of a periodic graph.
            let growth = image.iter().sum::<f64>() / self.vector.iter().sum::<f64>();
            self.vector
                .iter_mut()
                .zip(image)
                .for_each(|(x, y)| *x = 0.25 * *x + 0.75 * y / growth);
        }
    }

    fn dimension(&mut self, work: &mut u64) -> Option<f64> {
        let (mut s, mut value) = (0.0, self.log_radius(0.0, work)?);
        let ratio = self.edges[0].ratio;
        if ratio < 1.0 && self.edges.iter().all(|edge| edge.ratio == ratio) {
            return Some(-value / ratio.ln());
        }
        // On a convex function, secants from the left approach the root without passing it.
        let mut next = FIRST_STEP;
        for _ in 0..100 {
            let next_value = self.log_radius(next, work)?;
            if next_value.abs() < 2.0 * SETTLED {
                return Some(next);
            }
            let slope = (next_value - value) / (next - s);
            if slope >= 0.0 || next > LARGEST {
                return None;
            }
            (s, value, next) = (next, next_value, next - next_value / slope);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dimension_of(edges: &[(u32, u32, f64)]) -> Option<f64> {
        dimension(
            &edges
                .iter()
                .map(|&(from, to, ratio)| Edge { from, to, ratio })
                .collect::<Vec<_>>(),
            1 << 26,
            &Watch::default(),
        )
    }

    #[test]
    fn morans_equation_and_a_periodic_graph() {
        let golden = (1.0 + 5f64.sqrt()) / 2.0;
        assert!(
            (dimension_of(&[(0, 0, 0.5), (0, 0, 0.25)]).unwrap() - golden.log2()).abs() < 1e-10
        );
        assert!(
            (dimension_of(&[(0, 1, 0.5), (0, 1, 0.5), (1, 0, 0.5)]).unwrap() - 0.5).abs() < 1e-10
        );
        assert_eq!(dimension_of(&[(0, 1, 0.5)]), None);
    }

    #[test]
    fn a_long_ring_has_the_dimension_of_its_mean_ratio() {
        let ring =
            (0..600).flat_map(|k| [(k, (k + 1) % 600, if k < 300 { 0.5 } else { 0.125 }); 2]);
        assert!((dimension_of(&ring.collect::<Vec<_>>()).unwrap() - 0.5).abs() < 1e-11);
    }
}
