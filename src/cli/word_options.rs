//! The options that say where to go.

use super::console::Console;
use super::options::{ANY, BUDGETS, between, count};
use crate::base::error::{Result, bail, error};
use crate::base::watch::Watch;
use crate::formats::decode;
use crate::proof::neighbours::graph;
use crate::proof::neighbours::neighbour_search;
use crate::steering::letters::{Chooser, DensestPlace, Letters, WordRule};
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Zoom, choice};
use clap::Args;
use std::path::Path;
use std::sync::Arc;

#[derive(Args, Clone)]
#[command(next_help_heading = "Where to go")]
pub struct WordOptions {
    /// Subpieces to enter, counted from 1: `1,3,3,2`, or `@FILE`, or `stored` for the file's own
    /// word, or `overlap` for a piece that two words share
    #[arg(long, value_name = "WORD")]
    pub word: Option<String>,
    /// The number of magnifications [default: the length of the word]
    #[arg(long, value_name = "N", value_parser = count(ANY))]
    pub steps: Option<u64>,
    /// How subpieces are chosen past the word [default: greedy]
    #[arg(long, value_name = "HOW", ignore_case = true)]
    pub choose: Option<Chooser>,
    /// Greedy choice weighs a subpiece by its neighbours to this power [default: 3]
    #[arg(long, value_name = "W", value_parser = between(0.0..=choice::LARGEST_WEIGHT))]
    pub weight: Option<f64>,
    /// Fixes every random choice [default: a fresh one, which is reported]
    #[arg(long, value_name = "N", value_parser = count(ANY))]
    pub seed: Option<u64>,
    /// The most flags to keep at one step; past it, a sample is kept [default: 200000]
    #[arg(long, value_name = "N", value_parser = count(BUDGETS))]
    pub budget: Option<u64>,
}

impl WordOptions {
    pub fn budget(&self) -> usize {
        self.budget
            .map_or(Zoom::DEFAULT_BUDGET, |budget| budget as usize)
    }

    pub fn word(&self, system: &System, watch: &Watch) -> Result<Option<Vec<Letter>>> {
        let Some(typed) = &self.word else {
            return Ok(None);
        };
        let word = match (&**typed, typed.strip_prefix('@')) {
            ("stored", _) if system.definition().word.is_empty() => {
                return Err(system.blame(error!("the file has no stored word")));
            }
            ("stored", _) => system.definition().word.clone(),
            ("overlap", _) => {
                match neighbour_search::search(system, graph::DEFAULT_BUDGET, watch)?.witness {
                    Some(graph::Witness([word, _])) => word,
                    None => bail!("no overlap is known in this system; see `scenery check`"),
                }
            }
            (_, Some(file)) => decode::text(&decode::read(Path::new(file))?)
                .and_then(|text| word::parse(&text.text))
                .map_err(|e| e.in_file(file))?,
            _ => word::parse(typed)?,
        };
        word::pieces(system, &word).map(|_| Some(word))
    }

    /// The rule, with a seed of 0 unless one was given.
    pub fn rule(&self, system: &System, watch: &Watch) -> Result<WordRule> {
        Ok(WordRule {
            word: self.word(system, watch)?.unwrap_or_default(),
            chooser: self.choose.unwrap_or_default(),
            weight: self.weight.unwrap_or(choice::DEFAULT_WEIGHT),
            seed: self.seed.unwrap_or(0),
        })
    }

    /// The letters and the number of steps, which is `otherwise` where nothing else gives one.
    pub fn letters(
        &self,
        system: &System,
        otherwise: u64,
        console: &Console,
    ) -> Result<(Letters, u64)> {
        let mut rule = self.rule(system, &console.watch)?;
        let densest_place = if rule.chooser == Chooser::Densest {
            densest_place(system, console)?
        } else {
            None
        };
        let natural =
            Letters::new(system, rule.clone(), densest_place.clone())?.natural_length() as u64;
        let has_no_graph = rule.chooser == Chooser::Densest && densest_place.is_none();
        let steps = self.steps.unwrap_or(if has_no_graph {
            natural + 20
        } else if natural > 0 {
            natural
        } else {
            otherwise
        });
        if rule.is_random(steps) {
            rule.seed = console.seed(self.seed);
        }
        Ok((Letters::new(system, rule, densest_place)?, steps))
    }
}

/// The densest place, with a note on what it cannot promise.
pub fn densest_place(system: &System, console: &Console) -> Result<Option<Arc<DensestPlace>>> {
    let densest_place = DensestPlace::new(system, &console.watch)?;
    match &densest_place {
        None => {
            console.watch.note("without a finished neighbour graph, `densest` takes the most crowded subpiece at each step")
        }
        Some(densest_place) if !densest_place.densest.optimal => {
            console.watch.note("the neighbourhoods are too many to list; going to the densest place that a beam search found")
        }
        Some(_) => {}
    }
    Ok(densest_place)
}
