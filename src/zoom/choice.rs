//! Random choice of the next subpiece.
//!
//! The chance used at a step depends on the seed and the depth alone. So the start of a run's word
//! and its seed repeat the run, and a changed word changes no more than it must.

use super::Zoom;
use super::word::Letter;
use crate::base::error::{Result, error};
use crate::base::random::Random;

pub const DEFAULT_WEIGHT: f64 = 3.0;

/// The letters whose pieces can be entered: all but those with a singular map.
pub fn letters(zoom: &Zoom) -> impl Iterator<Item = Letter> {
    let pieces = &zoom.system().pieces()[zoom.system().pieces_of(zoom.set())];
    pieces.iter().zip(0..).filter(|(piece, _)| piece.inverse.is_some()).map(|(_, letter)| letter)
}

/// Each subpiece with equal chance.
pub fn uniform(zoom: &Zoom, seed: u64) -> Result<Letter> {
    let chosen = Random::stream(seed, zoom.depth()).below(letters(zoom).count());
    letters(zoom)
        .nth(chosen)
        .ok_or_else(|| zoom.system().blame(error!("no subpiece can be magnified: every map is singular")))
}

/// Subpiece i with a chance proportional to nᵢ to the power `weight`; uniform when all nᵢ are 0.
pub fn greedy(zoom: &mut Zoom, weight: f64, seed: u64) -> Result<Letter> {
    let letters: Vec<Letter> = letters(zoom).collect();
    let near = letters.iter().map(|&letter| zoom.near_after(letter)).collect::<Result<Vec<_>>>()?;
    let most = near.iter().copied().max().unwrap_or(0).max(1) as f64;
    // `libm` gives the same bits on every machine, which the system's `pow` does not promise.
    let weights: Vec<f64> = near.iter().map(|&n| libm::pow(n as f64 / most, weight)).collect();
    match Random::stream(seed, zoom.depth()).weighted(&weights) {
        Some(chosen) => Ok(letters[chosen]),
        None => uniform(zoom, seed),
    }
}
