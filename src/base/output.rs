//! Writing files whole or not at all, and never over other work unasked.

use super::error::{Error, Result, error};
use std::io::{ErrorKind, Write};
use std::path::Path;
use tempfile::NamedTempFile;

/// The name of every [`draft`] starts so, which tells the leftovers of a killed run from other files.
pub const DRAFT_PREFIX: &str = ".scenery-part-";

/// What to do about a different file that has the name already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Replace,
}

impl Existing {
    /// What the option `force` asks for.
    pub fn by_force(force: bool) -> Self {
        if force { Self::Replace } else { Self::Keep }
    }
}

/// The error for a name that another file has.
pub fn taken(path: &Path) -> Error {
    error!(Io: "exists already; choose another name, or replace it with --force")
        .in_file(path.display())
}

/// A hidden file in the folder of `path`, which vanishes unless it is [`publish`]ed.
pub fn draft(path: &Path) -> Result<NamedTempFile> {
    let folder = match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    std::fs::create_dir_all(folder).map_err(|e| Error::io(folder, "create the folder", e))?;
    let mut builder = tempfile::Builder::new();
    builder.prefix(DRAFT_PREFIX);
    // Temporary files are private by default; results should follow the user's umask.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
        .tempfile_in(folder)
        .map_err(|e| Error::io(path, "write", e.kind()))
}

/// Gives a finished draft its name in one step. A file that already has the same bytes is no obstacle.
pub fn publish(draft: NamedTempFile, path: &Path, existing: Existing) -> Result<()> {
    let published = match existing {
        Existing::Keep => draft.persist_noclobber(path),
        Existing::Replace => draft.persist(path),
    };
    match published {
        Ok(_) => Ok(()),
        Err(e) if e.error.kind() == ErrorKind::AlreadyExists => {
            let same = matches!(
                (std::fs::read(path), std::fs::read(e.file.path())),
                (Ok(old), Ok(new)) if old == new
            );
            if same { Ok(()) } else { Err(taken(path)) }
        }
        Err(e) => Err(Error::io(path, "write", e.error)),
    }
}

pub fn write(path: &Path, bytes: &[u8], existing: Existing) -> Result<()> {
    let mut file = draft(path)?;
    file.as_file_mut()
        .write_all(bytes)
        .map_err(|e| Error::io(path, "write", e))?;
    publish(file, path, existing)
}

/// A file name's ending in lower case, without the dot. It is empty if there is none.
pub fn ending(path: &Path) -> String {
    path.extension().map_or(String::new(), |ending| {
        ending.to_string_lossy().to_lowercase()
    })
}

/// Refuses a file's name unless it has one of these endings, and returns the ending.
pub fn ending_among(path: &Path, endings: &[&str]) -> Result<String> {
    let ending = ending(path);
    if !endings.contains(&&*ending) {
        return Err(
            error!("the name must end in .{}", endings.join(" or .")).in_file(path.display())
        );
    }
    Ok(ending)
}
