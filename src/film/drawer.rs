//! The frames of a film on their way to files. They are drawn on all threads into a folder, and an animation is made from
//! that. A video goes into the folder in encoded parts. So every kind of film can be resumed, and shared out among machines.

use super::destination::Format;
use super::frame_folder::FrameFolder;
use super::frame_source::Frame;
use super::parts::{Encoder, Parts};
use super::script::Script;
use super::video::Codec;
use super::{apng, gif};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use rayon::ThreadPool;
use rayon::prelude::*;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use tempfile::NamedTempFile;

/// Frames are in work at once only up to so many pixels, which bounds their memory. Further threads help with those
/// frames. For a video, as many again wait for the encoder.
const PIXELS_IN_WORK: usize = 8 * 1920 * 1080;

/// A batch has at most so many frames.
const BATCH_FRAMES: usize = 1000;

/// Draws the frames that a folder lacks, several at a time.
pub struct Drawer<'a> {
    script: &'a Script,
    folder: &'a FrameFolder,
    pool: Option<&'a ThreadPool>,
    watch: &'a Watch,
    drawn: AtomicU64,
}

impl<'a> Drawer<'a> {
    /// It draws on the threads of `pool`, or else on those of the caller's own pool, or else on the global ones.
    pub fn new(
        script: &'a Script,
        folder: &'a FrameFolder,
        pool: Option<&'a ThreadPool>,
        watch: &'a Watch,
    ) -> Self {
        Self {
            script,
            folder,
            pool,
            watch,
            drawn: AtomicU64::new(0),
        }
    }

    /// Adds what the folder lacks: all parts if it is to become a video, and else these frames. Returns the frames drawn.
    pub fn fill(&self, frames: Range<u64>, format: Option<Format>) -> Result<u64> {
        let work = || match format {
            Some(Format::Video(codec)) => self.encode_parts(codec),
            _ => self.save_frames(frames),
        };
        match self.pool {
            Some(pool) => pool.install(work)?,
            None => rayon::scope(|_| work())?,
        }
        Ok(self.drawn.load(Ordering::Relaxed))
    }

    fn parts(&self, codec: Codec) -> Parts<'a> {
        Parts {
            folder: self.folder,
            film: self.script.film(),
            frames: self.script.frames(),
            codec,
        }
    }

    /// Makes one file of a folder that has all its frames or parts.
    pub fn assemble(&self, format: Format, draft: &NamedTempFile) -> Result<()> {
        let Self { folder, watch, .. } = self;
        let film = self.script.film();
        let numbers = 0..self.script.frames();
        match format {
            Format::Gif => {
                let frames: Vec<PathBuf> = numbers.map(|number| folder.frame(number)).collect();
                gif::write(&frames, draft, film, watch)
            }
            Format::Apng => {
                let frame = |number: u64| {
                    watch.tick("frames encoded", number as usize)?;
                    folder.read_frame(number, film.size)
                };
                apng::write(numbers.map(frame), self.script.frames(), draft, film)
            }
            Format::Video(codec) => self.parts(codec).join(draft.path()),
        }
    }

    fn frames_in_work(&self) -> usize {
        rayon::current_num_threads()
            .min(PIXELS_IN_WORK / self.script.film().size.pixels())
            .max(1)
    }

    /// Hands the frames to `work` in batches. While it is busy with one, other threads find the sources of the next.
    fn in_batches(
        &self,
        frames: impl Iterator<Item = u64> + Send,
        mut work: impl FnMut(&[Frame]) -> Result<()> + Send,
    ) -> Result<()> {
        let mut frames = frames.peekable();
        if frames.peek().is_none() {
            return Ok(());
        }
        let mut source = self.script.source(self.watch)?;
        let lanes = self.frames_in_work();
        let mut due = Vec::new();
        let mut next_batch = || -> Result<Vec<Frame>> {
            due.extend(frames.by_ref().take(BATCH_FRAMES - due.len()));
            if due.is_empty() {
                return Ok(Vec::new());
            }
            let batch = source.batch(&due, lanes)?;
            due.drain(..batch.len());
            Ok(batch)
        };
        let mut batch = next_batch()?;
        while !batch.is_empty() {
            let (next, worked) = rayon::join(&mut next_batch, || work(&batch));
            worked?;
            batch = next?;
        }
        Ok(())
    }

    fn draw(&self, frame: &Frame) -> Result<Image> {
        self.drawn.fetch_add(1, Ordering::Relaxed);
        (frame.draw)()
    }

    /// Saves the frames that the folder lacks as PNG files.
    fn save_frames(&self, frames: Range<u64>) -> Result<()> {
        let done = AtomicUsize::new(0);
        let count = || {
            self.watch
                .tick("frames", done.fetch_add(1, Ordering::Relaxed) + 1)
        };
        // After a stop the next frame counts as missing, even if it is there, so that its lane reports the stop.
        let missing = frames.filter(|&frame| !self.folder.has_frame(frame) || count().is_err());
        self.watch.tick("frames", 0)?;
        self.in_batches(missing, |batch| {
            let taken = AtomicUsize::new(0);
            let lane = |_| {
                while let Some(frame) = batch.get(taken.fetch_add(1, Ordering::Relaxed)) {
                    let saved = self
                        .draw(frame)
                        .and_then(|image| self.folder.write_frame(frame.number, &image));
                    // After a failure, the other lanes find no more frames.
                    saved
                        .and_then(|()| count())
                        .inspect_err(|_| taken.store(batch.len(), Ordering::Relaxed))?;
                }
                Ok(())
            };
            let lanes = (0..self.frames_in_work()).into_par_iter().with_max_len(1);
            lanes.try_for_each(lane)
        })
    }

    /// Makes the parts of a video that are missing. While some frames are fed to the encoder, the next are drawn.
    fn encode_parts(&self, codec: Codec) -> Result<()> {
        let parts = self.parts(codec);
        let missing = parts.missing();
        let mut encoder = Encoder::new(parts, missing.clone(), self.watch);
        let mut feed = |images: &[(u64, Image)]| {
            images
                .iter()
                .try_for_each(|(number, image)| encoder.add(*number, image))
        };
        let frames = missing.into_iter().flatten();
        let mut waiting = Vec::new();
        self.in_batches(
            frames.filter(|&frame| !self.folder.has_frame(frame)),
            |batch| {
                for frames in batch.chunks(self.frames_in_work()) {
                    let draw = |frame: &Frame| Ok((frame.number, self.draw(frame)?));
                    let (fed, drawn) = rayon::join(
                        || feed(&waiting),
                        || frames.par_iter().map(draw).collect::<Result<_>>(),
                    );
                    fed?;
                    waiting = drawn?;
                }
                Ok(())
            },
        )?;
        feed(&waiting)?;
        encoder.finish()
    }
}
