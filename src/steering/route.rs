//! The way down: first the letters of a word, then those of a chooser.

use super::scenic::Scenic;
use crate::base::error::{Result, bail};
use crate::base::watch::Watch;
use crate::proof::neighbourhoods::{Atlas, Densest, Neighbourhood};
use crate::proof::report::Settings;
use crate::proof::{graph, neighbour_search};
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Zoom, choice};
use std::collections::VecDeque;
use std::sync::Arc;

/// How subpieces are chosen past the word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Chooser {
    /// At random, favouring subpieces with many neighbours
    #[default]
    Greedy,
    /// At random, each subpiece with equal chance
    Uniform,
    /// The word again
    Repeat,
    /// To the piece that most others touch, then on through crowded places
    Densest,
    /// Where there is most to see, away from blanks, fog and parallel streaks
    Scenic,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub word: Vec<Letter>,
    pub chooser: Chooser,
    pub weight: f64,
    pub seed: u64,
}

impl Default for Plan {
    fn default() -> Self {
        Self { word: Vec::new(), chooser: Chooser::Greedy, weight: choice::DEFAULT_WEIGHT, seed: 0 }
    }
}

impl Plan {
    /// Whether the seed has any effect on so many steps.
    pub fn is_random(&self, steps: u64) -> bool {
        steps > self.word.len() as u64 && matches!(self.chooser, Chooser::Greedy | Chooser::Uniform | Chooser::Scenic)
    }
}

/// What the chooser `densest` needs to know of a system.
pub struct Guide {
    atlas: Atlas,
    pub densest: Densest,
}

impl Guide {
    /// From a graph whose densest place is known.
    pub fn with(graph: &graph::Graph, densest: Densest) -> Arc<Self> {
        Arc::new(Self { atlas: Atlas::new(graph), densest })
    }

    /// `None` if the neighbour graph cannot be had.
    pub fn new(system: &System, watch: &Watch) -> Result<Option<Arc<Self>>> {
        let settings = Settings::default();
        let guide = neighbour_search::explore(system, settings.budget, watch)?.graph.ok().map(|graph| {
            let atlas = Atlas::new(&graph);
            Arc::new(Self { densest: atlas.densest(settings.neighbourhood_budget(), watch), atlas })
        });
        watch.tick("neighbourhoods", 0).map(|()| guide)
    }
}

pub struct Route {
    plan: Plan,
    /// The guide, the neighbourhood at the end of the letters ahead, and those letters.
    guided: Option<(Arc<Guide>, Neighbourhood, VecDeque<Letter>)>,
    scenic: Option<Box<Scenic>>,
}

impl Route {
    /// Checks the word before any work is done. Without a guide, `densest` takes the subpiece
    /// with most neighbours near it.
    pub fn new(system: &System, plan: Plan, guide: Option<Arc<Guide>>) -> Result<Self> {
        word::pieces(system, &plan.word)?;
        if plan.chooser == Chooser::Repeat {
            if plan.word.is_empty() {
                bail!("there is no word to repeat; give one with --word, or take some steps first");
            }
            word::pieces(system, &plan.word.repeat(2))?;
        }
        let guided = guide.filter(|_| plan.chooser == Chooser::Densest).map(|guide| {
            let follow = |place: Neighbourhood, word: &[Letter]| {
                word.iter().fold(place, |place, &letter| guide.atlas.step(&place, letter))
            };
            let place = follow(Atlas::start(), &plan.word);
            // More neighbours at the start never leave fewer at the end, so the word works from anywhere in its set.
            let ahead = if place[0] == 0 { guide.densest.word.clone() } else { Vec::new() };
            (Arc::clone(&guide), follow(place, &ahead), ahead.into())
        });
        Ok(Self { plan, guided, scenic: None })
    }

    /// The steps that the route is about: its word, and the way to the densest place.
    pub fn natural_length(&self) -> usize {
        self.plan.word.len() + self.guided.as_ref().map_or(0, |(.., ahead)| ahead.len())
    }

    /// The letter at a depth, if the word gives it.
    pub fn given(&self, depth: usize) -> Option<Letter> {
        let word = &self.plan.word;
        word.get(if self.plan.chooser == Chooser::Repeat { depth % word.len() } else { depth }).copied()
    }

    /// The letter for the zoom's next step. Call it once for each step.
    pub fn next(&mut self, zoom: &mut Zoom) -> Result<Letter> {
        if let Some(letter) = self.given(zoom.depth() as usize) {
            return Ok(letter);
        }
        let Plan { chooser, weight, seed, .. } = &self.plan;
        let uniform = |zoom: &Zoom| choice::uniform(zoom.system(), zoom.set(), zoom.depth(), *seed);
        match (chooser, &mut self.guided) {
            (Chooser::Repeat, _) => unreachable!("a repeated word gives every letter"),
            (Chooser::Uniform, _) => uniform(zoom),
            (Chooser::Greedy, _) => choice::greedy(zoom, *weight, *seed),
            // Where no subpiece can be entered, uniform choice says why.
            (Chooser::Scenic, _) => {
                let scenic = self.scenic.get_or_insert_with(|| Scenic::new(zoom.system()).into());
                scenic.next(zoom, *seed).map_or_else(|| uniform(zoom), Ok)
            }
            (Chooser::Densest, None) => choice::greedy(zoom, 1e6, 0),
            (Chooser::Densest, Some((guide, place, ahead))) => {
                if ahead.is_empty() {
                    *ahead = guide.atlas.crowded_way(place, (guide.densest.word.len() + 8).clamp(16, 48)).into();
                    *place = ahead.iter().fold(place.clone(), |place, &letter| guide.atlas.step(&place, letter));
                }
                Ok(ahead.pop_front().unwrap_or(0))
            }
        }
    }

    /// Takes one step.
    pub fn advance(&mut self, zoom: &mut Zoom) -> Result<Letter> {
        let letter = self.next(zoom)?;
        zoom.enter(letter).map(|()| letter)
    }
}
