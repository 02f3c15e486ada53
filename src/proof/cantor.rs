//! What the neighbour graph proves of the attractor's components. Either proof may fail to come.

use super::address::Address;
use super::graph::Graph;
use super::{cluster, crossing, subsystem};
use crate::algebra::rational::Rational;
use crate::base::text::counted;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::word;

/// For each link of clusters, the marks that the search for crossings may join in the same time.
const CROSSING_WORK: usize = 4;
/// No budget reaches longer words of a subsystem.
const LONGEST: usize = 24;

/// Each with its proof, or with how far the search for one got.
pub enum Components {
    /// All are points.
    Points(String),
    /// One is more than a point, or is all there is; with a point of it, if one is known.
    Continuum(String, Option<Address>),
    Unknown(Option<String>),
}

/// `separated` says that the open set condition holds; `budget` is in links of clusters.
pub fn components(graph: &Graph, separated: bool, budget: usize, watch: &Watch) -> Components {
    let system = &graph.system;
    let crossing = |work: usize| {
        let found = |point| {
            Components::Continuum(
                "some of its points are joined by chains of pieces at every level".into(),
                Some(point),
            )
        };
        crossing::find(graph, work, watch).map(found)
    };
    if separated && fills_space(system) {
        let point = crossing::find(graph, budget / 4, watch).ok();
        return Components::Continuum(
            "it has interior points, as its pieces fill their volume without overlap".into(),
            point,
        );
    }
    let (mut states, mut length) = (budget / 8, 0);
    let mut continuum = |longest: usize| {
        while length < longest {
            let Ok(found) = subsystem::connected_words(graph, length + 1, &mut states, watch) else { break };
            length += 1;
            if let Some(words) = found {
                let spelled = |pieces: &Vec<usize>| {
                    word::text(&pieces.iter().map(|&piece| system.letter(piece)).collect::<Vec<_>>())
                };
                let listed: Vec<String> = words.iter().take(6).map(spelled).collect();
                let more = if words.len() > 6 { format!(" and {} more", words.len() - 6) } else { String::new() };
                let point = Address {
                    start: graph.words_to(system.pieces()[words[0][0]].owner)[0].clone(),
                    period: words[0].clone(),
                };
                return Ok(Components::Continuum(
                    format!("the words {}{more} make a connected subset", listed.join("  ")),
                    Some(point),
                ));
            }
        }
        Err(length)
    };
    if let Some(answer) = continuum(2).ok().or_else(|| crossing(budget / 4).ok()) {
        return answer;
    }
    let tally = cluster::tally(graph, budget, watch);
    let clusters =
        format!("{}, the largest of {}", counted(tally.clusters, "cluster"), counted(tally.largest, "piece"));
    if tally.complete {
        return Components::Points(format!("touching pieces form only {clusters}"));
    }
    let marks = match crossing(CROSSING_WORK * budget) {
        Ok(answer) => return answer,
        Err(crossing::Tried(marks)) => marks,
    };
    continuum(LONGEST).unwrap_or_else(|length| {
        let progress = format!("{clusters}, and more to come; no continuum through {marks} marked points, or of words up to length {length}");
        Components::Unknown(Some(progress))
    })
}

/// With the open set condition, Σ|det| = 1 means that the attractor contains an open set.
fn fills_space(system: &System) -> bool {
    system.lift().filter(|lift| lift.dimension() == system.dimension() && system.set_count() == 1).is_some_and(|lift| {
        lift.maps.iter().fold(Rational::ZERO, |sum, map| sum + map.linear.volume()) == Rational::ONE
    })
}
