//! What the terminal can show, and pictures in that form.

mod cells;
pub mod detect;
mod inks;
mod kinds;
mod mosaic;
mod protocol;
mod tone;

pub use cells::{Glyph, fit_colours};
pub use kinds::{Depth, Graphics};

use crate::base::error::Result;
use crate::picture::image::Image;
use crate::picture::palette::Background;
use crate::picture::size::Size;
use crate::render::style::Style;
use inks::Inks;
use ratatui::layout::Rect;

/// What the user has said about the terminal; the rest is detected.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub graphics: Option<Graphics>,
    pub depth: Option<Depth>,
    pub cell: Option<Size>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Display {
    pub graphics: Graphics,
    pub depth: Depth,
    /// In pixels.
    pub cell: Size,
    /// Whether the user gave the cell's size, which a resize then leaves alone.
    pub cell_is_given: bool,
}

/// A picture ready for the terminal.
pub enum Print {
    /// By rows.
    Glyphs(Vec<Glyph>),
    /// To be written with the cursor at the top left corner.
    Escapes(Vec<u8>),
}

/// The exponent of toning. In 256 colours it must lift the neighbours to the darkest colours that there are.
const TONE: f32 = 0.8;
const INDEXED_TONE: f32 = 0.7;

/// No picture is longer than this against its width, which bounds the flags that it needs.
pub const WIDEST: Size = Size { width: 2, height: 1 };

impl Display {
    /// The middle part of an area that has an allowed shape.
    pub fn frame(&self, area: Rect) -> Rect {
        let (width, height) = (usize::from(area.width) * self.cell.width, usize::from(area.height) * self.cell.height);
        let columns = area.width.min((WIDEST.width * height / self.cell.width).clamp(1, 2000) as u16);
        let rows = area.height.min((WIDEST.width * width / self.cell.height).clamp(1, 1000) as u16);
        Rect::new(area.x + (area.width - columns) / 2, area.y + (area.height - rows) / 2, columns, rows)
    }

    /// The size, in square pixels, at which to draw for an area.
    pub fn size(&self, area: Rect) -> Size {
        let rows_per_cell = match self.graphics {
            Graphics::Blocks => 2,
            Graphics::Quadrants | Graphics::Sextants | Graphics::Octants if self.depth == Depth::None => 2,
            Graphics::Braille | Graphics::Quadrants | Graphics::Octants => 4,
            Graphics::Sextants => 6,
            _ => self.cell.height,
        };
        let side = |pixels: usize| pixels.clamp(1, 8192);
        let width =
            (usize::from(area.width) * self.cell.width * rows_per_cell + self.cell.height / 2) / self.cell.height;
        Size { width: side(width), height: side(usize::from(area.height) * rows_per_cell) }
    }

    /// Dots and plain characters are set by coverage, so they need a transparent ground. Others need a solid one.
    pub fn style(&self, style: &Style) -> Style {
        let by_coverage =
            self.graphics == Graphics::Braille || !self.graphics.has_pixels() && self.depth == Depth::None;
        let is_mosaic = self.graphics.mosaic_rows().is_some() && !by_coverage;
        let background = match style.background {
            _ if by_coverage => Background::Transparent,
            // The 256 colours have no tinted grounds.
            ground if is_mosaic && self.depth == Depth::Indexed => {
                if ground.is_light() {
                    Background::White
                } else {
                    Background::Black
                }
            }
            Background::Transparent => Background::Dark,
            ground => ground,
        };
        // A mosaic is drawn at twice the size of blocks or more, which takes the place of further samples.
        Style { background, quality: style.quality.or(is_mosaic.then_some(1)), ..*style }
    }

    /// `style` is the one that the image was drawn in.
    pub fn print(&self, image: &Image, area: Rect, style: &Style) -> Result<Print> {
        Ok(match (self.graphics, self.graphics.mosaic_rows().filter(|_| self.depth != Depth::None)) {
            (_, Some(rows)) => {
                let inks = (self.depth == Depth::Indexed).then(|| Inks::new(style.palette, style.background));
                let plane = tone::Plane::of(image, 2 * usize::from(area.width), rows * usize::from(area.height));
                let toned = plane.toned(style.background.shade(), if inks.is_some() { INDEXED_TONE } else { TONE });
                Print::Glyphs(mosaic::mosaic(&toned, rows, inks.as_ref()))
            }
            (Graphics::Braille, _) => Print::Glyphs(cells::braille(image, area)),
            (Graphics::Sixel, _) => Print::Escapes(protocol::sixel(image, style.background)),
            (Graphics::Kitty, _) => Print::Escapes(protocol::kitty(image, area)?),
            (Graphics::Iterm2, _) => Print::Escapes(protocol::iterm2(image, area)?),
            // Without colour, a mosaic falls back on blocks.
            _ => Print::Glyphs(cells::blocks(image, area)),
        })
    }

    /// What removes a picture that clearing the screen would leave.
    pub fn eraser(&self) -> &'static [u8] {
        if self.graphics == Graphics::Kitty { protocol::KITTY_ERASE } else { b"" }
    }
}
