//! The boundary: how large the set is that each neighbour shares with the attractor, and where three pieces meet.
//!
//! The points of A ∩ h(A) are those of the endless paths from h in the neighbour graph. Under the open set
//! condition a point has boundedly many paths. So the set is finite if the paths are: if they reach only plain
//! cycles, and none after another. It is uncountable if they reach a strong component that is more than a cycle.

use crate::algebra::matrix::Matrix;
use crate::algebra::perron;
use crate::base::watch::Watch;
use crate::proof::address::Address;
use crate::proof::dimension::growth::{self, Step};
use crate::proof::neighbours::graph::{Edge, Edges, Graph};
use crate::proof::neighbours::neighbourhoods::NeighbourhoodTable;
use crate::system::rational_form::RationalForm;
use crate::system::{System, branch};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Points are listed up to so many for one set.
const POINTS: usize = 1000;

/// How large an intersection is.
#[derive(Clone, Debug)]
pub enum Size {
    /// The points, in the coordinates of the rational form; `None` if they are too many to list.
    Finite(Option<IndexSet<Matrix, FxBuildHasher>>),
    Countable,
    /// With its dimension, for similarities.
    Uncountable(Option<f64>),
}

impl Size {
    fn union(self, other: Self) -> Self {
        match (self, other) {
            (Self::Uncountable(a), Self::Uncountable(b)) => {
                Self::Uncountable(a.zip(b).map(|(a, b)| a.max(b)))
            }
            (size @ Self::Uncountable(_), _) | (_, size @ Self::Uncountable(_)) => size,
            (Self::Countable, _) | (_, Self::Countable) => Self::Countable,
            (Self::Finite(a), Self::Finite(b)) => {
                let both = a.zip(b).map(|(mut a, b)| (a.extend(b), a).1);
                Self::Finite(both.filter(|points| points.len() <= POINTS))
            }
        }
    }

    fn empty() -> Self {
        Self::Finite(Some(IndexSet::default()))
    }

    /// Its image in a piece.
    fn within(&self, form: &RationalForm, piece: Option<usize>) -> Self {
        match (self, piece.map(|piece| &form.maps[piece])) {
            (Self::Finite(Some(points)), Some(map)) => Self::Finite(Some(
                points
                    .iter()
                    .map(|point| &(&map.linear * point) + &map.shift)
                    .collect(),
            )),
            _ => self.clone(),
        }
    }

    /// The number of points, if they are listed.
    pub fn count(&self) -> Option<usize> {
        if let Self::Finite(Some(points)) = self {
            Some(points.len())
        } else {
            None
        }
    }
}

#[derive(Clone, Debug)]
pub struct Boundary {
    /// For each proper neighbour, in the order of the graph.
    pub sizes: Vec<Size>,
    /// Where three pieces meet, or how many pairs of neighbours were listed before the budget ran out.
    pub triples: Result<Triples, usize>,
}

#[derive(Clone, Debug)]
pub struct Triples {
    /// The pairs of neighbours that occur together and share a point with the reference, with what they share.
    pub pairs: Vec<([u32; 2], Size)>,
    /// All such points of the first set.
    pub together: Size,
    /// The letters of three first-level pieces of the first set that share a point.
    pub pieces: Vec<[usize; 3]>,
}

/// The edges between proper neighbours.
pub fn steps(graph: &Graph) -> Vec<Step> {
    let of = |from: usize| {
        graph.edges(from).iter().map(move |edge| Step {
            from,
            to: edge.to(),
            piece: edge.labels()[0],
        })
    };
    graph.proper().flat_map(of).collect()
}

impl Boundary {
    /// The open set condition must hold. `budget` is in edges between pairs of neighbours.
    pub fn new(
        graph: &Graph,
        neighbourhood_table: &NeighbourhoodTable,
        ratios: Option<&[f64]>,
        budget: usize,
        watch: &Watch,
    ) -> Self {
        let sizes = sizes(
            &graph.system,
            graph.vertices.len(),
            &steps(graph),
            ratios,
            watch,
        );
        Self {
            sizes: sizes[graph.proper()].to_vec(),
            triples: triples(graph, neighbourhood_table, ratios, budget, watch),
        }
    }

    /// The largest dimension of what a neighbour shares; `None` without neighbours, or if one is not known.
    pub fn dimension(&self) -> Option<f64> {
        let dimension = |size: &Size| {
            if let Size::Uncountable(dimension) = size {
                *dimension
            } else {
                Some(0.0)
            }
        };
        self.sizes
            .iter()
            .map(dimension)
            .collect::<Option<Vec<f64>>>()?
            .into_iter()
            .reduce(f64::max)
    }
}

/// For each vertex, the points of the endless paths from it.
fn sizes(
    system: &System,
    vertices: usize,
    steps: &[Step],
    ratios: Option<&[f64]>,
    watch: &Watch,
) -> Vec<Size> {
    let Some(form) = system.rational_form() else {
        return Vec::new();
    };
    // Components are numbered after all that they lead to.
    let component = branch::component_numbers(steps.iter().map(|step| (step.from, step.to)));
    let mut leaving: Vec<Vec<Step>> = vec![Vec::new(); component.len()];
    steps
        .iter()
        .for_each(|step| leaving[component[step.from]].push(*step));
    let mut sizes = vec![Size::empty(); vertices];
    for (number, steps) in leaving.iter().enumerate() {
        let (inner, exits): (Vec<Step>, Vec<Step>) =
            steps.iter().partition(|step| component[step.to] == number);
        let below = exits
            .iter()
            .map(|step| sizes[step.to].within(form, step.piece))
            .fold(Size::empty(), Size::union);
        let members: IndexSet<usize, FxBuildHasher> = steps.iter().map(|step| step.from).collect();
        let own = if inner.len() > members.len() {
            let local = |step: &Step| {
                let [from, to] =
                    [step.from, step.to].map(|vertex| members.get_index_of(&vertex).unwrap_or(0));
                Step { from, to, ..*step }
            };
            let edges = ratios.map(|ratios| {
                growth::weighted(&inner.iter().map(local).collect::<Vec<_>>(), ratios)
            });
            below.union(Size::Uncountable(
                edges.and_then(|edges| perron::dimension(&edges, perron::WORK, watch)),
            ))
        } else if inner.is_empty() {
            below
        } else if exits.is_empty() {
            points_of_cycle(form, &inner).for_each(|(vertex, point)| {
                sizes[vertex] = Size::Finite(Some([point].into_iter().collect()))
            });
            continue;
        } else {
            below.union(Size::Countable)
        };
        members
            .iter()
            .for_each(|&vertex| sizes[vertex] = own.clone());
    }
    sizes
}

/// The one point of each vertex of a cycle.
fn points_of_cycle(form: &RationalForm, cycle: &[Step]) -> impl Iterator<Item = (usize, Matrix)> {
    let next: rustc_hash::FxHashMap<usize, Step> =
        cycle.iter().map(|step| (step.from, *step)).collect();
    let round: Vec<Step> = std::iter::successors(Some(cycle[0]), |step| Some(next[&step.to]))
        .take(cycle.len())
        .collect();
    let first = Address {
        start: Vec::new(),
        period: round.iter().filter_map(|step| step.piece).collect(),
    }
    .point(form);
    round.into_iter().rev().scan(first, |point, step| {
        if let Some(map) = step.piece.map(|piece| &form.maps[piece]) {
            *point = &(&map.linear * point) + &map.shift;
        }
        Some((step.from, point.clone()))
    })
}

/// Follows two neighbours at once. Pairs with an identity, and those of one neighbour twice, are only the way to the others.
fn triples(
    graph: &Graph,
    neighbourhood_table: &NeighbourhoodTable,
    ratios: Option<&[f64]>,
    budget: usize,
    watch: &Watch,
) -> Result<Triples, usize> {
    let system = &graph.system;
    let mut pairs: IndexSet<[u32; 2], FxBuildHasher> =
        (0..system.set_count() as u32).map(|set| [set; 2]).collect();
    let mut edges = Edges::default();
    while let Some(&pair) = pairs.get_index(edges.vertices()) {
        if edges.len() + pairs.len() > budget
            || edges.vertices().is_multiple_of(1024)
                && !watch.go_on("pairs of neighbours", pairs.len())
        {
            return Err(pairs.len());
        }
        for piece in system.pieces_of(graph.sets(pair[0] as usize)[0]) {
            let [first, second] =
                pair.map(|vertex| neighbourhood_table.successors(vertex, system.letter(piece)));
            let all = first
                .iter()
                .flat_map(|&a| second.iter().map(move |&b| [a, b]));
            for [a, b] in all.filter(|[a, b]| pair[0] != pair[1] || a <= b) {
                edges.push(Edge::new(
                    Some(piece),
                    None,
                    pairs.insert_full([a.min(b), a.max(b)]).0,
                ));
            }
        }
        edges.close_vertex();
    }
    let endless = edges.endless();
    let is_triple = |k: usize| {
        endless[k] && pairs[k][0] != pairs[k][1] && !graph.is_identity(pairs[k][0] as usize)
    };
    let of = |from: usize| {
        edges.leaving(from).iter().map(move |edge| Step {
            from,
            to: edge.to(),
            piece: edge.labels()[0],
        })
    };
    let steps: Vec<Step> = (0..pairs.len())
        .filter(|&k| is_triple(k))
        .flat_map(of)
        .filter(|step| is_triple(step.to))
        .collect();
    let sizes = sizes(system, pairs.len(), &steps, ratios, watch);
    let listed: Vec<_> = (0..pairs.len())
        .filter(|&k| is_triple(k))
        .map(|k| (pairs[k], sizes[k].clone()))
        .collect();
    let of_first = listed
        .iter()
        .filter(|(pair, _)| graph.sets(pair[0] as usize)[0] == 0);

    let beside = |edge: &Edge| graph.settled(vec![edge.to()]);
    let meet = |a: &Edge, b: &Edge| {
        let is_shared = |&x: &u32| {
            beside(b).iter().any(|&y| {
                pairs
                    .get_index_of(&[x.min(y), x.max(y)])
                    .is_some_and(is_triple)
            })
        };
        beside(a).iter().any(is_shared)
    };
    let later: Vec<&Edge> = graph
        .edges(0)
        .iter()
        .filter(|edge| edge.labels()[0] < edge.labels()[1])
        .collect();
    let mut pieces = Vec::new();
    for of_one in later.chunk_by(|a, b| a.labels()[0] == b.labels()[0]) {
        let both = of_one
            .iter()
            .enumerate()
            .flat_map(|(k, a)| of_one[k + 1..].iter().map(move |b| (a, b)));
        pieces.extend(both.filter(|(a, b)| meet(a, b)).map(|(a, b)| {
            [a.labels()[0], a.labels()[1], b.labels()[1]].map(|piece| piece.unwrap_or(0))
        }));
    }
    Ok(Triples {
        together: of_first
            .map(|(_, size)| size.clone())
            .fold(Size::empty(), Size::union),
        pairs: listed,
        pieces,
    })
}
