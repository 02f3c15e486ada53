//! What the neighbour graph says of a set that has the open set condition: its boundary, its interior, and whether it is a disk.

use super::band;
use super::boundary::Boundary;
use super::interior::Interior;
use crate::algebra::affine;
use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::neighbourhoods::NeighbourhoodTable;
use crate::proof::open_set::shelter::{self, Shelter};
use crate::proof::topology::cantor;
use crate::system::{System, branch};

/// For each flag of the budget: the edges followed to a shelter, the members of neighbourhoods, the edges between
/// pairs of neighbours, and the links along a tile's boundary. Each takes up to a third of the graph's time.
const SHELTER_WORK: usize = 40;
const MEMBERS: usize = 12;
const PAIRS: usize = 2;
const LINKS: usize = 24;
/// The rounds in which the masses of several sets must settle, and how far.
const ROUNDS: usize = 20_000;
const SETTLED: f64 = 1e-11;

/// An answer with its proof, or why there is none.
#[derive(Clone, Debug)]
pub struct Finding {
    pub answer: Option<bool>,
    pub reason: String,
}

impl Finding {
    pub fn new(answer: impl Into<Option<bool>>, reason: impl Into<String>) -> Self {
        Self {
            answer: answer.into(),
            reason: reason.into(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Inside {
    pub boundary: Boundary,
    pub interior: Result<Interior, String>,
    /// For a plane tile.
    pub disk: Option<Finding>,
}

impl Inside {
    /// `budget` is in flags of the neighbour graph.
    pub fn new(
        graph: &Graph,
        neighbourhood_table: &NeighbourhoodTable,
        ratios: Option<&[f64]>,
        budget: usize,
        watch: &Watch,
    ) -> Self {
        let system = &graph.system;
        let boundary = Boundary::new(
            graph,
            neighbourhood_table,
            ratios,
            budget.saturating_mul(PAIRS),
            watch,
        );
        let is_one_class = branch::is_one_class(system);
        let shelter = match is_one_class
            .then(|| shelter::find(graph, budget.saturating_mul(SHELTER_WORK), watch))
        {
            None => Err("not every set contains copies of all".to_owned()),
            Some(found) => found
                .ok()
                .and_then(|mut all| all.pop())
                .ok_or("no piece was found that all neighbours leave free".into()),
        };
        let interior = shelter.clone().and_then(|shelter| {
            let shares = shares(system).ok_or("the masses of the sets have not settled")?;
            Interior::new(
                (graph, neighbourhood_table),
                &shelter,
                &shares,
                budget.saturating_mul(MEMBERS),
                watch,
            )
        });
        let is_plane_tile = system.dimension() == 2 && cantor::fills_space(system);
        let disk = is_plane_tile.then(|| {
            quick_disk(graph, &boundary, &interior)
                .unwrap_or_else(|| slow_disk(graph, &shelter, budget.saturating_mul(LINKS), watch))
        });
        Self {
            boundary,
            interior,
            disk,
        }
    }
}

/// What rules out a disk at a glance. Where there are several sets, another one may be to blame.
fn quick_disk(
    graph: &Graph,
    boundary: &Boundary,
    interior: &Result<Interior, String>,
) -> Option<Finding> {
    if graph.connected() == Some(false) {
        return Some(Finding::new(false, "it is not connected"));
    }
    let triples = boundary
        .triples
        .as_ref()
        .ok()
        .filter(|_| graph.system.set_count() == 1)?;
    // Three disks and three common points would draw the graph K₃,₃ in the plane.
    if triples
        .pairs
        .iter()
        .any(|(_, size)| size.count().is_none_or(|count| count > 2))
    {
        return Some(Finding::new(
            false,
            "three of its copies share more than two points, which disks cannot",
        ));
    }
    // Bandt and Gelbrich: a disk has six or eight neighbours in a lattice tiling.
    let form = graph.system.rational_form()?;
    let is_lattice_tiling = form
        .maps
        .iter()
        .all(|map| map.linear == form.maps[0].linear)
        && interior
            .as_ref()
            .is_ok_and(|interior| interior.neighbourhoods == 1 && interior.mean_neighbours > 8.5);
    is_lattice_tiling.then(|| {
        Finding::new(
            false,
            "it tiles by a lattice with more than eight neighbours, which no disk does",
        )
    })
}

fn slow_disk(
    graph: &Graph,
    shelter: &Result<Shelter, String>,
    budget: usize,
    watch: &Watch,
) -> Finding {
    match shelter
        .as_ref()
        .map(|shelter| band::is_disk(graph, shelter, budget, watch))
    {
        Ok(Ok(true)) if graph.system.set_count() > 1 => Finding::new(
            None,
            "no cut was found in its interior, which with several sets proves nothing",
        ),
        Ok(Ok(true)) => Finding::new(true, "its interior is connected"),
        Ok(Ok(false)) => Finding::new(false, "its neighbours cut its interior apart"),
        Ok(Err(level)) => Finding::new(
            None,
            format!("its interior is neither joined nor cut apart after {level} levels"),
        ),
        Err(reason) => Finding::new(None, reason.clone()),
    }
}

/// Each piece's share of its set under the natural measure: its ratio to the dimension, times the mass of its
/// own set. A self-affine map has the ratio of its area or volume.
fn shares(system: &System) -> Option<Vec<f64>> {
    let pieces = system.pieces();
    let ratios: Vec<f64> = pieces
        .iter()
        .map(|piece| affine::mean_ratio(&piece.map.linear, pieces.ambient()))
        .collect();
    let exponent = pieces.growth_exponent(&ratios)?;
    let weights: Vec<f64> = ratios.iter().map(|ratio| ratio.powf(exponent)).collect();
    let mut masses = vec![1.0; pieces.set_count()];
    for _ in 0..ROUNDS {
        let sums: Vec<f64> = (0..masses.len())
            .map(|set| {
                pieces
                    .of(set)
                    .map(|k| weights[k] * masses[pieces[k].set])
                    .sum()
            })
            .collect();
        if sums
            .iter()
            .zip(&masses)
            .all(|(sum, mass)| (sum / mass - sums[0] / masses[0]).abs() < SETTLED)
        {
            return Some(
                pieces
                    .iter()
                    .zip(weights)
                    .map(|(piece, weight)| weight * masses[piece.set] / sums[piece.owner])
                    .collect(),
            );
        }
        masses
            .iter_mut()
            .zip(sums)
            .for_each(|(mass, sum)| *mass = (*mass + sum) / 2.0);
    }
    None
}
