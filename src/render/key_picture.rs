//! A **key picture** is a plane scene that is drawn once, finer and wider than a picture. All pictures of nearly that
//! view are then resampled from it, which costs little whatever the scene is.
//!
//! Such a picture must be as sharp as one that is drawn directly, or a film would pulse. Sharpness is measured by the
//! variance of the blot that a point leaves. A key's blots grow and shrink with the lens, and variances add up, so
//! resampling adds or takes away just the difference.

use super::plate::Plate;
use super::scene::Seen;
use crate::picture::image::Image;
use crate::picture::resample::{self, Layer, Source};

/// Resampling keeps its blur within this range. A filter of four taps that blurs more or less has ripples.
const BLURS: std::ops::RangeInclusive<f64> = -0.5..=0.5;

/// Interpolation softens the finest detail, and an even blend of two keys does so again, since theirs differs. The blot
/// is made smaller by these parts, with which a picture's slopes are as steep as when it is drawn directly. Each has a
/// number for the detail of a set, and one for noise, which two keys do not share at all. They are measured, not derived.
const LOST_BETWEEN_PIXELS: [f64; 2] = [0.16, 0.06];
const LOST_IN_A_BLEND: [f64; 2] = [0.16, 0.32];

/// The variance of the blot that a point leaves.
#[derive(Clone, Copy)]
pub struct Blot {
    /// This one is in the pixels of the key.
    pub in_key: f64,
    /// This one is in those of a picture that is drawn directly.
    pub in_picture: f64,
}

pub struct KeyPicture {
    source: Source,
    plate: Plate,
    blot: Blot,
    /// How much of its finest detail is noise, from 0 to 1.
    noise: f32,
}

impl KeyPicture {
    pub fn new(image: Image, plate: Plate, blot: Blot, noise: f32) -> Self {
        Self {
            source: Source::new(image),
            plate,
            blot,
            noise,
        }
    }

    /// The picture that is a blend of some keys, whose weights add up to 1.
    pub fn resample(keys: &[Seen<Self>]) -> Image {
        let layers: Vec<Layer> = keys.iter().map(Seen::layer).collect();
        resample::resample(&layers, keys[0].content.plate.picture)
    }
}

impl Seen<'_, KeyPicture> {
    fn layer(&self) -> Layer<'_> {
        let KeyPicture {
            source,
            plate,
            blot,
            noise,
        } = self.content;
        let scale = self.lens.linear.column(0).norm();
        // The inverse of a similarity is a multiple of its transpose. The y of pixels points down.
        let inverse = self.lens.linear.transpose() * (plate.fineness / (scale * scale));
        let [x, y] = plate.picture.locate(self.lens.shift.x, self.lens.shift.y);
        let row = |[a, b]: [f64; 2], centre: f64| [a, b, centre - a * x - b * y];
        let [across, down] = plate.locate(0.0, 0.0);
        let shrinking = plate.fineness / scale;
        let evenness = 4.0 * f64::from(self.weight * (1.0 - self.weight));
        let lost = |[of_detail, of_noise]: [f64; 2]| {
            of_detail + (of_noise - of_detail) * f64::from(*noise)
        };
        // The losses are those of a key that is √2 times as fine, and fall with the area of its pixels.
        let coarseness = 2.0 / (plate.fineness * plate.fineness);
        let wanted = blot.in_picture
            * (1.0 - (lost(LOST_BETWEEN_PIXELS) + lost(LOST_IN_A_BLEND) * evenness) * coarseness);
        let blur = wanted * shrinking * shrinking - blot.in_key;
        Layer {
            source,
            source_from_result: [
                row([inverse.m11, -inverse.m12], across),
                row([-inverse.m21, inverse.m22], down),
            ],
            blur: blur.clamp(*BLURS.start(), *BLURS.end()) as f32,
            weight: self.weight,
        }
    }
}
