//! The place where a view asks for its picture. It shows the latest that is ready, and never waits.

use super::display::{self, Display, Encoded};
use super::drawing::{Draw, Drawn, PictureKey, Stage};
use super::drawing_thread::DrawingThread;
use super::id::Id;
use super::labels::Label;
use super::message::Messenger;
use super::theme;
use crate::algebra::affine::Point;
use crate::picture::size::Size;
use crate::render::style::{Effort, Style};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Stylize;
use ratatui::text::Span;
use ratatui::widgets::Widget;

pub struct Viewport {
    pub display: Display,
    drawing: DrawingThread,
    /// Whether that thread is at work. It is asked for one picture at a time.
    busy: bool,
    /// This thread draws the pictures that follow drafts, so that no key waits for one.
    finishing: DrawingThread,
    /// The draft with this key is to be followed, and that has not been asked for yet.
    unfinished: Option<PictureKey>,
    latest: Option<Drawn>,
    /// Whether the latest picture has replaced its draft since the screen was last drawn.
    pub is_improved: bool,
    /// Where the screen that is being drawn has its picture, if it has one.
    pub area: Option<Rect>,
}

/// When a picture is drawn at its best. Until then a draft stands in.
#[derive(Clone, Copy, PartialEq)]
pub enum Finish {
    AtOnce,
    Later,
    Never,
}

impl Viewport {
    pub fn new(display: Display, messenger: Messenger) -> Self {
        Self {
            display,
            drawing: DrawingThread::new(messenger.clone()),
            busy: false,
            finishing: DrawingThread::finishing(messenger),
            unfinished: None,
            latest: None,
            is_improved: false,
            area: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.busy
    }

    fn has(&self, key: PictureKey) -> bool {
        self.latest.as_ref().is_some_and(|latest| latest.key == key)
    }

    pub fn receive(&mut self, drawn: Drawn) {
        match drawn.stage {
            Stage::First => self.busy = false,
            Stage::AfterDraft if !self.busy && self.has(drawn.key) => self.is_improved = true,
            // Its draft has given way to another picture meanwhile.
            Stage::AfterDraft => return,
        }
        self.latest = Some(drawn);
    }

    /// The key and the bytes of the latest picture, if it is in real pixels and fits the present screen.
    pub fn pixels(&self) -> Option<(PictureKey, &[u8])> {
        let Drawn { key, encoded, .. } = self.latest.as_ref()?;
        let fits = Some(key.area) == self.area && key.display == self.display;
        match encoded {
            Ok((Encoded::Escapes(escapes), _)) if fits => Some((*key, escapes)),
            _ => None,
        }
    }

    /// Shows the picture of `subject` in the middle of some room. If that is not at hand, `task` says how to draw it.
    pub fn show(
        &mut self,
        buffer: &mut Buffer,
        room: Rect,
        subject: Id,
        task: impl FnOnce() -> (Style, Draw),
    ) {
        self.show_in_stages(buffer, room, subject, Finish::AtOnce, task);
    }

    /// Does the same where a draft may come first.
    pub fn show_in_stages(
        &mut self,
        buffer: &mut Buffer,
        room: Rect,
        subject: Id,
        finish: Finish,
        task: impl FnOnce() -> (Style, Draw),
    ) {
        let area = self.display.frame(room);
        for position in room
            .positions()
            .filter(|&position| !area.contains(position))
        {
            buffer[position].set_bg(theme::PANEL);
        }
        if area.is_empty() {
            return;
        }
        self.area = Some(area);
        if !self.busy {
            self.ask_for(
                PictureKey {
                    subject,
                    area,
                    display: self.display,
                },
                finish,
                task,
            );
        }
        self.show_latest(buffer, area);
    }

    /// Sets a thread to work, unless this picture is there at its best or is about to be.
    fn ask_for(&mut self, key: PictureKey, finish: Finish, task: impl FnOnce() -> (Style, Draw)) {
        if !self.has(key) {
            let (mut style, draw) = task();
            if finish != Finish::AtOnce {
                style.effort = Effort::Draft;
            }
            self.drawing.submit(key, style, draw);
            self.finishing.cancel();
            self.busy = true;
            self.unfinished = (finish == Finish::Later).then_some(key);
        } else if self.unfinished == Some(key) {
            self.unfinished = None;
            let (style, draw) = task();
            self.finishing.submit(key, style, draw);
        }
    }

    fn show_latest(&self, buffer: &mut Buffer, area: Rect) {
        let Some(latest) = &self.latest else { return };
        match &latest.encoded {
            Err(error) => theme::paragraph(theme::warning(error.to_string())).render(area, buffer),
            Ok((Encoded::Escapes(_), _)) if self.display.has_placeholders() => {
                display::placeholders(buffer, area)
            }
            // The screen writes real pixels itself, after all text.
            Ok((Encoded::Escapes(_), _)) => {}
            Ok((Encoded::Glyphs(glyphs), labels)) => {
                // After a resize the old picture is stretched until the new one is ready.
                let drawn = latest.key.area;
                let scaled = |offset: u16, to: u16, from: u16| {
                    usize::from(offset) * usize::from(from) / usize::from(to)
                };
                for position in area.positions() {
                    let x = scaled(position.x - area.x, area.width, drawn.width);
                    let y = scaled(position.y - area.y, area.height, drawn.height);
                    let glyph = glyphs[y * usize::from(drawn.width) + x];
                    buffer[position]
                        .set_char(glyph.symbol)
                        .set_fg(glyph.foreground)
                        .set_bg(glyph.background);
                }
                for label in labels {
                    self.show_label(buffer, area, label);
                }
            }
        }
    }

    fn show_label(&self, buffer: &mut Buffer, area: Rect, label: &Label) {
        let size = self.display.size(area);
        let [x, y] = size.locate(label.point.x, label.point.y);
        let across = x / size.width as f64;
        let down = y / size.height as f64;
        if !(0.0..1.0).contains(&across) || !(0.0..1.0).contains(&down) {
            return;
        }
        let column = area.x + (across * f64::from(area.width)) as u16;
        let row = area.y + (down * f64::from(area.height)) as u16;
        let mut span = Span::raw(&label.text)
            .fg(theme::BRIGHT)
            .bg(theme::PANEL)
            .bold();
        if label.selected {
            span = span.reversed();
        }
        buffer.set_span(column, row, &span, area.right() - column);
    }

    /// The point of the view under a cell, and the picture's size; `None` off the picture.
    pub fn point(&self, position: Position) -> Option<(Point, Size)> {
        let area = self.area.filter(|area| area.contains(position))?;
        let size = self.display.size(area);
        let [wide, tall] = size.half_sides();
        let along =
            |offset: u16, cells: u16| (2.0 * f64::from(offset) + 1.0) / f64::from(cells) - 1.0;
        let x = wide * along(position.x - area.x, area.width);
        let y = -tall * along(position.y - area.y, area.height);
        Some((Point::new(x, y, 0.0), size))
    }
}
