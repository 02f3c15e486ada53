//! The frames of a film on their way to files. They are drawn on all threads into a folder, and an animation is made from
//! that. A video goes into the folder in encoded parts. So every kind of film can be resumed, and shared out among machines.

use super::camera_path::CameraPath;
use super::destination::Format;
use super::frame_folder::{self, FrameFolder, PART_LIST};
use super::frame_source::{FrameSource, FrameSources};
use super::video::{Codec, FRAMES_PER_PART};
use super::{apng, gif};
use crate::base::error::{Error, Result};
use crate::base::output::{self, Existing};
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::render::painter::Painter;
use rayon::ThreadPool;
use rayon::prelude::*;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use tempfile::NamedTempFile;

/// Frames are in work at once only up to so many pixels, which bounds the memory. Further threads help with those frames.
const PIXELS_IN_WORK: usize = 8 * 1920 * 1080;

/// Draws the frames that a folder lacks, several at a time.
pub struct Drawer<'a> {
    path: &'a CameraPath,
    painter: Painter,
    folder: &'a FrameFolder,
    pool: Option<&'a ThreadPool>,
    watch: &'a Watch,
    drawn: AtomicU64,
}

/// The frames that no thread has taken yet.
struct Queue<'a> {
    frames: Range<u64>,
    sources: FrameSources<'a>,
}

impl<'a> Drawer<'a> {
    /// It draws on the threads of `pool`, or else on those of the caller's own pool, or else on the global ones.
    pub fn new(
        path: &'a CameraPath,
        folder: &'a FrameFolder,
        pool: Option<&'a ThreadPool>,
        watch: &'a Watch,
    ) -> Result<Self> {
        Ok(Self {
            path,
            painter: Painter::new(&path.system)?.watched(watch),
            folder,
            pool,
            watch,
            drawn: AtomicU64::new(0),
        })
    }

    /// Adds what the folder lacks: all parts if it is to become a video, and else these frames. Returns the frames drawn.
    pub fn fill(&self, frames: Range<u64>, format: Option<Format>) -> Result<u64> {
        let sources = FrameSources::new(self.path, &self.painter, self.watch)?;
        let uses_callers_pool = self.pool.is_none() && rayon::current_thread_index().is_some();
        match format {
            Some(Format::Video(codec)) => self.encode_parts(codec, self.parts(), sources)?,
            _ if uses_callers_pool => self.save_frames_in_batches(frames, sources)?,
            _ => self.save_frames(frames, sources)?,
        }
        Ok(self.drawn.load(Ordering::Relaxed))
    }

    /// The frames of each part of a video.
    fn parts(&self) -> impl Iterator<Item = Range<u64>> {
        (0..self.path.frames())
            .step_by(FRAMES_PER_PART as usize)
            .map(|first| first..self.path.frames().min(first + FRAMES_PER_PART))
    }

    /// Makes one file of a folder that has all its frames or parts.
    pub fn assemble(&self, format: Format, draft: &NamedTempFile) -> Result<()> {
        let Self { folder, watch, .. } = self;
        let film = &self.path.film;
        let numbers = 0..self.path.frames();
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
                apng::write(numbers.map(frame), self.path.frames(), draft, film)
            }
            Format::Video(codec) => {
                let name = |part: Range<u64>| frame_folder::part_name(part.start, film.fps, codec);
                folder.write_part_list(self.parts().map(name))?;
                codec.join(folder.path(), PART_LIST, draft.path())
            }
        }
    }

    fn frames_in_work(&self) -> usize {
        let threads = match self.pool {
            Some(pool) => pool.current_num_threads(),
            None => rayon::current_num_threads(),
        };
        threads
            .min(PIXELS_IN_WORK / self.path.film.size.pixels())
            .max(1)
    }

    /// Runs work inside the pool, so that no more threads are busy than it has.
    fn in_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match self.pool {
            Some(pool) => pool.install(work),
            None => rayon::scope(|_| work()),
        }
    }

    fn draw(&self, source: &FrameSource, frame: u64) -> Result<Image> {
        self.drawn.fetch_add(1, Ordering::Relaxed);
        source.draw(self.path, &self.painter, frame)
    }

    /// Saves frames as PNG files. Each frame in work has a thread outside the pool, as [`FrameSource::prepare`] needs.
    fn save_frames(&self, frames: Range<u64>, sources: FrameSources) -> Result<()> {
        let queue = Mutex::new(Queue { frames, sources });
        // A thread's panic is passed on when it is joined.
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let done = AtomicUsize::new(0);
        let work = || loop {
            self.watch.tick("frames", done.load(Ordering::Relaxed))?;
            let mut queue = lock();
            let Some(frame) = queue.frames.next() else {
                return Ok(());
            };
            if !self.folder.has_frame(frame) {
                let source = queue.sources.of_frame(frame, self.watch)?;
                drop(queue);
                source.prepare(self.path, &self.painter);
                self.in_pool(|| self.folder.write_frame(frame, &self.draw(&source, frame)?))?;
            }
            done.fetch_add(1, Ordering::Relaxed);
        };
        let work_or_stop_all = || work().inspect_err(|_: &Error| lock().frames = 0..0);
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..self.frames_in_work())
                .map(|_| scope.spawn(work_or_stop_all))
                .collect();
            workers.into_iter().try_for_each(|worker| {
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })
    }

    /// Saves frames without a thread outside the pool. Such a thread would turn to the global pool, which has no threads
    /// in a forked process. This is slower, since each batch waits for its last frame.
    fn save_frames_in_batches(&self, frames: Range<u64>, mut sources: FrameSources) -> Result<()> {
        let batch_size = self.frames_in_work();
        for first in frames.clone().step_by(batch_size) {
            self.watch.tick("frames", (first - frames.start) as usize)?;
            let batch: Vec<u64> = (first..frames.end)
                .take(batch_size)
                .filter(|&frame| !self.folder.has_frame(frame))
                .collect();
            let images = self.images(&batch, &mut sources)?;
            let save = |(&frame, image)| self.folder.write_frame(frame, image);
            batch.par_iter().zip(&images).try_for_each(save)?;
        }
        Ok(())
    }

    /// Makes the parts of a video that are missing.
    fn encode_parts(
        &self,
        codec: Codec,
        parts: impl Iterator<Item = Range<u64>>,
        mut sources: FrameSources,
    ) -> Result<()> {
        let film = &self.path.film;
        for part in parts {
            let name = frame_folder::part_name(part.start, film.fps, codec);
            let file = self.folder.path().join(name);
            if file.exists() {
                continue;
            }
            let draft = output::draft(&file)?;
            let mut ffmpeg = codec.encode(film.size, film.fps, draft.path())?;
            let frames: Vec<u64> = part.clone().collect();
            for batch in frames.chunks(self.frames_in_work()) {
                self.watch.tick("frames", batch[0] as usize)?;
                let images = self.images(batch, &mut sources)?;
                let fed = images
                    .iter()
                    .try_for_each(|image| ffmpeg.feed(&image.bytes));
                // Ctrl-C ends ffmpeg too, and is then the cause to tell. So the watch is asked first.
                self.watch.tick("frames", batch[0] as usize)?;
                fed?;
            }
            let finished = ffmpeg.finish();
            self.watch.tick("frames", part.end as usize)?;
            finished?;
            output::publish(draft, &file, Existing::Replace)?;
        }
        Ok(())
    }

    /// The pictures of some frames, which are read from the folder where it has them.
    fn images(&self, frames: &[u64], sources: &mut FrameSources) -> Result<Vec<Image>> {
        let mut missing = Vec::new();
        for &frame in frames {
            missing.push(if self.folder.has_frame(frame) {
                None
            } else {
                Some(sources.of_frame(frame, self.watch)?)
            });
        }
        // No frame is in work yet, so this may run inside the pool.
        for source in missing.iter().flatten() {
            source.prepare(self.path, &self.painter);
        }
        let image = |(&frame, source): (&u64, &Option<FrameSource>)| match source {
            Some(source) => self.draw(source, frame),
            None => self.folder.read_frame(frame, self.path.film.size),
        };
        self.in_pool(|| frames.par_iter().zip(&missing).map(image).collect())
    }
}
