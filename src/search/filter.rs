//! What a search keeps.

use crate::proof::open_set::verdict::Osc;
use crate::proof::report::Report;
use std::ops::RangeInclusive;

/// Far more than the error of a dimension in doubles.
const ROUNDING: f64 = 1e-9;

pub struct Filter {
    /// `None` lets both verdicts pass.
    pub osc: Option<Osc>,
    pub connected: Option<bool>,
    pub neighbours: RangeInclusive<usize>,
    pub cantor: Option<bool>,
    pub disk: Option<bool>,
    pub dimension: Option<RangeInclusive<f64>>,
    pub boundary_dimension: Option<RangeInclusive<f64>>,
    pub neighbourhoods: Option<RangeInclusive<usize>>,
    pub mean_neighbours: Option<RangeInclusive<f64>>,
}

impl Filter {
    pub fn needs_report(&self) -> bool {
        let ranges = [
            &self.dimension,
            &self.boundary_dimension,
            &self.mean_neighbours,
        ];
        self.cantor.or(self.disk).is_some()
            || self.neighbourhoods.is_some()
            || ranges.iter().any(|range| range.is_some())
    }

    /// `None` if nothing speaks against the system, but something that is asked for is unknown.
    pub fn admits(&self, report: &Report) -> Option<bool> {
        let is = |wanted: Option<bool>, found: Option<bool>| {
            wanted.map_or(Some(true), |wanted| Some(wanted == found?))
        };
        // The ends are included, and a dimension such as 2 is found only to twelve digits.
        let within = |range: &Option<RangeInclusive<f64>>, found: Option<f64>| {
            range.as_ref().map_or(Some(true), |range| {
                Some((range.start() - ROUNDING..=range.end() + ROUNDING).contains(&found?))
            })
        };
        let interior = report.interior.as_ref();
        let answers = [
            is(self.cantor, report.cantor),
            is(
                self.disk,
                report
                    .disk_like
                    .or(report.disk_reason.is_none().then_some(false)),
            ),
            within(&self.dimension, report.hausdorff_dimension),
            within(&self.boundary_dimension, report.boundary_dimension),
            within(
                &self.mean_neighbours,
                interior.map(|interior| interior.mean_neighbours),
            ),
            self.neighbourhoods.as_ref().map_or(Some(true), |range| {
                Some(range.contains(&interior?.neighbourhoods))
            }),
        ];
        if answers.contains(&Some(false)) {
            Some(false)
        } else {
            answers.iter().all(Option::is_some).then_some(true)
        }
    }
}
