//! For each kind of system, the photo some steps down against the same window drawn directly from
//! the contractions, with no flags.

use super::camera::{self, Window};
use super::painter::Painter;
use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Affine, Point};
use crate::picture::palette::Background;
use crate::picture::size::Size;
use crate::system::System;
use crate::system::pieces::{Next, Part};
use crate::zoom::{Purpose, Zoom, choice};

const SIZE: Size = Size {
    width: 150,
    height: 100,
};

/// Points of the attractor in the view, a fraction of a pixel apart.
fn direct_points(system: &System, view: Affine) -> Vec<Point> {
    let extents = &system.geometry().unwrap().extents;
    let mut points = Vec::new();
    let visit = |&Part { map, set }: &Part, (): &()| {
        let (centre, radius) = (
            map.apply(&extents[set].centre),
            affine::norm(&map.linear) * extents[set].radius,
        );
        if centre.x.abs() > 1.6 + radius
            || centre.y.abs() > 1.1 + radius
            || centre.z.abs() > 2.1 + radius
        {
            return Next::Leave;
        }
        if radius * SIZE.unit() >= if system.in_space() { 1.0 } else { 0.5 } {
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

fn compare(name: &str, steps: usize) {
    let system = System::load(name).unwrap();
    let style = Style {
        background: Background::Transparent,
        colouring: Colouring::Piece,
        ..Style::default()
    };
    let mut zoom = Zoom::new(
        &system,
        Purpose::Counts,
        camera::reach(&system, &style, SIZE).unwrap(),
        Zoom::DEFAULT_BUDGET,
    )
    .unwrap();
    let mut piece = Affine::identity(system.ambient());
    for _ in 0..steps {
        let letter = choice::greedy(&mut zoom, 1.0, 2).unwrap();
        piece =
            piece * system.pieces()[system.pieces_of(zoom.set()).start + usize::from(letter)].map;
        zoom.enter(letter).unwrap();
    }
    let photo = Painter::photo(&zoom, &style, SIZE, None).unwrap();

    // A true magnification: a plain enlargement about the piece, which brings it to standard length.
    let (centre, length) = (
        piece.apply(&zoom.geometry().extents[zoom.set()].centre),
        affine::norm(&piece.linear),
    );
    let window = Window {
        centre,
        half_side: length * Window::of_photo(&zoom, &style, SIZE).unwrap().half_side,
    };
    let mut near = vec![false; SIZE.pixels()];
    let (mut shown, mut missing) = (0, 0);
    for point in direct_points(
        &system,
        window.view_from_photo(&style.orbit.turn(system.ambient())),
    ) {
        let [x, y] = SIZE.locate(point.x, point.y).map(|x| x.floor() as i64);
        let around = |reach: i64| {
            (-reach..=reach).flat_map(move |dy| {
                (-reach..=reach).map(move |dx| ((x + dx) as u32, (y + dy) as u32))
            })
        };
        around(2)
            .filter(|&(x, y)| photo.pixel(x, y).is_some())
            .for_each(|(x, y)| near[y as usize * SIZE.width + x as usize] = true);
        // In space, the funnel towards the viewer is cut away, and the distance fades.
        let must_show = !system.in_space() || (-1.5..0.5 * point.xy().norm()).contains(&point.z);
        if must_show && photo.pixel(x as u32, y as u32).is_some() {
            shown += 1;
            missing += usize::from(
                around(1).all(|(x, y)| photo.pixel(x, y).is_none_or(|pixel| pixel[3] == 0)),
            );
        }
    }
    let stray = (0..SIZE.pixels())
        .filter(|&k| photo.at(k % SIZE.width, k / SIZE.width)[3] > 0 && !near[k])
        .count();
    assert!(
        shown > 200 && zoom.pieces().len() > 3,
        "{name} shows too little to tell"
    );
    assert!(
        stray == 0 && missing * 1000 <= shown,
        "{name}: {stray} stray pixels, {missing} of {shown} points missing"
    );
}

#[test]
fn lattices() {
    [
        ("figure1", 14),
        ("arrowheads", 10),
        ("crabs", 8),
        ("pentaflake", 8),
        ("dodecaflake", 6),
        ("pisot-dragon", 14),
    ]
    .into_iter()
    .for_each(|(name, steps)| compare(name, steps));
}

#[test]
fn several_sets_and_unequal_ratios() {
    [
        ("robinson", 3),
        ("ammann-beenker", 2),
        ("rauzy", 4),
        ("snowflake", 3),
    ]
    .into_iter()
    .for_each(|(name, steps)| compare(name, steps));
}

#[test]
fn space() {
    [("menger", 3), ("tetrahedron", 8), ("rocket-ship", 8)]
        .into_iter()
        .for_each(|(name, steps)| compare(name, steps));
}

#[test]
fn self_affine_maps() {
    [("self-affine", 14), ("fern", 9)]
        .into_iter()
        .for_each(|(name, steps)| compare(name, steps));
}

#[test]
fn inexact_data() {
    [
        ("slim-irrational", 16),
        ("fat-fireworks", 12),
        ("golden-dragon", 16),
    ]
    .into_iter()
    .for_each(|(name, steps)| compare(name, steps));
}
