//! Proofs that pieces touch, for systems without a finite neighbour graph.
//!
//! Two pieces touch if images of periodic points coincide in them, or if they hold intervals of one line that meet.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::subspace::difference;
use crate::base::budget::Budget;
use crate::base::watch::Watch;
use crate::proof::flat::{self, FlatSystem};
use crate::system::branch::{self, Branch, Vector};
use indexmap::IndexMap;
use std::cmp::Ordering;

/// Periodic points are sought among so many words.
const WORDS: usize = 100;
/// So many of their images are compared, if the numbers are short fractions.
const POINTS: usize = 30_000;
/// The first round may take more, since without it nothing is compared at all.
const FIRST_ROUND_POINTS: usize = 8 * POINTS;
/// Points are compared exactly if their doubles fall into one cell of this size. The sets have a moderate size.
const CELL: f64 = 1e-7;
/// An interval is shortened by one part in this many, which is far more than the error of approximate numbers.
const MARGIN_DIVISOR: i64 = 1 << 24;
/// Each guess at the ends of an interval reaches farther than the last, so a few rounds settle them.
const END_ROUNDS: usize = 8;

#[derive(Default)]
pub struct Contacts {
    /// Pairs of pieces that are proved to have a common point.
    pub pairs: Vec<(usize, usize)>,
    /// Pieces whose maps alone have a segment for their attractor.
    pub segment: Option<Vec<usize>>,
}

/// `branches` are those that [`branch::real`] gives for a system's standard copy.
pub fn find(branches: &[Branch], sets: usize, watch: &Watch) -> Contacts {
    let mut contacts = Contacts::default();
    let lines =
        flat::flat_subsystems(branches).chain(FlatSystem::hull(branches).filter(|_| sets == 1));
    for line in lines
        .take_while(|_| !watch.stopped())
        .filter(|flat| flat.flats.len() == 1 && flat.dimension() == Some(1))
    {
        if let Some(pairs) = covering_pairs(&line) {
            contacts.pairs.extend(pairs);
            contacts.segment = Some(line.pieces());
        }
    }
    if branches.iter().all(|branch| branch.map.is_exact()) {
        contacts.pairs.extend(common_points(branches, sets, watch));
    }
    contacts
}

/// The first point that fell into a cell, and the piece that it lies in.
struct Occupant {
    piece: usize,
    point: Vector,
}

/// The pairs of pieces in which images of periodic points coincide. Each round maps the points of the last.
fn common_points(branches: &[Branch], sets: usize, watch: &Watch) -> Vec<(usize, usize)> {
    let mut points = branch::periodic_points(branches, sets, WORDS);
    let cost = branch::cost(branches);
    let mut budget = Budget::new(POINTS);
    let mut pairs = Vec::new();
    for round in 1.. {
        let images: usize = branches
            .iter()
            .map(|branch| points[branch.set].len() + 1)
            .sum();
        // Each round makes the numbers longer.
        let work = round * cost * images;
        let is_allowed = budget.spend(work).is_ok() || round == 1 && work <= FIRST_ROUND_POINTS;
        if !is_allowed || !watch.go_on("common points tried", budget.spent()) {
            break;
        }
        let mut cells = IndexMap::<(usize, Vec<i64>), Occupant>::new();
        for branch in branches {
            for point in &points[branch.set] {
                let point = branch.map.apply(point);
                // Equal numbers have equal doubles, so no cell's edge parts them.
                let cell = point.iter().map(|x| (x.value().re / CELL) as i64).collect();
                let first = cells
                    .entry((branch.owner, cell))
                    .or_insert_with(|| Occupant {
                        piece: branch.piece,
                        point: point.clone(),
                    });
                if first.piece != branch.piece
                    && difference(&first.point, &point).iter().all(Number::is_zero)
                {
                    pairs.push((first.piece, branch.piece));
                }
            }
        }
        points = vec![Vec::new(); sets];
        for ((set, _), occupant) in cells {
            points[set].push(occupant.point);
        }
    }
    pairs
}

/// The map x ↦ slope·x + shift that a piece has on a line.
struct LineMap {
    piece: usize,
    slope: Number,
    shift: Number,
}

struct Interval {
    low: Number,
    high: Number,
}

impl LineMap {
    /// `None` if the sign of the slope is in doubt.
    fn image(&self, interval: &Interval) -> Option<Interval> {
        let [a, b] = [&interval.low, &interval.high].map(|x| &(x * &self.slope) + &self.shift);
        Some(if self.slope.sign()?.is_lt() {
            Interval { low: b, high: a }
        } else {
            Interval { low: a, high: b }
        })
    }
}

/// Whether a ≤ b is proved.
fn is_at_most(a: &Number, b: &Number) -> bool {
    (b - a).sign().is_some_and(Ordering::is_ge)
}

/// An interval that its own images cover lies in the attractor, and so do those images. If one is
/// found for these maps of a line, returns pairs of pieces whose images meet.
fn covering_pairs(line: &FlatSystem) -> Option<Vec<(usize, usize)>> {
    let on_line = |branch: &Branch| {
        let map = line.restricted(branch);
        LineMap {
            piece: branch.piece,
            slope: map.linear[0].clone(),
            shift: map.shift[0].clone(),
        }
    };
    let maps: Vec<LineMap> = line.branches.iter().map(on_line).collect();
    let hull = hull(&maps)?;
    chain_over(&hull, &maps).or_else(|| {
        // Approximate numbers cannot show that an image ends just where the interval does. That of a
        // slightly shorter interval reaches beyond it.
        let margin = &(&hull.high - &hull.low) * &Number::ratio(1, MARGIN_DIVISOR);
        let shorter = Interval {
            low: &hull.low + &margin,
            high: &hull.high - &margin,
        };
        chain_over(&shorter, &maps)
    })
}

/// If the images of an interval cover it, returns for each but the lowest a pair of its piece and one that it meets.
fn chain_over(interval: &Interval, maps: &[LineMap]) -> Option<Vec<(usize, usize)>> {
    let mut images = Vec::new();
    for map in maps {
        images.push((map.piece, map.image(interval)?));
    }
    // Exact numbers decide where doubles are equal. Any order is right, but a wrong one may fail to show a cover.
    let is_exact = images.iter().all(|(_, image)| image.low.is_exact());
    images.sort_by(|(_, a), (_, b)| {
        let by_doubles = a.low.value().re.total_cmp(&b.low.value().re);
        if by_doubles.is_eq() && is_exact {
            (&a.low - &b.low).sign().unwrap_or(Ordering::Equal)
        } else {
            by_doubles
        }
    });
    let ((first_piece, lowest), others) = images.split_first()?;
    let mut farthest = lowest;
    let mut farthest_piece = *first_piece;
    let mut pairs = Vec::new();
    for (piece, image) in others {
        if !is_at_most(&image.low, &farthest.high) || !is_at_most(&farthest.low, &image.high) {
            return None;
        }
        pairs.push((farthest_piece, *piece));
        if is_at_most(&farthest.high, &image.high) {
            farthest = image;
            farthest_piece = *piece;
        }
    }
    let has_length = (&interval.high - &interval.low).sign()?.is_gt();
    let is_covered =
        is_at_most(&lowest.low, &interval.low) && is_at_most(&interval.high, &farthest.high);
    (has_length && is_covered).then_some(pairs)
}

/// The least interval that holds the attractor of maps of the line. Each of its ends is the image of one
/// of the two under some map. Doubles guess which, and a wrong guess only fails to cover.
fn hull(maps: &[LineMap]) -> Option<Interval> {
    // The ends are the unknowns of two linear equations, in this order.
    const LOW: usize = 0;
    const HIGH: usize = 1;
    let mut ends = [Number::ZERO, Number::ZERO];
    for _ in 0..END_ROUNDS {
        let values = ends.each_ref().map(|end| end.value().re);
        // This gives the map that reaches farthest in the direction of `sign`, and the end that it takes there.
        let farthest = |sign: f64| {
            let end = |map: &LineMap| {
                if sign * map.slope.value().re > 0.0 {
                    HIGH
                } else {
                    LOW
                }
            };
            let reach = |map: &LineMap| {
                sign * (map.slope.value().re * values[end(map)] + map.shift.value().re)
            };
            let map = maps.iter().max_by(|a, b| reach(a).total_cmp(&reach(b)))?;
            Some((map, end(map)))
        };
        let equations = [farthest(-1.0)?, farthest(1.0)?];
        let entry = |row: usize, column: usize| match equations[row] {
            (map, end) if end == column => map.slope.clone(),
            _ => Number::ZERO,
        };
        let shifts = equations.map(|(map, _)| map.shift.clone());
        let both = RealMap::from_fn(2, entry).shifted(shifts.into());
        ends = Map::from(both).fixed_point()?.try_into().ok()?;
    }
    let [low, high] = ends;
    Some(Interval { low, high })
}
