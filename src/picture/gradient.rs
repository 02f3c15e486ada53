//! The range of colours that a picture uses: a named palette, or the user's own.

use super::ground::Ground;
use super::palette::{self, Palette, Rgb, mix, rgb};
use crate::base::choice::Choice;
use crate::base::error::{Result, bail};
use crate::base::text;
use std::fmt;

/// A gradient keeps at most so many colours, as many as a Fractint map has and as pictures tell apart.
const STOPS: usize = 256;

// These numbers were chosen by eye.
/// A light background uses this part of a named palette. The palest end would not show on it.
const USED_ON_LIGHT: f32 = 0.8;
/// On a light background its colours are darkened by this factor, less the second towards the place 1.
const BRIGHTNESS_ON_LIGHT: f32 = 0.95;
const DARKENING_ON_LIGHT: f32 = 0.35;
/// Letters take their colours from this place on, over this width, which avoids both ends of a named palette.
const FIRST_LETTER_PLACE: f32 = 0.04;
const LETTER_PLACES: f32 = 0.84;

/// The colours of a picture: a named [`Palette`], or your own.
///
/// ```
/// use scenery::{Gradient, StillRequest, System};
///
/// let mut request = StillRequest::default();
/// request.look.gradient = Some(Gradient::new(&[[0, 128, 0], [0, 255, 0]])?);
/// request.look.ground = Some([16, 0, 32].into());
/// let image = request.draw(&System::load("gasket")?, &Default::default())?;
/// assert_eq!(image.pixel(0, 0), Some([16, 0, 32, 255]));
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Gradient {
    named: Option<Palette>,
    /// The first `count` are the evenly spaced colours that it runs through, and the others are black.
    stops: [[u8; 3]; STOPS],
    count: usize,
}

impl From<Palette> for Gradient {
    fn from(palette: Palette) -> Self {
        let colours: Vec<[u8; 3]> = palette
            .stops()
            .iter()
            .map(|&hex| rgb(hex).map(palette::byte))
            .collect();
        Self {
            named: Some(palette),
            ..Self::new(&colours).expect("a palette has colours")
        }
    }
}

impl Default for Gradient {
    fn default() -> Self {
        Palette::default().into()
    }
}

/// It is written as [`Gradient::parse`] reads it.
impl fmt::Display for Gradient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colours: Vec<String> = (0..self.count)
            .map(|k| palette::hex(self.stop(k)))
            .collect();
        f.write_str(
            self.named
                .map_or(&colours.join(","), |palette| palette.name()),
        )
    }
}

impl fmt::Debug for Gradient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Gradient({self})")
    }
}

impl Gradient {
    /// The gradient through these colours, each red, green and blue in sRGB. The later ones prevail where pieces
    /// overlap, and show the higher densities. Of more than 256, so many are taken at even steps.
    pub fn new(colours: &[[u8; 3]]) -> Result<Self> {
        if colours.is_empty() {
            bail!("a palette needs at least one colour");
        }
        let count = colours.len().min(STOPS);
        let mut stops = [[0; 3]; STOPS];
        for (k, stop) in stops[..count].iter_mut().enumerate() {
            *stop = colours[k * (colours.len() - 1) / (count - 1).max(1)];
        }
        Ok(Self {
            named: None,
            stops,
            count,
        })
    }

    /// Reads the name of a palette, or a list of colours with commas or spaces between them.
    pub(crate) fn parse(typed: &str) -> Result<Self> {
        if let Some(palette) = Palette::named(typed) {
            return Ok(palette.into());
        }
        let words: Vec<&str> = typed
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|word| !word.is_empty())
            .collect();
        let colours = words.iter().map(|word| palette::parse_bytes(word));
        match colours.collect::<Result<Vec<_>>>() {
            Ok(colours) => Self::new(&colours),
            Err(cause) if words.len() > 1 => Err(cause),
            Err(_) => bail!(
                "expected one of {}, or colours such as '#008000,#00ff00', or a .map or .gpl file{}",
                Palette::names().join(", "),
                text::suggestion(typed, Palette::names())
            ),
        }
    }

    /// The palette, unless it is the user's own.
    pub(crate) fn named(&self) -> Option<Palette> {
        self.named
    }

    /// What the screen calls it.
    pub(crate) fn name(&self) -> &'static str {
        self.named.map_or("your own", Palette::name)
    }

    fn stop(&self, index: usize) -> Rgb {
        palette::of_bytes(self.stops[index.min(self.count - 1)])
    }

    fn along(&self, part: f32) -> Rgb {
        let along = part * (self.count - 1) as f32;
        let index = (along as usize).min(self.count.saturating_sub(2));
        mix(self.stop(index), self.stop(index + 1), along - index as f32)
    }

    /// The colour at a place from 0 to 1. Towards 1 a named palette stands out more from the background. The user's own
    /// colours are the same on any.
    pub(crate) fn at(&self, place: f32, ground: Ground) -> Rgb {
        let place = place.clamp(0.0, 1.0);
        if self.named.is_none() || !ground.is_light() {
            return self.along(place);
        }
        // On a light background the dark end stands out, so the order is reversed.
        let colour = self.along(USED_ON_LIGHT * (1.0 - place));
        colour.map(|c| c * (BRIGHTNESS_ON_LIGHT - DARKENING_ON_LIGHT * place * place))
    }

    /// The colour of subpiece `letter` of `count`. Consecutive letters get colours far apart, unless the user has
    /// given one for each.
    pub(crate) fn of_letter(&self, letter: usize, count: usize, ground: Ground) -> Rgb {
        let place = palette::spread(letter, count);
        match self.named {
            Some(_) => self.at(FIRST_LETTER_PLACE + LETTER_PLACES * place, ground),
            None if count == self.count => self.stop(letter),
            None => self.along(place),
        }
    }
}
