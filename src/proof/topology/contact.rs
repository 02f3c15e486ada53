//! Proofs that pieces touch, for systems without a finite neighbour graph.

use crate::algebra::map::RealMap;
use crate::algebra::number::Number;
use crate::base::watch::Watch;
use crate::proof::flat::{self, FlatSystem};
use crate::system::branch::{self, Branch, Vector, difference};
use std::cmp::Ordering;

/// In short fractions: the words among which periodic points are sought, and the images of those that are compared.
const WORDS: usize = 100;
const POINTS: usize = 30_000;
/// Points are compared exactly if their doubles fall into one cell of this size. The sets have a moderate size.
const CELL: f64 = 1e-7;

/// Pairs of pieces that are proved to have a common point.
#[derive(Default)]
pub struct Contacts {
    pub pairs: Vec<(usize, usize)>,
    /// Pieces whose maps alone have a segment for their attractor.
    pub segment: Option<Vec<usize>>,
}

/// `branches` are the real ones of a system's standard copy.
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
            contacts.segment = Some(line.branches.iter().map(|branch| branch.piece).collect());
        }
    }
    if branches.iter().all(|branch| branch.map.is_exact()) {
        contacts.pairs.extend(common_points(branches, sets, watch));
    }
    contacts
}

/// The pairs of pieces in which images of periodic points coincide.
fn common_points(branches: &[Branch], sets: usize, watch: &Watch) -> Vec<(usize, usize)> {
    let mut points: Vec<Vec<Vector>> = vec![Vec::new(); sets];
    branch::periodic_points(branches, WORDS)
        .into_iter()
        .for_each(|(set, point)| points[set].push(point));
    let (mut pairs, mut spent, cost) = (Vec::new(), 0, branch::cost(branches));
    // Each round makes the numbers longer.
    for round in 1.. {
        spent += round
            * cost
            * branches
                .iter()
                .map(|branch| points[branch.set].len() + 1)
                .sum::<usize>();
        if spent > POINTS * if round == 1 { 8 } else { 1 }
            || !watch.go_on("common points tried", spent)
        {
            break;
        }
        let mut cells = indexmap::IndexMap::<_, (usize, Vector)>::new();
        for branch in branches {
            for point in points[branch.set]
                .iter()
                .map(|point| branch.map.apply(point))
            {
                // Equal numbers have equal doubles, so no cell's edge parts them.
                let cell: Vec<i64> = point.iter().map(|x| (x.value().re / CELL) as i64).collect();
                let (piece, known) = cells
                    .entry((branch.owner, cell))
                    .or_insert_with(|| (branch.piece, point.clone()));
                if *piece != branch.piece && difference(known, &point).iter().all(Number::is_zero) {
                    pairs.push((*piece, branch.piece));
                }
            }
        }
        points = vec![Vec::new(); sets];
        cells
            .into_iter()
            .for_each(|((set, _), (_, point))| points[set].push(point));
    }
    pairs
}

/// An interval that its own images cover lies in the attractor, and so do those images. If one is
/// found for these maps of a line, returns pairs of pieces whose images meet.
fn covering_pairs(line: &FlatSystem) -> Option<Vec<(usize, usize)>> {
    let maps: Vec<RealMap> = line
        .branches
        .iter()
        .map(|branch| line.restricted(branch))
        .collect();
    let [low, high] = ends(&maps)?;
    // Approximate numbers cannot show that an image ends just where the interval does. That of a
    // slightly shorter interval reaches beyond it.
    let margin = &(&high - &low) * &Number::ratio(1, 1 << 24);
    [
        [low.clone(), high.clone()],
        [&low + &margin, &high - &margin],
    ]
    .into_iter()
    .find_map(|[low, high]| {
        let at_most = |a: &Number, b: &Number| (b - a).sign().is_some_and(Ordering::is_ge);
        let image = |(map, branch): (&RealMap, &Branch)| {
            let [a, b] = [&low, &high].map(|x| &(x * &map.linear[0]) + &map.shift[0]);
            Some(if map.linear[0].sign()?.is_lt() {
                (b, a, branch.piece)
            } else {
                (a, b, branch.piece)
            })
        };
        let mut images: Vec<_> = maps
            .iter()
            .zip(&line.branches)
            .map(image)
            .collect::<Option<_>>()?;
        let is_exact = images.iter().all(|image| image.0.is_exact());
        let exactly = |a: &Number, b: &Number| {
            is_exact
                .then(|| (a - b).sign())
                .flatten()
                .unwrap_or(Ordering::Equal)
        };
        images.sort_by(|(a, ..), (b, ..)| {
            a.value()
                .re
                .total_cmp(&b.value().re)
                .then_with(|| exactly(a, b))
        });
        let (mut pairs, mut farthest) = (Vec::new(), &images[0]);
        for image in &images[1..] {
            (at_most(&image.0, &farthest.1) && at_most(&farthest.0, &image.1)).then_some(())?;
            pairs.push((farthest.2, image.2));
            farthest = if at_most(&farthest.1, &image.1) {
                image
            } else {
                farthest
            };
        }
        ((&high - &low).sign()?.is_gt()
            && at_most(&images[0].0, &low)
            && at_most(&high, &farthest.1))
        .then_some(pairs)
    })
}

/// The least and the greatest point of the attractor of maps of the line. Each is the image of one
/// of the two under some map. Doubles guess which, and a wrong guess only fails to cover.
fn ends(maps: &[RealMap]) -> Option<[Number; 2]> {
    let image = |k: usize, x: f64| maps[k].linear[0].value().re * x + maps[k].shift[0].value().re;
    let (mut chosen, mut ends) = ([(0, 0), (0, 1)], [Number::ZERO, Number::ZERO]);
    // Each choice gives ends that reach farther than those of the last, so a few rounds settle it.
    for _ in 0..8 {
        let values = [0, 1].map(|end| ends[end].value().re);
        let reach = |sign: f64, k: usize| {
            let from = usize::from(sign * maps[k].linear[0].value().re > 0.0);
            (sign * image(k, values[from]), (k, from))
        };
        for (choice, sign) in chosen.iter_mut().zip([-1.0, 1.0]) {
            *choice = (0..maps.len())
                .map(|k| reach(sign, k))
                .max_by(|a, b| a.0.total_cmp(&b.0))?
                .1;
        }
        let entry = |end: usize, from: usize| match chosen[end] {
            (k, own) if own == from => maps[k].linear[0].clone(),
            _ => Number::ZERO,
        };
        let both = RealMap::from_fn(2, entry)
            .shifted(chosen.map(|(k, _)| maps[k].shift[0].clone()).into());
        ends = crate::algebra::map::Map::from(both)
            .fixed_point()?
            .try_into()
            .ok()?;
    }
    Some(ends)
}
