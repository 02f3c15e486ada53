//! The settings that outlast a change of system.

use super::command::Setting;
use crate::base::choice::{self, Choice};
use crate::picture::gradient::Gradient;
use crate::picture::ground::Ground;
use crate::picture::palette::{Background, Palette};
use crate::render::style::Style;
use crate::steering::letters::{Chooser, WordRule};
use crate::zoom::word::Letter;
use strum::VariantArray;

// Keys step through these values, which were chosen by feel.
const SECONDS: &[f64] = &[0.0, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.5, 5.0];
const WEIGHTS: &[f64] = &[0.0, 1.0, 2.0, 3.0, 4.0, 6.0, 10.0, 20.0];
const RATIOS: &[f64] = &[1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0, 8.0, 12.0];
/// A key turns the camera by so many degrees.
const TURN: f64 = 10.0;

#[derive(Clone, Debug)]
pub struct Preferences {
    pub style: Style,
    /// The colours that the explorer opened with. The user's own stay among those that the keys go through.
    pub first_colours: (Gradient, Ground),
    pub chooser: Chooser,
    pub weight: f64,
    pub seed: u64,
    pub budget: usize,
    /// The seconds that a step takes; 0 turns gliding off.
    pub glide: f64,
    /// The seconds between steps while playing.
    pub pause: f64,
}

/// The next of some rising values above or below this one. Past their end it stays as it is.
fn next_among(values: &[f64], value: f64, by: i32) -> f64 {
    let next = if by > 0 {
        values.iter().find(|&&other| other > value)
    } else {
        values.iter().rfind(|&&other| other < value)
    };
    next.copied().unwrap_or(value)
}

impl Preferences {
    pub fn rule(&self, word: &[Letter]) -> WordRule {
        WordRule {
            word: word.into(),
            chooser: self.chooser,
            weight: self.weight,
            seed: self.seed,
        }
    }

    /// Moves a setting up or down, and says what it is now.
    pub fn change(&mut self, setting: Setting, by: i32) -> String {
        let style = &mut self.style;
        match setting {
            Setting::Chooser => self.chooser = self.chooser.cycled(by),
            Setting::Weight => self.weight = next_among(WEIGHTS, self.weight, by),
            Setting::Ratio => style.ratio = next_among(RATIOS, style.ratio, by),
            Setting::Colouring => style.colouring = style.colouring.cycled(by),
            Setting::Palette => {
                let own = Some(self.first_colours.0).filter(|gradient| gradient.named().is_none());
                let all = Palette::VARIANTS
                    .iter()
                    .map(|&palette| palette.into())
                    .chain(own);
                style.palette = choice::cycled(&all.collect::<Vec<_>>(), style.palette, by);
            }
            Setting::Background => {
                let own =
                    Some(self.first_colours.1).filter(|ground| matches!(ground, Ground::Colour(_)));
                let all = [Background::Dark.into(), Background::Light.into()]
                    .into_iter()
                    .chain(own);
                // The other named ones count as the one that they are most like.
                let present = match style.background {
                    Ground::Named(_) if style.background.is_light() => Background::Light.into(),
                    Ground::Named(_) => Background::Dark.into(),
                    own => own,
                };
                style.background = choice::cycled(&all.collect::<Vec<_>>(), present, by);
            }
            Setting::Squares => style.squares = !style.squares,
            Setting::Speed => self.glide = next_among(SECONDS, self.glide, -by),
            Setting::Pause => self.pause = next_among(SECONDS, self.pause, by),
            Setting::Azimuth => {
                style.orbit.azimuth = (style.orbit.azimuth + TURN * f64::from(by)) % 360.0
            }
            Setting::Elevation => {
                style.orbit.elevation =
                    (style.orbit.elevation + TURN * f64::from(by)).clamp(-90.0, 90.0)
            }
        }
        self.describe(setting)
    }

    /// Tells the value of a setting, with those that belong to it.
    fn describe(&self, setting: Setting) -> String {
        let style = &self.style;
        match setting {
            Setting::Chooser | Setting::Weight => {
                format!("chooser {}, weight {}", self.chooser.name(), self.weight)
            }
            Setting::Ratio => format!("window ratio {}", style.ratio),
            Setting::Colouring | Setting::Palette | Setting::Background => {
                format!(
                    "colour {}, palette {}, background {}",
                    style.colouring.name(),
                    style.palette.name(),
                    style.background
                )
            }
            Setting::Squares => {
                format!(
                    "the paper's window and squares are {}",
                    if style.squares { "on" } else { "off" }
                )
            }
            Setting::Speed | Setting::Pause => {
                format!("glide {} s, pause {} s", self.glide, self.pause)
            }
            Setting::Azimuth | Setting::Elevation => {
                format!(
                    "camera in space: azimuth {}°, elevation {}°",
                    style.orbit.azimuth, style.orbit.elevation
                )
            }
        }
    }
}
