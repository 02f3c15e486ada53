//! Recording: frames are drawn on all threads into a folder, and an animation is made from that. A video goes into the
//! folder in encoded parts. So every kind of film can be resumed, and shared out among machines.

use super::camera_path::CameraPath;
use super::destination::Format;
pub use super::destination::Target;
use super::frame_folder::{self, FrameFolder, PART_LIST, RECIPE};
use super::frame_source::{FrameSource, FrameSources};
use super::plan::Recipe;
use super::video::{Codec, FRAMES_PER_PART};
use super::{apng, gif};
use crate::base::error::{Error, Result, bail};
use crate::base::output::{self, Existing};
use crate::base::watch::Watch;
use crate::formats::png;
use crate::picture::image::Image;
use crate::render::painter::Painter;
use rayon::ThreadPool;
use rayon::prelude::*;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use tempfile::NamedTempFile;

/// Frames are in work at once only up to so many pixels, which bounds the memory. Further threads help with those frames.
const PIXELS_IN_WORK: usize = 8 * 1920 * 1080;
const ALL_FRAMES: Range<u64> = 0..u64::MAX;

pub struct Recording {
    path: CameraPath,
    target: Target,
    existing: Existing,
    /// The frames asked for that the film has.
    pub range: Range<u64>,
}

#[derive(Default)]
pub struct Summary {
    /// The frames that this run drew, and did not find from an earlier one.
    pub drawn: usize,
    /// Whether the film now has all its frames, and its GIF or video if it is one.
    pub complete: bool,
    /// Whether this run made the GIF or video.
    pub assembled: bool,
    pub warnings: Vec<String>,
}

/// Refuses a film that its format cannot hold, or that cannot be encoded on this machine.
fn check_format(format: Format, recipe: &Recipe, range: &Range<u64>) -> Result<()> {
    if format != Format::Apng && recipe.style.background.colour().is_none() {
        bail!(
            "a GIF or video cannot have a transparent background; record to an .apng or a folder of PNG files"
        );
    }
    match format {
        Format::Gif if recipe.fps > gif::MOST_FPS => {
            bail!(
                "a GIF plays at most {} frames a second; lower --fps",
                gif::MOST_FPS
            )
        }
        // A machine that only draws some of the frames needs no ffmpeg.
        Format::Video(codec) if *range == ALL_FRAMES => codec.try_out(),
        _ => Ok(()),
    }
}

/// The recipe as its own text has it. Filming that makes a replay the same by construction.
fn as_read(recipe: &Recipe) -> Result<Recipe> {
    let mut read = Recipe::read(&recipe.text(), RECIPE)?;
    // Errors name the user's file, but no place in it, since the places are now those of the recipe's text.
    read.system.source = recipe.system.source.clone();
    for digit in &mut read.system.digits {
        digit.offset = None;
    }
    Ok(read)
}

impl Recording {
    /// Refuses all that can be refused before any frame is drawn.
    pub fn new(
        recipe: &Recipe,
        target: Target,
        range: Option<Range<u64>>,
        existing: Existing,
        watch: &Watch,
    ) -> Result<Self> {
        let range = range.unwrap_or(ALL_FRAMES);
        if let Some(format) = target.format {
            check_format(format, recipe, &range)?;
        }
        let path = CameraPath::new(as_read(recipe)?, watch)?;
        if range.start >= path.frames() {
            bail!(
                "--frames starts at {}, but the film has only {} frames",
                range.start,
                path.frames()
            );
        }
        let recording = Self {
            range: range.start..range.end.min(path.frames()),
            path,
            target,
            existing,
        };
        let target = &recording.target;
        if target.format.is_some() && existing == Existing::Keep && !recording.was_assembled() {
            for file in [&target.path, &target.recipe_beside()] {
                if file.exists() {
                    return Err(output::taken(file));
                }
            }
        }
        Ok(recording)
    }

    /// Whether an earlier run made this very film into one file, as the recipe beside the target tells.
    fn was_assembled(&self) -> bool {
        let own = &self.path.recipe;
        self.target.format.is_some()
            && frame_folder::stored_recipe(&self.target.recipe_beside())
                .is_some_and(|stored| stored.has_same_frames(own) && stored.fps == own.fps)
    }

    /// Where the recipe lies while the film is unfinished.
    pub fn recipe_file(&self) -> PathBuf {
        self.target.folder().join(RECIPE)
    }

    pub fn frames(&self) -> u64 {
        self.path.frames()
    }

    /// Draws on the threads of `pool`, or else on the global ones.
    pub fn run(&self, pool: Option<&ThreadPool>, watch: &Watch) -> Result<Summary> {
        let target = &self.target;
        let was_assembled = self.was_assembled();
        if was_assembled && target.path.exists() && self.existing == Existing::Keep {
            return Ok(Summary {
                complete: true,
                ..Summary::default()
            });
        }
        let folder = FrameFolder::open(&target.folder(), &self.path.recipe, self.existing)?;
        let advise_to_resume = |e: Error| {
            e.advise(format!(
                "what is finished is kept in {}, and recording the same film again resumes",
                target.folder().display()
            ))
        };
        let complete = self.range == (0..self.frames());
        let format = target.format.filter(|_| complete);
        let drawn = self
            .fill(&folder, format, pool, watch)
            .map_err(advise_to_resume)?;
        if let Some(format) = format {
            let draft = output::draft(&target.path)?;
            self.assemble(format, &folder, &draft, watch)
                .map_err(|e| advise_to_resume(e.in_file(target.path.display())))?;
            let existing_recipe = if was_assembled {
                Existing::Replace
            } else {
                self.existing
            };
            let recipe = self.path.recipe.text();
            output::write(&target.recipe_beside(), recipe.as_bytes(), existing_recipe)?;
            output::publish(draft, &target.path, self.existing)?;
            folder.discard()?;
        }
        Ok(Summary {
            drawn,
            complete,
            assembled: format.is_some(),
            warnings: self.path.warnings(),
        })
    }

    /// Adds what the folder lacks: parts if it is to become a video now, and else frames. Returns the frames drawn.
    fn fill(
        &self,
        folder: &FrameFolder,
        format: Option<Format>,
        pool: Option<&ThreadPool>,
        watch: &Watch,
    ) -> Result<usize> {
        let painter = Painter::new(&self.path.system)?;
        let sources = FrameSources::new(&self.path, &painter, watch)?;
        let drawer = Drawer {
            path: &self.path,
            painter,
            folder,
            pool,
            watch,
            drawn: AtomicUsize::new(0),
        };
        match format {
            Some(Format::Video(codec)) => drawer.encode_parts(codec, self.parts(), sources)?,
            _ => drawer.save_frames(self.range.clone(), sources)?,
        }
        Ok(drawer.drawn.into_inner())
    }

    /// The frames of each part of a video.
    fn parts(&self) -> impl Iterator<Item = Range<u64>> {
        (0..self.frames())
            .step_by(FRAMES_PER_PART as usize)
            .map(|first| first..self.frames().min(first + FRAMES_PER_PART))
    }

    /// Makes one file of a folder that has all its frames or parts.
    fn assemble(
        &self,
        format: Format,
        folder: &FrameFolder,
        draft: &NamedTempFile,
        watch: &Watch,
    ) -> Result<()> {
        let recipe = &self.path.recipe;
        let numbers = 0..self.frames();
        match format {
            Format::Gif => {
                let frames: Vec<PathBuf> = numbers.map(|number| folder.frame(number)).collect();
                gif::write(&frames, draft, recipe, watch)
            }
            Format::Apng => {
                let frame = |number: u64| {
                    watch.tick("frames encoded", number as usize)?;
                    folder.read_frame(number, recipe.size)
                };
                apng::write(numbers.map(frame), self.frames(), draft, recipe)
            }
            Format::Video(codec) => {
                let name =
                    |part: Range<u64>| frame_folder::part_name(part.start, recipe.fps, codec);
                folder.write_part_list(self.parts().map(name))?;
                codec.join(folder.path(), PART_LIST, draft.path())
            }
        }
    }
}

/// Draws the frames that a folder lacks, several at a time.
struct Drawer<'a> {
    path: &'a CameraPath,
    painter: Painter,
    folder: &'a FrameFolder,
    pool: Option<&'a ThreadPool>,
    watch: &'a Watch,
    drawn: AtomicUsize,
}

/// The frames that no thread has taken yet.
struct Queue<'a> {
    frames: Range<u64>,
    sources: FrameSources<'a>,
}

impl Drawer<'_> {
    fn frames_in_work(&self) -> usize {
        let threads = match self.pool {
            Some(pool) => pool.current_num_threads(),
            None => rayon::current_num_threads(),
        };
        threads
            .min(PIXELS_IN_WORK / self.path.recipe.size.pixels())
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
                self.in_pool(|| {
                    let png = png::encode_quickly(&self.draw(&source, frame)?)?;
                    self.folder.write_frame(frame, &png)
                })?;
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

    /// Makes the parts of a video that are missing.
    fn encode_parts(
        &self,
        codec: Codec,
        parts: impl Iterator<Item = Range<u64>>,
        mut sources: FrameSources,
    ) -> Result<()> {
        let recipe = &self.path.recipe;
        for part in parts {
            let name = frame_folder::part_name(part.start, recipe.fps, codec);
            let file = self.folder.path().join(name);
            if file.exists() {
                continue;
            }
            let draft = output::draft(&file)?;
            let mut ffmpeg = codec.encode(recipe.size, recipe.fps, draft.path())?;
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
        for source in missing.iter().flatten() {
            source.prepare(self.path, &self.painter);
        }
        let image = |(&frame, source): (&u64, &Option<FrameSource>)| match source {
            Some(source) => self.draw(source, frame),
            None => self.folder.read_frame(frame, self.path.recipe.size),
        };
        self.in_pool(|| frames.par_iter().zip(&missing).map(image).collect())
    }
}
