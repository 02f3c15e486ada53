//! A folder of frames, or of the parts of a video, with their recipe. It only ever holds whole frames of one film.

use super::rate::Rate;
use super::video::Codec;
use crate::base::error::{Error, Result, error};
use crate::base::output::{self, Existing};
use crate::formats::png;
use crate::picture::image::Image;
use crate::picture::size::Size;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

pub const RECIPE: &str = "film.toml";
/// This file names the parts of a video for ffmpeg.
pub const PART_LIST: &str = "parts.txt";

pub struct FrameFolder {
    path: PathBuf,
}

/// The file name of the part of a video that starts at a frame. It has the rate, since the same frames may be played
/// at another.
pub fn part_name(first: u64, fps: Rate, codec: Codec) -> String {
    let fps = fps.to_string().replace('/', "-in-");
    format!("part-{first:06}-at-{fps}.{}", codec.container())
}

/// Whether a file name is that of a frame, of a part of a video, or of the list of parts.
fn is_content(name: &str) -> bool {
    let is_frame = name
        .strip_prefix("frame-")
        .and_then(|rest| rest.strip_suffix(".png"))
        .is_some_and(|number| number.parse::<u64>().is_ok());
    let is_part = name.starts_with("part-") && (name.ends_with(".mp4") || name.ends_with(".webm"));
    is_frame || is_part || name == PART_LIST
}

impl FrameFolder {
    /// Starts the film of a recipe in a folder, or takes it up where it was left. Several processes may do so at once.
    /// `is_same_film` tells whether the recipe at a path has the same frames.
    pub fn open(
        path: &Path,
        recipe: &str,
        is_same_film: impl Fn(&Path) -> bool,
        existing: Existing,
    ) -> Result<Self> {
        let folder = Self { path: path.into() };
        let recipe_file = path.join(RECIPE);
        let is_ours = || is_same_film(&recipe_file);
        let foreign = || {
            error!("holds another film; choose another --out, or replace that film with --force")
                .in_file(path.display())
        };
        // Frames are looked for first: another process writes its recipe before any frame.
        let is_occupied = !folder.files(is_content).is_empty() || recipe_file.exists();
        if is_ours() {
            return Ok(folder);
        }
        if is_occupied {
            match existing {
                Existing::Keep => return Err(foreign()),
                Existing::Replace => folder.clear()?,
            }
        }
        // Another process may have written its recipe in the meantime.
        match output::write(&recipe_file, recipe.as_bytes(), Existing::Keep) {
            Err(_) if is_ours() => Ok(folder),
            Err(_) if recipe_file.exists() => Err(foreign()),
            written => written.map(|()| folder),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files with a wanted name. A folder that cannot be listed has none: it is as a rule not there yet, and
    /// what else is wrong with it is told when the recipe is written.
    fn files(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let Ok(entries) = std::fs::read_dir(&self.path) else {
            return Vec::new();
        };
        entries
            .flatten()
            .filter(|file| file.file_name().to_str().is_some_and(&is_wanted))
            .map(|file| file.path())
            .collect()
    }

    /// Removes the frames and then the recipe, and nothing else.
    fn clear(&self) -> Result<()> {
        let mut files =
            self.files(|name| is_content(name) || name.starts_with(output::DRAFT_PREFIX));
        files.extend(self.files(|name| name == RECIPE));
        for file in &files {
            std::fs::remove_file(file).map_err(|e| Error::io(file, "remove", e))?;
        }
        Ok(())
    }

    /// Clears the folder, and removes it unless something else is in it.
    pub fn discard(self) -> Result<()> {
        self.clear()?;
        _ = std::fs::remove_dir(&self.path);
        Ok(())
    }

    pub fn frame(&self, number: u64) -> PathBuf {
        self.path.join(format!("frame-{number:06}.png"))
    }

    /// Whether a frame is there to its last chunk. A crash of the machine can leave one cut short.
    pub fn has_frame(&self, number: u64) -> bool {
        // A PNG file ends with the four letters of that chunk's type, and a checksum of four bytes.
        let last_chunk = || -> io::Result<[u8; 4]> {
            let mut file = std::fs::File::open(self.frame(number))?;
            let mut letters = [0; 4];
            file.seek(SeekFrom::End(-8))?;
            file.read_exact(&mut letters)?;
            Ok(letters)
        };
        last_chunk().is_ok_and(|letters| &letters == b"IEND")
    }

    pub fn read_frame(&self, number: u64, size: Size) -> Result<Image> {
        let path = self.frame(number);
        let decode = || {
            let mut reader = image::ImageReader::open(&path)?;
            reader.no_limits();
            reader.decode()
        };
        let read = decode().map_err(|e| Error::io(&path, "read", e))?;
        if read.width() as usize != size.width || read.height() as usize != size.height {
            return Err(error!("the frame is not {size}").in_file(path.display()));
        }
        Ok(Image {
            size,
            channels: read.color().bytes_per_pixel().into(),
            bytes: read.into_bytes(),
        })
    }

    pub fn write_frame(&self, number: u64, image: &Image) -> Result<()> {
        png::save_quickly(image, &self.frame(number))
    }

    /// Writes the [`PART_LIST`] with these names.
    pub fn write_part_list(&self, names: impl Iterator<Item = String>) -> Result<()> {
        let list: String = names.map(|name| format!("file {name}\n")).collect();
        output::write(
            &self.path.join(PART_LIST),
            list.as_bytes(),
            Existing::Replace,
        )
    }
}
