//! One step as the camera glides through it, in a film or in the explorer.

use crate::algebra::affine::{Linear, Point};
use crate::base::error::Result;
use crate::picture::size::Size;
use crate::render::camera::{Glide, Window};
use crate::render::painter::Painter;
use crate::render::scene::{self, Fade, Shot};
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
    /// The camera glides from a window on the photo `before` to one on the photo `after`, which `letter` leads to.
    pub fn new(
        before: Arc<Zoom>,
        after: Arc<Zoom>,
        letter: Letter,
        [from, to]: [Window; 2],
    ) -> Self {
        let piece = before.system().pieces_of(before.set()).start + usize::from(letter);
        Self {
            glide: Glide::new(&before, piece, from, to),
            before,
            after,
            letter,
        }
    }

    /// At the end of a step the two photos as a rule look alike. They differ where colour, brightness or what is cut
    /// away depends on which piece is the reference, and then one must fade to the other.
    fn needs_fade(&self, style: &Style) -> bool {
        let system = self.after.system();
        let starts_cutting = system.in_space() && !style.orbit.flies && self.after.depth() == 1;
        matches!(style.colouring, Colouring::Focus | Colouring::Measure)
            || self.after.merged()
            || !system.is_similar()
            || starts_cutting
    }

    /// The shot at a time from 0 to 1, or before 0 as a flight approaches. The photo is turned by `turn`, and the window moved by `offset` half sides.
    pub fn shot(
        &self,
        time: f64,
        painter: &Painter,
        style: &Style,
        size: Size,
        turn: &Linear,
        offset: &Point,
    ) -> Result<Shot> {
        let mut moment = self.glide.at(time);
        for window in [&mut moment.before, &mut moment.after] {
            window.centre += offset * window.half_side;
        }
        let scene = painter.scene(&self.before, &moment.before, style, size, turn)?;
        let fade = if self.needs_fade(style) && moment.fade > 0.0 {
            Some(Fade {
                to: painter.scene(&self.after, &moment.after, style, size, turn)?,
                part: moment.fade,
            })
        } else {
            None
        };
        let outlines = if style.squares {
            scene::squares(
                self.before.system(),
                self.before.place(),
                &moment.before,
                style,
                Some(self.letter),
            )
        } else {
            Vec::new()
        };
        let caption = style.caption.then(|| {
            let from = self.before.log10_magnification();
            let to = self.after.log10_magnification();
            scene::caption(
                Some(self.before.depth()),
                from + (to - from) * time.max(0.0),
            )
        });
        Ok(Shot {
            scene,
            fade,
            outlines,
            caption,
        })
    }
}
