//! Everything that `check` says about a system.

use super::cantor::{self, Cantor};
use super::densest::{Atlas, Densest};
use super::graph::{self, Graph, Witness};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::{Purpose, Zoom, choice, photo, word};
use std::fmt;

/// The verdict on the open set condition. The first two are proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Osc {
    /// The neighbour graph is finite, and the identity is not in it.
    Holds,
    /// Two different words have the same map.
    Violated,
    /// Neither could be proved.
    Unknown,
}

impl fmt::Display for Osc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// In flags of the neighbour graph. The other parts' budgets are proportional.
    pub budget: usize,
    pub quick: bool,
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { budget: graph::DEFAULT_BUDGET, quick: false, seed: 0 }
    }
}

impl Settings {
    pub fn neighbourhood_budget(&self) -> usize {
        self.budget.saturating_mul(32)
    }
}

/// Neighbour counts along a greedy run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PhotoCounts {
    pub max: usize,
    pub mean: f64,
    pub steps: usize,
    pub seed: u64,
}

/// What is known of a system. `None` stands for unknown, or for a notion that does not apply.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The similarity dimension, approximately; only for similarities.
    pub dimension: Option<f64>,
    /// The verdict on the open set condition.
    pub osc: Osc,
    /// Two shortest words with the same map, letters counted from 1.
    pub witness: Option<[Vec<usize>; 2]>,
    /// The number of maps h = f_u⁻¹f_v with h(A) ∩ A ≠ ∅, the identity aside.
    pub proper_neighbours: Option<usize>,
    /// Whether the attractor is connected.
    pub connected: Option<bool>,
    /// Whether the attractor is a Cantor set.
    pub cantor: Option<bool>,
    /// The dimension of the sets where pieces touch, approximately.
    pub boundary_dimension: Option<f64>,
    pub(crate) osc_reason: String,
    /// Why there is no neighbour graph.
    pub(crate) unfinished: Option<String>,
    pub(crate) cantor_reason: Option<String>,
    pub(crate) densest: Option<Densest>,
    pub(crate) photo: Option<PhotoCounts>,
}

impl Report {
    /// The report, and the neighbour graph if that was finished. An interrupted part is unknown.
    pub(crate) fn new(system: &System, settings: &Settings, watch: &Watch) -> Result<(Self, Option<Graph>)> {
        let exploration = graph::explore(system, settings.budget, watch)?;
        let (osc, osc_reason) = match (&exploration.witness, &exploration.graph) {
            (Some(Witness([u, v])), _) => {
                (Osc::Violated, format!("the words {} and {} have the same map", word::text(u), word::text(v)))
            }
            (None, Ok(graph)) if graph.joins_unrelated_sets() => (
                Osc::Unknown,
                "no two words have one map, but sets touch that do not each contain a copy of the other".into(),
            ),
            (None, Ok(_)) => (
                Osc::Holds,
                format!("the search ends after {} neighbour maps, and none is the identity", exploration.examined),
            ),
            (None, Err(reason)) => (Osc::Unknown, reason.clone()),
        };
        let ratios = system.similarity_ratios();
        let mut report = Self {
            dimension: ratios.as_ref().and_then(|ratios| system.growth_exponent(ratios)),
            osc,
            witness: exploration.witness.map(|Witness(words)| words.map(|letters| word::numbers(&letters))),
            proper_neighbours: exploration.graph.as_ref().ok().map(|graph| graph.proper().len()),
            connected: None,
            cantor: None,
            boundary_dimension: None,
            osc_reason,
            unfinished: exploration.graph.as_ref().err().cloned(),
            cantor_reason: None,
            densest: None,
            photo: None,
        };
        let graph = exploration.graph.ok();
        if settings.quick {
            return Ok((report, graph));
        }
        let topology = |graph: &Graph| {
            let boundary =
                ratios.as_ref().filter(|_| osc == Osc::Holds).and_then(|ratios| graph.boundary_dimension(ratios));
            (boundary, cantor::decide(graph, osc == Osc::Holds, settings.budget.saturating_mul(40), watch))
        };
        let density = || {
            let densest = |graph| Atlas::new(graph).densest(settings.neighbourhood_budget(), watch);
            rayon::join(|| graph.as_ref().map(densest), || photo_counts(system, settings, watch))
        };
        let (topology, density) = rayon::join(|| graph.as_ref().map(topology), density);
        (report.densest, report.photo) = density;
        if let Some((boundary, Cantor { answer, reason })) = topology {
            (report.boundary_dimension, report.cantor, report.cantor_reason) = (boundary, answer, Some(reason));
        }
        report.connected = graph.as_ref().and_then(Graph::connected);
        Ok((report, graph))
    }
}

/// Up to 1,000 steps, fewer where flags are many or costly, and only as far as they can be trusted.
fn photo_counts(system: &System, settings: &Settings, watch: &Watch) -> Option<PhotoCounts> {
    let budget = (settings.budget / 25).max(1000);
    let mut zoom =
        Zoom::new(system, Purpose::FlagsOrNothing, photo::reach(system, photo::DEFAULT_RATIO).ok()?, budget).ok()?;
    let (mut counts, mut spent) = (Vec::new(), 0);
    while counts.len() < 1000
        && (spent + zoom.work() / 2) / 4 < settings.budget.max(graph::DEFAULT_BUDGET)
        && !watch.stopped()
    {
        spent += zoom.pieces().len() * (4 + zoom.subpieces() / 4);
        let stepped =
            choice::greedy(&mut zoom, choice::DEFAULT_WEIGHT, settings.seed).and_then(|letter| zoom.enter(letter));
        if stepped.is_err() || zoom.first_untrusted().or(zoom.first_sampled()).is_some() {
            break;
        }
        counts.push(photo::neighbour_count(&zoom, photo::DEFAULT_RATIO));
    }
    let mean = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
    Some(PhotoCounts { max: *counts.iter().max()?, mean, steps: counts.len(), seed: settings.seed })
}
