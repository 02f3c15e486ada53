//! The files that `scenery check` writes beside its report.

use super::console::Console;
use super::look::Colours;
use super::options::{self, Force};
use super::watchdog::Watchdog;
use crate::base::error::{Result, bail, error};
use crate::base::output;
use crate::charts::findings::{self, Drawer};
use crate::formats::{self, certificate, png};
use crate::proof::open_set::verdict::Osc;
use crate::proof::report::{Report, Settings, Workings};
use crate::render::style::Style;
use crate::system::System;
use std::path::PathBuf;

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
    fn pictures(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.sheet, &self.interior, &self.boundary, &self.component]
            .into_iter()
            .flatten()
    }

    pub fn are_wanted(&self) -> bool {
        self.pictures()
            .chain(&self.graph)
            .chain(&self.certificate)
            .next()
            .is_some()
    }

    pub fn validate(&self) -> Result<()> {
        self.graph
            .iter()
            .try_for_each(|path| options::ending(path, &["dot", "gv", "json"]).map(drop))?;
        self.pictures()
            .try_for_each(|path| options::ending(path, &["png"]).map(drop))
    }

    /// Refuses a system before any work, if it can have no certificate.
    pub fn admit(&self, system: &System) -> Result<()> {
        self.certificate
            .iter()
            .try_for_each(|_| certificate::admit(system).map(drop))
    }

    pub fn write(
        &self,
        system: &System,
        report: &Report,
        Workings {
            verdict,
            neighbourhood_table,
        }: &Workings,
        (settings, watchdog): (&Settings, &Watchdog),
        console: &Console,
    ) -> Result<()> {
        let write = |path: &PathBuf, bytes: &[u8]| {
            output::write(path, bytes, self.force.existing())
                .map(|()| console.note(format!("wrote {}", path.display())))
        };
        if let Some(path) = &self.certificate {
            match watchdog
                .during(|| certificate::json(system, verdict, settings.budget, &console.watch))
            {
                Err(error) if report.osc == Osc::Unknown => console.note(error),
                text => write(path, text?.as_bytes())?,
            }
        }
        let missing = |_| {
            error!(
                "there is no neighbour graph to write: {}",
                report.unfinished.as_deref().unwrap_or_default()
            )
        };
        let graph = || verdict.graph.as_ref().map_err(missing);
        if let Some(path) = &self.graph {
            let text = if output::ending(path) == "json" {
                formats::graph::NeighbourGraph::to_json
            } else {
                formats::graph::NeighbourGraph::to_dot
            };
            write(
                path,
                text(&formats::graph::NeighbourGraph::new(graph()?)).as_bytes(),
            )?;
        }
        if self.pictures().next().is_none() {
            return Ok(());
        }
        let (graph, style) = (graph()?, self.colours.over(Style::default()).facing(system));
        let drawer = Drawer::new(graph, &style, &console.watch)?;
        let draw = |path, picture: &dyn Fn() -> Result<_>| {
            write(path, &png::encode(&watchdog.during(picture)?)?)
        };
        let inside = || {
            report
                .inside
                .as_ref()
                .ok_or_else(|| error!("the interior and the boundary need the open set condition"))
        };
        if let Some(path) = &self.sheet {
            match graph.proper().len() {
                0 => bail!("there are no proper neighbours to draw"),
                count if count > findings::NEIGHBOURS => {
                    console.note(format!(
                        "the sheet shows the first {} of {count} neighbours",
                        findings::NEIGHBOURS
                    ));
                }
                _ => {}
            }
            draw(path, &|| drawer.neighbours())?;
        }
        if let Some(path) = &self.interior {
            let interior = inside()?
                .interior
                .as_ref()
                .map_err(|reason| error!("the interior is unknown: {reason}"))?;
            if interior.scenes.len() < interior.neighbourhoods {
                console.note(format!(
                    "the sheet shows the {} most frequent of {}",
                    interior.scenes.len(),
                    interior.neighbourhoods
                ));
            }
            draw(path, &|| drawer.interior(interior))?;
        }
        if let Some((path, neighbourhood_table)) =
            self.boundary.as_ref().zip(neighbourhood_table.as_ref())
        {
            draw(path, &|| {
                drawer.boundary(neighbourhood_table, &inside()?.boundary)
            })?;
        }
        if let Some(path) = &self.component {
            let cause = match (report.connected, report.cantor) {
                (Some(true), _) => "the set is connected",
                (_, Some(true)) => "those of a Cantor set are points",
                _ => "none is known that is more than a point",
            };
            let point = report
                .continuum
                .as_ref()
                .ok_or_else(|| error!("there is no component to draw: {cause}"))?;
            draw(path, &|| drawer.component(point))?;
        }
        Ok(())
    }
}
