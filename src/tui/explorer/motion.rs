//! What the picture shows: a still, or a moment of the way to it.

use crate::algebra::affine::{self, Affine, Linear, Point};

use crate::film::transition::Transition;

use crate::render::camera::{self, Moment, Window};
use crate::render::painter::Painter;
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::{Fade, Scene, Shot};
use crate::render::space::ball::Ball;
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
/// In space, a subpiece hides the number of one behind it within this part of its radius. It was chosen by eye.
const HIDING_PART: f64 = 0.6;

#[derive(Clone, Copy)]
pub enum Move {
    In(Letter),
    /// The camera leaves the subpiece with this letter.
    Out(Letter),
    /// The camera pans to the piece with this map on the earlier photo.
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
            let left = Window::of_photo(&self.from, style, size)?;
            let reached = Window::of_photo(&to, style, size)?;
            let glide = |transition: Transition, time: f64| {
                transition.shot(
                    time,
                    &painter,
                    style,
                    size,
                    &Linear::identity(),
                    &Point::zeros(),
                )
            };
            let shot = match self.kind {
                Move::In(letter) => glide(
                    Transition::new(self.from, to, letter, [left, reached]),
                    time,
                )?,
                Move::Out(letter) => glide(
                    Transition::new(to, self.from, letter, [reached, left]),
                    1.0 - time,
                )?,
                Move::Sideways(map) => {
                    let Moment {
                        before,
                        after,
                        fade,
                    } = pan(&left, &reached, &map, time);
                    let scene = |zoom, window| {
                        painter.scene(zoom, window, style, size, &Linear::identity())
                    };
                    Shot {
                        fade: Some(Fade {
                            to: scene(&to, &after)?,
                            part: fade,
                        }),
                        ..Shot::new(
                            scene(&self.from, &before)?,
                            &self.from,
                            &before,
                            style,
                            None,
                        )
                    }
                }
            };
            // In space the extra samples would cost more than the eye gains from them in motion.
            let mut style = *style;
            if painter.system().in_space() {
                style.quality = Some(1);
            }
            Ok((painter.draw(&shot, &style, size)?, Vec::new()))
        })
    }
}

/// The camera on its way to the piece with this map. Both photos have one orientation, so they differ by a shift
/// and, for unequal pieces, a scale.
fn pan(left: &Window, reached: &Window, map: &Affine, time: f64) -> Moment {
    let origin = map.shift;
    let scale = affine::norm(&map.linear);
    let before = Window {
        centre: left.centre.lerp(&(origin + reached.centre * scale), time),
        half_side: left.half_side * (reached.half_side * scale / left.half_side).powf(time),
    };
    let after = Window {
        centre: (before.centre - origin) / scale,
        half_side: before.half_side / scale,
    };
    Moment {
        before,
        after,
        fade: time as f32,
    }
}

/// The photo as `render` draws it, with the subpieces numbered.
pub fn photo(zoom: Arc<Zoom>, painter: Arc<Painter>, selected: Option<Letter>) -> Draw {
    Box::new(move |style, size| {
        let window = Window::of_photo(&zoom, style, size)?;
        let scene = painter.scene(&zoom, &window, style, size, &Linear::identity())?;
        let shot = Shot::new(scene, &zoom, &window, style, selected);
        let view_from_photo = window.view_from_photo(&style.orbit.turn(zoom.system().ambient()));
        let view_from_reference = view_from_photo * Affine::linear(*zoom.orientation());
        let labels = labels(&zoom, view_from_reference, style, selected);
        Ok((painter.draw(&shot, style, size)?, labels))
    })
}

/// A named window as `render` draws it. The subpieces are numbered if the zoom could follow its reference.
pub fn named_window(
    window: Arc<PreciseWindow>,
    zoom: Arc<Zoom>,
    painter: Arc<Painter>,
    selected: Option<Letter>,
) -> Draw {
    Box::new(move |style, size| {
        let scene = Scene {
            highlight: selected,
            ..window.still(style, size, &Linear::identity(), painter.watch())?
        };
        let labels = match scene.reference() {
            Some(stamp) if window.reference.len() as u64 == zoom.depth() => {
                labels(&zoom, stamp.view_from_set, style, selected)
            }
            _ => Vec::new(),
        };
        let shot = Shot {
            scene,
            ..Shot::default()
        };
        Ok((painter.draw(&shot, style, size)?, labels))
    })
}

/// The numbers of the reference's subpieces, at their centroids.
fn labels(
    zoom: &Zoom,
    view_from_reference: Affine,
    style: &Style,
    selected: Option<Letter>,
) -> Vec<Label> {
    let system = zoom.system();
    let geometry = zoom.geometry();
    let ball = |piece: &Piece| {
        let map = view_from_reference * piece.map;
        Ball {
            centre: map.apply(&geometry.measure().centroids[piece.set]),
            radius: affine::norm(&map.linear) * geometry.extents[piece.set].radius,
        }
    };
    let balls: Vec<Ball> = system.pieces()[system.pieces_of(zoom.set())]
        .iter()
        .map(ball)
        .collect();
    let is_hidden = |point: &Point| {
        balls.iter().any(|Ball { centre, radius }| {
            centre.z > point.z + radius / 2.0 && (centre - point).xy().norm() < HIDING_PART * radius
        })
    };
    let mut labels = Vec::new();
    for (Ball { centre, .. }, letter) in balls.iter().zip(0..) {
        let selected = selected == Some(letter);
        if selected || letter < MOST_LABELS && !is_hidden(centre) {
            labels.push(Label {
                point: style.orbit.flatten(centre),
                text: (letter + 1).to_string(),
                selected,
            });
        }
    }
    labels
}
