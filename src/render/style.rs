//! The choices that decide how a place looks.

use super::orbit::Orbit;
use crate::algebra::affine::Ambient;
use crate::base::choice::Choice;
use crate::picture::palette::{Background, Palette};
use crate::picture::size::Size;
use crate::zoom::photo;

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
    /// Tiles by their set and their hand, or else by their letter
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
    /// Of a film, where two samples are blended and the eye has little time.
    Frame,
    Still,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub colouring: Colouring,
    pub palette: Palette,
    pub background: Background,
    /// The window's half side, in radii of the attractor.
    pub ratio: f64,
    /// Frame by the paper's window, and draw its squares.
    pub squares: bool,
    /// The paper's colours.
    pub paper: bool,
    pub caption: bool,
    /// Draw a tiling as tiles with lines between them.
    pub outlines: bool,
    /// Samples along each side of a pixel; `None` chooses by the size.
    pub quality: Option<usize>,
    pub orbit: Orbit,
    pub effort: Effort,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            colouring: Colouring::default(),
            palette: Palette::default(),
            background: Background::default(),
            ratio: photo::DEFAULT_RATIO,
            squares: false,
            paper: false,
            caption: false,
            outlines: true,
            quality: None,
            orbit: Orbit::default(),
            effort: Effort::Still,
        }
    }
}

impl Style {
    /// With the camera as the system's file wants it.
    pub fn facing(self, system: &crate::system::System) -> Self {
        Self {
            orbit: self.orbit.facing(system),
            ..self
        }
    }

    /// The plane is filtered as it is drawn, and more samples only sharpen small pictures. Space
    /// has no other anti-aliasing, which a large still misses more than a film does.
    pub fn samples(&self, size: Size, ambient: Ambient) -> usize {
        let wanted = self.quality.unwrap_or(
            if size.pixels()
                <= if ambient == Ambient::Space && self.effort == Effort::Still {
                    2_100_000
                } else {
                    700_000
                }
            {
                2
            } else {
                1
            },
        );
        (1..=wanted)
            .rfind(|&quality| {
                size.times(quality).pixels() as u64 <= crate::base::limits::PICTURE_PIXELS
            })
            .unwrap_or(1)
    }
}
