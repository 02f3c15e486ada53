//! `scenery chaos`.

use super::console::Console;
use super::look::Colours;
use super::options::{self, ANY, Force, POSITIVE, count};
use crate::base::error::{Result, bail};
use crate::base::output::{self, Existing};
use crate::chaos::group::Group;
use crate::chaos::map::ChaoticMap;
use crate::chaos::orbit::{self, Orbit};
use crate::chaos::picture::{self, Look};
use crate::chaos::search::Search;
use crate::charts::sheet;
use crate::classic::visits::Stops;
use crate::formats::chaos_file::{ChaosFile, MOST_CELLS};
use crate::formats::{decode, png};
use crate::picture::size::Size;
use serde_json::json;
use std::path::{Path, PathBuf};

/// Draw a chaotic attractor with a symmetry of the plane
#[derive(clap::Args)]
#[command(after_help = "\
Groups: c1 (none), c2 c3 … and d1 d2 … (rosettes); p111 p112 pm11 p1m1 p1a1 pma2 pmm2 (friezes);
p1 p2 pm pg cm pmm pmg pgg cmm p4 p4m p4g p3 p3m1 p31m p6 p6m (wallpapers).
The parameters are saved beside the picture, as a .toml file of the same name.

Examples:
  scenery chaos d5 --seed 1 --out icon.png
  scenery chaos icon.toml --size 4000 --out large.png
  scenery chaos p4g --sheet 12 --seed 1 --out candidates.png
  scenery chaos p4g --pick 7 --seed 1 --cells 4x3 --out wallpaper.png
  scenery chaos icon.toml --iterates 10..14
  scenery chaos all --seed 1 --out groups.png")]
pub struct Chaos {
    /// A group, `all` for a sheet of every kind, or a saved .toml file
    group: String,
    /// The picture
    #[arg(long, short, value_name = "FILE.png")]
    out: Option<PathBuf>,
    /// In pixels; on a sheet, of each picture [default: 1024x1024; 1536x512 for a frieze; 300x300 on a sheet]
    #[arg(long, value_name = "WxH", value_parser = Size::parse)]
    size: Option<Size>,
    /// Print the iterates from A to B, both included; iterate 0 is the start
    #[arg(long, value_name = "A..B", value_parser = |typed: &str| options::ends(typed, [0_u64, 20]))]
    iterates: Option<[u64; 2]>,
    #[command(flatten)]
    force: Force,
    /// Fixes every random choice [default: a fresh one, which is reported]
    #[arg(long, value_name = "N", value_parser = count(ANY), help_heading = "Search")]
    seed: Option<u64>,
    /// The range of the Lyapunov exponent
    #[arg(long, value_name = "A..B", default_value = "0.05..0.6", allow_hyphen_values = true, help_heading = "Search",
          value_parser = |typed: &str| options::ends(typed, [0.0, f64::INFINITY]))]
    lyapunov: [f64; 2],
    /// The most maps to try
    #[arg(long, value_name = "N", default_value_t = 200_000, value_parser = count(POSITIVE), help_heading = "Search")]
    budget: u64,
    /// Draw the first N candidates on a contact sheet
    #[arg(long, value_name = "N", value_parser = count(1..=400), conflicts_with = "iterates", help_heading = "Search")]
    sheet: Option<u64>,
    /// Take this candidate of the sheet with the same seed
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = count(1..=400), conflicts_with = "sheet", help_heading = "Search")]
    pick: u64,
    /// The cells of a frieze or wallpaper: N across, or N across and M down [default: 3]
    #[arg(long, value_name = "N[xM]", value_parser = cells, help_heading = "Look")]
    cells: Option<(usize, Option<usize>)>,
    /// Visits to plot [default: by the size]
    #[arg(long, value_name = "N", value_parser = count(POSITIVE), help_heading = "Look")]
    points: Option<u64>,
    /// Colours at numbers of visits, such as 1:blue,5:#ff8000,150:white [default: equalised levels]
    #[arg(long, value_name = "STOPS", help_heading = "Look")]
    stops: Option<String>,
    #[command(flatten)]
    colours: Colours,
}

fn cells(typed: &str) -> std::result::Result<(usize, Option<usize>), String> {
    let number = |typed: &str| count(1..=MOST_CELLS as u64)(typed).map(|n| n as usize);
    typed.split_once(['x', 'X', '×']).map_or_else(
        || Ok((number(typed)?, None)),
        |(across, down)| Ok((number(across)?, Some(number(down)?))),
    )
}

impl Chaos {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        self.out
            .as_ref()
            .map(|out| options::ending(out, &["png"]))
            .transpose()?;
        let path = Path::new(&self.group);
        let is_file = self.group == "-"
            || output::ending(path) == "toml"
            || path.is_file() && Group::parse(&self.group).is_err();
        let mut saved = if is_file {
            let text = decode::text(&decode::read(path)?)
                .map_err(|e| e.in_file(&self.group))?
                .text;
            ChaosFile::read(&text, &self.group)?
        } else if self.sheet.is_some() || self.group == "all" {
            return self.draw_sheet(console);
        } else {
            let group = Group::parse(&self.group)?;
            let mut maps = self
                .search(group, console.seed(self.seed))
                .run(self.pick as usize, &console.catch_interrupts())?;
            if maps.len() < self.pick as usize {
                bail!(
                    "the search found only {} candidates; raise --budget",
                    maps.len()
                );
            }
            ChaosFile {
                map: maps.swap_remove(maps.len() - 1),
                start: orbit::START,
                look: Look::default(),
            }
        };
        saved.look = self.look(saved.look)?;
        let ChaosFile { map, start, look } = &saved;
        let iterates = self.iterates.iter().flat_map(|&[first, last]| {
            let points = std::iter::successors(Some(*start), |&place| {
                Some(map.step(place)).filter(orbit::is_bounded)
            });
            (0..=last).zip(points).skip(first as usize)
        });
        for (number, place) in iterates {
            if console.closed || console.watch.stopped() {
                break;
            }
            if console.json {
                console.object(&json!({ "iterate": number, "x": place.x, "y": place.y }))
            } else {
                console.line(format!("{number:>7} {:>15.9} {:>15.9}", place.x, place.y))
            }?;
        }
        let orbit = Orbit::new(map, *start, orbit::LENGTH).map_err(|e| e.in_file(&self.group))?;
        if orbit.lyapunov <= 0.0 {
            console.warn("the Lyapunov exponent is not positive: this orbit is not chaotic");
        }
        if let Some(out) = &self.out {
            let size = self
                .size
                .map_or_else(|| look.natural_size(map.group.lattice()), Ok)?;
            let bytes = png::encode(&picture::draw(map, &orbit, look, size, &console.watch)?)?;
            // A file that was read stays as its owner wrote it.
            let beside = out.with_extension("toml");
            let is_source = is_file
                && beside
                    .canonicalize()
                    .is_ok_and(|beside| path.canonicalize().is_ok_and(|path| path == beside));
            let old = std::fs::read(&beside)
                .ok()
                .map(|old| String::from_utf8_lossy(&old).into_owned());
            match old.filter(|old| !is_source && *old != saved.text()) {
                Some(old) if ChaosFile::read(&old, "").is_err() => {
                    bail!(
                        "the parameters would go to {}, which is another kind of file; choose another name for the picture",
                        beside.display()
                    )
                }
                Some(_) if self.force.existing() == Existing::Keep => {
                    return Err(output::taken(&beside));
                }
                _ => {}
            }
            output::write(out, &bytes, self.force.existing())?;
            if !is_source {
                output::write(&beside, saved.text().as_bytes(), self.force.existing())?;
            }
            console.note(format!(
                "wrote {}; its parameters are in {}",
                out.display(),
                beside.display()
            ));
        } else if self.iterates.is_none() {
            console.note("there is no picture without --out FILE.png");
        }
        describe(map, &orbit, None, console)
    }

    fn search(&self, group: Group, seed: u64) -> Search {
        Search {
            group,
            seed,
            lyapunov: self.lyapunov[0]..=self.lyapunov[1],
            tries: self.budget,
        }
    }

    fn look(&self, base: Look) -> Result<Look> {
        let style = self.colours.over(base.style);
        let stops = self
            .stops
            .as_ref()
            .map(|stops| Stops::parse(stops, &style))
            .transpose()?;
        Ok(Look {
            style,
            stops: stops.or(base.stops),
            cells: self.cells.or(base.cells),
            points: self.points.or(base.points),
        })
    }

    fn draw_sheet(&self, console: &mut Console) -> Result<()> {
        let Some(out) = &self.out else {
            bail!("a sheet needs --out FILE.png")
        };
        let groups = if self.group == "all" {
            Group::all()
        } else {
            vec![Group::parse(&self.group)?]
        };
        let (seed, watch, mut candidates) = (
            console.seed(self.seed),
            console.catch_interrupts(),
            Vec::new(),
        );
        for &group in &groups {
            let maps = self
                .search(group, seed)
                .run(self.sheet.unwrap_or(self.pick) as usize, &watch)?;
            let first = if self.sheet.is_some() {
                0
            } else {
                maps.len() - 1
            };
            candidates.extend(maps.into_iter().zip(1..).skip(first));
        }
        let (look, size) = (
            self.look(Look {
                cells: Some((2, None)),
                ..Look::default()
            })?,
            self.size.unwrap_or(Size {
                width: 300,
                height: 300,
            }),
        );
        let cell = |k: usize| {
            let (map, number) = &candidates[k];
            let label = if groups.len() > 1 && self.sheet.is_none() {
                map.group.to_string()
            } else {
                format!("{} --pick {number}", map.group)
            };
            Ok((
                picture::draw(
                    map,
                    &Orbit::new(map, orbit::START, orbit::LENGTH)?,
                    &look,
                    size,
                    &watch.quiet(),
                )?,
                label,
            ))
        };
        png::save(
            &sheet::sheet(candidates.len(), size, &look.style, cell)?,
            out,
            self.force.existing(),
        )?;
        candidates.iter().try_for_each(|(map, number)| {
            describe(
                map,
                &Orbit::new(map, orbit::START, orbit::LENGTH)?,
                Some(*number),
                console,
            )
        })
    }
}

fn describe(
    map: &ChaoticMap,
    orbit: &Orbit,
    pick: Option<usize>,
    console: &mut Console,
) -> Result<()> {
    if console.json {
        return console.object(&json!({ "group": map.group.to_string(), "pick": pick, "lyapunov": orbit.lyapunov, "parameters": map.parameters }));
    }
    console.line(format!(
        "{}{}: Lyapunov exponent about {:.3}",
        map.group,
        pick.map_or(String::new(), |pick| format!(" --pick {pick}")),
        orbit.lyapunov
    ))
}
