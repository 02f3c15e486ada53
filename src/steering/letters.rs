//! The letters of a magnification: first those of a given word, then those of a chooser.

use super::scenic::Scenic;
use crate::base::choice::Choice;
use crate::base::error::{Result, bail};
use crate::base::watch::Watch;
use crate::proof::neighbours::neighbour_search;
use crate::proof::neighbours::neighbourhoods::{self, Densest, Neighbourhood, NeighbourhoodTable};
use crate::proof::report::Settings;
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Zoom, choice};
use std::collections::VecDeque;
use std::sync::Arc;

/// Past the densest place, that chooser looks ahead by the length of the word to there and so many letters more,
/// within these bounds. They are tuned, not derived.
const SPARE_LETTERS: usize = 8;
const SHORTEST_HORIZON: usize = 16;
const LONGEST_HORIZON: usize = 48;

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
        let searched = neighbour_search::search(system, settings.budget, watch)?;
        let densest_place = searched.graph.ok().map(|graph| {
            let neighbourhood_table = NeighbourhoodTable::new(&graph);
            let budget = settings.neighbourhood_budget(&neighbourhood_table);
            Arc::new(Self {
                densest: neighbourhood_table.densest(budget, watch),
                neighbourhood_table,
            })
        });
        // Both searches end early and without an error when they are stopped.
        watch.tick("neighbourhoods", 0)?;
        Ok(densest_place)
    }
}

/// The state of the chooser `densest`.
struct DensestWalk {
    place: Arc<DensestPlace>,
    /// The letters that are chosen and not yet taken.
    ahead: VecDeque<Letter>,
    /// The neighbourhood at the end of those.
    neighbourhood: Neighbourhood,
}

impl DensestWalk {
    /// A walk that starts at the end of a word.
    fn new(place: Arc<DensestPlace>, word: &[Letter]) -> Self {
        let to_densest = place.densest.word.clone();
        let mut walk = Self {
            place,
            ahead: VecDeque::new(),
            neighbourhood: NeighbourhoodTable::start(),
        };
        walk.follow(word);
        // More neighbours at the start never leave fewer at the end, so the word works from anywhere in the first set.
        if neighbourhoods::set_of(&walk.neighbourhood) == 0 {
            walk.follow(&to_densest);
            walk.ahead = to_densest.into();
        }
        walk
    }

    fn follow(&mut self, word: &[Letter]) {
        for &letter in word {
            self.neighbourhood = self
                .place
                .neighbourhood_table
                .step(&self.neighbourhood, letter);
        }
    }

    fn next(&mut self) -> Letter {
        if self.ahead.is_empty() {
            let horizon = (self.place.densest.word.len() + SPARE_LETTERS)
                .clamp(SHORTEST_HORIZON, LONGEST_HORIZON);
            let word = self
                .place
                .neighbourhood_table
                .crowded_word(&self.neighbourhood, horizon);
            self.follow(&word);
            self.ahead = word.into();
        }
        self.ahead
            .pop_front()
            .expect("a crowded word is half as long as its horizon")
    }
}

/// The source of one letter after another, by a [`WordRule`].
pub struct Letters {
    rule: WordRule,
    densest: Option<DensestWalk>,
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
            .map(|place| DensestWalk::new(place, &rule.word));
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
        self.rule.word.len() + self.densest.as_ref().map_or(0, |walk| walk.ahead.len())
    }

    /// The letter at a depth, if the word gives it.
    pub fn given(&self, depth: usize) -> Option<Letter> {
        let word = &self.rule.word;
        match self.rule.chooser {
            Chooser::Repeat => Some(word[depth % word.len()]),
            _ => word.get(depth).copied(),
        }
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
            (Chooser::Densest, Some(walk)) => Ok(walk.next()),
        }
    }

    /// Takes one step.
    pub fn advance(&mut self, zoom: &mut Zoom) -> Result<Letter> {
        let letter = self.next(zoom)?;
        zoom.enter(letter).map(|()| letter)
    }
}
