//! The options that say how pictures look.

use super::console::Console;
use super::options::{between, count};
use crate::picture::palette::Background;
use crate::render::look::{Kind, SETTINGS, Scope, Setting};
use crate::render::style::{Colouring, Style};
use crate::render::tiles::Tiles;
use crate::system::System;
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

const PRESET: &str = "style";

/// The options as they were given: all of them, or only those that every picture has.
#[derive(Clone)]
pub struct Options<const ALL: bool>(ArgMatches);

pub type Look = Options<true>;
pub type Colours = Options<false>;

fn argument(setting: &Setting) -> Arg {
    let argument = Arg::new(setting.key).long(setting.key).help(setting.help);
    let argument = if setting.key == "colour" {
        argument.alias("color")
    } else {
        argument
    };
    match &setting.kind {
        Kind::Switch(_) => argument.action(ArgAction::SetTrue),
        Kind::Number(name, range, ..) => argument
            .value_name(name)
            .allow_negative_numbers(true)
            .value_parser(between(range.clone())),
        Kind::Count(name, range, ..) => {
            argument.value_name(name).value_parser(count(range.clone()))
        }
        Kind::Name(name, names, ..) => {
            let values = names()
                .into_iter()
                .map(|(name, help)| help.into_iter().fold(name.into(), PossibleValue::help));
            argument
                .value_name(name)
                .ignore_case(true)
                .value_parser(PossibleValuesParser::new(values))
        }
    }
}

impl<const ALL: bool> Options<ALL> {
    fn settings() -> impl Iterator<Item = &'static Setting> {
        SETTINGS.iter().filter(|setting| {
            setting.scope == Scope::Colours
                || ALL && matches!(setting.scope, Scope::Photo | Scope::Camera)
        })
    }

    fn is_given(&self, key: &str) -> bool {
        self.0.value_source(key) == Some(clap::parser::ValueSource::CommandLine)
    }

    /// `base` with all that was asked for.
    pub fn over(&self, mut style: Style) -> Style {
        if ALL && self.is_given(PRESET) {
            style = Style {
                paper: true,
                squares: true,
                colouring: Colouring::Focus,
                background: Background::White,
                ..style
            };
        }
        for Setting { key, kind, .. } in
            Self::settings().filter(|setting| self.is_given(setting.key))
        {
            match kind {
                Kind::Switch(field) => *field(&mut style) = true,
                Kind::Number(.., set) => self
                    .0
                    .get_one(key)
                    .into_iter()
                    .for_each(|&x| set(&mut style, x)),
                Kind::Count(.., set) => self
                    .0
                    .get_one(key)
                    .into_iter()
                    .for_each(|&n| set(&mut style, n)),
                Kind::Name(.., set) => {
                    self.0
                        .get_one::<String>(key)
                        .and_then(|name| set(&mut style, name));
                }
            }
        }
        style
    }
}

impl Look {
    fn concerns(&self, scope: Scope) -> bool {
        Self::settings().any(|setting| setting.scope == scope && self.is_given(setting.key))
    }

    pub fn places_camera(&self) -> bool {
        self.concerns(Scope::Camera)
    }

    /// Whether anything was asked for that only the photo of a piece has.
    pub fn concerns_photo(&self) -> bool {
        self.concerns(Scope::Photo) || self.is_given(PRESET)
    }

    pub fn warn_of_idle_options(&self, system: &System, console: &Console) {
        let colouring = self.over(Style::default()).colouring;
        match matches!(colouring, Colouring::Type | Colouring::Neighbourhood)
            .then(|| Tiles::new(system))
        {
            Some(None) => console.warn("this system is no solid tile, so colour shows its pieces"),
            Some(Some(tiles))
                if colouring == Colouring::Neighbourhood && tiles.neighbours().is_empty() =>
            {
                console
                    .warn("the neighbours of these tiles are unknown, so colour shows their type");
            }
            _ => {}
        }
        if !system.in_space() && self.concerns(Scope::Camera) {
            console.warn("--azimuth, --elevation and --distance do nothing here, as the system is not in space");
        }
    }
}

impl<const ALL: bool> FromArgMatches for Options<ALL> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl<const ALL: bool> Args for Options<ALL> {
    fn augment_args(command: Command) -> Command {
        let paper = PossibleValue::new("paper").help(
            "The figure of Bandt's paper: discrete steps on white, with its squares and the next subpiece in red",
        );
        let preset = Arg::new(PRESET)
            .long(PRESET)
            .help("A whole style at once")
            .value_name("NAME");
        let preset = preset.ignore_case(true).value_parser([paper]);
        command.args(
            Self::settings()
                .map(argument)
                .chain(ALL.then_some(preset))
                .map(|option| option.help_heading("Look")),
        )
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
