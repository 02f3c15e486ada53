//! Thinning: of too many weighted items a few are kept, and each then stands for some that are not.
//!
//! An item is kept with a chance q and its weight is divided by q, so every sum of weights keeps
//! its expected value. Items lie in cells, and only crowded cells are thinned. What is rare, such
//! as the tip of a set beside its heavy body, is therefore kept whole.

use super::random::Random;

/// The height h at which Σ min(amount, h) = total; infinite if the amounts add up to less.
pub fn water_level(amounts: &[f64], total: f64) -> f64 {
    let mut level = 0.0;
    loop {
        let below: f64 = amounts.iter().filter(|&&amount| amount <= level).sum();
        let above = amounts.iter().filter(|&&amount| amount > level).count();
        // Newton's method from below. The sum is concave and piecewise linear in h, so it ends.
        let next = if above == 0 {
            return f64::INFINITY;
        } else {
            (total - below) / above as f64
        };
        if next <= level {
            return level;
        }
        level = next;
    }
}

/// The part of a cell's places that goes by lot. The rest goes by weight, which keeps the sums
/// steady; but a light item is all that is left where the heavy ones turn out to miss the window.
const BY_LOT: f64 = 0.2;

/// How many items to keep.
#[derive(Clone, Copy)]
pub struct Quota {
    pub in_all: usize,
    pub in_a_cell: usize,
}

impl Quota {
    pub fn of(in_all: usize) -> Self {
        Self {
            in_all,
            in_a_cell: in_all,
        }
    }
}

/// The likelihood, up to a factor, that a piece has mass in a window which lies √`square` standard
/// deviations from its centroid. It falls as a bell curve does at first, and then only as a power,
/// since at the tip of a set all pieces are far from their centroids.
#[inline]
pub fn likelihood(square: f64) -> f64 {
    let base = 1.0 + square / 6.0;
    1.0 / (base * base * base)
}

/// For each item, given as its cell and its weight, the factor 1/q for its weight, or 0 if it is
/// dropped. Cells are numbered from 0 without large gaps.
pub fn thin(items: &[(u32, f64)], quota: Quota, random: &mut Random) -> Vec<f64> {
    let cells = items
        .iter()
        .map(|&(cell, _)| cell as usize + 1)
        .max()
        .unwrap_or(0);
    let (mut counts, mut weights) = (vec![0.0; cells], vec![0.0; cells]);
    for &(cell, weight) in items {
        counts[cell as usize] += 1.0;
        weights[cell as usize] += weight;
    }
    let allowed = water_level(&counts, quota.in_all as f64).min(quota.in_a_cell as f64);

    let mut factors = vec![0.0; items.len()];
    let mut pivots = vec![Pivot::default(); cells];
    for (index, &(cell, weight)) in items.iter().enumerate() {
        let (count, total) = (counts[cell as usize], weights[cell as usize]);
        let by_weight = if total > 0.0 {
            weight / total
        } else {
            1.0 / count
        };
        let chance = allowed * ((1.0 - BY_LOT) * by_weight + BY_LOT / count);
        if count <= allowed || chance >= 1.0 {
            factors[index] = 1.0;
        } else if let Some(kept) = pivots[cell as usize].meet(index, chance, random) {
            factors[kept.index] = 1.0 / kept.chance;
        }
    }
    for pivot in pivots.into_iter().filter(|pivot| pivot.gathered > 0.0) {
        if random.unit() < pivot.gathered {
            factors[pivot.index] = 1.0 / pivot.chance;
        }
    }
    factors
}

/// The undecided item of a cell in pivotal sampling (due to Deville and Tillé). Each
/// item keeps its own chance, yet a cell keeps the sum of the chances to within one item, which
/// independent draws would miss by its square root.
#[derive(Clone, Copy, Default)]
struct Pivot {
    index: usize,
    chance: f64,
    /// Its own chance and what it has won from others, below 1.
    gathered: f64,
}

impl Pivot {
    /// Lets the next item compete. If the two have a whole chance between them, one is kept.
    fn meet(&mut self, index: usize, chance: f64, random: &mut Random) -> Option<Self> {
        let (sum, mut other) = (
            self.gathered + chance,
            Self {
                index,
                chance,
                gathered: 0.0,
            },
        );
        if sum < 1.0 {
            if random.unit() * sum < chance {
                *self = other;
            }
            self.gathered = sum;
            return None;
        }
        if random.unit() * (2.0 - sum) < 1.0 - chance {
            std::mem::swap(self, &mut other);
        }
        self.gathered = sum - 1.0;
        Some(other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_water_level_fills_the_shallow_amounts_first() {
        assert_eq!(water_level(&[1.0, 0.0, 10.0, 100.0], 15.0), 7.0);
        assert_eq!(water_level(&[1.0, 0.0, 10.0, 100.0], 31.0), 20.0);
        assert_eq!(water_level(&[1.0, 2.0], 4.0), f64::INFINITY);
    }

    #[test]
    fn every_item_keeps_its_expected_weight_and_a_sparse_cell_is_kept_whole() {
        let crowded = (0..60).map(|k| (0, f64::from(1 + k % 7).powi(3)));
        let items: Vec<(u32, f64)> = crowded.chain([(1, 1e-30), (1, 1.0)]).collect();
        let (mut sums, rounds) = (vec![0.0; items.len()], 40_000);
        for round in 0..rounds {
            let factors = thin(&items, Quota::of(12), &mut Random::stream(1, round));
            assert!((11..=13).contains(&factors.iter().filter(|&&factor| factor > 0.0).count()));
            assert_eq!(factors[60..], [1.0, 1.0]);
            sums.iter_mut()
                .zip(factors)
                .for_each(|(sum, factor)| *sum += factor / rounds as f64);
        }
        assert!(sums.iter().all(|mean| (mean - 1.0).abs() < 0.1), "{sums:?}");
    }
}
