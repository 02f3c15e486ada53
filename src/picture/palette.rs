//! Colours. Each palette runs through neighbouring hues, so that mixtures of them stay clean.

use crate::base::choice::Choice;
use crate::base::error::{Result, bail};
use crate::base::text;

/// Fewer letters than this are far enough apart in their own order.
const SHUFFLED_FROM: usize = 5;

/// Red, green and blue in sRGB, each from 0 to 1.
pub type Rgb = [f32; 3];

pub const fn rgb(hex: u32) -> Rgb {
    [
        (hex >> 16) as f32 / 255.0,
        (hex >> 8 & 255) as f32 / 255.0,
        (hex & 255) as f32 / 255.0,
    ]
}

/// The colour that lies this part of the way from `a` to `b`.
pub fn mix(a: Rgb, b: Rgb, part: f32) -> Rgb {
    [0, 1, 2].map(|c| a[c] + (b[c] - a[c]) * part)
}

/// Rises from 0 at 0 to 1 at 1 with no slope at either end, so that a fade starts and ends gently.
#[inline]
pub fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// The nearest byte to a channel from 0 to 1.
pub fn byte(x: f32) -> u8 {
    (x * 255.0 + 0.5) as u8
}

pub fn of_bytes(bytes: [u8; 3]) -> Rgb {
    bytes.map(|byte| f32::from(byte) / 255.0)
}

/// The bytes of an opaque colour.
pub fn bytes([red, green, blue]: Rgb) -> [u8; 4] {
    [byte(red), byte(green), byte(blue), u8::MAX]
}

pub fn hex(colour: Rgb) -> String {
    let [red, green, blue] = colour.map(byte);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Reads `#rrggbb`, `#rgb` or a plain colour name.
pub fn parse(typed: &str) -> Result<Rgb> {
    const NAMES: [(&str, u32); 12] = [
        ("black", 0x000000),
        ("white", 0xffffff),
        ("grey", 0x808080),
        ("gray", 0x808080),
        ("red", 0xff0000),
        ("orange", 0xffa500),
        ("yellow", 0xffff00),
        ("green", 0x008000),
        ("cyan", 0x00ffff),
        ("blue", 0x0000ff),
        ("purple", 0x800080),
        ("magenta", 0xff00ff),
    ];
    if let Some(&(_, value)) = NAMES
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(typed))
    {
        return Ok(rgb(value));
    }
    let digits = typed.trim_start_matches('#');
    let digits: String = if digits.len() == 3 {
        digits.chars().flat_map(|c| [c, c]).collect()
    } else {
        digits.into()
    };
    // The parser of numbers would take a leading plus sign too.
    match u32::from_str_radix(&digits, 16) {
        Ok(value) if digits.len() == 6 && !digits.starts_with('+') => Ok(rgb(value)),
        _ => bail!(
            "`{}` is no colour; write #rrggbb or one of {}",
            text::excerpt(typed),
            NAMES.map(|(name, _)| name).join(", ")
        ),
    }
}

/// Reads a colour as [`parse`] does. Three decimal digits need their `#`, or `255,128,100` would pass for three colours.
pub fn parse_bytes(typed: &str) -> Result<[u8; 3]> {
    if typed.parse::<u16>().is_ok() && typed.len() <= 3 {
        bail!("`{typed}` is no colour; write red, green and blue together as #rrggbb");
    }
    Ok(parse(typed)?.map(byte))
}

/// The ranges of colours that have a name. A [`Gradient`](crate::Gradient) can be any other.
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
pub enum Palette {
    /// Blue through violet and coral to gold
    #[default]
    Dusk,
    /// Violet through blue and teal to lime
    Aurora,
    /// Wine through red and orange to cream
    Ember,
    /// Deep blue to ice
    Glacier,
    /// Pine through moss to straw
    Forest,
    /// All hues
    Spectrum,
    /// Greys
    Ink,
}

impl Choice for Palette {}

impl Palette {
    /// The evenly spaced colours that the palette runs through, from dark to bright.
    pub(super) fn stops(self) -> &'static [u32] {
        match self {
            Self::Dusk => &[
                0x1f5fd6, 0x5a48e0, 0xa83fd0, 0xec4a8f, 0xff7a4d, 0xffb83d, 0xfff0a0,
            ],
            Self::Aurora => &[
                0x6a35c9, 0x3f5fe8, 0x1a9be0, 0x12c9b4, 0x5fe37a, 0xc4f25a, 0xfaffc2,
            ],
            Self::Ember => &[0x6e1646, 0xb01e3c, 0xe5432a, 0xfa821e, 0xffbf3f, 0xfff2bd],
            Self::Glacier => &[0x22349c, 0x2266d1, 0x27a2e8, 0x6ad5f2, 0xbdf2f7, 0xffffff],
            Self::Forest => &[0x14595e, 0x1d8057, 0x4ba83f, 0x98c93c, 0xdcd955, 0xfbefb4],
            Self::Spectrum => &[
                0x7d45e8, 0x2f7df6, 0x14c4c9, 0x4fd65a, 0xf7dd38, 0xff8c2e, 0xff4668,
            ],
            Self::Ink => &[0x555a63, 0xa9adb3, 0xffffff],
        }
    }
}

/// The place from 0 to 1 of one letter among `count`. The places are evenly spaced and, where there are many, shuffled.
pub fn spread(letter: usize, count: usize) -> f32 {
    if count < 2 {
        return 0.5;
    }
    let mut stride = 1;
    if count >= SHUFFLED_FROM {
        // Strides of about two fifths part near letters well, as the golden angle does. One that is
        // coprime to the count reaches every place, and `count - 1` at the latest is so.
        stride = count * 2 / 5;
        while num_integer::gcd(stride, count) != 1 {
            stride += 1;
        }
    }
    1.0 - (letter * stride % count) as f32 / (count - 1) as f32
}

/// A place from 0 to 1 that looks random, for telling apart things that have no order.
pub fn place_of_hash(hash: u64) -> f32 {
    // The remainder by a prime depends on all bits of the hash.
    const PLACES: u64 = 1021;
    (hash % PLACES) as f32 / (PLACES - 1) as f32
}

/// The backgrounds that have a name. A [`Ground`](crate::Ground) can be any other.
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
pub enum Background {
    /// Nearly black
    #[default]
    Dark,
    /// Nearly white
    Light,
    /// Pure black
    Black,
    /// Pure white
    White,
    /// None at all, for PNG and APNG only
    Transparent,
}

impl Choice for Background {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sign_is_no_digit_of_a_colour() {
        assert_eq!(parse("#012345").unwrap(), rgb(0x012345));
        assert!(parse("#+12345").is_err());
    }
}
