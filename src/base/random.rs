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

    /// Draws 64 random bits.
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Draws a number uniformly from [0, 1), with as many bits as a double holds.
    pub fn unit(&mut self) -> f64 {
        const BITS: u32 = f64::MANTISSA_DIGITS;
        (self.bits() >> (u64::BITS - BITS)) as f64 / (1u64 << BITS) as f64
    }

    /// Draws a number uniformly from 0..n.
    pub fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.bits()) * n as u128) >> 64) as usize
    }

    /// Draws an index with a chance proportional to its weight; `None` when all weights are zero.
    pub fn weighted(&mut self, weights: &[f64]) -> Option<usize> {
        let mut rest = self.unit() * weights.iter().sum::<f64>();
        for (index, weight) in weights.iter().enumerate() {
            rest -= weight;
            if rest < 0.0 {
                return Some(index);
            }
        }
        // Rounding can leave a rest, which belongs to the last index that has a chance.
        weights.iter().rposition(|&weight| weight > 0.0)
    }
}

/// Makes a seed that is short enough to type again.
pub fn fresh_seed() -> u64 {
    rand::rng().next_u64() % 1_000_000
}
