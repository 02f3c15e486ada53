//! Stills of a window, and films.

use super::options::Options;
use crate::base::error::{Result, bail};
use crate::base::output::Existing;
use crate::cover::location::Location;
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
            .number("weight", 0.0..=crate::zoom::choice::LARGEST_WEIGHT)?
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
        let mut request = crate::request::FilmRequest::default();
        for mut field in crate::request::field::Request::fields(&mut request) {
            options.read(&field.key, |typed| field.slot.set(typed))?;
        }
        options.allow("word choose weight seed steps skip at span duration loop frames-per-step size fps force look")?;
        let watch = options.watch.apart();
        request.record(self, path, &watch).map(|_| watch.warnings())
    }
}
