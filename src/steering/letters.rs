//! The letters of a magnification: first those of a given word, then those of a chooser.

use super::scenic::Scenic;
use crate::base::choice::Choice;
use crate::base::error::{Result, bail};
use crate::base::watch::Watch;
use crate::proof::neighbours::neighbour_search;
use crate::proof::neighbours::neighbourhoods::{Densest, Neighbourhood, NeighbourhoodTable};
use crate::proof::report::Settings;
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Zoom, choice};
use std::collections::VecDeque;
use std::sync::Arc;

/// How subpieces are chosen past the word.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    strum::EnumMessage,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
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

impl Choice for Chooser {}

impl Chooser {
    pub(crate) fn is_random(self) -> bool {
        matches!(self, Self::Greedy | Self::Uniform | Self::Scenic)
    }
}

/// All that decides the letters of a magnification.
#[derive(Clone, Debug, PartialEq)]
pub struct WordRule {
    pub word: Vec<Letter>,
    pub chooser: Chooser,
    pub weight: f64,
    pub seed: u64,
}

impl WordRule {
    /// Whether the seed has any effect on so many steps.
    pub fn is_random(&self, steps: u64) -> bool {
        steps > self.word.len() as u64 && self.chooser.is_random()
    }
}

/// What the chooser `densest` needs to know of a system.
pub struct DensestPlace {
    pub neighbourhood_table: NeighbourhoodTable,
    pub densest: Densest,
}

impl DensestPlace {
    /// `None` if the neighbour graph cannot be had.
    pub fn new(system: &System, watch: &Watch) -> Result<Option<Arc<Self>>> {
        let settings = Settings::default();
        let densest_place = neighbour_search::search(system, settings.budget, watch)?
            .graph
            .ok()
            .map(|graph| {
                let neighbourhood_table = NeighbourhoodTable::new(&graph);
                Arc::new(Self {
                    densest: neighbourhood_table
                        .densest(settings.neighbourhood_budget(&neighbourhood_table), watch),
                    neighbourhood_table,
                })
            });
        watch.tick("neighbourhoods", 0).map(|()| densest_place)
    }
}

pub struct Letters {
    rule: WordRule,
    /// The densest place, the neighbourhood at the end of the letters ahead, and those letters.
    densest: Option<(Arc<DensestPlace>, Neighbourhood, VecDeque<Letter>)>,
    scenic: Option<Box<Scenic>>,
    watch: Watch,
}

impl Letters {
    /// Checks the word before any work is done. Without a neighbour graph, `densest` takes the subpiece
    /// with most neighbours near it.
    pub fn new(
        system: &System,
        rule: WordRule,
        densest_place: Option<Arc<DensestPlace>>,
    ) -> Result<Self> {
        word::pieces(system, &rule.word)?;
        if rule.chooser == Chooser::Repeat {
            if rule.word.is_empty() {
                bail!("there is no word to repeat; give one with --word, or take some steps first");
            }
            word::pieces(system, &rule.word.repeat(2))?;
        }
        let densest = densest_place
            .filter(|_| rule.chooser == Chooser::Densest)
            .map(|densest_place| {
                let follow = |neighbourhood: Neighbourhood, word: &[Letter]| {
                    word.iter().fold(neighbourhood, |neighbourhood, &letter| {
                        densest_place
                            .neighbourhood_table
                            .step(&neighbourhood, letter)
                    })
                };
                let neighbourhood = follow(NeighbourhoodTable::start(), &rule.word);
                // More neighbours at the start never leave fewer at the end, so the word works from anywhere in its set.
                let ahead = if neighbourhood[0] == 0 {
                    densest_place.densest.word.clone()
                } else {
                    Vec::new()
                };
                (
                    Arc::clone(&densest_place),
                    follow(neighbourhood, &ahead),
                    ahead.into(),
                )
            });
        Ok(Self {
            rule,
            densest,
            scenic: None,
            watch: Watch::default(),
        })
    }

    /// Lets a watch stop a scenic choice, which draws pictures to choose by.
    pub fn set_watch(&mut self, watch: &Watch) {
        self.watch = watch.quiet();
    }

    /// The steps that are meant: those of the given word, and the word to the densest place.
    pub fn natural_length(&self) -> usize {
        self.rule.word.len() + self.densest.as_ref().map_or(0, |(.., ahead)| ahead.len())
    }

    /// The letter at a depth, if the word gives it.
    pub fn given(&self, depth: usize) -> Option<Letter> {
        let word = &self.rule.word;
        word.get(if self.rule.chooser == Chooser::Repeat {
            depth % word.len()
        } else {
            depth
        })
        .copied()
    }

    /// The letter for the zoom's next step. Call it once for each step.
    pub fn next(&mut self, zoom: &mut Zoom) -> Result<Letter> {
        if let Some(letter) = self.given(zoom.depth() as usize) {
            return Ok(letter);
        }
        let WordRule {
            chooser,
            weight,
            seed,
            ..
        } = &self.rule;
        let uniform = |zoom: &Zoom| choice::uniform(zoom.system(), zoom.set(), zoom.depth(), *seed);
        match (chooser, &mut self.densest) {
            (Chooser::Repeat, _) => unreachable!("a repeated word gives every letter"),
            (Chooser::Uniform, _) => uniform(zoom),
            (Chooser::Greedy, _) => choice::greedy(zoom, *weight, *seed),
            // Where no subpiece can be entered, uniform choice says why.
            (Chooser::Scenic, _) => {
                let scenic = self
                    .scenic
                    .get_or_insert_with(|| Scenic::new(zoom.system()).into());
                scenic
                    .next(zoom, *seed, &self.watch)?
                    .map_or_else(|| uniform(zoom), Ok)
            }
            (Chooser::Densest, None) => choice::greedy(zoom, choice::LARGEST_WEIGHT, 0),
            (Chooser::Densest, Some((densest_place, neighbourhood, ahead))) => {
                if ahead.is_empty() {
                    *ahead = densest_place
                        .neighbourhood_table
                        .crowded_word(
                            neighbourhood,
                            (densest_place.densest.word.len() + 8).clamp(16, 48),
                        )
                        .into();
                    *neighbourhood =
                        ahead
                            .iter()
                            .fold(neighbourhood.clone(), |neighbourhood, &letter| {
                                densest_place
                                    .neighbourhood_table
                                    .step(&neighbourhood, letter)
                            });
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
