//! One picture of any system, for lists and sheets.

use super::game::{Chances, Game};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::painter::Painter;
use crate::render::style::Style;
use crate::system::System;
use crate::zoom::Zoom;

/// The whole attractor, or for a system without one the orbit of the chaos game.
pub fn overview(system: &System, style: &Style, size: Size) -> Result<Image> {
    let style = &style.facing(system);
    match Zoom::whole(system) {
        Ok(zoom) => Painter::photo(&zoom, style, size, None, &Default::default()),
        Err(_) => Ok(Game::new(system, Chances::Natural, 0)
            .visits(10 * size.pixels() as u64, style, size, &Watch::default())?
            .image(None, style)),
    }
}
