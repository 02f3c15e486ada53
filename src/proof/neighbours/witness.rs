//! Witnesses against the open set condition: two different words with the same map.

use super::edges::{Edge, Edges, Side};
use crate::proof::address;
use crate::system::System;
use crate::zoom::word::Letter;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The two words start in the first set, and stand in the order of a dictionary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness(pub [Vec<Letter>; 2]);

/// The last edge of the shortest path to a vertex that is known so far.
#[derive(Clone, Copy)]
struct Arrival {
    /// The letters of both words of that path.
    letters: usize,
    from: usize,
    edge: Edge,
}

impl Witness {
    /// Two first-level pieces of the first set with one map. That needs no graph, so the map may be singular.
    pub(super) fn twins(system: &System) -> Option<Self> {
        let form = system.rational_form()?;
        let mut seen = FxHashMap::default();
        for piece in system.pieces_of(0) {
            let map = &form.maps[piece];
            let key = (&map.linear, &map.shift, system.pieces()[piece].set);
            let letter = system.letter(piece);
            if let Some(earlier) = seen.insert(key, letter) {
                return Some(Self([vec![earlier], vec![letter]]));
            }
        }
        None
    }

    /// The pair with the fewest letters that the edges of a search for neighbours show.
    pub(super) fn shortest(system: &System, edges: &Edges) -> Option<Self> {
        let path = shortest_overlap(system, edges)?;
        let [mut u, mut v] = Side::BOTH.map(|side| {
            let pieces = path.iter().filter_map(|edge| edge.piece(side));
            pieces.collect::<Vec<_>>()
        });
        // Where a piece is as large as its set, the graph can pass an equality before it notices.
        while !u.is_empty() && u.last() == v.last() {
            u.pop();
            v.pop();
        }
        let mut words = [u, v].map(|pieces| address::letters(system, &pieces));
        words.sort();
        Some(Self(words))
    }
}

/// The path with the fewest letters from the identity of the first set to an overlap, by Dijkstra's search.
fn shortest_overlap(system: &System, edges: &Edges) -> Option<Vec<Edge>> {
    // All edges that are overlaps are taken to lead to one more vertex.
    let goal = edges.closed_vertices();
    let mut arrivals: Vec<Option<Arrival>> = vec![None; goal + 1];
    let mut open = BinaryHeap::from([Reverse((0, 0))]);
    while let Some(Reverse((letters, from))) = open.pop()
        && from != goal
    {
        for &edge in edges.leaving(from).iter().filter(|edge| edge.to() < goal) {
            let to = if edge.is_overlap(from, system) {
                goal
            } else {
                edge.to()
            };
            let letters = letters + edge.labels().iter().flatten().count();
            if to != 0 && arrivals[to].is_none_or(|known| letters < known.letters) {
                arrivals[to] = Some(Arrival {
                    letters,
                    from,
                    edge,
                });
                open.push(Reverse((letters, to)));
            }
        }
    }
    let mut path = Vec::new();
    let mut vertex = goal;
    while vertex != 0 {
        let arrival = arrivals[vertex]?;
        path.push(arrival.edge);
        vertex = arrival.from;
    }
    path.reverse();
    Some(path)
}
