//! The step for flags that are too many to keep. Its cost does not grow with the depth.

use super::flag::Flag;
use super::step::RoundedStep;
use crate::base::random::Random;
use crate::base::thinning::{self, Entry, Quota, Worklist};

/// The ball is parted into so many rings, which are thinned apart. The inner ones are small, and
/// hold most of what later steps need. What lies outside the ball makes one more.
const RINGS: usize = 6;
/// Maps that barely shrink take many rounds of splitting. After so many, fewer pieces are followed,
/// down to two for each ring.
const FULL_ROUNDS: usize = 4;
const FEWEST_FOLLOWED: usize = 2 * RINGS;
/// After so many rounds, the pieces that are still too large are given up.
const ROUNDS: usize = 128;
/// On the way, the small pieces are thinned to so many times the sample's size, whenever they are twice
/// that. Thinning now and then bounds the memory, and thinning late keeps the sample even.
const SURPLUS: usize = 4;

/// A sample of at most `most` children of the flags, with the reference among them. It depends on
/// the flags and the step alone.
pub fn children(flags: &[Flag], rounded: &RoundedStep, most: usize) -> Vec<Flag> {
    let system = rounded.step.system;
    let mut random = Random::stream(rounded.step.piece as u64, rounded.step.before.depth);
    let is_larger = |flag: &Flag| rounded.is_larger(&flag.shape);
    let mut list = Worklist::new(Vec::new());
    for h in flags {
        if let Some(moved) = rounded.moved(&h.shape) {
            let flag = h.part(system, &moved, &[]);
            list.push(flag, |flag| flag.shape.is_reference || is_larger(flag));
        }
    }
    for round in 1..=ROUNDS {
        let followed = (most * FULL_ROUNDS / round).clamp(most.min(FEWEST_FOLLOWED), most);
        thin(&mut list.open, followed, rounded, &mut random);
        for flag in std::mem::take(&mut list.open) {
            for j in system.pieces_of(flag.shape.set.into()) {
                if let Some(child) = rounded.child(&flag.shape, j) {
                    list.push(flag.part(system, &child, &[j as u16]), is_larger);
                }
            }
        }
        if list.small.len() > 2 * SURPLUS * most {
            thinning::merge(&mut list.small, Flag::key, Flag::absorb);
            thin(&mut list.small, SURPLUS * most, rounded, &mut random);
        }
    }
    thinning::merge(&mut list.small, Flag::key, Flag::absorb);
    thin(&mut list.small, most, rounded, &mut random);
    list.small
}

/// Keeps at most so many of the flags, and always the reference.
fn thin(flags: &mut Vec<Flag>, most: usize, rounded: &RoundedStep, random: &mut Random) {
    if flags.len() <= most {
        return;
    }
    let entry = |flag: &Flag| {
        let extent = &rounded.step.geometry.extents[usize::from(flag.shape.set)];
        let distance = (flag.shape.map.apply(&extent.centre) - rounded.centre).norm();
        Entry {
            cell: (distance / rounded.radius() * RINGS as f64).min(RINGS as f64) as u32,
            weight: flag.stands_for,
            is_exempt: flag.shape.is_reference,
        }
    };
    // Each ring, and the outside, may keep one more than its share. The reference comes on top.
    let quota = Quota::of(most.saturating_sub(RINGS + 2));
    thinning::thin(flags, quota, random, entry, |flag, factor| {
        flag.stands_for *= factor
    });
}
