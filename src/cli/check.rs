//! `scenery check`.

use super::console::Console;
use super::exports::Exports;
use super::options::{ANY, BUDGETS, Pick, count};
use super::watchdog::Watchdog;
use crate::base::error::{Error, Result, bail};
use crate::formats::entry::Entry;
use crate::formats::report;
use crate::proof::neighbours::graph::{self};
use crate::proof::open_set::verdict::Osc;
use crate::proof::report::{Report, Settings};
use serde_json::json;
use std::path::{Path, PathBuf};

/// Decide the open set condition, and report neighbours, dimensions and topology
#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 2 on any error, else 1 if any system violates the condition, else 3 if any is unknown, else 0.
Ctrl-C ends the work and prints what is known.

Examples:
  scenery check figure1
  scenery check levy gasket carpet --quick
  scenery check levy --graph levy.dot --sheet neighbours.png
  scenery check gasket --certificate gasket.json
  scenery check carpet --interior interior.png --boundary boundary.png
  scenery check fireworks --thorough --component component.png
  scenery check menger --json")]
pub struct Check {
    /// Gallery names or files; every entry of a file is checked
    #[arg(required = true, value_name = "SYSTEM")]
    systems: Vec<PathBuf>,
    #[command(flatten)]
    pick: Pick,
    /// Stop after the verdict and the number of proper neighbours
    #[arg(long)]
    quick: bool,
    /// Give each part after the verdict far more time: up to a minute and 2 GB in all
    #[arg(long, conflicts_with = "quick")]
    thorough: bool,
    /// The most flags in the neighbour graph; the other parts' budgets grow with it
    #[arg(long, value_name = "N", default_value_t = graph::DEFAULT_BUDGET as u64, value_parser = count(BUDGETS))]
    budget: u64,
    /// For the greedy run whose photos are counted
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = count(ANY))]
    seed: u64,
    #[command(flatten)]
    exports: Exports,
}

impl Check {
    pub fn run(&self, console: &mut Console) -> Result<u8> {
        self.exports.validate()?;
        let entries: Vec<(&PathBuf, Entry)> = self
            .systems
            .iter()
            .flat_map(|origin| {
                self.entries(origin)
                    .into_iter()
                    .map(move |entry| (origin, entry))
            })
            .collect();
        if entries.len() > 1 && self.exports.are_wanted() {
            bail!(
                "files are written for one system; name one file, and one of its entries with --entry"
            );
        }
        let watch = console.catch_interrupts();
        let watchdog = Watchdog::new(&watch);
        let settings = Settings {
            budget: self.budget as usize,
            quick: self.quick,
            thorough: self.thorough,
            seed: self.seed,
        };
        let (mut table, mut worst) = (vec![report::headings(&settings)], 0);
        for (origin, entry) in entries.iter().take_while(|_| !watch.stopped()) {
            let checked = watchdog.during(|| {
                let system = self.pick.system(entry.definition()?)?;
                self.exports.admit(&system)?;
                Ok::<_, Error>((Report::new(&system, &settings, &watch)?, system))
            });
            let ((report, workings), system) = match checked {
                Ok(checked) => checked,
                Err(error) => {
                    console.complain(&error);
                    table.push(vec![
                        entry.name.clone(),
                        format!("error: {}", error.cause()),
                    ]);
                    worst = 3;
                    if console.json {
                        console.object(&json!({ "name": entry.name, "error": error.to_string(), "file": origin.to_string_lossy() }))?;
                    }
                    continue;
                }
            };
            worst = worst.max(match report.osc {
                Osc::Holds => 0,
                Osc::Unknown => 1,
                Osc::Violated => 2,
            });
            if console.json || entries.len() > 1 {
                system
                    .notes()
                    .iter()
                    .for_each(|note| console.note(format!("{}: {note}", system.name())));
            }
            if console.json {
                let mut object = report::json(&report);
                object["file"] = origin.to_string_lossy().into();
                console.object(&object).and_then(|()| console.flush())?;
            } else if entries.len() > 1 {
                table.push(report::row(&report));
            } else {
                console.line(format!("{}: {}", system.name(), report::verdict(&report)))?;
                console.table(
                    &report::findings(&report)
                        .into_iter()
                        .map(|(topic, text)| vec![format!("  {topic}"), text])
                        .collect::<Vec<_>>(),
                )?;
            }
            self.exports
                .write(&system, &report, &workings, (&settings, &watchdog), console)?;
            if console.closed {
                break;
            }
        }
        if entries.len() > 1 && !console.json {
            console.table(&table)?;
        }
        Ok([0, 3, 1, 2][worst.max(usize::from(watch.stopped()))])
    }

    /// A file that cannot be opened stands as one entry with that error.
    fn entries(&self, origin: &Path) -> Vec<Entry> {
        let picked =
            self.pick
                .order
                .open(origin)
                .and_then(|mut catalogue| match &self.pick.entry {
                    Some(name) => Ok(vec![
                        catalogue
                            .entries
                            .swap_remove(catalogue.position(Some(name))?),
                    ]),
                    None => Ok(catalogue.entries),
                });
        picked.unwrap_or_else(|error: Error| {
            vec![Entry::new(&origin.to_string_lossy(), move || {
                Err(error.clone())
            })]
        })
    }
}
