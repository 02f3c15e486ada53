//! Flags in doubles, for data without a lattice, whose exact flags never recur and grow ever longer.
//!
//! Doubles place a flag, with a bound on their error. Its fingerprint tells it from the others, and
//! the [`History`] of its word proves a match and mends the doubles of the few flags that live
//! long. Past the budget, flags are thinned to a sample, of which nothing is claimed.

mod children;
mod flag;
mod history;
mod proofs;
mod sample;
mod step;
mod tally;

use super::neighbours::{Neighbour, Neighbours, Outcome, near_radius};
use super::place::Place;
use super::pruning::Reach;
use super::step::Step;
use crate::algebra::affine::{self, Affine, Ambient, Linear, Point};
use crate::base::budget::{Budget, OverBudget};
use crate::system::System;
use flag::Flag;
use history::{DRIFT, Generation, History};
use proofs::Proofs;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::sync::Arc;
use step::{Link, RoundedStep, Shape};

/// A step may look at so many pieces for each flag that it may keep. Only maps that barely shrink,
/// under one that shrinks a lot, need more.
const VISITS_PER_FLAG: usize = 8;
/// Ratios that agree to this move no control point by as much as the margin of [`near_radius`].
const SAME_RATIO: f64 = 1e-12;
/// A count that serves many subpieces at once has the budgets of up to so many, which bounds its memory.
const MOST_SHARED: usize = 8;
/// A flag counts for so many units of 8 bytes in [`Neighbours::work`], which is about its size.
const FOOTPRINT_PER_FLAG: usize = 24;
/// From so many flags on, a subpiece is worth a thread.
const FLAGS_PER_THREAD: usize = 200;

/// What may be spent on the flags.
#[derive(Clone, Copy)]
pub struct Limits {
    /// Up to so many flags are kept *whole*, with none left out by chance.
    pub whole: usize,
    /// The size of the sample after that.
    pub sample: usize,
    pub matching: Matching,
}

/// How two flags with one fingerprint are found to be one map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    /// They are put to an exact test.
    Proved,
    /// They are taken to be, so that a count is no proof.
    Assumed,
}

/// The memory of the flags before the last, which is far cheaper to fill again than fresh pages.
#[derive(Default)]
struct Spare(Vec<Flag>);

impl Clone for Spare {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// A flag of the next photo, and how it comes from those of this one.
struct Child {
    flag: Flag,
    key: u64,
    parent: usize,
    path: SmallVec<[u16; 8]>,
}

/// The control point of a piece on the photo, and how many pieces it stands for.
struct ControlPoint {
    point: Point,
    stands_for: f64,
}

#[derive(Clone)]
pub struct Rounded {
    ambient: Ambient,
    reach: Reach,
    limits: Limits,
    flags: Arc<Vec<Flag>>,
    spare: Spare,
    /// There is one while the flags are whole, if the data are exact.
    history: Option<History>,
    /// Once the flags are a sample, [`Flag::stands_for`] is in units of so many pieces.
    unit: Option<f64>,
    work: usize,
}

impl Rounded {
    /// The reference alone, which at the top is all there is. Deeper down it counts as a sample.
    pub fn new(system: &System, place: &Place, reach: Reach, limits: Limits) -> Self {
        let reference = Flag {
            shape: Shape::reference(place),
            print: system.fingerprints().identity(),
            count: 1,
            stands_for: 1.0,
        };
        let is_whole = place.depth == 0;
        Self {
            ambient: system.ambient(),
            // Pictures are not drawn from these flags, so only the counts need a reach.
            reach: Reach {
                roaming: 0.0,
                ..reach
            },
            limits,
            flags: vec![reference].into(),
            spare: Spare::default(),
            history: system
                .rational_form()
                .filter(|_| is_whole)
                .map(History::new),
            unit: if is_whole { None } else { Some(1.0) },
            work: 0,
        }
    }

    pub fn is_sample(&self) -> bool {
        self.unit.is_some()
    }

    /// D⁻¹, which takes a piece on the photo back to its flag. Self-affine steps flatten D ever more,
    /// until doubles no longer hold its inverse.
    fn undoing(&self, place: &Place) -> Option<Linear> {
        affine::inverse(&place.orientation, self.ambient)
            .filter(|inverse| inverse.iter().all(|x| x.is_finite()))
    }

    /// The relative error that [`Neighbours::flag`] adds to a flag. Each entry of D·h is rounded in
    /// proportion to |D||h|, and D⁻¹ makes up to |D⁻¹||D||h| of that.
    pub fn error_of_undoing(&self, place: &Place) -> f64 {
        match self.undoing(place) {
            Some(inverse) => DRIFT * (inverse.abs() * place.orientation.abs()).norm(),
            None => f64::INFINITY,
        }
    }

    /// The most children that one step may give before they are thinned.
    fn most_children(&self) -> usize {
        if self.is_sample() {
            self.limits.sample * VISITS_PER_FLAG
        } else {
            self.limits.whole
        }
    }

    /// The budget of visits that suits `most` children.
    fn visits(&self, most: usize) -> Budget {
        // For a sample, `most_children` has the factor in it already.
        Budget::new(if self.is_sample() {
            most
        } else {
            most.saturating_mul(VISITS_PER_FLAG)
        })
    }

    fn sample(&self, step: &RoundedStep) -> Vec<Flag> {
        sample::children(&self.flags, step, self.limits.whole.min(self.limits.sample))
    }

    /// Takes a step that loses no flag. Returns whether two words were proved to have one map.
    fn enter_whole(&mut self, rounded: &RoundedStep) -> Result<bool, OverBudget> {
        let system = rounded.step.system;
        let is_proving = self.limits.matching == Matching::Proved;
        let room = self.limits.whole.min(2 * self.flags.len());
        let mut children = std::mem::take(&mut self.spare.0);
        children.reserve(room);
        // Keys are numbered as they appear, and `indices` has the first child with each.
        let mut known = FxHashMap::with_capacity_and_hasher(room, Default::default());
        let mut indices = Vec::with_capacity(room);
        let mut generation = Generation::new(rounded.step);
        let mut merged = false;
        let history = self.history.as_ref();
        let mut proofs = history
            .filter(|_| is_proving)
            .map(|history| Proofs::new(system, history));
        let make = |shape: &Shape, link: Link, list: &mut Vec<Child>| {
            let flag = self.flags[link.parent].part(system, shape, link.path);
            list.push(Child {
                key: flag.key(),
                flag,
                parent: link.parent,
                path: SmallVec::from_slice(link.path),
            });
        };
        // For each child of a list, this has the number of its key.
        let mut numbers = Vec::new();
        let take = |list: &mut Vec<Child>| {
            // A loop that does nothing else lets the processor wait for several places of the table at once.
            numbers.clear();
            numbers.extend(list.iter().map(|child| {
                let next = known.len() as u32;
                *known.entry(child.key).or_insert(next)
            }));
            for (made, &number) in list.drain(..).zip(&numbers) {
                let child = made.flag;
                let link = Link {
                    parent: made.parent,
                    path: &made.path,
                };
                if number as usize == indices.len() {
                    indices.push(children.len() as u32);
                }
                let index = indices[number as usize] as usize;
                // Approximate data have no history, and no two of their words are known to have one map.
                let is_twin = children
                    .get(index)
                    .is_some_and(|first| first.print == child.print)
                    && history.is_some()
                    && proofs
                        .as_mut()
                        .is_none_or(|proofs| proofs.same_map(generation.link(index), link));
                if is_twin {
                    if child.shape.is_reference {
                        generation.relink(index, link);
                    }
                    children[index].absorb(&child);
                    merged = is_proving;
                } else {
                    generation.push(link);
                    children.push(child);
                }
            }
            if children.len() > self.limits.whole {
                Err(OverBudget)
            } else {
                Ok(())
            }
        };
        children::visit(
            rounded,
            &self.flags,
            self.visits(self.limits.whole),
            make,
            take,
        )?;
        if let Some(history) = &mut self.history {
            history.push(generation);
            history.mend(rounded.step, &mut children);
        }
        // The old flags lend their memory, unless a copy of the zoom still has them.
        if let Some(mut old) = Arc::into_inner(std::mem::replace(&mut self.flags, children.into()))
        {
            old.clear();
            self.spare.0 = old;
        }
        Ok(merged)
    }

    /// Takes a step that keeps a sample of the flags.
    fn enter_sample(&mut self, rounded: &RoundedStep) {
        let mut children = self.sample(rounded);
        let heaviest = children
            .iter()
            .map(|flag| flag.stands_for)
            .fold(f64::MIN_POSITIVE, f64::max);
        let has_exact_data = rounded.step.system.rational_form().is_some();
        for flag in &mut children {
            flag.stands_for /= heaviest;
            // Of a sample of exact data, nothing is claimed that rounding could make false.
            if has_exact_data {
                flag.shape.error = 0.0;
            }
        }
        self.flags = children.into();
        self.history = None;
        self.unit = Some((self.unit.unwrap_or(1.0) * heaviest).min(f64::MAX));
    }

    /// The distinct control points within the ball of a step, unless they are more than `most`.
    fn control_points(
        &self,
        rounded: &RoundedStep,
        most: usize,
    ) -> Result<Vec<ControlPoint>, OverBudget> {
        let prints = rounded.step.system.fingerprints();
        let mut seen = FxHashSet::with_capacity_and_hasher(self.flags.len(), Default::default());
        let mut points = Vec::new();
        let make = |shape: &Shape, link: Link, list: &mut Vec<(u64, ControlPoint)>| {
            if rounded.holds(&shape.map.shift) {
                let parent = &self.flags[link.parent];
                let key = prints.after(&parent.print, link.path).key(shape.set.into());
                list.push((
                    key,
                    ControlPoint {
                        point: shape.map.shift,
                        stands_for: parent.stands_for,
                    },
                ));
            }
        };
        let take = |list: &mut Vec<(u64, ControlPoint)>| {
            seen.reserve(list.len());
            points.extend(
                list.drain(..)
                    .filter(|(key, _)| seen.insert(*key))
                    .map(|(_, point)| point),
            );
            if points.len() > most {
                Err(OverBudget)
            } else {
                Ok(())
            }
        };
        children::visit(rounded, &self.flags, self.visits(most), make, take)?;
        Ok(points)
    }

    /// What the points within `radius` of a new reference's control point stand for, that reference aside.
    fn count_near(&self, points: &[ControlPoint], centre: Point, radius: f64) -> f64 {
        let near: f64 = points
            .iter()
            .filter(|control| (control.point - centre).norm_squared() < radius * radius)
            .map(|control| control.stands_for)
            .sum();
        let reference = self.flags.iter().find(|flag| flag.shape.is_reference);
        (near - reference.map_or(0.0, |flag| flag.stands_for)).max(0.0)
    }

    /// The counts of greedy choice for all subpieces at once, if they have one ratio and the budget
    /// allows. Their photos then differ only by a shift, so the children of one step serve them all.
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
        let farthest = centres.iter().map(Point::norm).fold(0.0, f64::max);
        let most = self
            .most_children()
            .saturating_mul(steps.len().min(MOST_SHARED));
        let points = self
            .control_points(&RoundedStep::counting(first, farthest), most)
            .ok()?;
        let radius = near_radius(first.geometry);
        let count = |centre| self.count_near(&points, centre, radius);
        Some(centres.into_iter().map(count).collect())
    }

    /// Those counts of greedy choice that a [`tally`] gives. It pays only for many flags. It is no use for a sample,
    /// whose counts are sums of weights that must be added in their own order to give the same word.
    fn tallied(&self, steps: &[Step]) -> Vec<Option<f64>> {
        let most = self.most_children();
        if !self.is_sample()
            && self.flags.len() >= FLAGS_PER_THREAD
            && let Ok(counts) = tally::counts(&self.flags, steps, self.visits(most).left())
        {
            let others = |count: Option<usize>| {
                Some(count.filter(|&count| count <= most)?.saturating_sub(1) as f64)
            };
            return counts.into_iter().map(others).collect();
        }
        vec![None; steps.len()]
    }

    /// The count of greedy choice for one subpiece. Past the budget it is taken from a sample.
    fn near_after_one(&self, step: &Step) -> f64 {
        let rounded = RoundedStep::counting(step, 0.0);
        match self.control_points(&rounded, self.most_children()) {
            Ok(points) => self.count_near(&points, Point::zeros(), rounded.radius()),
            Err(OverBudget) => self
                .sample(&rounded)
                .into_iter()
                .filter(|flag| !flag.shape.is_reference && rounded.holds(&flag.shape.map.shift))
                .map(|flag| flag.stands_for)
                .sum(),
        }
    }
}

impl Neighbours for Rounded {
    fn enter(&mut self, step: &Step) -> Result<Outcome, OverBudget> {
        let rounded = RoundedStep::keeping(step, self.reach);
        let merged = if !self.is_sample()
            && let Ok(merged) = self.enter_whole(&rounded)
        {
            merged
        } else {
            self.enter_sample(&rounded);
            false
        };
        self.work += FOOTPRINT_PER_FLAG * self.flags.len();
        let errors = self.flags.iter().map(|flag| flag.shape.error);
        Ok(Outcome {
            merged,
            error: errors.fold(0.0, f64::max),
        })
    }

    fn near_after(&mut self, steps: &[Step]) -> Result<Vec<f64>, OverBudget> {
        let tallied = self.tallied(steps);
        if tallied.contains(&None)
            && let Some(near) = self.near_after_all(steps)
        {
            return Ok(near);
        }
        let near = |(step, tallied): (&Step, Option<f64>)| {
            tallied.unwrap_or_else(|| self.near_after_one(step))
        };
        let steps_per_thread = if self.flags.len() < FLAGS_PER_THREAD {
            steps.len()
        } else {
            1
        };
        Ok(steps
            .par_iter()
            .zip(tallied)
            .with_min_len(steps_per_thread)
            .map(near)
            .collect())
    }

    fn len(&self) -> usize {
        self.flags.len()
    }

    fn piece(&self, index: usize, _: &Place) -> Neighbour {
        let flag = &self.flags[index];
        Neighbour {
            is_reference: flag.shape.is_reference,
            set: flag.shape.set.into(),
            photo_from_set: flag.shape.map,
            count: flag.count,
            stands_for: flag.stands_for * self.unit.unwrap_or(1.0),
        }
    }

    /// Without an inverse of D the flag is unknown, and all its numbers are NaN, so that it is near
    /// nothing. [`Rounded::error_of_undoing`] is then infinite, by which the zoom warns.
    fn flag(&self, index: usize, place: &Place) -> Affine {
        let undoing = self.undoing(place).unwrap_or(Linear::repeat(f64::NAN));
        Affine::linear(undoing) * self.flags[index].shape.map
    }

    fn work(&self) -> usize {
        self.work
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::zoom::neighbours::NEAR;
    use crate::zoom::word::Letter;

    #[test]
    fn a_tally_gives_the_counts_of_each_step_alone() {
        for maps in [
            // These are self-affine, overlap exactly, have a singular map, and lie in space.
            "['(0.7x + 0.4y, 0.6y - 0.3x)', '(0.3x - 0.2y + 1, 0.2x + 0.45y)', '(0.1y - 0.6x, 0.2x + 0.7y + 1)']",
            "['0.6z', '0.36z + 0.6', '0.6z + 1', '0.6i*z + i']",
            "['(0, 0.3y)', '(0.8x + 0.1y, 0.8y - 0.1x + 1)', '(0.5x - 0.4y, 0.4x + 0.3y + 1)']",
            "['(0.8y, 0.7z, 0.9x)', '(0.6x + 1, 0.8y, 0.7z)', '(0.5z, 0.6x + 1, 0.8y + 1)']",
        ] {
            let system = System::from_toml(&format!("f = {maps}")).unwrap();
            let reach = Reach {
                centred: NEAR * system.geometry().unwrap().farthest(),
                roaming: 0.0,
            };
            let limits = Limits {
                whole: 200_000,
                sample: 300,
                matching: Matching::Assumed,
            };
            let mut place = Place::top(&system);
            let mut rounded = Rounded::new(&system, &place, reach, limits);
            let mut random = Random::stream(1, 0);
            let mut compared = 0;
            while rounded.flags.len() < 5 * children::FLAGS_PER_TASK && place.depth < 200 {
                let letters = 0..system.pieces().len() as Letter;
                let steps: Vec<Step> = letters
                    .filter_map(|letter| Step::new(&system, &place, letter).ok())
                    .collect();
                for (step, tallied) in steps.iter().zip(rounded.tallied(&steps)) {
                    assert!(
                        tallied.is_none_or(|count| count == rounded.near_after_one(step)),
                        "{maps}"
                    );
                    compared += usize::from(tallied.is_some());
                }
                let step = &steps[random.below(steps.len())];
                rounded.enter(step).unwrap();
                place = step.after;
            }
            assert!(compared >= 6, "{maps}: {compared}");
        }
    }
}
