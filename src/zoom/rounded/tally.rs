//! The counts of greedy choice for all subpieces at once, from flags that are whole.
//!
//! The photos after entering different subpieces overlap, so the parts of a flag that one of them counts are mostly
//! those that another does. Here each part is worked out once, on the present photo. It carries the **open** steps as
//! bits: those for which it is neither pruned nor small enough yet.
//!
//! The counts are those of [`RoundedStep::counting`](super::step::RoundedStep::counting) for each step alone. Where
//! that might be over its budget, this is too, and leaves the work to it. The two round differently, but lengths
//! that are equal on paper lie well within the margins of [`near_radius`] and of [`Step::largest_norm`].

use super::children::FLAGS_PER_TASK;
use super::flag::Flag;
use super::step::Shape;
use crate::algebra::affine::{self, Point};
use crate::base::budget::OverBudget;
use crate::system::System;
use crate::system::fingerprint::Fingerprint;
use crate::system::geometry::Geometry;
use crate::zoom::neighbours::near_radius;
use crate::zoom::pruning::{self, Pruning};
use crate::zoom::step::Step;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A bit for each step.
type Steps = u64;
/// Parts are followed by recursion, for so many letters at most.
const LONGEST_PATH: usize = 256;
/// Equal maps are looked for in so many tables, which the threads share out.
const TABLES: usize = 8;
/// A task gives up at so many times its flags' share of the budget, which bounds the memory of all.
const SHARES: usize = 8;

fn bits(mut steps: Steps) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (steps != 0).then(|| steps.trailing_zeros() as usize)?;
        steps &= steps - 1;
        Some(bit)
    })
}

/// Those of some steps that pass a test.
#[inline(always)]
fn among(steps: Steps, mut test: impl FnMut(usize) -> bool) -> Steps {
    bits(steps).fold(0, |passed, k| passed | Steps::from(test(k)) << k)
}

/// The ball in which a step counts control points, as it lies on the present photo.
struct Ball<'a> {
    centre: Point,
    pruning: Pruning<'a>,
    /// The step splits parts whose norm is above this.
    largest_norm: f64,
}

impl<'a> Ball<'a> {
    fn of(step: &Step<'a>) -> Self {
        Self {
            centre: -step.new_from_old().shift / step.expansion,
            pruning: Pruning {
                geometry: step.geometry,
                radius: near_radius(step.geometry) / step.expansion,
            },
            largest_norm: step.largest_norm / step.expansion,
        }
    }

    #[inline(always)]
    fn is_within(&self, point: &Point, distance: f64) -> bool {
        let gap = point - self.centre;
        gap.x * gap.x + gap.y * gap.y + gap.z * gap.z < distance * distance
    }
}

/// A part that some steps count.
struct Counted {
    key: u64,
    steps: Steps,
}

/// The work on some of the flags.
struct Task<'a> {
    system: &'a System,
    geometry: &'a Geometry,
    balls: &'a [Ball<'a>],
    /// For each step, the parts that were not pruned, and the most that there may be.
    visits: Vec<usize>,
    most_visits: usize,
    counted: [Vec<Counted>; TABLES],
}

impl Task<'_> {
    /// Counts a part for those of some small steps whose balls hold its control point.
    #[inline(always)]
    fn count(&mut self, part: &Shape, small: Steps, print: impl FnOnce() -> Fingerprint) {
        let steps = among(small, |k| {
            self.balls[k].is_within(&part.map.shift, self.balls[k].pruning.radius)
        });
        if steps != 0 {
            let key = print().key(part.set.into());
            self.counted[(key >> u32::BITS) as usize % TABLES].push(Counted { key, steps });
        }
    }

    /// Those of some steps that do not prune a part with this centre, norm, set and error.
    #[inline(always)]
    fn keeping(&self, steps: Steps, centre: &Point, norm: f64, set: usize, error: f64) -> Steps {
        among(steps, |k| {
            self.balls[k].is_within(centre, self.balls[k].pruning.bound(norm, set, error))
        })
    }

    fn add(&mut self, flag: &Flag) -> Result<(), OverBudget> {
        let all = Steps::MAX >> (Steps::BITS as usize - self.balls.len());
        let shape = &flag.shape;
        let set = usize::from(shape.set);
        let large = among(all, |k| {
            shape.is_reference || shape.norm > self.balls[k].largest_norm
        });
        self.count(shape, all & !large, || flag.print.clone());
        let centre = shape.map.apply(&self.geometry.extents[set].centre);
        let open = self.keeping(large, &centre, shape.norm, set, shape.error);
        self.split(shape, &flag.print, open, 0)
    }

    /// Counts the subpieces of a part that lies so many letters below its flag.
    fn split(
        &mut self,
        part: &Shape,
        print: &Fingerprint,
        open: Steps,
        letters: usize,
    ) -> Result<(), OverBudget> {
        if open == 0 {
            return Ok(());
        }
        if letters == LONGEST_PATH || bits(open).any(|k| self.visits[k] > self.most_visits) {
            return Err(OverBudget);
        }
        let system = self.system;
        for j in system.pieces_of(part.set.into()) {
            let piece = &system.pieces()[j];
            let centre = part.map.apply(&self.geometry.piece_centres[j]);
            let kept = self.keeping(
                open,
                &centre,
                part.norm * piece.ratio,
                piece.set,
                part.error,
            );
            if kept == 0 {
                continue;
            }
            let map = part.map * piece.map;
            let child = Shape {
                map,
                norm: affine::norm(&map.linear),
                set: piece.set as u16,
                is_reference: false,
                ..*part
            };
            let large = among(kept, |k| {
                self.visits[k] += 1;
                child.norm > self.balls[k].largest_norm
            });
            let print = || system.fingerprints().after(print, &[j as u16]);
            self.count(&child, kept & !large, print);
            let still_open = among(large, |k| {
                let ball = &self.balls[k];
                let width = pruning::width_along(&map.linear, &(centre - ball.centre));
                ball.is_within(&centre, ball.pruning.bound(width, piece.set, part.error))
            });
            if still_open != 0 {
                self.split(&child, &print(), still_open, letters + 1)?;
            }
        }
        Ok(())
    }
}

/// For each of some steps from one place, the distinct children whose control points lie near the new reference's,
/// that reference included. A step that may visit more than so many parts gets no count.
pub fn counts(
    flags: &[Flag],
    steps: &[Step],
    most_visits: usize,
) -> Result<Vec<Option<usize>>, OverBudget> {
    let first = steps
        .first()
        .filter(|_| steps.len() <= Steps::BITS as usize)
        .ok_or(OverBudget)?;
    let balls: Vec<Ball> = steps.iter().map(Ball::of).collect();
    let run = |some: &[Flag]| {
        let mut task = Task {
            system: first.system,
            geometry: first.geometry,
            balls: &balls,
            visits: vec![0; balls.len()],
            most_visits: most_visits
                .min((most_visits / flags.len()).saturating_mul(SHARES * FLAGS_PER_TASK)),
            counted: Default::default(),
        };
        some.iter()
            .try_for_each(|flag| task.add(flag))
            .map(|()| task)
    };
    let tasks: Vec<Task> = flags
        .par_chunks(FLAGS_PER_TASK)
        .map(run)
        .collect::<Result<_, _>>()?;
    let count_distinct = |table: usize| {
        let lists = || tasks.iter().map(|task| &task.counted[table]);
        let mut seen =
            FxHashMap::with_capacity_and_hasher(lists().map(Vec::len).sum(), Default::default());
        let mut counts = vec![0; balls.len()];
        for Counted { key, steps } in lists().flatten() {
            let known: &mut Steps = seen.entry(*key).or_default();
            bits(steps & !*known).for_each(|k| counts[k] += 1);
            *known |= steps;
        }
        counts
    };
    let tables = (0..TABLES)
        .into_par_iter()
        .with_min_len(TABLES.div_ceil(tasks.len()));
    let tables: Vec<Vec<usize>> = tables.map(count_distinct).collect();
    let count = |k: usize| {
        let visits: usize = tasks.iter().map(|task| task.visits[k]).sum();
        (visits <= most_visits).then(|| tables.iter().map(|counts| counts[k]).sum())
    };
    Ok((0..balls.len()).map(count).collect())
}
