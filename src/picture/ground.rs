//! What a picture stands on: a named background, or any colour.

use super::palette::{self, Background, Rgb, rgb};
use crate::base::choice::Choice;
use crate::base::error::{Result, error};
use crate::base::text;
use std::fmt;

/// What red, green and blue add to a colour's brightness, by ITU-R BT.709.
pub const LUMA: Rgb = [0.2126, 0.7152, 0.0722];

/// What a picture stands on. It is made from a named [`Background`], or from red, green and blue in sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ground {
    /// One of those with a name.
    Named(Background),
    /// Any colour.
    Colour([u8; 3]),
}

impl From<Background> for Ground {
    fn from(background: Background) -> Self {
        Self::Named(background)
    }
}

impl From<[u8; 3]> for Ground {
    fn from(colour: [u8; 3]) -> Self {
        Self::Colour(colour)
    }
}

impl Default for Ground {
    fn default() -> Self {
        Background::default().into()
    }
}

/// It is written as its name, or as `#rrggbb`.
impl fmt::Display for Ground {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(background) => f.write_str(background.name()),
            Self::Colour(_) => f.write_str(&palette::hex(self.shade())),
        }
    }
}

impl Ground {
    pub(crate) fn parse(typed: &str) -> Result<Self> {
        let own = || palette::parse_bytes(typed).ok().map(Self::Colour);
        Background::named(typed)
            .map(Self::Named)
            .or_else(own)
            .ok_or_else(|| {
                error!(
                    "expected one of {}, or a colour such as '#100020'{}",
                    Background::names().join(", "),
                    text::suggestion(typed, Background::names())
                )
            })
    }

    /// A transparent one has none.
    pub(crate) fn colour(self) -> Option<Rgb> {
        match self {
            Self::Named(Background::Dark) => Some(rgb(0x0b0d17)),
            Self::Named(Background::Light) => Some(rgb(0xfaf7f0)),
            Self::Named(Background::Black) => Some([0.0; 3]),
            Self::Named(Background::White) => Some([1.0; 3]),
            Self::Named(Background::Transparent) => None,
            Self::Colour(bytes) => Some(palette::of_bytes(bytes)),
        }
    }

    /// Whether dark things stand out from it more than bright ones.
    pub(crate) fn is_light(self) -> bool {
        let parts = self.shade().into_iter().zip(LUMA);
        parts.map(|(channel, weight)| channel * weight).sum::<f32>() > 0.5
    }

    /// The colour that dim things fade towards. A transparent background counts as nearly black.
    pub(crate) fn shade(self) -> Rgb {
        self.colour().unwrap_or([0.05; 3])
    }

    /// The colour of text and lines.
    pub(crate) fn foreground(self) -> Rgb {
        if self.is_light() {
            rgb(0x1c1e26)
        } else {
            rgb(0xe8eaf2)
        }
    }
}
