//! Pictures made of characters.

use super::kinds::Depth;
use crate::picture::image::Image;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;

#[derive(Clone, Copy)]
pub struct Glyph {
    pub symbol: char,
    pub foreground: Color,
    pub background: Color,
}

/// Red, green, blue and alpha in column `x` of `columns`. Cells need not be twice as high as wide,
/// so a column may cover more or less than one of the picture's square pixels.
fn sample(image: &Image, columns: usize, x: usize, y: usize) -> [f32; 4] {
    let per_column = image.size.width as f32 / columns as f32;
    let (left, right) = (x as f32 * per_column, (x + 1) as f32 * per_column);
    (left as usize..(right.ceil() as usize).min(image.size.width)).fold([0.0; 4], |sum, column| {
        let share = (right.min(column as f32 + 1.0) - left.max(column as f32)) / per_column;
        let pixel = image.at(column, y.min(image.size.height - 1));
        std::array::from_fn(|c| sum[c] + share * f32::from(pixel[c]))
    })
}

pub fn colour([red, green, blue, _]: [f32; 4]) -> Color {
    Color::Rgb((red + 0.5) as u8, (green + 0.5) as u8, (blue + 0.5) as u8)
}

fn brightness([red, green, blue, alpha]: [f32; 4]) -> f32 {
    red.max(green).max(blue) * alpha / (255.0 * 255.0)
}

fn each_cell(area: Rect, glyph: impl Fn(usize, usize) -> Glyph) -> Vec<Glyph> {
    let columns = usize::from(area.width);
    (0..area.area() as usize)
        .map(|k| glyph(k % columns, k / columns))
        .collect()
}

pub fn blocks(image: &Image, area: Rect) -> Vec<Glyph> {
    each_cell(area, |x, y| {
        let [upper, lower] = [0, 1].map(|half| sample(image, area.width.into(), x, 2 * y + half));
        if image.channels == 3 {
            return Glyph {
                symbol: '▀',
                foreground: colour(upper),
                background: colour(lower),
            };
        }
        // Without colour, shade tells the reference from its neighbours.
        let symbol = match (upper[3] > 100.0, lower[3] > 100.0) {
            (true, true) if brightness(upper).max(brightness(lower)) > 0.62 => '█',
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

pub fn braille(image: &Image, area: Rect) -> Vec<Glyph> {
    const DOTS: [(usize, usize); 8] = [
        (0, 0),
        (0, 1),
        (0, 2),
        (1, 0),
        (1, 1),
        (1, 2),
        (0, 3),
        (1, 3),
    ];
    // Dim pieces lose some of their dots, so that they can be told apart without colour too.
    const NEEDED: [f32; 8] = [0.1, 0.56, 0.2, 0.45, 0.15, 0.58, 0.5, 0.25];
    each_cell(area, |x, y| {
        let dots =
            DOTS.map(|(dx, dy)| sample(image, 2 * usize::from(area.width), 2 * x + dx, 4 * y + dy));
        let bits: u32 = (0..8)
            .filter(|&k| dots[k][3] > 90.0 && brightness(dots[k]) * 255.0 / dots[k][3] > NEEDED[k])
            .map(|k| 1 << k)
            .sum();
        let brightest = dots
            .into_iter()
            .max_by(|a, b| brightness(*a).total_cmp(&brightness(*b)))
            .unwrap_or_default();
        Glyph {
            symbol: char::from_u32(0x2800 + bits)
                .filter(|_| bits > 0)
                .unwrap_or(' '),
            foreground: colour(brightest),
            background: Color::Reset,
        }
    })
}

/// The nearest of xterm's colour cube and grey ramp.
fn indexed(rgb: [u8; 3]) -> u8 {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let steps = rgb.map(|value| {
        (0..6)
            .min_by_key(|&k| LEVELS[k].abs_diff(value))
            .unwrap_or(0)
    });
    let grey = (rgb.map(usize::from).iter().sum::<usize>() / 3)
        .saturating_sub(3)
        .min(239)
        / 10;
    let distance = |other: [u8; 3]| {
        (0..3)
            .map(|c| u32::from(rgb[c].abs_diff(other[c])).pow(2))
            .sum::<u32>()
    };
    if distance([8 + 10 * grey as u8; 3]) < distance(steps.map(|k| LEVELS[k])) {
        232 + grey as u8
    } else {
        (16 + 36 * steps[0] + 6 * steps[1] + steps[2]) as u8
    }
}

/// Brings every colour on the screen within what the terminal has.
pub fn fit_colours(buffer: &mut Buffer, depth: Depth) {
    for colour in buffer
        .content
        .iter_mut()
        .flat_map(|cell| [&mut cell.fg, &mut cell.bg])
    {
        match (depth, *colour) {
            (Depth::None, _) => *colour = Color::Reset,
            (Depth::Indexed, Color::Rgb(red, green, blue)) => {
                *colour = Color::Indexed(indexed([red, green, blue]))
            }
            _ => {}
        }
    }
}
