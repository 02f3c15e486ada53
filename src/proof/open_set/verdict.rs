//! The verdict on the open set condition, and the proof that it rests on.

use super::convex::{self, ConvexSets};
use super::excess;
use super::separation::Separation;
use super::shelter::{self, Exposed};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::proof::flat::FlatSystem;
use crate::proof::neighbours::graph::{Graph, Witness};
use crate::proof::neighbours::neighbour_search::{NeighbourSearch, Searched, Unfinished};
use crate::proof::neighbours::recurrence;
use crate::system::{System, branch};
use std::fmt;

/// The neighbour graph gets this part of its budget, and at least so many flags, before other proofs are tried.
const FIRST_SHARE: usize = 16;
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

#[derive(Clone, Debug)]
pub enum Evidence {
    /// The neighbour graph is finite after so many maps, no two words have one map, and the sets have shelters.
    FiniteGraph {
        examined: usize,
    },
    /// No two pieces of a set meet.
    Apart,
    Convex(ConvexSets),
    Overlap(Witness),
    /// The volume of these pieces grows from level to level.
    Excess(FlatSystem),
    /// No proof, although the graph is finite.
    Exposed(Exposed),
    /// No proof, and no graph.
    None,
}

impl Evidence {
    pub fn osc(&self) -> Osc {
        match self {
            Self::FiniteGraph { .. } | Self::Apart | Self::Convex(_) => Osc::Holds,
            Self::Overlap(_) | Self::Excess(_) => Osc::Violated,
            Self::Exposed(_) | Self::None => Osc::Unknown,
        }
    }

    /// What the search for neighbours proves alone.
    pub fn of(searched: &Searched, watch: &Watch) -> Self {
        let finite = Self::FiniteGraph {
            examined: searched.examined,
        };
        match (&searched.witness, &searched.graph) {
            (Some(witness), _) => Self::Overlap(witness.clone()),
            (None, Ok(graph)) if shelter::are_certain(graph) => finite,
            (None, Ok(graph)) => {
                shelter::find(graph, shelter::WORK, watch).map_or_else(Self::Exposed, |_| finite)
            }
            (None, Err(_)) => Self::None,
        }
    }

    /// The proofs that need no neighbour graph, the quickest first.
    fn direct(system: &System, watch: &Watch) -> Result<Option<Self>> {
        if Separation::new(system)?.is_some_and(|mut separation| separation.all_apart(watch)) {
            return Ok(Some(Self::Apart));
        }
        Ok(branch::real(system).and_then(|branches| {
            let convex = || convex::find(system, &branches, watch).map(Self::Convex);
            excess::find(system, &branches, watch)
                .map(Self::Excess)
                .or_else(convex)
        }))
    }
}

pub struct Verdict {
    pub evidence: Evidence,
    pub graph: std::result::Result<Graph, Unfinished>,
}

impl Verdict {
    /// `budget` is in flags of the neighbour graph. Where that is unlikely to end, it gets all of
    /// them only if nothing else decides.
    pub fn new(system: &System, budget: usize, watch: &Watch) -> Result<Self> {
        let mut search = NeighbourSearch::new(system)?;
        search.run(
            (budget / FIRST_SHARE).max(FIRST_FLAGS).min(budget),
            false,
            watch,
        );
        let mut direct = None;
        if search.is_out_of_budget() {
            let is_wanted = recurrence::is_likely(system)
                || if search.has_overlap() {
                    recurrence::is_possible(system)
                } else {
                    match direct.insert(Evidence::direct(system, watch)?) {
                        Some(Evidence::Convex(_)) => recurrence::is_possible(system),
                        evidence => evidence.is_none(),
                    }
                };
            if is_wanted {
                search.run(budget, false, watch);
            }
        }
        let searched = search.finish();
        let mut evidence = Evidence::of(&searched, watch);
        if evidence.osc() == Osc::Unknown {
            evidence = direct
                .map_or_else(|| Evidence::direct(system, watch), Ok)?
                .unwrap_or(evidence);
        }
        Ok(Self {
            evidence,
            graph: searched.graph,
        })
    }
}
