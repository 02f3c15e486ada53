//! Writing files whole or not at all, and never over other work unasked.

use super::error::{Error, Result, error};
use std::io::{ErrorKind, Write};
use std::path::Path;
use tempfile::NamedTempFile;

/// What to do about a different file that has the name already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Replace,
}

pub fn taken(path: &Path) -> Error {
    error!(Io: "exists already; choose another name, or replace it with --force")
        .in_file(path.display())
}

/// A hidden file in the folder of `path`, which vanishes unless it is [`publish`]ed.
pub fn draft(path: &Path) -> Result<NamedTempFile> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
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

pub const DRAFT_PREFIX: &str = ".scenery-part-";

/// Gives a finished draft its name in one step.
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

/// A file name's ending in lower case, without the dot.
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
