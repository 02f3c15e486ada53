//! The search for all neighbour maps whose sets may meet the reference.

use super::graph::{Edge, Edges, Graph, Witness};
use crate::algebra::affine::Point;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::system::extent::Extent;
use crate::zoom::exact::flag::{Candidate, Direction, Flag, Flags, Split};
use crate::zoom::step::SAME_SIZE;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A flag with big numbers takes far more time and memory than a small one, so those are bounded
/// separately, by this many machine words for each flag of the budget.
const WORDS_PER_FLAG: usize = 16;
const LEAST_WORDS: usize = 1 << 18;
const EDGES_PER_FLAG: usize = 10;

/// What the search found.
pub struct Exploration {
    /// The finished graph, or why there is none.
    pub graph: std::result::Result<Graph, String>,
    pub witness: Option<Witness>,
    /// The neighbour maps that were looked at.
    pub examined: usize,
}

/// Follows the step from the identities until no new flag appears, or the budget is spent.
pub fn explore(system: &System, budget: usize, watch: &Watch) -> Result<Exploration> {
    explore_until(system, budget, false, watch)
}

/// Like [`explore`], but with `first_overlap` it ends soon after it has a witness.
pub fn explore_until(system: &System, budget: usize, first_overlap: bool, watch: &Watch) -> Result<Exploration> {
    let extents = &system.geometry()?.extents;
    let Some(lift) = system.lift() else {
        let reason = "the numbers are approximate, and rounded numbers prove nothing".into();
        return Ok(Exploration { graph: Err(reason), witness: None, examined: 0 });
    };
    let mut flags = Flags::new(system)?;
    let mut vertices: IndexSet<Flag, FxBuildHasher> = (0..system.set_count()).map(Flag::identity).collect();
    let mut edges = Edges::default();
    let mut fences = Fences::new(system, extents);
    let singular: Vec<bool> = system.pieces().iter().map(|piece| piece.inverse.is_none()).collect();
    let words = budget.saturating_mul(WORDS_PER_FLAG).max(LEAST_WORDS);
    let (mut children, mut overlaps) = (Vec::new(), false);

    let mut stopped = loop {
        let Some(&flag) = vertices.get_index(edges.vertices()) else { break None };
        if vertices.len() - system.set_count() > budget
            || flags.words() > words
            || edges.len() / EDGES_PER_FLAG > budget
        {
            break Some(format!(
                "the budget ran out after {} neighbour maps, with new ones still appearing; --budget allows more",
                vertices.len()
            ));
        }
        if first_overlap && overlaps {
            break Some("the search ended at the first overlap".into());
        }
        if edges.vertices() % 1024 == 0 && !watch.go_on("neighbour maps", vertices.len()) {
            break Some(format!("interrupted after {} neighbour maps", vertices.len()));
        }
        // Splitting the larger piece keeps the two of like size, so that equal maps meet.
        let Direction { from, mean_ratio, .. } = *flags.direction(flag);
        let entered = if mean_ratio > SAME_SIZE { 0..1 } else { system.pieces_of(from) };
        for i in entered {
            let (split, set) = match mean_ratio {
                ratio if ratio > SAME_SIZE => (Split::Neighbour, from),
                _ if singular[i] => continue,
                ratio if ratio * SAME_SIZE < 1.0 => (Split::Reference(i), system.pieces()[i].set),
                _ => (Split::Both(i), system.pieces()[i].set),
            };
            let own = &extents[set];
            let may_meet = |child: &Candidate| {
                let reach = (own.radius + child.norm * extents[child.set].radius) * (1.0 + 1e-9) + child.error;
                // Written so that a flag which doubles cannot place is kept.
                let apart = (child.centre - own.centre).norm_squared() > reach * reach;
                !apart && !child.wide.is_some_and(|(direction, t)| fences.excludes(direction, t, child.error))
            };
            flags.children(flag, split, may_meet, &mut children);
            for (j, child) in children.drain(..) {
                if !j.is_some_and(|j| singular[usize::from(j)]) && fences.admit(&flags, child) {
                    let edge = Edge::new(split.entered(), j, vertices.insert_full(child).0);
                    overlaps |= edge.is_overlap(edges.vertices(), system);
                    edges.push(edge);
                }
            }
            if flags.words() > 2 * words {
                break;
            }
        }
        edges.close_vertex();
    };
    if flags.words() > 2 * words {
        stopped = stopped.or(Some("the budget ran out; --budget allows more".into()));
    }
    if singular.contains(&true) {
        stopped = Some("a map is singular, so it has no neighbour maps".into());
    } else if !lift.projector.faithful {
        stopped = Some("the projection is not proved exact and one-to-one on rational points".into());
    }
    let witness = Witness::twins(system).or_else(|| overlaps.then(|| Witness::shortest(system, &edges)).flatten());
    let examined = vertices.len() - system.set_count();
    let graph = stopped.map_or_else(|| Ok(Graph::trimmed(system, flags, &vertices, &edges)), Err);
    Ok(Exploration { graph, witness, examined })
}

const AXES: usize = 16;

/// For each common direction s, slabs round the set A − s·B of all shifts t for which s·B + t
/// meets A. They fit far more closely than balls, which saves most of the search.
struct Fences<'a> {
    extents: &'a [Extent],
    /// By coordinate, then by axis.
    axes: [[f64; AXES]; 3],
    of_direction: Vec<Fence>,
}

#[derive(Clone)]
enum Fence {
    /// Not worth building until the direction has been seen this many times more.
    Waiting(u8),
    Built(Box<[[f64; AXES]; 2]>),
}

impl<'a> Fences<'a> {
    fn new(system: &System, extents: &'a [Extent]) -> Self {
        let axis = |k: usize| {
            if system.in_space() {
                // The thirteen axes of the cube, the first three twice.
                let code = 14 + k % 13;
                Point::new((code % 3) as f64 - 1.0, (code / 3 % 3) as f64 - 1.0, (code / 9) as f64 - 1.0).normalize()
            } else {
                let angle = std::f64::consts::PI * k as f64 / AXES as f64;
                Point::new(libm::cos(angle), libm::sin(angle), 0.0)
            }
        };
        let axes: [Point; AXES] = std::array::from_fn(axis);
        Self { extents, axes: [0, 1, 2].map(|coordinate| axes.map(|axis| axis[coordinate])), of_direction: Vec::new() }
    }

    #[inline]
    fn excludes(&self, direction: usize, t: Point, error: f64) -> bool {
        let Some(Fence::Built(fence)) = self.of_direction.get(direction) else { return false };
        let [x, y, z] = &self.axes;
        (0..AXES).fold(false, |outside, k| {
            let along = x[k] * t.x + y[k] * t.y + z[k] * t.z;
            outside | (along + error < fence[0][k]) | (along - error > fence[1][k])
        })
    }

    #[inline]
    fn admit(&mut self, flags: &Flags, flag: Flag) -> bool {
        if self.of_direction.len() <= flag.direction() {
            self.of_direction.resize(flag.direction() + 1, Fence::Waiting(24));
        }
        match &mut self.of_direction[flag.direction()] {
            Fence::Built(_) => {
                let (t, error) = flags.position(flag);
                !self.excludes(flag.direction(), t, error)
            }
            Fence::Waiting(0) => {
                self.of_direction[flag.direction()] = self.build(flags.direction(flag));
                true
            }
            Fence::Waiting(times) => {
                *times -= 1;
                true
            }
        }
    }

    #[cold]
    fn build(&self, direction: &Direction) -> Fence {
        let (own, other) = (&self.extents[direction.from], &self.extents[direction.to]);
        let margin = 1e-9 * (own.radius + own.centre.norm() + direction.norm * (other.radius + other.centre.norm()));
        let bound = |sign: f64, k: usize| {
            let axis = Point::from(self.axes.map(|coordinate| coordinate[k])) * sign;
            sign * (own.support(&axis) + other.support(&-(direction.linear.transpose() * axis)) + margin)
        };
        Fence::Built(Box::new([-1.0, 1.0].map(|sign| std::array::from_fn(|k| bound(sign, k)))))
    }
}
