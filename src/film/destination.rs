//! Where a film goes, and in what form.

use super::frame_folder::{self, RECIPE};
use super::plan::Recipe;
use super::video::Codec;
use crate::base::error::{Result, bail};
use crate::base::output;
use std::path::{Path, PathBuf};

/// The forms of a film that is one file.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Gif,
    Apng,
    Video(Codec),
}

pub struct Target {
    pub(super) path: PathBuf,
    /// Without a format, the film is a folder of frames.
    pub(super) format: Option<Format>,
}

impl Target {
    /// The ending of the path tells the form.
    pub fn new(path: &Path) -> Result<Self> {
        let format = match &*output::ending(path) {
            "gif" => Some(Format::Gif),
            "mp4" => Some(Format::Video(Codec::Mp4)),
            "webm" => Some(Format::Video(Codec::Webm)),
            "apng" | "png" if !path.is_dir() => Some(Format::Apng),
            ending @ ("mov" | "avi" | "mkv") if !path.is_dir() => {
                bail!(
                    "a film cannot be a .{ending} file; name a folder, or a .gif, .apng, .mp4 or .webm file"
                )
            }
            _ => None,
        };
        Ok(Self {
            path: path.into(),
            format,
        })
    }

    /// The folder for the frames. A film that is one file has it only until it is finished.
    pub(super) fn folder(&self) -> PathBuf {
        match self.format {
            Some(_) => self.path.with_added_extension("frames"),
            None => self.path.clone(),
        }
    }

    /// Where the recipe of a finished film lies, if that is one file.
    pub(super) fn recipe_beside(&self) -> PathBuf {
        self.path.with_added_extension("toml")
    }

    /// The recipe of an earlier or unfinished run with this target.
    pub fn earlier_recipe(&self) -> Option<Recipe> {
        let in_folder = frame_folder::stored_recipe(&self.folder().join(RECIPE));
        if in_folder.is_none() && self.format.is_some() {
            frame_folder::stored_recipe(&self.recipe_beside())
        } else {
            in_folder
        }
    }
}
