//! Keeping a place: as a bookmark, a still, or a film of the way to it.

use crate::base::error::{Result, bail};
use crate::base::output;
use crate::base::text::counted;
use crate::formats::bookmarks::{self, Bookmark};
use crate::picture::size::Size;
use crate::request::{FilmRequest, Filmed, StillRequest};
use crate::system::System;
use crate::tui::background::{self, Job};
use crate::tui::message::Messenger;
use crate::zoom::word::Letter;
use std::path::{Path, PathBuf};

/// A still fills a common screen.
pub const STILL: Size = Size {
    width: 1920,
    height: 1080,
};

pub fn bookmark(name: &str, system: &System, word: &[Letter], seed: u64) -> Result<PathBuf> {
    Bookmark {
        name: name.into(),
        word: word.into(),
        seed,
        system: system.definition().clone(),
    }
    .save(&bookmarks::folder()?)
}

fn refuse_taken(path: &Path) -> Result<()> {
    if path.is_file() {
        bail!("{} exists already; choose another name", path.display());
    }
    Ok(())
}

pub fn still(
    path: &Path,
    system: &System,
    request: StillRequest,
    messenger: Messenger,
) -> Result<Job> {
    if output::ending(path) != "png" {
        bail!("the name of a still must end in .png");
    }
    refuse_taken(path)?;
    let path = path.to_owned();
    let system = system.clone();
    Ok(Job::write(messenger, move |watch| {
        request.save(&system, &path, watch)?;
        Ok(format!("wrote {}", path.display()))
    }))
}

pub fn film(
    path: &Path,
    system: &System,
    request: FilmRequest,
    messenger: Messenger,
) -> Result<Job> {
    refuse_taken(path)?;
    FilmRequest::admit_path(path)?;
    let path = path.to_owned();
    let filmed = Filmed::System(system.clone());
    Ok(Job::write(messenger, move |watch| {
        let recording = request.prepare(&filmed, &path, watch)?;
        // Its own threads, and one fewer than there are, leave the explorer room to draw.
        let pool = background::pool((rayon::current_num_threads() - 1).max(1))?;
        match recording.run(Some(&pool), watch) {
            Ok(recorded) => Ok(format!(
                "wrote {} to {}",
                counted(recorded.frames as usize, "frame"),
                path.display()
            )),
            Err(_) if watch.stopped() => bail!(
                "the film is unfinished; to finish it: scenery record {} --out {}",
                recording.recipe_file().display(),
                path.display()
            ),
            Err(error) => Err(error),
        }
    }))
}
