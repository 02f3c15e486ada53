//! Covers of the balls lately passed, from which those of the next few are had at a level cost.
//!
//! What comes of them depends on the way taken, so they serve drafts and choices, and no finished picture.

use super::descent::{Cover, Goal, LOG_LARGE_PIECE};
use super::root::{Ball, CoverRoot};
use crate::system::System;
use crate::zoom::trail::Trail;
use std::collections::VecDeque;
use std::sync::Arc;

/// A trunk serves balls down to so many octaves smaller than its own.
const OCTAVES: f64 = 3.0;
/// A root has places for so many more octaves. Then all starts afresh from the top, which also
/// renews a sample that the way has worn thin.
const ROOT_OCTAVES: f64 = 96.0;
/// The trunks that are remembered, for going back.
const KEPT: usize = 12;

#[derive(Default)]
pub struct CoverCache {
    root: Option<Arc<CoverRoot>>,
    /// Each with the reference's pieces when it was made, the latest last.
    trunks: VecDeque<(Vec<u16>, Cover)>,
}

impl CoverCache {
    /// A root for the end of a trail, which is magnified by so many octaves, and for balls down
    /// to `log_finest` in the file's lengths.
    pub fn root(
        &mut self,
        system: &System,
        trail: &Trail,
        octaves: f64,
        log_finest: f64,
    ) -> Arc<CoverRoot> {
        let fresh = CoverRoot::top_on(trail, octaves);
        let serves = |root: &Arc<CoverRoot>| {
            (root.top.depth, root.top.orientation) == (fresh.depth, fresh.orientation)
                && root.log_finest <= log_finest + fresh.octaves()
        };
        self.root
            .take_if(|root| !serves(root))
            .inspect(|_| self.trunks.clear());
        Arc::clone(self.root.get_or_insert_with(|| {
            CoverRoot::on_trail(system, trail, octaves, log_finest - ROOT_OCTAVES)
        }))
    }

    /// A cover that the goal can be narrowed from quickly. The goal must be on the latest root.
    pub fn near(&mut self, root: &Arc<CoverRoot>, shares: &[f64], goal: &Goal) -> &Cover {
        let wider = Ball {
            log_radius: goal.ball.log_radius + 1.0,
            ..goal.ball.clone()
        };
        let holding = |ball: &Ball| {
            self.trunks.iter().rposition(|(word, trunk)| {
                goal.reference.starts_with(word) && trunk.ball.contains(ball)
            })
        };
        let near = holding(&goal.ball)
            .filter(|&k| self.trunks[k].1.ball.log_radius <= wider.log_radius + OCTAVES);
        if let Some(index) = near {
            return &self.trunks[index].1;
        }
        let goal = Goal {
            ball: wider,
            log_size: goal.log_size.max(LOG_LARGE_PIECE),
            spare_octaves: OCTAVES,
            ends_at_reference: false,
            ..*goal
        };
        let trunk = match holding(&goal.ball) {
            Some(index) => self.trunks[index].1.narrowed(&goal),
            None => Cover::whole(root, shares).narrowed(&goal),
        };
        self.trunks.drain(..self.trunks.len().saturating_sub(KEPT));
        self.trunks
            .push_back((goal.reference[..trunk.reference_letters()].to_vec(), trunk));
        &self.trunks[self.trunks.len() - 1].1
    }
}
