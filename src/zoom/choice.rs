//! Uniform and greedy choice of the next subpiece: step 2 in section 5 of the paper.
//!
//! The chance used at a step depends on the seed and the depth alone. So the start of a run's word
//! and its seed repeat the run, and a changed word changes no more than it must.

use super::Zoom;
use super::word::Letter;
use crate::base::error::{Result, error};
use crate::base::random::Random;
use crate::system::System;

/// The power w of greedy choice with which the paper runs its program.
pub const DEFAULT_WEIGHT: f64 = 3.0;
/// With this power greedy choice all but always takes a subpiece with the most neighbours.
pub const LARGEST_WEIGHT: f64 = 1e6;

/// Chooses each subpiece of a set with equal chance.
pub fn uniform(system: &System, set: usize, depth: u64, seed: u64) -> Result<Letter> {
    let chosen = Random::stream(seed, depth).below(letters(system, set).count());
    letters(system, set).nth(chosen).ok_or_else(|| {
        system.blame(error!(Subpiece: "no subpiece can be magnified: every map is singular"))
    })
}

/// Greedy choice, the paper's `greedychoice`, which leads to places with many neighbours.
///
/// Subpiece i has a chance proportional to nᵢ to the power `weight`, where nᵢ counts the other flags
/// within [`near_radius`] after entering it. The choice is uniform when all nᵢ are 0.
pub fn greedy(zoom: &mut Zoom, weight: f64, seed: u64) -> Result<Letter> {
    let letters: Vec<Letter> = letters(zoom.system(), zoom.set()).collect();
    let near = zoom.near_after(&letters)?;
    let most = near.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    // `libm` gives the same bits on every machine, which the system's `pow` does not promise.
    let weights: Vec<f64> = near.iter().map(|&n| libm::pow(n / most, weight)).collect();
    match Random::stream(seed, zoom.depth()).weighted(&weights) {
        Some(chosen) => Ok(letters[chosen]),
        None => uniform(zoom.system(), zoom.set(), zoom.depth(), seed),
    }
}

/// The letters of a set whose pieces can be entered: all but those with a singular map.
fn letters(system: &System, set: usize) -> impl Iterator<Item = Letter> {
    system.pieces()[system.pieces_of(set)]
        .iter()
        .zip(0..)
        .filter(|(piece, _)| piece.inverse.is_some())
        .map(|(_, letter)| letter)
}
