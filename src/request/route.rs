//! Where a magnification goes: along a word, or to a window.

use super::field::{Conflict, Request, request};
use super::value::{Syntax, Value};
use crate::base::error::{Result, bail, error};
use crate::base::random;
use crate::base::watch::Watch;
use crate::cover::location::Location;
use crate::formats::decode;
use crate::proof::neighbours::{graph, neighbour_search};
use crate::steering::letters::{Chooser, DensestPlace, Letters, WordRule};
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Zoom, choice};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

/// Flags are numbered in 32 bits, and a step holds several times its budget for a while.
pub(super) const BUDGETS: RangeInclusive<usize> = 1..=200_000_000;
/// Without a neighbour graph `densest` has no place to stop at, and takes so many steps.
const STEPS_WITHOUT_A_GRAPH: u64 = 20;

/// The subpieces to enter first.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Word {
    /// These, counted from 1.
    Letters(Vec<usize>),
    /// Those that a text file lists.
    File(PathBuf),
    /// Those that the system's own file stores.
    Stored,
    /// Those of a piece that two words share.
    Overlap,
}

impl Word {
    pub(crate) fn of(letters: &[Letter]) -> Self {
        Self::Letters(word::numbers(letters))
    }

    fn letters(&self, system: &System, watch: &Watch) -> Result<Vec<Letter>> {
        Ok(match self {
            Self::Letters(numbers) => word::from_numbers(numbers)?,
            Self::File(path) => decode::text(&decode::read(path)?)
                .and_then(|file| word::parse(&file.text))
                .map_err(|e| e.in_file(path.display()))?,
            Self::Stored if system.definition().word.is_empty() => {
                return Err(system.blame(error!("the file has no stored word")));
            }
            Self::Stored => system.definition().word.clone(),
            Self::Overlap => {
                match neighbour_search::search(system, graph::DEFAULT_BUDGET, watch)?.witness {
                    Some(graph::Witness([word, _])) => word,
                    None => {
                        watch.check()?;
                        bail!("no overlap is known in this system; see `scenery check`")
                    }
                }
            }
        })
    }
}

impl Value for Word {
    fn parse(typed: &str) -> Result<Self> {
        Ok(match (typed, typed.strip_prefix('@')) {
            ("stored", _) => Self::Stored,
            ("overlap", _) => Self::Overlap,
            (_, Some(file)) => Self::File(file.into()),
            _ => Self::of(&word::parse(typed)?),
        })
    }

    fn text(&self) -> String {
        match self {
            Self::Letters(numbers) => numbers
                .iter()
                .map(usize::to_string)
                .collect::<Vec<_>>()
                .join(","),
            Self::File(path) => format!("@{}", path.display()),
            Self::Stored => "stored".into(),
            Self::Overlap => "overlap".into(),
        }
    }
}

/// What fixes the random choices. A request without one has the seed 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Seed {
    /// The same choices on every machine and in every release.
    Fixed(u64),
    /// A new seed, which a note reports. A film that is resumed or replayed keeps the seed that it had.
    Fresh,
}

impl Seed {
    /// The number for work that makes random choices.
    pub(crate) fn draw(seed: Option<Self>, watch: &Watch) -> u64 {
        if seed != Some(Self::Fresh) {
            return Self::fixed(seed);
        }
        let seed = random::fresh_seed();
        watch.note(format!(
            "seed {seed}; give it with --seed to repeat this run"
        ));
        seed
    }

    /// The number for work that makes none.
    pub(super) fn fixed(seed: Option<Self>) -> u64 {
        match seed {
            Some(Self::Fixed(seed)) => seed,
            Some(Self::Fresh) | None => 0,
        }
    }
}

impl Value for Seed {
    fn syntax() -> Syntax {
        Syntax::Whole
    }

    fn parse(typed: &str) -> Result<Self> {
        match typed {
            "fresh" => Ok(Self::Fresh),
            _ => u64::parse(typed).map(Self::Fixed),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Fixed(seed) => seed.to_string(),
            Self::Fresh => "fresh".into(),
        }
    }
}

request! {
    /// The way down into an attractor: a word, and past its end the letters of a chooser.
    pub struct Route {
        "Where to go" {
            /// Subpieces to enter, counted from 1: `1,3,3,2`, or `@FILE`, or `stored` for the file's own
            /// word, or `overlap` for a piece that two words share
            word: Word, "WORD";
            /// The number of magnifications [default: the length of the word]
            steps: u64, "N";
            /// How subpieces are chosen past the word
            choose: Chooser = Chooser::Greedy, "HOW";
            /// Greedy choice weighs a subpiece by its neighbours to this power
            weight: f64 = choice::DEFAULT_WEIGHT, "W" in 0.0..=choice::LARGEST_WEIGHT;
            /// Fixes every random choice [default for the command: a fresh one, which is reported]
            seed: Seed, "N";
            /// The most neighbouring pieces to keep at one step; past it, a sample is kept
            budget: usize = Zoom::DEFAULT_BUDGET, "N" in BUDGETS;
        }
    }
}

/// A route that is ready to be walked.
pub struct Walk {
    pub letters: Letters,
    pub steps: u64,
}

impl Walk {
    /// Takes the steps that a zoom has not taken yet, and tells `entered` of each letter.
    pub fn finish(
        &mut self,
        zoom: &mut Zoom,
        mut entered: impl FnMut(Letter),
        watch: &Watch,
    ) -> Result<()> {
        while zoom.depth() < self.steps {
            watch.tick("steps", zoom.depth() as usize)?;
            entered(self.letters.advance(zoom)?);
        }
        Ok(())
    }
}

impl Route {
    /// The letters of its word.
    pub(super) fn letters(&self, system: &System, watch: &Watch) -> Result<Vec<Letter>> {
        self.word
            .as_ref()
            .map_or(Ok(Vec::new()), |word| word.letters(system, watch))
    }

    /// The rule that starts with this word. A fresh seed is not drawn yet.
    pub(crate) fn rule(&self, word: Vec<Letter>) -> WordRule {
        WordRule {
            word,
            chooser: self.choose(),
            weight: self.weight(),
            seed: Seed::fixed(self.seed),
        }
    }

    /// The walk that starts with this word. It has `usual_steps` where nothing else gives their number.
    pub(super) fn walk(
        &self,
        system: &System,
        word: Vec<Letter>,
        usual_steps: u64,
        watch: &Watch,
    ) -> Result<Walk> {
        let mut rule = self.rule(word);
        let densest_place = self.densest_place(system, watch)?;
        let steps = match self.steps {
            Some(steps) => steps,
            None => match Letters::new(system, rule.clone(), densest_place.clone())?
                .natural_length() as u64
            {
                natural if rule.chooser == Chooser::Densest && densest_place.is_none() => {
                    natural + STEPS_WITHOUT_A_GRAPH
                }
                0 => usual_steps,
                natural => natural,
            },
        };
        if rule.is_random(steps) {
            rule.seed = Seed::draw(self.seed, watch);
        }
        let mut letters = Letters::new(system, rule, densest_place)?;
        letters.set_watch(watch);
        Ok(Walk { letters, steps })
    }

    /// The densest place, if the chooser needs it and it can be found.
    pub(super) fn densest_place(
        &self,
        system: &System,
        watch: &Watch,
    ) -> Result<Option<Arc<DensestPlace>>> {
        if self.choose() != Chooser::Densest {
            return Ok(None);
        }
        let place = DensestPlace::new(system, watch)?;
        match &place {
            None => watch.warn("without a finished neighbour graph, `densest` takes the most crowded subpiece at each step"),
            Some(place) if !place.densest.optimal => {
                watch.note("the neighbourhoods are too many to list; going to the densest place that a beam search found");
            }
            Some(_) => {}
        }
        Ok(place)
    }

    /// Warns if it has a weight, and this chooser has no use for one.
    pub(super) fn warn_of_idle_weight(&self, chooser: Chooser, watch: &Watch) {
        if self.weight.is_some() && chooser != Chooser::Greedy {
            watch.warn("--weight does nothing here, as only greedy choice has a weight");
        }
    }
}

request! {
    /// A window by its coordinates, in place of a [`Route`]. They are texts, so that they can have any number of digits.
    pub struct Window {
        "Where to go" {
            /// The centre of a window in the file's coordinates, with any number of digits; X,Y,Z in space
            at: String, "X,Y";
            /// The length of that window's shorter side, such as 1e-30
            span: String, "S";
        }
    }
}

impl Window {
    pub(crate) fn of(location: &Location) -> Self {
        Self {
            at: Some(location.at.clone()),
            span: Some(location.span.clone()),
        }
    }

    pub(crate) fn is_given(&self) -> bool {
        self.at.is_some() || self.span.is_some()
    }

    pub(super) fn parse(&self) -> Result<Option<Location>> {
        match (&self.at, &self.span) {
            (Some(at), Some(span)) => Location::parse(at, span).map(Some),
            (None, None) => Ok(None),
            _ => bail!("--at and --span name a window together"),
        }
    }

    /// The window, with a warning if the system's numbers are too coarse for it.
    pub(super) fn location(&self, system: &System, watch: &Watch) -> Result<Option<Location>> {
        let location = self.parse()?;
        if let Some(warning) = location
            .as_ref()
            .and_then(|location| location.distrust(system))
        {
            watch.warn(warning);
        }
        Ok(location)
    }

    /// The options of a request that conflict with this window, if it is given. `further` names more than the usual ones.
    pub(super) fn conflicts(&self, request: &impl Request, further: &[&str]) -> Vec<Conflict> {
        if !self.is_given() {
            return Vec::new();
        }
        let keys = [&["word", "steps", "squares", "style"], further].concat();
        Conflict::of(
            request,
            &keys,
            "--at, which names a window and takes no steps",
        )
    }
}
