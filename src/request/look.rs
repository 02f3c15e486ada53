//! How pictures look.

use super::field::{Request, request};
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::gradient::Gradient;
use crate::picture::ground::Ground;
use crate::picture::palette::{Background, Palette};
use crate::render::orbit::Orbit;
use crate::render::style::{Colouring, Style};
use crate::render::tiles::Tiles;
use crate::system::System;
use crate::zoom::photo;

/// A whole look at once.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Preset {
    /// The figure of Bandt's paper: discrete steps on white, with its squares and the next subpiece in red
    Paper,
}

impl Choice for Preset {}

request! {
    /// How a picture looks.
    pub struct Look {
        "Look" {
            /// What colour shows [default: focus; in films, piece]
            colour: Colouring, "BY";
            /// The colours: a name, a list such as '#008000,#00ff00', or a Fractint .map or GIMP .gpl file [default: dusk]
            gradient as "palette": Gradient, "COLOURS";
            /// What the picture stands on: a name, or a colour such as '#100020' [default: dark]
            ground as "background": Ground, "COLOUR";
            /// The window's half side, in radii of the attractor [default: 3]
            ratio: f64, "Q" in photo::RATIOS;
            /// Show the square window of Bandt's paper, with its edge and a square round the magnified piece
            squares: bool;
            /// Use the paper's colours, without the rest of its style
            paper: bool;
            /// Write depth and magnification on the picture
            caption: bool;
            /// Draw a tiling as tiles with lines between them [default: on]
            outlines: bool, "on|off";
            /// In space, the camera's angle round the z-axis [default: 28]
            azimuth: f64, "DEGREES" in Orbit::ANGLES;
            /// In space, the camera's angle above the xy-plane [default: 22]
            elevation: f64, "DEGREES" in Orbit::ANGLES;
            /// In space, the camera's distance in half sides of the window, at least 3 [default: a parallel view]
            distance: f64, "D" in Orbit::DISTANCES;
            /// In space, fly through the gaps [default: on in films, unless the camera is placed or turned]
            flight: bool, "on|off";
            /// Samples along each side of a pixel, 1 to 4 [default: by the size]
            quality: usize, "N" in 1..=4;
            /// A whole style at once, which the other options then change
            style: Preset, "NAME";
        };
        short_forms {
            /// A named palette, in place of `gradient`.
            palette: Palette => gradient by Gradient::from;
            /// A named background, in place of `ground`.
            background: Background => ground by Ground::from;
        }
    }
}

impl Look {
    /// The options that every picture has, also a chart.
    pub(crate) const CHART_KEYS: &[&str] = &["palette", "background", "quality"];
    /// The options that only the photo of a piece has.
    pub(crate) const PHOTO_KEYS: &[&str] = &[
        "colour", "ratio", "squares", "paper", "caption", "outlines", "style",
    ];
    pub(crate) const CAMERA_KEYS: &[&str] = &["azimuth", "elevation", "distance"];

    /// A style with all that this look asks for.
    pub(crate) fn over(&self, base: Style) -> Style {
        let mut look = self.clone();
        look.lengthen();
        let base = match self.style {
            Some(Preset::Paper) => Style {
                paper: true,
                squares: true,
                colouring: Colouring::Focus,
                background: Background::White.into(),
                ..base
            },
            None => base,
        };
        Style {
            colouring: self.colour.unwrap_or(base.colouring),
            palette: look.gradient.unwrap_or(base.palette),
            background: look.ground.unwrap_or(base.background),
            ratio: self.ratio.unwrap_or(base.ratio),
            squares: self.squares.unwrap_or(base.squares),
            paper: self.paper.unwrap_or(base.paper),
            caption: self.caption.unwrap_or(base.caption),
            outlines: self.outlines.unwrap_or(base.outlines),
            quality: self.quality.or(base.quality),
            orbit: Orbit {
                azimuth: self.azimuth.unwrap_or(base.orbit.azimuth),
                elevation: self.elevation.unwrap_or(base.orbit.elevation),
                distance: self.distance.or(base.orbit.distance),
                flies: self.flight.unwrap_or(base.orbit.flies),
                upright: base.orbit.upright,
            },
            effort: base.effort,
            is_direct: base.is_direct,
        }
    }

    /// The look that asks for all of a style.
    pub(crate) fn of(style: &Style) -> Self {
        Self {
            colour: Some(style.colouring),
            gradient: Some(style.palette),
            ground: Some(style.background),
            ratio: Some(style.ratio),
            squares: Some(style.squares),
            paper: Some(style.paper),
            caption: Some(style.caption),
            outlines: Some(style.outlines),
            azimuth: Some(style.orbit.azimuth),
            elevation: Some(style.orbit.elevation),
            distance: style.orbit.distance,
            flight: Some(style.orbit.flies),
            quality: style.quality,
            ..Self::default()
        }
    }

    /// The look of a view that shows a system in this style. A camera that was never moved is not asked for.
    pub(crate) fn shown(style: &Style, system: &System) -> Self {
        let look = Self {
            flight: None,
            ..Self::of(style)
        };
        if system.in_space() && style.facing(system).orbit != Orbit::of(system) {
            return look;
        }
        Self {
            azimuth: None,
            elevation: None,
            distance: None,
            ..look
        }
    }

    /// The same look, without what only the photo of a piece has.
    pub(super) fn without_photo(&self) -> Self {
        let mut look = self.clone();
        for mut field in look.fields() {
            if Self::PHOTO_KEYS.contains(&&*field.key) {
                field.slot.clear();
            }
        }
        look
    }

    pub(crate) fn places_camera(&self) -> bool {
        self.azimuth.or(self.elevation).or(self.distance).is_some()
    }

    /// Warns of the options that can do nothing for this system.
    pub(super) fn warn_of_idle_options(&self, system: &System, watch: &Watch) -> Result<()> {
        if let Some(colouring @ (Colouring::Type | Colouring::Neighbourhood)) = self.colour {
            match Tiles::find(system, watch)? {
                None => watch.warn("this system is no solid tile, so colour shows its pieces"),
                Some(tiles)
                    if colouring == Colouring::Neighbourhood
                        && tiles.find_neighbours(watch)?.is_empty() =>
                {
                    watch.warn(
                        "the neighbours of these tiles are unknown, so colour shows their type",
                    );
                }
                Some(_) => {}
            }
        }
        if !system.in_space() && self.places_camera() {
            watch.warn("--azimuth, --elevation and --distance do nothing here, as the system is not in space");
        }
        Ok(())
    }
}
