//! What the neighbour graph proves of the attractor's components. Either proof may fail to come.

use super::cluster;
use super::crossing;
use super::segment;
use super::subsystem;
use crate::algebra::number::Number;
use crate::algebra::{affine, radius};
use crate::base::budget::Budget;
use crate::base::text::counted;
use crate::base::watch::Watch;
use crate::proof::address::Address;
use crate::proof::dimension::growth;
use crate::proof::neighbours::graph::Graph;
use crate::system::pieces::Piece;
use crate::system::{System, branch};
use crate::zoom::word;

/// One cluster may have this part of the budget. Splitting it takes ten times its memory.
const LARGEST_CLUSTER: usize = 100;
/// No budget reaches longer words of a subsystem.
const LONGEST: usize = 24;
/// A tile's dimension in doubles is this near to a whole number, and the products in which that is proved.
const NEARLY: f64 = 1e-6;
const ELIMINATION: u64 = 20_000;

/// Each with its proof, or with how far the search for one got.
pub enum Components {
    /// All are points.
    Points(String),
    /// One is more than a point, or is all there is; with a point of it, if one is known.
    Continuum(String, Option<Address>),
    Unknown(Option<String>),
}

/// `separated` says that the open set condition holds; `budget` is in links of clusters.
pub fn components(graph: &Graph, separated: bool, budget: usize, watch: &Watch) -> Components {
    let system = &graph.system;
    if separated && fills_space(system) {
        let point = crossing::find(graph, budget / 4, watch).ok();
        return Components::Continuum(
            "it has interior points, as its pieces fill their volume without overlap".into(),
            point,
        );
    }
    let (mut states, mut length) = (Budget::new(budget / 16), 0);
    let mut continuum = |longest: usize| {
        while length < longest {
            let Ok(found) = subsystem::connected_words(graph, length + 1, &mut states, watch)
            else {
                break;
            };
            length += 1;
            if let Some(words) = found {
                let spelled = |pieces: &Vec<usize>| {
                    word::text(
                        &pieces
                            .iter()
                            .map(|&piece| system.letter(piece))
                            .collect::<Vec<_>>(),
                    )
                };
                let listed: Vec<String> = words.iter().take(6).map(spelled).collect();
                let more = if words.len() > 6 {
                    format!(" and {} more", words.len() - 6)
                } else {
                    String::new()
                };
                let point = Address {
                    start: graph.words_to(system.pieces()[words[0][0]].owner)[0].clone(),
                    period: words[0].clone(),
                };
                return Ok(Components::Continuum(
                    format!(
                        "the words {}{more} make a connected subset",
                        listed.join("  ")
                    ),
                    Some(point),
                ));
            }
        }
        Err(length)
    };
    if let Ok(answer) = continuum(2) {
        return answer;
    }
    let marks = match crossing::find(graph, budget / 8, watch) {
        Ok(point) => {
            let reason = "some of its points are joined by chains of pieces at every level";
            return Components::Continuum(reason.into(), Some(point));
        }
        Err(crossing::Tried(marks)) => marks,
    };
    if let Some(point) = segment::find(graph, budget / 2, watch) {
        return Components::Continuum("its pieces cover a straight segment".into(), Some(point));
    }
    let tally = cluster::tally(graph, budget + budget / 2, budget / LARGEST_CLUSTER, watch);
    let clusters = format!(
        "{}, the largest of {}",
        counted(tally.clusters, "cluster"),
        counted(tally.largest, "piece")
    );
    if tally.complete {
        return Components::Points(format!("touching pieces form only {clusters}"));
    }
    continuum(LONGEST).unwrap_or_else(|length| {
        let progress = format!("{clusters}, and more to come; no continuum through {marks} marked points, or of words up to length {length}");
        Components::Unknown(Some(progress))
    })
}

/// With the open set condition, Σ|det| = 1 means that the attractor contains an open set.
pub fn fills_space(system: &System) -> bool {
    let edge = |(piece, volume): (&Piece, Number)| (piece.owner, piece.set, volume);
    let is_one_class = branch::is_one_class(system);
    // Doubles spare most systems the exact test.
    let ratios: Vec<f64> = system
        .pieces()
        .iter()
        .map(|p| affine::mean_ratio(&p.map.linear, system.ambient()))
        .collect();
    let may = || {
        system
            .pieces()
            .growth_exponent(&ratios)
            .is_none_or(|s| (s - system.dimension() as f64).abs() < NEARLY)
    };
    let growth = |volumes: Vec<Number>| {
        radius::against_one(system.pieces().iter().zip(volumes).map(edge), &mut {
            ELIMINATION
        })
    };
    is_one_class
        && may()
        && growth::volumes(system)
            .and_then(growth)
            .is_some_and(|growth| growth.is_eq())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::proof::open_set::verdict::Verdict;

    /// The proofs share no reasoning, so a false one would sooner or later meet the opposite.
    #[test]
    fn no_set_is_proved_both_to_be_dust_and_to_hold_a_continuum() {
        let (mut random, watch, mut found) = (Random::stream(1, 0), Watch::default(), [0; 3]);
        for _ in 0..120 {
            let mut digit = |_| {
                format!(
                    "'i^{}*z + {} + {}i'",
                    random.below(4),
                    random.below(3),
                    random.below(3)
                )
            };
            let text = format!("g = 2\nh = [{}]", [0; 3].map(&mut digit).join(", "));
            let graph = Verdict::new(&System::from_toml(&text).unwrap(), 20_000, &watch)
                .unwrap()
                .graph
                .unwrap();
            let is_dust = cluster::tally(&graph, 200_000, 20_000, &watch).complete;
            let is_crossed = crossing::find(&graph, 200_000, &watch).is_ok();
            let has_segment = segment::find(&graph, 200_000, &watch).is_some();
            assert!(!is_dust || !is_crossed && !has_segment, "{text}");
            found
                .iter_mut()
                .zip([is_dust, is_crossed, has_segment])
                .for_each(|(count, is)| *count += usize::from(is));
        }
        assert!(found.iter().all(|&count| count >= 5), "{found:?}");
    }
}
