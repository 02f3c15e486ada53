//! A leaf: a piece that is a few pixels across, and is drawn as one cloud.

use crate::picture::size::Size;
use crate::render::piece_colour::FINEST;

/// In pixels. It must leave a sprite narrower than the margin of the buffer.
const LARGEST_RADIUS: f64 = 13.0;

/// The largest radius of a leaf, in pixels.
pub fn radius(size: Size) -> f64 {
    (size.unit() * FINEST).clamp(3.0, LARGEST_RADIUS)
}

/// The radius in the view below which pieces have one colour, the same for all but small pictures.
pub fn finest(size: Size) -> f64 {
    (radius(size) / size.unit()).max(FINEST)
}

pub struct Leaf {
    /// In pixels.
    pub centre: [f32; 2],
    pub radius: f32,
    /// From the coordinates of a cloud to pixels, by rows.
    pub linear: [f32; 4],
    /// What it adds to each plane of the buffer, in all.
    pub load: [f32; 5],
    /// Leaves of one kind differ only by a shift.
    pub kind: u32,
}
