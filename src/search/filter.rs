//! The conditions that a system must meet for a search to keep it.

use crate::proof::open_set::verdict::Osc;
use crate::proof::report::Report;
use std::ops::RangeInclusive;

/// A range is widened by this, since it includes its ends, and a dimension such as 2 is found only to twelve digits.
const ROUNDING: f64 = 1e-9;

/// A condition that is `None` lets every system pass.
pub struct Filter {
    // The neighbour graph decides these three.
    pub osc: Option<Osc>,
    pub connected: Option<bool>,
    /// The number of proper neighbours.
    pub neighbours: RangeInclusive<usize>,

    // These need a whole report, which takes much longer.
    pub cantor: Option<bool>,
    pub disk: Option<bool>,
    /// The Hausdorff dimension.
    pub dimension: Option<RangeInclusive<f64>>,
    pub boundary_dimension: Option<RangeInclusive<f64>>,
    /// The number of neighbourhoods that recur in deep pieces.
    pub neighbourhoods: Option<RangeInclusive<usize>>,
    pub mean_neighbours: Option<RangeInclusive<f64>>,
}

impl Filter {
    pub fn needs_report(&self) -> bool {
        self.cantor.is_some()
            || self.disk.is_some()
            || self.dimension.is_some()
            || self.boundary_dimension.is_some()
            || self.neighbourhoods.is_some()
            || self.mean_neighbours.is_some()
    }

    /// Whether a report meets the conditions that need one. The answer is `None` if nothing speaks
    /// against the system, but something that is asked for is unknown.
    pub fn admits(&self, report: &Report) -> Option<bool> {
        // A report gives no reason about disks where the set is not known to be a plane tile. It then counts as no disk.
        let is_disk = match (report.disk_like, &report.disk_reason) {
            (None, None) => Some(false),
            (answer, _) => answer,
        };
        let interior = report.interior.as_ref();
        let neighbourhoods = interior.map(|interior| interior.neighbourhoods);
        let mean_neighbours = interior.map(|interior| interior.mean_neighbours);
        let answers = [
            meets(&self.cantor, report.cantor, bool::eq),
            meets(&self.disk, is_disk, bool::eq),
            meets(&self.dimension, report.hausdorff_dimension, nearly_contains),
            meets(
                &self.boundary_dimension,
                report.boundary_dimension,
                nearly_contains,
            ),
            meets(&self.mean_neighbours, mean_neighbours, nearly_contains),
            meets(
                &self.neighbourhoods,
                neighbourhoods,
                RangeInclusive::contains,
            ),
        ];
        if answers.contains(&Some(false)) {
            Some(false)
        } else if answers.contains(&None) {
            None
        } else {
            Some(true)
        }
    }
}

/// Whether what was found meets a condition. That is unknown where there is a condition, but nothing was found.
fn meets<C, T>(condition: &Option<C>, found: Option<T>, test: fn(&C, &T) -> bool) -> Option<bool> {
    match condition {
        Some(condition) => Some(test(condition, &found?)),
        None => Some(true),
    }
}

fn nearly_contains(range: &RangeInclusive<f64>, found: &f64) -> bool {
    (range.start() - ROUNDING..=range.end() + ROUNDING).contains(found)
}
