//! The kinds of picture and of colour that terminals have.

use crate::base::choice::Choice;
use clap::ValueEnum;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    ValueEnum,
    strum::EnumMessage,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
pub enum Graphics {
    /// Two coloured pixels a character
    Blocks,
    /// Four parts a character, in any font
    Quadrants,
    /// Six parts a character
    Sextants,
    /// Eight parts a character
    Octants,
    /// Eight dots a character, for fine lines
    Braille,
    /// Real pixels, as in xterm, foot and Windows Terminal
    Sixel,
    /// Real pixels, as in kitty and Ghostty
    Kitty,
    /// Real pixels, as in WezTerm and mintty
    Iterm2,
}

impl Choice for Graphics {}

impl Graphics {
    pub fn has_pixels(self) -> bool {
        matches!(self, Self::Sixel | Self::Kitty | Self::Iterm2)
    }

    /// If this is a [mosaic](super::mosaic), the rows into which a character parts its cell.
    pub fn mosaic_rows(self) -> Option<usize> {
        match self {
            Self::Quadrants => Some(2),
            Self::Sextants => Some(3),
            Self::Octants => Some(4),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Depth {
    /// 24 bits
    True,
    #[value(name = "256")]
    Indexed,
    None,
}
