//! Where the camera stands at each step, and how it glides between two. It knows no window or file.

use super::orbit::Orbit;
use super::style::Style;
use crate::algebra::affine::{Affine, Ambient, Linear, Point};
use crate::base::error::Result;
use crate::picture::size::Size;
use crate::system::System;
use crate::system::extent::corners;
use crate::zoom::{Reach, Zoom};

/// In space, nothing is drawn farther behind the centre than this many half sides.
pub const FAR: f64 = 2.0;
/// A glide fades to the next photo while its window is within this factor of that photo's.
const FADE: f64 = 1.3;
/// The reach that such a fade needs, against that of a still.
const FADE_REACH: f64 = 1.5;

/// A square window in the frame of a photo. Its side is the picture's shorter one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub centre: Point,
    pub half_side: f64,
}

impl Window {
    /// The window in which points, and a margin round each, fill a picture.
    pub fn fitting(
        points: impl Iterator<Item = Point> + Clone,
        margin: f64,
        size: Size,
        orbit: &Orbit,
        ambient: Ambient,
    ) -> Self {
        let turn = orbit.turn(ambient);
        let (low, high) = corners(points.map(|point| turn * point));
        let (half, [wide, tall]) = (
            (high - low).add_scalar(2.0 * margin) / 2.0,
            size.half_sides(),
        );
        let half_side = (half.x / wide).max(half.y / tall).max(half.z / FAR * 1.5);
        let nearest = if ambient == Ambient::Space {
            orbit
                .enlargement(half.z / half_side.max(f64::MIN_POSITIVE))
                .sqrt()
        } else {
            1.0
        };
        let half_side = 1.07
            * half_side
            * nearest
            * if ambient == Ambient::Space && orbit.flies {
                1.35
            } else {
                1.0
            };
        let centre = turn.transpose() * (low + high) / 2.0;
        Self {
            centre,
            half_side: if half_side > 1e-10 * centre.norm() + 1e-100 {
                half_side
            } else {
                centre.norm().max(1.0)
            },
        }
    }

    /// The half side deep down, which is that of a film throughout.
    pub fn standard(system: &System, style: &Style) -> Result<f64> {
        let geometry = system.geometry()?;
        Ok(match (style.squares, system.in_space()) {
            (true, _) => style.ratio * geometry.farthest(),
            // A camera that flies sees much more beyond the window than in it.
            (false, true) if style.orbit.flies => style.ratio * geometry.radius * 0.3,
            (false, true) => style.ratio * geometry.radius * 0.7,
            (false, false) => style.ratio * geometry.radius,
        })
    }

    /// The window of a still. At depth 0 the attractor fills the picture, and over the first steps
    /// the window widens to its standard.
    pub fn of_photo(zoom: &Zoom, style: &Style, size: Size) -> Result<Self> {
        let (system, extents) = (zoom.system(), &zoom.geometry().extents);
        let standard = Self::standard(system, style)?;
        if style.squares {
            return Ok(Self {
                centre: Point::zeros(),
                half_side: standard,
            });
        }
        let margin = if system.in_space() {
            extents[0].slack.min(extents[0].radius / 8.0)
        } else {
            0.0
        };
        let whole = Self::fitting(
            extents[0].outline.iter().copied(),
            margin,
            size,
            &style.orbit,
            system.ambient(),
        );
        if zoom.depth() == 0 {
            return Ok(whole);
        }
        let widened = whole.half_side * 10f64.powf(zoom.log10_magnification().min(100.0) / 2.0);
        Ok(Self {
            centre: zoom.orientation() * extents[zoom.set()].centre,
            half_side: widened.min(standard),
        })
    }

    /// The map to the view, in which this window is [−1, 1]².
    pub fn view_from_photo(&self, turn: &Linear) -> Affine {
        let linear = turn / self.half_side;
        Affine {
            linear,
            shift: -(linear * self.centre),
        }
    }
}

/// Of the box that a picture shows, in halves of its shorter side. In space, a cube stands in for a camera that turns.
pub fn half_sides(system: &System, size: Size) -> Point {
    let [wide, tall] = size.half_sides();
    if system.in_space() {
        Point::repeat(1.0)
    } else {
        Point::new(wide, tall, 0.0)
    }
}

/// Of a ball that holds all that a picture shows, in halves of its shorter side.
pub fn radius(system: &System, style: &Style, size: Size) -> f64 {
    let [wide, tall] = size.half_sides();
    let radius = libm::hypot(wide, tall);
    if system.in_space() {
        libm::hypot(radius / style.orbit.enlargement(-FAR), radius.max(FAR))
    } else {
        radius
    }
}

/// The reach that pictures of this shape need.
pub fn reach(system: &System, style: &Style, size: Size) -> Result<Reach> {
    let radius = radius(system, style, size) * Window::standard(system, style)?;
    Ok(Reach {
        centred: if style.squares { radius } else { 0.0 },
        roaming: radius,
    })
}

/// The reach that also allows for [`Moment::fade`].
pub fn fading_reach(system: &System, style: &Style, size: Size) -> Result<Reach> {
    let reach = reach(system, style, size)?;
    Ok(Reach {
        centred: reach.centred * FADE_REACH,
        roaming: reach.roaming * FADE_REACH,
    })
}

/// The camera's way through one step: a steady magnification about the one point that both windows
/// show at the same place.
#[derive(Clone, Copy, Debug)]
pub struct Glide {
    from: Window,
    /// In the frame of the earlier photo.
    to: Window,
    expansion: f64,
    /// The control point of the subpiece, on the earlier photo.
    control_point: Point,
}

/// The camera at some time of a glide.
pub struct Moment {
    /// In the frame of the earlier photo.
    pub before: Window,
    /// The same window in the frame of the later photo.
    pub after: Window,
    /// From 0 to 1: how far a picture that fades has become the later photo.
    pub fade: f32,
}

impl Glide {
    /// From a window of `zoom` to a window of the photo after entering `piece`.
    pub fn new(zoom: &Zoom, piece: usize, from: Window, to: Window) -> Self {
        let expansion = zoom.place().after(zoom.system(), piece).1;
        let control_point = zoom.orientation() * zoom.system().pieces()[piece].map.shift;
        let to = Window {
            centre: to.centre / expansion + control_point,
            half_side: to.half_side / expansion,
        };
        Self {
            from,
            to,
            expansion,
            control_point,
        }
    }

    /// At a time from 0 to 1.
    pub fn at(&self, time: f64) -> Moment {
        let (from, to) = (self.from.half_side, self.to.half_side);
        let half_side = from * libm::pow(to / from, time);
        let way = if (from - to).abs() > 1e-9 * from {
            (from - half_side) / (from - to)
        } else {
            time
        };
        let before = Window {
            centre: self.from.centre.lerp(&self.to.centre, way),
            half_side,
        };
        let after = Window {
            centre: (before.centre - self.control_point) * self.expansion,
            half_side: half_side * self.expansion,
        };
        let fading_time = (FADE.ln() / (from / to).ln().max(1e-9)).min(1.0);
        let fade = (1.0 - (1.0 - time) / fading_time).clamp(0.0, 1.0) as f32;
        Moment {
            before,
            after,
            fade: fade * fade * (3.0 - 2.0 * fade),
        }
    }
}
