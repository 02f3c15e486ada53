//! Flags in doubles, for data without a lattice, whose exact flags never recur and grow ever longer.
//!
//! Doubles place a flag, with a bound on their error. Its fingerprint tells it from the others, and
//! the [`History`] of its word proves a match and mends the doubles of the few flags that live
//! long. Past the budget, flags are thinned to a sample, of which nothing is claimed.

mod flag;
mod history;
mod sample;
mod step;

use super::neighbours::{Neighbour, Neighbours, Outcome};
use crate::base::budget::OverBudget;
use super::place::Place;
use super::step::{Reach, Step};
use crate::algebra::affine::{self, Affine, Ambient, Point};
use crate::system::System;
use flag::Flag;
use history::{Generation, History, Proofs};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use step::{Shape, RoundedStep};
use std::sync::Arc;

/// A whole step may look at so many pieces for each flag of the budget. Only maps that barely
/// shrink, under one that shrinks a lot, need more.
const VISITS_PER_FLAG: usize = 8;
/// Ratios that agree to this move no control point by as much as the margin of [`Step::near`].
const SAME_RATIO: f64 = 1e-12;
/// A split that serves many subpieces may give as many children as so many splits.
const SHARED: usize = 8;
/// What a flag counts for in [`Neighbours::work`].
const FOOTPRINT_PER_FLAG: usize = 24;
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
        let (map, norm) = (
            Affine::linear(place.orientation),
            affine::norm(&place.orientation),
        );
        let shape = Shape {
            map,
            norm,
            error: 0.0,
            set: place.set as u16,
            is_reference: true,
        };
        let reference = Flag {
            shape,
            print: system.fingerprints().identity(),
            count: 1,
            stands_for: 1.0,
        };
        let (history, unit) = if place.depth == 0 {
            (system.rational_form().map(History::new), None)
        } else {
            (None, Some(1.0))
        };
        // Pictures are not drawn from these flags, so only the counts need a reach.
        let reach = Reach {
            roaming: 0.0,
            ..reach
        };
        Self {
            reach,
            means,
            flags: vec![reference].into(),
            spare: Spare::default(),
            history,
            unit,
            work: 0,
        }
    }

    pub fn is_sample(&self) -> bool {
        self.unit.is_some()
    }

    /// The most children that one split may give.
    fn most(&self) -> usize {
        if self.is_sample() {
            self.means.sample * VISITS_PER_FLAG
        } else {
            self.means.budget
        }
    }

    fn all_children(
        &self,
        split: &RoundedStep,
        most: usize,
        visit: impl FnMut(&Shape, usize, &[u16]) -> Result<(), OverBudget>,
    ) -> Result<(), OverBudget> {
        let visits = most.saturating_mul(if self.is_sample() { 1 } else { VISITS_PER_FLAG });
        split.all_children(self.flags.iter().map(|flag| &flag.shape), visits, visit)
    }

    fn sample(&self, split: &RoundedStep) -> Vec<Flag> {
        sample::children(&self.flags, split, self.means.budget.min(self.means.sample))
    }

    /// Takes a step that loses no flag. Returns whether two words were proved to have one map.
    fn enter_whole(&mut self, split: &RoundedStep) -> Result<bool, OverBudget> {
        let (system, room) = (
            split.step.system,
            self.means.budget.min(2 * self.flags.len()),
        );
        let mut children = std::mem::take(&mut self.spare.0);
        children.reserve(room);
        let mut known = FxHashMap::with_capacity_and_hasher(room, Default::default());
        let (mut generation, mut merged) = (Generation::new(split.step), false);
        let mut proofs = self
            .history
            .as_ref()
            .filter(|_| self.means.proves)
            .map(|past| Proofs::new(system, past));
        self.all_children(split, self.most(), |shape, parent, path| {
            let child = self.flags[parent].part(system, shape, path);
            let index = *known.entry(child.key()).or_insert(children.len() as u32) as usize;
            let is_twin = children
                .get(index)
                .is_some_and(|first| first.print == child.print)
                && self.history.is_some()
                && proofs
                    .as_mut()
                    .is_none_or(|proofs| proofs.same_map(generation.link(index), (parent, path)));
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
            if children.len() > self.means.budget {
                Err(OverBudget)
            } else {
                Ok(())
            }
        })?;
        if let Some(history) = &mut self.history {
            history.push(generation);
            history.mend(split.step, &mut children);
        }
        self.spare.0 = Arc::into_inner(std::mem::replace(&mut self.flags, children.into()))
            .unwrap_or_default();
        self.spare.0.clear();
        Ok(merged)
    }

    fn enter_sample(&mut self, split: &RoundedStep) {
        let mut children = self.sample(split);
        let heaviest = children
            .iter()
            .map(|flag| flag.stands_for)
            .fold(f64::MIN_POSITIVE, f64::max);
        for flag in &mut children {
            flag.stands_for /= heaviest;
            // Of a sample of exact data, nothing is claimed that rounding could make false.
            flag.shape.error = if split.step.system.rational_form().is_some() {
                0.0
            } else {
                flag.shape.error
            };
        }
        (self.flags, self.history) = (children.into(), None);
        self.unit = Some((self.unit.unwrap_or(1.0) * heaviest).min(f64::MAX));
    }

    /// The distinct control points within the ball of a split, each with what it stands for, unless they are over `most`.
    fn control_points(&self, split: &RoundedStep, most: usize) -> Result<Vec<(Point, f64)>, OverBudget> {
        let prints = split.step.system.fingerprints();
        let (mut seen, mut points) = (
            FxHashSet::with_capacity_and_hasher(self.flags.len() / 2, Default::default()),
            Vec::new(),
        );
        self.all_children(split, most, |shape, parent, path| {
            let parent = &self.flags[parent];
            if split.holds(&shape.map.shift)
                && seen.insert(prints.after(&parent.print, path).key(shape.set.into()))
            {
                points.push((shape.map.shift, parent.stands_for));
            }
            if points.len() > most {
                Err(OverBudget)
            } else {
                Ok(())
            }
        })?;
        Ok(points)
    }

    /// What those within `radius` of a new reference's control point stand for, that reference aside.
    fn others(&self, points: &[(Point, f64)], centre: Point, radius: f64) -> f64 {
        let near = points
            .iter()
            .filter(|(point, _)| (point - centre).norm_squared() < radius * radius);
        let reference = self.flags.iter().find(|flag| flag.shape.is_reference);
        (near.map(|(_, stands_for)| stands_for).sum::<f64>()
            - reference.map_or(0.0, |flag| flag.stands_for))
        .max(0.0)
    }

    /// Subpieces of one ratio have photos that differ by a shift, so one split serves them all.
    fn near_after_all(&self, steps: &[Step]) -> Option<Vec<f64>> {
        let first = steps.first().filter(|first| first.system.is_similar())?;
        if steps
            .iter()
            .any(|step| (step.expansion / first.expansion - 1.0).abs() > SAME_RATIO)
        {
            return None;
        }
        let centres: Vec<Point> = steps
            .iter()
            .map(|step| first.new_from_old().shift - step.new_from_old().shift)
            .collect();
        let split = RoundedStep::counting(first, centres.iter().map(Point::norm).fold(0.0, f64::max));
        let points = self
            .control_points(&split, self.most().saturating_mul(steps.len().min(SHARED)))
            .ok()?;
        Some(
            centres
                .into_iter()
                .map(|centre| self.others(&points, centre, first.near()))
                .collect(),
        )
    }

    fn near_after_one(&self, step: &Step) -> f64 {
        let split = RoundedStep::counting(step, 0.0);
        if let Ok(points) = self.control_points(&split, self.most()) {
            return self.others(&points, Point::zeros(), split.radius);
        }
        let others = self
            .sample(&split)
            .into_iter()
            .filter(|flag| !flag.shape.is_reference && split.holds(&flag.shape.map.shift));
        others.map(|flag| flag.stands_for).sum()
    }
}

impl Neighbours for Rounded {
    fn enter(&mut self, step: &Step) -> Result<Outcome, OverBudget> {
        let split = RoundedStep::keeping(step, self.reach);
        let whole = if self.is_sample() {
            Err(OverBudget)
        } else {
            self.enter_whole(&split)
        };
        let merged = whole.unwrap_or_else(|OverBudget| {
            self.enter_sample(&split);
            false
        });
        self.work += FOOTPRINT_PER_FLAG * self.flags.len();
        Ok(Outcome {
            merged,
            error: self
                .flags
                .iter()
                .map(|flag| flag.shape.error)
                .fold(0.0, f64::max),
        })
    }

    fn near_after(&mut self, steps: &[Step]) -> Result<Vec<f64>, OverBudget> {
        if let Some(near) = self.near_after_all(steps) {
            return Ok(near);
        }
        let together = if self.flags.len() < FLAGS_PER_THREAD {
            steps.len()
        } else {
            1
        };
        Ok(steps
            .par_iter()
            .with_min_len(together)
            .map(|step| self.near_after_one(step))
            .collect())
    }

    fn len(&self) -> usize {
        self.flags.len()
    }

    fn piece(&self, index: usize, _: &Place) -> Neighbour {
        let Flag {
            shape,
            count,
            stands_for,
            ..
        } = self.flags[index];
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
        let ambient = if place.orientation.row(2).amax() > 0.0 {
            Ambient::Space
        } else {
            Ambient::Plane
        };
        Affine::linear(affine::inverse(&place.orientation, ambient).unwrap_or_default())
            * self.flags[index].shape.map
    }

    fn work(&self) -> usize {
        self.work
    }
}
