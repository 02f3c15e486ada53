//! The search for new systems in a family.

use super::field::{Conflict, Request, request};
use super::route::{BUDGETS, Seed};
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::formats::expression::Notation;
use crate::proof::open_set::verdict::Osc;
use crate::search::family::Family;
use crate::search::filter::Filter;
use crate::search::trials::{self, Find, Members, Run};
use crate::system::System;
use std::ops::RangeInclusive;

/// The verdicts on the open set condition that a search keeps.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum OscFilter {
    /// The condition holds
    Holds,
    /// The condition is violated
    Violated,
    /// Either of the two
    Any,
}

impl Choice for OscFilter {}

request! {
    /// The systems of a family that pass some filters, as `scenery search` finds them.
    ///
    /// ```
    /// let mut request = scenery::SearchRequest::default();
    /// request.g = Some("1 + i".into());
    /// request.maps = Some(2);
    /// request.neighbours = Some(41..=41);
    /// let levy = request.search(&Default::default())?.next().unwrap()?;
    /// assert_eq!(levy.check()?.proper_neighbours, Some(41));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub struct SearchRequest {
        "" {
            /// Random systems to try
            tries: u64 = 5000, "N" in 1..=u64::MAX;
            /// Try every system of the family
            all: bool = false;
            /// Fixes every random choice [default for the command: a fresh one, which is reported]
            seed: Seed, "N";
            /// The most neighbour maps to try for each neighbour graph
            budget: usize = 20_000, "N" in BUDGETS;
        }
        "Family" {
            /// The expansion, as a complex number
            g: String = "2".into(), "NUMBER";
            /// The symmetries: Zn or Dn in the plane; `cube` or `cube-turns` in space
            group: String = "Z4".into(), "NAME";
            /// The number of maps
            maps: usize = 3, "M" in 2..=64;
            /// The largest coordinate of a shift
            range: usize = 2, "N" in 1..=1000;
        }
        "Filters" {
            /// The verdict on the open set condition
            osc: OscFilter = OscFilter::Holds, "VERDICT";
            /// Keep only connected attractors
            connected: bool;
            /// The least and the most proper neighbours, both included
            neighbours: RangeInclusive<usize> = 1..=usize::MAX, "A..B";
            /// Keep only Cantor sets, or only other sets
            cantor: bool, "yes|no";
            /// Keep only tiles that are disks, or only other sets
            disk: bool, "yes|no";
            /// The least and the most Hausdorff dimension
            dimension: RangeInclusive<f64>, "A..B";
            /// The least and the most dimension of the boundary
            boundary_dimension: RangeInclusive<f64>, "A..B";
            /// The least and the most neighbourhoods that recur
            neighbourhoods: RangeInclusive<usize>, "A..B";
            /// The least and the most neighbours that a deep piece has on average
            mean_neighbours: RangeInclusive<f64>, "A..B";
        }
    }
}

/// The finds of a [`SearchRequest`], each looked for when it is asked for.
pub struct Search {
    pub(crate) run: Run,
    /// It stops the iterator.
    pub(crate) watch: Watch,
}

impl std::fmt::Debug for Search {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Search").finish_non_exhaustive()
    }
}

impl SearchRequest {
    /// Starts the search. It is an error if the family is empty, or can have no system that is asked for.
    pub fn search(&self, watch: &Watch) -> Result<Search> {
        self.check_limits()?;
        Conflict::refuse(&self.conflicts())?;
        let g = Notation::default()
            .number(&self.g())
            .map_err(|e| e.about("--g"))?;
        let run = Run::new(trials::Search {
            family: Family::new(&g, &self.group(), self.maps(), self.range())?,
            filter: self.filter(watch),
            members: self.members(watch),
            budget: self.budget(),
        })?;
        Ok(Search {
            run,
            watch: watch.clone(),
        })
    }

    pub(crate) fn conflicts(&self) -> Vec<Conflict> {
        let keys: &[&str] = match self.seed {
            _ if !self.all() => &[],
            Some(Seed::Fresh) => &["tries"],
            _ => &["tries", "seed"],
        };
        Conflict::of(self, keys, "--all, which tries every system")
    }

    fn members(&self, watch: &Watch) -> Members {
        if self.all() {
            return Members::All;
        }
        Members::Random {
            count: self.tries(),
            seed: Seed::draw(self.seed, watch),
        }
    }

    fn filter(&self, watch: &Watch) -> Filter {
        warn_if_empty("neighbours", &self.neighbours, watch);
        warn_if_empty("dimension", &self.dimension, watch);
        warn_if_empty("boundary-dimension", &self.boundary_dimension, watch);
        warn_if_empty("neighbourhoods", &self.neighbourhoods, watch);
        warn_if_empty("mean-neighbours", &self.mean_neighbours, watch);
        Filter {
            osc: match self.osc() {
                OscFilter::Holds => Some(Osc::Holds),
                OscFilter::Violated => Some(Osc::Violated),
                OscFilter::Any => None,
            },
            connected: self.connected,
            neighbours: self.neighbours(),
            cantor: self.cantor,
            disk: self.disk,
            dimension: self.dimension.clone(),
            boundary_dimension: self.boundary_dimension.clone(),
            neighbourhoods: self.neighbourhoods.clone(),
            mean_neighbours: self.mean_neighbours.clone(),
        }
    }
}

fn warn_if_empty<T: PartialOrd>(key: &str, range: &Option<RangeInclusive<T>>, watch: &Watch) {
    if range.as_ref().is_some_and(RangeInclusive::is_empty) {
        watch.warn(format!(
            "--{key} lets nothing pass; give its two ends in rising order"
        ));
    }
}

impl Search {
    /// The next find, with what the filters found out about it. After an interruption it can be asked again.
    pub(crate) fn next_find(&mut self, watch: &Watch) -> Result<Option<Find>> {
        self.run.next(watch)
    }
}

impl Iterator for Search {
    type Item = Result<System>;

    fn next(&mut self) -> Option<Self::Item> {
        let find = self.run.next(&self.watch).transpose()?;
        Some(find.map(|find| find.system))
    }
}
