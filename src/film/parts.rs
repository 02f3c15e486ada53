//! A video is encoded in parts, so that an interrupted film loses little.

use super::frame_folder::{self, FrameFolder, PART_LIST};
use super::plan::Film;
use super::video::{Codec, Ffmpeg};
use crate::base::error::Result;
use crate::base::output::{self, Existing};
use crate::base::watch::Watch;
use crate::picture::image::Image;
use std::ops::Range;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// An interrupted film loses at most so many frames. Shorter parts would make a larger file, since each starts with a
/// frame that is stored in full.
const FRAMES_PER_PART: u64 = 120;

/// The parts of one video, in their folder.
#[derive(Clone, Copy)]
pub struct Parts<'a> {
    pub folder: &'a FrameFolder,
    pub film: &'a Film,
    /// The frames of the whole film.
    pub frames: u64,
    pub codec: Codec,
}

impl<'a> Parts<'a> {
    /// The frames of the part that a frame is in.
    fn part_of(self, frame: u64) -> Range<u64> {
        let first = frame - frame % FRAMES_PER_PART;
        first..self.frames.min(first + FRAMES_PER_PART)
    }

    fn all(self) -> impl Iterator<Item = Range<u64>> + 'a {
        let firsts = (0..self.frames).step_by(FRAMES_PER_PART as usize);
        firsts.map(move |first| self.part_of(first))
    }

    fn name(self, part: &Range<u64>) -> String {
        frame_folder::part_name(part.start, self.film.fps, self.codec)
    }

    fn file(self, part: &Range<u64>) -> PathBuf {
        self.folder.path().join(self.name(part))
    }

    /// The parts that the folder lacks.
    pub fn missing(self) -> Vec<Range<u64>> {
        self.all()
            .filter(|part| !self.file(part).exists())
            .collect()
    }

    /// Makes one video of them all.
    pub fn join(self, path: &Path) -> Result<()> {
        self.folder
            .write_part_list(self.all().map(|part| self.name(&part)))?;
        self.codec.join(self.folder.path(), PART_LIST, path)
    }
}

/// Turns frames into the parts that are missing.
pub struct Encoder<'a> {
    parts: Parts<'a>,
    /// The frames that are still to be fed.
    due: std::iter::Flatten<std::vec::IntoIter<Range<u64>>>,
    unfinished: Option<(Ffmpeg, NamedTempFile)>,
    watch: &'a Watch,
}

impl<'a> Encoder<'a> {
    pub fn new(parts: Parts<'a>, missing: Vec<Range<u64>>, watch: &'a Watch) -> Self {
        Self {
            parts,
            due: missing.into_iter().flatten(),
            unfinished: None,
            watch,
        }
    }

    /// Feeds a frame that was drawn. Frames come in rising order, and those that are left out are read from the folder.
    pub fn add(&mut self, frame: u64, image: &Image) -> Result<()> {
        self.feed_stored(Some(frame))?;
        self.feed(frame, image)
    }

    /// Reads the remaining frames from the folder.
    pub fn finish(mut self) -> Result<()> {
        self.feed_stored(None)
    }

    fn feed_stored(&mut self, until: Option<u64>) -> Result<()> {
        while let Some(frame) = self.due.next().filter(|&frame| Some(frame) != until) {
            let image = self.parts.folder.read_frame(frame, self.parts.film.size)?;
            self.feed(frame, &image)?;
        }
        Ok(())
    }

    fn feed(&mut self, frame: u64, image: &Image) -> Result<()> {
        let Parts { film, codec, .. } = self.parts;
        let part = self.parts.part_of(frame);
        let file = self.parts.file(&part);
        let (mut ffmpeg, draft) = match self.unfinished.take() {
            Some(unfinished) => unfinished,
            None => {
                let draft = output::draft(&file)?;
                (codec.encode(film.size, film.fps, draft.path())?, draft)
            }
        };
        let is_last = frame + 1 == part.end;
        let mut fed = ffmpeg.feed(image);
        if is_last {
            fed = fed.and_then(|()| ffmpeg.finish());
        }
        // Ctrl-C ends ffmpeg too, and is then the cause to tell. So the watch is asked first.
        self.watch.tick("frames", frame as usize + 1)?;
        fed?;
        if is_last {
            return output::publish(draft, &file, Existing::Replace);
        }
        self.unfinished = Some((ffmpeg, draft));
        Ok(())
    }
}
