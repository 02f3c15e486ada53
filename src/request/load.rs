//! Loading a system.

use super::field::request;
use crate::base::error::Result;
use crate::base::text::counted;
use crate::base::watch::Watch;
use crate::formats::catalogue::Catalogue;
use crate::formats::entry::Entry;
use crate::formats::system_file;
use crate::formats::table::Columns;
use crate::system::{System, snap};
use std::path::Path;

request! {
    /// Which system of a file is meant, and how it is read.
    ///
    /// ```
    /// let mut request = scenery::LoadRequest::default();
    /// request.snap = Some(true);
    /// let thirds = request.read("0.3333 0 0 0.3333 0 0\n0.3333 0 0 0.3333 0.6667 0", &Default::default())?;
    /// assert!(thirds.notes().iter().any(|note| note.contains("1/3")));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub struct LoadRequest {
        "" {
            /// One system of a file that holds several, by name or by number
            entry: String, "NAME";
            /// Replace rounded decimals, such as 0.333 and 0.433, by the simple exact values behind them
            snap: bool = false;
            /// The columns of a table, such as a,b,e,c,d,f,p for x' = ax + by + e, y' = cx + dy + f; _ skips one
            columns: String, "NAMES";
        }
    }
}

impl LoadRequest {
    /// Loads a file in any of the known formats, or the gallery system of this name. `-` is standard input.
    pub fn load(&self, path_or_name: impl AsRef<Path>, watch: &Watch) -> Result<System> {
        self.pick(&self.open(path_or_name.as_ref())?, watch)
    }

    /// Reads what such a file would hold.
    pub fn read(&self, text: &str, watch: &Watch) -> Result<System> {
        self.pick(&self.open_bytes(text.as_bytes(), Path::new("text"))?, watch)
    }

    /// Reads a text that can only be a system file, and takes its numbers as they stand.
    pub(crate) fn read_toml(text: &str) -> Result<System> {
        System::new(system_file::read(text, "system")?)
    }

    /// All entries of a file.
    pub(crate) fn open(&self, path_or_name: &Path) -> Result<Catalogue> {
        Catalogue::open(path_or_name, self.parse_columns()?.as_ref())
    }

    /// The same for a file that has been read. Its name gives a hint at its format.
    pub(crate) fn open_bytes(&self, bytes: &[u8], name: &Path) -> Result<Catalogue> {
        Catalogue::of_bytes(bytes, name, self.parse_columns()?.as_ref())
    }

    fn parse_columns(&self) -> Result<Option<Columns>> {
        let columns = self.columns.as_deref().map(Columns::parse);
        columns.transpose().map_err(|e| e.about("--columns"))
    }

    /// The one system asked for. How it was read is told in notes.
    pub(crate) fn pick(&self, catalogue: &Catalogue, watch: &Watch) -> Result<System> {
        self.pick_by("entry", catalogue, watch)
    }

    /// The same where the user names the entry by the option with this key.
    pub(super) fn pick_by(
        &self,
        key: &str,
        catalogue: &Catalogue,
        watch: &Watch,
    ) -> Result<System> {
        let entry = &catalogue.entries[catalogue.position(self.entry.as_deref())?];
        if self.entry.is_none() && catalogue.entries.len() > 1 {
            let systems = counted(catalogue.entries.len(), "system");
            watch.note(format!(
                "{} has {systems}; taking the first, `{}` (see --{key})",
                catalogue.origin, entry.name
            ));
        }
        if self.columns.is_some() && !entry.is_table {
            watch.warn("--columns does nothing here, as the system is not read from a table");
        }
        let system = self.system(entry)?;
        for note in system.notes() {
            watch.note(note);
        }
        Ok(system)
    }

    pub(crate) fn system(&self, entry: &Entry) -> Result<System> {
        let definition = entry.definition()?;
        System::new(if self.snap() {
            snap::apply(definition)
        } else {
            snap::offer(definition)
        })
    }
}
