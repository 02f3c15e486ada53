//! The kinds of picture and of colour that terminals have.

use clap::ValueEnum;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, ValueEnum, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
pub enum Graphics {
    /// Two coloured pixels a character
    Blocks,
    /// Eight dots a character, for fine lines
    Braille,
    /// Real pixels, as in xterm, foot and Windows Terminal
    Sixel,
    /// Real pixels, as in kitty and Ghostty
    Kitty,
    /// Real pixels, as in iTerm2 and WezTerm
    Iterm2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Depth {
    /// 24 bits
    True,
    #[value(name = "256")]
    Indexed,
    None,
}
