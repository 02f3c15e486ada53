//! Plane drawings of seed figures as SVG.

use crate::classic::figure::Drawing;
use crate::picture::palette::hex;
use crate::picture::size::Size;
use crate::render::style::Style;

/// The most figures in one file; viewers crawl past it.
pub const FIGURES: usize = 200_000;

pub fn write(drawing: &Drawing, title: &str, style: &Style, size: Size) -> String {
    let title = crate::base::text::printable(title)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "");
    let (Size { width, height }, stroke) = (size, drawing.stroke() * size.unit());
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
        ),
        format!("<title>{title}</title>"),
    ];
    lines.extend(style.background.colour().map(|colour| {
        format!(
            r#"<rect width="{width}" height="{height}" fill="{}"/>"#,
            hex(colour)
        )
    }));
    for (corners, colour) in drawing.shapes(style) {
        let places: Vec<[f64; 2]> = corners
            .iter()
            .map(|corner| size.locate(corner.x, corner.y))
            .collect();
        let points = places
            .iter()
            .map(|[x, y]| format!("{x:.2},{y:.2}"))
            .collect::<Vec<_>>()
            .join(" ");
        lines.push(match places[..] {
            [[x, y]] => format!(r#"<circle cx="{x:.2}" cy="{y:.2}" r="{:.2}" fill="{}"/>"#, stroke / 2.0, hex(colour)),
            [_, _] => format!(
                r#"<polyline points="{points}" stroke="{}" stroke-width="{stroke:.2}" stroke-linecap="round"/>"#,
                hex(colour)
            ),
            _ => format!(r#"<polygon points="{points}" fill="{}"/>"#, hex(colour)),
        });
    }
    let [fill, rim] = [style.background.foreground(), style.background.shade()].map(hex);
    let ink = format!(
        r#"fill="{fill}" stroke="{rim}" stroke-width="{:.1}" paint-order="stroke""#,
        size.unit() / 72.0
    );
    for (point, number) in drawing.labels() {
        let ([x, y], height) = (size.locate(point.x, point.y), size.unit() / 16.0);
        lines.push(format!(r#"<text x="{x:.1}" y="{:.1}" font-size="{height:.1}" font-family="sans-serif" text-anchor="middle" {ink}>{number}</text>"#, y + height / 3.0));
    }
    lines.join("\n") + "\n</svg>\n"
}
