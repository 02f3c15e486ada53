//! A leaf: a piece that is a few pixels across, and is drawn as one cloud.

use crate::picture::size::Size;
use crate::render::piece_colour::FINEST;

/// The bound on a leaf's radius lies between these numbers of pixels. Smaller leaves would cost more than
/// their points, and a sprite must stay narrower than the margin of the buffer.
const LEAST_RADIUS: f64 = 3.0;
const LARGEST_RADIUS: f64 = 13.0;

/// The largest radius of a leaf, in pixels.
pub fn radius(size: Size) -> f64 {
    (size.unit() * FINEST).clamp(LEAST_RADIUS, LARGEST_RADIUS)
}

/// The radius in the view below which pieces have one colour, the same for all but small pictures.
pub fn finest(size: Size) -> f64 {
    (radius(size) / size.unit()).max(FINEST)
}

pub struct Leaf {
    /// The centre and the radius are in pixels.
    pub centre: [f32; 2],
    pub radius: f32,
    /// The matrix from the coordinates of a cloud to pixels, by rows.
    pub linear: [f32; 4],
    /// What it adds to each plane of the buffer, in all.
    pub load: [f32; 5],
    /// Leaves of one kind differ only by a shift.
    pub kind: u32,
}
