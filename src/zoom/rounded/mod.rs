//! Flags in doubles, for data without a lattice, whose exact flags never recur and grow ever longer.
//!
//! Doubles place a flag, with a bound on their error. Its fingerprint tells it from the others, and
//! the [`History`] of its word proves a match and mends the doubles of the few flags that live
//! long. Past the budget, flags are thinned to a sample, of which nothing is claimed.

mod flag;
mod history;
mod sample;
mod split;

use super::neighbours::{Neighbour, Neighbours, Outcome, TooMany};
use super::place::Place;
use super::step::{Reach, Step};
use crate::algebra::affine::{self, Affine};
use crate::system::System;
use flag::Flag;
use history::{Generation, History, Proofs};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use split::{Shape, Split};
use std::sync::Arc;

/// A whole step may look at so many pieces for each flag of the budget. Only maps that barely
/// shrink, under one that shrinks a lot, need more.
const VISITS_PER_FLAG: usize = 8;
/// What a flag counts for in [`Neighbours::work`].
const WORDS_PER_FLAG: usize = 24;
/// From so many flags on, a subpiece is worth a thread.
const FLAGS_PER_THREAD: usize = 200;

/// What may be spent on the flags.
#[derive(Clone, Copy)]
pub struct Means {
    /// The most to keep whole, and the size of the sample after that.
    pub budget: usize,
    pub sample: usize,
    /// Whether a match of fingerprints is put to the exact test. Without it, a count is no proof.
    pub proves: bool,
}

/// The memory of the flags before the last, which is far cheaper to fill again than fresh pages.
#[derive(Default)]
struct Spare(Vec<Flag>);

impl Clone for Spare {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[derive(Clone)]
pub struct Rounded {
    reach: Reach,
    means: Means,
    flags: Arc<Vec<Flag>>,
    spare: Spare,
    /// While the flags are all there, and the data exact.
    history: Option<History>,
    /// Once the flags are a sample: how many pieces a weight of 1 stands for.
    unit: Option<f64>,
    work: usize,
}

impl Rounded {
    /// The reference alone, which at the top is all there is. Deeper down it counts as a sample.
    pub fn new(system: &System, place: &Place, reach: Reach, means: Means) -> Self {
        let (map, norm) = (Affine::linear(place.orientation), affine::norm(&place.orientation));
        let shape = Shape { map, norm, error: 0.0, set: place.set as u16, is_reference: true };
        let reference = Flag { shape, print: system.fingerprints().identity(), count: 1, stands_for: 1.0 };
        let (history, unit) =
            if place.depth == 0 { (system.lift().map(History::new), None) } else { (None, Some(1.0)) };
        // Pictures are not drawn from these flags, so only the counts need a reach.
        let reach = Reach { roaming: 0.0, ..reach };
        Self { reach, means, flags: vec![reference].into(), spare: Spare::default(), history, unit, work: 0 }
    }

    pub fn is_sample(&self) -> bool {
        self.unit.is_some()
    }

    fn all_children(
        &self,
        split: &Split,
        visit: impl FnMut(&Shape, usize, &[u16]) -> Result<(), TooMany>,
    ) -> Result<(), TooMany> {
        let visits =
            if self.is_sample() { self.means.sample } else { self.means.budget }.saturating_mul(VISITS_PER_FLAG);
        split.all_children(self.flags.iter().map(|flag| &flag.shape), visits, visit)
    }

    fn sample(&self, split: &Split) -> Vec<Flag> {
        sample::children(&self.flags, split, self.means.budget.min(self.means.sample))
    }

    /// Takes a step that loses no flag. Returns whether two words were proved to have one map.
    fn enter_whole(&mut self, split: &Split) -> Result<bool, TooMany> {
        let (system, room) = (split.step.system, self.means.budget.min(2 * self.flags.len()));
        let mut children = std::mem::take(&mut self.spare.0);
        children.reserve(room);
        let mut known = FxHashMap::with_capacity_and_hasher(room, Default::default());
        let (mut generation, mut merged) = (Generation::new(split.step), false);
        let mut proofs = self.history.as_ref().filter(|_| self.means.proves).map(|past| Proofs::new(system, past));
        self.all_children(split, |shape, parent, path| {
            let child = self.flags[parent].part(system, shape, path);
            let index = *known.entry(child.key()).or_insert(children.len() as u32) as usize;
            let is_twin = children.get(index).is_some_and(|first| first.print == child.print)
                && self.history.is_some()
                && proofs.as_mut().is_none_or(|proofs| proofs.same_map(generation.link(index), (parent, path)));
            if is_twin {
                if shape.is_reference {
                    generation.relink(index, parent, path);
                }
                children[index].absorb(child);
                merged = self.means.proves;
            } else {
                generation.push(parent, path);
                children.push(child);
            }
            if children.len() > self.means.budget { Err(TooMany) } else { Ok(()) }
        })?;
        if let Some(history) = &mut self.history {
            history.push(generation);
            history.mend(split.step, &mut children);
        }
        self.spare.0 = Arc::into_inner(std::mem::replace(&mut self.flags, children.into())).unwrap_or_default();
        self.spare.0.clear();
        Ok(merged)
    }

    fn enter_sample(&mut self, split: &Split) {
        let mut children = self.sample(split);
        let heaviest = children.iter().map(|flag| flag.stands_for).fold(f64::MIN_POSITIVE, f64::max);
        for flag in &mut children {
            flag.stands_for /= heaviest;
            // Of a sample of exact data, nothing is claimed that rounding could make false.
            flag.shape.error = if split.step.system.lift().is_some() { 0.0 } else { flag.shape.error };
        }
        (self.flags, self.history) = (children.into(), None);
        self.unit = Some((self.unit.unwrap_or(1.0) * heaviest).min(f64::MAX));
    }

    fn near_after_one(&self, step: &Step) -> f64 {
        let split = Split::counting(step);
        let is_near = |shape: &Shape| shape.map.shift.dot(&shape.map.shift) < split.radius * split.radius;
        let (mut seen, mut near) = (FxHashSet::with_capacity_and_hasher(self.flags.len() / 2, Default::default()), 0.0);
        let counted = self.all_children(&split, |shape, parent, path| {
            let (parent, prints) = (&self.flags[parent], step.system.fingerprints());
            if is_near(shape) && seen.insert(prints.after(&parent.print, path).key(shape.set.into())) {
                near += parent.stands_for;
            }
            if seen.len() > self.means.budget { Err(TooMany) } else { Ok(()) }
        });
        if counted.is_ok() {
            // The reference has counted too.
            let reference = self.flags.iter().find(|flag| flag.shape.is_reference);
            return (near - reference.map_or(0.0, |flag| flag.stands_for)).max(0.0);
        }
        let others = self.sample(&split).into_iter().filter(|flag| !flag.shape.is_reference && is_near(&flag.shape));
        others.map(|flag| flag.stands_for).sum()
    }
}

impl Neighbours for Rounded {
    fn enter(&mut self, step: &Step) -> Result<Outcome, TooMany> {
        let split = Split::keeping(step, self.reach);
        let whole = if self.is_sample() { Err(TooMany) } else { self.enter_whole(&split) };
        let merged = whole.unwrap_or_else(|TooMany| {
            self.enter_sample(&split);
            false
        });
        self.work += WORDS_PER_FLAG * self.flags.len();
        Ok(Outcome { merged, error: self.flags.iter().map(|flag| flag.shape.error).fold(0.0, f64::max) })
    }

    fn near_after(&mut self, steps: &[Step]) -> Result<Vec<f64>, TooMany> {
        let together = if self.flags.len() < FLAGS_PER_THREAD { steps.len() } else { 1 };
        Ok(steps.par_iter().with_min_len(together).map(|step| self.near_after_one(step)).collect())
    }

    fn len(&self) -> usize {
        self.flags.len()
    }

    fn piece(&self, index: usize, _: &Place) -> Neighbour {
        let Flag { shape, count, stands_for, .. } = self.flags[index];
        let stands_for = stands_for * self.unit.unwrap_or(1.0);
        Neighbour {
            is_reference: shape.is_reference,
            set: shape.set.into(),
            photo_from_set: shape.map,
            count,
            stands_for,
        }
    }

    fn flag(&self, index: usize, place: &Place) -> Affine {
        let space = place.orientation.row(2).amax() > 0.0;
        Affine::linear(affine::inverse(&place.orientation, space).unwrap_or_default()) * self.flags[index].shape.map
    }

    fn work(&self) -> usize {
        self.work
    }
}
