//! `scenery check`.

use super::console::Console;
use super::exports::Exports;
use super::given::Given;
use super::watchdog::Watchdog;
use crate::base::error::{Error, Result, bail};
use crate::base::watch::Watch;
use crate::formats::entry::Entry;
use crate::formats::report;
use crate::proof::open_set::verdict::Osc;
use crate::proof::report::Report;
use crate::request::{CheckRequest, Checked, LoadRequest};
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
    load: Given<LoadRequest>,
    #[command(flatten)]
    check: Given<CheckRequest>,
    #[command(flatten)]
    exports: Exports,
}

/// How a check ended, from best to worst. The worst of all gives the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Holds,
    Unknown,
    Violated,
    Failed,
}

impl Outcome {
    fn of(osc: Osc) -> Self {
        match osc {
            Osc::Holds => Self::Holds,
            Osc::Unknown => Self::Unknown,
            Osc::Violated => Self::Violated,
        }
    }

    fn status(self) -> u8 {
        match self {
            Self::Holds => 0,
            Self::Violated => 1,
            Self::Failed => 2,
            Self::Unknown => 3,
        }
    }
}

/// How the reports are printed.
enum Layout {
    Json,
    /// One system, with a line for each finding.
    Findings,
    /// Several, with a row for each. The rows wait, so that their columns can be aligned.
    Table(Vec<Vec<String>>),
}

impl Check {
    pub fn run(&self, console: &mut Console) -> Result<u8> {
        let settings = self.check.0.resolve()?;
        self.exports.validate()?;
        let mut entries = Vec::new();
        for origin in &self.systems {
            entries.extend(
                self.entries(origin)
                    .into_iter()
                    .map(|entry| (origin, entry)),
            );
        }
        if entries.len() > 1 && self.exports.are_wanted() {
            bail!(
                "files are written for one system; name one file, and one of its entries with --entry"
            );
        }
        let mut layout = match entries.len() {
            _ if console.json => Layout::Json,
            1 => Layout::Findings,
            _ => Layout::Table(vec![report::headings(&settings)]),
        };
        let watch = console.catch_interrupts();
        let watchdog = Watchdog::new(&watch);
        let mut worst = Outcome::Holds;
        for (origin, entry) in &entries {
            if watch.stopped() || console.closed {
                break;
            }
            match watchdog.during(|| self.examine(entry, &watch)) {
                Ok(checked) => {
                    worst = worst.max(Outcome::of(checked.report.osc));
                    layout.add_report(&checked.report, origin, console)?;
                    self.exports.write(&checked, &watchdog, console)?;
                }
                Err(error) => {
                    worst = Outcome::Failed;
                    layout.add_error(&error, &entry.name, origin, console)?;
                }
            }
        }
        if let Layout::Table(rows) = layout {
            console.table(&rows)?;
        }
        if watch.stopped() {
            worst = worst.max(Outcome::Unknown);
        }
        Ok(worst.status())
    }

    fn examine(&self, entry: &Entry, watch: &Watch) -> Result<Checked> {
        let system = self.load.0.system(entry)?;
        self.exports.admit(&system)?;
        self.check.0.examine(&system, watch)
    }

    /// The entries to check in a file. One that cannot be opened stands as one entry with that error.
    fn entries(&self, origin: &Path) -> Vec<Entry> {
        let picked =
            self.load
                .0
                .open(origin)
                .and_then(|catalogue| match self.load.0.entry.as_deref() {
                    Some(name) => Ok(vec![
                        catalogue.entries[catalogue.position(Some(name))?].clone(),
                    ]),
                    None => Ok(catalogue.entries),
                });
        picked.unwrap_or_else(|error| {
            vec![Entry::new(&origin.to_string_lossy(), move || {
                Err(error.clone())
            })]
        })
    }
}

impl Layout {
    fn add_report(&mut self, report: &Report, origin: &Path, console: &mut Console) -> Result<()> {
        let system = &report.system;
        // The findings of one system have its notes among them.
        if !matches!(self, Self::Findings) {
            for note in system.notes() {
                console.note(format!("{}: {note}", system.name()));
            }
        }
        match self {
            Self::Json => {
                let mut object = report::json(report);
                object["file"] = origin.to_string_lossy().into();
                console.object(&object)?;
                console.flush()
            }
            Self::Findings => {
                console.line(format!("{}: {}", system.name(), report::verdict(report)))?;
                let row = |(topic, text)| vec![format!("  {topic}"), text];
                console.table(
                    &report::findings(report)
                        .into_iter()
                        .map(row)
                        .collect::<Vec<_>>(),
                )
            }
            Self::Table(rows) => {
                rows.push(report::row(report));
                Ok(())
            }
        }
    }

    fn add_error(
        &mut self,
        error: &Error,
        name: &str,
        origin: &Path,
        console: &mut Console,
    ) -> Result<()> {
        console.complain(error);
        match self {
            Self::Json => console.object(&json!({ "name": name, "error": error.to_string(), "file": origin.to_string_lossy() }))?,
            Self::Findings => {}
            Self::Table(rows) => rows.push(vec![name.into(), format!("error: {}", error.cause())]),
        }
        Ok(())
    }
}
