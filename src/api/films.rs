//! Stills of a window, and films.

use super::options::Options;
use crate::base::error::{Result, bail};
use crate::base::output::Existing;
use crate::cover::location::Location;
use crate::film::drawer::{Recording, Target};
use crate::film::plan::{self as recipe, Recipe};
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::painter::Painter;
use crate::render::precise_window::PreciseWindow;
use crate::render::style::{Colouring, Style};
use crate::steering::letters::{Chooser, WordRule};
use crate::system::System;
use crate::zoom::word;
use std::path::Path;

/// A film that is told no length has so many steps.
const STEPS: u64 = 10;

fn location(options: &Options) -> Result<Option<Location>> {
    match (options.text("at"), options.text("span")) {
        (Some(at), Some(span)) => Location::parse(at, span).map(Some),
        (None, None) => Ok(None),
        _ => bail!("`at` and `span` name a window together"),
    }
}

pub(super) fn rule(options: &Options, word: Vec<word::Letter>, usual: Chooser) -> Result<WordRule> {
    Ok(WordRule {
        word,
        chooser: options.choice("choose")?.unwrap_or(usual),
        weight: options
            .number("weight", recipe::WEIGHT)?
            .unwrap_or(WordRule::default().weight),
        seed: options.number("seed", 0..=u64::MAX)?.unwrap_or(0),
    })
}

impl System {
    /// Draws the whole attractor, or the window of the options `at` and `span`. The other options are those of the look.
    ///
    /// ```
    /// let options = scenery::Options::new().with("at", "0.5,0").with("span", "1e-40").with("palette", "ember");
    /// assert_eq!(scenery::System::load("gasket")?.draw(64, 48, &options)?.width(), 64);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn draw(&self, width: u32, height: u32, options: &Options) -> Result<Image> {
        options.allow("at span look")?;
        let size = Size::new(width as usize, height as usize)?;
        let Some(location) = location(options)? else {
            return crate::classic::overview::overview(
                self,
                &options.style(Style::default())?,
                size,
            );
        };
        let style = options
            .style(Style {
                colouring: Colouring::Piece,
                ..Style::default()
            })?
            .facing(self);
        Painter::precise_window(
            &PreciseWindow::of_location(self, &location, &style, size)?,
            &style,
            size,
            &Default::default(),
        )
    }

    /// Records a film as `scenery record` does, and returns its warnings. The options are the keys of a recipe, and `force`.
    /// The seed is 0 unless given. The same call resumes a film that was interrupted.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("levy.gif");
    /// let options = scenery::Options::new().with("word", "1,2").with("size", "48x27").with("frames-per-step", 3);
    /// scenery::System::load("levy")?.record(&path, &options)?;
    /// assert!(path.exists());
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn record(&self, path: impl AsRef<Path>, options: &Options) -> Result<Vec<String>> {
        options
            .allow("word choose weight seed steps skip at span duration loop frames-per-step size fps force look")?;
        let (base, location) = (Recipe::new(self.definition().clone()), location(options)?);
        let (word, duration) = (
            options.read("word", word::parse)?.unwrap_or_default(),
            options.number("duration", recipe::DURATION)?,
        );
        let skip = options.number("skip", recipe::STEPS)?.unwrap_or(0);
        let natural = if word.is_empty() {
            duration.is_none().then_some(skip + STEPS)
        } else {
            Some(word.len() as u64)
        };
        let mut style = Recipe::fitted(options.style(base.style)?, self);
        let is_placed = ["azimuth", "elevation", "distance", "flight"]
            .iter()
            .any(|name| options.text(name).is_some());
        style.orbit.flies |= !is_placed && location.is_none() && Recipe::can_fly(self, &style);
        let recipe = Recipe {
            rule: rule(
                options,
                word,
                if duration.is_some() && location.is_none() {
                    Recipe::roaming(self, &style)
                } else {
                    Chooser::Greedy
                },
            )?,
            steps: if location.is_some() {
                Some(0)
            } else {
                options.number("steps", recipe::STEPS)?.or(natural)
            },
            looped: options.switch("loop")? == Some(true),
            frames_per_step: options
                .number("frames-per-step", recipe::FRAMES_PER_STEP)?
                .unwrap_or(base.frames_per_step),
            size: options.read("size", Size::parse)?.unwrap_or(base.size),
            fps: options.number("fps", recipe::FPS)?.unwrap_or(base.fps),
            location,
            duration,
            skip,
            style,
            ..base
        };
        let existing = if options.switch("force")? == Some(true) {
            Existing::Replace
        } else {
            Existing::Keep
        };
        let recording = Recording::new(
            &recipe,
            Target::new(path.as_ref())?,
            None,
            existing,
            &options.watch,
        )?;
        Ok(recording.run(None, &options.watch)?.warnings)
    }
}
