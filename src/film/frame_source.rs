//! From a frame's number to its picture.
//!
//! That takes two stages. What each frame is drawn from is found by one walk down the word, in order. The frames are
//! then drawn from their sources in any order, and on any thread.

use super::camera_path::{CameraPath, Pose};
use super::keyframes::{Between, Keyframe, PieceSource, Schedule, SharedCover};
use super::steps::{self, StepTime, Steps};
use super::transition::Transition;
use crate::algebra::affine::{Linear, Point};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::render::camera::Window;
use crate::render::painter::Painter;
use crate::render::plane;
use crate::render::scene::{self, Shot};
use crate::zoom::Zoom;
use rayon::prelude::*;
use std::f64::consts::LOG10_2;
use std::iter::Peekable;
use std::sync::Arc;

/// A picture's leaves are most numerous just after they have split, which may be at any time of a step. So they are
/// counted at these parts of it.
const TRIAL_PARTS: [f64; 4] = [0.0, 0.25, 0.5, 0.75];

/// A batch has at most so many frames, and so many steps for each frame in work, since it holds their flags.
const BATCH_FRAMES: usize = 1000;
const STEPS_PER_LANE: usize = 4;

/// A frame that is ready to be drawn.
pub struct Frame {
    pub number: u64,
    source: Source,
}

/// What a frame is drawn from. Frames that follow each other share most of it.
enum Source {
    /// The frame is drawn in full from the flags of a step, of which this part is over.
    Step {
        transition: Arc<Transition>,
        part: f64,
    },
    /// The frame is drawn from a keyframe. Unless `fade` is 0, it has faded that far to a later one.
    Keyframes {
        earlier: Arc<Keyframe>,
        later: Option<Arc<Keyframe>>,
        fade: f32,
    },
}

/// Goes down a path once, and hands out the source of each frame.
pub struct FrameSources<'a> {
    path: &'a CameraPath,
    painter: &'a Painter,
    watch: &'a Watch,
    /// The steps, if every frame is drawn in full from their flags. Otherwise frames follow the schedule.
    in_full: Option<&'a Steps>,
    schedule: Schedule,
    // The latest of each kind are kept for the frames that follow.
    zoom: Option<Zoom>,
    transition: Option<Arc<Transition>>,
    keyframes: Vec<Arc<Keyframe>>,
    shared_cover: Option<Arc<SharedCover>>,
}

impl<'a> FrameSources<'a> {
    pub fn new(path: &'a CameraPath, painter: &'a Painter, watch: &'a Watch) -> Result<Self> {
        let mut sources = Self {
            path,
            painter,
            watch,
            in_full: None,
            schedule: Schedule::new(path),
            zoom: None,
            transition: None,
            keyframes: Vec::new(),
            shared_cover: None,
        };
        if let Some(steps) = path.steps()
            && (path.film.style.paper || sources.can_draw_in_full(steps)?)
        {
            sources.in_full = Some(steps);
        }
        Ok(sources)
    }

    /// Whether the frames can be drawn in full from flags, as far as the fullest step tells.
    fn can_draw_in_full(&mut self, steps: &Steps) -> Result<bool> {
        let painter = self.painter;
        if !steps.has_table {
            return Ok(false);
        }
        if !plane::needs_grains(&self.path.system) {
            return Ok(true);
        }
        let style = &self.path.film.style;
        let size = self.path.film.size;
        let transition = self.transition(steps, steps.fullest)?;

        for part in TRIAL_PARTS {
            let shot = transition.shot(
                part,
                painter,
                style,
                size,
                &Linear::identity(),
                &Point::zeros(),
            )?;
            if !painter.is_whole(&shot.scene, style, size)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes the next few frames, and finds their sources. `lanes` frames are in work at once, and so many keyframes.
    /// Frames should come in rising order, since going back starts the walk anew.
    pub fn next_batch(
        &mut self,
        frames: &mut Peekable<impl Iterator<Item = u64>>,
        lanes: usize,
    ) -> Result<Vec<Frame>> {
        let mut numbers = Vec::new();
        let mut new = Vec::new();
        let room = if self.in_full.is_some() {
            STEPS_PER_LANE * lanes
        } else {
            lanes
        };
        while let Some(&number) = frames.peek().filter(|_| numbers.len() < BATCH_FRAMES) {
            let mut needs = self.needs(number);
            needs.retain(|need| !new.contains(need) && self.known_keyframe(*need).is_none());
            if !needs.is_empty() && new.len() >= room {
                break;
            }
            new.extend(needs);
            numbers.extend(frames.next());
        }
        if self.in_full.is_none() {
            self.add_keyframes(&new)?;
        }
        let frame = |&number: &u64| {
            Ok(Frame {
                number,
                source: self.source(number)?,
            })
        };
        let batch = numbers.iter().map(frame).collect();
        let latest = numbers.last().map_or(Vec::new(), |&last| self.needs(last));
        self.keyframes
            .retain(|keyframe| latest.contains(&keyframe.number));
        batch
    }

    /// The depth of a frame's step if it is drawn in full, and else the numbers of its keyframes.
    fn needs(&self, frame: u64) -> Vec<u64> {
        if let Some(steps) = self.in_full {
            return vec![steps.locate(frame as f64).depth as u64];
        }
        let Between { earlier, fade } = self.schedule.locate(frame);
        (earlier..=earlier + u64::from(fade > 0.0)).collect()
    }

    fn source(&mut self, frame: u64) -> Result<Source> {
        if let Some(steps) = self.in_full {
            let StepTime { depth, part } = steps.locate(frame as f64);
            let transition = self.transition(steps, depth)?;
            return Ok(Source::Step { transition, part });
        }
        let Between { earlier, fade } = self.schedule.locate(frame);
        Ok(Source::Keyframes {
            earlier: self
                .known_keyframe(earlier)
                .expect("a batch has its keyframes"),
            later: self.known_keyframe(earlier + 1).filter(|_| fade > 0.0),
            fade,
        })
    }

    fn zoom_at(&mut self, steps: &Steps, depth: usize) -> Result<Zoom> {
        self.zoom.take_if(|zoom| zoom.depth() > depth as u64);
        let zoom = self.zoom.get_or_insert_with(|| steps.first.clone());
        steps::descend(zoom, &steps.word, depth, self.watch)?;
        Ok(zoom.snapshot())
    }

    fn transition(&mut self, steps: &Steps, depth: usize) -> Result<Arc<Transition>> {
        if let Some(latest) = &self.transition
            && latest.before.depth() == depth as u64
        {
            return Ok(Arc::clone(latest));
        }
        let before = self.zoom_at(steps, depth)?;
        let after = self.zoom_at(steps, depth + 1)?;
        let windows = [&before, &after].map(|zoom| steps.window(zoom.place()));
        let transition = Transition::new(before.into(), after.into(), steps.word[depth], windows);
        Ok(Arc::clone(self.transition.insert(transition.into())))
    }

    fn known_keyframe(&self, number: u64) -> Option<Arc<Keyframe>> {
        self.keyframes
            .iter()
            .find(|known| known.number == number)
            .cloned()
    }

    fn add_keyframes(&mut self, numbers: &[u64]) -> Result<()> {
        let Self {
            path,
            painter,
            schedule,
            ..
        } = *self;
        let pieces = |&number: &u64| self.pieces_at(schedule.sample_time(path, number));
        let pieces: Vec<PieceSource> = numbers.iter().map(pieces).collect::<Result<_>>()?;
        let keyframes = numbers.par_iter().zip(&pieces).map(|(&number, pieces)| {
            Keyframe::new(path, &schedule, number, pieces, painter).map(Arc::new)
        });
        self.keyframes
            .extend(keyframes.collect::<Result<Vec<_>>>()?);
        Ok(())
    }

    fn pieces_at(&mut self, time: f64) -> Result<PieceSource> {
        let path = self.path;
        if let Some(steps) = path.steps()
            && steps.has_table
        {
            let zoom = self.zoom_at(steps, steps.locate(time).depth)?;
            let window = path.pose(time).window(steps, zoom.place());
            return Ok(PieceSource::Flags(zoom.into(), window));
        }
        let number = SharedCover::number_at(path, time);
        self.shared_cover.take_if(|cover| cover.number != number);
        let cover = self
            .shared_cover
            .get_or_insert_with(|| SharedCover::new(path, number).into());
        Ok(PieceSource::Cover(Arc::clone(cover)))
    }
}

impl Frame {
    pub fn draw(&self, path: &CameraPath, painter: &Painter) -> Result<Image> {
        let frame = self.number;
        let style = &path.film.style;
        let size = path.film.size;
        let pose = path.pose(frame as f64);
        match &self.source {
            // The paper's figure shows each photo as it is, and does not glide.
            Source::Step { transition, .. } if style.paper => {
                let zoom = &transition.before;
                let window = Window::of_photo(zoom, style, size)?;
                let scene = painter.scene(zoom, &window, style, size, &Linear::identity())?;
                let shot = Shot::new(scene, zoom, &window, style, Some(transition.letter));
                painter.draw(&shot, style, size)
            }
            Source::Step { transition, part } => {
                let shot =
                    transition.shot(*part, painter, style, size, &pose.turn, &pose.offset)?;
                painter.draw(&shot, style, size)
            }
            Source::Keyframes {
                earlier,
                later,
                fade,
            } => {
                let draw = |keyframe: &Keyframe, weight: f32| {
                    let lens = path.lens(&path.pose(keyframe.time), &pose);
                    painter.draw_prepared(&keyframe.sample, &lens, weight, style, size)
                };
                let mut image = draw(earlier, 1.0 - fade)?;
                if let Some(later) = later {
                    image.fade_to(&draw(later, *fade)?, *fade);
                }
                Ok(with_overlay(image, path, frame, &pose))
            }
        }
    }
}

/// Adds the squares and the caption, where the style asks for them, to a frame that was drawn from keyframes.
fn with_overlay(image: Image, path: &CameraPath, frame: u64, pose: &Pose) -> Image {
    let style = &path.film.style;
    let caption = |depth: Option<u64>, log_unmagnified: f64| {
        let log10_magnification = (log_unmagnified - pose.log_half_side) * LOG10_2;
        style
            .caption
            .then(|| scene::caption(depth, log10_magnification))
    };
    let Some(steps) = path.steps() else {
        let caption = caption(None, path.log_half_side(0.0));
        return Painter::overlay(image, &[], caption.as_deref(), style);
    };
    let depth = steps.locate(frame as f64).depth;
    let squares = if style.squares {
        let place = steps.place(depth);
        let window = pose.window(steps, &place);
        scene::squares(
            &path.system,
            &place,
            &window,
            style,
            Some(steps.word[depth]),
        )
    } else {
        Vec::new()
    };
    let caption = caption(Some(depth as u64), libm::log2(steps.half_side));
    Painter::overlay(image, &squares, caption.as_deref(), style)
}
