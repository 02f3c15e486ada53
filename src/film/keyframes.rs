//! Films whose pieces are found only at some times, about half an octave apart.
//!
//! What is found at such a time is a **keyframe**. It is shown in all frames up to its neighbours, each time moved and
//! scaled by a [lens](CameraPath::lens), and fades into the next. That serves two ends. Frames with a sample of the
//! pieces each would flicker. And a keyframe that is drawn once, as a [key picture](crate::render::key_picture), saves
//! most of the drawing.
//!
//! A keyframe depends on nothing but its number, so any frame is the same however the film is shared out.

use super::camera_path::{Aim, CameraPath, Pose};
use super::plan::Film;
use super::schedule::{Schedule, WIDEST_MARGIN};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::cover::{Cover, CoverRoot, HORIZON};
use crate::picture::image::Image;
use crate::render::camera::Window;
use crate::render::key_picture::KeyPicture;
use crate::render::painter::{Painter, PreparedScene};
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::{Scene, Seen};
use crate::render::style::Colouring;
use crate::zoom::Zoom;
use std::sync::Arc;

/// One [`SharedCover`] serves so many octaves of a film.
const SHARED_OCTAVES: f64 = 8.0;
/// It is made for so many more, since its own margin is wider than that of a keyframe by up to log₂ 3 octaves, or a
/// little more while the target is off centre.
const MARGIN_OCTAVES: f64 = 2.0;
/// A piece that is smaller than a photo's reference by at most so many octaves differs only by rounding.
const ROUNDING_OCTAVES: f64 = 1e-6;

/// A cover from which the keyframes of several octaves are narrowed, so that not each starts from the top.
pub struct SharedCover {
    /// Shared covers are numbered from the film's start, and below 0 where it zooms out.
    pub number: i64,
    /// It is centred on the film's target, and is the widest window of those octaves.
    window: PreciseWindow,
    cover: Cover,
}

impl SharedCover {
    /// The number of the one that serves a time.
    pub fn number_at(path: &CameraPath, time: f64) -> i64 {
        ((path.log_half_side(0.0) - path.log_half_side(time)) / SHARED_OCTAVES).floor() as i64
    }

    pub fn new(path: &CameraPath, number: i64, watch: &Watch) -> Result<Self> {
        let log_half_side = path.log_half_side(0.0) - number as f64 * SHARED_OCTAVES;
        let window = match &path.aim {
            Aim::Window { end, .. } => PreciseWindow {
                log_half_side,
                ..end.clone()
            },
            Aim::Word(steps) => {
                let top = steps.place_above(-log_half_side - HORIZON);
                let log_half_side = log_half_side + top.octaves();
                let root = CoverRoot::new(&path.system, top, log_half_side - SHARED_OCTAVES);
                let reference = root.pieces(steps.word[top.depth as usize..].iter().copied());
                PreciseWindow {
                    centre: root.centre_of(&reference),
                    root,
                    log_half_side,
                    reference,
                    reference_radius: 1.0,
                }
            }
        };
        let style = &path.film.style;
        let margin = WIDEST_MARGIN + path.offset.norm();
        let goal = window
            .goal(style, path.film.size, margin)
            .coarse(SHARED_OCTAVES + MARGIN_OCTAVES);
        let cover = window.whole(style).narrowed(&goal, watch)?;
        Ok(Self {
            number,
            window,
            cover,
        })
    }

    fn scene(&self, path: &CameraPath, time: f64, margin: f64, watch: &Watch) -> Result<Scene> {
        let style = &path.film.style;
        let pose = path.pose(time);
        let mut window = self.window.clone();
        window.log_half_side = pose.log_half_side + window.root.top.octaves();
        window.centre = window.centre.moved(&pose.offset, window.log_half_side);
        if style.colouring == Colouring::Focus {
            shorten_reference(&mut window, path, pose.log_half_side);
        }
        let goal = window.goal(style, path.film.size, margin);
        let cover = self.cover.narrowed(&goal, watch)?;
        Ok(window.scene(&cover, style, &pose.turn, margin))
    }
}

/// Cuts a window's reference back to the piece of its word that a photo would have whose half side, in the file's
/// lengths, has this logarithm.
fn shorten_reference(window: &mut PreciseWindow, path: &CameraPath, log_half_side: f64) {
    // Both radii are in half sides. The first is that of the whole attractor.
    let log_radius = libm::log2(window.root.geometry().radius) - log_half_side;
    let log_least_radius = -libm::log2(path.film.style.ratio) - ROUNDING_OCTAVES;
    let mut place = window.root.top;
    let mut letters = 0;
    for &piece in &window.reference {
        let next = place.after(&path.system, piece.into()).place;
        if log_radius - next.octaves() < log_least_radius {
            break;
        }
        place = next;
        letters += 1;
    }
    window.reference.truncate(letters);
    window.reference_radius = libm::exp2(log_radius - place.octaves());
}

/// Where the pieces of a keyframe come from.
pub enum PieceSource {
    /// The flags at the keyframe's depth, and the camera's window on their photo.
    Flags(Box<Zoom>, Window),
    Cover(Arc<SharedCover>),
}

pub struct Keyframe<T> {
    pub number: u64,
    /// The camera at the time that it stands for.
    pub pose: Pose,
    pub content: T,
}

/// What a keyframe keeps of its scene, and how frames are made from that.
pub trait Content: Sized + Send + Sync {
    fn new(scene: Scene, film: &Film, painter: &Painter) -> Result<Self>;

    /// The frame that shows one or two of them, whose weights add up to 1.
    fn blend(seen: &[Seen<Self>], film: &Film, painter: &Painter) -> Result<Image>;
}

impl Content for PreparedScene {
    fn new(scene: Scene, film: &Film, painter: &Painter) -> Result<Self> {
        painter.prepare(scene, &film.style, film.size)
    }

    fn blend(seen: &[Seen<Self>], film: &Film, painter: &Painter) -> Result<Image> {
        let draw = |seen: &Seen<Self>| painter.draw_prepared(seen, &film.style, film.size);
        let mut image = draw(&seen[0])?;
        if let Some(later) = seen.get(1) {
            image.fade_to(&draw(later)?, later.weight);
        }
        Ok(image)
    }
}

impl Content for KeyPicture {
    fn new(scene: Scene, film: &Film, painter: &Painter) -> Result<Self> {
        painter.key(scene, &film.style, film.size)
    }

    fn blend(seen: &[Seen<Self>], _: &Film, _: &Painter) -> Result<Image> {
        Ok(Self::resample(seen))
    }
}

impl<T: Content> Keyframe<T> {
    /// `pieces` must be those at the time of its [original](Schedule::original).
    pub fn new(
        path: &CameraPath,
        schedule: &Schedule,
        number: u64,
        pieces: &PieceSource,
        painter: &Painter,
    ) -> Result<Self> {
        let original = schedule.original(path, number);
        let time = schedule.time(path, original);
        let margin = schedule.margin(path, original);
        let scene = match pieces {
            PieceSource::Flags(zoom, window) => Scene {
                margin,
                ..Scene::of_flags(zoom, window, &path.film.style, &path.pose(time).turn)
            },
            PieceSource::Cover(cover) => cover.scene(path, time, margin, painter.watch())?,
        };
        Ok(Self {
            number,
            pose: path.pose(schedule.time(path, number)),
            content: T::new(scene, &path.film, painter)?,
        })
    }
}
