//! What a terminal can show, and the size and form that a picture takes there.

use super::cells::{self, Glyph};
use super::indexed::IndexedPalette;
use super::kinds::{Depth, Graphics};
use super::{mosaic, protocol, tone};
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::picture::image::Image;
use crate::picture::palette::Background;
use crate::picture::size::Size;
use crate::render::style::Style;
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
    /// The kind of real pixels that the terminal has.
    pub pixels: Option<Graphics>,
    pub depth: Depth,
    /// In pixels.
    pub cell: Size,
    /// What the system gave for it at the time; `None` if the user gave it.
    pub measured_cell: Option<Size>,
    /// The largest picture in sixel, and the most pixels of any.
    pub sixel_size: Option<Size>,
    pub most_pixels: usize,
    pub in_tmux: bool,
}

/// A picture ready for the terminal.
pub enum Print {
    /// By rows.
    Glyphs(Vec<Glyph>),
    /// To be written with the cursor at the top left corner.
    Escapes(Vec<u8>),
}

/// The exponent of toning. In 256 colours the inks lift what is faint.
const TONE: f32 = 0.85;
const INDEXED_TONE: f32 = 0.95;

/// No picture is longer than this against its width, which bounds the flags that it needs.
pub const WIDEST: Size = Size {
    width: 2,
    height: 1,
};

impl Display {
    /// The next kind that this terminal can show.
    pub fn cycle(&mut self) {
        let mut kinds = (1..).map(|by| self.graphics.cycled(by));
        self.graphics = kinds
            .find(|&kind| !kind.has_pixels() || Some(kind) == self.pixels)
            .unwrap_or(self.graphics);
    }

    /// After a resize. The terminal's own answer stands, unless the font has plainly changed.
    pub fn measure(&mut self, now: Option<Size>) {
        let Some((before, now)) = self.measured_cell.zip(now) else {
            return;
        };
        if now.height.abs_diff(before.height) * 10 > before.height {
            let scaled =
                |side: fn(Size) -> usize| (side(self.cell) * side(now) / side(before)).max(2);
            (self.cell, self.measured_cell) = (
                Size {
                    width: scaled(|size| size.width),
                    height: scaled(|size| size.height),
                },
                Some(now),
            );
        }
    }

    /// Whether the picture is laid over characters that stand for it, which tmux can keep in place.
    pub fn has_placeholders(&self) -> bool {
        self.in_tmux && self.graphics == Graphics::Kitty
    }

    /// The middle part of an area that has an allowed shape and size.
    pub fn frame(&self, area: Rect) -> Rect {
        let most = match self.sixel_size.filter(|_| self.graphics == Graphics::Sixel) {
            Some(size) => [size.width / self.cell.width, size.height / self.cell.height],
            None => [
                usize::MAX,
                if self.has_placeholders() {
                    protocol::PLACEHOLDER_ROWS
                } else {
                    usize::MAX
                },
            ],
        };
        let [columns, rows] = [
            usize::from(area.width).min(most[0]),
            usize::from(area.height).min(most[1]),
        ];
        let (width, height) = (columns * self.cell.width, rows * self.cell.height);
        let columns =
            (columns as u16).min((WIDEST.width * height / self.cell.width).clamp(1, 2000) as u16);
        let rows =
            (rows as u16).min((WIDEST.width * width / self.cell.height).clamp(1, 1000) as u16);
        Rect::new(
            area.x + (area.width - columns) / 2,
            area.y + (area.height - rows) / 2,
            columns,
            rows,
        )
    }

    /// The size, in square pixels, at which to draw for an area.
    pub fn size(&self, area: Rect) -> Size {
        let rows_per_cell = match self.graphics {
            Graphics::Blocks => 2,
            Graphics::Quadrants | Graphics::Sextants | Graphics::Octants
                if self.depth == Depth::None =>
            {
                2
            }
            Graphics::Braille | Graphics::Quadrants | Graphics::Octants => 4,
            Graphics::Sextants => 6,
            Graphics::Sixel => self.cell.height,
            // These are stretched over their cells, and so may have fewer pixels.
            _ => (self.most_pixels / (area.area() as usize * self.cell.width).max(1))
                .saturating_mul(self.cell.height)
                .isqrt()
                .clamp(1, self.cell.height),
        };
        let side = |pixels: usize| pixels.clamp(1, 8192);
        let width = (usize::from(area.width) * self.cell.width * rows_per_cell
            + self.cell.height / 2)
            / self.cell.height;
        Size {
            width: side(width),
            height: side(usize::from(area.height) * rows_per_cell),
        }
    }

    /// Dots and plain characters are set by coverage, so they need a transparent ground. Others need a solid one.
    pub fn style(&self, style: &Style) -> Style {
        let by_coverage = self.graphics == Graphics::Braille
            || !self.graphics.has_pixels() && self.depth == Depth::None;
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
        Style {
            background,
            quality: style.quality.or(is_mosaic.then_some(1)),
            ..*style
        }
    }

    /// `style` is the one that the image was drawn in.
    pub fn print(&self, image: &Image, area: Rect, style: &Style) -> Result<Print> {
        Ok(
            match (
                self.graphics,
                self.graphics
                    .mosaic_rows()
                    .filter(|_| self.depth != Depth::None),
            ) {
                (_, Some(rows)) => {
                    let inks = (self.depth == Depth::Indexed)
                        .then(|| IndexedPalette::new(style.palette, style.background));
                    let plane = tone::CoarseImage::of(
                        image,
                        2 * usize::from(area.width),
                        rows * usize::from(area.height),
                    );
                    let mut toned = plane.toned(
                        style.background.shade(),
                        if inks.is_some() { INDEXED_TONE } else { TONE },
                    );
                    inks.iter().for_each(|inks| inks.deepen(&mut toned));
                    Print::Glyphs(mosaic::mosaic(&toned, rows, inks.as_ref()))
                }
                (Graphics::Braille, _) => Print::Glyphs(cells::braille(image, area)),
                (Graphics::Sixel, _) => Print::Escapes(protocol::sixel(image, style.background)),
                (Graphics::Kitty, _) => Print::Escapes(protocol::kitty(image, area, self.in_tmux)?),
                (Graphics::Iterm2, _) => Print::Escapes(protocol::iterm2(image, area)?),
                // Without colour, a mosaic falls back on blocks.
                _ => Print::Glyphs(cells::blocks(image, area)),
            },
        )
    }

    /// What removes a picture that clearing the screen would leave.
    pub fn eraser(&self) -> Vec<u8> {
        if self.graphics == Graphics::Kitty {
            protocol::kitty_erase(self.in_tmux)
        } else {
            Vec::new()
        }
    }
}
