//! The files that `scenery check` writes beside its report.

use super::console::Console;
use super::given::Colours;
use super::options::Force;
use super::watchdog::Watchdog;
use crate::base::error::Result;
use crate::base::output;
use crate::formats::png;
use crate::proof::open_set::verdict::Osc;
use crate::request::{Chart, CheckRequest, Checked};
use crate::system::System;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Files")]
pub struct Exports {
    /// Write the evidence for the verdict as JSON, for another program to verify
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Write the neighbour graph, as Graphviz .dot or as .json
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    /// Draw each proper neighbour beside the attractor
    #[arg(long, value_name = "FILE.png")]
    sheet: Option<PathBuf>,
    /// Draw the neighbourhoods that recur, the most frequent first
    #[arg(long, value_name = "FILE.png", conflicts_with = "quick")]
    interior: Option<PathBuf>,
    /// Draw where the neighbours meet the attractor, and where three pieces meet
    #[arg(long, value_name = "FILE.png", conflicts_with = "quick")]
    boundary: Option<PathBuf>,
    /// Draw a connected part of a set that is neither connected nor a Cantor set
    #[arg(long, value_name = "FILE.png", conflicts_with = "quick")]
    component: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    colours: Colours,
}

impl Exports {
    fn charts(&self) -> impl Iterator<Item = (Chart, &PathBuf)> {
        let all = [
            (Chart::Neighbours, &self.sheet),
            (Chart::Interior, &self.interior),
            (Chart::Boundary, &self.boundary),
            (Chart::Component, &self.component),
        ];
        all.into_iter()
            .filter_map(|(chart, path)| Some((chart, path.as_ref()?)))
    }

    pub fn are_wanted(&self) -> bool {
        self.charts().next().is_some() || self.graph.is_some() || self.certificate.is_some()
    }

    /// Refuses a wrong ending before any work.
    pub fn validate(&self) -> Result<()> {
        if let Some(path) = &self.graph {
            output::ending_among(path, &["dot", "gv", "json"])?;
        }
        for (_, path) in self.charts() {
            output::ending_among(path, &["png"])?;
        }
        Ok(())
    }

    /// Refuses a system before any work, if a certificate is wanted and it can have none.
    pub fn admit(&self, system: &System) -> Result<()> {
        match self.certificate {
            Some(_) => CheckRequest::admit_certificate(system),
            None => Ok(()),
        }
    }

    pub fn write(&self, checked: &Checked, watchdog: &Watchdog, console: &Console) -> Result<()> {
        let write = |path: &Path, bytes: &[u8]| {
            output::write(path, bytes, self.force.existing())
                .map(|()| console.note(format!("wrote {}", path.display())))
        };
        if let Some(path) = &self.certificate {
            match watchdog.during(|| checked.certificate(&console.watch)) {
                Err(error) if checked.report.osc == Osc::Unknown => console.note(error),
                text => write(path, text?.as_bytes())?,
            }
        }
        if let Some(path) = &self.graph {
            let graph = checked.graph()?;
            let text = if output::ending(path) == "json" {
                graph.to_json()
            } else {
                graph.to_dot()
            };
            write(path, text.as_bytes())?;
        }
        for (chart, path) in self.charts() {
            let image =
                watchdog.during(|| checked.chart(chart, &self.colours.0, &console.watch))?;
            write(path, &png::encode(&image)?)?;
        }
        Ok(())
    }
}
