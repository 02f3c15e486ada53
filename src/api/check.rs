//! Checking, with options.

use super::options::Options;
use crate::base::error::{Result, error};
use crate::formats::{certificate, graph, report};
use crate::proof::open_set::reasons;
use crate::proof::open_set::verdict::Verdict;
use crate::proof::report::{Report, Settings};
use crate::system::System;

pub(super) const BUDGETS: std::ops::RangeInclusive<usize> = 1..=100_000_000;

fn settings(options: &Options, names: &str) -> Result<Settings> {
    options.allow(names)?;
    Ok(Settings {
        budget: options
            .number("budget", BUDGETS)?
            .unwrap_or(Settings::default().budget),
        quick: options.switch("quick")? == Some(true),
        thorough: options.switch("thorough")? == Some(true),
        seed: options.number("seed", 0..=u64::MAX)?.unwrap_or(0),
    })
}

impl System {
    /// Like [`Self::check`], with the options `quick`, `thorough`, `budget` and `seed`.
    pub fn check_with(&self, options: &Options) -> Result<Report> {
        let (report, _) = Report::new(
            self,
            &settings(options, "quick thorough budget seed")?,
            &options.watch,
        )?;
        options.watch.tick("reports", 1).map(|()| report)
    }

    fn verdict(&self, options: &Options) -> Result<(Verdict, usize)> {
        let budget = settings(options, "budget")?.budget;
        let verdict = Verdict::new(self, budget, &options.watch)?;
        options
            .watch
            .tick("verdicts", 1)
            .map(|()| (verdict, budget))
    }

    /// The neighbour graph as `check --graph` writes it in JSON, with the option `budget`.
    pub fn graph_json(&self, options: &Options) -> Result<String> {
        let (verdict, budget) = self.verdict(options)?;
        let missing = |why| {
            error!(
                "there is no neighbour graph: {}",
                reasons::of_unfinished(self, why, budget)
            )
        };
        verdict
            .graph
            .map(|graph| graph::NeighbourGraph::new(&graph).to_json())
            .map_err(missing)
    }

    /// The evidence for the verdict as `check --certificate` writes it, with the option `budget`.
    pub fn certificate_json(&self, options: &Options) -> Result<String> {
        let (verdict, budget) = certificate::admit(self).and_then(|_| self.verdict(options))?;
        certificate::json(self, &verdict, budget, &options.watch)
    }
}

impl Report {
    /// Every finding, as `check --json` prints it.
    ///
    /// ```
    /// assert!(scenery::System::load("gasket")?.check()?.to_json().contains(r#""proper_neighbours":6"#));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        report::json(self).to_string()
    }

    /// The findings in words, each after its topic, and first of all the verdict.
    pub fn findings(&self) -> Vec<(&'static str, String)> {
        [
            vec![("verdict", report::verdict(self).into())],
            report::findings(self),
        ]
        .concat()
    }
}
