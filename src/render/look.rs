//! The settings of a [`Style`] that users can give. Options, recipes and the explorer all read this one list.

use super::orbit::Orbit;
use super::style::{Colouring, Style};
use crate::base::choice::Choice;
use crate::picture::palette::{Background, Palette};
use crate::zoom::photo;
use std::ops::RangeInclusive;

pub struct Setting {
    /// The option without its dashes, and the key in a recipe.
    pub key: &'static str,
    pub help: &'static str,
    pub scope: Scope,
    pub kind: Kind,
}

/// What a setting bears on.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// Every picture.
    Colours,
    /// The photo of a piece.
    Photo,
    /// Pictures in space.
    Camera,
    /// The same as `Photo`, but only a preset and a recipe set it.
    Preset,
    /// Films only, whose command has its own option.
    Film,
}

/// The values of a setting, each with what help calls them, and how a style gives and takes one.
pub enum Kind {
    Switch(fn(&mut Style) -> &mut bool),
    Number(
        &'static str,
        RangeInclusive<f64>,
        fn(&Style) -> Option<f64>,
        fn(&mut Style, f64),
    ),
    Count(
        &'static str,
        RangeInclusive<u64>,
        fn(&Style) -> Option<u64>,
        fn(&mut Style, u64),
    ),
    /// It takes a name if that is one of those listed.
    Name(
        &'static str,
        Names,
        fn(&Style) -> &'static str,
        fn(&mut Style, &str) -> Option<()>,
    ),
}

type Names = fn() -> Vec<(&'static str, Option<&'static str>)>;

fn switches() -> Vec<(&'static str, Option<&'static str>)> {
    vec![("on", None), ("off", None)]
}

fn switch(is_on: bool) -> &'static str {
    if is_on { "on" } else { "off" }
}

fn is_on(name: &str) -> Option<bool> {
    [true, false]
        .into_iter()
        .find(|&on| switch(on).eq_ignore_ascii_case(name))
}

/// In the order in which a recipe has them.
pub const SETTINGS: &[Setting] = &[
    Setting {
        key: "colour",
        help: "What colour shows [default: focus; in films, piece]",
        scope: Scope::Photo,
        kind: Kind::Name(
            "BY",
            Colouring::described,
            |style| style.colouring.name(),
            |style, name| Colouring::named(name).map(|choice| style.colouring = choice),
        ),
    },
    Setting {
        key: "palette",
        help: "The colours [default: dusk]",
        scope: Scope::Colours,
        kind: Kind::Name(
            "NAME",
            Palette::described,
            |style| style.palette.name(),
            |style, name| Palette::named(name).map(|choice| style.palette = choice),
        ),
    },
    Setting {
        key: "background",
        help: "What the picture stands on [default: dark]",
        scope: Scope::Colours,
        kind: Kind::Name(
            "NAME",
            Background::described,
            |style| style.background.name(),
            |style, name| Background::named(name).map(|choice| style.background = choice),
        ),
    },
    Setting {
        key: "ratio",
        help: "The window's half side, in radii of the attractor [default: 3]",
        scope: Scope::Photo,
        kind: Kind::Number(
            "Q",
            photo::RATIOS,
            |style| Some(style.ratio),
            |style, ratio| style.ratio = ratio,
        ),
    },
    Setting {
        key: "squares",
        help: "Frame by the paper's window, and draw its squares",
        scope: Scope::Photo,
        kind: Kind::Switch(|style| &mut style.squares),
    },
    Setting {
        key: "paper",
        help: "The paper's colours",
        scope: Scope::Preset,
        kind: Kind::Switch(|style| &mut style.paper),
    },
    Setting {
        key: "caption",
        help: "Write depth and magnification on the picture",
        scope: Scope::Photo,
        kind: Kind::Switch(|style| &mut style.caption),
    },
    Setting {
        key: "outlines",
        help: "Draw a tiling as tiles with lines between them [default: on]",
        scope: Scope::Photo,
        kind: Kind::Name(
            "on|off",
            switches,
            |style| switch(style.outlines),
            |style, name| is_on(name).map(|on| style.outlines = on),
        ),
    },
    Setting {
        key: "azimuth",
        help: "In space, the camera's angle round the z-axis [default: 28]",
        scope: Scope::Camera,
        kind: Kind::Number(
            "DEGREES",
            Orbit::ANGLES,
            |style| Some(style.orbit.azimuth),
            |style, angle| {
                style.orbit.azimuth = angle;
            },
        ),
    },
    Setting {
        key: "elevation",
        help: "In space, the camera's angle above the xy-plane [default: 22]",
        scope: Scope::Camera,
        kind: Kind::Number(
            "DEGREES",
            Orbit::ANGLES,
            |style| Some(style.orbit.elevation),
            |style, angle| {
                style.orbit.elevation = angle;
            },
        ),
    },
    Setting {
        key: "distance",
        help: "In space, the camera's distance in half sides of the window, at least 3 [default: a parallel view]",
        scope: Scope::Camera,
        kind: Kind::Number(
            "D",
            Orbit::DISTANCES,
            |style| style.orbit.distance,
            |style, distance| {
                style.orbit.distance = Some(distance);
            },
        ),
    },
    Setting {
        key: "flight",
        help: "In space, fly through the gaps [default: on, unless the camera is placed]",
        scope: Scope::Film,
        kind: Kind::Name(
            "on|off",
            switches,
            |style| switch(style.orbit.flies),
            |style, name| is_on(name).map(|on| style.orbit.flies = on),
        ),
    },
    Setting {
        key: "quality",
        help: "Samples along each side of a pixel, 1 to 4 [default: by the size]",
        scope: Scope::Colours,
        kind: Kind::Count(
            "N",
            1..=4,
            |style| style.quality.map(|quality| quality as u64),
            |style, quality| {
                style.quality = Some(quality as usize);
            },
        ),
    },
];

impl Setting {
    /// Its value as an option or TOML has it, without quotes; `None` where the style leaves it open.
    pub fn text(&self, style: &Style) -> Option<String> {
        match &self.kind {
            Kind::Switch(field) => Some(field(&mut { *style }).to_string()),
            Kind::Number(_, _, get, _) => get(style).map(|x| format!("{x:?}")),
            Kind::Count(_, _, get, _) => get(style).map(|n| n.to_string()),
            Kind::Name(_, _, get, _) => Some(get(style).into()),
        }
    }
}
