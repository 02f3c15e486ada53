//! Is the attractor connected, and is it a Cantor set? Each answer is a proof, and each helps the other.

use super::cantor;
use super::contact;
use crate::algebra::estimate::Estimate;
use crate::algebra::number::Number;
use crate::algebra::{radius, subspace};
use crate::base::watch::Watch;
use crate::proof::address::Address;
use crate::proof::flat;
use crate::proof::neighbours::partition::components;
use crate::proof::open_set::separation::Separation;
use crate::proof::open_set::verdict::{Evidence, Osc, Verdict};
use crate::system::System;
use crate::system::branch::{self, Branch, difference};
use crate::zoom::word;

/// The products in an elimination over the sets.
const ELIMINATION: u64 = 1 << 20;
/// A norm in doubles is within this of the norm of those doubles, relatively.
const NORM_ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug, Default)]
pub struct Topology {
    pub connected: Option<bool>,
    pub cantor: Option<bool>,
    /// The proof of the answer on Cantor sets, or how far the search for one got.
    pub cantor_reason: Option<String>,
    /// A point of a component that is more than a point, where the set is not connected.
    pub continuum: Option<Address>,
    /// Whether that is proved, for a set that is no Cantor set.
    pub is_more_than_a_point: bool,
}

impl Topology {
    /// `budget` is in links of clusters.
    pub fn new(system: &System, verdict: &Verdict, budget: usize, watch: &Watch) -> Self {
        let (mut connected, mut segment) = (
            verdict
                .graph
                .as_ref()
                .ok()
                .and_then(|graph| graph.connected()),
            None,
        );
        if verdict.graph.is_err() {
            (connected, segment) = without_graph(system, &verdict.evidence, watch);
        }
        let is_separated = verdict.evidence.osc() == Osc::Holds;
        let components = match (connected, segment, &verdict.graph) {
            (Some(true), ..) => cantor::Components::Continuum("it is connected".into(), None),
            (_, Some(letters), _) => {
                cantor::Components::Continuum(format!("the maps {letters} make a segment"), None)
            }
            (.., Ok(graph)) => cantor::components(graph, is_separated, budget, watch),
            _ => cantor::Components::Unknown(None),
        };
        let components = match components {
            cantor::Components::Unknown(_)
                if matches!(verdict.evidence, Evidence::Apart) && is_one_to_one(system) =>
            {
                cantor::Components::Points("no two pieces meet".into())
            }
            cantor::Components::Unknown(_) if has_no_length(system) => {
                cantor::Components::Points("the lengths of its pieces add up to ever less".into())
            }
            known => known,
        };
        let mut continuum = None;
        let (cantor, cantor_reason) = match components {
            cantor::Components::Continuum(reason, point) => {
                continuum = point;
                (Some(false), Some(reason))
            }
            cantor::Components::Points(reason) if has_no_isolated_point(system) => {
                (Some(true), Some(reason))
            }
            cantor::Components::Points(_) => (
                None,
                Some("its components are points, but some may be isolated".into()),
            ),
            cantor::Components::Unknown(progress) => (None, progress),
        };
        let is_more_than_a_point =
            cantor == Some(false) && (connected != Some(true) || has_no_isolated_point(system));
        Self {
            connected: connected.or(cantor.filter(|&cantor| cantor).map(|_| false)),
            cantor,
            cantor_reason,
            continuum,
            is_more_than_a_point,
        }
    }
}

/// Hata's criterion on what is proved of the first pieces, and the letters of maps that make a segment.
fn without_graph(
    system: &System,
    evidence: &Evidence,
    watch: &Watch,
) -> (Option<bool>, Option<String>) {
    if matches!(evidence, Evidence::Convex(sets) if sets.is_filled) {
        return (Some(true), None);
    }
    let find = |branches: Vec<Branch>| contact::find(&branches, system.set_count(), watch);
    let is_apart = matches!(evidence, Evidence::Apart);
    let contacts = (!is_apart)
        .then(|| branch::real(system.standard()).map(find))
        .flatten()
        .unwrap_or_default();
    let parts = components(system.pieces().len(), contacts.pairs.iter().copied());
    let connected = if parts.len() == system.set_count() {
        Some(true)
    } else {
        (system.pieces_of(0).len() > 1 && (is_apart || falls_apart(system, watch))).then_some(false)
    };
    let letters = |pieces: Vec<usize>| {
        word::text(
            &pieces
                .iter()
                .map(|&piece| system.letter(piece))
                .collect::<Vec<_>>(),
        )
    };
    // A singular map can take the segment of another set to a point.
    let segment = contacts
        .segment
        .filter(|pieces| system.pieces()[pieces[0]].owner == 0 || is_one_to_one(system));
    (connected, segment.map(letters))
}

/// Whether some pieces of the first set are proved to meet none of the others.
fn falls_apart(system: &System, watch: &Watch) -> bool {
    let Ok(Some(mut separation)) = Separation::new(system) else {
        return false;
    };
    let (mut reached, mut rest) = (vec![0], system.pieces_of(0).skip(1).collect::<Vec<_>>());
    while let Some(i) = reached.pop() {
        reached.extend(rest.extract_if(.., |&mut j| !separation.apart(i, j, watch)));
    }
    !rest.is_empty()
}

fn is_one_to_one(system: &System) -> bool {
    match system.rational_form().filter(|_| system.is_exact()) {
        Some(form) => form.maps.iter().all(|map| map.inverse.is_some()),
        None => branch::real(system)
            .is_some_and(|branches| branches.iter().all(|b| flat::is_invertible(&b.map))),
    }
}

/// Whether the sum of the diameters of the pieces falls from level to level. A connected set is no
/// longer than the sum for any cover of it, so then all components are points.
fn has_no_length(system: &System) -> bool {
    let component =
        branch::component_numbers(system.pieces().iter().map(|piece| (piece.owner, piece.set)));
    let inner = system
        .pieces()
        .iter()
        .filter(|piece| component[piece.owner] == component[piece.set]);
    let edges = inner.map(|piece| {
        let norm = Estimate::rounded(
            piece.ratio.into(),
            [piece.errors.linear + NORM_ROUNDING * piece.ratio, 0.0],
        );
        (piece.owner, piece.set, Number::from(norm))
    });
    // Only the answer `Less` is used, which is right for a graph that is not strongly connected too.
    radius::against_one(edges, &mut { ELIMINATION }).is_some_and(|growth| growth.is_lt())
}

/// If no set is a single point and the maps are one-to-one, no piece is, and every point is a limit of others.
fn has_no_isolated_point(system: &System) -> bool {
    let branches = if system.is_exact() {
        branch::stated(system)
    } else {
        branch::real(system)
    };
    let Some((anchors, branches)) =
        branches.and_then(|branches| Some((branch::anchors(&branches)?, branches)))
    else {
        return false;
    };
    let mut has_two = vec![false; system.set_count()];
    for branch in &branches {
        let moved = difference(
            &branch.map.apply(&anchors[&branch.set]),
            &anchors[&branch.owner],
        );
        has_two[branch.owner] |= moved.iter().any(subspace::is_nonzero);
    }
    while let Some(branch) = branches
        .iter()
        .find(|branch| has_two[branch.set] && !has_two[branch.owner])
    {
        has_two[branch.owner] = true;
    }
    !has_two.contains(&false) && is_one_to_one(system)
}
