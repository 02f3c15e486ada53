//! Plane drawings of seed figures as SVG.

use crate::classic::figure::Drawing;
use crate::picture::palette::hex;
use crate::picture::size::Size;
use crate::render::style::Style;

/// A file has at most this many figures, since viewers crawl past that.
pub const FIGURES: usize = 200_000;
/// Half the picture's shorter side is this many times the height of a label, and this many times
/// the width of the rim round its digits. Both were chosen by eye.
const LABEL_HEIGHTS: f64 = 16.0;
const RIM_WIDTHS: f64 = 72.0;

pub fn write(drawing: &Drawing, title: &str, style: &Style, size: Size) -> String {
    let title = super::xml_characters(title)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    let Size { width, height } = size;
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
        ),
        format!("<title>{title}</title>"),
    ];
    if let Some(fill) = style.background.colour().map(hex) {
        lines.push(format!(
            r#"<rect width="{width}" height="{height}" fill="{fill}"/>"#
        ));
    }
    let stroke = drawing.stroke() * size.unit();
    for (corners, colour) in drawing.shapes(style) {
        let corners: Vec<[f64; 2]> = corners
            .iter()
            .map(|corner| size.locate(corner.x, corner.y))
            .collect();
        lines.push(shape(&corners, &hex(colour), stroke));
    }
    for (point, text) in drawing.labels() {
        lines.push(label(&text, size.locate(point.x, point.y), style, size));
    }
    lines.join("\n") + "\n</svg>\n"
}

/// A dot, a line or a polygon, by the number of its corners. Lengths are in pixels.
fn shape(corners: &[[f64; 2]], colour: &str, stroke: f64) -> String {
    let points: Vec<String> = corners
        .iter()
        .map(|[x, y]| format!("{x:.2},{y:.2}"))
        .collect();
    let points = points.join(" ");
    match corners {
        [[x, y]] => {
            let radius = stroke / 2.0;
            format!(r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius:.2}" fill="{colour}"/>"#)
        }
        [_, _] => format!(
            r#"<polyline points="{points}" stroke="{colour}" stroke-width="{stroke:.2}" stroke-linecap="round"/>"#
        ),
        _ => format!(r#"<polygon points="{points}" fill="{colour}"/>"#),
    }
}

/// A text that is centred on a point, with a rim that sets it off from any colour behind it.
fn label(text: &str, [x, y]: [f64; 2], style: &Style, size: Size) -> String {
    let height = size.unit() / LABEL_HEIGHTS;
    // Digits are about two thirds as high as their font.
    let baseline = y + height / 3.0;
    let font = format!(r#"font-size="{height:.1}" font-family="sans-serif" text-anchor="middle""#);
    let paint = format!(
        r#"fill="{}" stroke="{}" stroke-width="{:.1}" paint-order="stroke""#,
        hex(style.background.foreground()),
        hex(style.background.shade()),
        size.unit() / RIM_WIDTHS
    );
    format!(r#"<text x="{x:.1}" y="{baseline:.1}" {font} {paint}>{text}</text>"#)
}
