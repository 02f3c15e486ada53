//! Writing a plane system as a flame.

use super::space::mirror;
use crate::algebra::map::{Map, RealMap};
use crate::base::limits;
use crate::formats::decode::written;
use crate::formats::xml_characters;
use crate::picture::gradient::Gradient;
use crate::picture::ground::Ground;
use crate::picture::palette::{hex, spread};

/// A written flame asks for a square picture of this many pixels a side.
const SIDE: f64 = 1024.0;
/// The attractor spans this part of that picture, which leaves a margin.
const FILLED: f64 = 0.9;
/// A flame's palette has this many colours, which flam3 writes eight to a line.
const PALETTE_COLOURS: usize = 256;
const COLOURS_A_LINE: usize = 8;

/// The rectangle that a written flame shows, by its least and greatest coordinates.
pub struct View {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

/// The text of a flame, with a final transform that turns it the right way up.
pub fn write(name: &str, maps: &[Map], weights: &[f64], View { low, high }: View) -> String {
    let name = xml_characters(name);
    let name = quick_xml::escape::escape(&name);
    let x = (low[0] + high[0]) / 2.0;
    let y = -(low[1] + high[1]) / 2.0;
    let longer_side = (high[0] - low[0]).max(high[1] - low[1]);
    // The scale is in pixels for a unit of length, and stays finite even for a single point.
    let scale = FILLED * SIDE / longer_side.max(1.0 / limits::MAGNITUDE);
    let mut lines = vec![
        "<flames>".to_owned(),
        format!(
            r#"<flame name="{name}" size="{SIDE} {SIDE}" center="{x:?} {y:?}" scale="{scale:?}" quality="50" brightness="4" gamma="2.5" background="0 0 0">"#
        ),
    ];
    for (k, (map, weight)) in maps.iter().zip(weights).enumerate() {
        let colour = spread(k, maps.len());
        lines.push(format!(
            r#"  <xform weight="{weight:?}" color="{colour}" linear="1" coefs="{}"/>"#,
            coefs(&map.real())
        ));
    }
    lines.push(format!(
        r#"  <finalxform color="0" symmetry="1" linear="1" coefs="{}"/>"#,
        coefs(&mirror())
    ));
    lines.extend(palette_lines());
    lines.join("\n") + "\n</flame>\n</flames>\n"
}

/// A map's matrix by columns, and then its shift.
fn coefs(map: &RealMap) -> String {
    let by_columns = [0, 2, 1, 3].map(|k| &map.linear[k]);
    let numbers = by_columns.into_iter().chain(&map.shift);
    numbers.map(written).collect::<Vec<_>>().join(" ")
}

fn palette_lines() -> Vec<String> {
    let digits = |k: usize| {
        let place = k as f32 / (PALETTE_COLOURS - 1) as f32;
        let colour = Gradient::default().at(place, Ground::default());
        hex(colour).trim_start_matches('#').to_uppercase()
    };
    let colours: Vec<String> = (0..PALETTE_COLOURS).map(digits).collect();
    let start = format!(r#"  <palette count="{PALETTE_COLOURS}" format="RGB">"#);
    let mut lines = vec![start];
    for line in colours.chunks(COLOURS_A_LINE) {
        lines.push(format!("    {}", line.concat()));
    }
    lines.push("  </palette>".into());
    lines
}
