//! The library's public face, on top of the same parts as the command line.

mod check;
mod data;
mod films;
mod options;
mod search;
mod zoom;

pub use options::Options;
pub use search::Search;
pub use zoom::Zoom;

use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::formats::catalogue::Catalogue;
use crate::formats::{png, system_file};
use crate::picture::image::Image;
use crate::proof::report::{Report, Settings};
use crate::system::System;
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
    /// Red, green, blue and, if it is transparent, alpha, row by row from the top.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes of a PNG file.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert!(zoom.draw(64, 48)?.to_png()?.starts_with(b"\x89PNG"));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn to_png(&self) -> Result<Vec<u8>> {
        png::encode(self)
    }
}
