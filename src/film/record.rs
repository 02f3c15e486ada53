//! Recording: frames are drawn on all threads into a reel, and an animation is made from that. A video goes into the
//! reel in encoded parts. So every kind of film can be resumed, and shared out among machines.

use super::camera_path::CameraPath;
use super::frame_folder::{self, FrameFolder};
use super::frame_source::{FrameSource, FrameSources};
use super::recipe::Recipe;
use super::video::{self, Codec};
use super::{apng, gif};
use crate::base::error::{Error, Result, bail};
use crate::base::output::{self, Existing};
use crate::base::watch::Watch;
use crate::formats::png;
use crate::render::painter::Painter;
use rayon::ThreadPool;
use rayon::prelude::*;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Frames are in work at once only up to so many pixels; further threads help with those frames.
const PIXELS_IN_WORK: usize = 8 * 1920 * 1080;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Frames,
    Gif,
    Apng,
    Video(Codec),
}

/// Where a film goes.
pub struct Target {
    path: PathBuf,
    kind: Kind,
}

impl Target {
    pub fn new(path: &Path) -> Result<Self> {
        let kind = match &*output::ending(path) {
            "gif" => Kind::Gif,
            "mp4" => Kind::Video(Codec::Mp4),
            "webm" => Kind::Video(Codec::Webm),
            "apng" | "png" if !path.is_dir() => Kind::Apng,
            ending @ ("mov" | "avi" | "mkv") if !path.is_dir() => {
                bail!(
                    "a film cannot be a .{ending} file; name a folder, or a .gif, .apng, .mp4 or .webm file"
                )
            }
            _ => Kind::Frames,
        };
        Ok(Self {
            path: path.into(),
            kind,
        })
    }

    fn beside(&self, ending: &str) -> PathBuf {
        self.path.with_added_extension(ending)
    }

    fn folder(&self) -> PathBuf {
        if self.kind == Kind::Frames {
            self.path.clone()
        } else {
            self.beside("frames")
        }
    }

    /// The recipe of an earlier or unfinished run with this target.
    pub fn earlier_recipe(&self) -> Option<Recipe> {
        frame_folder::stored(&self.folder().join(frame_folder::RECIPE)).or_else(|| {
            frame_folder::stored(&self.beside("toml")).filter(|_| self.kind != Kind::Frames)
        })
    }
}

pub struct Recording {
    path: CameraPath,
    target: Target,
    existing: Existing,
    /// The frames asked for that the film has.
    pub range: Range<u64>,
}

#[derive(Default)]
pub struct Summary {
    pub drawn: usize,
    /// Whether the film now has all its frames, and its GIF or video if it is one.
    pub complete: bool,
    /// Whether this run made the GIF or video.
    pub assembled: bool,
    pub warnings: Vec<String>,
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
        if !matches!(target.kind, Kind::Frames | Kind::Apng)
            && recipe.style.background.colour().is_none()
        {
            bail!(
                "a GIF or video cannot have a transparent background; record to an .apng or a folder of PNG files"
            );
        }
        if target.kind == Kind::Gif && recipe.fps > 50 {
            bail!("a GIF plays at most 50 frames a second; lower --fps");
        }
        if let (
            Kind::Video(codec),
            None
            | Some(Range {
                start: 0,
                end: u64::MAX,
            }),
        ) = (target.kind, &range)
        {
            codec.try_out()?;
        }
        // Filming what the recipe's text says makes a replay the same by construction.
        let mut recipe_as_read = Recipe::read(&recipe.text(), frame_folder::RECIPE)?;
        recipe_as_read.system.source = recipe.system.source.clone();
        recipe_as_read
            .system
            .digits
            .iter_mut()
            .for_each(|digit| digit.offset = None);
        let path = CameraPath::new(recipe_as_read, watch)?;
        let range = range.unwrap_or(0..u64::MAX);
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
        let must_be_free = recording.target.kind != Kind::Frames
            && existing == Existing::Keep
            && !recording.has_own_recipe_beside();
        if let Some(taken) = [
            recording.target.path.clone(),
            recording.target.beside("toml"),
        ]
        .iter()
        .find(|path| must_be_free && path.exists())
        {
            return Err(output::taken(taken));
        }
        Ok(recording)
    }

    fn has_own_recipe_beside(&self) -> bool {
        frame_folder::stored(&self.target.beside("toml")).is_some_and(|stored| {
            stored.has_same_frames(&self.path.recipe) && stored.fps == self.path.recipe.fps
        })
    }

    /// Where the recipe lies while the film is unfinished.
    pub fn recipe_file(&self) -> PathBuf {
        self.target.folder().join(frame_folder::RECIPE)
    }

    pub fn frames(&self) -> u64 {
        self.path.frames()
    }

    /// Draws on the threads of `pool`, or else on the global ones.
    pub fn run(&self, pool: Option<&ThreadPool>, watch: &Watch) -> Result<Summary> {
        let (recipe, target) = (&self.path.recipe, &self.target);
        let is_redo = target.kind != Kind::Frames && self.has_own_recipe_beside();
        if is_redo && target.path.exists() && self.existing == Existing::Keep {
            return Ok(Summary {
                complete: true,
                ..Summary::default()
            });
        }
        let reel = FrameFolder::open(&target.folder(), recipe, self.existing)?;
        let kept = |e: Error| {
            e.advise(format!(
                "what is finished is kept in {}, and recording the same film again resumes",
                target.folder().display()
            ))
        };
        let complete = self.range == (0..self.frames());
        let (drawn, parts) = match target.kind {
            Kind::Video(codec) if complete => self.encode(codec, &reel, pool, watch),
            _ => self
                .draw(&reel, pool, watch)
                .map(|drawn| (drawn, Vec::new())),
        }
        .map_err(kept)?;
        let mut summary = Summary {
            drawn,
            complete,
            assembled: false,
            warnings: self.path.warnings(),
        };
        if target.kind != Kind::Frames && summary.complete {
            let (draft, frames) = (
                output::draft(&target.path)?,
                (0..self.frames()).map(|number| reel.frame(number)),
            );
            let frame = |number: u64| {
                watch
                    .tick("frames encoded", number as usize)
                    .and_then(|()| reel.get(number, recipe.size))
            };
            let made = match target.kind {
                Kind::Video(codec) => reel
                    .list(&parts)
                    .and_then(|list| codec.join(&list, draft.path())),
                Kind::Apng => {
                    apng::write((0..self.frames()).map(frame), self.frames(), &draft, recipe)
                }
                _ => gif::write(frames, &draft, recipe, watch),
            };
            made.map_err(|e| kept(e.in_file(target.path.display())))?;
            output::write(
                &target.beside("toml"),
                recipe.text().as_bytes(),
                if is_redo {
                    Existing::Replace
                } else {
                    self.existing
                },
            )?;
            output::publish(draft, &target.path, self.existing)?;
            reel.discard()?;
            summary.assembled = true;
        }
        Ok(summary)
    }

    fn frames_in_work(&self, pool: Option<&ThreadPool>) -> usize {
        let threads = pool.map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads);
        threads
            .min(PIXELS_IN_WORK / self.path.recipe.size.pixels())
            .max(1)
    }

    /// Makes the parts of a video that are missing, from the reel's frames where it has them. Returns the frames drawn, and all parts.
    fn encode(
        &self,
        codec: Codec,
        reel: &FrameFolder,
        pool: Option<&ThreadPool>,
        watch: &Watch,
    ) -> Result<(usize, Vec<PathBuf>)> {
        let (recipe, painter) = (&self.path.recipe, Painter::new(&self.path.system)?);
        let (mut source, mut drawn, mut parts) = (
            FrameSources::new(&self.path, &painter, watch)?,
            0,
            Vec::new(),
        );
        for first in self.range.clone().step_by(video::PART as usize) {
            let part = reel.part(first, recipe.fps, codec.container());
            if !part.exists() {
                let draft = output::draft(&part)?;
                let mut ffmpeg = codec.encode(recipe.size, recipe.fps, draft.path())?;
                let frames: Vec<u64> = (first..self.range.end.min(first + video::PART)).collect();
                for batch in frames.chunks(self.frames_in_work(pool)) {
                    watch.tick("frames", batch[0] as usize)?;
                    let footage = batch.iter().map(|&frame| {
                        (!reel.has(frame))
                            .then(|| source.of_frame(frame, watch))
                            .transpose()
                    });
                    let footage = footage.collect::<Result<Vec<_>>>()?;
                    footage
                        .iter()
                        .flatten()
                        .for_each(|footage| footage.prepare(&self.path, &painter));
                    drawn += footage.iter().flatten().count();
                    let image = |(&frame, footage): (&u64, &Option<FrameSource>)| {
                        footage.as_ref().map_or_else(
                            || reel.get(frame, recipe.size),
                            |footage| footage.draw(&self.path, &painter, frame),
                        )
                    };
                    let images = || {
                        batch
                            .par_iter()
                            .zip(&footage)
                            .map(image)
                            .collect::<Result<Vec<_>>>()
                    };
                    // Ctrl-C ends ffmpeg too, and is then the cause to tell.
                    let fed = pool
                        .map_or_else(images, |pool| pool.install(images))?
                        .iter()
                        .try_for_each(|image| ffmpeg.feed(&image.bytes));
                    watch.tick("frames", batch[0] as usize).and(fed)?;
                }
                let finished = ffmpeg.finish();
                watch
                    .tick("frames", first as usize + frames.len())
                    .and(finished)?;
                output::publish(draft, &part, Existing::Replace)?;
            }
            parts.push(part);
        }
        Ok((drawn, parts))
    }

    /// Returns how many frames were new.
    fn draw(&self, reel: &FrameFolder, pool: Option<&ThreadPool>, watch: &Watch) -> Result<usize> {
        let painter = Painter::new(&self.path.system)?;
        let queue = Mutex::new((
            FrameSources::new(&self.path, &painter, watch)?,
            self.range.clone(),
        ));
        let (done, drawn) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let lock = || {
            queue
                .lock()
                .unwrap_or_else(std::sync::PoisonError::into_inner)
        };
        let work = || loop {
            watch.tick("frames", done.load(Ordering::Relaxed))?;
            let mut queue = lock();
            let Some(frame) = queue.1.next() else {
                return Ok(());
            };
            if !reel.has(frame) {
                let footage = queue.0.of_frame(frame, watch)?;
                drop(queue);
                footage.prepare(&self.path, &painter);
                let draw = || {
                    reel.put(
                        frame,
                        &png::encode_quickly(&footage.draw(&self.path, &painter, frame)?)?,
                    )
                };
                // Inside the pool, so that no more threads are busy than it has.
                pool.map_or_else(|| rayon::scope(|_| draw()), |pool| pool.install(draw))?;
                drawn.fetch_add(1, Ordering::Relaxed);
            }
            done.fetch_add(1, Ordering::Relaxed);
        };
        let work_or_stop_all = || work().inspect_err(|_: &Error| lock().1 = 0..0);
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..self.frames_in_work(pool))
                .map(|_| scope.spawn(work_or_stop_all))
                .collect();
            workers.into_iter().try_for_each(|worker| {
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })?;
        Ok(drawn.into_inner())
    }
}
