//! Everything that `check` says about a system.

use super::graph::{self, Witness};
use super::neighbourhoods::{Atlas, Densest};
use super::reasons;
use super::topology::Topology;
use super::verdict::{Evidence, Osc, Verdict};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::{Purpose, Zoom, choice, photo, word};

/// For each flag of the budget, the links of clusters and the members of neighbourhoods that may be listed.
/// Each part then takes about as long as the neighbour graph.
const LINKS_PER_FLAG: usize = 40;
const MEMBERS_PER_FLAG: usize = 32;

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
        self.budget.saturating_mul(MEMBERS_PER_FLAG)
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
///
/// ```
/// let report = scenery::System::from_toml("f = ['z/3', 'z/3 + 1', 'z/3 + 3']")?.check()?;
/// assert_eq!(report.witness, Some([vec![1, 3], vec![2, 1]]));
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The similarity dimension, approximately; only for similarities.
    pub dimension: Option<f64>,
    /// The verdict on the open set condition.
    pub osc: Osc,
    /// Two shortest words with the same map, letters counted from 1. Too much volume violates the condition without any.
    pub witness: Option<[Vec<usize>; 2]>,
    /// The number of maps h = f_u⁻¹f_v with h(A) ∩ A ≠ ∅, the identity aside.
    pub proper_neighbours: Option<usize>,
    /// Whether the attractor is connected.
    pub connected: Option<bool>,
    /// Whether the attractor is a Cantor set.
    pub cantor: Option<bool>,
    /// The dimension of the sets where pieces touch, approximately.
    pub boundary_dimension: Option<f64>,
    /// Whether all maps are similarities, in some basis.
    pub(crate) is_similar: bool,
    pub(crate) osc_reason: String,
    /// Why there is no neighbour graph.
    pub(crate) unfinished: Option<String>,
    pub(crate) cantor_reason: Option<String>,
    pub(crate) densest: Option<Densest>,
    pub(crate) photo: Option<PhotoCounts>,
}

/// What a report was worked out from, for those who go on with it.
pub(crate) struct Workings {
    pub verdict: Verdict,
    pub atlas: Option<Atlas>,
}

impl Report {
    /// An interrupted part is unknown.
    pub(crate) fn new(system: &System, settings: &Settings, watch: &Watch) -> Result<(Self, Workings)> {
        let verdict = Verdict::new(system, settings.budget, watch)?;
        let (osc, graph, ratios) = (verdict.evidence.osc(), verdict.graph.as_ref().ok(), system.similarity_ratios());
        let is_dust =
            matches!(verdict.evidence, Evidence::Apart) && system.pieces().iter().all(|piece| piece.inverse.is_some());
        let mut report = Self {
            dimension: ratios.as_ref().and_then(|ratios| system.pieces().growth_exponent(ratios)),
            osc,
            witness: match &verdict.evidence {
                Evidence::Overlap(Witness(words)) => Some(words.each_ref().map(|letters| word::numbers(letters))),
                _ => None,
            },
            proper_neighbours: graph.map(|graph| graph.proper().len()).or(is_dust.then_some(0)),
            connected: None,
            cantor: None,
            boundary_dimension: None,
            is_similar: ratios.is_some(),
            osc_reason: reasons::of_verdict(system, &verdict, settings.budget),
            unfinished: verdict.graph.as_ref().err().map(|&why| reasons::of_unfinished(system, why, settings.budget)),
            cantor_reason: None,
            densest: None,
            photo: None,
        };
        if settings.quick {
            return Ok((report, Workings { verdict, atlas: None }));
        }
        let shape = || {
            let boundary = graph.zip(ratios.as_ref()).filter(|_| osc == Osc::Holds);
            let boundary = boundary.and_then(|(graph, ratios)| graph.boundary_dimension(ratios, watch));
            (boundary, Topology::new(system, &verdict, settings.budget.saturating_mul(LINKS_PER_FLAG), watch))
        };
        let atlas = graph.map(Atlas::new);
        let density = || {
            let densest = |atlas: &Atlas| atlas.densest(settings.neighbourhood_budget(), watch);
            rayon::join(|| atlas.as_ref().map(densest), || photo_counts(system, settings, watch))
        };
        let topology;
        ((report.boundary_dimension, topology), (report.densest, report.photo)) = rayon::join(shape, density);
        (report.connected, report.cantor, report.cantor_reason) =
            (topology.connected, topology.cantor, topology.cantor_reason);
        Ok((report, Workings { verdict, atlas }))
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
