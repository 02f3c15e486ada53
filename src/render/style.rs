//! The choices that decide how a place looks.

use super::orbit::Orbit;
use crate::algebra::affine::Ambient;
use crate::base::choice::Choice;
use crate::base::limits;
use crate::base::watch::Watch;
use crate::picture::gradient::Gradient;
use crate::picture::ground::Ground;
use crate::picture::size::Size;
use crate::system::System;
use crate::zoom::photo;

/// A picture of up to so many pixels has two samples along each side of a pixel, unless the user says otherwise.
/// The plane is filtered as it is drawn, so more samples sharpen only small pictures.
const SMALL_PICTURE: usize = 700_000;
/// Space has no other anti-aliasing, which a still misses more than a film does. This is just above 1920 × 1080.
const SMALL_STILL_IN_SPACE: usize = 2_100_000;

/// What the colours of a photo show.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    strum::EnumMessage,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Colouring {
    /// The reference's subpieces bright and distinct, its neighbours dimmer
    #[default]
    Focus,
    /// Each piece a shade of its parent's colour
    Piece,
    /// By the way each piece is turned
    Direction,
    /// By how much of the set lies in a pixel
    Density,
    /// By the measure: overlaps count, and so do the maps' probabilities
    Measure,
    /// Tiles by their set and by whether they are mirrored, or else by their letter
    Type,
    /// Tiles by the neighbours that they have
    Neighbourhood,
}

impl Choice for Colouring {}

/// How large a sample a picture is drawn from, where it needs one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A finished picture will follow.
    Draft,
    /// The picture is a frame of a film, where two samples are blended and the eye has little time.
    Frame,
    Still,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub colouring: Colouring,
    pub palette: Gradient,
    pub background: Ground,
    /// The window's half side, in radii of the attractor.
    pub ratio: f64,
    /// Whether the picture is the paper's window, with its squares drawn.
    pub squares: bool,
    /// Whether it has the paper's colours.
    pub paper: bool,
    pub caption: bool,
    /// Whether a tiling is drawn as tiles with lines between them.
    pub outlines: bool,
    /// The samples along each side of a pixel; `None` chooses by the size.
    pub quality: Option<usize>,
    pub orbit: Orbit,
    pub effort: Effort,
    /// Whether each picture is drawn from its own points, and never from key pictures or by rays.
    pub is_direct: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            colouring: Colouring::default(),
            palette: Gradient::default(),
            background: Ground::default(),
            ratio: photo::DEFAULT_RATIO,
            squares: false,
            paper: false,
            caption: false,
            outlines: true,
            quality: None,
            orbit: Orbit::default(),
            effort: Effort::Still,
            is_direct: false,
        }
    }
}

impl Style {
    /// This style, with the camera as the system's file wants it.
    pub fn facing(self, system: &System) -> Self {
        Self {
            orbit: self.orbit.facing(system),
            ..self
        }
    }

    /// The samples along each side of a pixel. They are fewer than was asked for where the picture could not hold them.
    pub fn samples(&self, size: Size, ambient: Ambient) -> usize {
        let most_pixels = if ambient == Ambient::Space && self.effort == Effort::Still {
            SMALL_STILL_IN_SPACE
        } else {
            SMALL_PICTURE
        };
        let usual = if size.pixels() <= most_pixels { 2 } else { 1 };
        samples_that_fit(self.quality.unwrap_or(usual), size)
    }

    /// Warns if [`Self::samples`] are fewer than the user has asked for.
    pub fn warn_of_fewer_samples(&self, size: Size, watch: &Watch) {
        let Some(wanted) = self.quality else { return };
        let samples = samples_that_fit(wanted, size);
        if samples < wanted {
            watch.warn(format!("a picture of this size has no room for --quality {wanted}, and is drawn with {samples}"));
        }
    }
}

/// The most samples along a pixel's side that the limit on pixels allows. A poster is past that limit already, and gets one.
fn samples_that_fit(wanted: usize, size: Size) -> usize {
    let fits = |&samples: &usize| size.times(samples).pixels() as u64 <= limits::PICTURE_PIXELS;
    (1..=wanted).rfind(fits).unwrap_or(1)
}
