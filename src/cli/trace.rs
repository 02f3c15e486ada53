//! `scenery trace`.

use super::console::Console;
use super::given::{Colours, Given};
use super::options::Force;
use crate::base::choice::Choice;
use crate::base::error::{Result, bail};
use crate::base::{output, text};
use crate::charts::plot::{self, Series};
use crate::formats::png;
use crate::picture::size::Size;
use crate::render::style::Style;
use crate::request::{LoadRequest, Seed, Step, TraceRequest};
use crate::steering::letters::Chooser;
use crate::system::System;
use std::path::{Path, PathBuf};

/// The steps of each run of a plot, unless they are given.
const PLOTTED_STEPS: u64 = 300;

/// Print a line for each step, with the neighbour count of its photo
#[derive(clap::Args)]
#[command(after_help = "\
Without a word or --steps it takes 20 steps, and 300 for a plot.

Examples:
  scenery trace figure1 --word 1,3,3,2,3,1
  scenery trace levy --steps 1e6 --choose uniform --seed 1 --last
  scenery trace levy --word 1,2,2 --flags 2 --json
  scenery trace figure1 --plot counts.png --csv > counts.csv")]
pub struct Trace {
    /// A gallery name, a file, or - for standard input
    system: PathBuf,
    #[command(flatten)]
    load: Given<LoadRequest>,
    /// Print comma-separated values
    #[arg(long, conflicts_with = "flags")]
    csv: bool,
    /// Run greedy, uniform and densest choice, and plot their counts side by side
    #[arg(long, value_name = "FILE.png", conflicts_with_all = ["last", "choose"])]
    plot: Option<PathBuf>,
    /// The plot's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1600x600", value_parser = Size::parse)]
    size: Size,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    trace: Given<TraceRequest>,
    #[command(flatten)]
    colours: Colours,
}

/// The cells of a line of the table.
struct Row {
    step: String,
    piece: String,
    neighbours: String,
    exact: String,
    /// Only a plot has several choosers to tell apart.
    choose: Option<&'static str>,
}

impl Trace {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        if self.csv && console.json {
            bail!("give --csv or --json, not both");
        }
        if let Some(path) = &self.plot {
            output::ending_among(path, &["png"])?;
        }
        let system = self.load.0.load(&self.system, &console.watch)?;
        let watch = console.catch_interrupts();
        let mut request = self.trace.0.clone();
        request.route.seed.get_or_insert(Seed::Fresh);
        if let Some(path) = &self.plot {
            return self.plot(&system, request, path, console);
        }
        let steps = request.trace(&system, &watch)?;
        self.print_heading(console)?;
        for step in steps {
            self.print_step(&step?, None, console)?;
            if console.closed {
                break;
            }
        }
        Ok(())
    }

    /// Prints a run of each chooser, all with one seed, and plots them.
    fn plot(
        &self,
        system: &System,
        mut request: TraceRequest,
        path: &Path,
        console: &mut Console,
    ) -> Result<()> {
        request.route.seed = Some(Seed::Fixed(Seed::draw(request.route.seed, &console.watch)));
        request.route.steps.get_or_insert(PLOTTED_STEPS);
        let mut series = Vec::new();
        for chooser in [Chooser::Greedy, Chooser::Uniform, Chooser::Densest] {
            request.route.choose = Some(chooser);
            request.route.weight.take_if(|_| chooser != Chooser::Greedy);
            let steps = request.trace(system, &console.watch)?;
            if series.is_empty() {
                self.print_heading(console)?;
            }
            let mut counts = Vec::new();
            for step in steps {
                let step = step?;
                self.print_step(&step, Some(chooser.name()), console)?;
                counts.push(step.neighbours.try_into().unwrap_or(u32::MAX));
            }
            series.push(Series {
                name: chooser.name().to_owned(),
                counts,
            });
        }
        let style = self.colours.0.over(Style::default());
        png::save(
            &plot::plot(system.name(), &series, &style, self.size),
            path,
            self.force.existing(),
        )
    }

    fn print_heading(&self, console: &mut Console) -> Result<()> {
        if console.json {
            return Ok(());
        }
        let row = Row {
            step: "step".into(),
            piece: "piece".into(),
            neighbours: "neighbours".into(),
            exact: "exact".into(),
            choose: self.plot.is_some().then_some("choose"),
        };
        self.print_row(row, console)
    }

    fn print_row(&self, row: Row, console: &mut Console) -> Result<()> {
        let Row {
            step,
            piece,
            neighbours,
            exact,
            choose,
        } = row;
        console.line(match (self.csv, choose) {
            (true, None) => format!("{step},{piece},{neighbours},{exact}"),
            (true, Some(choose)) => format!("{step},{piece},{neighbours},{exact},{choose}"),
            (false, _) => format!(
                "{step:>7} {piece:>6} {neighbours:>11}  {exact:5}  {}",
                choose.unwrap_or("")
            ),
        })
    }

    fn print_step(
        &self,
        step: &Step,
        choose: Option<&'static str>,
        console: &mut Console,
    ) -> Result<()> {
        if console.json {
            let mut object = step.json();
            if let Some(choose) = choose {
                object["choose"] = choose.into();
            }
            return console.object(&object);
        }
        let row = Row {
            step: step.depth.to_string(),
            piece: step.piece.to_string(),
            neighbours: if step.sampled && !self.csv {
                text::estimate(step.neighbours)
            } else {
                step.neighbours.to_string()
            },
            exact: step.exact.to_string(),
            choose,
        };
        self.print_row(row, console)?;
        for flag in step.flags.iter().flatten() {
            console.line(format!("{:9}{}", "", flag.json()))?;
        }
        Ok(())
    }
}
