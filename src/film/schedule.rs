//! When the [keyframes](super::keyframes) of a film are, and how much each must show.

use super::camera_path::CameraPath;
use crate::algebra::affine::Point;

/// From one keyframe to the next, the camera magnifies by at most so many octaves, and turns by at most so many
/// radians. More would need wider margins, and so more of each sample would lie outside the picture.
const MOST_OCTAVES: f64 = 0.5;
const MOST_TURN: f64 = 0.05;
/// A key picture costs far more than a frame, so a wider margin is cheaper than more of them.
const MOST_TURN_OF_PICTURES: f64 = 0.15;
/// A turn by θ widens the margin by θ times the frame's long side over its short one. That is kept below this.
const MOST_WIDENING: f64 = 0.8;
/// To keep margins narrow, a film also has at least so many keyframes for each half side by which the camera moves sideways.
const KEYFRAMES_PER_HALF_SIDE: f64 = 4.0;
/// Where keyframes would be fewer frames apart, every frame is one. The picture then changes so fast that no eye sees
/// noise change with it.
const LEAST_SPACING: f64 = 2.0;
/// No keyframe has a wider margin. Only a step that zooms out would ask for more.
pub const WIDEST_MARGIN: f64 = 3.0;

/// Keyframes are numbered from 0.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// The time from one to the next; `None` if every frame is one.
    spacing: Option<f64>,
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
    pub fn of_samples(path: &CameraPath) -> Self {
        Self::new(path, MOST_TURN)
    }

    pub fn of_pictures(path: &CameraPath) -> Self {
        Self::new(path, MOST_TURN_OF_PICTURES)
    }

    fn new(path: &CameraPath, most_turn: f64) -> Self {
        let [wide, tall] = path.film.size.half_sides();
        let most_turn = most_turn.min(MOST_WIDENING / wide.max(tall));
        let intervals = (path.octaves() / MOST_OCTAVES)
            .max(path.radians() / most_turn)
            .max(KEYFRAMES_PER_HALF_SIDE * path.offset.norm())
            .ceil()
            .max(1.0);
        if LEAST_SPACING * intervals > path.end() {
            return Self {
                spacing: None,
                last: path.end() as u64,
            };
        }
        Self {
            spacing: Some(path.end() / intervals),
            last: intervals as u64,
        }
    }

    pub fn spacing(&self) -> Option<f64> {
        self.spacing
    }

    /// The time that a keyframe stands for.
    pub fn time(&self, path: &CameraPath, number: u64) -> f64 {
        self.spacing
            .map_or_else(|| path.time(number), |spacing| number as f64 * spacing)
    }

    /// The keyframe whose sample this one has. That is itself, except that a loop ends with the sample of its start.
    pub fn original(&self, path: &CameraPath, number: u64) -> u64 {
        if path.film.looped && number == self.last {
            0
        } else {
            number
        }
    }

    pub fn locate(&self, path: &CameraPath, frame: u64) -> Between {
        let Some(spacing) = self.spacing else {
            return Between {
                earlier: frame,
                fade: 0.0,
            };
        };
        let intervals = path.time(frame) / spacing;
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
    pub fn margin(&self, path: &CameraPath, number: u64) -> f64 {
        if self.spacing.is_none() {
            return 1.0;
        }
        // A loop's first keyframe is also its last, so it needs the margin of one with a neighbour on each side.
        let number = if path.film.looped {
            number.clamp(1, self.last.max(2) - 1)
        } else {
            number
        };
        let own = path.pose(self.time(path, number));
        let [wide, tall] = path.film.size.half_sides();
        let needed = |other: u64| {
            let lens = path.lens(&path.pose(self.time(path, other)), &own);
            let corner = lens.linear.abs() * Point::new(wide, tall, 0.0) + lens.shift.abs();
            (corner.x / wide).max(corner.y / tall)
        };
        needed(number.saturating_sub(1))
            .max(needed((number + 1).min(self.last)))
            .clamp(1.0, WIDEST_MARGIN)
    }

    /// The widest margin of all. Past the first few keyframes they are alike.
    pub fn widest_margin(&self, path: &CameraPath) -> f64 {
        // The camera moves sideways only in the first three octaves, which have far fewer keyframes than this.
        const FIRST_FEW: u64 = 1000;
        (0..=self.last.min(FIRST_FEW))
            .map(|number| self.margin(path, number))
            .fold(1.0, f64::max)
    }

    /// The margin of most keyframes. Only those near the start, where the camera may move sideways, have wider ones.
    pub fn usual_margin(&self, path: &CameraPath) -> f64 {
        self.margin(path, self.last)
    }
}
