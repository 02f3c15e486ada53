//! Pictures made of half blocks or of Braille dots. The thresholds here were chosen by eye.

use super::tone::{Share, shares};
use crate::picture::image::Image;
use ratatui::layout::Rect;
use ratatui::style::Color;

/// A half block or a dot is set if its opacity, from 0 to 255, is above these.
const BLOCK_OPACITY: f32 = 100.0;
const DOT_OPACITY: f32 = 90.0;
/// Without colour, a full cell is solid above this brightness and else shaded. That tells the reference from its
/// neighbours.
const SOLID_BRIGHTNESS: f32 = 0.62;

/// The Braille character without dots. Each dot adds one bit to it.
const NO_DOTS: u32 = 0x2800;
/// The column and the row of the dot of each bit.
const DOTS: [[usize; 2]; 8] = [
    [0, 0],
    [0, 1],
    [0, 2],
    [1, 0],
    [1, 1],
    [1, 2],
    [0, 3],
    [1, 3],
];
/// Each dot needs its own brightness. So dim pieces lose some dots, and can be told apart without colour too.
const DOT_BRIGHTNESS: [f32; 8] = [0.1, 0.56, 0.2, 0.45, 0.15, 0.58, 0.5, 0.25];

/// What one cell shows.
#[derive(Clone, Copy)]
pub struct Glyph {
    pub symbol: char,
    pub foreground: Color,
    pub background: Color,
}

/// The terminal's colour for red, green and blue from 0 to 255.
pub fn true_colour([red, green, blue]: [f32; 3]) -> Color {
    Color::Rgb((red + 0.5) as u8, (green + 0.5) as u8, (blue + 0.5) as u8)
}

/// The mean of some pixels. Each number is from 0 to 255.
#[derive(Clone, Copy)]
struct Sample {
    colour: [f32; 3],
    opacity: f32,
}

impl Sample {
    /// The sample in row `y`, and in column `x` of `columns`. Cells need not be twice as high as wide,
    /// so a column may cover more or less than one of the picture's square pixels.
    fn of(image: &Image, columns: usize, x: usize, y: usize) -> Self {
        let mut sums = [0.0; 4];
        for Share { pixel, weight } in shares(image.size.width, columns, x) {
            let channels = image.at(pixel, y.min(image.size.height - 1));
            for (sum, channel) in sums.iter_mut().zip(channels) {
                *sum += weight * f32::from(channel);
            }
        }
        let [colour @ .., opacity] = sums;
        Self { colour, opacity }
    }

    /// How bright it is on black, from 0 to 1.
    fn brightness(&self) -> f32 {
        let [red, green, blue] = self.colour;
        red.max(green).max(blue) * self.opacity / (255.0 * 255.0)
    }
}

fn each_cell(area: Rect, glyph: impl Fn(usize, usize) -> Glyph) -> Vec<Glyph> {
    let columns = usize::from(area.width);
    (0..area.area() as usize)
        .map(|k| glyph(k % columns, k / columns))
        .collect()
}

/// An opaque image is shown in colour, and a transparent one by its coverage alone.
pub fn blocks(image: &Image, area: Rect) -> Vec<Glyph> {
    each_cell(area, |x, y| {
        let upper = Sample::of(image, area.width.into(), x, 2 * y);
        let lower = Sample::of(image, area.width.into(), x, 2 * y + 1);
        if image.channels == 3 {
            return Glyph {
                symbol: '▀',
                foreground: true_colour(upper.colour),
                background: true_colour(lower.colour),
            };
        }
        let symbol = match (upper.opacity > BLOCK_OPACITY, lower.opacity > BLOCK_OPACITY) {
            (true, true) if upper.brightness().max(lower.brightness()) > SOLID_BRIGHTNESS => '█',
            (true, true) => '▒',
            (true, false) => '▀',
            (false, true) => '▄',
            (false, false) => ' ',
        };
        Glyph {
            symbol,
            foreground: Color::Reset,
            background: Color::Reset,
        }
    })
}

/// All dots of a cell have the colour of the brightest.
pub fn braille(image: &Image, area: Rect) -> Vec<Glyph> {
    let columns = 2 * usize::from(area.width);
    each_cell(area, |x, y| {
        let dots =
            DOTS.map(|[column, row]| Sample::of(image, columns, 2 * x + column, 4 * y + row));
        let mut bits = 0;
        let mut brightest = dots[0];
        for (k, dot) in dots.into_iter().enumerate() {
            if dot.opacity > DOT_OPACITY
                && dot.brightness() * 255.0 / dot.opacity > DOT_BRIGHTNESS[k]
            {
                bits |= 1 << k;
            }
            if dot.brightness() >= brightest.brightness() {
                brightest = dot;
            }
        }
        Glyph {
            symbol: match bits {
                0 => ' ',
                _ => {
                    char::from_u32(NO_DOTS + bits).expect("Braille has every pattern of eight dots")
                }
            },
            foreground: true_colour(brightest.colour),
            background: Color::Reset,
        }
    })
}
