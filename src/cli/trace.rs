//! `scenery trace`.

use super::console::Console;
use super::look::Colours;
use super::options::{self, Force, Pick, between};
use super::word_options::WordOptions;
use crate::base::choice::Choice;
use crate::base::error::{Result, bail};
use crate::base::text;
use crate::charts::plot::{self, Series};
use crate::formats::{flag, png};
use crate::picture::size::Size;
use crate::render::style::Style;
use crate::steering::letters::Chooser;
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Purpose, Reach, Zoom, photo};
use serde_json::{Value, json};
use std::path::PathBuf;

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
    pick: Pick,
    /// Print the last step only
    #[arg(long)]
    last: bool,
    /// The half side of the window in which neighbours count, in units of max |x| over the attractor
    #[arg(long, value_name = "Q", default_value_t = photo::DEFAULT_RATIO, value_parser = between(photo::RATIOS))]
    ratio: f64,
    /// Add every flag but the identity with |t| ≤ RADIUS
    #[arg(long, value_name = "RADIUS", value_parser = between(0.0..=1e30), conflicts_with = "csv")]
    flags: Option<f64>,
    /// Print comma-separated values
    #[arg(long)]
    csv: bool,
    /// Run greedy, uniform and densest choice, and plot their counts side by side
    #[arg(long, value_name = "FILE.png", conflicts_with_all = ["last", "choose"])]
    plot: Option<PathBuf>,
    /// Of the plot
    #[arg(long, value_name = "WxH", default_value = "1600x600", value_parser = Size::parse)]
    size: Size,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    word_options: WordOptions,
    #[command(flatten)]
    colours: Colours,
}

impl Trace {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        if self.csv && console.json {
            bail!("give --csv or --json, not both");
        }
        self.plot
            .as_ref()
            .map(|path| options::ending(path, &["png"]))
            .transpose()?;
        let system = self.pick.load(&self.system, console)?;
        console.catch_interrupts();
        let Some(path) = &self.plot else {
            return self
                .follow(&system, &self.word_options, true, console)
                .map(drop);
        };
        let (seed, steps) = (
            Some(console.seed(self.word_options.seed)),
            self.word_options.steps.or(Some(300)),
        );
        let mut series = Vec::new();
        for chooser in [Chooser::Greedy, Chooser::Uniform, Chooser::Densest] {
            let way = WordOptions {
                choose: Some(chooser),
                seed,
                steps,
                ..self.word_options.clone()
            };
            series.push(Series {
                name: chooser.name().to_owned(),
                counts: self.follow(&system, &way, series.is_empty(), console)?,
            });
        }
        png::save(
            &plot::plot(
                system.name(),
                &series,
                &self.colours.over(Style::default()),
                self.size,
            ),
            path,
            self.force.existing(),
        )
    }

    /// Prints one run, and for a plot returns its counts.
    fn follow(
        &self,
        system: &System,
        way: &WordOptions,
        heading: bool,
        console: &mut Console,
    ) -> Result<Vec<u32>> {
        let reach = photo::reach(system, self.ratio)?.covering(Reach {
            centred: self.flags.unwrap_or(0.0),
            roaming: 0.0,
        });
        let purpose = if self.flags.is_some() {
            Purpose::Flags
        } else {
            Purpose::Counts
        };
        let mut zoom = Zoom::new(system, purpose, reach, way.budget())?;
        let (mut letters, steps) = way.letters(system, 20, console)?;
        let chooser = way.choose.filter(|_| self.plot.is_some());
        if heading && !console.json {
            self.print_cells(
                ["step", "piece", "neighbours", "exact"].map(String::from),
                chooser.map(|_| "choose".into()),
                console,
            )?;
        }
        let (mut counts, mut latest, mut outcome) = (Vec::new(), None, Ok(()));
        while zoom.depth() < steps && outcome.is_ok() && (!console.closed || self.plot.is_some()) {
            outcome = letters.advance(&mut zoom).and_then(|letter| {
                latest = Some(letter);
                if zoom.first_untrusted() == Some(zoom.depth()) {
                    console.warn(zoom.distrust().unwrap_or_default());
                }
                if zoom.first_sampled() == Some(zoom.depth()) {
                    console.note(zoom.sampling().unwrap_or_default());
                }
                if !self.last {
                    let count = self.print_step(&zoom, letter, chooser, console)?;
                    counts.extend(chooser.map(|_| count.try_into().unwrap_or(u32::MAX)));
                }
                if zoom.depth() % 64 == 0 || console.watch.stopped() {
                    console.watch.tick("steps", zoom.depth() as usize)
                } else {
                    Ok(())
                }
            });
        }
        if let Some(letter) = latest.filter(|_| self.last) {
            self.print_step(&zoom, letter, chooser, console)?;
        }
        outcome.map(|()| counts)
    }

    fn print_cells(
        &self,
        [step, piece, neighbours, exact]: [String; 4],
        chooser: Option<String>,
        console: &mut Console,
    ) -> Result<()> {
        match (self.csv, chooser) {
            (true, chooser) => console.line(
                [step, piece, neighbours, exact]
                    .into_iter()
                    .chain(chooser)
                    .collect::<Vec<_>>()
                    .join(","),
            ),
            (false, chooser) => console.line(format!(
                "{step:>7} {piece:>6} {neighbours:>11}  {exact:5}  {}",
                chooser.unwrap_or_default()
            )),
        }
    }

    fn print_step(
        &self,
        zoom: &Zoom,
        letter: Letter,
        chooser: Option<Chooser>,
        console: &mut Console,
    ) -> Result<usize> {
        let (count, sampled) = (
            photo::neighbour_count(zoom, self.ratio),
            zoom.first_sampled().is_some(),
        );
        let (exact, chooser) = (
            zoom.system().is_exact() && !sampled,
            chooser.as_ref().map(|chooser| chooser.name().to_owned()),
        );
        let flags = self.flags.map(|radius| {
            flag::within(zoom, radius)
                .iter()
                .map(flag::Flag::json)
                .collect::<Vec<_>>()
        });
        if !console.json {
            let shown = if sampled && !self.csv {
                text::estimate(count)
            } else {
                count.to_string()
            };
            self.print_cells(
                [
                    zoom.depth().to_string(),
                    (letter + 1).to_string(),
                    shown,
                    exact.to_string(),
                ],
                chooser,
                console,
            )?;
            return flags
                .iter()
                .flatten()
                .try_for_each(|flag| console.line(format!("{:9}{flag}", "")))
                .map(|()| count);
        }
        let mut object = json!({
            "step": zoom.depth(),
            "piece": letter + 1,
            "neighbours": count,
            "exact": exact,
            "sampled": sampled,
            "trusted": zoom.first_untrusted().is_none(),
            "overlap": zoom.first_overlap().is_some(),
        });
        for (key, value) in [
            ("choose", chooser.map(Value::from)),
            ("flags", flags.map(Value::from)),
        ] {
            value.into_iter().for_each(|value| object[key] = value);
        }
        console.object(&object).map(|()| count)
    }
}
