//! Keeping a place: as a bookmark, a still, or a film of the way to it.

use super::preferences::Preferences;
use crate::base::error::{Result, bail, error};
use crate::base::output::{self, Existing};
use crate::base::text::counted;
use crate::cover::location::Location;
use crate::film::drawer::{Recording, Target};
use crate::film::plan::Recipe;
use crate::formats::bookmarks::{self, Bookmark};
use crate::formats::png;
use crate::picture::size::Size;
use crate::render::orbit::Orbit;
use crate::render::painter::Painter;
use crate::render::precise_window::PreciseWindow;
use crate::render::style::{Colouring, Style};
use crate::steering::letters::WordRule;
use crate::system::System;
use crate::tui::background::Job;
use crate::tui::message::Post;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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
    zoom: Arc<Zoom>,
    named: Option<Arc<PreciseWindow>>,
    style: Style,
    post: Post,
) -> Result<Job> {
    if output::ending(path) != "png" {
        bail!("the name of a still must end in .png");
    }
    refuse_taken(path)?;
    let path = path.to_owned();
    Ok(Job::write(post, move |_| {
        let size = Size::new(1920, 1080)?;
        let image = named.map_or_else(
            || Painter::photo(&zoom, &style, size, None, &Default::default()),
            |precise_window| {
                Painter::precise_window(&precise_window, &style, size, &Default::default())
            },
        )?;
        png::save(&image, &path, Existing::Keep)?;
        Ok(format!("wrote {}", path.display()))
    }))
}

pub fn film(
    path: &Path,
    system: &System,
    word: &[Letter],
    named: Option<&Location>,
    preferences: &Preferences,
    post: Post,
) -> Result<Job> {
    let word = if named.is_some() { &[] } else { word };
    if word.is_empty() && named.is_none() {
        bail!("there is no way to film yet; take some steps first");
    }
    let (plain, style) = (Recipe::new(system.definition().clone()), preferences.style);
    let colouring = if style.colouring == Colouring::Focus && !style.paper {
        plain.style.colouring
    } else {
        style.colouring
    };
    let rule = WordRule {
        word: word.into(),
        ..WordRule::default()
    };
    let mut style = Recipe::fitted(Style { colouring, ..style }, system);
    style.orbit.flies =
        named.is_none() && style.orbit == Orbit::of(system) && Recipe::can_fly(system, &style);
    let recipe = Recipe {
        rule,
        location: named.cloned(),
        steps: Some(word.len() as u64),
        style,
        budget: preferences.budget,
        ..plain
    };
    refuse_taken(path)?;
    let (target, path) = (Target::new(path)?, path.to_owned());
    Ok(Job::write(post, move |watch| {
        let recording = Recording::new(&recipe, target, None, Existing::Keep, watch)?;
        // Its own threads, and one fewer than there are, leave the explorer room to draw.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads((rayon::current_num_threads() - 1).max(1))
            .build()
            .ok();
        let resume = format!(
            "scenery record {} --out {}",
            recording.recipe_file().display(),
            path.display()
        );
        recording.run(pool.as_ref(), watch).map_err(|e| {
            if watch.stopped() {
                error!("the film is unfinished; to finish it: {resume}")
            } else {
                e
            }
        })?;
        Ok(format!(
            "wrote {} to {}",
            counted(recording.frames() as usize, "frame"),
            path.display()
        ))
    }))
}
