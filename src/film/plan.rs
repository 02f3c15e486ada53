//! All that decides the frames of a film, beside its system. Its request has settled every default.

use super::rate::Rate;
use crate::base::error::{Result, bail};
use crate::cover::location::Location;
use crate::picture::size::Size;
use crate::render::style::Style;
use crate::steering::letters::WordRule;
use crate::system::System;

#[derive(Clone, Debug)]
pub struct Film {
    pub rule: WordRule,
    /// A loop finds its own length, and so does a film with only a duration.
    pub steps: Option<u64>,
    /// The window that the film ends at, in place of a word.
    pub location: Option<Location>,
    /// The length in seconds, in place of `frames_per_step`.
    pub duration: Option<f64>,
    /// The steps that are taken before the first frame.
    pub skip: u64,
    pub looped: bool,
    pub frames_per_step: u64,
    pub size: Size,
    pub style: Style,
    pub fps: Rate,
    /// The most flags at a step. It decides how pieces are found, and not what is seen.
    pub budget: usize,
}

impl Film {
    /// The frames of the film, if it has so many steps.
    pub fn frames(&self, steps: u64) -> u64 {
        self.duration
            .map_or(steps * self.frames_per_step, |seconds| {
                ((seconds * self.fps.per_second()).round() as u64).max(1)
            })
    }

    /// Whether the seed has any effect.
    pub fn is_random(&self) -> bool {
        !self.looped
            && self.location.is_none()
            && self.rule.is_random(self.steps.unwrap_or(u64::MAX))
    }

    /// A flight needs every piece in full, and a lattice keeps those few.
    pub fn can_fly(system: &System, style: &Style) -> bool {
        let is_on_lattice = || {
            system
                .rational_form()
                .is_some_and(|form| form.expands_by_integers())
        };
        system.in_space()
            && system.is_similar()
            && !style.squares
            && !style.paper
            && is_on_lattice()
    }

    /// Refuses a film that cannot be made.
    pub fn validate(&self) -> Result<()> {
        if self.location.is_some() {
            if self.looped
                || self.skip > 0
                || !self.rule.word.is_empty()
                || self.style.squares
                || self.style.paper
            {
                bail!(
                    "a film to a window takes no steps, so it has no word, skip, loop or squares"
                );
            }
            return Ok(());
        }
        if self.looped && self.rule.word.is_empty() {
            bail!("a loop repeats a word; give one with --word");
        }
        if let Some(steps) = self
            .steps
            .filter(|&steps| !self.looped && steps <= self.skip)
        {
            bail!(
                "there is nothing to film: --steps is {steps} and --skip is {}; --steps counts the skipped steps too",
                self.skip
            );
        }
        Ok(())
    }
}
