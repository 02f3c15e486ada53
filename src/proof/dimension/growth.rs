//! Dimensions as the growth of paths in a graph.
//!
//! Give each edge the ratio of the piece that it enters, to the power s. The *growth* of the graph is the s at
//! which the matrix of these weights has the spectral radius 1. For one set that is the s with Σ ratioˢ = 1.

use crate::algebra::perron::{self, Edge};
use crate::base::budget::Budget;
use crate::base::watch::Watch;
use crate::system::{System, branch};

/// The visits of edges in which the dimension of a large graph must be found. They take a few seconds.
pub(super) const WORK: usize = 1 << 30;

/// An edge that enters a piece of the reference, or only splits a neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub from: usize,
    pub to: usize,
    pub piece: Option<usize>,
}

/// The steps from set to set, whose growth is the similarity dimension.
pub(super) fn steps_between_sets(system: &System) -> Vec<Step> {
    let pieces = system.pieces().iter().enumerate();
    pieces
        .map(|(number, piece)| Step {
            from: piece.owner,
            to: piece.set,
            piece: Some(number),
        })
        .collect()
}

/// The steps, each with the ratio by which it shrinks the reference.
fn weighted(steps: &[Step], ratios: &[f64]) -> Vec<Edge> {
    let edge = |step: &Step| Edge {
        from: step.from as u32,
        to: step.to as u32,
        ratio: step.piece.map_or(1.0, |piece| ratios[piece]),
    };
    steps.iter().map(edge).collect()
}

/// The growth of these steps. `None` if they have none, or if it was not found in time.
pub fn dimension(steps: &[Step], ratios: &[f64], watch: &Watch) -> Option<f64> {
    perron::dimension(&weighted(steps, ratios), Budget::new(WORK), watch)
}

/// The steps within each strong component that has any, with its vertices numbered from 0.
pub(super) fn strong_components(steps: &[Step]) -> Vec<Vec<Step>> {
    let component = branch::component_numbers(steps.iter().map(|step| (step.from, step.to)));
    let mut sizes = vec![0; component.len()];
    let mut numbers = Vec::with_capacity(component.len());
    for &own in &component {
        numbers.push(sizes[own]);
        sizes[own] += 1;
    }
    let mut inner: Vec<Vec<Step>> = vec![Vec::new(); component.len()];
    for step in steps {
        if component[step.from] == component[step.to] {
            inner[component[step.from]].push(Step {
                from: numbers[step.from],
                to: numbers[step.to],
                ..*step
            });
        }
    }
    inner.retain(|steps| !steps.is_empty());
    inner
}
