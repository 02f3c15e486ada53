//! The deterministic method: all maps applied so many times to a seed figure.

use crate::algebra::affine::{self, Affine, Ambient, Point};
use crate::base::error::{Result, bail};
use crate::picture::image::{self, Image};
use crate::picture::lettering::{self, Anchor};
use crate::picture::palette::{Rgb, byte, mix, rgb};
use crate::picture::raster;
use crate::picture::size::Size;
use crate::render::camera::Window;
use crate::render::space::solid;
use crate::render::style::Style;
use crate::system::System;
use crate::system::extent::{self, corners};
use crate::system::pieces::{Next, Part};
use crate::zoom::word::Letter;

/// Each lies in the unit square or cube, and is placed by [`invariant_box`] where there is one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Figure {
    Point,
    /// The unit vectors: x red, y green, z blue
    Axes,
    /// The solid cube, or square
    #[default]
    #[cfg_attr(feature = "cli", value(alias = "square"))]
    Cube,
    /// Its edges
    Frame,
    /// The right tetrahedron, or triangle
    #[cfg_attr(feature = "cli", value(alias = "triangle"))]
    Tetrahedron,
    /// A cube or square marked so that each of its symmetries looks different
    Marked,
}

/// A point, a line, or a filled convex polygon.
pub struct Shape {
    pub corners: Vec<Point>,
    /// Its own colour, where that of the piece will not do.
    pub colour: Option<Rgb>,
}

const AXIS_COLOURS: [Rgb; 3] = [rgb(0xf0503c), rgb(0x3cb85a), rgb(0x3c82f0)];

/// Corner k of the unit cube has the bits of k as its coordinates.
pub fn corner(k: usize) -> Point {
    Point::from_fn(|axis, _| (k >> axis & 1) as f64)
}

/// The map from the unit square or cube to the one that just holds a set.
pub fn bounding_box(system: &System, set: usize) -> Result<Affine> {
    let geometry = system.geometry()?;
    let extent = &geometry.extents[set];
    let support = |axis: usize, sign: f64| {
        sign * extent::sharp_support(
            system.pieces(),
            &geometry.extents,
            set,
            &(corner(1 << axis) * sign),
        )
    };
    let [low, high] = [-1.0, 1.0].map(|sign| {
        Point::from_fn(|axis, _| {
            if axis < 2 || system.in_space() {
                support(axis, sign)
            } else {
                extent.centre.z
            }
        })
    });
    let scaling =
        Affine::identity(system.ambient()).linear * (high - low).amax().max(1e-3 * geometry.radius);
    Ok(Affine {
        linear: scaling,
        shift: (low + high) / 2.0 - scaling * Point::repeat(0.5),
    })
}

/// The unit square or cube if every map sends it into itself, or else the attractor's own if that is so.
pub fn invariant_box(system: &System) -> Option<Affine> {
    let ambient = system.ambient();
    let is_invariant = |frame: &Affine| {
        let inside = |point: Point| {
            (point - frame.apply(&Point::repeat(0.5))).amax() <= frame.linear.m11 * 0.500_001
        };
        system
            .pieces()
            .iter()
            .all(|piece| (0..8).all(|k| inside((piece.map * *frame).apply(&corner(k)))))
    };
    [
        Some(Affine::identity(ambient)),
        bounding_box(system, 0).ok(),
    ]
    .into_iter()
    .flatten()
    .find(is_invariant)
}

impl Figure {
    pub fn shapes(self, ambient: Ambient) -> Vec<Shape> {
        let d = if ambient == Ambient::Space { 3 } else { 2 };
        let plain = |numbers: &[usize]| Shape {
            corners: numbers.iter().map(|&k| corner(k)).collect(),
            colour: None,
        };
        // Each face as its side's offset and the two axes along it.
        let faces: Vec<(usize, usize, usize)> = if ambient == Ambient::Space {
            (0..6)
                .map(|k| ((k / 3) << (k % 3), (k + 1) % 3, (k + 2) % 3))
                .collect()
        } else {
            vec![(0, 0, 1)]
        };
        let cube = || {
            faces.iter().map(|&(side, a, b)| {
                plain(&[side, side | 1 << a, side | 1 << a | 1 << b, side | 1 << b])
            })
        };
        match self {
            Self::Point => vec![plain(&[0])],
            Self::Axes => (0..d)
                .map(|axis| Shape {
                    colour: Some(AXIS_COLOURS[axis]),
                    ..plain(&[0, 1 << axis])
                })
                .collect(),
            Self::Cube => cube().collect(),
            Self::Frame => (0..1 << d)
                .flat_map(|k| {
                    (0..d)
                        .filter(move |axis| k >> axis & 1 == 0)
                        .map(move |axis| plain(&[k, k | 1 << axis]))
                })
                .collect(),
            Self::Tetrahedron => [[0, 1, 2], [0, 1, 4], [0, 2, 4], [1, 2, 4]]
                [..if ambient == Ambient::Space { 4 } else { 1 }]
                .iter()
                .map(|face| plain(face))
                .collect(),
            // An F has no symmetry. It has another colour on each face, so any face tells the whole turn.
            Self::Marked => {
                let bars = [
                    [0.25, 0.15, 0.38, 0.85],
                    [0.25, 0.72, 0.78, 0.85],
                    [0.25, 0.44, 0.62, 0.57],
                ];
                let marks = faces.iter().zip(0..).flat_map(|(&(side, a, b), face)| {
                    let lifted = corner(side)
                        + corner(7 ^ 1 << a ^ 1 << b)
                            * if ambient == Ambient::Plane {
                                0.0
                            } else if side > 0 {
                                0.004
                            } else {
                                -0.004
                            };
                    let colour = if ambient == Ambient::Space {
                        mix(AXIS_COLOURS[face % 3], [f32::from(side > 0); 3], 0.6)
                    } else {
                        [0.08; 3]
                    };
                    bars.map(|[left, low, right, high]| Shape {
                        corners: [(left, low), (right, low), (right, high), (left, high)]
                            .map(|(x, y)| lifted + corner(1 << a) * x + corner(1 << b) * y)
                            .into(),
                        colour: Some(colour),
                    })
                });
                cube().chain(marks).collect()
            }
        }
    }
}

/// The images of a seed figure, placed in the view.
pub struct Drawing {
    /// Each copy's map into the view, with the first letter of its word.
    copies: Vec<(Affine, Letter)>,
    shapes: Vec<Shape>,
    ambient: Ambient,
    letters: usize,
    /// Whether the corners of each copy get their numbers.
    numbered: bool,
}

impl Drawing {
    /// Words that use a `hidden` letter are left out. A copy that has shrunk to a fraction of a
    /// pixel is not split further, so any number of rounds can be drawn. At most `most` copies are made.
    pub fn new(
        system: &System,
        figure: Figure,
        rounds: u64,
        hidden: &[Letter],
        style: &Style,
        size: Size,
        most: usize,
    ) -> Result<Self> {
        let ambient = system.ambient();
        let speck = system.geometry().map_or(0.0, |geometry| {
            0.5 / size.unit() * geometry.radius / (geometry.farthest() + 1.0)
        });
        let mut copies = Vec::new();
        // Images of the unit cube can coincide, which would defeat the marks.
        let own_box = || {
            bounding_box(system, 0)
                .ok()
                .filter(|_| figure == Figure::Marked)
        };
        let (frame, mut visits) = (
            invariant_box(system)
                .or_else(own_box)
                .unwrap_or(Affine::identity(ambient)),
            0,
        );
        // Each part carries its round and its first letter.
        let inherit = |&(round, first): &(u64, Option<Letter>), piece: usize| {
            let letter = system.letter(piece);
            (!hidden.contains(&letter)).then_some((round + 1, first.or(Some(letter))))
        };
        let visit = |&Part { map, .. }: &Part, &(round, first): &(u64, Option<Letter>)| {
            visits += 1;
            if copies.len() > most || visits > 8 * most || !map.linear.norm().is_finite() {
                return Next::Stop;
            }
            if round < rounds && affine::norm(&map.linear) >= speck {
                return Next::Split;
            }
            copies.push((map * frame, first.unwrap_or(0)));
            Next::Leave
        };
        if !system
            .pieces()
            .subdivide((system.pieces().whole(0), (0, None)), inherit, visit)
        {
            bail!(Limit: "{rounds} rounds make more than the limit of {most} figures; take fewer rounds");
        }
        if copies.is_empty() {
            bail!("every map is hidden");
        }
        let (shapes, turn) = (figure.shapes(ambient), style.orbit.turn(ambient));
        let seed_corners: Vec<Point> = shapes
            .iter()
            .take(12)
            .flat_map(|shape| shape.corners.clone())
            .collect();
        let (low, high) = corners(copies.iter().flat_map(|(map, _)| {
            seed_corners
                .iter()
                .map(move |corner| turn * map.apply(corner))
        }));
        let window = Window::fitting(
            [low, high]
                .into_iter()
                .map(|corner| turn.transpose() * corner),
            0.0,
            size,
            &style.orbit,
            ambient,
        );
        copies
            .iter_mut()
            .for_each(|(map, _)| *map = window.view_from_photo(&turn) * *map);
        Ok(Self {
            copies,
            shapes,
            ambient,
            letters: system.pieces_of(0).len(),
            numbered: figure == Figure::Marked && rounds <= 1,
        })
    }

    /// Every shape in the view, with its colour. In space, faces are lit by the way they face.
    pub fn shapes<'a>(&'a self, style: &'a Style) -> impl Iterator<Item = (Vec<Point>, Rgb)> + 'a {
        self.copies.iter().flat_map(move |(map, letter)| {
            let own = style
                .palette
                .of_letter((*letter).into(), self.letters, style.background);
            self.shapes.iter().map(move |shape| {
                let corners: Vec<Point> = shape
                    .corners
                    .iter()
                    .map(|corner| map.apply(corner))
                    .collect();
                let light = match &corners[..] {
                    [a, b, c, ..] if self.ambient == Ambient::Space => {
                        let normal = (b - a)
                            .cross(&(c - a))
                            .try_normalize(f64::MIN_POSITIVE)
                            .unwrap_or(Point::z());
                        0.45 + 0.6
                            * (normal.dot(&Point::new(-0.45, 0.62, 0.64)) * normal.z.signum())
                                .max(0.0) as f32
                    }
                    _ => 1.0,
                };
                (
                    corners,
                    shape.colour.unwrap_or(own).map(|c| (c * light).min(1.0)),
                )
            })
        })
    }

    /// The numbers of the corners, each a little inside its own copy, in the view.
    pub fn labels(&self) -> Vec<(Point, String)> {
        let count = if !self.numbered {
            0
        } else if self.ambient == Ambient::Space {
            8
        } else {
            4
        };
        let middle = corner(count.max(1) - 1) / 2.0;
        let label = |map: &Affine, k: usize| {
            (
                map.apply(&corner(k).lerp(
                    &middle,
                    if self.ambient == Ambient::Space {
                        0.0
                    } else {
                        0.16
                    },
                )),
                (k + 1).to_string(),
            )
        };
        self.copies
            .iter()
            .flat_map(|(map, _)| (0..count).map(|k| label(map, k)))
            .collect()
    }

    /// The width of lines and the diameter of points, in units of the view.
    pub fn stroke(&self) -> f64 {
        (0.03 / (self.copies.len() as f64).powf(0.3)).clamp(0.002, 0.012)
    }

    pub fn draw(&self, style: &Style, size: Size) -> Image {
        let quality = Style {
            quality: style.quality.or(Some(3)),
            ..*style
        }
        .samples(size, Ambient::Space);
        let fine = size.times(quality);
        let place = |point: &Point| solid::project(point, fine, &style.orbit);
        let (mut heights, mut colours) = (
            vec![f32::NEG_INFINITY; fine.pixels()],
            vec![[0u8; 3]; fine.pixels()],
        );
        let stroke = (self.stroke() * fine.unit()).max(quality as f64);
        for (corners, colour) in self.shapes(style) {
            let mut plot = |x: usize, y: usize, height: f64| {
                if x < fine.width && y < fine.height && height as f32 >= heights[y * fine.width + x]
                {
                    (heights[y * fine.width + x], colours[y * fine.width + x]) =
                        (height as f32, colour.map(byte));
                }
            };
            let corners: Vec<[f64; 3]> = corners.iter().map(place).collect();
            if let [a, b] | [a @ b] = corners[..] {
                raster::line(
                    [a[0], a[1]],
                    [b[0], b[1]],
                    stroke - 1.0,
                    fine,
                    |x, y, way, _| plot(x, y, a[2] + way * (b[2] - a[2])),
                );
                continue;
            }
            corners[1..]
                .windows(2)
                .for_each(|pair| raster::triangle([corners[0], pair[0], pair[1]], fine, &mut plot));
            // A figure smaller than a sample would otherwise vanish.
            let [x, y, height] = [0, 1, 2].map(|axis| {
                corners.iter().map(|corner| corner[axis]).sum::<f64>() / corners.len() as f64
            });
            if (x - corners[0][0]).hypot(y - corners[0][1]) < 1.5 {
                plot(x as usize, y as usize, height);
            }
        }
        let sample = |x: usize, y: usize| {
            (
                colours[y * fine.width + x].map(|c| f32::from(c) / 255.0),
                f32::from(heights[y * fine.width + x].is_finite()),
            )
        };
        let mut image = Image::from_fn(size, style.background.colour(), |x, y| {
            image::resolve(x, y, quality, sample)
        });
        for (point, number) in self.labels() {
            let [x, y, height] = place(&point);
            let in_front = heights
                .get(y as usize * fine.width + x as usize)
                .is_none_or(|&drawn| f64::from(drawn) < height + 0.03 * fine.unit());
            if in_front {
                lettering::label(
                    &mut image,
                    &number,
                    [x / quality as f64, y / quality as f64],
                    size.unit() / 16.0,
                    Anchor::Centre,
                    style.background,
                );
            }
        }
        image
    }
}
