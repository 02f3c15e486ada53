//! The window of the picture, in the file's coordinates.

use super::Explorer;
use crate::algebra::affine::Affine;
use crate::base::error::Result;
use crate::base::text;
use crate::cover::location::Location;
use crate::render::camera::Window;
use crate::render::precise_window::PreciseWindow;
use std::f64::consts::LOG10_2;

/// The panel has room for so many characters of a coordinate.
const SHOWN: usize = 15;

impl Explorer {
    /// Shows a window, with a piece near its centre as the reference.
    pub fn show(&mut self, location: Location, precise_window: PreciseWindow) -> Result<()> {
        self.jump(&precise_window.word())?;
        self.named = Some((location, precise_window.into()));
        Ok(())
    }

    pub fn named(&self) -> Option<&Location> {
        self.named.as_ref().map(|(location, _)| location)
    }

    fn window(&self) -> Result<Window> {
        Window::of_photo(&self.photo, &self.preferences.style, self.size)
    }

    /// Works out the window in all its digits, and keeps it to be told on leaving.
    pub(super) fn note_location(&mut self) -> Result<String> {
        let Window { centre, half_side } = self.window()?;
        let location = self.named().cloned().map_or_else(
            || Location::of_photo(&self.photo, self.word(), &centre, half_side),
            Ok,
        )?;
        let notice = format!("noted, to be printed on leaving: {}", location.options());
        self.noted.retain(|noted| *noted != location);
        self.noted.push(location);
        Ok(notice)
    }

    /// The first digits of each coordinate of the centre, and the span.
    pub(super) fn coordinates(&self) -> Result<(Vec<String>, String)> {
        let cut = |digits: &str| match digits.trim().char_indices().nth(SHOWN) {
            Some((end, _)) => format!("{}…", &digits.trim()[..end]),
            None => digits.trim().to_owned(),
        };
        if let Some(location) = self.named() {
            return Ok((
                location.at.split(',').map(cut).collect(),
                text::length(location.log_span * LOG10_2),
            ));
        }
        let (system, window, octaves) =
            (self.system(), self.window()?, self.photo.place().octaves());
        let (mut map, mut set) = (Affine::identity(system.ambient()), 0);
        for &letter in self.word() {
            let piece = &system.pieces()[system.pieces_of(set).start + usize::from(letter)];
            (map, set) = (map * piece.map, piece.set);
            if map.linear.amax() < f64::EPSILON {
                break;
            }
        }
        let (centre, log10) = (
            map.shift + window.centre * (-octaves).exp2(),
            (2.0 * window.half_side).log10() - octaves * LOG10_2,
        );
        let decimals = (3.0 - log10.floor()).clamp(0.0, SHOWN as f64) as usize;
        let coordinates = centre
            .iter()
            .take(system.dimension().max(2))
            .map(|x| cut(&format!("{x:.decimals$}")));
        Ok((coordinates.collect(), text::length(log10)))
    }
}
