//! The seed figures, as coloured points, lines and polygons.

use crate::algebra::affine::{Ambient, Point};
use crate::base::choice::Choice;
use crate::picture::palette::{Rgb, mix, rgb};

/// What the deterministic method applies the maps to. It lies in the unit square or cube, or in a box that the maps keep.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Figure {
    /// One point
    Point,
    /// The unit vectors: x red, y green, z blue
    Axes,
    /// The solid cube, or square
    #[strum(to_string = "cube", serialize = "square")]
    Cube,
    /// Its edges
    Frame,
    /// The right tetrahedron, or triangle
    #[strum(to_string = "tetrahedron", serialize = "triangle")]
    Tetrahedron,
    /// A cube or square marked so that each of its symmetries looks different
    Marked,
}

impl Choice for Figure {}

const AXIS_COLOURS: [Rgb; 3] = [rgb(0xf0503c), rgb(0x3cb85a), rgb(0x3c82f0)];

/// The mark is an F, which has no symmetry. Each of its bars is given as left, bottom, right and top.
const MARK: [[f64; 4]; 3] = [
    [0.25, 0.15, 0.38, 0.85],
    [0.25, 0.72, 0.78, 0.85],
    [0.25, 0.44, 0.62, 0.57],
];
/// On a square the mark is nearly black.
const PLANE_MARK_COLOUR: Rgb = [0.08; 3];
/// On a cube it has the colour of its face's axis, mixed by this part with black on one face and white on the
/// opposite. So any face tells the whole turn.
const MARK_TINT: f32 = 0.6;
/// It stands so far out from a cube, so that rounding never hides it behind its face.
const MARK_HEIGHT: f64 = 0.004;

/// Corner k of the unit cube has the bits of k as its coordinates.
pub fn corner(k: usize) -> Point {
    Point::from_fn(|axis, _| (k >> axis & 1) as f64)
}

/// A point, a line, or a filled convex polygon.
pub(super) struct Shape {
    pub corners: Vec<Point>,
    /// Its own colour, where that of the piece will not do.
    pub colour: Option<Rgb>,
}

impl Shape {
    /// The shape with the corners of the unit cube that have these numbers.
    fn through(numbers: &[usize]) -> Self {
        Self {
            corners: numbers.iter().map(|&k| corner(k)).collect(),
            colour: None,
        }
    }
}

/// A face of the unit cube, or the unit square.
struct Face {
    /// The axis that is at right angles to it.
    axis: usize,
    /// Its coordinate on that axis, 0 or 1.
    side: usize,
}

impl Face {
    fn all(ambient: Ambient) -> Vec<Self> {
        match ambient {
            Ambient::Plane => vec![Self { axis: 2, side: 0 }],
            Ambient::Space => (0..2)
                .flat_map(|side| (0..3).map(move |axis| Self { axis, side }))
                .collect(),
        }
    }

    /// The number of its first corner.
    fn origin(&self) -> usize {
        self.side << self.axis
    }

    /// What a step along each of its two edges adds to the number of a corner.
    fn edges(&self) -> [usize; 2] {
        [1, 2].map(|later| 1 << ((self.axis + later) % 3))
    }

    fn shape(&self) -> Shape {
        let origin = self.origin();
        let [across, up] = self.edges();
        Shape::through(&[origin, origin + across, origin + across + up, origin + up])
    }

    fn mark(&self, ambient: Ambient) -> [Shape; 3] {
        let height = match ambient {
            Ambient::Plane => 0.0,
            Ambient::Space if self.side == 1 => MARK_HEIGHT,
            Ambient::Space => -MARK_HEIGHT,
        };
        let colour = match ambient {
            Ambient::Plane => PLANE_MARK_COLOUR,
            Ambient::Space => mix(AXIS_COLOURS[self.axis], [self.side as f32; 3], MARK_TINT),
        };
        let origin = corner(self.origin()) + corner(1 << self.axis) * height;
        let [across, up] = self.edges().map(corner);
        MARK.map(|[left, bottom, right, top]| Shape {
            corners: [(left, bottom), (right, bottom), (right, top), (left, top)]
                .map(|(x, y)| origin + across * x + up * y)
                .into(),
            colour: Some(colour),
        })
    }
}

impl Figure {
    pub(super) fn shapes(self, ambient: Ambient) -> Vec<Shape> {
        let axes = 0..ambient.dimension();
        let faces = Face::all(ambient);
        match self {
            Self::Point => vec![Shape::through(&[0])],
            Self::Axes => axes
                .map(|axis| Shape {
                    colour: Some(AXIS_COLOURS[axis]),
                    ..Shape::through(&[0, 1 << axis])
                })
                .collect(),
            Self::Cube => faces.iter().map(Face::shape).collect(),
            Self::Frame => {
                let mut edges = Vec::new();
                for k in 0..1 << ambient.dimension() {
                    for axis in axes.clone().filter(|axis| k >> axis & 1 == 0) {
                        edges.push(Shape::through(&[k, k | 1 << axis]));
                    }
                }
                edges
            }
            Self::Tetrahedron if ambient == Ambient::Plane => vec![Shape::through(&[0, 1, 2])],
            Self::Tetrahedron => [[0, 1, 2], [0, 1, 4], [0, 2, 4], [1, 2, 4]]
                .map(|face| Shape::through(&face))
                .into(),
            Self::Marked => {
                let marks = faces.iter().flat_map(|face| face.mark(ambient));
                faces.iter().map(Face::shape).chain(marks).collect()
            }
        }
    }
}
