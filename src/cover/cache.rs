//! Covers of the balls lately passed, from which those of the next few are had at a cost that
//! does not grow with the depth.
//!
//! What comes of them depends on the way taken, so they serve drafts and choices, and no finished picture.

use super::descent::Goal;
use super::pieces::Cover;
use super::root::{Ball, CoverRoot};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::trail::Trail;
use std::collections::VecDeque;
use std::sync::Arc;

/// A cover serves balls down to so many octaves smaller than its own.
const SERVED_OCTAVES: f64 = 3.0;
/// A root keeps enough binary digits for so many more octaves. Then the covers start afresh from the
/// top, which also renews a sample that has lost most of its pieces on the way down.
const ROOT_OCTAVES: f64 = 96.0;
/// So many covers are remembered besides the latest, for going back.
const EARLIER_COVERS: usize = 12;

/// A cover by large pieces, which is cheap to narrow to any ball in it.
struct Entry {
    cover: Cover,
    /// The start of the reference's word that it was made for. It serves every word that starts so.
    reference: Vec<u16>,
}

#[derive(Default)]
pub struct CoverCache {
    root: Option<Arc<CoverRoot>>,
    /// The latest is last.
    entries: VecDeque<Entry>,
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
        let top = CoverRoot::top_on(trail, octaves);
        if let Some(root) = &self.root
            && root.top.depth == top.depth
            && root.top.orientation == top.orientation
            && root.log_finest <= log_finest + top.octaves()
        {
            return Arc::clone(root);
        }
        self.entries.clear();
        let root = CoverRoot::on_trail(system, trail, octaves, log_finest - ROOT_OCTAVES);
        Arc::clone(self.root.insert(root))
    }

    /// A cover that the goal can be narrowed from quickly. The goal must be on the latest root.
    pub fn near(
        &mut self,
        root: &Arc<CoverRoot>,
        shares: &[f64],
        goal: &Goal,
        watch: &Watch,
    ) -> Result<&Cover> {
        // A ball twice as wide also holds the next few, whose centres have moved.
        let wider = Ball {
            log_radius: goal.ball.log_radius + 1.0,
            ..goal.ball.clone()
        };
        if let Some(index) = self.latest_holding(goal)
            && self.entries[index].cover.ball.log_radius <= wider.log_radius + SERVED_OCTAVES
        {
            return Ok(&self.entries[index].cover);
        }
        let goal = Goal {
            ball: wider,
            ..*goal
        }
        .coarse(SERVED_OCTAVES);
        let cover = match self.latest_holding(&goal) {
            Some(index) => self.entries[index].cover.narrowed(&goal, watch)?,
            None => Cover::whole(root, shares).narrowed(&goal, watch)?,
        };
        self.entries
            .drain(..self.entries.len().saturating_sub(EARLIER_COVERS));
        self.entries.push_back(Entry {
            reference: goal.reference[..cover.reference_letters()].to_vec(),
            cover,
        });
        Ok(&self.entries[self.entries.len() - 1].cover)
    }

    /// The index of the latest cover that can be narrowed to a goal.
    fn latest_holding(&self, goal: &Goal) -> Option<usize> {
        self.entries.iter().rposition(|entry| {
            goal.reference.starts_with(&entry.reference) && entry.cover.ball.contains(&goal.ball)
        })
    }
}
