//! `scenery explore`.

use super::console::Console;
use super::given::Given;
use super::options::between;
use crate::base::error::{Result, bail};
use crate::base::random;
use crate::picture::size::Size;
use crate::request::{LoadRequest, Seed, StartRequest};
use crate::tui::display::{Depth, Graphics, Request, WIDEST};
use crate::tui::{self, Ending, Origin, Preferences, Start};
use serde_json::json;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

/// No terminal has characters with a longer side, in pixels, or with a more slender shape.
const LARGEST_CELL: usize = 200;
const CELL_ASPECT: usize = 4;
/// Shells report a process that a signal has ended as this number plus the signal's.
const SIGNALLED: u8 = 128;

/// Wander in a fractal in the terminal
#[derive(clap::Parser)]
#[command(after_help = "\
Digits enter a subpiece, Space lets the chooser step, Backspace goes back, ? helps, q quits.

Examples:
  scenery explore
  scenery explore figure1 --word 1,3,3,2,3,1
  scenery explore levy --choose densest --colour piece
  scenery explore menger --graphics sixel")]
pub struct Explore {
    /// A gallery name, a file, or - for standard input [default: the gallery]
    system: Option<PathBuf>,
    #[command(flatten)]
    load: Given<LoadRequest>,
    /// The time that a step takes; 0 turns gliding off
    #[arg(long, value_name = "SECONDS", default_value_t = 0.35, value_parser = between(0.0..=60.0))]
    glide: f64,
    /// The time between steps while playing
    #[arg(long, value_name = "SECONDS", default_value_t = 0.2, value_parser = between(0.0..=3600.0))]
    pause: f64,
    /// How pictures are shown [default: the best that is detected]
    #[arg(
        long,
        value_name = "KIND",
        ignore_case = true,
        help_heading = "Terminal"
    )]
    graphics: Option<Graphics>,
    /// The colours that the terminal has [default: by COLORTERM and NO_COLOR]
    #[arg(
        long,
        alias = "colors",
        value_name = "DEPTH",
        ignore_case = true,
        help_heading = "Terminal"
    )]
    colours: Option<Depth>,
    /// The size of a character in pixels, if squares do not look square [default: as the terminal says]
    #[arg(long, value_name = "WxH", value_parser = cell, help_heading = "Terminal")]
    cell: Option<Size>,
    #[command(flatten)]
    start: Given<StartRequest>,
}

fn cell(typed: &str) -> Result<Size> {
    let size = Size::parse(typed)?;
    let longer = size.width.max(size.height);
    if longer > LARGEST_CELL || longer > CELL_ASPECT * size.width.min(size.height) {
        bail!(
            "a character is at most {LARGEST_CELL} pixels a side, and at most {CELL_ASPECT} times as long as wide"
        );
    }
    Ok(size)
}

impl Explore {
    pub fn run(&self, console: &mut Console) -> Result<u8> {
        let mut request = self.start.0.clone();
        // The explorer shows its seed, and so needs no note of it.
        request.route.seed.take_if(|seed| *seed == Seed::Fresh);
        request
            .route
            .seed
            .get_or_insert_with(|| Seed::Fixed(random::fresh_seed()));
        let start = match &self.system {
            Some(name) => self.open(name, &request, console)?,
            None if request.window.is_given() => {
                bail!("--at names a window of one system; say which")
            }
            None => Start::Gallery(Origin {
                name: None,
                load: self.load.0.clone(),
            }),
        };
        if !std::io::stdout().is_terminal()
            || std::env::var("TERM").is_ok_and(|term| term == "dumb")
        {
            bail!(
                "the explorer needs a terminal; for a picture in a file, use `scenery render SYSTEM --out FILE.png`"
            );
        }
        let rule = request.route.rule(Vec::new());
        let style = request.style();
        let preferences = Preferences {
            style,
            first_colours: (style.palette, style.background),
            chooser: rule.chooser,
            weight: rule.weight,
            seed: rule.seed,
            budget: request.route.budget(),
            glide: self.glide,
            pause: self.pause,
        };
        console.end_progress();
        let display = Request {
            graphics: self.graphics,
            depth: self.colours,
            cell: self.cell,
        };
        let ending = tui::run(start, preferences, display)?;
        let told = tell(&ending, console);
        match ending.signal {
            // After a hangup there is nobody to tell, so failing to is no error.
            Some(signal) => Ok(SIGNALLED + signal as u8),
            None => told.map(|()| 0),
        }
    }

    fn open(&self, name: &Path, request: &StartRequest, console: &Console) -> Result<Start> {
        let load = &self.load.0;
        let catalogue = load.open(name)?;
        let origin = Origin {
            name: (name != Path::new("-")).then(|| name.into()),
            load: load.clone(),
        };
        if catalogue.entries.len() > 1 && load.entry.is_none() && !request.goes_somewhere() {
            return Ok(Start::Entries(catalogue, origin));
        }
        let system = load.pick(&catalogue, &console.watch)?;
        let place = request.resolve(&system, WIDEST, &console.watch)?;
        Ok(Start::Place(system, origin, place))
    }
}

/// Prints what the explorer leaves: its notes, the windows that were noted, and the way back.
fn tell(ending: &Ending, console: &mut Console) -> Result<()> {
    for note in &ending.notes {
        console.note(note);
    }
    for window in &ending.windows {
        if console.json {
            console.object(&json!({ "at": window.at, "span": window.span }))?;
        } else {
            console.line(window.options())?;
        }
    }
    match &ending.command {
        Some(command) if console.json => console.object(&json!({ "command": command })),
        Some(command) => {
            console.line("To return to this place:")?;
            console.line(format!("  {command}"))
        }
        None => Ok(()),
    }
}
