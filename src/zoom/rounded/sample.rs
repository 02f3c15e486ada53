//! The step for flags that are too many to keep. Its cost does not grow with the depth.

use super::flag::Flag;
use super::step::RoundedStep;
use crate::base::random::Random;
use crate::base::thinning::{self, Quota};
use rustc_hash::FxHashMap;

/// The ball is parted into so many rings, which are thinned apart. The inner ones are small, and
/// hold most of what later steps need.
const RINGS: usize = 6;
/// Maps that barely shrink take many rounds of splitting. After the first number of them fewer pieces
/// are followed, and after the second the rest is given up.
const FULL_ROUNDS: usize = 4;
const ROUNDS: usize = 128;

/// A sample of at most `most` children of the flags, with the reference among them. It depends on
/// the flags and the step alone.
pub fn children(flags: &[Flag], split: &RoundedStep, most: usize) -> Vec<Flag> {
    let system = split.step.system;
    let mut random = Random::stream(split.step.piece as u64, split.step.before.depth);
    let moved = flags
        .iter()
        .filter_map(|h| Some(h.part(system, &split.moved(&h.shape)?, &[])));
    let (mut open, mut small): (Vec<_>, Vec<_>) =
        moved.partition(|flag| flag.shape.is_reference || split.is_larger(&flag.shape));
    for round in 1..=ROUNDS {
        let quota = (most * FULL_ROUNDS / round).clamp(most.min(2 * RINGS), most);
        for flag in thinned(std::mem::take(&mut open), quota, split, &mut random) {
            for j in system.pieces_of(flag.shape.set.into()) {
                let Some(child) = split.child(&flag.shape, j) else {
                    continue;
                };
                if split.is_larger(&child) {
                    &mut open
                } else {
                    &mut small
                }
                .push(flag.part(system, &child, &[j as u16]));
            }
        }
        // Thinning now and then bounds the memory, and thinning late keeps the sample even.
        if small.len() > 8 * most {
            small = thinned(merged(small), 4 * most, split, &mut random);
        }
    }
    thinned(merged(small), most, split, &mut random)
}

fn merged(flags: Vec<Flag>) -> Vec<Flag> {
    let mut distinct = Vec::<Flag>::with_capacity(flags.len());
    let mut known = FxHashMap::with_capacity_and_hasher(flags.len(), Default::default());
    for flag in flags {
        match *known.entry(flag.key()).or_insert(distinct.len()) {
            index if index < distinct.len() => distinct[index].absorb(&flag),
            _ => distinct.push(flag),
        }
    }
    distinct
}

fn thinned(
    mut flags: Vec<Flag>,
    most: usize,
    split: &RoundedStep,
    random: &mut Random,
) -> Vec<Flag> {
    if flags.len() <= most {
        return flags;
    }
    let ring = |Flag { shape, .. }: &Flag| {
        let centre = shape
            .map
            .apply(&split.step.geometry.extents[usize::from(shape.set)].centre);
        ((centre - split.centre).norm() / split.radius() * RINGS as f64).min(RINGS as f64) as u32
    };
    let items: Vec<_> = flags
        .iter()
        .map(|flag| (ring(flag), flag.stands_for))
        .collect();
    // Each ring may keep one more than its share, and the reference comes on top.
    let mut factors =
        thinning::thin(&items, Quota::of(most.saturating_sub(RINGS + 2)), random).into_iter();
    flags.retain_mut(|flag| {
        let factor = factors
            .next()
            .filter(|_| !flag.shape.is_reference)
            .unwrap_or(1.0);
        flag.stands_for *= factor;
        factor > 0.0
    });
    flags
}
