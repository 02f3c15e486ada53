//! The Hausdorff dimension where a theorem gives it, and else bounds on it.

use super::distinct::{self, Automaton};
use super::growth::{self, Step};
use super::{carpet, falconer};
use crate::base::budget::Budget;
use crate::base::watch::Watch;
use crate::proof::flat::{self, FlatSystem};
use crate::proof::neighbours::neighbourhoods::NeighbourhoodTable;
use crate::proof::open_set::shelter;
use crate::proof::open_set::verdict::{Evidence, Osc, Verdict};
use crate::proof::volume;
use crate::system::{System, branch};

/// A bound from doubles is moved outward by this, which is far more than its rounding.
const OUTWARD: f64 = 1e-10;
/// A bound that is found by bisection comes this near to the best one.
const BISECTION: f64 = OUTWARD / 4.0;
/// Bounds that agree to this give the dimension. It leaves room for the two moves and the bisection.
const AGREEMENT: f64 = 4.0 * OUTWARD;

#[derive(Clone, Debug)]
pub enum Hausdorff {
    Known {
        dimension: f64,
        reason: &'static str,
        /// The steps whose growth it is, if it came from a graph.
        steps: Option<Vec<Step>>,
    },
    Between {
        lower: f64,
        upper: f64,
        /// How far a search got that could have given the dimension.
        progress: Option<String>,
    },
}

impl Hausdorff {
    fn without_steps(dimension: f64, reason: &'static str) -> Self {
        Self::Known {
            dimension,
            reason,
            steps: None,
        }
    }
}

/// What is known of a system beside its verdict.
pub struct Facts<'a> {
    /// The ratios of the maps, if they are similarities.
    pub ratios: Option<&'a [f64]>,
    pub table: Option<&'a NeighbourhoodTable>,
    /// Whether the attractor is proved to hold a continuum, so that its dimension is at least 1.
    pub has_continuum: bool,
}

/// `budget` is in members of the states of the automaton that counts distinct pieces.
pub fn dimension(
    system: &System,
    verdict: &Verdict,
    facts: &Facts,
    budget: usize,
    watch: &Watch,
) -> Hausdorff {
    let holds = verdict.evidence.osc() == Osc::Holds;
    let growth = |steps: &[Step]| growth::dimension(steps, facts.ratios?, watch);
    let between_sets = growth::steps_between_sets(system);
    let similarity_dimension = growth(&between_sets);
    if holds && let Some(dimension) = similarity_dimension {
        return Hausdorff::Known {
            dimension,
            reason: "the similarity dimension, as the condition holds",
            steps: Some(between_sets),
        };
    }
    let mut upper = system.dimension() as f64;
    let mut progress = None;
    if let Some(automaton) = automaton(system, verdict, facts, budget, watch) {
        match growth(&automaton.steps) {
            Some(dimension) if automaton.is_complete => {
                return Hausdorff::Known {
                    dimension,
                    reason: "from the number of distinct pieces",
                    steps: Some(automaton.steps),
                };
            }
            Some(bound) => upper = upper.min(bound + OUTWARD),
            None => {}
        }
        let states = automaton.states;
        progress = Some(format!("the kinds of overlap are more than {states}"));
    }
    if holds && volume::fills_space(system) {
        return Hausdorff::without_steps(system.dimension() as f64, "it has interior points");
    }
    if let Some(dimension) = carpet::dimension(system) {
        return Hausdorff::without_steps(dimension, "by McMullen's formula for carpets");
    }
    if let Some(bound) = similarity_dimension.or_else(|| falconer::upper_bound(system, BISECTION)) {
        upper = upper.min(bound + OUTWARD);
    }
    let lower = match &verdict.evidence {
        Evidence::Convex(sets) if sets.is_filled => sets.dimension as f64,
        _ if facts.has_continuum => 1.0,
        _ => 0.0,
    };
    narrowed(system, lower, upper, progress)
}

/// The automaton that counts distinct pieces. It needs similarities that all shrink, and the neighbour graph.
fn automaton(
    system: &System,
    verdict: &Verdict,
    facts: &Facts,
    budget: usize,
    watch: &Watch,
) -> Option<Automaton> {
    if facts.ratios.is_none() || !shelter::all_shrink(system) {
        return None;
    }
    let graph = verdict.graph.as_ref().ok()?;
    let table = facts.table?;
    let budget = Budget::new(table.reduced_budget(budget));
    Some(distinct::automaton(graph, table, budget, watch))
}

/// Narrows two bounds by those that need invertible maps: the dimension of the attractor's flat, and that of disjoint pieces.
fn narrowed(
    system: &System,
    mut lower: f64,
    mut upper: f64,
    progress: Option<String>,
) -> Hausdorff {
    if let Some(branches) = branch::real(system).filter(|all| flat::are_invertible(all)) {
        if let Some(hull) = FlatSystem::hull(&branches) {
            upper = upper.min(hull.flats[&0].directions.dimension() as f64);
        }
        if let Some(bound) = falconer::lower_bound(system) {
            lower = lower.max(bound - OUTWARD);
        }
    }
    if upper - lower <= AGREEMENT {
        return Hausdorff::without_steps(lower, "its bounds agree");
    }
    Hausdorff::Between {
        lower,
        upper,
        progress,
    }
}
