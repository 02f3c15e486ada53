//! The maps of the pieces in the file's own numbers, for proofs that need exact geometry.
//!
//! A *branch* is a first-level piece with such a map. The *anchor* of a set is one exactly known point
//! of it: the limit point of the word that always takes the first branch.

use super::{System, forms, projection};
use crate::algebra::map::{Map, RealMap, dot};
use crate::algebra::number::Number;
use crate::base::budget::Budget;
use petgraph::graph::DiGraph;
use std::collections::BTreeMap;

/// The search for periodic points makes words of at most about this many letters, even if they are few.
const LONGEST_WORD: usize = 4;
/// A product in a number field costs about this many of short fractions, and the square of the degree more.
const FIELD_COST: usize = 8;
/// The cost of a product grows by that of short numbers for each so many bits.
const SHORT_BITS: usize = 256;

/// A point or a vector, written like [`Map::shift`].
pub type Vector = Vec<Number>;

/// The piece with the index `piece`. It is the image of the set `set` under `map`, and lies in the set `owner`.
#[derive(Clone, Debug)]
pub struct Branch {
    pub piece: usize,
    pub owner: usize,
    pub set: usize,
    pub map: Map,
}

/// The branches as the file states them, before any projection, and all in one notation.
pub fn stated(system: &System) -> Option<Vec<Branch>> {
    // This succeeded when the system was made.
    let maps = system.definition().contractions().ok()?;
    let complex = maps.iter().any(|map| matches!(map, Map::Complex { .. }));
    let branch = |(piece, map): (usize, Map)| Branch {
        piece,
        owner: system.pieces()[piece].owner,
        set: system.pieces()[piece].set,
        map: if complex { map.complex() } else { map },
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
        let (re, im): (Vector, Vector) =
            row.iter().map(Number::parts).map(|x| (x.re, x.im)).unzip();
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
    let project = |vector: &[Number]| rows.iter().map(|row| dot(row, vector)).collect::<Vector>();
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
        let image = forms::from_columns(&projector.pivots.iter().map(column).collect::<Vec<_>>());
        Branch {
            map: image.after(&back).shifted(project(&map.shift)).into(),
            ..branch
        }
    };
    Some(branches.map(induced).collect())
}

/// The anchor of each set that owns one of these branches.
pub fn anchors(branches: &[Branch]) -> Option<BTreeMap<usize, Vector>> {
    let first: BTreeMap<usize, &Branch> = branches
        .iter()
        .rev()
        .map(|branch| (branch.owner, branch))
        .collect();
    let mut anchors: BTreeMap<usize, Vector> = BTreeMap::new();
    for &start in first.keys() {
        // The first branches lead to a set whose anchor is known, or else round a cycle.
        let mut path = indexmap::IndexSet::new();
        let mut set = start;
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

/// The map of a word, which puts a copy of `set` into `owner`.
struct WordMap {
    owner: usize,
    set: usize,
    map: Map,
}

/// Some points of each of the sets. They are its anchor, and the fixed points of the shortest words
/// that return to it, among about so many words.
pub fn periodic_points(branches: &[Branch], sets: usize, words: usize) -> Vec<Vec<Vector>> {
    let mut points = vec![Vec::new(); sets];
    for (set, anchor) in anchors(branches).into_iter().flatten() {
        points[set].push(anchor);
    }
    let next = |set: usize| branches.iter().filter(move |branch| branch.owner == set);
    let mut level: Vec<WordMap> = branches
        .iter()
        .map(|branch| WordMap {
            owner: branch.owner,
            set: branch.set,
            map: branch.map.clone(),
        })
        .collect();
    // The longer words must stay fewer than `words`.
    let mut budget = Budget::new(words.saturating_sub(1));
    loop {
        for word in level.iter().filter(|word| word.owner == word.set) {
            points[word.owner].extend(word.map.fixed_point());
        }
        let count: usize = level.iter().map(|word| next(word.set).count()).sum();
        if budget.spend(count.max(words / LONGEST_WORD)).is_err() {
            return points;
        }
        let mut longer = Vec::new();
        for word in &level {
            longer.extend(next(word.set).map(|branch| WordMap {
                owner: word.owner,
                set: branch.set,
                map: word.map.after(&branch.map),
            }));
        }
        level = longer;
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
        for vertex in vertices {
            numbers[vertex.index()] = number;
        }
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
    let cost = |x: &Number| {
        x.field()
            .map_or(1, |field| FIELD_COST + field.degree().pow(2))
            * (1 + x.bits() / SHORT_BITS)
    };
    branches
        .iter()
        .flat_map(|branch| branch.map.numbers())
        .map(cost)
        .max()
        .unwrap_or(1)
}
