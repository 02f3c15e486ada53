//! Which of three methods draws the frames of a film. The choice depends on the film alone, and never on a clock.

use super::camera_path::CameraPath;
use super::schedule::Schedule;
use super::steps::Steps;
use super::transition::Transition;
use crate::algebra::affine::{Ambient, Linear, Point};
use crate::base::error::Result;
use crate::base::limits;
use crate::picture::resample;
use crate::render::painter::Painter;
use crate::render::plane;
use crate::render::plate::Plate;
use crate::render::style::Colouring;
use std::sync::Arc;

/// A picture's leaves are most numerous just after they have split, which may be at any time of a step. So they are
/// counted at these parts of it.
const TRIAL_PARTS: [f64; 4] = [0.0, 0.25, 0.5, 0.75];
/// Keys are drawn only if that takes at most this part of the time for drawing every frame.
const LARGEST_KEY_SHARE: f64 = 2.0 / 3.0;
// These times are measured against that for one layer of leaves on one sample.
/// A sample that is drawn directly takes this time beside that for its leaves.
const TIME_OF_A_SAMPLE: f64 = 2.0;
/// A pixel that is resampled from two keys takes the first time, or the second if they are turned.
const TIME_OF_A_PIXEL: f64 = 8.0;
const TIME_OF_A_TURNED_PIXEL: f64 = 25.0;

#[derive(Clone, Copy)]
pub enum Method<'a> {
    /// Each frame is drawn in full from the flags of its step.
    Flags(&'a Steps),
    /// Each frame draws the samples of two keyframes.
    Samples(Schedule),
    /// Each frame is resampled from the key pictures of two keyframes.
    Pictures(Schedule),
}

impl<'a> Method<'a> {
    /// `fullest` gives the step with the most flags, which stands for all.
    pub fn choose(
        path: &'a CameraPath,
        painter: &Painter,
        fullest: impl FnOnce(&Steps) -> Result<Arc<Transition>>,
    ) -> Result<Self> {
        let style = &path.film.style;
        let keys = Keys::of(path);
        let by_keyframes = match &keys {
            Some(keys) => Self::Pictures(keys.schedule),
            None => Self::Samples(Schedule::of_samples(path)),
        };
        let steps = match path.steps() {
            Some(steps) if style.paper => return Ok(Self::Flags(steps)),
            Some(steps) if steps.has_table => steps,
            _ => return Ok(by_keyframes),
        };
        // These colours change from step to step, which keys would blur.
        let keys =
            keys.filter(|_| !matches!(style.colouring, Colouring::Focus | Colouring::Measure));
        if keys.is_none() && !plane::needs_grains(&path.system) {
            return Ok(Self::Flags(steps));
        }
        if keys.is_some() && painter.tiles(style)?.is_some() {
            return Ok(by_keyframes);
        }
        Ok(match mean_layers(path, painter, &*fullest(steps)?)? {
            Some(layers) if !keys.is_some_and(|keys| keys.are_quicker(path, layers)) => {
                Self::Flags(steps)
            }
            _ => by_keyframes,
        })
    }
}

/// The mean of [`Painter::layers`] over a step; `None` if it needs grains at some time.
fn mean_layers(
    path: &CameraPath,
    painter: &Painter,
    transition: &Transition,
) -> Result<Option<f64>> {
    let style = &path.film.style;
    let size = path.film.size;
    let mut sum = 0.0;
    for part in TRIAL_PARTS {
        let shot = transition.shot(
            part,
            painter,
            style,
            size,
            &Linear::identity(),
            &Point::zeros(),
        )?;
        match painter.layers(&shot.scene, style, size)? {
            Some(layers) => sum += layers,
            None => return Ok(None),
        }
    }
    Ok(Some(sum / TRIAL_PARTS.len() as f64))
}

/// The key pictures that a film could have.
struct Keys {
    schedule: Schedule,
    /// Their pixels, against the samples of all frames.
    share: f64,
}

impl Keys {
    /// `None` in space, where the user asks for direct frames, and where keys would be too large or serve too few frames.
    fn of(path: &CameraPath) -> Option<Self> {
        let style = &path.film.style;
        let size = path.film.size;
        if path.system.in_space() || style.is_direct {
            return None;
        }
        let schedule = Schedule::of_pictures(path);
        let key = Plate::of_key(size, style, schedule.widest_margin(path)).size;
        if key.pixels() as u64 > limits::PICTURE_PIXELS
            || key.width.max(key.height) > resample::LONGEST_SIDE
        {
            return None;
        }
        let pixels = Plate::of_key(size, style, schedule.usual_margin(path))
            .size
            .pixels();
        let samples = size.times(style.samples(size, Ambient::Plane)).pixels();
        let share = pixels as f64 / samples as f64 / schedule.spacing()?;
        (share <= LARGEST_KEY_SHARE).then_some(Self { schedule, share })
    }

    /// Whether they save time where leaves cover a picture so many times over.
    fn are_quicker(&self, path: &CameraPath, layers: f64) -> bool {
        let samples = path
            .film
            .style
            .samples(path.film.size, Ambient::Plane)
            .pow(2);
        let direct = samples as f64 * (TIME_OF_A_SAMPLE + layers);
        let resampled = if path.radians() > 0.0 {
            TIME_OF_A_TURNED_PIXEL
        } else {
            TIME_OF_A_PIXEL
        };
        direct * self.share + resampled < direct
    }
}
