//! The command `scenery chaos`, which finds or reads a chaotic map, and draws it or lists its iterates.

use super::console::Console;
use super::given::Colours;
use super::options::{Force, between};
use crate::base::error::{Result, bail};
use crate::base::output::{self, Existing};
use crate::base::watch::Watch;
use crate::chaos::group::Group;
use crate::chaos::map::ChaoticMap;
use crate::chaos::orbit::{self, Orbit};
use crate::chaos::picture::{self, Cells, Look};
use crate::chaos::search::Search;
use crate::charts::sheet;
use crate::classic::visits::Stops;
use crate::formats::chaos_file::{ChaosFile, MOST_CELLS};
use crate::formats::{decode, png};
use crate::picture::size::Size;
use crate::request::Seed;
use crate::request::value::{End, Value};
use serde_json::json;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// A sheet has at most this many candidates of a group, which is already more than anyone compares.
const MOST_CANDIDATES: u64 = 400;
/// The pictures of a sheet are small, and so show fewer cells, unless the user says otherwise.
const SHEET_SIZE: Size = Size {
    width: 300,
    height: 300,
};
const SHEET_CELLS: Cells = Cells::across(2);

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
    #[arg(long, value_name = "A..B", value_parser = iterates)]
    iterates: Option<RangeInclusive<u64>>,
    #[command(flatten)]
    force: Force,
    /// Fixes every random choice [default: a fresh one, which is reported]
    #[arg(long, value_name = "N", value_parser = between(0..=u64::MAX), help_heading = "Search")]
    seed: Option<u64>,
    /// The range of the Lyapunov exponent
    #[arg(long, value_name = "A..B", default_value = "0.05..0.6", allow_hyphen_values = true, help_heading = "Search",
          value_parser = rising::<f64>)]
    lyapunov: RangeInclusive<f64>,
    /// The most maps to try
    #[arg(long, value_name = "N", default_value_t = 200_000, value_parser = between(1..=u64::MAX), help_heading = "Search")]
    budget: u64,
    /// Draw the first N candidates on a contact sheet
    #[arg(long, value_name = "N", value_parser = between(1..=MOST_CANDIDATES), conflicts_with = "iterates", help_heading = "Search")]
    sheet: Option<u64>,
    /// Take this candidate of the sheet with the same seed
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = between(1..=MOST_CANDIDATES), conflicts_with = "sheet", help_heading = "Search")]
    pick: u64,
    /// The cells of a frieze or wallpaper: N across, or N across and M down [default: 3]
    #[arg(long, value_name = "N[xM]", value_parser = cells, help_heading = "Look")]
    cells: Option<Cells>,
    /// Visits to plot [default: by the size]
    #[arg(long, value_name = "N", value_parser = between(1..=u64::MAX), help_heading = "Look")]
    points: Option<u64>,
    /// Colours at numbers of visits, such as 1:blue,5:#ff8000,150:white [default: each colour on equally many pixels]
    #[arg(long, value_name = "STOPS", help_heading = "Look")]
    stops: Option<String>,
    #[command(flatten)]
    colours: Colours,
}

/// Reads `A..B`. Without an end, the list stops at iterate 20, which fits a screen.
fn iterates(typed: &str) -> Result<RangeInclusive<u64>> {
    if typed.trim_end().ends_with("..") {
        rising(&format!("{typed}20"))
    } else {
        rising(typed)
    }
}

fn rising<T: End + PartialOrd>(typed: &str) -> Result<RangeInclusive<T>> {
    let range = RangeInclusive::parse(typed)?;
    if range.is_empty() || !typed.contains("..") {
        bail!("expected a range A..B, with A not above B");
    }
    Ok(range)
}

fn cells(typed: &str) -> Result<Cells> {
    let number = between(1..=MOST_CELLS);
    Ok(match typed.split_once(['x', 'X', '×']) {
        Some((across, down)) => Cells {
            across: number(across)?,
            down: Some(number(down)?),
        },
        None => Cells::across(number(typed)?),
    })
}

/// A map on a sheet.
struct Candidate {
    map: ChaoticMap,
    /// The value of `--pick` that chooses it.
    pick: usize,
}

impl Candidate {
    fn orbit(&self) -> Result<Orbit> {
        Orbit::new(&self.map, orbit::START, orbit::LENGTH)
    }
}

impl Chaos {
    /// The seed given, or else a fresh one, which is reported.
    fn seed(&self, console: &Console) -> u64 {
        Seed::draw(
            Some(self.seed.map_or(Seed::Fresh, Seed::Fixed)),
            &console.watch,
        )
    }

    pub fn run(&self, console: &mut Console) -> Result<()> {
        if let Some(out) = &self.out {
            output::ending_among(out, &["png"])?;
        }
        let source = self.source();
        let mut file = match source {
            Some(path) => self.read(path)?,
            None if self.sheet.is_some() || self.group == "all" => return self.draw_sheet(console),
            None => self.find(console)?,
        };
        file.look = self.look_over(file.look)?;
        if let Some(numbers) = &self.iterates {
            print_iterates(&file, numbers, console)?;
        }
        let orbit =
            Orbit::new(&file.map, file.start, orbit::LENGTH).map_err(|e| e.in_file(&self.group))?;
        if orbit.lyapunov <= 0.0 {
            console.warn("the Lyapunov exponent is not positive: this orbit is not chaotic");
        }
        if let Some(out) = &self.out {
            let size = match self.size {
                Some(size) => size,
                None => file.look.natural_size(file.map.group.lattice())?,
            };
            let image = picture::draw(&file.map, &orbit, &file.look, size, &console.watch)?;
            self.save(out, &png::encode(&image)?, &file, source, console)?;
        } else if self.iterates.is_none() {
            console.note("there is no picture without --out FILE.png");
        }
        describe(&file.map, &orbit, None, console)
    }

    /// The file of parameters that the argument names, unless it names a group.
    fn source(&self) -> Option<&Path> {
        let path = Path::new(&self.group);
        let is_file = self.group == "-"
            || output::ending(path) == "toml"
            || (path.is_file() && Group::parse(&self.group).is_err());
        is_file.then_some(path)
    }

    fn read(&self, path: &Path) -> Result<ChaosFile> {
        let decoded = decode::text(&decode::read(path)?).map_err(|e| e.in_file(&self.group))?;
        ChaosFile::read(&decoded.text, &self.group)
    }

    /// Searches for the map that `--pick` chooses.
    fn find(&self, console: &mut Console) -> Result<ChaosFile> {
        let group = Group::parse(&self.group)?;
        let pick = self.pick as usize;
        let search = self.search(group, self.seed(console));
        let mut maps = search.run(pick, &console.catch_interrupts())?;
        if maps.len() < pick {
            let found = maps.len();
            bail!("the search found only {found} candidates; raise --budget");
        }
        Ok(ChaosFile {
            map: maps.swap_remove(pick - 1),
            start: orbit::START,
            look: Look::default(),
        })
    }

    fn search(&self, group: Group, seed: u64) -> Search {
        Search {
            group,
            seed,
            lyapunov: self.lyapunov.clone(),
            tries: self.budget,
        }
    }

    /// A look with whatever the options change in it.
    fn look_over(&self, base: Look) -> Result<Look> {
        let style = self.colours.0.over(base.style);
        let stops = match &self.stops {
            Some(typed) => Some(Stops::parse(typed, &style)?),
            None => base.stops,
        };
        Ok(Look {
            style,
            stops,
            cells: self.cells.or(base.cells),
            points: self.points.or(base.points),
        })
    }

    /// Writes the picture, and its parameters beside it.
    fn save(
        &self,
        out: &Path,
        picture: &[u8],
        file: &ChaosFile,
        source: Option<&Path>,
        console: &mut Console,
    ) -> Result<()> {
        let beside = out.with_extension("toml");
        let existing = self.force.existing();
        if source.is_some_and(|source| is_same_file(source, &beside)) {
            // The file that was read stays as its owner wrote it.
            output::write(out, picture, existing)?;
        } else {
            let text = file.text();
            check_room(&beside, &text, existing)?;
            output::write(out, picture, existing)?;
            output::write(&beside, text.as_bytes(), existing)?;
        }
        console.note(format!(
            "wrote {}; its parameters are in {}",
            out.display(),
            beside.display()
        ));
        Ok(())
    }

    /// With `--sheet` a group shows all its candidates. Without, it shows only the one that is picked.
    fn candidates(&self, groups: Vec<Group>, seed: u64, watch: &Watch) -> Result<Vec<Candidate>> {
        let count = self.sheet.unwrap_or(self.pick) as usize;
        let mut candidates = Vec::new();
        for group in groups {
            let maps = self.search(group, seed).run(count, watch)?;
            if self.sheet.is_none() && maps.len() < count {
                watch.warn(format!(
                    "the search found no candidate {count} of {group}, so the sheet shows candidate {}; raise --budget",
                    maps.len()
                ));
            }
            let found = maps.into_iter().zip(1..);
            let found = found.map(|(map, pick)| Candidate { map, pick });
            match self.sheet {
                Some(_) => candidates.extend(found),
                None => candidates.extend(found.last()),
            }
        }
        Ok(candidates)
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
        let seed = self.seed(console);
        let watch = console.catch_interrupts();
        let candidates = self.candidates(groups, seed, &watch)?;
        let look = self.look_over(Look {
            cells: Some(SHEET_CELLS),
            ..Look::default()
        })?;
        let size = self.size.unwrap_or(SHEET_SIZE);
        let labelled_picture = |k: usize| {
            let candidate @ Candidate { map, pick } = &candidates[k];
            let image = picture::draw(map, &candidate.orbit()?, &look, size, &watch.quiet())?;
            Ok((image, label(map, self.sheet.and(Some(*pick)))))
        };
        let sheet = sheet::sheet(candidates.len(), size, &look.style, labelled_picture)?;
        png::save(&sheet, out, self.force.existing())?;
        for candidate in &candidates {
            describe(
                &candidate.map,
                &candidate.orbit()?,
                Some(candidate.pick),
                console,
            )?;
        }
        Ok(())
    }
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Refuses a path for the parameters that holds other work, before the picture is written. Even
/// `--force` replaces only parameters, since a system file has the same ending.
fn check_room(path: &Path, text: &str, existing: Existing) -> Result<()> {
    // Usually there is no such file. Any other trouble with it shows when it is written.
    let Ok(old) = std::fs::read(path) else {
        return Ok(());
    };
    let old = String::from_utf8_lossy(&old);
    if old == text {
        return Ok(());
    }
    if ChaosFile::read(&old, "").is_err() {
        bail!(
            "the parameters would go to {}, which is another kind of file; choose another name for the picture",
            path.display()
        );
    }
    match existing {
        Existing::Keep => Err(output::taken(path)),
        Existing::Replace => Ok(()),
    }
}

/// Prints the iterates with these numbers, as far as the orbit stays bounded.
fn print_iterates(
    file: &ChaosFile,
    numbers: &RangeInclusive<u64>,
    console: &mut Console,
) -> Result<()> {
    let next = |&place: &_| Some(file.map.step(place)).filter(orbit::is_bounded);
    let orbit = std::iter::successors(Some(file.start), next);
    let numbered = (0..=*numbers.end()).zip(orbit);
    for (number, place) in numbered.skip(*numbers.start() as usize) {
        if console.closed || console.watch.stopped() {
            break;
        }
        if console.json {
            console.object(&json!({ "iterate": number, "x": place.x, "y": place.y }))?;
        } else {
            console.line(format!("{number:>7} {:>15.9} {:>15.9}", place.x, place.y))?;
        }
    }
    Ok(())
}

/// The arguments that choose a map, apart from the seed.
fn label(map: &ChaoticMap, pick: Option<usize>) -> String {
    match pick {
        Some(pick) => format!("{} --pick {pick}", map.group),
        None => map.group.to_string(),
    }
}

fn describe(
    map: &ChaoticMap,
    orbit: &Orbit,
    pick: Option<usize>,
    console: &mut Console,
) -> Result<()> {
    if console.json {
        return console.object(&json!({
            "group": map.group.to_string(),
            "pick": pick,
            "lyapunov": orbit.lyapunov,
            "parameters": map.parameters,
        }));
    }
    let label = label(map, pick);
    console.line(format!(
        "{label}: Lyapunov exponent about {:.3}",
        orbit.lyapunov
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::{Args, FromArgMatches};

    #[test]
    fn a_sheet_warns_of_a_group_that_lacks_the_picked_candidate() {
        let warnings = |pick: &str| {
            let line = ["chaos", "all", "--budget", "100", "--pick", pick];
            let matches = Chaos::augment_args(clap::Command::new("chaos")).get_matches_from(line);
            let chaos = Chaos::from_arg_matches(&matches).unwrap();
            let watch = Watch::default();
            let groups = vec![Group::parse("d5").unwrap()];
            assert_eq!(chaos.candidates(groups, 1, &watch).unwrap()[0].pick, 1);
            watch.warnings()
        };
        assert!(warnings("1").is_empty());
        assert!(warnings("2")[0].contains("no candidate 2 of d5"));
    }
}
