//! The systems in a file of any format, or in the gallery.

use super::entry::Entry;
use super::table::Columns;
use super::{decode, gallery, which};
use crate::base::error::{Result, error};
use crate::base::{output, text};
use std::path::Path;

/// So many templates at the start of a file are passed over. Each may take the limit's worth of arithmetic.
const TEMPLATES: usize = 16;

#[derive(Clone)]
pub struct Catalogue {
    /// The path or gallery name, as the user gave it.
    pub origin: String,
    /// Never empty.
    pub entries: Vec<Entry>,
}

impl Catalogue {
    /// A path, `-` for standard input, or the name of a gallery system. A file goes before the gallery.
    /// `columns` gives the order of a table's columns.
    pub fn open(origin: &Path, columns: Option<&Columns>) -> Result<Self> {
        let name = origin.to_string_lossy();
        if let Some(entry) = gallery::find(&name).filter(|_| !origin.is_file()) {
            return Ok(Self {
                origin: name.into(),
                entries: vec![entry],
            });
        }
        if name != "-" && !origin.exists() {
            let titled =
                Some(gallery::matching(&name)).filter(|names| (1..=6).contains(&names.len()));
            let titled = titled.map(|names| format!("; did you mean `{}`?", names.join("` or `")));
            let suggestion = titled
                .or(Some(text::suggestion(&name, gallery::names())).filter(|s| !s.is_empty()));
            let advice = suggestion.unwrap_or("; `scenery list` shows the gallery".into());
            return Err(
                error!(Io: "there is no such file, and no gallery system of this name{advice}")
                    .in_file(name),
            );
        }
        Self::of_bytes(&decode::read(origin)?, origin, columns)
    }

    pub fn of_bytes(bytes: &[u8], path: &Path, columns: Option<&Columns>) -> Result<Self> {
        let origin = if path == Path::new("-") {
            "stdin".into()
        } else {
            path.display().to_string()
        };
        let inner = if output::ending(path) == "gz" {
            path.with_extension("")
        } else {
            path.into()
        };
        let mut entries = which::entries(bytes, &origin, &output::ending(&inner), columns)
            .map_err(|e| e.in_file(&origin))?;
        let stem = Path::new(&origin)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let several = entries.len() > 1;
        for (k, entry) in entries
            .iter_mut()
            .enumerate()
            .filter(|(_, entry)| entry.name.is_empty())
        {
            entry.name = if several {
                format!("{stem}-{}", k + 1)
            } else {
                stem.to_string()
            };
        }
        if entries.is_empty() {
            return Err(error!("the file holds no system").in_file(origin));
        }
        Ok(Self { origin, entries })
    }

    /// The first entry of this name in any letter case, or of this number, counted from 1; with no name, the first that is no template.
    pub fn position(&self, name: Option<&str>) -> Result<usize> {
        let Some(name) = name else {
            return Ok(self
                .entries
                .iter()
                .take(TEMPLATES)
                .position(|entry| !entry.is_template())
                .unwrap_or(0));
        };
        let names = || self.entries.iter().map(|entry| &*entry.name);
        let numbered = || {
            name.trim_start_matches('#')
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&k| k < self.entries.len())
        };
        let lower = name.to_lowercase();
        names()
            .position(|known| known == name)
            .or_else(|| names().position(|known| known.to_lowercase() == lower))
            .or_else(numbered)
            .ok_or_else(|| {
                let advice = Some(text::suggestion(name, names()))
                    .filter(|s| !s.is_empty())
                    .unwrap_or("; `scenery list` shows the entries".into());
                error!("there is no entry `{}`{advice}", text::excerpt(name)).in_file(&self.origin)
            })
    }
}
