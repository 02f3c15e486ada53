//! The copies of a seed figure after some rounds, and their picture. The numbers for its looks were chosen by eye.

use super::boxes::{bounding_box, invariant_box};
use super::seed::{Figure, Shape, corner};
use crate::algebra::affine::{self, Affine, Ambient, Point};
use crate::base::budget::Budget;
use crate::base::error::{Result, bail};
use crate::base::watch::Watch;
use crate::picture::image::{self, Image};
use crate::picture::lettering::{self, Anchor};
use crate::picture::palette::{Rgb, byte};
use crate::picture::raster;
use crate::picture::size::Size;
use crate::render::camera::Window;
use crate::render::space::ball;
use crate::render::style::Style;
use crate::system::System;
use crate::system::extent::corners;
use crate::system::pieces::{Next, Part};
use crate::zoom::word::Letter;

/// A copy that is smaller than about so many pixels is not split further.
const SPECK: f64 = 0.5;
/// So many words may be visited for each copy that is allowed. It ends the rounds of maps that make no more copies
/// and do not shrink.
const VISITS_PER_COPY: usize = 8;
/// The window is fitted to so many of a figure's shapes: enough for the edges of a cube. The rest are marks on its faces.
const FRAMED_SHAPES: usize = 12;

/// In space, light comes from this direction in the view: from the upper left, in front.
const LIGHT: Point = Point::new(-0.45, 0.62, 0.64);
/// Every face has the first brightness, and one that faces the light has the second as well.
const AMBIENT_LIGHT: f32 = 0.45;
const DIRECT_LIGHT: f32 = 0.6;

/// Lines have this width over a power of the number of copies, within these bounds, all in units of the view.
const STROKE: f64 = 0.03;
const STROKE_EXPONENT: f64 = 0.3;
const THINNEST_STROKE: f64 = 0.002;
const THICKEST_STROKE: f64 = 0.012;

/// In the plane, a corner's number is moved by this part of the way to the middle, so that it is in its own copy.
const LABEL_INSET: f64 = 0.16;
/// The height of a number, and how far it may lie behind a face and still be shown, in units of the view.
const LABEL_HEIGHT: f64 = 1.0 / 16.0;
const LABEL_DEPTH: f64 = 0.03;

/// Edges are smoothed by nothing but samples, so a pixel has so many along each side unless the user says otherwise.
const QUALITY: usize = 3;
/// A polygon whose first corner is within so many samples of its middle may hit no sample at all.
const TINY: f64 = 1.5;
/// Progress is reported once in so many shapes, since a report may take longer than a small shape does.
const SHAPES_PER_TICK: usize = 4096;

/// Which images of the seed figure are made.
#[derive(Clone, Copy)]
pub struct Rounds<'a> {
    /// How often the maps are applied.
    pub count: u64,
    /// Words that use one of these letters are left out.
    pub hidden: &'a [Letter],
    /// More copies are an error.
    pub most_copies: usize,
}

/// One image of the seed figure.
struct SeedCopy {
    map: Affine,
    /// The first letter of its word, which gives it its colour. The seed itself has the colour of the first piece.
    letter: Letter,
}

/// What is known of a word while copies are made.
struct Descent {
    rounds: u64,
    first_letter: Option<Letter>,
}

/// The images of a seed figure, placed in the view.
pub struct Drawing {
    copies: Vec<SeedCopy>,
    shapes: Vec<Shape>,
    ambient: Ambient,
    /// How many first letters there are.
    letters: usize,
    /// Whether the corners of each copy get their numbers.
    numbered: bool,
}

/// The box that the seed figure fills.
fn seed_box(system: &System, figure: Figure) -> Affine {
    if let Some(invariant) = invariant_box(system) {
        return invariant;
    }
    // Images of the unit cube can coincide, which would defeat the marks. Without an attractor there is no other box.
    if figure == Figure::Marked
        && let Ok(own) = bounding_box(system, 0)
    {
        return own;
    }
    Affine::identity(system.ambient())
}

/// The images of a box under the words of so many rounds. See [`Drawing::new`].
fn copies(
    system: &System,
    seed: Affine,
    rounds: Rounds,
    size: Size,
    watch: &Watch,
) -> Result<Vec<SeedCopy>> {
    let Rounds {
        count: rounds,
        hidden,
        most_copies: most,
    } = rounds;
    // Without an attractor the scale of the picture is not known beforehand, and no copy counts as small.
    let least_norm = system.geometry().map_or(0.0, |geometry| {
        SPECK / size.unit() * geometry.radius / (geometry.farthest() + 1.0)
    });
    let mut copies = Vec::new();
    let mut visits = Budget::new(VISITS_PER_COPY * most);
    let inherit = |parent: &Descent, piece: usize| {
        let letter = system.letter(piece);
        (!hidden.contains(&letter)).then_some(Descent {
            rounds: parent.rounds + 1,
            first_letter: parent.first_letter.or(Some(letter)),
        })
    };
    let visit = |&Part { map, .. }: &Part, descent: &Descent| {
        if watch.stopped() {
            return Next::Stop;
        }
        if visits.spend(1).is_err() || copies.len() > most || !map.linear.norm().is_finite() {
            return Next::Stop;
        }
        if descent.rounds < rounds && affine::norm(&map.linear) >= least_norm {
            return Next::Split;
        }
        copies.push(SeedCopy {
            map: map * seed,
            letter: descent.first_letter.unwrap_or(0),
        });
        Next::Leave
    };
    let empty_word = Descent {
        rounds: 0,
        first_letter: None,
    };
    let pieces = system.pieces();
    if !pieces.subdivide((pieces.whole(0), empty_word), inherit, visit) {
        watch.check()?;
        bail!(Limit: "{rounds} rounds make more than the limit of {most} figures; take fewer rounds");
    }
    if copies.is_empty() {
        bail!("every map is hidden");
    }
    Ok(copies)
}

/// The brightness of a shape in space. A face is lit by the way that it faces, and points and lines fully.
fn brightness(corners: &[Point]) -> f32 {
    let [a, b, c, ..] = corners else {
        return 1.0;
    };
    // A face that a singular map has flattened has no normal, and is lit as if it faced the viewer.
    let normal = (b - a)
        .cross(&(c - a))
        .try_normalize(f64::MIN_POSITIVE)
        .unwrap_or(Point::z());
    let facing = normal.dot(&LIGHT) * normal.z.signum();
    AMBIENT_LIGHT + DIRECT_LIGHT * facing.max(0.0) as f32
}

impl Drawing {
    /// A copy that has shrunk to a fraction of a pixel is not split further, so any number of rounds can be drawn.
    pub fn new(
        system: &System,
        figure: Figure,
        rounds: Rounds,
        style: &Style,
        size: Size,
        watch: &Watch,
    ) -> Result<Self> {
        let mut drawing = Self {
            copies: copies(system, seed_box(system, figure), rounds, size, watch)?,
            shapes: figure.shapes(system.ambient()),
            ambient: system.ambient(),
            letters: system.pieces_of(0).len(),
            numbered: figure == Figure::Marked && rounds.count <= 1,
        };
        drawing.move_into_view(style, size, watch)?;
        Ok(drawing)
    }

    /// Turns and scales the copies, so that they fill the picture.
    fn move_into_view(&mut self, style: &Style, size: Size, watch: &Watch) -> Result<()> {
        let turn = style.orbit.turn(self.ambient);
        let framed = self.shapes.iter().take(FRAMED_SHAPES);
        let seed_corners: Vec<&Point> = framed.flat_map(|shape| &shape.corners).collect();
        let copies = self.copies.iter().take_while(|_| !watch.stopped());
        let (low, high) = corners(copies.flat_map(|copy| {
            seed_corners
                .iter()
                .map(move |corner| turn * copy.map.apply(corner))
        }));
        watch.check()?;
        let extremes = [low, high].map(|corner| turn.transpose() * corner);
        let window = Window::fitting(extremes.into_iter(), 0.0, size, &style.orbit, self.ambient);
        for copy in &mut self.copies {
            copy.map = window.view_from_photo(&turn) * copy.map;
        }
        Ok(())
    }

    /// The corners of every shape in the view, with its colour.
    pub fn shapes<'a>(&'a self, style: &'a Style) -> impl Iterator<Item = (Vec<Point>, Rgb)> + 'a {
        self.copies.iter().flat_map(move |copy| {
            let of_piece =
                style
                    .palette
                    .of_letter(copy.letter.into(), self.letters, style.background);
            self.shapes.iter().map(move |shape| {
                let corners: Vec<Point> = shape
                    .corners
                    .iter()
                    .map(|corner| copy.map.apply(corner))
                    .collect();
                let light = match self.ambient {
                    Ambient::Plane => 1.0,
                    Ambient::Space => brightness(&corners),
                };
                let colour = shape.colour.unwrap_or(of_piece);
                (corners, colour.map(|c| (c * light).min(1.0)))
            })
        })
    }

    /// The numbers of the corners, each with its place in the view.
    pub fn labels(&self) -> Vec<(Point, String)> {
        if !self.numbered {
            return Vec::new();
        }
        let count = 1 << self.ambient.dimension();
        let middle = corner(count - 1) / 2.0;
        let inset = match self.ambient {
            Ambient::Plane => LABEL_INSET,
            Ambient::Space => 0.0,
        };
        let mut labels = Vec::new();
        for copy in &self.copies {
            for k in 0..count {
                let place = copy.map.apply(&corner(k).lerp(&middle, inset));
                labels.push((place, (k + 1).to_string()));
            }
        }
        labels
    }

    /// The width of lines and the diameter of points, in units of the view.
    pub fn stroke(&self) -> f64 {
        (STROKE / (self.copies.len() as f64).powf(STROKE_EXPONENT))
            .clamp(THINNEST_STROKE, THICKEST_STROKE)
    }

    pub fn draw(&self, style: &Style, size: Size, watch: &Watch) -> Result<Image> {
        style.warn_of_fewer_samples(size, watch);
        let quality = Style {
            quality: style.quality.or(Some(QUALITY)),
            ..*style
        }
        .samples(size, Ambient::Space);
        let fine = size.times(quality);
        let project = |point: &Point| ball::project(point, fine, &style.orbit);
        // No line is thinner than a pixel.
        let stroke = (self.stroke() * fine.unit()).max(quality as f64);
        let mut canvas = Canvas::new(fine);
        for (count, (corners, colour)) in self.shapes(style).enumerate() {
            if count.is_multiple_of(SHAPES_PER_TICK) {
                watch.tick("shapes", count)?;
            }
            watch.check()?;
            let corners: Vec<[f64; 3]> = corners.iter().map(project).collect();
            canvas.paint(&corners, colour.map(byte), stroke);
        }
        let mut image = Image::from_fn(size, style.background.colour(), |x, y| {
            if watch.stopped() {
                return ([0.0; 3], 0.0);
            }
            image::resolve(x, y, quality, |x, y| canvas.sample(x, y))
        });
        watch.check()?;
        for (point, number) in self.labels() {
            let [x, y, height] = project(&point);
            if canvas.is_below(x as usize, y as usize, height + LABEL_DEPTH * fine.unit()) {
                lettering::label(
                    &mut image,
                    &number,
                    [x / quality as f64, y / quality as f64],
                    size.unit() * LABEL_HEIGHT,
                    Anchor::Centre,
                    style.background,
                );
            }
        }
        Ok(image)
    }
}

/// The samples of a picture. Each keeps the colour of what stands highest, that is nearest to the viewer.
struct Canvas {
    size: Size,
    heights: Vec<f32>,
    colours: Vec<[u8; 3]>,
}

impl Canvas {
    fn new(size: Size) -> Self {
        Self {
            size,
            heights: vec![f32::NEG_INFINITY; size.pixels()],
            colours: vec![[0; 3]; size.pixels()],
        }
    }

    /// Paints a shape whose corners are given as column, row and height.
    fn paint(&mut self, corners: &[[f64; 3]], colour: [u8; 3], stroke: f64) {
        let size = self.size;
        let mut plot = |x: usize, y: usize, height: f64| {
            if x < size.width && y < size.height {
                let index = y * size.width + x;
                if height as f32 >= self.heights[index] {
                    self.heights[index] = height as f32;
                    self.colours[index] = colour;
                }
            }
        };
        // A point is a line from itself to itself.
        if let [a, b] | [a @ b] = *corners {
            // The soft edge of a line is painted in full here, and adds one sample to its width.
            raster::line(
                [a[0], a[1]],
                [b[0], b[1]],
                stroke - 1.0,
                size,
                |x, y, way, _| {
                    plot(x, y, a[2] + way * (b[2] - a[2]));
                },
            );
            return;
        }
        for pair in corners[1..].windows(2) {
            raster::triangle([corners[0], pair[0], pair[1]], size, &mut plot);
        }
        let [x, y, height] = [0, 1, 2].map(|axis| {
            corners.iter().map(|corner| corner[axis]).sum::<f64>() / corners.len() as f64
        });
        if (x - corners[0][0]).hypot(y - corners[0][1]) < TINY {
            plot(x as usize, y as usize, height);
        }
    }

    /// The colour and the opacity of a sample.
    fn sample(&self, x: usize, y: usize) -> (Rgb, f32) {
        let index = y * self.size.width + x;
        let colour = self.colours[index].map(|c| f32::from(c) / 255.0);
        (colour, f32::from(self.heights[index].is_finite()))
    }

    /// Whether all that was painted at a sample lies below a height.
    fn is_below(&self, x: usize, y: usize, height: f64) -> bool {
        self.heights
            .get(y * self.size.width + x)
            .is_none_or(|&painted| f64::from(painted) < height)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::ErrorKind;

    #[test]
    fn seed_figures_stop_while_they_are_painted_or_made() {
        let system = System::load("gasket").unwrap();
        let rounds = Rounds {
            count: 3,
            hidden: &[],
            most_copies: 100,
        };
        let style = Style::default();
        let size = Size::new(60, 40).unwrap();
        let watch = Watch::default();
        let own = watch.clone();
        let watch = watch.on_progress(move |_, _| own.stop());
        let make = || Drawing::new(&system, Figure::Cube, rounds, &style, size, &watch);
        let painted = make().unwrap().draw(&style, size, &watch);
        assert_eq!(painted.unwrap_err().kind(), ErrorKind::Interrupted);
        assert!(make().is_err_and(|error| error.kind() == ErrorKind::Interrupted));
    }
}
