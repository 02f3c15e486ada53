//! The settings that outlast a change of system.

use super::command::Setting;
use crate::base::choice::Choice;
use crate::picture::palette::Background;
use crate::render::style::Style;
use crate::steering::letters::{Chooser, WordRule};
use crate::zoom::word::Letter;

#[derive(Clone, Debug)]
pub struct Preferences {
    pub style: Style,
    pub chooser: Chooser,
    pub weight: f64,
    pub seed: u64,
    pub budget: usize,
    /// In seconds for each step; 0 turns gliding off.
    pub glide: f64,
    /// In seconds between steps while playing.
    pub pause: f64,
}

/// The next rung of a ladder above or below a value.
fn rung(ladder: &[f64], value: f64, by: i32) -> f64 {
    let next = if by > 0 {
        ladder.iter().find(|&&rung| rung > value)
    } else {
        ladder.iter().rfind(|&&rung| rung < value)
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
        const SECONDS: [f64; 10] = [0.0, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.5, 5.0];
        let style = &mut self.style;
        match setting {
            Setting::Chooser => self.chooser = self.chooser.cycled(by),
            Setting::Weight => {
                self.weight = rung(&[0.0, 1.0, 2.0, 3.0, 4.0, 6.0, 10.0, 20.0], self.weight, by)
            }
            Setting::Ratio => {
                style.ratio = rung(
                    &[1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0, 8.0, 12.0],
                    style.ratio,
                    by,
                )
            }
            Setting::Colouring => style.colouring = style.colouring.cycled(by),
            Setting::Palette => style.palette = style.palette.cycled(by),
            Setting::Background => {
                style.background = if style.background.is_light() {
                    Background::Dark
                } else {
                    Background::Light
                }
            }
            Setting::Squares => style.squares = !style.squares,
            Setting::Speed => self.glide = rung(&SECONDS, self.glide, -by),
            Setting::Pause => self.pause = rung(&SECONDS, self.pause, by),
            Setting::Azimuth => {
                style.orbit.azimuth = (style.orbit.azimuth + 10.0 * f64::from(by)) % 360.0
            }
            Setting::Elevation => {
                style.orbit.elevation =
                    (style.orbit.elevation + 10.0 * f64::from(by)).clamp(-90.0, 90.0)
            }
        }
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
                    style.background.name()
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
