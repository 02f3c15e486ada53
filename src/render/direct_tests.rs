//! Tests that virtual magnification is true. For each kind of system, the photo some steps down is
//! compared with the same window drawn directly from the contractions, with no flags.

use super::camera::{self, Window};
use super::painter::Painter;
use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Affine, Point};
use crate::picture::image::Image;
use crate::picture::palette::Background;
use crate::picture::size::Size;
use crate::system::System;
use crate::system::pieces::{Next, Part};
use crate::zoom::{Purpose, Zoom, choice};

const SIZE: Size = Size {
    width: 150,
    height: 100,
};

/// The half sides of a box that holds all that the picture shows, with a tenth to spare.
const SEEN: [f64; 3] = [1.6, 1.1, 2.1];

/// Points of the attractor in the view, a fraction of a pixel apart.
fn direct_points(system: &System, view: Affine) -> Vec<Point> {
    let extents = &system.geometry().unwrap().extents;
    let pixels_apart = if system.in_space() { 1.0 } else { 0.5 };
    let mut points = Vec::new();
    let visit = |&Part { map, set }: &Part, (): &()| {
        let centre = map.apply(&extents[set].centre);
        let radius = affine::norm(&map.linear) * extents[set].radius;
        if (0..3).any(|axis| centre[axis].abs() > SEEN[axis] + radius) {
            return Next::Leave;
        }
        if radius * SIZE.unit() >= pixels_apart {
            return Next::Split;
        }
        points.push(map.apply(&extents[set].point));
        Next::Leave
    };
    system
        .pieces()
        .subdivide((Part { map: view, set: 0 }, ()), |(), _| Some(()), visit);
    points
}

/// How a photo differs from points that were found directly.
#[derive(Debug, Default)]
struct Differences {
    /// The points that the photo must show.
    expected: usize,
    /// Those of them with no lit pixel next to them.
    missing: usize,
    /// The lit pixels with no point within two pixels.
    stray: usize,
}

fn differences(system: &System, photo: &Image, points: &[Point]) -> Differences {
    let mut found = Differences::default();
    let mut is_near_point = vec![false; SIZE.pixels()];
    for point in points {
        let [x, y] = SIZE.locate(point.x, point.y).map(|x| x.floor() as i64);
        let around = |reach: i64| {
            (-reach..=reach).flat_map(move |dy| {
                (-reach..=reach).map(move |dx| ((x + dx) as u32, (y + dy) as u32))
            })
        };
        for (x, y) in around(2).filter(|&(x, y)| photo.pixel(x, y).is_some()) {
            is_near_point[y as usize * SIZE.width + x as usize] = true;
        }
        // In space, the funnel towards the viewer is cut away, and the distance fades.
        let must_show = !system.in_space() || (-1.5..0.5 * point.xy().norm()).contains(&point.z);
        if must_show && photo.pixel(x as u32, y as u32).is_some() {
            found.expected += 1;
            if around(1).all(|(x, y)| photo.pixel(x, y).is_none_or(|pixel| pixel[3] == 0)) {
                found.missing += 1;
            }
        }
    }
    found.stray = (0..SIZE.pixels())
        .filter(|&k| photo.at(k % SIZE.width, k / SIZE.width)[3] > 0 && !is_near_point[k])
        .count();
    found
}

fn compare(name: &str, steps: usize) {
    let system = System::load(name).unwrap();
    let style = Style {
        background: Background::Transparent.into(),
        colouring: Colouring::Piece,
        ..Style::default()
    };
    let reach = camera::reach(&system, &style, SIZE).unwrap();
    let mut zoom = Zoom::new(&system, Purpose::Counts, reach, Zoom::DEFAULT_BUDGET).unwrap();
    let mut piece = Affine::identity(system.ambient());
    for _ in 0..steps {
        let letter = choice::greedy(&mut zoom, 1.0, 2).unwrap();
        piece =
            piece * system.pieces()[system.pieces_of(zoom.set()).start + usize::from(letter)].map;
        zoom.enter(letter).unwrap();
    }
    let photo = Painter::photo(&zoom, &style, SIZE, None, &Default::default()).unwrap();

    // A true magnification is a plain enlargement about the piece, which brings it to standard length.
    let half_side = Window::of_photo(&zoom, &style, SIZE).unwrap().half_side;
    let window = Window {
        centre: piece.apply(&zoom.geometry().extents[zoom.set()].centre),
        half_side: affine::norm(&piece.linear) * half_side,
    };
    let view = window.view_from_photo(&style.orbit.turn(system.ambient()));
    let found = differences(&system, &photo, &direct_points(&system, view));
    assert!(
        found.expected > 200 && zoom.pieces().len() > 3,
        "{name} shows too little to tell"
    );
    assert!(
        found.stray == 0 && found.missing * 1000 <= found.expected,
        "{name}: {found:?}"
    );
}

#[test]
fn lattices() {
    compare("figure1", 14);
    compare("arrowheads", 10);
    compare("crabs", 8);
    compare("pentaflake", 8);
    compare("dodecaflake", 6);
    compare("pisot-dragon", 14);
}

#[test]
fn several_sets_and_unequal_ratios() {
    compare("robinson", 3);
    compare("ammann-beenker", 2);
    compare("rauzy", 4);
    compare("snowflake", 3);
}

#[test]
fn space() {
    compare("menger", 3);
    compare("tetrahedron", 8);
    compare("rocket-ship", 8);
}

#[test]
fn self_affine_maps() {
    compare("self-affine", 14);
    compare("fern", 9);
}

#[test]
fn inexact_data() {
    compare("slim-irrational", 16);
    compare("fat-fireworks", 12);
    compare("golden-dragon", 16);
}
