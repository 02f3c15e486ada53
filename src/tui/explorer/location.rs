//! The window of the picture, in the file's coordinates.

use super::{Explorer, NamedWindow};
use crate::algebra::affine::Affine;
use crate::base::error::Result;
use crate::base::text;
use crate::cover::location::Location;
use crate::render::camera::Window;
use crate::render::precise_window::PreciseWindow;
use std::f64::consts::LOG10_2;

/// The panel has room for so many characters of a coordinate.
const SHOWN: usize = 15;
/// A coordinate has so many decimals beyond the first digit of the span, which is about a pixel.
const SPARE_DECIMALS: f64 = 3.0;

/// A window as the panel shows it.
pub struct Coordinates {
    /// The first digits of each coordinate of its centre.
    pub centre: Vec<String>,
    pub span: String,
}

impl Explorer {
    /// Shows a window, with a piece near its centre as the reference.
    pub fn show(&mut self, location: Location, precise_window: PreciseWindow) -> Result<()> {
        self.jump(&precise_window.word())?;
        self.named = Some(NamedWindow {
            location,
            window: precise_window.into(),
        });
        Ok(())
    }

    pub fn named(&self) -> Option<&Location> {
        self.named.as_ref().map(|named| &named.location)
    }

    fn window(&self) -> Result<Window> {
        Window::of_photo(&self.photo, &self.preferences.style, self.size)
    }

    /// Works out the window in all its digits, and keeps it to be told on leaving.
    pub(super) fn note_location(&mut self) -> Result<String> {
        let Window { centre, half_side } = self.window()?;
        let location = match self.named() {
            Some(location) => location.clone(),
            None => Location::of_photo(&self.photo, self.word(), &centre, half_side)?,
        };
        let notice = format!("noted, to be printed on leaving: {}", location.options());
        self.noted.retain(|noted| *noted != location);
        self.noted.push(location);
        Ok(notice)
    }

    /// The panel shows so few digits that doubles suffice.
    pub(super) fn coordinates(&self) -> Result<Coordinates> {
        let cut = |digits: &str| match digits.trim().char_indices().nth(SHOWN) {
            Some((end, _)) => format!("{}…", &digits.trim()[..end]),
            None => digits.trim().to_owned(),
        };
        if let Some(location) = self.named() {
            return Ok(Coordinates {
                centre: location.at.split(',').map(cut).collect(),
                span: text::length(location.log_span * LOG10_2),
            });
        }
        let system = self.system();
        let window = self.window()?;
        let octaves = self.photo.place().octaves();
        let mut map = Affine::identity(system.ambient());
        let mut set = 0;
        for &letter in self.word() {
            let piece = &system.pieces()[system.pieces_of(set).start + usize::from(letter)];
            map = map * piece.map;
            set = piece.set;
            if map.linear.amax() < f64::EPSILON {
                break;
            }
        }
        let centre = map.shift + window.centre * (-octaves).exp2();
        let log10_span = (2.0 * window.half_side).log10() - octaves * LOG10_2;
        let decimals = (SPARE_DECIMALS - log10_span.floor()).clamp(0.0, SHOWN as f64) as usize;
        let coordinates = centre
            .iter()
            .take(system.dimension().max(2))
            .map(|x| cut(&format!("{x:.decimals$}")));
        Ok(Coordinates {
            centre: coordinates.collect(),
            span: text::length(log10_span),
        })
    }
}
