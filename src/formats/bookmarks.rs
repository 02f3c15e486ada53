//! The explorer's bookmarks: one small TOML file each, so that no write can harm another.

use super::toml_tree::{self, quoted};
use super::{decode, system_file};
use crate::base::error::{Result, error};
use crate::base::output::{self, Existing};
use crate::system::definition::Definition;
use crate::zoom::word::{self, Letter};
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;

/// It carries its system, and so opens wherever the system's file has gone.
#[derive(Clone)]
pub struct Bookmark {
    pub name: String,
    pub word: Vec<Letter>,
    pub seed: u64,
    pub system: Definition,
}

/// `scenery/bookmarks` in the user's data folder.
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
        output::write(
            path,
            Self {
                name: name.into(),
                ..Self::load(path)?
            }
            .text()
            .as_bytes(),
            Existing::Replace,
        )
    }

    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        let path = (1..)
            .map(|k| folder.join(format!("{k:05}.toml")))
            .find(|path| !path.exists())
            .unwrap_or_default();
        output::write(&path, self.text().as_bytes(), Existing::Keep).map(|()| path)
    }

    pub fn load(path: &Path) -> Result<Self> {
        let text = decode::text(&decode::read(path)?)
            .map_err(|e| e.in_file(path.display()))?
            .text;
        toml_tree::read(&text, &path.display().to_string(), |top| {
            top.check_format(FORMAT)?;
            top.allow(&["format", "name", "word", "seed", "system"])?;
            Ok(Self {
                name: top.need("name")?.string()?.into(),
                word: system_file::word(top.need("word")?)?,
                seed: top.optional("seed", toml_tree::seed)?.unwrap_or(0),
                system: system_file::from_node(top.need("system")?)?,
            })
        })
    }
}

/// The files of all bookmarks, the latest first.
pub fn all(folder: &Path) -> Vec<PathBuf> {
    let files = std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut paths: Vec<PathBuf> = files
        .filter(|path| output::ending(path) == "toml")
        .collect();
    paths.sort_by(|a, b| b.cmp(a));
    paths
}
