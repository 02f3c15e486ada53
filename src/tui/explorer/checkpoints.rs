//! The word taken, with enough of its states kept to go back any number of steps.
//!
//! Going back never undoes arithmetic. It takes up an earlier state and steps on from there, so a
//! place looks the same however it was reached.

use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Purpose, Reach, Zoom, photo};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Neighbours are counted, for the plot, in so many steps before the end of a jump.
const COUNTED: usize = 64;
/// The flags of greedy choice can fill tens of megabytes, so checkpoints share them for so many steps.
const STEPS_PER_CHOOSER: usize = 16;
/// Checkpoints lie about this many times as far from the present depth as from each other. So their number grows
/// with the logarithm of the depth, and going back takes fewer steps than it undoes.
const DISTANCE_PER_GAP: usize = 4;

/// A number of neighbours.
pub enum Count {
    Exact(usize),
    /// The flags that were counted are a sample.
    Estimate(usize),
}

pub struct Checkpoints {
    pub zoom: Zoom,
    /// The letters down to here, and those ahead that were gone back from.
    word: Vec<Letter>,
    /// The states by their depths, which are dense near here, and ever sparser away from here.
    checkpoints: BTreeMap<usize, Arc<Zoom>>,
    /// The neighbour count at each depth, where it is known.
    counts: Vec<Option<usize>>,
    /// The window ratio that neighbours are counted with.
    ratio: f64,
}

/// Whether the state at one depth is worth keeping while at another.
fn is_kept(checkpoint: usize, depth: usize) -> bool {
    checkpoint.is_multiple_of((depth.abs_diff(checkpoint) / DISTANCE_PER_GAP).next_power_of_two())
}

impl Checkpoints {
    pub fn new(system: &System, reach: Reach, ratio: f64, budget: usize) -> Result<Self> {
        let zoom = Zoom::new(
            system,
            Purpose::QuickCounts,
            reach.covering(photo::reach(system, ratio)?),
            budget,
        )?;
        Ok(Self {
            checkpoints: [(0, zoom.snapshot().into())].into(),
            zoom,
            word: Vec::new(),
            counts: vec![Some(0)],
            ratio,
        })
    }

    pub fn depth(&self) -> usize {
        self.zoom.depth() as usize
    }

    pub fn word(&self) -> &[Letter] {
        &self.word[..self.depth()]
    }

    /// The present state, in a form that other threads can hold.
    pub fn photo(&self) -> Arc<Zoom> {
        self.checkpoints
            .get(&self.depth())
            .map_or_else(|| self.zoom.snapshot().into(), Arc::clone)
    }

    /// The letters that were gone back from.
    pub fn ahead(&self) -> &[Letter] {
        &self.word[self.depth()..]
    }

    /// The neighbour counts down to here.
    pub fn counts(&self) -> &[Option<usize>] {
        &self.counts[..=self.depth()]
    }

    /// The neighbour count that a subpiece would have.
    pub fn count_after(&self, letter: Letter) -> Result<Count> {
        let mut zoom = self.zoom.snapshot();
        zoom.enter(letter)?;
        let count = photo::neighbour_count(&zoom, self.ratio);
        Ok(match zoom.first_sampled() {
            Some(_) => Count::Estimate(count),
            None => Count::Exact(count),
        })
    }

    /// Takes one step. A letter other than the one ahead starts a new way from here.
    pub fn enter(&mut self, letter: Letter) -> Result<()> {
        self.enter_towards(letter, self.depth() + 1)
    }

    /// Takes one of many steps on the way to the depth `goal`. If that is not reached, [`Self::settle`] must follow.
    pub fn enter_towards(&mut self, letter: Letter, goal: usize) -> Result<()> {
        let depth = self.depth();
        self.zoom.enter(letter)?;
        if self.word.get(depth) != Some(&letter) {
            self.branch(depth, &[letter]);
        }
        self.record(goal);
        Ok(())
    }

    /// Makes the present depth the goal.
    pub fn settle(&mut self) {
        self.record(self.depth());
    }

    /// Takes over the word of other checkpoints in the same system, and goes to the same place on it.
    pub fn follow(&mut self, other: &Self, watch: &Watch) -> Result<()> {
        self.branch(0, &other.word);
        self.go_to(other.depth(), watch)
    }

    /// Replaces the word from a depth on, and forgets what was known of it below there.
    fn branch(&mut self, depth: usize, letters: &[Letter]) {
        self.word.splice(depth.., letters.iter().copied());
        self.counts.truncate(depth + 1);
        self.counts.resize(self.word.len() + 1, None);
        self.checkpoints.split_off(&(depth + 1));
    }

    /// Notes the present state on the way to `goal`.
    fn record(&mut self, goal: usize) {
        let depth = self.depth();
        if goal - depth < COUNTED && self.counts[depth].is_none() {
            self.counts[depth] = Some(photo::neighbour_count(&self.zoom, self.ratio));
        }
        if is_kept(depth, goal) && !self.checkpoints.contains_key(&depth) {
            let chooser = match self.checkpoints.range(..depth).next_back() {
                Some((_, earlier)) if !depth.is_multiple_of(STEPS_PER_CHOOSER) => earlier,
                _ => &self.zoom,
            };
            let mut checkpoint = self.zoom.snapshot();
            checkpoint.take_chooser_of(chooser);
            self.checkpoints.insert(depth, checkpoint.into());
        }
        if depth == goal {
            self.checkpoints
                .retain(|&checkpoint, _| is_kept(checkpoint, goal));
        }
    }

    /// Moves along the way. After an error it stands at the last step that could be taken.
    pub fn go_to(&mut self, goal: usize, watch: &Watch) -> Result<()> {
        let goal = goal.min(self.word.len());
        if let Some((&depth, zoom)) = self.checkpoints.range(..=goal).next_back()
            && (depth > self.depth() || goal < self.depth())
        {
            self.zoom = Zoom::clone(zoom);
            self.record(goal);
        }
        while self.depth() < goal {
            let stepped = watch
                .tick("steps", self.depth())
                .and_then(|()| self.zoom.enter(self.word[self.depth()]));
            self.record(if stepped.is_ok() { goal } else { self.depth() });
            stepped?;
        }
        Ok(())
    }

    /// Goes to the piece with this word.
    pub fn jump(&mut self, word: &[Letter], watch: &Watch) -> Result<()> {
        word::pieces(self.zoom.system(), word)?;
        let shared = self
            .word
            .iter()
            .zip(word)
            .take_while(|(a, b)| a == b)
            .count();
        if shared < word.len() {
            if shared < self.depth() {
                self.go_to(shared, watch)?;
            }
            self.branch(shared, &word[shared..]);
        }
        self.go_to(word.len(), watch)
    }

    /// The word of the piece with this index in the [`Zoom::pieces`] of a table. Flags do not carry their words, so
    /// its parents are traced back to where they part from ours. The zoom then returns, even after an error.
    pub fn word_of(&mut self, index: usize, watch: &Watch) -> Result<Vec<Letter>> {
        let here = self.depth();
        let word = self.trace_back(index, watch);
        self.go_to(here, &Watch::default())?;
        word
    }

    fn trace_back(&mut self, mut index: usize, watch: &Watch) -> Result<Vec<Letter>> {
        let mut reversed_tail = Vec::new();
        while self
            .zoom
            .pieces()
            .nth(index)
            .is_some_and(|piece| !piece.is_reference)
        {
            self.go_to(self.depth() - 1, watch)?;
            let (parent, letters) = self.zoom.parent_of(self.word[self.depth()], index)?;
            index = parent;
            reversed_tail.extend(letters.into_iter().rev());
            watch.tick("steps", self.depth())?;
        }
        Ok(self
            .word()
            .iter()
            .chain(reversed_tail.iter().rev())
            .copied()
            .collect())
    }
}
