//! How crowded the photos of a greedy run are. It is a measurement, and no proof.

use super::neighbours::graph;
use crate::base::budget::Budget;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::{Purpose, Zoom, choice, photo};

/// The paper's own run has this many steps.
const STEPS: usize = 1000;
/// A photo may keep one flag for so many of the neighbour graph's budget, but at least `LEAST_FLAGS`.
const GRAPH_FLAGS_PER_FLAG: usize = 25;
const LEAST_FLAGS: usize = 1000;
/// The run may do this many units of work for each flag of the neighbour graph's budget.
const WORK_PER_GRAPH_FLAG: usize = 4;
/// The weights of the work are rough. In each step a flag costs `FLAG_COST`, and one more for every
/// `SUBPIECES_PER_UNIT` choices. The arithmetic that the zoom counts itself is added, in its own smaller units.
const FLAG_COST: usize = 4;
const SUBPIECES_PER_UNIT: usize = 4;
const ZOOM_WORK_PER_UNIT: usize = 2;

/// Neighbour counts along a greedy run.
#[derive(Clone, Copy, Debug)]
pub struct PhotoCounts {
    pub max: usize,
    pub mean: f64,
    pub steps: usize,
    pub seed: u64,
}

impl PhotoCounts {
    /// `graph_flags` is the budget of the neighbour graph. The run ends early where flags are many or costly,
    /// or can no longer be trusted. `None` if not even one step could be counted.
    pub fn new(system: &System, graph_flags: usize, seed: u64, watch: &Watch) -> Option<Self> {
        let flags = (graph_flags / GRAPH_FLAGS_PER_FLAG).max(LEAST_FLAGS);
        let reach = photo::reach(system, photo::DEFAULT_RATIO).ok()?;
        let mut zoom = Zoom::new(system, Purpose::FlagsOrNothing, reach, flags).ok()?;
        let at_least_usual = graph_flags.max(graph::DEFAULT_BUDGET);
        let mut budget = Budget::new(at_least_usual.saturating_mul(WORK_PER_GRAPH_FLAG));
        let mut counts = Vec::new();
        while counts.len() < STEPS
            && zoom.work() / ZOOM_WORK_PER_UNIT < budget.left()
            && !watch.stopped()
        {
            let cost_per_flag = FLAG_COST + zoom.subpieces() / SUBPIECES_PER_UNIT;
            budget.record(zoom.pieces().len() * cost_per_flag);
            let stepped = choice::greedy(&mut zoom, choice::DEFAULT_WEIGHT, seed)
                .and_then(|letter| zoom.enter(letter));
            if stepped.is_err() || zoom.first_untrusted().or(zoom.first_sampled()).is_some() {
                break;
            }
            counts.push(photo::neighbour_count(&zoom, photo::DEFAULT_RATIO));
        }
        Some(Self {
            max: *counts.iter().max()?,
            mean: counts.iter().sum::<usize>() as f64 / counts.len() as f64,
            steps: counts.len(),
            seed,
        })
    }
}
