//! The options that say how pictures look.

use super::console::Console;
use super::options::{between, count};
use crate::picture::palette::{Background, Palette};
use crate::render::orbit::Orbit;
use crate::render::style::{Colouring, Style};
use crate::system::System;
use crate::zoom::photo;
use clap::{Args, ValueEnum};

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Look")]
pub struct Colours {
    /// The colours [default: dusk]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    palette: Option<Palette>,
    /// What the picture stands on [default: dark]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    background: Option<Background>,
    /// Samples along each side of a pixel, 1 to 4 [default: by the size]
    #[arg(long, value_name = "N", value_parser = count(1..=4))]
    quality: Option<u64>,
}

impl Colours {
    pub fn over(self, base: Style) -> Style {
        Style {
            palette: self.palette.unwrap_or(base.palette),
            background: self.background.unwrap_or(base.background),
            quality: self.quality.map(|quality| quality as usize).or(base.quality),
            ..base
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Preset {
    /// The figure of Bandt's paper: discrete steps on white, with its squares and the next subpiece in red
    Paper,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Look")]
pub struct Look {
    /// What colour shows [default: focus; in films, piece]
    #[arg(long, alias = "color", value_name = "BY", ignore_case = true)]
    colour: Option<Colouring>,
    #[command(flatten)]
    colours: Colours,
    /// A whole style at once
    #[arg(long, value_name = "NAME", ignore_case = true)]
    style: Option<Preset>,
    /// The window's half side, in radii of the attractor [default: 3]
    #[arg(long, value_name = "Q", value_parser = between(photo::RATIOS))]
    ratio: Option<f64>,
    /// Frame by the paper's window, and draw its squares
    #[arg(long)]
    squares: bool,
    /// Write depth and magnification on the picture
    #[arg(long)]
    caption: bool,
    /// In space, the camera's angle round the z-axis [default: 28]
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = between(Orbit::ANGLES))]
    azimuth: Option<f64>,
    /// In space, the camera's angle above the xy-plane [default: 22]
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = between(Orbit::ANGLES))]
    elevation: Option<f64>,
    /// In space, the camera's distance in half sides of the window, at least 3 [default: a parallel view]
    #[arg(long, value_name = "D", value_parser = between(Orbit::DISTANCES))]
    distance: Option<f64>,
}

impl Look {
    /// Whether anything was asked for that only the photo of a piece has.
    pub fn concerns_photo(&self) -> bool {
        self.colour.is_some() || self.style.is_some() || self.ratio.is_some() || self.squares || self.caption
    }

    pub fn warn_of_camera(&self, system: &System, console: &Console) {
        if !system.in_space() && self.azimuth.or(self.elevation).or(self.distance).is_some() {
            console.warn("--azimuth, --elevation and --distance do nothing here, as the system is not in space");
        }
    }

    /// `base` with all that was asked for.
    pub fn over(&self, mut base: Style) -> Style {
        if self.style == Some(Preset::Paper) {
            base = Style {
                paper: true,
                squares: true,
                colouring: Colouring::Focus,
                background: Background::White,
                ..base
            };
        }
        Style {
            colouring: self.colour.unwrap_or(base.colouring),
            ratio: self.ratio.unwrap_or(base.ratio),
            squares: self.squares || base.squares,
            caption: self.caption || base.caption,
            orbit: Orbit {
                azimuth: self.azimuth.unwrap_or(base.orbit.azimuth),
                elevation: self.elevation.unwrap_or(base.orbit.elevation),
                distance: self.distance.or(base.orbit.distance),
            },
            ..self.colours.over(base)
        }
    }
}
