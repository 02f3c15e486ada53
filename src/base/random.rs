//! Seeded chance that is the same on every machine and in every release.
//!
//! Only the generator's raw output is used, since `rand` may change how it samples ranges.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream for item `index` of a run. Streams do not depend on one another, so work can be
    /// shared among threads, and a step's choice does not depend on how earlier ones were made.
    pub fn stream(seed: u64, index: u64) -> Self {
        let key = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        Self(Xoshiro256PlusPlus::seed_from_u64(key ^ index))
    }

    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in 0..n.
    pub fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.bits()) * n as u128) >> 64) as usize
    }

    /// An index with chance proportional to its weight; `None` when all weights are zero.
    pub fn weighted(&mut self, weights: &[f64]) -> Option<usize> {
        let mut rest = self.unit() * weights.iter().sum::<f64>();
        weights
            .iter()
            .position(|weight| {
                rest -= weight;
                rest < 0.0
            })
            .or_else(|| weights.iter().rposition(|&weight| weight > 0.0))
    }
}

/// A seed short enough to type again.
pub fn fresh_seed() -> u64 {
    rand::rng().next_u64() % 1_000_000
}
