//! How crowded the photos of a greedy run are. It is a measurement, and no proof.

use super::neighbours::graph;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::{Purpose, Zoom, choice, photo};

/// As many as in the paper's own run.
const STEPS: usize = 1000;

/// Neighbour counts along a greedy run.
#[derive(Clone, Copy, Debug)]
pub struct PhotoCounts {
    pub max: usize,
    pub mean: f64,
    pub steps: usize,
    pub seed: u64,
}

impl PhotoCounts {
    /// `flags` is the budget of the neighbour graph. There are fewer steps where flags are many or costly, and only as far as they can be trusted.
    pub fn new(system: &System, flags: usize, seed: u64, watch: &Watch) -> Option<Self> {
        let budget = (flags / 25).max(1000);
        let mut zoom = Zoom::new(
            system,
            Purpose::FlagsOrNothing,
            photo::reach(system, photo::DEFAULT_RATIO).ok()?,
            budget,
        )
        .ok()?;
        let (mut counts, mut spent) = (Vec::new(), 0);
        while counts.len() < STEPS
            && (spent + zoom.work() / 2) / 4 < flags.max(graph::DEFAULT_BUDGET)
            && !watch.stopped()
        {
            spent += zoom.pieces().len() * (4 + zoom.subpieces() / 4);
            let stepped = choice::greedy(&mut zoom, choice::DEFAULT_WEIGHT, seed)
                .and_then(|letter| zoom.enter(letter));
            if stepped.is_err() || zoom.first_untrusted().or(zoom.first_sampled()).is_some() {
                break;
            }
            counts.push(photo::neighbour_count(&zoom, photo::DEFAULT_RATIO));
        }
        let mean = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
        Some(Self {
            max: *counts.iter().max()?,
            mean,
            steps: counts.len(),
            seed,
        })
    }
}
