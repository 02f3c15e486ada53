//! The random search for maps that are chaotic and show their group.

use super::appearance::shows_group;
use super::group::Group;
use super::map::{self, ChaoticMap};
use super::orbit::{self, Orbit};
use crate::base::error::{Result, bail};
use crate::base::random::Random;
use crate::base::watch::Watch;
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// This many maps are shared among the threads between two reports of progress.
const BATCH: u64 = 256;
/// Parameters are whole multiples of one over this, since six decimals are easy to edit.
const PARAMETER_STEPS: f64 = 1e6;
/// Parameters are drawn from [−1, 1]. But icons are chaotic mostly where λ and α lie outside that,
/// so these two are drawn from a range this many times as wide.
const ICON_RANGE: f64 = 3.0;

/// A test of a map's Lyapunov exponent, on an orbit of some length.
#[derive(Clone, Copy)]
struct Stage {
    length: usize,
    /// How far the estimate may be outside the range that is asked for.
    leeway: f64,
}

// Most maps are far off, which a short orbit shows. Its estimate is rougher, and so gets more leeway.
const SHORTEST: Stage = Stage {
    length: 150,
    leeway: 0.2,
};
const SHORT: Stage = Stage {
    length: 1000,
    leeway: 0.04,
};
const LONG: Stage = Stage {
    length: 20_000,
    leeway: 0.01,
};
const FULL: Stage = Stage {
    length: orbit::LENGTH,
    leeway: 0.0,
};

pub struct Search {
    pub group: Group,
    pub seed: u64,
    pub lyapunov: RangeInclusive<f64>,
    /// A seed's maps are numbered from 0, and those below this number are tried.
    pub tries: u64,
}

impl Search {
    /// The first `count` maps that pass, or as many as there are; none is an error. They do not
    /// depend on the number of threads.
    pub fn run(&self, count: usize, watch: &Watch) -> Result<Vec<ChaoticMap>> {
        let mut found = Vec::new();
        let mut next = 0;
        while found.len() < count && next < self.tries {
            watch.tick("maps tried", next as usize)?;
            let end = self.tries.min(next + BATCH);
            let first_to_pass = (next..end).into_par_iter().find_map_first(|number| {
                let map = self.random_map(number);
                self.passes(&map).then_some((number, map))
            });
            match first_to_pass {
                Some((number, map)) => {
                    found.push(map);
                    next = number + 1;
                }
                None => next = end,
            }
        }
        if found.is_empty() {
            bail!(
                "none of {} maps with the group {} is chaotic with a Lyapunov exponent from {} to {}; \
                 widen --lyapunov, raise --budget, or take another --seed",
                self.tries,
                self.group,
                self.lyapunov.start(),
                self.lyapunov.end()
            );
        }
        Ok(found)
    }

    fn random_map(&self, number: u64) -> ChaoticMap {
        let mut random = Random::stream(self.seed, number);
        ChaoticMap::from_fn(self.group, |k| {
            let is_lambda_or_alpha = map::is_icon(self.group) && k < 2;
            let range = if is_lambda_or_alpha { ICON_RANGE } else { 1.0 };
            let steps = (2.0 * random.unit() - 1.0) * (range * PARAMETER_STEPS);
            steps.round() / PARAMETER_STEPS
        })
    }

    fn passes(&self, map: &ChaoticMap) -> bool {
        // Chaos can be a long transient, so it is the end of an orbit that must show the group.
        let ends_well = |orbit: Orbit| {
            shows_group(
                self.group,
                &orbit.points[orbit.points.len() - LONG.length..],
            )
        };
        self.chaotic_orbit(map, SHORTEST).is_some()
            && self.chaotic_orbit(map, SHORT).is_some()
            && self.chaotic_orbit(map, LONG).is_some_and(ends_well)
            && self.chaotic_orbit(map, FULL).is_some_and(ends_well)
    }

    /// The orbit of a map, unless it escapes or its exponent is out of range.
    fn chaotic_orbit(&self, map: &ChaoticMap, Stage { length, leeway }: Stage) -> Option<Orbit> {
        let orbit = Orbit::new(map, orbit::START, length).ok()?;
        let range = self.lyapunov.start() - leeway..=self.lyapunov.end() + leeway;
        range.contains(&orbit.lyapunov).then_some(orbit)
    }
}
