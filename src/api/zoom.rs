//! A [`Zoom`]'s moves and pictures, with [`Options`].

use super::options::Options;
use crate::base::error::Result;
use crate::formats::flag::Flag;
use crate::picture::image::Image;
use crate::request::{Route, Zoom};

impl Zoom {
    /// Draws the photo as `scenery render` does.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert_eq!(zoom.draw(320, 180)?.width(), 320);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn draw(&self, width: u32, height: u32) -> Result<Image> {
        self.draw_with(width, height, &Options::new())
    }

    /// Like [`Self::draw`], with the options of a [`Look`](crate::Look), and `view` and `budget`.
    pub fn draw_with(&self, width: u32, height: u32, options: &Options) -> Result<Image> {
        self.still(&options.still(width, height)?, &options.watch)
    }

    /// Takes so many steps by the options `choose`, `weight`, `seed` and `budget`, and returns the subpieces. From the top, they
    /// are those of `scenery trace`. The steps before an error stay taken.
    ///
    /// ```
    /// let mut zoom = scenery::Zoom::new(&scenery::System::load("levy")?)?;
    /// let word = zoom.step(5, &scenery::Options::new().with("choose", "scenic"))?;
    /// zoom.back(2, &scenery::Options::new())?;
    /// assert_eq!(zoom.word(), word[..3]);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn step(&mut self, steps: usize, options: &Options) -> Result<Vec<usize>> {
        let mut route: Route = options.request_of(|key| !["word", "steps"].contains(&key))?;
        route.steps = Some(steps as u64);
        let start = self.depth();
        self.follow(&route, &options.watch)?;
        Ok(self.word_from(start))
    }

    /// Goes so many steps back, but not past the top. The steps that stay are taken again.
    pub fn back(&mut self, steps: usize, options: &Options) -> Result<()> {
        options.warn_of_all();
        self.rewind(self.depth().saturating_sub(steps as u64), &options.watch)
    }

    /// [`Self::flags`] as `trace --flags` lists them in JSON.
    pub fn flags_json(&self, radius: f64, options: &Options) -> Result<String> {
        options.warn_of_all();
        let flags = self.flags(radius, &options.watch)?;
        Ok(flags
            .iter()
            .map(Flag::json)
            .collect::<serde_json::Value>()
            .to_string())
    }
}
