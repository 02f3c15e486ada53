//! The library's public face, on top of the same parts as the command line.

use crate::base::error::{Result, error};
use crate::base::watch::Watch;
use crate::formats::catalogue::Catalogue;
use crate::formats::{png, system_file};
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::proof::report::{Report, Settings};
use crate::render::camera;
use crate::render::painter::Painter;
use crate::render::style::Style;
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{self, Purpose, Reach, choice, photo};
use std::path::Path;

impl System {
    /// Loads a file in any of the known formats, or the gallery system of this name. Of a file
    /// with several entries it takes the first.
    pub fn load(path_or_name: impl AsRef<Path>) -> Result<Self> {
        Self::new(Catalogue::open(path_or_name.as_ref())?.entries[0].definition()?)
    }

    /// Loads the entry of this name from a Fractint or IFStile file.
    pub fn load_entry(path: impl AsRef<Path>, entry: &str) -> Result<Self> {
        let catalogue = Catalogue::open(path.as_ref())?;
        Self::new(catalogue.entries[catalogue.position(Some(entry))?].definition()?)
    }

    /// Reads the text of a system file.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::new(system_file::read(text, "system")?)
    }

    /// Decides the open set condition and all else that the default budgets allow.
    pub fn check(&self) -> Result<Report> {
        Ok(Report::new(self, &Settings::default(), &Watch::default())?.0)
    }
}

impl Image {
    /// The bytes of a PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        png::encode(self, false)
    }
}

/// A place in an attractor, and the photo there. Subpieces are counted from 1.
#[derive(Clone)]
pub struct Zoom {
    engine: zoom::Zoom,
    word: Vec<Letter>,
}

impl std::fmt::Debug for Zoom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Zoom")
            .field("system", &self.engine.system().name())
            .field("depth", &self.depth())
            .finish_non_exhaustive()
    }
}

fn reach(system: &System, size: Size) -> Result<Reach> {
    Ok(camera::reach(system, &Style::default(), size, false)?.covering(photo::reach(system, photo::DEFAULT_RATIO)?))
}

impl Zoom {
    /// Pictures up to this shape are drawn from the flags at hand.
    const WIDEST: Size = Size { width: 2, height: 1 };

    /// Starts at the whole attractor. It is an error if the system has none.
    pub fn new(system: &System) -> Result<Self> {
        Ok(Self {
            engine: zoom::Zoom::new(system, Purpose::Counts, reach(system, Self::WIDEST)?, zoom::Zoom::DEFAULT_BUDGET)?,
            word: Vec::new(),
        })
    }

    /// How many subpieces the reference piece has.
    pub fn subpieces(&self) -> usize {
        self.engine.subpieces()
    }

    /// Makes a subpiece the reference. After an error, such as a singular map, the place is unchanged.
    pub fn enter(&mut self, subpiece: usize) -> Result<()> {
        let letter = subpiece.checked_sub(1).ok_or_else(|| error!("subpieces are counted from 1"))?;
        word::piece(self.engine.system(), self.engine.set(), letter, self.depth() + 1)?;
        self.engine.enter(letter as Letter).map(|()| self.word.push(letter as Letter))
    }

    /// Enters a subpiece at random, favouring those with many neighbours, and returns it. With one
    /// seed, the choices are those of `scenery trace --seed`.
    pub fn enter_greedily(&mut self, seed: u64) -> Result<usize> {
        let subpiece = usize::from(choice::greedy(&mut self.engine, choice::DEFAULT_WEIGHT, seed)?) + 1;
        self.enter(subpiece).map(|()| subpiece)
    }

    /// The number of steps taken.
    pub fn depth(&self) -> u64 {
        self.engine.depth()
    }

    /// The subpieces entered.
    pub fn word(&self) -> Vec<usize> {
        word::numbers(&self.word)
    }

    /// The number of other pieces that meet the paper's window, the square of half side 3·max |x|.
    /// From [`Self::sampled_from`] on it is an estimate.
    pub fn neighbour_count(&self) -> usize {
        photo::neighbour_count(&self.engine, photo::DEFAULT_RATIO)
    }

    /// The step from which the pieces were too many to keep, so that only a sample of them is.
    ///
    /// ```
    /// let mut zoom = scenery::Zoom::new(&scenery::System::load("koch-d4")?)?;
    /// (0..40).try_for_each(|_| zoom.enter(2))?;
    /// assert!(zoom.sampled_from().is_some_and(|step| step < 20));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn sampled_from(&self) -> Option<u64> {
        self.engine.first_sampled()
    }

    /// The step from which rounding can have moved a piece by a pixel. With exact lattice data there never is one.
    pub fn untrusted_from(&self) -> Option<u64> {
        self.engine.first_untrusted()
    }

    /// Draws the photo as `scenery render` does. A picture more than twice as long as it is wide
    /// needs more neighbours, and takes all steps again.
    pub fn draw(&self, width: u32, height: u32) -> Result<Image> {
        let (system, size) = (self.engine.system(), Size::new(width as usize, height as usize)?);
        if width.max(height) <= 2 * width.min(height) {
            return Painter::photo(&self.engine, &Style::default(), size, None);
        }
        let mut wider = zoom::Zoom::new(system, Purpose::Pictures, reach(system, size)?, zoom::Zoom::DEFAULT_BUDGET)?;
        self.word.iter().try_for_each(|&letter| wider.enter(letter))?;
        Painter::photo(&wider, &Style::default(), size, None)
    }
}
