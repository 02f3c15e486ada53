//! The verdict on the open set condition, and the proof that it rests on.

use super::convex::{self, ConvexSets};
use super::excess;
use super::separation::Separation;
use super::shelter::{self, NoShelter};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::proof::flat::FlatSystem;
use crate::proof::neighbours::graph::{Graph, Witness};
use crate::proof::neighbours::neighbour_search::{Goal, NeighbourSearch, Searched, Unfinished};
use crate::proof::neighbours::recurrence;
use crate::system::{System, branch};
use std::fmt;

/// Most neighbour graphs that end are small. So the search first gets its budget divided by this, but at least
/// `FIRST_FLAGS`, and then the other proofs are tried.
const FIRST_DIVISOR: usize = 16;
const FIRST_FLAGS: usize = 20_000;

/// The verdict on the open set condition. The first two are proofs.
///
/// ```
/// let too_fat = scenery::System::from_toml("f = ['0.6z', '0.6z + 1']")?.check()?;
/// assert_eq!((too_fat.osc, too_fat.osc.to_string()), (scenery::Osc::Violated, "violated".into()));
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Osc {
    /// There is an open set whose images lie side by side in it.
    Holds,
    /// There is none: two different words have the same map, or the pieces have too much volume.
    Violated,
    /// Neither could be proved.
    Unknown,
}

impl fmt::Display for Osc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
        })
    }
}

/// The proof that a verdict rests on, or why there is none.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// The neighbour graph is finite after so many maps, no two words have one map, and the sets have shelters.
    FiniteGraph { examined: usize },
    /// No two pieces of a set meet.
    Apart,
    /// Convex open sets hold their images side by side.
    Convex(ConvexSets),
    /// Two words have one map.
    Overlap(Witness),
    /// The volume of these pieces grows from level to level.
    Excess(FlatSystem),
    /// There is no proof, although the graph is finite.
    NoShelter(NoShelter),
    /// There is no proof, and no graph.
    None,
}

impl Evidence {
    pub fn osc(&self) -> Osc {
        match self {
            Self::FiniteGraph { .. } | Self::Apart | Self::Convex(_) => Osc::Holds,
            Self::Overlap(_) | Self::Excess(_) => Osc::Violated,
            Self::NoShelter(_) | Self::None => Osc::Unknown,
        }
    }

    /// What the search for neighbours proves alone.
    pub fn of(searched: &Searched, watch: &Watch) -> Self {
        if let Some(witness) = &searched.witness {
            return Self::Overlap(witness.clone());
        }
        let Ok(graph) = &searched.graph else {
            return Self::None;
        };
        if !shelter::are_certain(graph)
            && let Err(why) = shelter::find(graph, shelter::VERDICT_BUDGET, watch)
        {
            return Self::NoShelter(why);
        }
        Self::FiniteGraph {
            examined: searched.examined,
        }
    }

    /// Tries the proofs that need no neighbour graph, the quickest first.
    fn direct(system: &System, watch: &Watch) -> Result<Self> {
        if Separation::new(system)?.is_some_and(|mut separation| separation.all_apart(watch)) {
            return Ok(Self::Apart);
        }
        let Some(branches) = branch::real(system) else {
            return Ok(Self::None);
        };
        if let Some(flat) = excess::find(system, &branches, watch) {
            return Ok(Self::Excess(flat));
        }
        Ok(convex::find(system, &branches, watch).map_or(Self::None, Self::Convex))
    }
}

/// The evidence on the open set condition, and the neighbour graph that was sought for it.
pub struct Verdict {
    pub evidence: Evidence,
    pub graph: std::result::Result<Graph, Unfinished>,
}

impl Verdict {
    /// `budget` is in flags of the neighbour graph. Where that is unlikely to end, it gets all of
    /// them only if nothing else decides.
    pub fn new(system: &System, budget: usize, watch: &Watch) -> Result<Self> {
        let mut search = NeighbourSearch::new(system)?;
        let first_budget = (budget / FIRST_DIVISOR).max(FIRST_FLAGS).min(budget);
        search.run_until(Goal::WholeGraph, first_budget, watch);
        // The direct proofs are tried at most once, when they are first needed.
        let mut direct = None;
        if search.is_out_of_budget() {
            // The other findings need the graph, so even with a verdict it is sought wherever it may end.
            let goes_on = if recurrence::is_likely(system) {
                true
            } else if search.has_overlap() {
                recurrence::is_possible(system)
            } else {
                match direct.insert(Evidence::direct(system, watch)?) {
                    Evidence::None => true,
                    Evidence::Convex(_) => recurrence::is_possible(system),
                    _ => false,
                }
            };
            if goes_on {
                search.run_until(Goal::WholeGraph, budget, watch);
            }
        }
        let searched = search.finish();
        let mut evidence = Evidence::of(&searched, watch);
        if evidence.osc() == Osc::Unknown {
            let direct = match direct {
                Some(direct) => direct,
                None => Evidence::direct(system, watch)?,
            };
            if direct.osc() != Osc::Unknown {
                evidence = direct;
            }
        }
        Ok(Self {
            evidence,
            graph: searched.graph,
        })
    }
}
