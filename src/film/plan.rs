//! All that decides the frames of a film, beside its system. Its request has settled every default.

use super::rate::Rate;
use crate::algebra::affine::Linear;
use crate::base::error::{Result, bail};
use crate::cover::location::Location;
use crate::picture::size::Size;
use crate::render::style::Style;
use crate::steering::letters::WordRule;
use crate::system::System;

/// A film that is eased gathers speed for this part of its length, and loses it for as long.
const EASING: f64 = 0.25;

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
    /// Whether the frames come in the opposite order.
    pub reverse: bool,
    /// Whether the film starts and ends at rest.
    pub ease: bool,
    /// The angle by which the camera goes round its upright axis in the whole film, in degrees.
    pub turn: f64,
    /// Whether a flight opens on the whole attractor, seen from the style's own direction.
    pub approach: bool,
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

    /// The time from the first of so many frames to the last, or in a loop to the first again. It is at least 1. The
    /// path along a word goes on for one more frame, which is not shown.
    pub fn span(&self, frames: u64) -> f64 {
        (frames - u64::from(!self.looped)).max(1) as f64
    }

    /// The time that one of so many frames shows.
    pub fn time(&self, frame: u64, frames: u64) -> f64 {
        let time = if self.reverse {
            frames - 1 - frame
        } else {
            frame
        } as f64;
        if self.ease {
            eased(time / self.span(frames)) * self.span(frames)
        } else {
            time
        }
    }

    /// What `turn` has done at a time of so many frames. It is applied to the attractor before the camera's own turn.
    pub fn turn_at(&self, time: f64, frames: u64) -> Linear {
        if self.turn == 0.0 {
            return Linear::identity();
        }
        // The set goes round the other way than the camera.
        let (sin, cos) = libm::sincos(-self.turn.to_radians() * time / self.span(frames));
        let upright = self.style.orbit.upright;
        upright.transpose() * Linear::new(cos, -sin, 0.0, sin, cos, 0.0, 0.0, 0.0, 1.0) * upright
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

    /// Refuses a turn that this film cannot have.
    pub fn validate_turn(&self) -> Result<()> {
        if self.looped && self.turn % 360.0 != 0.0 {
            bail!("a loop must end as it began, so --turn must be a multiple of 360");
        }
        if self.turn != 0.0 && (self.style.squares || self.style.paper) {
            bail!(
                "--turn cannot be used with the paper's style or its squares, which stand upright"
            );
        }
        Ok(())
    }

    /// Refuses a magnification that cannot be filmed.
    pub fn validate(&self) -> Result<()> {
        self.validate_turn()?;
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

/// The part of its way that an eased film has gone at a part of its time.
///
/// Over the first [`EASING`] the speed is the smoothstep 3u² − 2u³, whose integral is u³ − u⁴/2. So a full speed of 1
/// goes 1 − `EASING` in all.
fn eased(part: f64) -> f64 {
    if part > 0.5 {
        return 1.0 - eased(1.0 - part);
    }
    let u = (part / EASING).min(1.0);
    (EASING * u * u * u * (1.0 - u / 2.0) + (part - EASING).max(0.0)) / (1.0 - EASING)
}
