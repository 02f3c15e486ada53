//! The search for all neighbour maps whose sets may meet the reference.
//!
//! It starts from the identities, applies the step to every flag, and drops the children that are proved to
//! lie apart from their reference. If no new flag appears, what is left is trimmed to the neighbour graph.

use super::edges::{Edge, Edges};
use super::graph::{Graph, Vertex, Witness};
use super::slabs::SlabTable;
use crate::base::budget::{Budget, OverBudget};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::system::bounds::Bounds;
use crate::zoom::exact::flag::{Candidate, Direction, ExactChild, Flag, Flags, Split};
use crate::zoom::step::SAME_SIZE;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A flag with big numbers takes far more time and memory than a small one, so those are bounded
/// separately, by this many units of 8 bytes for each flag of the budget.
const FOOTPRINT_PER_FLAG: usize = 16;
/// Even a small budget allows 2 MB, since the first few flags may be large ones.
const LEAST_FOOTPRINT: usize = 1 << 18;
/// A system of many maps has far more edges than flags, so the edges are bounded too.
const EDGES_PER_FLAG: usize = 10;
/// The radii of two balls are a few sums of products, and are widened by far more than their rounding.
const OUTWARD: f64 = 1.0 + 1e-9;
/// Progress is reported after about this many children.
const REPORT_EVERY: usize = 1 << 14;

/// Why there is no neighbour graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfinished {
    /// The numbers are not exact.
    Approximate,
    /// Doubles cannot bound the sets.
    Unbounded,
    /// A map has no inverse.
    Singular,
    /// The projection is not proved exact and one-to-one.
    Projection,
    /// The budget ran out after so many neighbour maps.
    Budget(usize),
    /// The user stopped the search after so many.
    Interrupted(usize),
    /// The search was to end at the first overlap, and found one.
    FirstOverlap,
}

/// What the search found.
pub struct Searched {
    pub graph: std::result::Result<Graph, Unfinished>,
    pub witness: Option<Witness>,
    /// How many neighbour maps were looked at.
    pub examined: usize,
}

/// Follows the step from the identities until no new flag appears, or the budget is spent.
pub fn search(system: &System, budget: usize, watch: &Watch) -> Result<Searched> {
    let mut search = NeighbourSearch::new(system)?;
    search.run_until(Goal::WholeGraph, budget, watch);
    Ok(search.finish())
}

/// How far a search is to go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    WholeGraph,
    /// The search ends as soon as it has a witness, and else finds the whole graph.
    FirstOverlap,
}

/// A search that can go on with a larger budget.
pub struct NeighbourSearch {
    system: System,
    /// The error says why the search cannot even start.
    progress: std::result::Result<Progress, Unfinished>,
    /// Why the last run did not reach the end.
    stopped: Option<Unfinished>,
}

/// The flags that have been found so far. Those that have all their edges come first.
struct Progress {
    /// The system's standard copy, which has a moderate size and lies near the origin.
    system: System,
    flags: Flags,
    slabs: SlabTable,
    vertices: IndexSet<Flag, FxBuildHasher>,
    edges: Edges,
    /// How many subpieces of the next vertex have their edges already.
    entered: usize,
    has_overlap: bool,
}

impl NeighbourSearch {
    pub fn new(system: &System) -> Result<Self> {
        system.geometry()?;
        let standard = system.standard();
        let refused = |reason| Self {
            system: system.clone(),
            progress: Err(reason),
            stopped: None,
        };
        if system.rational_form().is_none() {
            return Ok(refused(Unfinished::Approximate));
        }
        let Some(bounds) = Bounds::new(standard)? else {
            return Ok(refused(Unfinished::Unbounded));
        };
        let progress = Progress {
            system: standard.clone(),
            flags: Flags::new(standard)?,
            slabs: SlabTable::new(standard, bounds),
            vertices: (0..system.set_count()).map(Flag::identity).collect(),
            edges: Edges::default(),
            entered: 0,
            has_overlap: false,
        };
        Ok(Self {
            system: system.clone(),
            progress: Ok(progress),
            stopped: Some(Unfinished::Budget(0)),
        })
    }

    /// Goes on to the goal, or until there are more than `budget` flags, counting those of earlier runs.
    pub fn run_until(&mut self, goal: Goal, budget: usize, watch: &Watch) {
        if let Ok(progress) = &mut self.progress {
            self.stopped = progress.run_until(goal, budget, watch).err();
        }
    }

    /// Whether a larger budget would let it go on.
    pub fn is_out_of_budget(&self) -> bool {
        matches!(self.stopped, Some(Unfinished::Budget(_)))
    }

    /// Whether two words with one map are known so far.
    pub fn has_overlap(&self) -> bool {
        matches!(&self.progress, Ok(progress) if progress.has_overlap)
            || Witness::twins(&self.system).is_some()
    }

    pub fn finish(self) -> Searched {
        let system = &self.system;
        let mut witness = Witness::twins(system);
        let progress = match self.progress {
            Ok(progress) => progress,
            Err(reason) => {
                return Searched {
                    graph: Err(reason),
                    witness,
                    examined: 0,
                };
            }
        };
        if witness.is_none() && progress.has_overlap {
            witness = Witness::shortest(system, &progress.edges);
        }
        // In the first two cases the search could still find a witness, but its flags make no graph.
        let graph = if system.pieces().iter().any(|piece| piece.inverse.is_none()) {
            Err(Unfinished::Singular)
        } else if !system.is_exact() {
            Err(Unfinished::Projection)
        } else if let Some(reason) = self.stopped {
            Err(reason)
        } else {
            let vertices = progress.vertices.iter().map(|&flag| progress.vertex(flag));
            Ok(Graph::trimmed(system, vertices, &progress.edges))
        };
        Searched {
            graph,
            witness,
            examined: progress.examined(),
        }
    }
}

impl Progress {
    /// The number of flags so far, the identities aside.
    fn examined(&self) -> usize {
        self.vertices.len() - self.system.set_count()
    }

    fn vertex(&self, flag: Flag) -> Vertex {
        let direction = self.flags.direction(flag);
        Vertex {
            reference_set: direction.from as u16,
            neighbour_set: direction.to as u16,
            size: direction.mean_ratio,
        }
    }

    fn check_size(
        &self,
        flags: &Budget,
        footprint: &Budget,
    ) -> std::result::Result<(), OverBudget> {
        flags.admit(self.examined())?;
        flags.admit(self.edges.len() / EDGES_PER_FLAG)?;
        footprint.admit(self.flags.footprint())
    }

    fn run_until(
        &mut self,
        goal: Goal,
        budget: usize,
        watch: &Watch,
    ) -> std::result::Result<(), Unfinished> {
        let system = self.system.clone();
        let flags = Budget::new(budget);
        let footprint = budget.saturating_mul(FOOTPRINT_PER_FLAG);
        let footprint = Budget::new(footprint.max(LEAST_FOOTPRINT));
        let mut children = Vec::new();
        let mut unreported = 0;
        while let Some(&flag) = self.vertices.get_index(self.edges.closed_vertices()) {
            let Direction {
                from,
                to,
                mean_ratio,
                ..
            } = *self.flags.direction(flag);
            // Splitting only the larger piece keeps the two of like size, so that equal maps meet.
            let neighbour_is_larger = mean_ratio > SAME_SIZE;
            let reference_is_larger = mean_ratio * SAME_SIZE < 1.0;
            // A reference that is split takes one turn for each of its pieces.
            let pieces = system.pieces_of(from);
            let turns = if neighbour_is_larger { 1 } else { pieces.len() };
            for i in pieces.take(turns).skip(self.entered) {
                let count = self.examined();
                self.check_size(&flags, &footprint)
                    .map_err(|OverBudget| Unfinished::Budget(count))?;
                unreported += system.pieces_of(to).len();
                if watch.stopped()
                    || unreported > REPORT_EVERY && !watch.go_on("neighbour maps", count)
                {
                    return Err(Unfinished::Interrupted(count));
                }
                unreported %= REPORT_EVERY + 1;
                self.entered += 1;
                let piece = &system.pieces()[i];
                if neighbour_is_larger {
                    self.add_children(flag, Split::Neighbour, from, &mut children);
                } else if piece.inverse.is_none() {
                    // A singular piece cannot be enlarged to become the reference.
                } else if reference_is_larger {
                    self.add_children(flag, Split::Reference(i), piece.set, &mut children);
                } else {
                    self.add_children(flag, Split::Both(i), piece.set, &mut children);
                }
            }
            self.edges.close_vertex();
            self.entered = 0;
            if goal == Goal::FirstOverlap && self.has_overlap {
                return Err(Unfinished::FirstOverlap);
            }
        }
        Ok(())
    }

    /// Adds the edges to those children of a flag that may meet their reference, which is a copy of `set`.
    /// `children` is only lent as room to work in.
    #[inline]
    fn add_children(
        &mut self,
        flag: Flag,
        split: Split,
        set: usize,
        children: &mut Vec<ExactChild>,
    ) {
        let slabs = &self.slabs;
        let extents = &slabs.bounds.extents;
        let own = &extents[set];
        let may_meet = |child: &Candidate| {
            let reach =
                (own.radius + child.norm * extents[child.set].radius) * OUTWARD + child.error;
            // The comparison is false for NaN, so a flag that doubles cannot place is kept.
            let apart = (child.centre - own.centre).norm_squared() > reach * reach;
            !apart
                && !child
                    .wide
                    .is_some_and(|wide| slabs.excludes(wide.direction, wide.shift, child.error))
        };
        self.flags.children(flag, split, may_meet, children);
        for ExactChild { piece, flag } in children.drain(..) {
            let is_singular =
                piece.is_some_and(|j| self.system.pieces()[usize::from(j)].inverse.is_none());
            if !is_singular && self.slabs.admit(&self.flags, flag) {
                let (to, _) = self.vertices.insert_full(flag);
                let edge = Edge::new(split.entered(), piece, to);
                self.has_overlap |= edge.is_overlap(self.edges.closed_vertices(), &self.system);
                self.edges.push(edge);
            }
        }
    }
}
