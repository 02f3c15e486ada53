//! Films whose pictures are drawn from samples of the pieces.
//!
//! Frames with a sample each would flicker. So samples are taken only at some times, about half an octave apart. Such
//! a sample is a **keyframe**. It is drawn in all frames up to its neighbours, each time moved and scaled by a
//! [lens](CameraPath::lens), and fades into the next. A keyframe depends on nothing but its number, so any frame is
//! the same however the film is shared out.

use super::camera_path::{Aim, CameraPath};
use crate::algebra::affine::Point;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::cover::{Cover, CoverRoot, HORIZON};
use crate::render::camera::Window;
use crate::render::painter::{Painter, PreparedScene};
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::Scene;
use crate::render::style::Colouring;
use crate::zoom::Zoom;
use std::sync::{Arc, OnceLock};

/// From one keyframe to the next, the camera magnifies by at most so many octaves, and a loop turns by at most so many
/// radians. More would need wider margins, and so more of each sample would lie outside the picture.
const MOST_OCTAVES: f64 = 0.5;
const MOST_TURN: f64 = 0.05;
/// For the same reason, a film has at least so many keyframes for each half side by which the camera moves sideways.
const KEYFRAMES_PER_HALF_SIDE: f64 = 4.0;
/// Where keyframes would be fewer frames apart, every frame is one. The picture then changes so fast that no eye sees
/// noise change with it.
const LEAST_SPACING: f64 = 2.0;
/// No keyframe has a wider margin. Only a step that zooms out would ask for more.
const WIDEST_MARGIN: f64 = 3.0;
/// One [`SharedCover`] serves so many octaves of a film.
const SHARED_OCTAVES: f64 = 8.0;
/// It is made for so many more, since its own margin is wider than that of a keyframe by up to log₂ 3 octaves, or a
/// little more while the target is off centre.
const MARGIN_OCTAVES: f64 = 2.0;
/// A piece that is smaller than a photo's reference by at most so many octaves differs only by rounding.
const ROUNDING_OCTAVES: f64 = 1e-6;

/// When the keyframes of a film are. They are numbered from 0.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// The frames from one to the next.
    spacing: f64,
    /// The number of the one at the end.
    last: u64,
}

/// Where a frame lies between two keyframes.
pub struct Between {
    /// The number of the keyframe at or before the frame.
    pub earlier: u64,
    /// How far the frame is on the way to the next, from 0 to 1.
    pub fade: f32,
}

impl Schedule {
    pub fn new(path: &CameraPath) -> Self {
        let turn = path.steps().map_or(0.0, |steps| steps.turn.angle());
        let intervals = (path.octaves() / MOST_OCTAVES)
            .max(turn / MOST_TURN)
            .max(KEYFRAMES_PER_HALF_SIDE * path.offset.norm())
            .ceil()
            .max(1.0);
        if LEAST_SPACING * intervals > path.end() {
            return Self {
                spacing: 1.0,
                last: path.end() as u64,
            };
        }
        Self {
            spacing: path.end() / intervals,
            last: intervals as u64,
        }
    }

    fn time(&self, number: u64) -> f64 {
        number as f64 * self.spacing
    }

    /// The keyframe whose sample this one has. That is itself, except that a loop ends with the sample of its start.
    fn original(&self, path: &CameraPath, number: u64) -> u64 {
        if path.film.looped && number == self.last {
            0
        } else {
            number
        }
    }

    /// The time at which the sample of a keyframe is taken.
    pub fn sample_time(&self, path: &CameraPath, number: u64) -> f64 {
        self.time(self.original(path, number))
    }

    pub fn locate(&self, frame: u64) -> Between {
        let intervals = frame as f64 / self.spacing;
        Between {
            earlier: (intervals as u64).min(self.last),
            fade: if intervals < self.last as f64 {
                intervals.fract() as f32
            } else {
                0.0
            },
        }
    }

    /// How many times as wide as the picture a keyframe must be, to fill it up to the keyframes on either side.
    fn margin(&self, path: &CameraPath, number: u64) -> f64 {
        if self.spacing == 1.0 {
            return 1.0;
        }
        // A loop's first keyframe is also its last, so it needs the margin of one with a neighbour on each side.
        let number = if path.film.looped {
            number.clamp(1, self.last.max(2) - 1)
        } else {
            number
        };
        let own = path.pose(self.time(number));
        let [wide, tall] = path.film.size.half_sides();
        let needed = |other: u64| {
            let lens = path.lens(&path.pose(self.time(other)), &own);
            let corner = lens.linear.abs() * Point::new(wide, tall, 0.0) + lens.shift.abs();
            (corner.x / wide).max(corner.y / tall)
        };
        needed(number.saturating_sub(1))
            .max(needed((number + 1).min(self.last)))
            .clamp(1.0, WIDEST_MARGIN)
    }
}

/// A cover from which the keyframes of several octaves are narrowed, so that not each starts from the top.
pub struct SharedCover {
    /// Shared covers are numbered from the film's start, and below 0 where it zooms out.
    pub number: i64,
    /// It is centred on the film's target, and is the widest window of those octaves.
    window: PreciseWindow,
    cover: OnceLock<Result<Cover>>,
}

impl SharedCover {
    /// The number of the one that serves a time.
    pub fn number_at(path: &CameraPath, time: f64) -> i64 {
        ((path.log_half_side(0.0) - path.log_half_side(time)) / SHARED_OCTAVES).floor() as i64
    }

    pub fn new(path: &CameraPath, number: i64) -> Self {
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
        Self {
            number,
            window,
            cover: OnceLock::new(),
        }
    }

    fn cover(&self, path: &CameraPath, watch: &Watch) -> Result<&Cover> {
        let cover = self.cover.get_or_init(|| {
            let style = &path.film.style;
            let margin = WIDEST_MARGIN + path.offset.norm();
            let goal = self.window.goal(style, path.film.size, margin);
            let goal = goal.coarse(SHARED_OCTAVES + MARGIN_OCTAVES);
            self.window.whole(style).narrowed(&goal, watch)
        });
        cover.as_ref().map_err(Clone::clone)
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
        let cover = self.cover(path, watch)?.narrowed(&goal, watch)?;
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

pub struct Keyframe {
    pub number: u64,
    /// The time that it stands for.
    pub time: f64,
    pub sample: PreparedScene,
}

impl Keyframe {
    /// Takes the sample. `pieces` must be those at its [`Schedule::sample_time`].
    pub fn new(
        path: &CameraPath,
        schedule: &Schedule,
        number: u64,
        pieces: &PieceSource,
        painter: &Painter,
    ) -> Result<Self> {
        let style = &path.film.style;
        let time = schedule.sample_time(path, number);
        let margin = schedule.margin(path, schedule.original(path, number));
        let scene = match pieces {
            PieceSource::Flags(zoom, window) => Scene {
                margin,
                ..Scene::of_flags(zoom, window, style, &path.pose(time).turn)
            },
            PieceSource::Cover(cover) => cover.scene(path, time, margin, painter.watch())?,
        };
        Ok(Self {
            number,
            time: schedule.time(number),
            sample: painter.prepare(scene, style, path.film.size)?,
        })
    }
}
