//! Points of an attractor for other programs: POV-Ray include files, and PLY.

use crate::algebra::affine::{Linear, Point};
use crate::base::error::{Result, bail};
use crate::picture::palette::{Rgb, byte};
use crate::system::extent::corners;
use std::fmt::Write;

pub type Coloured = (Point, Rgb);

const MOST: u64 = 10_000_000;

pub fn admit(count: u64) -> Result<()> {
    if count > MOST {
        bail!(Limit: "{count} points are past the limit of {MOST} for an export");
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

/// One sphere a point, in a union. The scene that includes it declares the radius and the texture.
///
/// POV-Ray is left-handed with y up. So in space, `upright` turns z up, and then y and z change places.
pub fn pov_ray(name: &str, points: &[Coloured], upright: Option<Linear>) -> String {
    let placed = |(point, _): &Coloured| upright.map_or(*point, |upright| (upright * point).xzy());
    let vector = |p: &Point| format!("<{:.7e}, {:.7e}, {:.7e}>", p.x, p.y, p.z);
    let (low, high) = corners(points.iter().map(placed));
    let mut text = format!(
        "// {}: {} points, written by Scenery.\n// Declare SceneryRadius and SceneryTexture before including this file.\n\
         #declare SceneryMin = {};\n#declare SceneryMax = {};\nunion {{\n",
        commentable(name),
        points.len(),
        vector(&low),
        vector(&high)
    );
    for point in points {
        let _ = writeln!(
            text,
            "  sphere {{ {}, SceneryRadius }}",
            vector(&placed(point))
        );
    }
    text + "  texture { SceneryTexture }\n}\n"
}

pub fn ply(name: &str, points: &[Coloured]) -> String {
    let mut text = format!(
        "ply\nformat ascii 1.0\ncomment {}, written by Scenery\nelement vertex {}\n",
        commentable(name),
        points.len()
    );
    text += "property float x\nproperty float y\nproperty float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n";
    for (point, colour) in points {
        let ([x, y, z], [red, green, blue]) = (
            [point.x, point.y, point.z].map(|x| x as f32),
            colour.map(byte),
        );
        let _ = writeln!(text, "{x} {y} {z} {red} {green} {blue}");
    }
    text
}
