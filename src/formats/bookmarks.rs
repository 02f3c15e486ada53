//! The explorer's bookmarks: one small TOML file each, so that no write can harm another.

use super::toml_tree::{self, quoted};
use super::{decode, system_file};
use crate::base::error::{Error, Result, error};
use crate::base::output::{self, Existing};
use crate::system::definition::Definition;
use crate::zoom::word::{self, Letter};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// The version of the format. A file of a later one is refused.
const FORMAT: u32 = 1;

/// A place that the user has kept. It carries its system, and so opens wherever the system's file has gone.
#[derive(Clone)]
pub struct Bookmark {
    pub name: String,
    pub word: Vec<Letter>,
    pub seed: u64,
    pub system: Definition,
}

/// The folder `scenery/bookmarks` in the user's data folder. As XDG asks, a relative path is ignored.
pub fn folder() -> Result<PathBuf> {
    let variable = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|folder| folder.is_absolute())
    };
    let data = variable("XDG_DATA_HOME")
        .or_else(|| Some(variable("HOME")?.join(".local/share")))
        .or_else(|| variable("APPDATA"));
    data.map(|data| data.join("scenery/bookmarks"))
        .ok_or_else(|| error!("there is no folder for bookmarks; set XDG_DATA_HOME"))
}

impl Bookmark {
    fn text(&self) -> String {
        format!(
            "format = {FORMAT}\nname = {}\nword = \"{}\"\nseed = {}\n\n{}",
            quoted(&self.name),
            word::text(&self.word),
            toml_tree::seed_text(self.seed),
            system_file::write(&self.system, system_file::Form::Rows, Some("system"))
        )
    }

    pub fn rename(path: &Path, name: &str) -> Result<()> {
        let mut bookmark = Self::load(path)?;
        bookmark.name = name.into();
        output::write(path, bookmark.text().as_bytes(), Existing::Replace)
    }

    /// Saves it under a number above all others, so that it is listed first, and returns its file.
    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        let highest = files(folder)?.first().and_then(|path| number_of(path));
        let next = highest.unwrap_or(0).saturating_add(1);
        let file = folder.join(format!("{next:05}.toml"));
        output::write(&file, self.text().as_bytes(), Existing::Keep)?;
        Ok(file)
    }

    pub fn load(path: &Path) -> Result<Self> {
        let bytes = decode::read(path)?;
        let decode::Text { text, .. } =
            decode::text(&bytes).map_err(|e| e.in_file(path.display()))?;
        toml_tree::read(&text, &path.display().to_string(), |top| {
            top.check_format(FORMAT)?;
            top.allow(&["format", "name", "word", "seed", "system"])?;
            Ok(Self {
                name: top.need("name")?.string()?.into(),
                word: system_file::word(top.need("word")?)?,
                // The seed only steers the steps past the word, so any will do where none is given.
                seed: top.optional("seed", toml_tree::seed)?.unwrap_or(0),
                system: system_file::from_node(top.need("system")?)?,
            })
        })
    }
}

/// The number of a bookmark's file, unless the user has given that another name.
fn number_of(path: &Path) -> Option<u64> {
    path.file_stem()?.to_str()?.parse().ok()
}

/// The files of all bookmarks, the highest number first.
pub fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = match std::fs::read_dir(folder) {
        Ok(entries) => entries,
        // There is no folder until the first bookmark is saved.
        Err(e) if e.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        Err(e) => return Err(Error::io(folder, "list the bookmarks", e)),
    };
    // An entry that cannot be listed has no name to show, and must not hide the others.
    let mut paths: Vec<PathBuf> = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| output::ending(path) == "toml")
        .collect();
    paths.sort_by(|a, b| (number_of(b), b).cmp(&(number_of(a), a)));
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bookmark() -> Bookmark {
        Bookmark {
            name: "place".into(),
            word: vec![0],
            seed: 0,
            system: system_file::read("f = ['z/2']", "system").unwrap(),
        }
    }

    #[test]
    fn a_new_bookmark_is_listed_first_after_another_was_deleted() {
        let folder = tempfile::tempdir().unwrap();
        let save = || bookmark().save(folder.path()).unwrap();
        let deleted = save();
        let kept = save();
        std::fs::remove_file(deleted).unwrap();
        let new = save();
        assert_eq!(files(folder.path()).unwrap(), [new, kept]);
    }

    #[cfg(unix)]
    #[test]
    fn only_a_missing_bookmark_folder_looks_empty() {
        let data = tempfile::tempdir().unwrap();
        let folder = data.path().join("bookmarks");
        assert!(files(&folder).unwrap().is_empty());
        // Unlike a lack of permission, a link to itself also stops the superuser.
        std::os::unix::fs::symlink(&folder, &folder).unwrap();
        assert!(files(&folder).is_err());
        assert!(bookmark().save(&folder).is_err());
    }
}
