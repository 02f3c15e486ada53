//! The thread that draws pictures and makes them ready for the terminal.

use super::display::{Display, Print};
use super::message::{Message, Post};
use crate::algebra::affine::Point;
use crate::base::error::Result;
use crate::render::image::{Image, Size};
use crate::render::lettering::{self, Anchor};
use crate::render::style::Style;
use ratatui::layout::Rect;
use std::sync::mpsc::{self, Sender};

/// Text at a point of the view.
#[derive(Clone)]
pub struct Label {
    pub point: Point,
    pub text: String,
    pub selected: bool,
}

pub type Draw = Box<dyn FnOnce(&Style, Size) -> Result<(Image, Vec<Label>)> + Send>;

/// What tells one picture from another.
#[derive(Clone, Copy, PartialEq)]
pub struct Order {
    /// A ticket that changes whenever the subject does.
    pub subject: u64,
    pub area: Rect,
    pub display: Display,
}

pub struct Developed {
    pub order: Order,
    pub print: Result<(Print, Vec<Label>)>,
}

pub struct Darkroom(Sender<(Order, Style, Draw)>);

impl Darkroom {
    pub fn new(post: Post) -> Self {
        let (sender, jobs) = mpsc::channel();
        std::thread::spawn(move || {
            for (order, style, draw) in jobs {
                post.send(Message::Picture(Box::new(Developed { order, print: develop(&order, &style, draw) })));
            }
        });
        Self(sender)
    }

    pub fn submit(&self, order: Order, style: Style, draw: Draw) {
        drop(self.0.send((order, style, draw)));
    }
}

fn develop(Order { area, display, .. }: &Order, style: &Style, draw: Draw) -> Result<(Print, Vec<Label>)> {
    let (style, size) = (display.style(style), display.size(*area));
    let (mut image, mut labels) = draw(&style, size)?;
    if display.has_pixels() {
        for Label { point, text, selected } in labels.drain(..) {
            let text = if selected { format!("[{text}]") } else { text };
            lettering::label(
                &mut image,
                &text,
                size.locate(point.x, point.y),
                1.35 * display.cell.height as f64,
                Anchor::Centre,
                style.background,
            );
        }
    }
    Ok((display.print(&image, *area, style.background)?, labels))
}
