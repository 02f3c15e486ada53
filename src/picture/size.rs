//! The size of a picture, and the place of the view's points on it.
//!
//! The **view** is the frame in which a picture is laid out, whatever its pixels. Its origin is the
//! picture's centre, x points right, y up and z towards the viewer, and its unit is half the shorter side.

use crate::base::error::{Result, bail};
use crate::base::{limits, text};
use std::fmt;

/// A size in pixels. A request refuses one that is empty or past the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// The number of columns.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
}

impl Size {
    pub(crate) fn new(width: usize, height: usize) -> Result<Self> {
        Self { width, height }.within_limits()
    }

    pub(crate) fn within_limits(self) -> Result<Self> {
        self.within(limits::PICTURE_SIDE, limits::PICTURE_PIXELS)
    }

    /// One stamped view may be larger than other pictures.
    pub(crate) fn within_poster_limits(self) -> Result<Self> {
        self.within(limits::POSTER_SIDE, limits::POSTER_PIXELS)
    }

    fn within(self, side: u32, pixels: u64) -> Result<Self> {
        let sides = 1..=side as usize;
        if !sides.contains(&self.width)
            || !sides.contains(&self.height)
            || self.pixels() as u64 > pixels
        {
            bail!(Limit: "a picture of {self} is past the limits: each side is 1 to {side}, and there are at most {pixels} pixels");
        }
        Ok(self)
    }

    /// Reads `1920x1080`, or one number for a square.
    pub(crate) fn parse(typed: &str) -> Result<Self> {
        Self::typed(typed)?.within_limits()
    }

    /// Reads a size as [`Self::parse`] does, without holding it to any limits.
    pub(crate) fn typed(typed: &str) -> Result<Self> {
        let (width, height) = typed.split_once(['x', 'X', '×']).unwrap_or((typed, typed));
        match (width.trim().parse(), height.trim().parse()) {
            (Ok(width), Ok(height)) => Ok(Self { width, height }),
            _ => bail!("`{}` is not a size such as 1920x1080", text::excerpt(typed)),
        }
    }

    pub(crate) fn pixels(self) -> usize {
        self.width * self.height
    }

    /// The pixels in one unit of the view, which is half the shorter side.
    pub(crate) fn unit(self) -> f64 {
        self.width.min(self.height) as f64 / 2.0
    }

    /// Half the width and half the height, in units of the view.
    pub(crate) fn half_sides(self) -> [f64; 2] {
        [self.width, self.height].map(|side| side as f64 / 2.0 / self.unit())
    }

    /// The place of a point of the view, in pixels from the top left corner.
    pub(crate) fn locate(self, x: f64, y: f64) -> [f64; 2] {
        [
            self.width as f64 / 2.0 + x * self.unit(),
            self.height as f64 / 2.0 - y * self.unit(),
        ]
    }

    pub(crate) fn times(self, factor: usize) -> Self {
        Self {
            width: self.width * factor,
            height: self.height * factor,
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}
