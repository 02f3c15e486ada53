//! Text on pictures, in the typeface Hack.

use super::ground::Ground;
use super::image::Image;
use super::palette::Rgb;
use crate::base::text;
use ab_glyph::{Font, FontRef, ScaleFont};
use std::sync::LazyLock;

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).expect("the font is compiled in")
});

// These proportions were chosen by eye.
/// The height of a raised digit, as a part of the text's.
const RAISED_HEIGHT: f64 = 0.72;
/// How far the baseline lies below the middle of the text, as a part of its height.
const BASELINE: f64 = 0.32;
/// A raised digit goes up by this many times the height that it has lost.
const RAISED_BY: f64 = 1.1;
/// The text is this many times as high as the rim of a label is wide.
const HEIGHT_PER_RIM: f64 = 9.0;

/// Which point of the text lies at the given place. Vertically, that is always its middle.
#[derive(Clone, Copy)]
pub enum Anchor {
    Left,
    Centre,
    Right,
}

/// The width of each character, for text of this height.
pub fn advance(height: f64) -> f64 {
    let font = FONT.as_scaled(height as f32);
    font.h_advance(font.glyph_id('0')).into()
}

/// A character, with its distance from the start of the line and its own height.
struct Character {
    symbol: char,
    offset: f64,
    height: f64,
}

/// Writes one line. Digits after a `^` are raised.
pub fn write(
    image: &mut Image,
    line: &str,
    [x, y]: [f64; 2],
    height: f64,
    anchor: Anchor,
    colour: Rgb,
) {
    let mut characters = Vec::new();
    let mut width = 0.0;
    let mut is_raised = false;
    for symbol in text::printable(line).chars() {
        is_raised = symbol == '^' || is_raised && symbol.is_ascii_digit();
        if symbol != '^' {
            let height = if is_raised {
                RAISED_HEIGHT * height
            } else {
                height
            };
            characters.push(Character {
                symbol,
                offset: width,
                height,
            });
            width += advance(height);
        }
    }
    let left = match anchor {
        Anchor::Left => x,
        Anchor::Centre => x - width / 2.0,
        Anchor::Right => x - width,
    };
    for character in characters {
        let baseline = y + BASELINE * height - RAISED_BY * (height - character.height);
        let glyph = FONT.glyph_id(character.symbol).with_scale_and_position(
            character.height as f32,
            ((left + character.offset) as f32, baseline.round() as f32),
        );
        if let Some(outline) = FONT.outline_glyph(glyph) {
            let corner = outline.px_bounds().min;
            outline.draw(|dx, dy, coverage| {
                image.blend(
                    corner.x as i64 + i64::from(dx),
                    corner.y as i64 + i64::from(dy),
                    colour,
                    coverage.min(1.0),
                )
            });
        }
    }
}

/// Writes text with a rim of the background's colour, which can be read on any picture.
pub fn label(
    image: &mut Image,
    line: &str,
    [x, y]: [f64; 2],
    height: f64,
    anchor: Anchor,
    background: Ground,
) {
    // The rim is twelve copies of the text, each shifted 30° further round.
    let rim = (height / HEIGHT_PER_RIM).max(1.0);
    for k in 0..12 {
        let (sin, cos) = libm::sincos(f64::from(k) * std::f64::consts::FRAC_PI_6);
        write(
            image,
            line,
            [x + rim * cos, y + rim * sin],
            height,
            anchor,
            background.shade(),
        );
    }
    write(image, line, [x, y], height, anchor, background.foreground());
}
