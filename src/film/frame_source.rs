//! From a frame's number to its picture.

use super::camera_path::CameraPath;
use super::keyframes::{Keyframe, Schedule, SharedCover, Source};
use super::steps::Steps;
use super::transition::Transition;
use crate::algebra::affine::{Linear, Point};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::render::camera::Window;
use crate::render::painter::Painter;
use crate::render::scene::{self, Shot};
use crate::zoom::Zoom;
use std::f64::consts::LOG10_2;
use std::sync::Arc;

/// What a frame is drawn from. Frames that follow each other share most of it.
pub enum FrameSource {
    Transition(Arc<Transition>),
    /// A key, and perhaps the next with how far the picture has faded to it.
    Keys(Arc<Keyframe>, Option<(Arc<Keyframe>, f32)>),
}

/// Goes down a path once, and hands out its footage.
pub struct FrameSources<'a> {
    path: &'a CameraPath,
    /// `None` where every frame is drawn in full from its photo.
    schedule: Option<Schedule>,
    zoom: Option<Zoom>,
    transition: Option<Arc<Transition>>,
    /// The latest two.
    keys: Vec<Arc<Keyframe>>,
    trunk: Option<Arc<SharedCover>>,
}

impl<'a> FrameSources<'a> {
    pub fn new(path: &'a CameraPath, painter: &Painter, watch: &Watch) -> Result<Self> {
        let mut source = Self {
            path,
            schedule: None,
            zoom: None,
            transition: None,
            keys: Vec::new(),
            trunk: None,
        };
        if !path.recipe.style.paper && !source.is_whole(painter, watch)? {
            source.schedule = Some(Schedule::new(path));
        }
        Ok(source)
    }

    /// Whether the frames can be drawn in full from flags, as far as the fullest step tells.
    fn is_whole(&mut self, painter: &Painter, watch: &Watch) -> Result<bool> {
        let Some(steps) = self.path.steps().filter(|steps| steps.has_table) else {
            return Ok(false);
        };
        if !Painter::is_sampled(&self.path.system) {
            return Ok(true);
        }
        let (style, size) = (&self.path.recipe.style, self.path.recipe.size);
        let (transition, straight) = (
            self.transition(steps, steps.fullest, watch)?,
            (&Linear::identity(), &Point::zeros()),
        );
        // The leaves are most numerous just after they have split, which is at some time of the step.
        Ok([0.0, 0.25, 0.5, 0.75].into_iter().all(|time| {
            painter.is_whole(
                &transition.shot(time, painter, style, size, straight).scene,
                style,
                size,
            )
        }))
    }

    /// Frames must be asked for in rising order.
    pub fn footage(&mut self, frame: u64, watch: &Watch) -> Result<FrameSource> {
        let Some(schedule) = self.schedule else {
            let steps = self.path.steps().expect("a film without a word has keys");
            return self
                .transition(steps, steps.locate(frame as f64).0, watch)
                .map(FrameSource::Transition);
        };
        let (number, part) = schedule.before(frame);
        let key = self.key(&schedule, number, watch)?;
        let next = (part > 0.0)
            .then(|| self.key(&schedule, number + 1, watch))
            .transpose()?;
        Ok(FrameSource::Keys(key, next.map(|next| (next, part))))
    }

    fn zoom_at(&mut self, steps: &Steps, depth: usize, watch: &Watch) -> Result<&mut Zoom> {
        let zoom = self.zoom.take().filter(|zoom| zoom.depth() <= depth as u64);
        let zoom = self
            .zoom
            .insert(zoom.unwrap_or_else(|| steps.first.clone()));
        for step in zoom.depth() as usize..depth {
            zoom.enter(steps.word[step])?;
            if step % 64 == 63 {
                watch.tick("steps", step)?;
            }
        }
        Ok(zoom)
    }

    fn transition(
        &mut self,
        steps: &Steps,
        depth: usize,
        watch: &Watch,
    ) -> Result<Arc<Transition>> {
        if let Some(transition) = self
            .transition
            .as_ref()
            .filter(|transition| transition.before.depth() == depth as u64)
        {
            return Ok(Arc::clone(transition));
        }
        let before = self.zoom_at(steps, depth, watch)?.snapshot();
        let after = self.zoom_at(steps, depth + 1, watch)?.snapshot();
        let windows = [&before, &after].map(|zoom| steps.window(zoom.place()));
        Ok(Arc::clone(self.transition.insert(
            Transition::new(before.into(), after.into(), steps.word[depth], windows).into(),
        )))
    }

    fn key(&mut self, schedule: &Schedule, number: u64, watch: &Watch) -> Result<Arc<Keyframe>> {
        if let Some(key) = self.keys.iter().find(|key| key.number == number) {
            return Ok(Arc::clone(key));
        }
        let path = self.path;
        let key = Arc::new(Keyframe::new(path, schedule, number, |time| {
            if let Some(steps) = path.steps().filter(|steps| steps.has_table) {
                return Ok(Source::Flags(
                    self.zoom_at(steps, steps.locate(time).0, watch)?
                        .snapshot()
                        .into(),
                ));
            }
            let number = SharedCover::number(path, &path.pose(time));
            let known = self.trunk.take().filter(|trunk| trunk.number == number);
            Ok(Source::SharedCover(Arc::clone(self.trunk.insert(
                known.unwrap_or_else(|| SharedCover::new(path, number).into()),
            ))))
        })?);
        self.keys.drain(..self.keys.len().saturating_sub(1));
        self.keys.push(Arc::clone(&key));
        Ok(key)
    }
}

impl FrameSource {
    /// Takes the samples that are not there yet. It can wait for another thread, and so must not
    /// run in a pool, whose waiting thread would take up a frame that waits for it in turn.
    pub fn prepare(&self, path: &CameraPath, painter: &Painter) {
        if let Self::Keys(key, next) = self {
            let keys = next.iter().map(|(next, _)| next).chain([key]);
            keys.for_each(|key| _ = key.key(path, painter));
        }
    }

    pub fn draw(&self, path: &CameraPath, painter: &Painter, frame: u64) -> Result<Image> {
        let (style, size, pose) = (
            &path.recipe.style,
            path.recipe.size,
            path.pose(frame as f64),
        );
        let moment = path
            .steps()
            .map(|steps| (steps, steps.locate(frame as f64)));
        let (key, next) = match self {
            Self::Transition(transition) if style.paper => {
                let window = Window::of_photo(&transition.before, style, size)?;
                let scene = painter.scene(
                    &transition.before,
                    &window,
                    style,
                    size,
                    &Linear::identity(),
                );
                return Ok(painter.draw(
                    &Shot::new(
                        scene,
                        &transition.before,
                        &window,
                        style,
                        Some(transition.letter),
                    ),
                    style,
                    size,
                ));
            }
            Self::Transition(transition) => {
                let time = moment.map_or(0.0, |(_, (_, time))| time);
                return Ok(painter.draw(
                    &transition.shot(time, painter, style, size, (&pose.turn, &pose.offset)),
                    style,
                    size,
                ));
            }
            Self::Keys(key, next) => (key, next),
        };
        let draw = |key: &Keyframe, weight: f32| {
            let lens = path.lens(&path.pose(key.time()), &pose);
            painter.draw_key(key.key(path, painter), (&lens, weight), style, size)
        };
        let mut image = draw(key, 1.0 - next.as_ref().map_or(0.0, |(_, part)| *part));
        if let Some((next, part)) = next {
            image.fade_to(&draw(next, *part), *part);
        }
        let Some((steps, (depth, _))) = moment else {
            let log10 = (path.pose(0.0).log_half_side - pose.log_half_side) * LOG10_2;
            let caption = style.caption.then(|| scene::caption(None, log10));
            return Ok(Painter::overlay(image, &[], caption.as_deref(), style));
        };
        let (place, _) = steps.place(depth);
        let window = Window {
            half_side: libm::exp2(pose.log_half_side + place.octaves()),
            ..steps.window(&place)
        };
        let outlines = if style.squares {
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
        let log10 = (libm::log2(steps.half_side) - pose.log_half_side) * LOG10_2;
        let caption = style
            .caption
            .then(|| scene::caption(Some(place.depth), log10));
        Ok(Painter::overlay(
            image,
            &outlines,
            caption.as_deref(),
            style,
        ))
    }
}
