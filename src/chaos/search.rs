//! The random search for maps that are chaotic and show their group.

use super::appearance::shows_group;
use super::group::Group;
use super::map::ChaoticMap;
use super::orbit::{self, Orbit};
use crate::base::error::{Result, bail};
use crate::base::random::Random;
use crate::base::watch::Watch;
use rayon::prelude::*;
use std::ops::RangeInclusive;

pub struct Search {
    pub group: Group,
    pub seed: u64,
    pub lyapunov: RangeInclusive<f64>,
    pub tries: u64,
}

impl Search {
    /// The first `count` maps that pass, or as many as there are; none is an error. They do not
    /// depend on the number of threads.
    pub fn run(&self, count: usize, watch: &Watch) -> Result<Vec<ChaoticMap>> {
        let (mut found, mut next) = (Vec::new(), 0);
        while found.len() < count && next < self.tries {
            watch.tick("maps tried", next as usize)?;
            let end = self.tries.min(next + 256);
            let passed = (next..end)
                .into_par_iter()
                .find_map_first(|number| Some((number, self.candidate(number)?)));
            next = passed.as_ref().map_or(end, |(number, _)| number + 1);
            found.extend(passed.map(|(_, map)| map));
        }
        if found.is_empty() {
            bail!(
                "none of {} maps with the group {} is chaotic with a Lyapunov exponent from {} to {}; widen --lyapunov, raise --budget, or take another --seed",
                self.tries,
                self.group,
                self.lyapunov.start(),
                self.lyapunov.end()
            );
        }
        Ok(found)
    }

    fn candidate(&self, number: u64) -> Option<ChaoticMap> {
        let mut random = Random::stream(self.seed, number);
        let count = ChaoticMap::parameter_count(self.group);
        // The icons are chaotic mostly where λ and α lie outside the paper's [−1, 1]. Six decimals are easy to edit.
        let range = |k: usize| if count <= 5 && k < 2 { 3e6 } else { 1e6 };
        let map = ChaoticMap::new(
            self.group,
            (0..count)
                .map(|k| ((2.0 * random.unit() - 1.0) * range(k)).round() / 1e6)
                .collect(),
        )
        .ok()?;
        let chaotic = |length: usize, leeway: f64| {
            let within = |orbit: &Orbit| {
                (self.lyapunov.start() - leeway..=self.lyapunov.end() + leeway)
                    .contains(&orbit.lyapunov)
            };
            Orbit::new(&map, orbit::START, length).ok().filter(within)
        };
        // Most candidates are far off, which a short orbit shows.
        chaotic(150, 0.2)?;
        chaotic(1000, 0.04)?;
        chaotic(20_000, 0.01).filter(|orbit| shows_group(self.group, &orbit.points))?;
        // Chaos can be a long transient, so the end of the long orbit is judged again.
        chaotic(orbit::LENGTH, 0.0)
            .filter(|orbit| shows_group(self.group, &orbit.points[orbit::LENGTH - 20_000..]))?;
        Some(map)
    }
}
