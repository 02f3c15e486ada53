//! Trying the systems of a family, and keeping those that pass filters.

use super::family::{Family, ROUNDING};
use super::filter::Filter;
use crate::algebra::perron;
use crate::base::error::{Result, bail};
use crate::base::random::Random;
use crate::base::watch::Watch;
use crate::proof::dimension::growth;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::neighbour_search::NeighbourSearch;
use crate::proof::open_set::verdict::{Evidence, Osc};
use crate::proof::report::{Report, Settings};
use crate::proof::structure::boundary;
use crate::system::System;
use crate::system::definition::Definition;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;
use std::sync::Arc;

/// The usual tries of a search, and its flags for each system.
pub const TRIES: u64 = 5000;
pub const BUDGET: usize = 20_000;
/// The members that are tried at once.
const BATCH: usize = 256;

pub struct Search {
    pub family: Family,
    pub filter: Filter,
    /// The number of random members and their seed; `None` tries all.
    pub random: Option<(u64, u64)>,
    /// In flags, for each system.
    pub budget: usize,
}

pub struct Find {
    pub system: System,
    pub osc: Osc,
    pub neighbours: usize,
    pub connected: Option<bool>,
    pub boundary_dimension: Option<f64>,
    /// Where a filter needed it.
    pub report: Option<Report>,
}

/// A search under way. Its finds come in the order in which they were tried, whatever the number of threads.
pub struct Run {
    search: Arc<Search>,
    members: Box<dyn Iterator<Item = Vec<usize>> + Send>,
    /// The members of a batch that has not been finished, and the trials of one that has.
    batch: Vec<Vec<usize>>,
    trials: std::vec::IntoIter<(Trial, Option<Report>)>,
    seen: FxHashSet<u64>,
    pub tried: usize,
    pub repeats: usize,
    /// Systems for which the budget did not reach to what the filter asks.
    pub undecided: usize,
}

enum Trial {
    Passed(Box<Graph>, Osc),
    Repeated,
    Failed,
    Undecided,
}

impl Run {
    pub fn new(search: Search) -> Result<Self> {
        let search = Arc::new(search);
        let family = &search.family;
        let Some(digits) = family.digits().filter(|&digits| digits >= family.maps) else {
            bail!(
                "that range of shifts gives too few, or too many, different digits for {} maps",
                family.maps
            );
        };
        let room = family
            .expansion
            .approximate()
            .linear
            .column(0)
            .norm()
            .powi(family.expansion.dimension() as i32)
            * (1.0 + ROUNDING);
        if search.filter.osc == Some(Osc::Holds) && family.maps as f64 > room {
            bail!(
                "at most {} maps with this g can satisfy the open set condition; take fewer maps, a larger g, or --osc any",
                room.floor()
            );
        }
        let own = Arc::clone(&search);
        let members: Box<dyn Iterator<Item = Vec<usize>> + Send> = match search.random {
            Some((count, seed)) => Box::new(
                (0..count).map(move |k| own.family.random(digits, Random::stream(seed, k))),
            ),
            None => Box::new(family.all(digits)),
        };
        let (batch, trials, seen) = Default::default();
        Ok(Self {
            search,
            members,
            batch,
            trials,
            seen,
            tried: 0,
            repeats: 0,
            undecided: 0,
        })
    }

    /// After an interruption it can be asked again, and loses nothing.
    pub fn next(&mut self, watch: &Watch) -> Result<Option<Find>> {
        loop {
            watch.tick("systems", self.tried)?;
            let Some((trial, report)) = self.trials.next() else {
                self.batch
                    .extend(self.members.by_ref().take(BATCH - self.batch.len()));
                if self.batch.is_empty() {
                    return Ok(None);
                }
                self.try_batch(&watch.quiet())?;
                continue;
            };
            self.tried += 1;
            match (
                trial,
                report
                    .as_ref()
                    .map_or(Some(true), |report| self.search.filter.admits(report)),
            ) {
                (Trial::Passed(graph, osc), Some(true)) => {
                    return Ok(Some(Find {
                        report,
                        ..Find::new(&graph, osc, watch)
                    }));
                }
                (Trial::Repeated, _) => self.repeats += 1,
                (Trial::Undecided, _) | (_, None) => self.undecided += 1,
                _ => {}
            }
        }
    }

    fn try_batch(&mut self, watch: &Watch) -> Result<()> {
        let (search, mut fresh) = (&self.search, FxHashSet::default());
        let mut trials = self
            .batch
            .par_iter()
            .map(|member| search.try_member(member, watch))
            .collect::<Result<Vec<_>>>()?;
        for trial in &mut trials {
            let print = if let Trial::Passed(graph, _) = trial {
                Some(fingerprint(graph))
            } else {
                None
            };
            if print.is_some_and(|print| self.seen.contains(&print) || !fresh.insert(print)) {
                *trial = Trial::Repeated;
            }
        }
        let report = |trial: &Trial| match trial {
            Trial::Passed(graph, _) if search.filter.needs_report() => {
                let settings = Settings {
                    budget: search.budget,
                    ..Settings::default()
                };
                Report::new(&graph.system, &settings, watch).map(|(report, _)| Some(report))
            }
            _ => Ok(None),
        };
        let reports = trials.par_iter().map(report).collect::<Result<Vec<_>>>()?;
        watch.tick("systems", self.tried)?;
        self.seen.extend(fresh);
        (self.trials, self.batch) = (
            trials
                .into_iter()
                .zip(reports)
                .collect::<Vec<_>>()
                .into_iter(),
            Vec::new(),
        );
        Ok(())
    }
}

impl Search {
    fn try_member(&self, member: &[usize], watch: &Watch) -> Result<Trial> {
        let digits = member.iter().map(|&number| self.family.digit(number));
        let system = System::new(Definition::new(Some(self.family.expansion.clone()), digits))?;
        let mut search = NeighbourSearch::new(&system)?;
        search.run(self.budget, self.filter.osc == Some(Osc::Holds), watch);
        let searched = search.finish();
        let osc = Evidence::of(&searched, watch).osc();
        let wanted = self.filter.osc.is_none_or(|wanted| wanted == osc);
        Ok(match searched.graph {
            Err(_) if wanted || osc == Osc::Unknown => Trial::Undecided,
            Ok(graph)
                if wanted
                    && self.filter.neighbours.contains(&graph.proper().len())
                    && self
                        .filter
                        .connected
                        .is_none_or(|wanted| graph.connected() == Some(wanted)) =>
            {
                Trial::Passed(Box::new(graph), osc)
            }
            _ => Trial::Failed,
        })
    }
}

impl Find {
    fn new(graph: &Graph, osc: Osc, watch: &Watch) -> Self {
        let ratios = graph
            .system
            .similarity_ratios()
            .filter(|_| osc == Osc::Holds);
        Self {
            system: graph.system.clone(),
            osc,
            report: None,
            neighbours: graph.proper().len(),
            connected: graph.connected(),
            boundary_dimension: ratios.and_then(|ratios| {
                perron::dimension(
                    &growth::weighted(&boundary::steps(graph), &ratios),
                    perron::WORK,
                    watch,
                )
            }),
        }
    }
}

/// A hash of the neighbour graph that no renumbering of maps or vertices changes, and so no
/// change of coordinates: vertices and letters are coloured by their surroundings, round by round.
fn fingerprint(graph: &Graph) -> u64 {
    let mix = |parts: [u64; 4]| FxBuildHasher.hash_one(FxBuildHasher.hash_one(parts).swap_bytes());
    let mut vertices: Vec<u64> = (0..graph.vertices.len())
        .map(|vertex| graph.is_identity(vertex).into())
        .collect();
    let mut letters = vec![0u64; graph.system.pieces().len()];
    for _ in 0..6 {
        let (mut next_vertices, mut next_letters) = (vertices.clone(), letters.clone());
        for from in 0..vertices.len() {
            for edge in graph.edges(from) {
                let [i, j] = edge
                    .labels()
                    .map(|label| label.map_or(0, |piece| letters[piece]));
                let colour = mix([vertices[from], i, j, vertices[edge.to()]]);
                next_vertices[from] = next_vertices[from].wrapping_add(colour);
                if let [Some(piece), _] = edge.labels() {
                    next_letters[piece] = next_letters[piece].wrapping_add(colour);
                }
            }
        }
        (vertices, letters) = (next_vertices, next_letters);
    }
    vertices.into_iter().fold(0, u64::wrapping_add)
}
