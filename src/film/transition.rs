//! One step as the camera glides through it, in a film or in the explorer.

use crate::algebra::affine::{Linear, Point};
use crate::picture::size::Size;
use crate::render::camera::{Glide, Window};
use crate::render::painter::Painter;
use crate::render::scene::{self, Shot};
use crate::render::style::{Colouring, Style};
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use std::sync::Arc;

pub struct Transition {
    pub before: Arc<Zoom>,
    after: Arc<Zoom>,
    pub letter: Letter,
    glide: Glide,
}

impl Transition {
    pub fn new(
        before: Arc<Zoom>,
        after: Arc<Zoom>,
        letter: Letter,
        [from, to]: [Window; 2],
    ) -> Self {
        let glide = Glide::new(
            &before,
            before.system().pieces_of(before.set()).start + usize::from(letter),
            from,
            to,
        );
        Self {
            before,
            after,
            letter,
            glide,
        }
    }

    /// The shot at a time from 0 to 1. At 1 the two photos look alike by themselves, except where
    /// colour or brightness depends on which piece is the reference; then one fades to the other.
    /// The photo is turned, and the window moved by so many half sides.
    pub fn shot(
        &self,
        time: f64,
        painter: &Painter,
        style: &Style,
        size: Size,
        (turn, offset): (&Linear, &Point),
    ) -> Shot {
        let mut moment = self.glide.at(time);
        for window in [&mut moment.before, &mut moment.after] {
            window.centre += offset * window.half_side;
        }
        let differs = matches!(style.colouring, Colouring::Focus | Colouring::Measure)
            || self.after.merged()
            || !self.after.system().is_similar()
            || self.after.system().in_space() && !style.orbit.flies && self.after.depth() == 1;
        let (from, to) = (
            self.before.log10_magnification(),
            self.after.log10_magnification(),
        );
        Shot {
            scene: painter.scene(&self.before, &moment.before, style, size, turn),
            fade: (differs && moment.fade > 0.0).then(|| {
                (
                    painter.scene(&self.after, &moment.after, style, size, turn),
                    moment.fade,
                )
            }),
            outlines: if style.squares {
                scene::squares(
                    self.before.system(),
                    self.before.place(),
                    &moment.before,
                    style,
                    Some(self.letter),
                )
            } else {
                Vec::new()
            },
            caption: style
                .caption
                .then(|| scene::caption(Some(self.before.depth()), from + (to - from) * time)),
        }
    }
}
