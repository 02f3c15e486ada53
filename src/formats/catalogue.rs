//! The systems in a file of any format, or in the gallery.

use super::entry::Entry;
use super::{aifs, decode, fractint, gallery, mat, octave, system_file};
use crate::base::error::{Error, Result, bail, error};
use crate::base::{limits, output, text};
use crate::system::definition::{Definition, Source};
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
    pub fn open(origin: &Path) -> Result<Self> {
        let name = origin.to_string_lossy();
        if let Some(entry) = gallery::find(&name).filter(|_| !origin.is_file()) {
            return Ok(Self { origin: name.into(), entries: vec![entry] });
        }
        if name != "-" && !origin.exists() {
            let titled = Some(gallery::matching(&name)).filter(|names| (1..=6).contains(&names.len()));
            let titled = titled.map(|names| format!("; did you mean `{}`?", names.join("` or `")));
            let suggestion = titled.or(Some(text::suggestion(&name, gallery::names())).filter(|s| !s.is_empty()));
            let advice = suggestion.unwrap_or("; `scenery list` shows the gallery".into());
            return Err(error!(Io: "there is no such file, and no gallery system of this name{advice}").in_file(name));
        }
        Self::of_bytes(&decode::read(origin)?, origin)
    }

    pub fn of_bytes(bytes: &[u8], path: &Path) -> Result<Self> {
        let origin = if path == Path::new("-") { "stdin".into() } else { path.display().to_string() };
        let mut entries = entries(bytes, &origin, &output::ending(path)).map_err(|e| e.in_file(&origin))?;
        let stem = Path::new(&origin).file_stem().unwrap_or_default().to_string_lossy();
        let several = entries.len() > 1;
        for (k, entry) in entries.iter_mut().enumerate().filter(|(_, entry)| entry.name.is_empty()) {
            entry.name = if several { format!("{stem}-{}", k + 1) } else { stem.to_string() };
        }
        if entries.is_empty() {
            return Err(error!("the file holds no system").in_file(origin));
        }
        Ok(Self { origin, entries })
    }

    /// The first entry of this name in any letter case, or of this number, counted from 1; with no name, the first that is no template.
    pub fn position(&self, name: Option<&str>) -> Result<usize> {
        let Some(name) = name else {
            return Ok(self.entries.iter().take(TEMPLATES).position(|entry| !entry.is_template()).unwrap_or(0));
        };
        let names = || self.entries.iter().map(|entry| &*entry.name);
        let numbered =
            || name.trim_start_matches('#').parse::<usize>().ok()?.checked_sub(1).filter(|&k| k < self.entries.len());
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

/// The content decides the format where it is unmistakable, then the ending, then a guess.
fn entries(bytes: &[u8], file: &str, ending: &str) -> Result<Vec<Entry>> {
    let unpacked;
    let mut bytes = bytes;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        unpacked =
            decode::at_most(flate2::read::MultiGzDecoder::new(bytes), limits::UNPACKED_BYTES, "the unpacked file")?;
        bytes = &unpacked;
    }
    let single = |definition: Result<Definition>| {
        let mut definition = definition?;
        definition.source.file = Some(file.into());
        Ok::<_, Error>(vec![Entry::new(&definition.name.clone(), move || Ok(definition.clone()))])
    };
    if mat::recognises(bytes) {
        return single(mat::read(bytes));
    }
    let not_mat = || error!("this is neither a MAT 5 file nor Octave's text; save `g` and `H` with `save -v7`");
    let decode::Text { text, note } = decode::text(bytes).map_err(|e| if ending == "mat" { not_mat() } else { e })?;
    let code = || {
        text.lines()
            .map(|line| line.split([';', '#']).next().unwrap_or_default().trim())
            .filter(|line| !line.is_empty())
    };
    if code().next().is_none() {
        bail!("the file is empty, or has only comments");
    }
    let source = || Source::new(file, &text);
    let entries = match ending {
        "toml" => single(system_file::read(&text, file))?,
        "ifs" => fractint::entries(&source()),
        "aifs" => aifs::entries(&source())?,
        _ if octave::recognises(&text) => single(octave::read(&text))?,
        "mat" => return Err(not_mat()),
        _ if code().any(|line| line.starts_with('@') && !line.contains('{')) => aifs::entries(&source())?,
        _ if code().next().is_some_and(|line| line.contains('=') || line.starts_with('[')) => {
            single(system_file::read(&text, file))?
        }
        _ => fractint::entries(&source()),
    };
    let noted = |entry: Entry| match note.clone().filter(|_| !entry.name.is_ascii()) {
        Some(note) => Entry::new(&entry.name.clone(), move || {
            entry.definition().map(|d| Definition { notes: [&d.notes[..], std::slice::from_ref(&note)].concat(), ..d })
        }),
        None => entry,
    };
    Ok(entries.into_iter().map(noted).collect())
}
