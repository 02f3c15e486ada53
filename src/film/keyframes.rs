//! Films of samples.
//!
//! Frames with a sample each would flicker. So samples are taken only at key times, half an octave
//! apart. Each is drawn through a lens for all frames up to its neighbours, and fades into the next.
//! A key depends on nothing but its number, so any frame is the same however the film is shared out.

use super::camera_path::{Aim, CameraPath, Pose};
use crate::algebra::affine::Point;
use crate::cover::{Cover, CoverRoot, Goal, HORIZON, LOG_LARGE_PIECE};
use crate::render::camera::Window;
use crate::render::painter::{Key, Painter};
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::Scene;
use crate::render::style::Colouring;
use crate::zoom::Zoom;
use std::sync::{Arc, OnceLock};

/// The most octaves, and the most radians of a loop's turn, from one key to the next.
const OCTAVES: f64 = 0.5;
const ANGLE: f64 = 0.05;
/// No key's scene has a wider margin. Only a step that zooms out would ask for more.
const WIDEST: f64 = 3.0;
/// The octaves of a film that are narrowed from one trunk.
const TRUNK_OCTAVES: f64 = 8.0;

/// When the keys of a film are.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// The frames from one to the next.
    spacing: f64,
    /// The number of the one at the end.
    pub last: u64,
}

impl Schedule {
    pub fn new(path: &CameraPath) -> Self {
        let angle = path.steps().map_or(0.0, |steps| steps.turn.angle());
        let keys = (path.octaves() / OCTAVES)
            .max(angle / ANGLE)
            .max(4.0 * path.offset.norm())
            .ceil()
            .max(1.0);
        // Where the picture changes so fast, no eye sees noise change with it.
        if 2.0 * keys > path.end() {
            return Self {
                spacing: 1.0,
                last: path.end() as u64,
            };
        }
        Self {
            spacing: path.end() / keys,
            last: keys as u64,
        }
    }

    pub fn time(&self, key: u64) -> f64 {
        key as f64 * self.spacing
    }

    /// The key at or before a frame, and how far the frame is on the way to the next.
    pub fn before(&self, frame: u64) -> (u64, f32) {
        let keys = frame as f64 / self.spacing;
        (
            (keys as u64).min(self.last),
            if keys < self.last as f64 {
                keys.fract() as f32
            } else {
                0.0
            },
        )
    }

    /// How much wider than the picture a key must be, to fill it up to the keys on either side.
    fn margin(&self, path: &CameraPath, key: u64) -> f64 {
        if self.spacing == 1.0 {
            return 1.0;
        }
        // A loop's first key is also its last.
        let key = if path.recipe.looped {
            key.clamp(1, self.last.max(2) - 1)
        } else {
            key
        };
        let (own, [wide, tall]) = (path.pose(self.time(key)), path.recipe.size.half_sides());
        let needed = |other: u64| {
            let lens = path.lens(&path.pose(self.time(other)), &own);
            let corner = lens.linear.abs() * Point::new(wide, tall, 0.0) + lens.shift.abs();
            (corner.x / wide).max(corner.y / tall)
        };
        needed(key.saturating_sub(1))
            .max(needed((key + 1).min(self.last)))
            .clamp(1.0, WIDEST)
    }
}

/// The cover that the keys of some octaves are narrowed from.
pub struct SharedCover {
    pub number: i64,
    /// Centred on the film's target, and at the largest of those octaves.
    precise_window: PreciseWindow,
    cover: OnceLock<Cover>,
}

impl SharedCover {
    pub fn number(path: &CameraPath, pose: &Pose) -> i64 {
        ((path.pose(0.0).log_half_side - pose.log_half_side) / TRUNK_OCTAVES).floor() as i64
    }

    pub fn new(path: &CameraPath, number: i64) -> Self {
        let log_half_side = path.pose(0.0).log_half_side - number as f64 * TRUNK_OCTAVES;
        let precise_window = match &path.aim {
            Aim::Window { end, .. } => PreciseWindow {
                log_half_side,
                ..end.clone()
            },
            Aim::Word(steps) => {
                let top = steps.place_above(-log_half_side - HORIZON);
                let log_half_side = log_half_side + top.octaves();
                let root = CoverRoot::new(&path.system, top, log_half_side - TRUNK_OCTAVES);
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
            precise_window,
            cover: OnceLock::new(),
        }
    }

    fn cover(&self, path: &CameraPath) -> &Cover {
        self.cover.get_or_init(|| {
            let style = &path.recipe.style;
            let goal =
                self.precise_window
                    .goal(style, path.recipe.size, WIDEST + path.offset.norm());
            let goal = Goal {
                log_size: goal.log_size.max(LOG_LARGE_PIECE),
                spare_octaves: TRUNK_OCTAVES + 2.0,
                ends_at_reference: false,
                ..goal
            };
            self.precise_window.whole(style).narrowed(&goal)
        })
    }

    fn scene(&self, path: &CameraPath, time: f64, margin: f64) -> Scene {
        let (style, pose, mut precise_window) = (
            &path.recipe.style,
            path.pose(time),
            self.precise_window.clone(),
        );
        precise_window.log_half_side = pose.log_half_side + precise_window.root.top.octaves();
        precise_window.centre = precise_window
            .centre
            .moved(&pose.offset, precise_window.log_half_side);
        if style.colouring == Colouring::Focus {
            // The reference is the piece of the word that a photo of this size would have.
            let (root, mut place) = (&precise_window.root, precise_window.root.top);
            let log_radius = libm::log2(root.geometry().radius) - pose.log_half_side;
            let mut is_large = |&piece: &u16| {
                let (next, _) = place.after(&path.system, piece.into());
                let goes_on = log_radius - next.octaves() >= -libm::log2(style.ratio) - 1e-6;
                place = if goes_on { next } else { place };
                goes_on
            };
            let letters = precise_window
                .reference
                .iter()
                .take_while(|piece| is_large(piece))
                .count();
            precise_window.reference.truncate(letters);
            precise_window.reference_radius = libm::exp2(log_radius - place.octaves());
        }
        let cover =
            self.cover(path)
                .narrowed(&precise_window.goal(style, path.recipe.size, margin));
        precise_window.scene(&cover, style, &pose.turn, margin)
    }
}

/// Where the pieces of a key come from.
pub enum Source {
    /// The flags at the key's depth.
    Flags(Box<Zoom>),
    SharedCover(Arc<SharedCover>),
}

pub struct Keyframe {
    pub number: u64,
    /// That of its scene, and that which the scene stands for. They differ at the end of a loop.
    times: [f64; 2],
    margin: f64,
    source: Source,
    key: OnceLock<Key>,
}

impl Keyframe {
    /// `source` is asked with the time of the scene.
    pub fn new<E>(
        path: &CameraPath,
        schedule: &Schedule,
        number: u64,
        source: impl FnOnce(f64) -> Result<Source, E>,
    ) -> Result<Self, E> {
        let shown = if path.recipe.looped && number == schedule.last {
            0
        } else {
            number
        };
        let times = [shown, number].map(|key| schedule.time(key));
        Ok(Self {
            number,
            times,
            margin: schedule.margin(path, shown),
            source: source(times[0])?,
            key: OnceLock::new(),
        })
    }

    /// Takes the sample, or waits for the thread that does.
    pub fn key(&self, path: &CameraPath, painter: &Painter) -> &Key {
        self.key.get_or_init(|| {
            let (style, time) = (&path.recipe.style, self.times[0]);
            let scene = match (&self.source, path.steps()) {
                (Source::Flags(zoom), Some(steps)) => {
                    let (pose, target) = (path.pose(time), steps.window(zoom.place()).centre);
                    let half_side = libm::exp2(pose.log_half_side + zoom.place().octaves());
                    let window = Window {
                        centre: target + pose.offset * half_side,
                        half_side,
                    };
                    Scene {
                        margin: self.margin,
                        ..Scene::of_flags(zoom, &window, style, &pose.turn)
                    }
                }
                (Source::Flags(_), None) => unreachable!("only a film along a word has flags"),
                (Source::SharedCover(trunk), _) => trunk.scene(path, time, self.margin),
            };
            painter.key(scene, style, path.recipe.size)
        })
    }

    pub fn time(&self) -> f64 {
        self.times[1]
    }
}
