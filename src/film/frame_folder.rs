//! A folder of frames with their recipe. It only ever holds whole frames of one film.

use super::recipe::Recipe;
use crate::base::error::{Error, Result, error};
use crate::base::output::{self, Existing};
use crate::formats::decode;
use crate::picture::image::Image;
use crate::picture::size::Size;
use std::path::{Path, PathBuf};

pub const RECIPE: &str = "film.toml";
const PARTS: &str = "parts.txt";

pub struct FrameFolder {
    folder: PathBuf,
}

/// The recipe at a path, if there is one that can be read.
pub fn stored(path: &Path) -> Option<Recipe> {
    Recipe::read(&decode::text(&decode::read(path).ok()?).ok()?.text, RECIPE).ok()
}

/// Of a frame, or of a part of a video.
fn is_frame(name: &str) -> bool {
    let is_part = name.starts_with("part-")
        && [".mp4", ".webm"]
            .iter()
            .any(|ending| name.ends_with(ending));
    is_part
        || name == PARTS
        || name
            .strip_prefix("frame-")
            .and_then(|rest| rest.strip_suffix(".png"))
            .is_some_and(|number| number.parse::<u64>().is_ok())
}

impl FrameFolder {
    /// Starts the film in a folder, or takes it up where it was left. Several processes may do so at once.
    pub fn open(folder: &Path, recipe: &Recipe, existing: Existing) -> Result<Self> {
        let reel = Self {
            folder: folder.into(),
        };
        let path = folder.join(RECIPE);
        let is_ours = || stored(&path).is_some_and(|stored| stored.has_same_frames(recipe));
        let foreign = || {
            error!("holds another film; choose another --out, or replace that film with --force")
                .in_file(folder.display())
        };
        // Frames are looked for first: another process writes its recipe before any frame.
        let occupied = !reel.files(is_frame).is_empty() || path.exists();
        if is_ours() {
            return Ok(reel);
        }
        match (occupied, existing) {
            (true, Existing::Keep) => return Err(foreign()),
            (true, Existing::Replace) => reel.clear()?,
            (false, _) => {}
        }
        match output::write(&path, recipe.text().as_bytes(), Existing::Keep) {
            Err(_) if is_ours() => Ok(reel),
            Err(_) if path.exists() => Err(foreign()),
            written => written.map(|()| reel),
        }
    }

    fn files(&self, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let files = std::fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten();
        files
            .filter(|file| file.file_name().to_str().is_some_and(&wanted))
            .map(|file| file.path())
            .collect()
    }

    /// Removes the frames and then the recipe, and nothing else.
    fn clear(&self) -> Result<()> {
        let files = [
            self.files(|name| is_frame(name) || name.starts_with(output::DRAFT_PREFIX)),
            self.files(|name| name == RECIPE),
        ];
        files.concat().iter().try_for_each(|file| {
            std::fs::remove_file(file).map_err(|e| Error::io(file, "remove", e))
        })
    }

    /// Clears the folder, and removes it unless something else is in it.
    pub fn discard(self) -> Result<()> {
        self.clear()
            .map(|()| drop(std::fs::remove_dir(&self.folder)))
    }

    pub fn frame(&self, number: u64) -> PathBuf {
        self.folder.join(format!("frame-{number:06}.png"))
    }

    /// Whether a frame is there to its last chunk. A crash of the machine can leave one cut short.
    pub fn has(&self, number: u64) -> bool {
        use std::io::{Read, Seek, SeekFrom};
        let mut end = [0; 8];
        let read = std::fs::File::open(self.frame(number)).and_then(|mut file| {
            file.seek(SeekFrom::End(-8))
                .and_then(|_| file.read_exact(&mut end))
        });
        read.is_ok() && end.starts_with(b"IEND")
    }

    pub fn get(&self, number: u64, size: Size) -> Result<Image> {
        let path = self.frame(number);
        let read = image::ImageReader::open(&path)
            .map_err(image::ImageError::from)
            .and_then(|mut reader| {
                reader.no_limits();
                reader.decode()
            });
        let read = read.map_err(|e| Error::io(&path, "read", e))?;
        let channels = read.color().bytes_per_pixel().into();
        let image = Image {
            size: Size {
                width: read.width() as usize,
                height: read.height() as usize,
            },
            channels,
            bytes: read.into_bytes(),
        };
        Some(image)
            .filter(|image| image.size == size)
            .ok_or_else(|| error!("the frame is not {size}").in_file(path.display()))
    }

    /// The part of a video that starts at a frame. The same frames may be played at another rate.
    pub fn part(&self, first: u64, fps: u64, container: &str) -> PathBuf {
        self.folder
            .join(format!("part-{first:06}-at-{fps}.{container}"))
    }

    /// Writes the names of parts as ffmpeg wants them.
    pub fn list(&self, parts: &[PathBuf]) -> Result<PathBuf> {
        let lines = parts
            .iter()
            .filter_map(|part| Some(format!("file {}\n", part.file_name()?.display())));
        let path = self.folder.join(PARTS);
        output::write(
            &path,
            lines.collect::<String>().as_bytes(),
            Existing::Replace,
        )
        .map(|()| path)
    }

    pub fn put(&self, number: u64, png: &[u8]) -> Result<()> {
        output::write(&self.frame(number), png, Existing::Replace)
    }
}
