//! The grounds of a verdict, in words.

use super::shelter::Exposed;
use super::verdict::{Evidence, Verdict};
use crate::algebra::number::Number;
use crate::proof::flat::FlatSystem;
use crate::proof::neighbours::graph::{DEFAULT_BUDGET, Witness};
use crate::proof::neighbours::neighbour_search::Unfinished;
use crate::proof::neighbours::recurrence;
use crate::system::System;
use crate::zoom::word;

pub fn of_verdict(system: &System, verdict: &Verdict, budget: usize) -> String {
    let name = |set: usize| {
        system
            .definition()
            .sets
            .get(set)
            .map_or("the set".into(), |name| format!("the set {name}"))
    };
    match &verdict.evidence {
        Evidence::FiniteGraph { examined } => {
            format!("the search ends after {examined} neighbour maps, and none is the identity")
        }
        Evidence::Apart => "no two pieces meet, as bounds that are rounded outward show".into(),
        Evidence::Convex(sets) => {
            let shape =
                ["an interval", "a convex polygon", "a convex polyhedron"][sets.dimension - 1];
            let seen = if sets.dimension < system.dimension() {
                "in a projection, "
            } else {
                ""
            };
            let each = if system.set_count() > 1 {
                " for each set"
            } else {
                ""
            };
            format!("{seen}{shape}{each} holds its images side by side")
        }
        Evidence::Overlap(Witness([u, v])) => {
            format!(
                "the words {} and {} have the same map",
                word::text(u),
                word::text(v)
            )
        }
        Evidence::Excess(flat) => of_excess(system, flat),
        Evidence::Exposed(Exposed::Covered(set)) => {
            format!(
                "no two words have one map, but all of {} is covered by the neighbours of its copies",
                name(*set)
            )
        }
        Evidence::Exposed(Exposed::Undecided(set)) => {
            format!(
                "no two words have one map, but no part of {} was found that its neighbours leave free",
                name(*set)
            )
        }
        Evidence::None => {
            let graph = verdict
                .graph
                .as_ref()
                .err()
                .map(|&why| of_unfinished(system, why, budget))
                .unwrap_or_default();
            match verdict.graph {
                Err(Unfinished::Interrupted(_)) => graph,
                _ => format!(
                    "the pieces are not proved apart, and there is no neighbour graph: {graph}"
                ),
            }
        }
    }
}

fn of_excess(system: &System, flat: &FlatSystem) -> String {
    let dimension = flat.dimension().unwrap_or(0);
    let mut subject = "the pieces".to_owned();
    if flat.flats.len() == 1 && flat.branches.len() < system.pieces().len() {
        let letters: Vec<_> = flat
            .branches
            .iter()
            .map(|branch| system.letter(branch.piece))
            .collect();
        subject += &format!(" {}", word::text(&letters));
        if let Some(name) = system
            .definition()
            .sets
            .get(flat.branches[0].owner)
            .filter(|_| system.set_count() > 1)
        {
            subject += &format!(" of the set {name}");
        }
    }
    let (place, size) = match dimension {
        0 => return format!("{subject} have a common fixed point"),
        1 => (" on one line", "length"),
        2 => (" in one plane", "area"),
        _ => ("", "volume"),
    };
    let place = if dimension < system.dimension() {
        place
    } else {
        ""
    };
    if flat.flats.len() > 1 {
        return format!("the {size} of {subject}{place} grows from level to level");
    }
    let excess = flat
        .volumes()
        .iter()
        .fold(Number::from(-1), |sum, volume| &sum + volume)
        .value()
        .re;
    let times = if excess < 1e-3 {
        format!("1 + {excess:.1e}")
    } else {
        format!("{:.4}", 1.0 + excess)
    };
    format!("{subject}{place} have {times} times the {size} that there is room for")
}

pub fn of_unfinished(system: &System, why: Unfinished, budget: usize) -> String {
    match why {
        Unfinished::Approximate => {
            "the numbers are approximate, so no two maps can be proved equal".into()
        }
        Unfinished::Unbounded => "doubles are too coarse to bound this attractor".into(),
        Unfinished::Singular => "a map is singular, so it has no neighbour maps".into(),
        Unfinished::Projection => {
            "the projection is not proved exact and one-to-one on rational points".into()
        }
        Unfinished::Budget(count) if recurrence::is_within_reach(system) => {
            format!(
                "the budget ran out after {count} neighbour maps, with new ones still appearing; --budget allows more"
            )
        }
        Unfinished::Budget(count) if budget < DEFAULT_BUDGET => {
            format!(
                "the budget, which is below the usual one, ran out after {count} neighbour maps"
            )
        }
        Unfinished::Budget(count) => {
            format!(
                "new neighbour maps still appear after {count}, and no budget is likely to see their end"
            )
        }
        Unfinished::Interrupted(count) => format!("interrupted after {count} neighbour maps"),
        Unfinished::FirstOverlap => "the search ended at the first overlap".into(),
    }
}
