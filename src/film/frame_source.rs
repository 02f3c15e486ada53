//! From a frame's number to its picture.
//!
//! That takes two stages. What each frame is drawn from is found by one [`Walk`] along the word, in order. The frames are
//! then drawn from their sources in any order, and on any thread.

use super::camera_path::{CameraPath, Pose};
use super::keyframes::{Content, Keyframe, PieceSource};
use super::method::Method;
use super::schedule::{Between, Schedule};
use super::steps::{StepTime, Steps};
use super::transition::Transition;
use super::walk::Walk;
use crate::algebra::affine::Linear;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::render::camera::Window;
use crate::render::key_picture::KeyPicture;
use crate::render::painter::{Painter, PreparedScene};
use crate::render::scene::{self, Seen, Shot};
use rayon::prelude::*;
use std::f64::consts::LOG10_2;
use std::sync::Arc;

/// For each frame in work, a batch may hold the flags of so many steps.
const STEPS_PER_LANE: usize = 4;
/// A batch ends once it has so many new keyframes. They are made at once, and making one takes much memory.
const MOST_KEYFRAMES: usize = 4;

/// A frame that is ready to be drawn. Frames that follow each other share most of what they are drawn from.
pub struct Frame<'a> {
    pub number: u64,
    pub draw: Box<dyn Fn() -> Result<Image> + Send + Sync + 'a>,
}

/// Makes the frames of a film ready, a batch at a time.
pub trait FrameSource<'a>: Send {
    /// Makes the first few of some frames ready, and at least one. `lanes` frames are in work at once. Frames should be
    /// asked for in rising order.
    fn batch(&mut self, frames: &[u64], lanes: usize) -> Result<Vec<Frame<'a>>>;
}

/// The source of the frames along a path.
pub fn along<'a>(path: &'a CameraPath, watch: &'a Watch) -> Result<Box<dyn FrameSource<'a> + 'a>> {
    let painter = Arc::new(Painter::new(&path.system)?.watched(watch));
    let mut walk = Walk::new(path, watch);
    let fullest = |steps: &Steps| walk.transition(steps, steps.fullest);
    Ok(match Method::choose(path, &painter, fullest)? {
        Method::Flags(steps) => Box::new(FromFlags {
            walk,
            painter,
            steps,
        }),
        Method::Samples(schedule) => FromKeyframes::<PreparedScene>::boxed(walk, painter, schedule),
        Method::Pictures(schedule) => FromKeyframes::<KeyPicture>::boxed(walk, painter, schedule),
    })
}

struct FromFlags<'a> {
    walk: Walk<'a>,
    painter: Arc<Painter>,
    steps: &'a Steps,
}

impl<'a> FrameSource<'a> for FromFlags<'a> {
    fn batch(&mut self, frames: &[u64], lanes: usize) -> Result<Vec<Frame<'a>>> {
        let steps = self.steps;
        let path = self.walk.path;
        let mut batch = Vec::new();
        let mut depths = Vec::new();
        for &number in frames {
            let time = path.time(number);
            let StepTime { depth, part } = steps.locate(time);
            if !depths.contains(&depth) {
                if depths.len() == STEPS_PER_LANE * lanes {
                    break;
                }
                depths.push(depth);
            }
            let transition = self.walk.transition(steps, depth)?;
            let painter = Arc::clone(&self.painter);
            let draw = move || draw_step(path, &painter, &transition, part, &path.pose(time));
            batch.push(Frame {
                number,
                draw: Box::new(draw),
            });
        }
        Ok(batch)
    }
}

/// The frame at which this part of a step is over.
fn draw_step(
    path: &CameraPath,
    painter: &Painter,
    transition: &Transition,
    part: f64,
    pose: &Pose,
) -> Result<Image> {
    let style = &path.film.style;
    let size = path.film.size;
    let shot = if style.paper {
        // The paper's figure shows each photo as it is, and does not glide.
        let zoom = &transition.before;
        let window = Window::of_photo(zoom, style, size)?;
        let scene = painter.scene(zoom, &window, style, size, &Linear::identity())?;
        Shot::new(scene, zoom, &window, style, Some(transition.letter))
    } else {
        transition.shot(part, painter, style, size, &pose.turn, &pose.offset)?
    };
    painter.draw(&shot, style, size)
}

struct FromKeyframes<'a, T> {
    walk: Walk<'a>,
    painter: Arc<Painter>,
    schedule: Schedule,
    /// The keyframes of the latest frame are kept for those that follow.
    known: Vec<Arc<Keyframe<T>>>,
}

impl<'a, T: Content + 'a> FromKeyframes<'a, T> {
    fn boxed(
        walk: Walk<'a>,
        painter: Arc<Painter>,
        schedule: Schedule,
    ) -> Box<dyn FrameSource<'a> + 'a> {
        Box::new(Self {
            walk,
            painter,
            schedule,
            known: Vec::new(),
        })
    }

    /// The numbers of a frame's keyframes, each with its weight.
    fn keyframes_of(&self, frame: u64) -> Vec<(u64, f32)> {
        match self.schedule.locate(self.walk.path, frame) {
            Between { earlier, fade: 0.0 } => vec![(earlier, 1.0)],
            Between { earlier, fade } => vec![(earlier, 1.0 - fade), (earlier + 1, fade)],
        }
    }

    fn known(&self, number: u64) -> Option<Arc<Keyframe<T>>> {
        self.known
            .iter()
            .find(|known| known.number == number)
            .cloned()
    }

    /// Makes some keyframes side by side.
    fn make(&mut self, numbers: &[u64]) -> Result<()> {
        let schedule = self.schedule;
        let path = self.walk.path;
        let pieces = |&number: &u64| {
            self.walk
                .pieces_at(schedule.time(path, schedule.original(path, number)))
        };
        let pieces: Vec<PieceSource> = numbers.iter().map(pieces).collect::<Result<_>>()?;
        let keyframes = numbers.par_iter().zip(&pieces).map(|(&number, pieces)| {
            Keyframe::new(path, &schedule, number, pieces, &self.painter).map(Arc::new)
        });
        self.known.extend(keyframes.collect::<Result<Vec<_>>>()?);
        Ok(())
    }

    /// A frame whose keyframes are known.
    fn frame(&self, number: u64) -> Frame<'a> {
        let painter = Arc::clone(&self.painter);
        let path = self.walk.path;
        let known =
            |(number, weight)| (self.known(number).expect("its keyframes were made"), weight);
        let keyframes: Vec<_> = self.keyframes_of(number).into_iter().map(known).collect();
        let draw = move || {
            let time = path.time(number);
            let pose = path.pose(time);
            let seen = keyframes.iter().map(|(keyframe, weight)| Seen {
                content: &keyframe.content,
                lens: path.lens(&keyframe.pose, &pose),
                weight: *weight,
            });
            let image = T::blend(&seen.collect::<Vec<_>>(), &path.film, &painter)?;
            Ok(with_overlay(image, path, time, &pose))
        };
        Frame {
            number,
            draw: Box::new(draw),
        }
    }
}

impl<'a, T: Content + 'a> FrameSource<'a> for FromKeyframes<'a, T> {
    fn batch(&mut self, frames: &[u64], lanes: usize) -> Result<Vec<Frame<'a>>> {
        let mut new = Vec::new();
        let mut count = 0;
        for &frame in frames {
            let mut needed = self.keyframes_of(frame);
            needed.retain(|&(number, _)| !new.contains(&number) && self.known(number).is_none());
            if !needed.is_empty() && new.len() >= lanes.min(MOST_KEYFRAMES) {
                break;
            }
            new.extend(needed.iter().map(|(number, _)| number));
            count += 1;
        }
        self.make(&new)?;
        let batch = frames[..count]
            .iter()
            .map(|&number| self.frame(number))
            .collect();
        let latest = self.keyframes_of(frames[count - 1]);
        self.known
            .retain(|known| latest.iter().any(|&(number, _)| number == known.number));
        Ok(batch)
    }
}

/// Adds the squares and the caption, where the style asks for them, to a frame that was drawn from keyframes.
fn with_overlay(image: Image, path: &CameraPath, time: f64, pose: &Pose) -> Image {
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
    let depth = steps.locate(time).depth;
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
