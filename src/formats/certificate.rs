//! The evidence for a verdict as JSON, for `scripts/verify_certificate.py` and other programs to check.

use super::graph::{exact_map, exact_number, exact_rows};
use crate::algebra::affine::{self, Point};
use crate::algebra::map::RealMap;
use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::polytope::HalfSpace;
use crate::algebra::rational::Rational;
use crate::base::error::{Result, bail, error};
use crate::base::watch::Watch;
use crate::proof::flat::FlatSystem;
use crate::proof::neighbours::graph::{Graph, Witness};
use crate::proof::open_set::shelter::{self, Shelter};
use crate::proof::open_set::verdict::{Evidence, Verdict};
use crate::system::branch::{self, difference};
use crate::system::definition::Definition;
use crate::system::{System, metric};
use crate::zoom::word;
use serde_json::{Value, json};

const FORMAT: u32 = 1;
/// A ball leaves this part of the attractor's size free round the images in it, which is far more than any rounding.
const ROOM: f64 = 1.0 / 128.0;
/// The rounds in which the centres and the radii of the balls must settle.
const CENTRE_ROUNDS: usize = 100;
const RADIUS_ROUNDS: usize = 100_000;

/// Refuses a system that the format cannot state. Else returns the metric in which its rational maps are similarities.
pub fn admit(system: &System) -> Result<Matrix> {
    let form = system
        .rational_form()
        .filter(|form| system.is_exact() && form.dimension() == system.dimension());
    let metric = form.and_then(|form| {
        metric::rational(&form.maps.iter().map(|map| &map.linear).collect::<Vec<_>>())
    });
    metric.ok_or_else(|| {
        system.blame(error!(
            "a certificate needs similarities that have rational numbers in some basis"
        ))
    })
}

pub fn json(system: &System, verdict: &Verdict, budget: usize, watch: &Watch) -> Result<String> {
    let metric = admit(system)?;
    if let Some(form) = system
        .rational_form()
        .filter(|form| !form.projector.is_identity())
    {
        // The evidence must be in the basis in which the numbers are rational.
        let mut definition = Definition {
            expansion: None,
            projection: None,
            ..system.definition().clone()
        };
        for (digit, map) in definition.digits.iter_mut().zip(&form.maps) {
            let entries =
                |matrix: &Matrix| matrix.entries().into_iter().map(Number::from).collect();
            digit.map = RealMap {
                linear: entries(&map.linear),
                shift: entries(&map.shift),
            }
            .into();
        }
        let rational = System::new(definition)?;
        return json(
            &rational,
            &Verdict::new(&rational, budget, watch)?,
            budget,
            watch,
        );
    }
    let lifted = system
        .rational_form()
        .iter()
        .flat_map(|form| &form.maps)
        .zip(system.pieces().iter())
        .map(|(map, piece)| between([piece.owner, piece.set], exact_map(&map.linear, &map.shift)))
        .collect::<Vec<_>>();
    let proof = match &verdict.evidence {
        Evidence::FiniteGraph { .. } | Evidence::Apart => {
            neighbours(verdict.graph.as_ref().ok(), watch)?
        }
        Evidence::Convex(sets) => {
            let half = |half: &HalfSpace| json!({ "normal": numbers(&half.normal), "offset": number(&half.offset) });
            let sets: Vec<Value> = sets
                .half_spaces
                .iter()
                .map(|halves| halves.iter().map(half).collect())
                .collect();
            json!({ "proof": "convex", "open_sets": sets })
        }
        Evidence::Overlap(Witness(words)) => {
            let words = words
                .iter()
                .map(|letters| Ok(counted_from_one(word::pieces(system, letters)?)));
            json!({ "proof": "overlap", "words": words.collect::<Result<Vec<_>>>()? })
        }
        Evidence::Excess(flat) => volume(flat)?,
        Evidence::NoShelter(_) | Evidence::None => {
            bail!("the verdict is unknown, so there is nothing to certify")
        }
    };
    let osc = verdict.evidence.osc().to_string();
    let balls = balls(system, &metric)
        .ok_or_else(|| error!("the maps shrink too slowly for the balls of a certificate"))?;
    let head = json!({ "format": FORMAT, "name": system.name(), "osc": osc, "metric": exact_rows(&metric), "maps": lifted, "balls": balls });
    let members = [&head, &proof]
        .into_iter()
        .filter_map(Value::as_object)
        .flatten();
    // One map or flag a line, so that people can read it too.
    let member = |(key, value): (&String, &Value)| match value.as_array() {
        Some(items) if items.iter().any(|item| !item.is_number()) => {
            format!(
                "\"{key}\": [\n  {}\n]",
                items
                    .iter()
                    .map(Value::to_string)
                    .collect::<Vec<_>>()
                    .join(",\n  ")
            )
        }
        _ => format!("\"{key}\": {value}"),
    };
    Ok(format!(
        "{{\n{}\n}}\n",
        members.map(member).collect::<Vec<_>>().join(",\n")
    ))
}

fn between(sets: [usize; 2], map: Value) -> Value {
    json!({ "sets": sets, "s": map["s"], "t": map["t"] })
}

fn number(x: &Number) -> Value {
    x.rational().map_or(Value::Null, exact_number)
}

fn numbers(vector: &[Number]) -> Value {
    vector.iter().map(number).collect()
}

fn counted_from_one(pieces: impl IntoIterator<Item = usize>) -> Vec<usize> {
    pieces.into_iter().map(|piece| piece + 1).collect()
}

/// Without a graph, no pieces touch.
fn neighbours(graph: Option<&Graph>, watch: &Watch) -> Result<Value> {
    let (mut flags, mut shelters) = (Vec::new(), Vec::new());
    if let Some(graph) = graph {
        let maps = graph.exact_maps();
        flags.extend(graph.proper().map(|vertex| {
            between(
                graph.sets(vertex),
                exact_map(&maps[vertex].0, &maps[vertex].1),
            )
        }));
        if !shelter::are_certain(graph) {
            let shelter =
                |Shelter { set, pieces }| json!({ "set": set, "word": counted_from_one(pieces) });
            shelters.extend(
                shelter::find(graph, shelter::VERDICT_BUDGET, watch)
                    .map_err(|_| error!(Interrupted: "interrupted"))?
                    .into_iter()
                    .map(shelter),
            );
        }
    }
    Ok(json!({ "proof": "neighbours", "flags": flags, "shelters": shelters }))
}

fn volume(system: &FlatSystem) -> Result<Value> {
    // The true growth is above 1, so one of these is below it.
    let excesses = std::iter::successors(Some(Rational::ONE), |excess| {
        Some((excess / Rational::from(2)).sqr())
    });
    let mut growths = excesses
        .take(16)
        .map(|excess| Number::from(excess + Rational::ONE));
    let growth = growths.find(|growth| {
        system
            .growth_against(growth)
            .is_some_and(|order| order.is_ge())
    });
    let flats = system.flats.iter().map(|(set, flat)| {
        let basis: Vec<Value> = flat
            .directions
            .basis
            .iter()
            .map(|vector| numbers(vector))
            .collect();
        json!({ "set": set, "point": numbers(&flat.point), "basis": basis })
    });
    Ok(json!({
        "proof": "volume",
        "pieces": counted_from_one(system.branches.iter().map(|branch| branch.piece)),
        "flats": flats.collect::<Vec<_>>(),
        "growth": number(&growth.ok_or_else(|| error!("the volume grows too slowly for a certificate"))?),
    }))
}

/// For each set a ball that holds the images of the balls well inside it. They are found in doubles,
/// seen from an exact point of each set, so that a distant set loses nothing.
fn balls(system: &System, metric: &Matrix) -> Option<Vec<Value>> {
    let root = affine::embed(&metric.approximate().cholesky()?.l().transpose());
    let branches = branch::real(system)?;
    let anchors = branch::anchors(&branches)?;
    let shift = |branch: &branch::Branch| {
        let shift = difference(
            &branch.map.apply(&anchors[&branch.set]),
            &anchors[&branch.owner],
        );
        Point::from_fn(|k, _| shift.get(k).map_or(0.0, |x| x.value().re))
    };
    let pieces: Vec<_> = system
        .pieces()
        .iter()
        .zip(branches.iter().map(shift))
        .collect();
    let size = Some(
        pieces
            .iter()
            .map(|(_, shift)| (root * shift).norm())
            .fold(0.0, f64::max),
    )
    .filter(|&size| size > 0.0);
    // Multiples of a power of two are short fractions.
    let unit = (size.unwrap_or(1.0) * ROOM).log2().floor().exp2();
    let mut centres = vec![Point::zeros(); system.set_count()];
    for set in (0..CENTRE_ROUNDS).flat_map(|_| 0..system.set_count()) {
        let own = &pieces[system.pieces_of(set)];
        let images = own
            .iter()
            .map(|(piece, shift)| piece.map.linear * centres[piece.set] + shift);
        centres[set] = images.sum::<Point>() / own.len() as f64;
    }
    centres
        .iter_mut()
        .for_each(|centre| *centre = centre.map(|x| (x / unit).round() * unit));
    let mut radii = vec![0.0; system.set_count()];
    (0..RADIUS_ROUNDS).find(|_| {
        let before = radii.clone();
        for (piece, shift) in &pieces {
            let moved = (root
                * (piece.map.linear * centres[piece.set] + shift - centres[piece.owner]))
                .norm()
                + unit;
            let ratio = affine::mean_ratio(&piece.map.linear, system.ambient());
            let is_loop = piece.owner == piece.set;
            let needed = if is_loop {
                moved / (1.0 - ratio)
            } else {
                moved + ratio * radii[piece.set]
            };
            radii[piece.owner] = f64::max(radii[piece.owner], (needed / unit).ceil() * unit);
        }
        radii == before
    })?;
    let ball = |(set, anchor): (usize, Vec<Number>)| {
        let coordinate = |(k, x): (usize, &Number)| {
            Some(number(
                &(x + &Rational::try_from(centres[set][k]).ok()?.into()),
            ))
        };
        let centre: Option<Vec<Value>> = anchor.iter().enumerate().map(coordinate).collect();
        Some(
            json!({ "centre": centre?, "radius": exact_number(&Rational::try_from(radii[set]).ok()?) }),
        )
    };
    anchors.clone().into_iter().map(ball).collect()
}
