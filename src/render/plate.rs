//! The pixels that a plane scene is drawn on.

use super::style::Style;
use crate::algebra::affine::Ambient;
use crate::picture::size::Size;

/// A key has so many pixels to spare on each side, for resampling reads round each place.
const RIM: usize = 4;

/// A picture's own pixels, or the finer and wider ones of a [key picture](super::key_picture) with the same look.
#[derive(Clone, Copy)]
pub struct Plate {
    /// The picture whose look it has. That decides the exposure, the finest colours and the width of lines.
    pub picture: Size,
    pub size: Size,
    /// Its pixels along the side of one of the picture's.
    pub fineness: f64,
}

impl Plate {
    pub fn of(picture: Size) -> Self {
        Self {
            picture,
            size: picture,
            fineness: 1.0,
        }
    }

    /// The plate of a key that shows `margin` times as much along each side. A picture that is magnified by up to √2
    /// still has a pixel of the key for each of its own. A small picture has two samples along a pixel, and so has its key.
    pub fn of_key(picture: Size, style: &Style, margin: f64) -> Self {
        let fineness =
            (style.samples(picture, Ambient::Plane) as f64).max(std::f64::consts::SQRT_2);
        let side = |pixels: usize| (pixels as f64 * fineness * margin).ceil() as usize + 2 * RIM;
        Self {
            picture,
            size: Size {
                width: side(picture.width),
                height: side(picture.height),
            },
            fineness,
        }
    }

    pub fn is_key(&self) -> bool {
        self.size != self.picture
    }

    /// The pixels in one unit of the view.
    pub fn unit(&self) -> f64 {
        self.picture.unit() * self.fineness
    }

    /// The place of a point of the view, in pixels from the top left corner.
    pub fn locate(&self, x: f64, y: f64) -> [f64; 2] {
        [
            self.size.width as f64 / 2.0 + x * self.unit(),
            self.size.height as f64 / 2.0 - y * self.unit(),
        ]
    }
}
