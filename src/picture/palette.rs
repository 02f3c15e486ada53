//! Colours. Each palette runs through neighbouring hues, so that mixtures of them stay clean.

use crate::base::error::{Result, bail};
use crate::base::text;

/// sRGB, each from 0 to 1.
pub type Rgb = [f32; 3];

pub const fn rgb(hex: u32) -> Rgb {
    [
        (hex >> 16) as f32 / 255.0,
        (hex >> 8 & 255) as f32 / 255.0,
        (hex & 255) as f32 / 255.0,
    ]
}

pub fn mix(a: Rgb, b: Rgb, part: f32) -> Rgb {
    [0, 1, 2].map(|c| a[c] + (b[c] - a[c]) * part)
}

pub fn byte(x: f32) -> u8 {
    (x * 255.0 + 0.5) as u8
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
    let digits = typed.trim_start_matches('#');
    let digits: String = if digits.len() == 3 {
        digits.chars().flat_map(|c| [c, c]).collect()
    } else {
        digits.into()
    };
    match (
        NAMES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(typed)),
        u32::from_str_radix(&digits, 16),
    ) {
        (Some(&(_, value)), _) => Ok(rgb(value)),
        (None, Ok(value)) if digits.len() == 6 => Ok(rgb(value)),
        _ => bail!(
            "`{}` is no colour; write #rrggbb or one of {}",
            text::excerpt(typed),
            NAMES.map(|(name, _)| name).join(", ")
        ),
    }
}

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

impl Palette {
    /// From dark to bright.
    fn stops(self) -> &'static [u32] {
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

    /// The colour at a place from 0 to 1. Towards 1 it stands out more from the background.
    pub fn at(self, place: f32, background: Background) -> Rgb {
        let stops = self.stops();
        let place = place.clamp(0.0, 1.0);
        // On a light ground the order is reversed, and the palest end left out.
        let along = if background.is_light() {
            0.8 * (1.0 - place)
        } else {
            place
        } * (stops.len() - 1) as f32;
        let index = (along as usize).min(stops.len() - 2);
        let colour = mix(
            rgb(stops[index]),
            rgb(stops[index + 1]),
            along - index as f32,
        );
        if background.is_light() {
            colour.map(|c| c * (0.95 - 0.35 * place * place))
        } else {
            colour
        }
    }

    /// The colour of subpiece `letter` of `count`. Consecutive letters get colours far apart.
    pub fn of_letter(self, letter: usize, count: usize, background: Background) -> Rgb {
        self.at(0.04 + 0.84 * spread(letter, count), background)
    }
}

/// Places from 0 to 1 for the letters, evenly spaced and, where there are many, shuffled.
pub fn spread(letter: usize, count: usize) -> f32 {
    let coprime = |stride: &usize| num_integer::gcd(*stride, count) == 1;
    let stride = if count < 5 {
        1
    } else {
        ((count * 2 / 5)..count).find(coprime).unwrap_or(1)
    };
    if count < 2 {
        0.5
    } else {
        1.0 - (letter * stride % count) as f32 / (count - 1) as f32
    }
}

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
pub enum Background {
    #[default]
    Dark,
    Light,
    Black,
    White,
    /// For PNG only
    Transparent,
}

impl Background {
    pub fn colour(self) -> Option<Rgb> {
        match self {
            Self::Dark => Some(rgb(0x0b0d17)),
            Self::Light => Some(rgb(0xfaf7f0)),
            Self::Black => Some([0.0; 3]),
            Self::White => Some([1.0; 3]),
            Self::Transparent => None,
        }
    }

    pub fn is_light(self) -> bool {
        matches!(self, Self::Light | Self::White)
    }

    /// What dim things fade towards.
    pub fn shade(self) -> Rgb {
        self.colour().unwrap_or([0.05; 3])
    }

    /// For text and lines.
    pub fn foreground(self) -> Rgb {
        if self.is_light() {
            rgb(0x1c1e26)
        } else {
            rgb(0xe8eaf2)
        }
    }
}
