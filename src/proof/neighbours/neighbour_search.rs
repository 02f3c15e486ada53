//! The search for all neighbour maps whose sets may meet the reference.

use super::graph::{Edge, Edges, Graph, Vertex, Witness};
use super::slabs::Fences;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::system::bounds::Bounds;
use crate::zoom::exact::flag::{Candidate, Direction, Flag, Flags, Split};
use crate::zoom::step::SAME_SIZE;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A flag with big numbers takes far more time and memory than a small one, so those are bounded
/// separately, by this many units of 8 bytes for each flag of the budget.
const FOOTPRINT_PER_FLAG: usize = 16;
const LEAST_FOOTPRINT: usize = 1 << 18;
const EDGES_PER_FLAG: usize = 10;
/// The radii of two balls are a few sums of products, and are widened by far more than their rounding.
const OUTWARD: f64 = 1.0 + 1e-9;
/// Progress is reported after about this many children.
const REPORT_EVERY: usize = 1 << 14;

/// Why there is no neighbour graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfinished {
    Approximate,
    /// Doubles cannot bound the sets.
    Unbounded,
    Singular,
    /// The projection is not proved faithful.
    Projection,
    /// After so many neighbour maps.
    Budget(usize),
    Interrupted(usize),
    FirstOverlap,
}

/// What the search found.
pub struct Searched {
    pub graph: std::result::Result<Graph, Unfinished>,
    pub witness: Option<Witness>,
    /// The neighbour maps that were looked at.
    pub examined: usize,
}

/// Follows the step from the identities until no new flag appears, or the budget is spent.
pub fn search(system: &System, budget: usize, watch: &Watch) -> Result<Searched> {
    let mut search = NeighbourSearch::new(system)?;
    search.run(budget, false, watch);
    Ok(search.finish())
}

/// A search that can go on with a larger budget.
pub struct NeighbourSearch {
    system: System,
    front: Option<Front>,
    stopped: Option<Unfinished>,
}

/// The flags so far, of the system's standard copy. Those that have all their edges come first.
struct Front {
    system: System,
    flags: Flags,
    fences: Fences,
    vertices: IndexSet<Flag, FxBuildHasher>,
    edges: Edges,
    /// The subpieces of the next vertex that have their edges already.
    entered: usize,
    overlaps: bool,
}

impl NeighbourSearch {
    pub fn new(system: &System) -> Result<Self> {
        system.geometry()?;
        let standard = system.standard();
        let refused = |reason| {
            Ok(Self {
                system: system.clone(),
                front: None,
                stopped: Some(reason),
            })
        };
        if system.rational_form().is_none() {
            return refused(Unfinished::Approximate);
        }
        let Some(bounds) = Bounds::new(standard)? else {
            return refused(Unfinished::Unbounded);
        };
        let front = Front {
            system: standard.clone(),
            flags: Flags::new(standard)?,
            fences: Fences::new(standard, bounds),
            vertices: (0..system.set_count()).map(Flag::identity).collect(),
            edges: Edges::default(),
            entered: 0,
            overlaps: false,
        };
        Ok(Self {
            system: system.clone(),
            front: Some(front),
            stopped: Some(Unfinished::Budget(0)),
        })
    }

    /// Goes on until `budget` flags are spent in all. With `first_overlap` it ends as soon as it has a witness.
    pub fn run(&mut self, budget: usize, first_overlap: bool, watch: &Watch) {
        if let Some(front) = &mut self.front {
            self.stopped = front.run(budget, first_overlap, watch).err();
        }
    }

    /// Whether a larger budget would let it go on.
    pub fn is_out_of_budget(&self) -> bool {
        matches!(self.stopped, Some(Unfinished::Budget(_)))
    }

    pub fn has_overlap(&self) -> bool {
        self.front.as_ref().is_some_and(|front| front.overlaps)
            || Witness::twins(&self.system).is_some()
    }

    pub fn finish(self) -> Searched {
        let (system, twins) = (&self.system, Witness::twins(&self.system));
        let Some(Front {
            flags,
            vertices,
            edges,
            overlaps,
            ..
        }) = self.front
        else {
            return Searched {
                graph: Err(self.stopped.unwrap_or(Unfinished::Approximate)),
                witness: twins,
                examined: 0,
            };
        };
        let obstacle = if system.pieces().iter().any(|piece| piece.inverse.is_none()) {
            Some(Unfinished::Singular)
        } else {
            (!system.is_exact()).then_some(Unfinished::Projection)
        };
        let vertex = |&flag: &Flag| {
            let Direction {
                from,
                to,
                mean_ratio,
                ..
            } = *flags.direction(flag);
            Vertex {
                sets: [from as u16, to as u16],
                size: mean_ratio,
            }
        };
        Searched {
            witness: twins.or_else(|| {
                overlaps
                    .then(|| Witness::shortest(system, &edges))
                    .flatten()
            }),
            examined: vertices.len() - system.set_count(),
            graph: obstacle.or(self.stopped).map_or_else(
                || Ok(Graph::trimmed(system, vertices.iter().map(vertex), &edges)),
                Err,
            ),
        }
    }
}

impl Front {
    fn run(
        &mut self,
        budget: usize,
        first_overlap: bool,
        watch: &Watch,
    ) -> std::result::Result<(), Unfinished> {
        let (system, footprint) = (
            self.system.clone(),
            budget
                .saturating_mul(FOOTPRINT_PER_FLAG)
                .max(LEAST_FOOTPRINT),
        );
        let (mut children, mut unreported) = (Vec::new(), 0);
        while let Some(&flag) = self.vertices.get_index(self.edges.vertices()) {
            // Splitting the larger piece keeps the two of like size, so that equal maps meet.
            let Direction {
                from,
                to,
                mean_ratio,
                ..
            } = *self.flags.direction(flag);
            let own = system.pieces_of(from);
            for i in if mean_ratio > SAME_SIZE {
                own.start..own.start + 1
            } else {
                own
            }
            .skip(self.entered)
            {
                let count = self.vertices.len() - system.set_count();
                if count > budget
                    || self.flags.footprint() > footprint
                    || self.edges.len() / EDGES_PER_FLAG > budget
                {
                    return Err(Unfinished::Budget(count));
                }
                unreported += system.pieces_of(to).len();
                if watch.stopped()
                    || unreported > REPORT_EVERY && !watch.go_on("neighbour maps", count)
                {
                    return Err(Unfinished::Interrupted(count));
                }
                unreported %= REPORT_EVERY + 1;
                self.entered += 1;
                match mean_ratio {
                    ratio if ratio > SAME_SIZE => {
                        self.add_children(flag, Split::Neighbour, from, &mut children)
                    }
                    _ if system.pieces()[i].inverse.is_none() => {}
                    ratio if ratio * SAME_SIZE < 1.0 => {
                        self.add_children(
                            flag,
                            Split::Reference(i),
                            system.pieces()[i].set,
                            &mut children,
                        );
                    }
                    _ => self.add_children(
                        flag,
                        Split::Both(i),
                        system.pieces()[i].set,
                        &mut children,
                    ),
                }
            }
            self.edges.close_vertex();
            self.entered = 0;
            if first_overlap && self.overlaps {
                return Err(Unfinished::FirstOverlap);
            }
        }
        Ok(())
    }

    /// Adds the edges to those children of a flag that may meet their reference, which is a copy of `set`.
    #[inline]
    fn add_children(
        &mut self,
        flag: Flag,
        split: Split,
        set: usize,
        children: &mut Vec<(Option<u16>, Flag)>,
    ) {
        let (fences, extents) = (&self.fences, &self.fences.bounds.extents);
        let own = &extents[set];
        let may_meet = |child: &Candidate| {
            let reach =
                (own.radius + child.norm * extents[child.set].radius) * OUTWARD + child.error;
            // Written so that a flag which doubles cannot place is kept.
            let apart = (child.centre - own.centre).norm_squared() > reach * reach;
            !apart
                && !child
                    .wide
                    .is_some_and(|(direction, t)| fences.excludes(direction, t, child.error))
        };
        self.flags.children(flag, split, may_meet, children);
        for (j, child) in children.drain(..) {
            let is_singular =
                j.is_some_and(|j| self.system.pieces()[usize::from(j)].inverse.is_none());
            if !is_singular && self.fences.admit(&self.flags, child) {
                let edge = Edge::new(split.entered(), j, self.vertices.insert_full(child).0);
                self.overlaps |= edge.is_overlap(self.edges.vertices(), &self.system);
                self.edges.push(edge);
            }
        }
    }
}
