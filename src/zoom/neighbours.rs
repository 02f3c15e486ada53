//! What a magnification asks of its flags, however their numbers are kept.

use super::place::Place;
use super::step::Step;
use crate::algebra::affine::Affine;
use crate::base::budget::OverBudget;
use crate::system::geometry::Geometry;

/// Greedy choice counts the control points within this many a₀ of the reference's, where a₀ is
/// max |x| over the attractor. No neighbour that is farther, and no larger, can touch the reference.
/// Section 5 of the paper says only that this window is smaller than the large square.
pub(super) const NEAR: f64 = 2.0;
/// Control points at exactly that distance are common. This factor leaves them out, however they
/// are rounded.
const STRICTLY: f64 = 1.0 - 1e-8;

/// The distance from the reference's control point within which greedy choice counts the others.
pub(super) fn near_radius(geometry: &Geometry) -> f64 {
    NEAR * geometry.farthest() * STRICTLY
}

/// The reference and the pieces round it.
pub trait Neighbours {
    /// Takes the step and prunes, as the paper's `nbmaps` does: each flag h is replaced by those
    /// f_i⁻¹ h f_j that can matter again. If they, or their digits, are past the budget, no flag changes.
    fn enter(&mut self, step: &Step) -> Result<Outcome, OverBudget>;

    /// How many other control points would lie near the reference's after each of some steps. For a
    /// sample these are estimates, up to a common factor.
    fn near_after(&mut self, steps: &[Step]) -> Result<Vec<f64>, OverBudget>;

    fn len(&self) -> usize;

    /// Pieces are numbered in the order of their words.
    fn piece(&self, index: usize, place: &Place) -> Neighbour;

    /// The flag h of a piece, in the frame of the reference.
    fn flag(&self, index: usize, place: &Place) -> Affine;

    /// The arithmetic done so far, by the memory that its results fill. Unlike time, it is the same in every run.
    fn work(&self) -> usize;
}

/// What a step found out.
pub struct Outcome {
    /// Whether it proved that two words have one map.
    pub merged: bool,
    /// A bound on how far rounding has moved any piece on the photo.
    pub error: f64,
}

/// A piece on the photo: the reference or a neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Neighbour {
    pub is_reference: bool,
    pub set: usize,
    /// The map D·h, for the direction matrix D and the piece's flag h.
    pub photo_from_set: Affine,
    /// How many words lead to the piece. The number saturates.
    pub count: u64,
    /// How many pieces it stands for, which is 1 unless it belongs to a sample.
    pub stands_for: f64,
}
