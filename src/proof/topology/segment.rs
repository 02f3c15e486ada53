//! A proof that the attractor holds a straight segment, where every map divides lengths by one whole number R.
//!
//! Put a short segment through a crowded neighbourhood, and keep the pieces near it. Cut it into R parts, split
//! the pieces, and magnify. If only finitely many such views appear and none is empty, every point of the
//! segment has pieces of every level near it, and so lies in the attractor. Doubles only choose which pieces
//! to keep, and leaving one out proves nothing false.

use crate::algebra::affine;
use crate::algebra::matrix::Matrix;
use crate::algebra::rational::{Rational, ratio};
use crate::base::watch::Watch;
use crate::proof::address::Address;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::neighbourhoods::NeighbourhoodTable;
use crate::system::bounds::Bounds;
use crate::system::rational_form::{self, RationalForm};
use crate::zoom::word;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// The lines that are tried: along these directions, through points with these denominators.
const DIRECTIONS: [[i32; 2]; 4] = [[1, 0], [0, 1], [1, 1], [1, -1]];
const DENOMINATORS: [i64; 5] = [1, 3, 5, 7, 15];
/// So many of the fullest neighbourhoods are tried.
const CROWDED: usize = 256;
/// A flag in exact numbers takes as long as this many members of views.
const FLAG_COST: usize = 200;

/// A point on a segment. `work` counts the members of views.
pub fn find(graph: &Graph, mut work: usize, watch: &Watch) -> Option<Address> {
    let (system, form) = (
        &graph.system,
        graph
            .system
            .rational_form()
            .filter(|form| form.native && form.dimension() == 2)?,
    );
    let ratios = system.similarity_ratios()?;
    let parts = (1.0 / ratios[0]).round() as i64;
    form.maps
        .iter()
        .all(|map| map.linear.volume() == ratio(1, parts * parts))
        .then_some(())?;
    let (bounds, maps) = (Bounds::new(system).ok()??, graph.exact_maps());
    let listing = NeighbourhoodTable::new(graph).list(work / 16, watch);
    let mut crowded: Vec<usize> = (0..listing.known.len())
        .filter(|&k| listing.known[k][0] == 0)
        .collect();
    crowded.sort_by_key(|&k| std::cmp::Reverse(listing.known[k].len()));
    crowded.truncate(CROWDED);

    for (denominator, direction) in DENOMINATORS
        .into_iter()
        .flat_map(|q| DIRECTIONS.map(|direction| (q, direction)))
    {
        let segment = Matrix::integer_vector(&direction).scaled(&ratio(1, parts * parts));
        let mut flags = Flags {
            graph,
            form,
            bounds: &bounds,
            parts,
            segment,
            known: IndexSet::default(),
            children: Vec::new(),
        };
        let mut refuted = FxHashSet::default();
        for start in starts(&bounds, direction, denominator) {
            let mut flag = |(vertex, (s, t)): (usize, &(Matrix, Matrix))| {
                flags.number(graph.sets(vertex)[1], (s.clone(), t - &start))
            };
            work = work
                .checked_sub(FLAG_COST)
                .filter(|_| watch.go_on("lines through the set", denominator as usize))?;
            let Some(own) = flag((0, &maps[0])) else {
                continue;
            };
            work = work.checked_sub(FLAG_COST * maps.len())?;
            let numbers: Vec<Option<u32>> = maps.iter().enumerate().map(flag).collect();
            flags.complete(&mut work)?;
            let Some(within) = flags.point(own) else {
                continue;
            };
            for &k in &crowded {
                let view = sorted(
                    listing.known[k]
                        .iter()
                        .filter_map(|&vertex| numbers[vertex as usize]),
                );
                if flags.cover(view, &mut refuted, &mut work)? {
                    return Some(Address {
                        start: [word::pieces(system, &listing.word(k)).ok()?, within.start]
                            .concat(),
                        ..within
                    });
                }
            }
        }
    }
    None
}

/// Points round the first set: whole steps along the lines, and finer ones across them.
fn starts(bounds: &Bounds, direction: [i32; 2], denominator: i64) -> impl Iterator<Item = Matrix> {
    let (extent, steps) = (
        &bounds.extents[0],
        if direction[0] == 0 {
            [denominator, 1]
        } else {
            [1, denominator]
        },
    );
    let range = |axis: usize| {
        let [low, high] = [-extent.radius, extent.radius]
            .map(|side| ((extent.centre[axis] + side) * steps[axis] as f64) as i64);
        low..=high
    };
    let (xs, ys) = (range(0), range(1));
    xs.flat_map(move |x| {
        ys.clone()
            .map(move |y| Matrix::vector(&[ratio(x, steps[0]), ratio(y, steps[1])]))
    })
}

/// Numbers of flags, in rising order.
type View = Vec<u32>;

fn sorted(flags: impl Iterator<Item = u32>) -> View {
    let mut view: View = flags.collect();
    view.sort_unstable();
    view.dedup();
    view
}

/// The copies of sets near the segment that starts at the origin.
struct Flags<'a> {
    graph: &'a Graph,
    form: &'a RationalForm,
    bounds: &'a Bounds,
    parts: i64,
    segment: Matrix,
    known: IndexSet<(usize, (Matrix, Matrix)), FxBuildHasher>,
    /// For each flag and part of the segment, its pieces near that part with their flags.
    children: Vec<Vec<Vec<(usize, u32)>>>,
}

impl Flags<'_> {
    fn number(&mut self, set: usize, map: (Matrix, Matrix)) -> Option<u32> {
        let (placed, extent) = (self.graph.approximate(&map), &self.bounds.extents[set]);
        let length = self.segment.approximate().norm();
        let is_near = placed.apply(&extent.centre).norm()
            <= affine::norm(&placed.linear) * extent.radius + length;
        is_near.then(|| self.known.insert_full((set, map)).0 as u32)
    }

    /// Finds the children of all flags, and of those in turn.
    fn complete(&mut self, work: &mut usize) -> Option<()> {
        while let Some((set, map)) = self.known.get_index(self.children.len()).cloned() {
            let (system, parts, factor) =
                (&self.graph.system, self.parts, Rational::from(self.parts));
            *work =
                work.checked_sub(FLAG_COST * self.parts as usize * system.pieces_of(set).len())?;
            let of_part = |part: i64| {
                let moved = self.segment.scaled(&Rational::from(part));
                let child = |piece: usize| {
                    let (s, t) = rational_form::compose(&map, &self.form.word_map(&[piece as u16]));
                    Some((
                        piece,
                        self.number(
                            system.pieces()[piece].set,
                            (s.scaled(&factor), &t.scaled(&factor) - &moved),
                        )?,
                    ))
                };
                system.pieces_of(set).filter_map(child).collect()
            };
            let children = (0..parts).map(of_part).collect();
            self.children.push(children);
        }
        Some(())
    }

    /// A point of the segment in this flag, by a path that comes back to a flag on it.
    fn point(&self, flag: u32) -> Option<Address> {
        let (mut path, mut pieces, mut seen) =
            (vec![flag], Vec::new(), FxHashSet::from_iter([flag]));
        while let Some(&last) = path.last() {
            let children = || self.children[last as usize].iter().flatten();
            if let Some((piece, back)) = children()
                .find_map(|&(piece, child)| Some((piece, path.iter().position(|&on| on == child)?)))
            {
                pieces.push(piece);
                return Some(Address {
                    period: pieces.split_off(back),
                    start: pieces,
                });
            }
            match children().find(|(_, child)| seen.insert(*child)) {
                Some(&(piece, child)) => {
                    path.push(child);
                    pieces.push(piece);
                }
                None => drop((path.pop(), pieces.pop())),
            }
        }
        None
    }

    /// Whether no view that comes from this one is empty. `None` if the work runs out.
    fn cover(&self, view: View, refuted: &mut FxHashSet<View>, work: &mut usize) -> Option<bool> {
        let (mut views, mut next) = (IndexSet::<_, FxBuildHasher>::from_iter([view]), 0);
        while let Some(view) = views.get_index(next).cloned() {
            *work = work.checked_sub(4 * view.len())?;
            if view.is_empty() || refuted.contains(&view) {
                refuted.insert(views[0].clone());
                return Some(false);
            }
            for part in 0..self.parts as usize {
                views.insert(sorted(
                    view.iter()
                        .flat_map(|&flag| &self.children[flag as usize][part])
                        .map(|child| child.1),
                ));
            }
            next += 1;
        }
        Some(true)
    }
}
