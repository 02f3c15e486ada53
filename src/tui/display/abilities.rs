//! What a terminal can show, and the size and form that a picture takes there.

use super::cells::{self, Glyph};
use super::indexed::IndexedPalette;
use super::kinds::{Depth, Graphics};
use super::tmux::Connection;
use super::tone::CoarseImage;
use super::{mosaic, protocol};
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
    /// The size of a cell in pixels.
    pub cell: Size,
    /// What the operating system gave for that size when it was set. It is `None` if the user gave the size.
    pub measured_cell: Option<Size>,
    /// The largest picture that the terminal shows in sixel.
    pub sixel_size: Option<Size>,
    /// The most pixels that it takes by the other protocols.
    pub most_pixels: usize,
    pub connection: Connection,
}

/// A picture ready for the terminal.
pub enum Encoded {
    /// There is one for each cell, by rows.
    Glyphs(Vec<Glyph>),
    /// These bytes are written with the cursor at the picture's top left corner.
    Escapes(Vec<u8>),
}

/// A mosaic is [toned](CoarseImage::toned) with these exponents, which were chosen by eye. In 256 colours the
/// palette itself brightens what is faint.
const TONE: f32 = 0.85;
const INDEXED_TONE: f32 = 0.95;

/// No picture is more than twice as long as it is wide, which bounds the flags that it needs. This is a shape and no
/// number of pixels. It is a [`Size`] because the camera takes one, and reads only the ratio of its sides.
pub const WIDEST: Size = Size {
    width: 2,
    height: 1,
};
/// A picture has at most so many cells, and so many pixels along a side, whatever size a terminal claims.
const MOST_COLUMNS: usize = 2000;
const MOST_ROWS: usize = 1000;
const LONGEST_SIDE: usize = 8192;
/// The font has changed if a cell's height has by more than one part in so many. Less may come from the window's
/// margin, which the measure can include.
const FONT_CHANGE: usize = 10;

impl Display {
    /// Changes to the next kind of graphics that this terminal can show. Any can show characters.
    pub fn cycle(&mut self) {
        self.graphics = self.graphics.cycled(1);
        while self.graphics.has_pixels() && Some(self.graphics) != self.pixels {
            self.graphics = self.graphics.cycled(1);
        }
    }

    /// Takes in the size of a cell as measured after a resize. The terminal's own answer stands, unless the font has
    /// plainly changed.
    pub fn measure(&mut self, now: Option<Size>) {
        if let Some(before) = self.measured_cell
            && let Some(now) = now
            && now.height.abs_diff(before.height) * FONT_CHANGE > before.height
        {
            self.cell = Size {
                width: (self.cell.width * now.width / before.width).max(2),
                height: (self.cell.height * now.height / before.height).max(2),
            };
            self.measured_cell = Some(now);
        }
    }

    /// Whether the picture is laid over characters that stand for it, which tmux can keep in place.
    pub fn has_placeholders(&self) -> bool {
        self.connection == Connection::Tmux && self.graphics == Graphics::Kitty
    }

    /// The middle part of an area that has an allowed shape and size.
    pub fn frame(&self, area: Rect) -> Rect {
        let mut columns = usize::from(area.width);
        let mut rows = usize::from(area.height);
        if self.graphics == Graphics::Sixel
            && let Some(largest) = self.sixel_size
        {
            columns = columns.min(largest.width / self.cell.width);
            rows = rows.min(largest.height / self.cell.height);
        }
        if self.has_placeholders() {
            rows = rows.min(protocol::PLACEHOLDER_ROWS);
        }
        let most_columns = WIDEST.width * rows * self.cell.height / self.cell.width;
        let most_rows = WIDEST.width * columns * self.cell.width / self.cell.height;
        let columns = columns.min(most_columns.clamp(1, MOST_COLUMNS)) as u16;
        let rows = rows.min(most_rows.clamp(1, MOST_ROWS)) as u16;
        Rect::new(
            area.x + (area.width - columns) / 2,
            area.y + (area.height - rows) / 2,
            columns,
            rows,
        )
    }

    /// The rows of a character if the picture is a mosaic. A mosaic needs colour, and without it blocks are shown.
    fn mosaic_rows(&self) -> Option<usize> {
        self.graphics
            .mosaic_rows()
            .filter(|_| self.depth != Depth::None)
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
            // Two columns of square pixels need about four rows, and sextants a multiple of three.
            Graphics::Braille | Graphics::Quadrants | Graphics::Octants => 4,
            Graphics::Sextants => 6,
            Graphics::Sixel => self.cell.height,
            // These are stretched over their cells, and so may have fewer pixels.
            Graphics::Kitty | Graphics::Iterm2 => {
                // With r rows, a cell has r² · width / height pixels.
                let total_width = (area.area() as usize * self.cell.width).max(1);
                let most_squared =
                    (self.most_pixels / total_width).saturating_mul(self.cell.height);
                most_squared.isqrt().clamp(1, self.cell.height)
            }
        };
        let width = (usize::from(area.width) * self.cell.width * rows_per_cell
            + self.cell.height / 2)
            / self.cell.height;
        let height = usize::from(area.height) * rows_per_cell;
        Size {
            width: width.clamp(1, LONGEST_SIDE),
            height: height.clamp(1, LONGEST_SIDE),
        }
    }

    /// The style in which to draw for this display. Dots and colourless characters are set by coverage, so they need
    /// a transparent background. Others need a solid one.
    pub fn style(&self, style: &Style) -> Style {
        let by_coverage = self.graphics == Graphics::Braille
            || !self.graphics.has_pixels() && self.depth == Depth::None;
        let is_mosaic = self.mosaic_rows().is_some();
        let background = match style.background {
            _ if by_coverage => Background::Transparent.into(),
            // The 256 colours have no tinted backgrounds.
            background if is_mosaic && self.depth == Depth::Indexed => {
                if background.is_light() {
                    Background::White.into()
                } else {
                    Background::Black.into()
                }
            }
            background if background.colour().is_none() => Background::Dark.into(),
            background => background,
        };
        // A mosaic is drawn at twice the size of blocks or more, which takes the place of further samples.
        Style {
            background,
            quality: style.quality.or(is_mosaic.then_some(1)),
            ..*style
        }
    }

    /// `style` is the one that the image was drawn in.
    pub fn encode(&self, image: &Image, area: Rect, style: &Style) -> Result<Encoded> {
        if let Some(rows) = self.mosaic_rows() {
            return Ok(Encoded::Glyphs(self.mosaic(image, area, rows, style)));
        }
        Ok(match self.graphics {
            Graphics::Blocks | Graphics::Quadrants | Graphics::Sextants | Graphics::Octants => {
                Encoded::Glyphs(cells::blocks(image, area))
            }
            Graphics::Braille => Encoded::Glyphs(cells::braille(image, area)),
            Graphics::Sixel => Encoded::Escapes(protocol::sixel(image, style.background)),
            Graphics::Kitty => Encoded::Escapes(protocol::kitty(image, area, self.connection)?),
            Graphics::Iterm2 => Encoded::Escapes(protocol::iterm2(image, area)?),
        })
    }

    fn mosaic(&self, image: &Image, area: Rect, rows: usize, style: &Style) -> Vec<Glyph> {
        let width = 2 * usize::from(area.width);
        let coarse = CoarseImage::of(image, width, rows * usize::from(area.height));
        let background = style.background.shade();
        if self.depth != Depth::Indexed {
            return mosaic::mosaic(&coarse.toned(background, TONE), rows, None);
        }
        let palette = IndexedPalette::new(&style.palette, style.background);
        let mut toned = coarse.toned(background, INDEXED_TONE);
        palette.deepen(&mut toned);
        mosaic::mosaic(&toned, rows, Some(&palette))
    }

    /// The bytes that remove a picture which clearing the screen would leave.
    pub fn eraser(&self) -> Vec<u8> {
        if self.graphics == Graphics::Kitty {
            protocol::kitty_erase(self.connection)
        } else {
            Vec::new()
        }
    }
}
