//! The Hausdorff dimension where a theorem gives it, and else bounds on it.

use super::carpet;
use super::distinct;
use super::growth::{self, Step};
use crate::algebra::affine::{self, Ambient, Linear};
use crate::algebra::perron;
use crate::algebra::radius;
use crate::base::watch::Watch;
use crate::proof::flat::{self, FlatSystem};
use crate::proof::neighbours::neighbourhoods::NeighbourhoodTable;
use crate::proof::open_set::verdict::{Evidence, Osc, Verdict};
use crate::system::bounds::Bounds;
use crate::system::pieces::Part;
use crate::system::{System, branch};

/// Bounds that agree to this give the dimension. Each is moved outward by as much, which is far more than its rounding.
const AGREEMENT: f64 = 1e-10;
/// The pieces among which disjoint ones are sought, and the products in an elimination over the sets.
const PIECES: usize = 2000;
const ELIMINATION: u64 = 1 << 22;

#[derive(Clone, Debug)]
pub enum Hausdorff {
    /// With its ground, and the steps whose growth it is, if any.
    Known(f64, &'static str, Option<Vec<Step>>),
    /// With what kept it from being known, if a search ran out.
    Between([f64; 2], Option<String>),
}

/// What is known of a system beside its verdict.
pub struct Facts<'a> {
    /// Of the maps, if they are similarities.
    pub ratios: Option<&'a [f64]>,
    pub neighbourhood_table: Option<&'a NeighbourhoodTable>,
    pub has_continuum: bool,
}

/// The steps from set to set, whose growth is the similarity dimension.
pub fn steps_of(system: &System) -> Vec<Step> {
    system
        .pieces()
        .iter()
        .zip(0..)
        .map(|(piece, k)| Step {
            from: piece.owner,
            to: piece.set,
            piece: Some(k),
        })
        .collect()
}

/// `budget` is in members of sets of flags.
pub fn dimension(
    system: &System,
    verdict: &Verdict,
    facts: &Facts,
    budget: usize,
    watch: &Watch,
) -> Hausdorff {
    let holds = verdict.evidence.osc() == Osc::Holds;
    let growth = |steps: &[Step]| {
        perron::dimension(&growth::weighted(steps, facts.ratios?), perron::WORK, watch)
    };
    if let Some(dimension) = holds.then(|| growth(&steps_of(system))).flatten() {
        return Hausdorff::Known(
            dimension,
            "the similarity dimension, as the condition holds",
            Some(steps_of(system)),
        );
    }
    let (mut upper, mut progress) = (system.dimension() as f64, None);
    let shrink = facts.ratios.is_some() && crate::proof::open_set::shelter::all_shrink(system);
    if let Some((graph, neighbourhood_table)) = verdict
        .graph
        .as_ref()
        .ok()
        .zip(facts.neighbourhood_table)
        .filter(|_| shrink)
    {
        let automaton = distinct::automaton(
            graph,
            neighbourhood_table,
            neighbourhood_table.hurried(budget),
            watch,
        );
        match growth(&automaton.steps) {
            Some(dimension) if automaton.is_complete => {
                return Hausdorff::Known(
                    dimension,
                    "from the number of distinct pieces",
                    Some(automaton.steps),
                );
            }
            bound => upper = upper.min(bound.map_or(upper, |bound| bound + AGREEMENT)),
        }
        progress = Some(format!(
            "the kinds of overlap are more than {}",
            automaton.states
        ));
    }
    if holds && crate::proof::topology::cantor::fills_space(system) {
        return Hausdorff::Known(system.dimension() as f64, "it has interior points", None);
    }
    if let Some(dimension) = carpet::dimension(system) {
        return Hausdorff::Known(dimension, "by McMullen's formula for carpets", None);
    }
    let branches = branch::real(system).filter(|branches| {
        branches
            .iter()
            .all(|branch| flat::is_invertible(&branch.map))
    });
    let hull = branches
        .as_ref()
        .and_then(|branches| FlatSystem::hull(branches));
    let upper = (hull
        .iter()
        .map(|hull| hull.flats[&0].directions.dimension() as f64))
    .chain(
        growth(&steps_of(system))
            .or_else(|| covering_bound(system))
            .map(|bound| bound + AGREEMENT),
    )
    .fold(upper, f64::min);
    let filled = match &verdict.evidence {
        Evidence::Convex(sets) if sets.is_filled => sets.dimension as f64,
        _ => f64::from(facts.has_continuum),
    };
    let lower = branches
        .and_then(|_| packing_bound(system))
        .map_or(filled, |bound| filled.max(bound - AGREEMENT));
    if upper - lower <= 4.0 * AGREEMENT {
        return Hausdorff::Known(lower, "its bounds agree", None);
    }
    Hausdorff::Between([lower, upper], progress)
}

/// The singular values, falling.
fn stretches(linear: &Linear, ambient: Ambient) -> Vec<f64> {
    let mut values: Vec<f64> = linear.singular_values().iter().copied().collect();
    values.sort_by(|a, b| b.total_cmp(a));
    values[..if ambient == Ambient::Space { 3 } else { 2 }].to_vec()
}

/// Falconer's bound. A piece is covered by cubes as wide as one of its axes, which weigh
/// α₁⋯α_k·α_{k+1}^(s − k) for k ≤ s; and that weight is submultiplicative. So the dimension is at
/// most any s at which the weights of the first pieces shrink.
fn covering_bound(system: &System) -> Option<f64> {
    let widened = |piece: &crate::system::pieces::Piece| {
        let error = piece.errors.linear + 16.0 * f64::EPSILON * piece.ratio;
        stretches(&piece.map.linear, system.ambient())
            .into_iter()
            .map(|value| value + error)
            .collect()
    };
    let (values, mut work): (Vec<Vec<f64>>, _) =
        (system.pieces().iter().map(widened).collect(), ELIMINATION);
    let mut shrinks = |s: f64| {
        let weight = |values: &Vec<f64>| {
            values
                .iter()
                .zip(0..)
                .map(|(value, k)| value.powf((s - f64::from(k)).clamp(0.0, 1.0)))
                .product::<f64>()
        };
        let edges = system
            .pieces()
            .iter()
            .zip(&values)
            .map(|(piece, values)| (piece.owner, piece.set, weight(values)));
        radius::against_one(edges, &mut work).is_some_and(|growth| growth.is_lt())
    };
    let (mut low, mut high) = (
        0.0,
        Some(system.dimension() as f64).filter(|&high| shrinks(high))?,
    );
    while high - low > AGREEMENT / 4.0 {
        let middle = (low + high) / 2.0;
        *if shrinks(middle) { &mut high } else { &mut low } = middle;
    }
    Some(high)
}

/// Disjoint pieces that are copies of the first set make a subset. Its dimension is at least the s with
/// Σ (least stretch)ˢ = 1 (Falconer). They are picked from a level of many small pieces, by their balls.
fn packing_bound(system: &System) -> Option<f64> {
    let system = system.standard();
    let (bounds, pieces) = (Bounds::new(system).ok()??, system.pieces());
    let norm = |part: &Part| affine::norm(&part.map.linear);
    let mut parts: Vec<Part> = pieces.split(pieces.whole(0)).collect();
    for _ in 0..PIECES {
        let largest = parts.iter().map(norm).fold(0.0, f64::max);
        let finer = |&part: &Part| {
            if norm(&part) > 0.9 * largest {
                pieces.split(part).collect()
            } else {
                vec![part]
            }
        };
        let finer: Vec<Part> = parts.iter().flat_map(finer).take(PIECES + 1).collect();
        if finer.len() > PIECES || largest < AGREEMENT.sqrt() {
            break;
        }
        parts = finer;
    }
    let (extent, mut balls, mut edges) = (&bounds.extents[0], Vec::new(), Vec::new());
    for part in parts.iter().filter(|part| part.set == 0) {
        let (centre, radius) = (
            part.map.apply(&extent.centre),
            norm(part) * extent.radius + 2.0 * bounds.error,
        );
        if balls
            .iter()
            .all(|(other, its): &(affine::Point, f64)| (other - centre).norm() > radius + its)
        {
            balls.push((centre, radius));
            // A linear part is off by less than the error of the points that it places, over their distance.
            let least = stretches(&part.map.linear, pieces.ambient()).pop()?
                - 4.0 * bounds.error / extent.radius;
            edges.push(perron::Edge {
                from: 0,
                to: 0,
                ratio: least.max(0.0),
            });
        }
    }
    perron::dimension(&edges, perron::WORK, &Watch::default())
}
