//! `scenery explore`.

use super::console::Console;
use super::location::At;
use super::look::Look;
use super::options::{Pick, between};
use super::word_options::WordOptions;
use crate::base::error::{Result, bail};
use crate::base::random;
use crate::picture::size::Size;
use crate::render::camera;
use crate::render::style::Style;
use crate::tui::display::{Depth, Graphics, Request, WIDEST};
use crate::tui::{self, Origin, Preferences, Start};
use crate::zoom::{Purpose, Reach, Zoom, choice};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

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
    pick: Pick,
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
    word_options: WordOptions,
    #[command(flatten)]
    at: At,
    #[command(flatten)]
    look: Look,
}

fn cell(typed: &str) -> Result<Size> {
    let size = Size::parse(typed)?;
    if size.width.max(size.height) > 200
        || size.width.max(size.height) > 4 * size.width.min(size.height)
    {
        bail!("a character is at most 200 pixels a side, and at most four times as long as wide");
    }
    Ok(size)
}

impl Explore {
    pub fn run(&self, console: &mut Console) -> Result<u8> {
        if self.system.is_none() && self.at.is_given() {
            bail!("--at names a window of one system; say which");
        }
        let seed = self.word_options.seed.unwrap_or_else(random::fresh_seed);
        let origin = Origin {
            snap: self.pick.snap,
            columns: self.pick.order.columns.clone(),
            ..Origin::default()
        };
        let start = self
            .system
            .as_ref()
            .map_or(Ok(Start::Gallery(origin)), |name| {
                self.start(name, seed, console)
            })?;
        if !std::io::stdout().is_terminal()
            || std::env::var("TERM").is_ok_and(|term| term == "dumb")
        {
            bail!(
                "the explorer needs a terminal; for a picture in a file, use `scenery render SYSTEM --out FILE.png`"
            );
        }
        let preferences = Preferences {
            style: self.look.over(Style::default()),
            chooser: self.word_options.choose.unwrap_or_default(),
            weight: self.word_options.weight.unwrap_or(choice::DEFAULT_WEIGHT),
            seed,
            budget: self.word_options.budget(),
            glide: self.glide,
            pause: self.pause,
        };
        console.end_progress();
        let ending = tui::run(
            start,
            preferences,
            Request {
                graphics: self.graphics,
                depth: self.colours,
                cell: self.cell,
            },
        )?;
        ending.notes.iter().for_each(|note| console.note(note));
        let told = ending.windows.iter().try_for_each(|window| {
            if console.json {
                return console
                    .object(&serde_json::json!({ "at": window.at, "span": window.span }));
            }
            console.line(window.options())
        });
        let told = told.and(ending.command.map_or(Ok(()), |command| {
            if console.json {
                return console.object(&serde_json::json!({ "command": command }));
            }
            console
                .line("To return to this place:")
                .and_then(|()| console.line(format!("  {command}")))
        }));
        // After a hangup there is nobody to tell.
        ending
            .signal
            .map_or(told.map(|()| 0), |signal| Ok(128 + signal as u8))
    }

    fn start(&self, name: &Path, seed: u64, console: &Console) -> Result<Start> {
        let catalogue = self.pick.order.open(name)?;
        let origin = Origin {
            name: (name != Path::new("-")).then(|| name.into()),
            entry: self.pick.entry.clone(),
            snap: self.pick.snap,
            columns: self.pick.order.columns.clone(),
        };
        let goes_somewhere = self.word_options.word.is_some()
            || self.word_options.steps.is_some()
            || self.at.is_given();
        if catalogue.entries.len() > 1 && origin.entry.is_none() && !goes_somewhere {
            return Ok(Start::Entries(catalogue, origin));
        }
        let system = self.pick.load_from(&catalogue, console)?;
        if let Some(location) = self.at.location(&system, console)? {
            // A miss is told before anything else, also where there is no terminal.
            location.locate(&system, camera::half_sides(&system, WIDEST), 1.0)?;
            return Ok(Start::Window(system, origin, location));
        }
        let mut zoom = Zoom::new(
            &system,
            Purpose::Pictures,
            Reach::default(),
            self.word_options.budget(),
        )?;
        let (mut letters, steps) = WordOptions {
            seed: Some(seed),
            ..self.word_options.clone()
        }
        .letters(&system, 0, console)?;
        let mut word = Vec::new();
        while zoom.depth() < steps {
            word.push(letters.advance(&mut zoom)?);
            console.watch.tick("steps", word.len())?;
        }
        Ok(Start::Place(zoom.into(), origin, word))
    }
}
