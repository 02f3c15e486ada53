//! Thinning: of too many weighted items a few are kept, and each then stands for some that are not.
//!
//! An item is kept with a chance q and its weight is divided by q, so every sum of weights keeps
//! its expected value. Items lie in cells, and only crowded cells are thinned. What is rare, such
//! as the tip of a set beside its heavy body, is therefore kept whole.
//!
//! Flags, covers and grains all split pieces that multiply without end. Each of the three holds its pieces
//! in a [`Worklist`], keeps equal ones once by [`merge`], and bounds their number by [`thin`].

use super::random::Random;
use rustc_hash::FxHashMap;

/// This part of a cell's places is shared equally among its items. The rest goes by weight, which keeps the
/// sums steady. Light items need a share, since they are all that is left where the heavy ones miss the window.
const EQUAL_SHARE: f64 = 0.2;

/// The pieces of a subdivision that is thinned as it goes.
pub struct Worklist<T> {
    /// These are still to be split.
    pub open: Vec<T>,
    /// These are small enough for now.
    pub small: Vec<T>,
    /// The fewest pieces that there have been since they were last reduced.
    fewest: usize,
}

impl<T> Worklist<T> {
    /// None of the pieces is open at first.
    pub fn new(pieces: Vec<T>) -> Self {
        Self {
            open: Vec::new(),
            small: pieces,
            fewest: 0,
        }
    }

    pub fn count(&self) -> usize {
        self.open.len() + self.small.len()
    }

    #[inline]
    pub fn push(&mut self, piece: T, must_split: impl Fn(&T) -> bool) {
        if must_split(&piece) {
            self.open.push(piece);
        } else {
            self.small.push(piece);
        }
    }

    /// Opens those of the small pieces that must be split.
    pub fn reopen(&mut self, must_split: impl Fn(&T) -> bool) {
        self.open
            .extend(self.small.extract_if(.., |piece| must_split(piece)));
    }

    /// Lets `reduce` make all the pieces fewer, if they may be past the quota of a cell. It waits
    /// until they have grown by half, which makes reducing a small part of the cost.
    pub fn reduce_if_due(
        &mut self,
        quota: Quota,
        must_split: impl Fn(&T) -> bool,
        reduce: impl FnOnce(&mut Vec<T>),
    ) {
        let count = self.count();
        self.grow_from_at_most(count);
        if count > quota.in_a_cell && 2 * count > 3 * self.fewest {
            self.small.append(&mut self.open);
            reduce(&mut self.small);
            self.fewest = self.small.len();
            self.reopen(must_split);
        }
    }

    /// Makes the next reduction due when the pieces are half as many again as this, if not before.
    pub fn grow_from_at_most(&mut self, count: usize) {
        self.fewest = self.fewest.min(count);
    }
}

/// Keeps the first item with each key, in their order, and lets it `absorb` the later ones.
pub fn merge<T>(items: &mut Vec<T>, key: impl Fn(&T) -> u64, absorb: impl Fn(&mut T, &T)) {
    let mut places = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    let mut kept = 0;
    for index in 0..items.len() {
        let place = *places.entry(key(&items[index])).or_insert(kept);
        if place == kept {
            if kept < index {
                items.swap(kept, index);
            }
            kept += 1;
        } else {
            let (earlier, rest) = items.split_at_mut(index);
            absorb(&mut earlier[place], &rest[0]);
        }
    }
    items.truncate(kept);
}

/// The height h at which Σ min(amount, h) = total; infinite if the amounts add up to less.
pub fn water_level(amounts: &[f64], total: f64) -> f64 {
    // This is Newton's method from below. The sum is concave and piecewise linear in h, so it ends.
    let mut level = 0.0;
    loop {
        let below: f64 = amounts.iter().filter(|&&amount| amount <= level).sum();
        let above = amounts.iter().filter(|&&amount| amount > level).count();
        if above == 0 {
            return f64::INFINITY;
        }
        let next = (total - below) / above as f64;
        if next <= level {
            return level;
        }
        level = next;
    }
}

/// How many items to keep.
#[derive(Clone, Copy)]
pub struct Quota {
    pub in_all: usize,
    pub in_a_cell: usize,
}

impl Quota {
    /// A quota that a single cell may fill.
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
    // (1 + x/n)⁻ⁿ tends to e⁻ˣ. Here x is half the square, and n is 3.
    let base = 1.0 + square / 6.0;
    1.0 / (base * base * base)
}

/// What decides an item's chance to be kept.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Cells are numbered from 0 without large gaps.
    pub cell: u32,
    /// An item that is exempt takes part in the draw, but stays as it is whatever it draws.
    pub is_exempt: bool,
    pub weight: f64,
}

/// Drops items by chance, to about the quota. One that is kept with a chance q below 1 is given to
/// `reweigh` with the factor 1/q. Returns whether any item was dropped or reweighed.
pub fn thin<T>(
    items: &mut Vec<T>,
    quota: Quota,
    random: &mut Random,
    entry: impl FnMut(&T) -> Entry,
    reweigh: impl Fn(&mut T, f64),
) -> bool {
    let entries: Vec<Entry> = items.iter().map(entry).collect();
    let factors = draw(&entries, quota, random);
    let mut has_changed = false;
    let mut index = 0;
    items.retain_mut(|item| {
        let factor = if entries[index].is_exempt {
            1.0
        } else {
            factors[index]
        };
        index += 1;
        if factor != 1.0 {
            has_changed = true;
            if factor > 0.0 {
                reweigh(item, factor);
            }
        }
        factor > 0.0
    });
    has_changed
}

/// Draws for each entry the factor 1/q for its weight, or 0 if it is dropped.
fn draw(entries: &[Entry], quota: Quota, random: &mut Random) -> Vec<f64> {
    let cells = entries
        .iter()
        .map(|entry| entry.cell as usize + 1)
        .fold(0, usize::max);
    let mut counts = vec![0.0; cells];
    let mut weights = vec![0.0; cells];
    for entry in entries {
        counts[entry.cell as usize] += 1.0;
        weights[entry.cell as usize] += entry.weight;
    }
    let allowed = water_level(&counts, quota.in_all as f64).min(quota.in_a_cell as f64);

    let mut factors = vec![0.0; entries.len()];
    let mut pivots = vec![Pivot::default(); cells];
    for (index, &Entry { cell, weight, .. }) in entries.iter().enumerate() {
        let count = counts[cell as usize];
        let total = weights[cell as usize];
        let by_weight = if total > 0.0 {
            weight / total
        } else {
            1.0 / count
        };
        let chance = allowed * ((1.0 - EQUAL_SHARE) * by_weight + EQUAL_SHARE / count);
        if count <= allowed || chance >= 1.0 {
            factors[index] = 1.0;
        } else if let Some(kept) = pivots[cell as usize].meet(index, chance, random) {
            factors[kept.index] = 1.0 / kept.chance;
        }
    }
    // The last undecided item of each cell has no rival left, and draws alone.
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
    /// The item's index among the entries.
    index: usize,
    chance: f64,
    /// Its own chance and what it has won from others, below 1.
    gathered: f64,
}

impl Pivot {
    /// Lets the next item compete. If the two have a whole chance between them, one is kept and returned.
    fn meet(&mut self, index: usize, chance: f64, random: &mut Random) -> Option<Self> {
        let sum = self.gathered + chance;
        let mut other = Self {
            index,
            chance,
            gathered: 0.0,
        };
        // Short of a whole chance, one of the two is dropped, and the other gathers its chance.
        if sum < 1.0 {
            if random.unit() * sum < chance {
                *self = other;
            }
            self.gathered = sum;
            return None;
        }
        // The pivot p is kept with the chance (1 − q)/(2 − p − q), where q is the newcomer. Both then keep their expectations.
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
        let entry = |cell, weight| Entry {
            cell,
            weight,
            is_exempt: false,
        };
        let crowded = (0..60).map(|k| entry(0, f64::from(1 + k % 7).powi(3)));
        let entries: Vec<Entry> = crowded.chain([entry(1, 1e-30), entry(1, 1.0)]).collect();
        let rounds = 40_000;
        let mut means = vec![0.0; entries.len()];
        for round in 0..rounds {
            let factors = draw(&entries, Quota::of(12), &mut Random::stream(1, round));
            assert!((11..=13).contains(&factors.iter().filter(|&&factor| factor > 0.0).count()));
            assert_eq!(factors[60..], [1.0, 1.0]);
            for (mean, factor) in means.iter_mut().zip(factors) {
                *mean += factor / rounds as f64;
            }
        }
        assert!(
            means.iter().all(|mean| (mean - 1.0).abs() < 0.1),
            "{means:?}"
        );
    }

    #[test]
    fn merging_keeps_the_first_of_each_key_in_order() {
        let mut items = vec![(7, 1), (7, 2), (3, 4), (5, 8), (3, 16)];
        merge(
            &mut items,
            |&(key, _)| key,
            |(_, sum), (_, amount)| *sum += amount,
        );
        assert_eq!(items, [(7, 3), (3, 20), (5, 8)]);
    }
}
