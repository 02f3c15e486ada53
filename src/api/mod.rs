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
    ///
    /// ```
    /// let levy = scenery::System::load("levy")?;
    /// assert_eq!(levy.name(), "Lévy curve");
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn load(path_or_name: impl AsRef<Path>) -> Result<Self> {
        let catalogue = Catalogue::open(path_or_name.as_ref(), None)?;
        Self::new(catalogue.entries[catalogue.position(None)?].definition()?)
    }

    /// Loads the entry of this name from a Fractint or IFStile file.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("two.ifs");
    /// std::fs::write(&path, "a { .5 0 0 .5 0 0 1 }\nb { .4 0 0 .4 1 0 1 }").unwrap();
    /// assert_eq!(scenery::System::load_entry(&path, "b")?.name(), "b");
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn load_entry(path: impl AsRef<Path>, entry: &str) -> Result<Self> {
        let catalogue = Catalogue::open(path.as_ref(), None)?;
        Self::new(catalogue.entries[catalogue.position(Some(entry))?].definition()?)
    }

    /// Reads the text of a system file.
    ///
    /// ```
    /// let thirds = scenery::System::from_toml("f = ['z/3', 'z/3 + 2/3']")?;
    /// assert!(thirds.is_exact());
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::new(system_file::read(text, "system")?)
    }

    /// Decides the open set condition and all else that the default budgets allow.
    ///
    /// ```
    /// let report = scenery::System::load("cantor")?.check()?;
    /// assert_eq!((report.cantor, report.connected), (Some(true), Some(false)));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn check(&self) -> Result<Report> {
        Ok(Report::new(self, &Settings::default(), &Watch::default())?.0)
    }
}

impl Image {
    /// The bytes of a PNG file.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert!(zoom.draw(64, 48)?.to_png()?.starts_with(b"\x89PNG"));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn to_png(&self) -> Result<Vec<u8>> {
        png::encode(self, false)
    }
}

/// A place in an attractor, and the photo there. Subpieces are counted from 1.
///
/// ```
/// let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
/// zoom.enter(2)?;
/// zoom.enter(3)?;
/// assert_eq!((zoom.depth(), zoom.word(), zoom.subpieces()), (2, vec![2, 3], 3));
/// # Ok::<(), scenery::Error>(())
/// ```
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
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert_eq!(zoom.enter(4).unwrap_err().kind(), scenery::ErrorKind::Subpiece);
    /// assert_eq!(zoom.depth(), 0);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn enter(&mut self, subpiece: usize) -> Result<()> {
        let letter = subpiece.checked_sub(1).ok_or_else(|| error!(Subpiece: "subpieces are counted from 1"))?;
        word::piece(self.engine.system(), self.engine.set(), letter, self.depth() + 1)?;
        self.engine.enter(letter as Letter).map(|()| self.word.push(letter as Letter))
    }

    /// Enters a subpiece at random, favouring those with many neighbours, and returns it. With one
    /// seed, the choices are those of `scenery trace --seed`.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// let subpiece = zoom.enter_greedily(7)?;
    /// assert_eq!(zoom.word(), [subpiece]);
    /// # Ok::<(), scenery::Error>(())
    /// ```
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
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert_eq!(zoom.neighbour_count(), 0);
    /// zoom.enter(1)?;
    /// assert_eq!(zoom.neighbour_count(), 2);
    /// # Ok::<(), scenery::Error>(())
    /// ```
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
    ///
    /// ```
    /// let rounded = scenery::System::from_toml("f = ['z/2', 'z/2 + pi']")?;
    /// let mut zoom = scenery::Zoom::new(&rounded)?;
    /// [1].into_iter().chain([2; 60]).try_for_each(|subpiece| zoom.enter(subpiece))?;
    /// assert!(zoom.untrusted_from().is_some_and(|step| step > 30));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn untrusted_from(&self) -> Option<u64> {
        self.engine.first_untrusted()
    }

    /// Draws the photo as `scenery render` does. A picture more than twice as long as it is wide
    /// needs more neighbours, and takes all steps again.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert_eq!(zoom.draw(320, 180)?.width(), 320);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn draw(&self, width: u32, height: u32) -> Result<Image> {
        let (system, size) = (self.engine.system(), Size::new(width as usize, height as usize)?);
        if width.max(height) <= 2 * width.min(height) {
            return Painter::photo(&self.engine, &Style::default().facing(system), size, None);
        }
        let mut wider = zoom::Zoom::new(system, Purpose::Pictures, reach(system, size)?, zoom::Zoom::DEFAULT_BUDGET)?;
        self.word.iter().try_for_each(|&letter| wider.enter(letter))?;
        Painter::photo(&wider, &Style::default().facing(system), size, None)
    }
}
