//! What the camera shows at each step of a magnification, and how it glides from one step to the next.
//!
//! This is geometry alone, so stills, films and the explorer share it.

use super::orbit::Orbit;
use super::style::Style;
use crate::algebra::affine::{Affine, Ambient, Linear, Point};
use crate::base::error::Result;
use crate::picture::palette::smoothstep;
use crate::picture::size::Size;
use crate::system::System;
use crate::system::extent::{Extent, corners};
use crate::zoom::{Reach, Zoom};

/// In space, nothing is drawn farther behind the centre than this many half sides.
pub const FAR: f64 = 2.0;
/// A glide fades to the next photo while its window is within this factor of that photo's.
const FADE: f64 = 1.3;
/// Such a fade needs this many times the reach of a still: [`FADE`], and some to spare.
const FADE_REACH: f64 = 1.5;
/// Two half sides count as equal if they differ by less than this part, so that nothing is divided by 0.
const SAME_SIDE: f64 = 1e-9;

// The framing was chosen by eye.
/// A window that is fitted to some points is this many times as wide as they need.
const BORDER: f64 = 1.07;
/// A flight that approaches has more, since it is turning from its first frame on.
const APPROACH_BORDER: f64 = 1.15;
/// Any other flight starts with a window that is wider than a still's by this factor.
const FLIGHT_BORDER: f64 = 1.35;
/// In space, [`FAR`] is at least this many times as deep as fitted points lie, since things fade out towards it.
const DEPTH_BORDER: f64 = 1.5;
/// In space, the margin round the outline of an attractor is at most this part of its radius.
const LARGEST_MARGIN: f64 = 1.0 / 8.0;
/// In space the standard window is narrower by this factor, since pieces behind it fill the picture too.
const NARROWER_IN_SPACE: f64 = 0.7;
/// A camera that flies sees much more beyond the window than in it, so its window is narrower still.
const NARROWER_IN_FLIGHT: f64 = 0.3;

/// Points count as a single one if they span less than this part of their distance from the origin,
/// which may be rounding, or less than the second length.
const POINT_LIKE: f64 = 1e-10;
const NO_LENGTH: f64 = 1e-100;
/// A window has long reached its standard after this many powers of ten, and many more would overflow.
const WIDENING_DIGITS: f64 = 100.0;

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
        let half = (high - low).add_scalar(2.0 * margin) / 2.0;
        let [wide, tall] = size.half_sides();
        let tight = (half.x / wide)
            .max(half.y / tall)
            .max(half.z / FAR * DEPTH_BORDER);
        let mut half_side = BORDER * tight;
        if ambient == Ambient::Space {
            // Perspective enlarges the nearest points. They are seldom the outermost, so the root of that is enough.
            half_side *= orbit
                .enlargement(half.z / tight.max(f64::MIN_POSITIVE))
                .sqrt();
            if orbit.flies {
                half_side *= FLIGHT_BORDER;
            }
        }
        let centre = turn.transpose() * (low + high) / 2.0;
        // Any window shows a single point, and this one shows where it lies.
        let has_size = half_side > POINT_LIKE * centre.norm() + NO_LENGTH;
        if !has_size {
            half_side = centre.norm().max(1.0);
        }
        Self { centre, half_side }
    }

    /// The least window in which a camera in perspective sees all of an attractor, with a border.
    ///
    /// With the half side h, a point (x, z) from the centre appears at x·e/(e·h − z), where e is the eye's distance.
    /// That is at most w if h ≥ x/w + z/e.
    pub fn holding(extent: &Extent, orbit: &Orbit, size: Size) -> Self {
        let turn = orbit.turn(Ambient::Space);
        let points = extent.outline.iter().map(|point| turn * point);
        let (low, high) = corners(points.clone());
        let centre = (low + high) / 2.0;
        let margin = extent.slack.min(extent.radius * LARGEST_MARGIN);
        let [wide, tall] = size.half_sides();
        let eye = orbit.eye().unwrap_or(f64::INFINITY);
        let needed = |point: Point| {
            let point = point - centre;
            let aside = ((point.x.abs() + margin) / wide).max((point.y.abs() + margin) / tall);
            (APPROACH_BORDER * aside + (point.z + margin) / eye).max(-point.z / FAR * DEPTH_BORDER)
        };
        Self {
            centre: turn.transpose() * centre,
            half_side: points.map(needed).fold(NO_LENGTH, f64::max),
        }
    }

    /// The half side of a photo's window after the first few steps, and of a film's throughout.
    pub fn standard(system: &System, style: &Style) -> Result<f64> {
        let geometry = system.geometry()?;
        if style.squares {
            return Ok(style.ratio * geometry.farthest());
        }
        let in_plane = style.ratio * geometry.radius;
        Ok(match system.ambient() {
            Ambient::Plane => in_plane,
            Ambient::Space if style.orbit.flies => in_plane * NARROWER_IN_FLIGHT,
            Ambient::Space => in_plane * NARROWER_IN_SPACE,
        })
    }

    /// The window of a still. At depth 0 the attractor fills the picture, and over the first steps
    /// the window widens to its standard.
    pub fn of_photo(zoom: &Zoom, style: &Style, size: Size) -> Result<Self> {
        let system = zoom.system();
        let extents = &zoom.geometry().extents;
        let standard = Self::standard(system, style)?;
        if style.squares {
            return Ok(Self {
                centre: Point::zeros(),
                half_side: standard,
            });
        }
        let margin = if system.in_space() {
            extents[0].slack.min(extents[0].radius * LARGEST_MARGIN)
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
        // The window widens by the root of the magnification, so that each step still enlarges the set.
        let digits = zoom.log10_magnification().min(WIDENING_DIGITS);
        let widened = whole.half_side * 10f64.powf(digits / 2.0);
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

/// The half sides of the box that a picture shows, in the view. In space the camera may turn, so a cube stands in.
pub fn half_sides(system: &System, size: Size) -> Point {
    let [wide, tall] = size.half_sides();
    if system.in_space() {
        Point::repeat(1.0)
    } else {
        Point::new(wide, tall, 0.0)
    }
}

/// The radius, in the view, of a ball that holds all that a picture shows.
pub fn radius(system: &System, style: &Style, size: Size) -> f64 {
    let [wide, tall] = size.half_sides();
    let radius = libm::hypot(wide, tall);
    if system.in_space() {
        // In perspective, the picture is widest at the far end.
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

/// The smoothstep in doubles: the part of its way that a camera has gone at a time from 0 to 1, if it starts and ends at rest.
pub fn eased(time: f64) -> f64 {
    time * time * (3.0 - 2.0 * time)
}

/// The camera's way through one step: a steady magnification about the one point that both windows
/// show at the same place.
#[derive(Clone, Copy, Debug)]
pub struct Glide {
    from: Window,
    /// Like `from`, this is in the frame of the earlier photo.
    to: Window,
    expansion: f64,
    /// The control point of the subpiece, on the earlier photo.
    control_point: Point,
}

/// The camera at some time of a glide.
pub struct Moment {
    /// The window in the frame of the earlier photo.
    pub before: Window,
    /// The same window in the frame of the later photo.
    pub after: Window,
    /// How far a picture that fades has become the later photo, from 0 to 1.
    pub fade: f32,
}

impl Glide {
    /// The glide from a window of `zoom` to a window of the photo after entering `piece`.
    pub fn new(zoom: &Zoom, piece: usize, from: Window, to: Window) -> Self {
        let expansion = zoom.place().after(zoom.system(), piece).expansion;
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

    /// The camera at a time from 0 to 1.
    pub fn at(&self, time: f64) -> Moment {
        let from = self.from.half_side;
        let to = self.to.half_side;
        let half_side = from * libm::pow(to / from, time);
        // The centre moves in proportion to the half side, which keeps one point in its place.
        let way = if (from - to).abs() > SAME_SIDE * from {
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
        let fading_time = (FADE.ln() / (from / to).ln().max(SAME_SIDE)).min(1.0);
        let fade = 1.0 - (1.0 - time) / fading_time;
        Moment {
            before,
            after,
            fade: smoothstep(fade as f32),
        }
    }
}
