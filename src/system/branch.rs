//! The maps of the pieces in the file's own numbers, for proofs that need exact geometry.

use super::{System, projection};
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use petgraph::graph::DiGraph;
use std::collections::BTreeMap;

/// Coordinates as in [`Map::shift`].
pub type Vector = Vec<Number>;

/// The piece number `piece`, which is map(`set`) inside `owner`.
#[derive(Clone, Debug)]
pub struct Branch {
    pub piece: usize,
    pub owner: usize,
    pub set: usize,
    pub map: Map,
}

/// The branches as the file states them, before any projection, and all in one notation.
pub fn stated(system: &System) -> Option<Vec<Branch>> {
    let maps = system.definition().contractions().ok()?;
    let complex = maps.iter().any(|map| matches!(map, Map::Complex { .. }));
    let branch = |(piece, map): (usize, Map)| {
        let (owner, set) = (system.pieces()[piece].owner, system.pieces()[piece].set);
        Branch {
            piece,
            owner,
            set,
            map: if complex { map.complex() } else { map },
        }
    };
    Some(maps.into_iter().enumerate().map(branch).collect())
}

/// The branches in real coordinates of the line, the plane or space. `None` under a projection that is not exact.
pub fn real(system: &System) -> Option<Vec<Branch>> {
    let branches = stated(system)?.into_iter();
    let Some(projection) = &system.definition().projection else {
        return Some(
            branches
                .map(|branch| Branch {
                    map: branch.map.real().into(),
                    ..branch
                })
                .collect(),
        );
    };
    let projector = &system
        .rational_form()
        .filter(|_| system.is_exact())?
        .projector;
    let parts = |row: Vec<Number>| {
        let (re, im): (Vector, Vector) = row.iter().map(Number::parts).unzip();
        if row.iter().all(Number::is_real) {
            vec![re]
        } else {
            vec![re, im]
        }
    };
    let rows: Vec<Vector> = projection::rows(projection)
        .ok()?
        .into_iter()
        .flat_map(parts)
        .collect();
    let project = |vector: &[Number]| {
        rows.iter()
            .map(|row| crate::algebra::map::dot(row, vector))
            .collect::<Vector>()
    };
    // The induced map is P·F·P⁻¹ on columns of P that span the image.
    let back =
        RealMap::from_fn(rows.len(), |row, k| rows[row][projector.pivots[k]].clone()).inverse()?;
    let induced = |branch: Branch| {
        let map = branch.map.real();
        let column = |&k: &usize| {
            project(
                &(0..map.dimension())
                    .map(|row| map.entry(row, k).clone())
                    .collect::<Vector>(),
            )
        };
        let image =
            super::forms::from_columns(&projector.pivots.iter().map(column).collect::<Vec<_>>());
        Branch {
            map: image.after(&back).shifted(project(&map.shift)).into(),
            ..branch
        }
    };
    Some(branches.map(induced).collect())
}

/// For each set that owns one of these branches, the limit point of the word that always takes the first.
pub fn anchors(branches: &[Branch]) -> Option<BTreeMap<usize, Vector>> {
    let first: BTreeMap<usize, &Branch> = branches
        .iter()
        .rev()
        .map(|branch| (branch.owner, branch))
        .collect();
    let mut anchors: BTreeMap<usize, Vector> = BTreeMap::new();
    for &start in first.keys() {
        let (mut path, mut set) = (indexmap::IndexSet::new(), start);
        while !anchors.contains_key(&set) && path.insert(set) {
            set = first.get(&set)?.set;
        }
        if let Some(entry) = path.get_index_of(&set) {
            let cycle = path[entry..]
                .iter()
                .map(|set| first[set].map.clone())
                .reduce(|outer, inner| outer.after(&inner));
            anchors.insert(set, cycle?.fixed_point()?);
        }
        for &owner in path.iter().rev().filter(|&&owner| owner != set) {
            anchors.insert(owner, first[&owner].map.apply(&anchors[&first[&owner].set]));
        }
    }
    Some(anchors)
}

/// Points of the sets: their anchors, and the fixed points of the shortest closed words, among at most so many words.
pub fn periodic_points(branches: &[Branch], words: usize) -> Vec<(usize, Vector)> {
    let mut points: Vec<(usize, Vector)> = anchors(branches).into_iter().flatten().collect();
    let mut level: Vec<(usize, usize, Map)> = branches
        .iter()
        .map(|b| (b.owner, b.set, b.map.clone()))
        .collect();
    let mut spent = 0;
    loop {
        let closed = level.iter().filter(|(owner, set, _)| owner == set);
        points.extend(closed.filter_map(|(owner, _, map)| Some((*owner, map.fixed_point()?))));
        let next = |set: usize| branches.iter().filter(move |branch| branch.owner == set);
        // A level counts for more than its words, so that one map alone does not make long ones.
        spent += level
            .iter()
            .map(|(_, set, _)| next(*set).count())
            .sum::<usize>()
            .max(words / 4);
        if spent >= words {
            return points;
        }
        let longer = |(owner, set, map): &(usize, usize, Map)| {
            next(*set)
                .map(|branch| (*owner, branch.set, map.after(&branch.map)))
                .collect::<Vec<_>>()
        };
        level = level.iter().flat_map(longer).collect();
    }
}

/// The branches within each group of sets that all contain copies of each other.
pub fn strong_components(branches: &[Branch]) -> Vec<Vec<Branch>> {
    let component = component_numbers(branches.iter().map(|branch| (branch.owner, branch.set)));
    let mut inner: BTreeMap<usize, Vec<Branch>> = BTreeMap::new();
    for branch in branches
        .iter()
        .filter(|branch| component[branch.owner] == component[branch.set])
    {
        inner
            .entry(component[branch.owner])
            .or_default()
            .push(branch.clone());
    }
    inner.into_values().collect()
}

/// For each vertex of a directed graph, the number of its strongly connected component.
pub fn component_numbers(edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let graph = DiGraph::<(), ()>::from_edges(edges.map(|(from, to)| (from as u32, to as u32)));
    let mut numbers = vec![0; graph.node_count()];
    for (number, vertices) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        vertices
            .into_iter()
            .for_each(|vertex| numbers[vertex.index()] = number);
    }
    numbers
}

/// Whether every set contains copies of all.
pub fn is_one_class(system: &System) -> bool {
    let edges = system.pieces().iter().map(|piece| (piece.owner, piece.set));
    component_numbers(edges).iter().all(|&number| number == 0)
}

/// What a product of their numbers costs, against one of short fractions.
pub fn cost(branches: &[Branch]) -> usize {
    let cost =
        |x: &Number| x.field().map_or(1, |field| 8 + field.degree().pow(2)) * (1 + x.bits() / 256);
    branches
        .iter()
        .flat_map(|branch| branch.map.numbers())
        .map(cost)
        .max()
        .unwrap_or(1)
}

pub fn difference(a: &[Number], b: &[Number]) -> Vector {
    a.iter().zip(b).map(|(x, y)| x - y).collect()
}
