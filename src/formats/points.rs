//! Points of an attractor for other programs: POV-Ray include files, and PLY.

use crate::algebra::affine::{Linear, Point};
use crate::base::error::{Result, bail};
use crate::picture::palette::{Rgb, byte};
use crate::system::extent::corners;
use std::fmt::Write;

pub type Coloured = (Point, Rgb);

/// An export is built in memory, at some 70 bytes of text a point, and this keeps it below a gigabyte.
const MOST_POINTS: u64 = 10_000_000;

/// Refuses an export of too many points, before they are computed.
pub fn admit(count: u64) -> Result<()> {
    if count > MOST_POINTS {
        bail!(Limit: "{count} points are past the limit of {MOST_POINTS} for an export");
    }
    Ok(())
}

/// A name for a comment line: plain ASCII, and nothing that could end the comment or open another.
fn commentable(name: &str) -> String {
    name.chars()
        .map(|c| {
            if c.is_ascii_alphanumeric() || " -_.,()'".contains(c) {
                c
            } else {
                '?'
            }
        })
        .collect()
}

/// A union with one sphere for each point. The scene that includes it declares the radius and the texture.
///
/// POV-Ray is left-handed with y up. So in space, `upright` turns z up, and then y and z change places.
pub fn pov_ray(name: &str, points: &[Coloured], upright: Option<Linear>) -> String {
    let centres = points.iter().map(|&(point, _)| match upright {
        Some(upright) => (upright * point).xzy(),
        None => point,
    });
    let vector = |p: Point| format!("<{:.7e}, {:.7e}, {:.7e}>", p.x, p.y, p.z);
    let (low, high) = corners(centres.clone());
    let mut text = format!(
        "// {}: {} points, written by Scenery.\n\
         // Declare SceneryRadius and SceneryTexture before including this file.\n\
         #declare SceneryMin = {};\n\
         #declare SceneryMax = {};\n\
         union {{\n",
        commentable(name),
        points.len(),
        vector(low),
        vector(high)
    );
    for centre in centres {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "  sphere {{ {}, SceneryRadius }}", vector(centre));
    }
    text + "  texture { SceneryTexture }\n}\n"
}

pub fn ply(name: &str, points: &[Coloured]) -> String {
    let mut text = format!(
        "ply\nformat ascii 1.0\n\
         comment {}, written by Scenery\n\
         element vertex {}\n\
         property float x\nproperty float y\nproperty float z\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\n\
         end_header\n",
        commentable(name),
        points.len()
    );
    for (point, colour) in points {
        let [x, y, z] = [point.x, point.y, point.z].map(|x| x as f32);
        let [red, green, blue] = colour.map(byte);
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{x} {y} {z} {red} {green} {blue}");
    }
    text
}
