//! `scenery search`.

use super::console::Console;
use super::look::Colours;
use super::options::{self, ANY, BUDGETS, Force, POSITIVE, count};
use crate::base::error::{Error, Result, bail};
use crate::base::output::{self, Existing};
use crate::base::text::counted;
use crate::charts::sheet;
use crate::classic::overview::overview;
use crate::formats::expression::Notation;
use crate::formats::png;
use crate::formats::system_file::{self, Form};
use crate::picture::size::Size;
use crate::proof::open_set::verdict::Osc;
use crate::render::style::Style;
use crate::search::family::Family;
use crate::search::filter::Filter;
use crate::search::trials::{self, Find};
use crate::system::definition::Definition;
use clap::ValueEnum;
use clap::builder::BoolishValueParser;
use serde_json::json;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(Clone, Copy, ValueEnum)]
enum Verdict {
    Holds,
    Violated,
    Any,
}

/// Try the systems of a family, and keep those worth seeing
#[derive(clap::Args)]
#[command(after_help = "\
A family is g(A) = h1(A) ∪ … ∪ hm(A), where each h is a symmetry and then a shift of the group's lattice.
Systems with the same neighbour graph count as repeats.

Examples:
  scenery search --g 2 --group Z4 --maps 3 --connected --neighbours 20..100 --out finds
  scenery search --g \"2 + w6\" --group Z6 --maps 6 --range 1 --tries 20000 --seed 1 --out hexagonal
  scenery search --g 2 --group D4 --maps 4 --disk yes --boundary-dimension 1.1..
  scenery search --g 2 --group cube --maps 4 --range 1 --connected --out space
  scenery search --g \"1 + i\" --group D4 --maps 2 --range 1 --all --json")]
pub struct Search {
    /// A folder for the system files and their contact sheet [default: only list them]
    #[arg(long, short, value_name = "FOLDER")]
    out: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    /// Random systems to try
    #[arg(long, value_name = "N", default_value_t = trials::TRIES, value_parser = count(POSITIVE))]
    tries: u64,
    /// Try every system of the family
    #[arg(long, conflicts_with_all = ["tries", "seed"])]
    all: bool,
    /// Stop after so many finds
    #[arg(long, value_name = "N", default_value_t = 48, value_parser = count(1..=1000))]
    keep: u64,
    /// Fixes every random choice [default: a fresh one, which is reported]
    #[arg(long, value_name = "N", value_parser = count(ANY))]
    seed: Option<u64>,
    /// The most flags in each neighbour graph
    #[arg(long, value_name = "N", default_value_t = trials::BUDGET as u64, value_parser = count(BUDGETS))]
    budget: u64,
    /// The expansion, as a complex number
    #[arg(
        long,
        value_name = "NUMBER",
        default_value = "2",
        allow_hyphen_values = true,
        help_heading = "Family"
    )]
    g: String,
    /// The symmetries: Zn or Dn in the plane; `cube` or `cube-turns` in space
    #[arg(
        long,
        value_name = "NAME",
        default_value = "Z4",
        help_heading = "Family"
    )]
    group: String,
    /// The number of maps
    #[arg(long, value_name = "M", default_value_t = 3, value_parser = count(2..=64), help_heading = "Family")]
    maps: u64,
    /// The largest coordinate of a shift
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = count(1..=1000), help_heading = "Family")]
    range: u64,
    /// The verdict on the open set condition
    #[arg(
        long,
        value_name = "VERDICT",
        default_value = "holds",
        ignore_case = true,
        help_heading = "Filters"
    )]
    osc: Verdict,
    /// Keep only connected attractors
    #[arg(long, help_heading = "Filters")]
    connected: bool,
    /// Keep only attractors that are not connected
    #[arg(long, conflicts_with = "connected", help_heading = "Filters")]
    disconnected: bool,
    /// The least and the most proper neighbours, both included
    #[arg(long, alias = "neighbors", value_name = "A..B", default_value = "1..", help_heading = "Filters",
          value_parser = |typed: &str| options::ends(typed, [0, usize::MAX]))]
    neighbours: [usize; 2],
    /// Keep only Cantor sets, or only other sets
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true, help_heading = "Filters")]
    cantor: Option<bool>,
    /// Keep only tiles that are disks, or only other sets
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true, help_heading = "Filters")]
    disk: Option<bool>,
    /// The least and the most Hausdorff dimension
    #[arg(long, value_name = "A..B", value_parser = span, help_heading = "Filters")]
    dimension: Option<RangeInclusive<f64>>,
    /// The same for the dimension of the boundary
    #[arg(long, value_name = "A..B", value_parser = span, help_heading = "Filters")]
    boundary_dimension: Option<RangeInclusive<f64>>,
    /// The same for the number of neighbourhoods that recur
    #[arg(long, alias = "neighborhoods", value_name = "A..B", help_heading = "Filters",
          value_parser = |typed: &str| options::ends(typed, [0, usize::MAX]))]
    neighbourhoods: Option<[usize; 2]>,
    /// The same for the mean number of neighbours of a deep piece
    #[arg(long, alias = "mean-neighbors", value_name = "A..B", value_parser = span, help_heading = "Filters")]
    mean_neighbours: Option<RangeInclusive<f64>>,
    #[command(flatten)]
    colours: Colours,
}

impl Search {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        let g = Notation::default()
            .number(&self.g)
            .map_err(|e| e.about("--g"))?;
        let search = trials::Search {
            family: Family::new(&g, &self.group, self.maps as usize, self.range as usize)?,
            filter: Filter {
                osc: [Some(Osc::Holds), Some(Osc::Violated), None][self.osc as usize],
                connected: (self.connected || self.disconnected).then_some(self.connected),
                neighbours: self.neighbours[0]..=self.neighbours[1],
                cantor: self.cantor,
                disk: self.disk,
                dimension: self.dimension.clone(),
                boundary_dimension: self.boundary_dimension.clone(),
                neighbourhoods: self.neighbourhoods.map(|[least, most]| least..=most),
                mean_neighbours: self.mean_neighbours.clone(),
            },
            random: (!self.all).then(|| (self.tries, console.seed(self.seed))),
            budget: self.budget as usize,
        };
        let first = self.out.as_ref().map(|folder| file(folder, 0));
        if let Some(taken) =
            first.filter(|first| first.exists() && self.force.existing() == Existing::Keep)
        {
            return Err(output::taken(&taken));
        }
        let started = Instant::now();
        let (mut run, watch) = (trials::Run::new(search)?, console.catch_interrupts());
        // An interrupted search reports what it has.
        let next = || {
            run.next(&watch)
                .or_else(|error| {
                    if watch.stopped() {
                        Ok(None)
                    } else {
                        Err(error)
                    }
                })
                .transpose()
        };
        let finds = std::iter::from_fn(next)
            .take(self.keep as usize)
            .collect::<Result<Vec<_>>>()?;
        console.note(format!(
            "tried {} ({:.0} a second): {} kept, {} repeats, {} past the budget",
            counted(run.tried, "system"),
            run.tried as f64 / started.elapsed().as_secs_f64(),
            finds.len(),
            run.repeats,
            run.undecided
        ));
        if finds.is_empty() {
            bail!("no system passed the filters; loosen them, or raise --tries or --range");
        }
        self.report(&finds, console)
    }

    fn report(&self, finds: &[Find], console: &mut Console) -> Result<()> {
        let mut rows = vec![
            ["name", "OSC", "neighbours", "connected", "boundary"]
                .map(String::from)
                .to_vec(),
        ];
        for (k, find) in finds.iter().enumerate() {
            let description = format!(
                "Found by a search of {} with g = {}; {} proper neighbours.",
                self.group, self.g, find.neighbours
            );
            let text = system_file::write(
                &Definition {
                    name: name(k),
                    description,
                    ..find.system.definition().clone()
                },
                Form::Rows,
                None,
            );
            self.out.iter().try_for_each(|folder| {
                output::write(&file(folder, k), text.as_bytes(), self.force.existing())
            })?;
            if console.json {
                console.object(&json!({
                    "name": name(k),
                    "osc": find.osc.to_string(),
                    "proper_neighbours": find.neighbours,
                    "connected": find.connected,
                    "boundary_dimension": find.boundary_dimension,
                    "hausdorff_dimension": find.report.as_ref().and_then(|report| report.hausdorff_dimension),
                    "cantor": find.report.as_ref().and_then(|report| report.cantor),
                    "disk_like": find.report.as_ref().and_then(|report| report.disk_like),
                    "toml": text,
                }))?;
            }
            let boundary = find
                .boundary_dimension
                .map_or("-".into(), |dimension| format!("{dimension:.4}"));
            rows.push(vec![
                name(k),
                find.osc.to_string(),
                find.neighbours.to_string(),
                if find.connected == Some(true) {
                    "yes"
                } else {
                    "no"
                }
                .into(),
                boundary,
            ]);
        }
        if !console.json {
            console.table(&rows)?;
        }
        let Some(folder) = &self.out else {
            return Ok(());
        };
        // What is left of a longer search would pass for part of this one.
        for stale in (finds.len()..)
            .map(|k| file(folder, k))
            .take_while(|stale| self.force.existing() == Existing::Replace && stale.exists())
        {
            std::fs::remove_file(&stale).map_err(|e| Error::io(&stale, "remove", e))?;
        }
        let (style, size) = (self.colours.over(Style::default()), Size::new(240, 240)?);
        let cell = |k: usize| {
            Ok((
                overview(&finds[k].system, &style, size)?,
                format!("{}: {}", name(k), finds[k].neighbours),
            ))
        };
        png::save(
            &sheet::sheet(finds.len(), size, &style, cell)?,
            &folder.join("sheet.png"),
            self.force.existing(),
        )
    }
}

/// `A..B`, where either end may be missing, or one number.
fn span(typed: &str) -> std::result::Result<RangeInclusive<f64>, String> {
    let (least, most) = typed.split_once("..").unwrap_or((typed, typed));
    let end = |typed: &str, open: f64| {
        if typed.trim().is_empty() {
            Some(open)
        } else {
            typed.trim().parse().ok()
        }
    };
    let range = end(least, 0.0)
        .zip(end(most, f64::INFINITY))
        .map(|(least, most)| least..=most);
    range
        .filter(|range| !range.is_empty())
        .ok_or_else(|| "expected two numbers in rising order, such as 1.2..1.5".into())
}

fn name(k: usize) -> String {
    format!("find-{:03}", k + 1)
}

fn file(folder: &Path, k: usize) -> PathBuf {
    folder.join(name(k) + ".toml")
}
