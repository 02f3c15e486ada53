//! What the picture shows: a still, or a moment of the way to it.

use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::film::transition::Transition;
use crate::picture::size::Size;
use crate::render::camera::{self, Window};
use crate::render::painter::Painter;
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::{Fade, Scene, Shot};
use crate::render::style::Style;
use crate::system::pieces::Piece;
use crate::tui::drawing::Draw;
use crate::tui::labels::Label;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// More numbers would bury the picture.
const MOST_LABELS: Letter = 24;

#[derive(Clone, Copy)]
pub enum Move {
    In(Letter),
    /// Out of the subpiece with this letter.
    Out(Letter),
    /// To the piece with this map on the earlier photo.
    Sideways(Affine),
}

#[derive(Clone)]
pub struct Motion {
    /// The photo that was left.
    pub from: Arc<Zoom>,
    pub kind: Move,
    pub start: Instant,
    pub length: Duration,
    /// Whether it speeds up and slows down, as a single step should and a run of steps should not.
    pub eased: bool,
}

impl Motion {
    pub fn end(&self) -> Instant {
        self.start + self.length
    }

    /// The picture at this instant, on the way to the photo `to`.
    pub fn draw(self, to: Arc<Zoom>, painter: Arc<Painter>) -> Draw {
        let time = (self.start.elapsed().as_secs_f64() / self.length.as_secs_f64()).min(1.0);
        let time = if self.eased {
            camera::eased(time)
        } else {
            time
        };
        Box::new(move |style, size| {
            let [left, reached] = [
                Window::of_photo(&self.from, style, size)?,
                Window::of_photo(&to, style, size)?,
            ];
            let turn = Linear::identity();
            let offset = Point::zeros();
            let shot =
                match self.kind {
                    Move::In(letter) => Transition::new(self.from, to, letter, [left, reached])
                        .shot(time, &painter, style, size, &turn, &offset),
                    Move::Out(letter) => Transition::new(to, self.from, letter, [reached, left])
                        .shot(1.0 - time, &painter, style, size, &turn, &offset),
                    Move::Sideways(map) => pan(
                        [&self.from, &to],
                        &map,
                        [left, reached],
                        time,
                        &painter,
                        style,
                        size,
                    ),
                }?;
            // In space the extra samples would cost more than the eye gains from them in motion.
            let style = if painter.system().in_space() {
                Style {
                    quality: Some(1),
                    ..*style
                }
            } else {
                *style
            };
            Ok((painter.draw(&shot, &style, size)?, Vec::new()))
        })
    }
}

/// Both photos have one orientation, so they differ by a shift and, for unequal pieces, a scale.
fn pan(
    [from, to]: [&Zoom; 2],
    map: &Affine,
    [left, reached]: [Window; 2],
    time: f64,
    painter: &Painter,
    style: &Style,
    size: Size,
) -> crate::base::error::Result<Shot> {
    let (origin, scale) = (map.shift, affine::norm(&map.linear));
    let window = Window {
        centre: left.centre.lerp(&(origin + reached.centre * scale), time),
        half_side: left.half_side * (reached.half_side * scale / left.half_side).powf(time),
    };
    let later = Window {
        centre: (window.centre - origin) / scale,
        half_side: window.half_side / scale,
    };
    let scene = |zoom, window| painter.scene(zoom, window, style, size, &Linear::identity());
    Ok(Shot {
        fade: Some(Fade {
            to: scene(to, &later)?,
            part: time as f32,
        }),
        ..Shot::new(scene(from, &window)?, from, &window, style, None)
    })
}

/// The photo, or a named window, as `render` draws it, with the subpieces numbered.
pub fn still(
    zoom: Arc<Zoom>,
    named: Option<Arc<PreciseWindow>>,
    painter: Arc<Painter>,
    selected: Option<Letter>,
) -> Draw {
    Box::new(move |style, size| {
        let (system, centroids) = (zoom.system(), &zoom.geometry().measure().centroids);
        let (window, still) = (Window::of_photo(&zoom, style, size)?, Linear::identity());
        let (shot, view) = if let Some(precise_window) = named {
            let scene = Scene {
                highlight: selected,
                ..precise_window.still(style, size, &still, painter.watch())?
            };
            let view = scene
                .reference()
                .filter(|_| precise_window.reference.len() as u64 == zoom.depth())
                .map(|stamp| stamp.view_from_set);
            (
                Shot {
                    scene,
                    ..Shot::default()
                },
                view,
            )
        } else {
            let view = window.view_from_photo(&style.orbit.turn(system.ambient()))
                * Affine::linear(*zoom.orientation());
            (
                Shot::new(
                    painter.scene(&zoom, &window, style, size, &still)?,
                    &zoom,
                    &window,
                    style,
                    selected,
                ),
                Some(view),
            )
        };
        let Some(view) = view else {
            return Ok((painter.draw(&shot, style, size)?, Vec::new()));
        };
        let place = |piece: &Piece| {
            let map = view * piece.map;
            (
                map.apply(&centroids[piece.set]),
                affine::norm(&map.linear) * zoom.geometry().extents[piece.set].radius,
            )
        };
        let places: Vec<(Point, f64)> = system.pieces()[system.pieces_of(zoom.set())]
            .iter()
            .map(place)
            .collect();
        let is_hidden = |point: &Point| {
            places.iter().any(|(other, radius)| {
                other.z > point.z + radius / 2.0 && (other - point).xy().norm() < 0.6 * radius
            })
        };
        let label = |((point, _), letter): (&(Point, f64), Letter)| {
            let is_shown = selected == Some(letter) || letter < MOST_LABELS && !is_hidden(point);
            is_shown.then(|| Label {
                point: style.orbit.flatten(point),
                text: (letter + 1).to_string(),
                selected: selected == Some(letter),
            })
        };
        let labels = places.iter().zip(0..).filter_map(label).collect();
        Ok((painter.draw(&shot, style, size)?, labels))
    })
}
