//! Text on pictures, in the typeface Hack.

use super::image::Image;
use super::palette::{Background, Rgb};
use crate::base::text;
use ab_glyph::{Font, FontRef, ScaleFont};
use std::sync::LazyLock;

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).expect("the font is compiled in")
});

/// Which part of the text the given place is. Its height is always the text's middle.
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

/// Writes one line. Digits after a `^` are raised.
pub fn write(
    image: &mut Image,
    line: &str,
    [x, y]: [f64; 2],
    height: f64,
    anchor: Anchor,
    colour: Rgb,
) {
    let (mut glyphs, mut width, mut raised) = (Vec::new(), 0.0, false);
    for c in text::printable(line).chars() {
        raised = c == '^' || raised && c.is_ascii_digit();
        if c != '^' {
            let own = if raised { 0.72 * height } else { height };
            glyphs.push((c, width, own));
            width += advance(own);
        }
    }
    let left = match anchor {
        Anchor::Left => x,
        Anchor::Centre => x - width / 2.0,
        Anchor::Right => x - width,
    };
    for (c, offset, own) in glyphs {
        let baseline = y + 0.32 * height - 1.1 * (height - own);
        let glyph = FONT.glyph_id(c).with_scale_and_position(
            own as f32,
            ((left + offset) as f32, baseline.round() as f32),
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

/// Text with a rim of the background's colour, which can be read on any picture.
pub fn label(
    image: &mut Image,
    line: &str,
    [x, y]: [f64; 2],
    height: f64,
    anchor: Anchor,
    background: Background,
) {
    for k in 0..12 {
        let (sin, cos) = libm::sincos(f64::from(k) * std::f64::consts::FRAC_PI_6);
        let rim = (height / 9.0).max(1.0);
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
