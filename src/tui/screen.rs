//! The screen: text from ratatui, and one picture from the thread that draws.

use super::display::{self, Display, Encoded};
use super::drawing::{Draw, Drawn, PictureKey};
use super::drawing_thread::DrawingThread;
use super::message::Messenger;
use super::theme;
use crate::algebra::affine::Point;
use crate::render::style::{Effort, Style};
use crossterm::terminal::{BeginSynchronizedUpdate, Clear, ClearType, EndSynchronizedUpdate};
use crossterm::{cursor, queue};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Stylize;
use ratatui::text::Span;
use ratatui::widgets::Widget;
use std::io::{self, BufWriter, Stdout, Write};

pub struct Screen {
    terminal: Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    /// Of the kind of terminal.
    name: String,
    pub viewport: Viewport,
    /// The picture whose pixels are on the terminal.
    shown: Option<PictureKey>,
    /// Whether a better picture of the same key has come since.
    outdated: bool,
    must_clear: bool,
}

/// Where a view asks for its picture. It shows the latest that is ready, and never waits.
pub struct Viewport {
    pub display: Display,
    drawing: DrawingThread,
    latest: Option<Drawn>,
    busy: bool,
    /// For the pictures that follow drafts, so that no key waits for one.
    finishing: DrawingThread,
    /// The key whose draft is to be followed, until that has been asked for.
    unfinished: Option<PictureKey>,
    /// Where the present drawing has its picture.
    area: Option<Rect>,
}

/// When a picture is drawn at its best. Until then a draft stands in.
#[derive(Clone, Copy, PartialEq)]
pub enum Finish {
    AtOnce,
    Later,
    Never,
}

impl Screen {
    pub fn new(display: Display, name: String, messenger: Messenger) -> io::Result<Self> {
        let terminal = Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(
            1 << 20,
            io::stdout(),
        )))?;
        Ok(Self {
            terminal,
            name,
            viewport: Viewport {
                display,
                drawing: DrawingThread::new(messenger.clone()),
                finishing: DrawingThread::finishing(messenger),
                unfinished: None,
                latest: None,
                busy: false,
                area: None,
            },
            shown: None,
            outdated: false,
            must_clear: true,
        })
    }

    pub fn is_busy(&self) -> bool {
        self.viewport.busy
    }

    pub fn receive(&mut self, drawn: Drawn) {
        if !drawn.follows_draft {
            (self.viewport.latest, self.viewport.busy) = (Some(drawn), false);
        } else if !self.viewport.busy
            && self
                .viewport
                .latest
                .as_ref()
                .is_some_and(|draft| draft.key == drawn.key)
        {
            (self.viewport.latest, self.outdated) = (Some(drawn), true);
        }
    }

    /// Forgets what the terminal shows.
    pub fn invalidate(&mut self) {
        self.must_clear = true;
        self.viewport
            .display
            .measure(display::detect::measured_cell());
    }

    /// Goes on to the next kind of graphics, and keeps that for this terminal.
    pub fn cycle_graphics(&mut self) -> crate::base::error::Result<display::Graphics> {
        self.viewport.display.cycle();
        self.invalidate();
        let graphics = self.viewport.display.graphics;
        display::remembered::save(&self.name, graphics).map(|()| graphics)
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Buffer, &mut Viewport)) -> io::Result<()> {
        let before = self.terminal.get_frame().area();
        self.terminal.autoresize()?;
        let mut frame = self.terminal.get_frame();
        let mut buffer = Buffer::empty(frame.area());
        self.viewport.area = None;
        render(&mut buffer, &mut self.viewport);
        display::fit_colours(&mut buffer, self.viewport.display.depth);
        self.must_clear |= before != frame.area();
        std::mem::swap(frame.buffer_mut(), &mut buffer);

        // Pixels lie over cells that ratatui believes blank. They go only when the screen is cleared.
        let pixels = self.viewport.latest.as_ref().filter(|latest| {
            Some(latest.key.area) == self.viewport.area
                && latest.key.display == self.viewport.display
        });
        let pixels = pixels.and_then(|latest| {
            if let Ok((Encoded::Escapes(escapes), _)) = &latest.encoded {
                Some((latest.key, escapes))
            } else {
                None
            }
        });
        let is_covered = |shown: &PictureKey| {
            pixels.is_some_and(|(key, _)| (key.area, key.display) == (shown.area, shown.display))
        };
        queue!(self.terminal.backend_mut(), BeginSynchronizedUpdate)?;
        if std::mem::take(&mut self.must_clear)
            || self.shown.as_ref().is_some_and(|shown| !is_covered(shown))
        {
            self.terminal.backend_mut().write_all(
                &self
                    .shown
                    .take()
                    .map(|shown| shown.display.eraser())
                    .unwrap_or_default(),
            )?;
            queue!(self.terminal.backend_mut(), Clear(ClearType::All))?;
            // Two swaps blank both of ratatui's buffers, without the query that its own `clear` sends.
            let drawn = self.terminal.current_buffer_mut().clone();
            self.terminal.swap_buffers();
            self.terminal.swap_buffers();
            *self.terminal.current_buffer_mut() = drawn;
        }
        self.terminal.flush()?;
        self.terminal.swap_buffers();
        let out = self.terminal.backend_mut();
        let outdated = std::mem::take(&mut self.outdated);
        if let Some((key, escapes)) = pixels.filter(|(key, _)| outdated || self.shown != Some(*key))
        {
            queue!(out, cursor::MoveTo(key.area.x, key.area.y))?;
            out.write_all(escapes)?;
            self.shown = Some(key);
        }
        queue!(out, EndSynchronizedUpdate)?;
        out.flush()
    }

    pub fn close(mut self) {
        let out = self.terminal.backend_mut();
        drop(
            out.write_all(
                &self
                    .shown
                    .map(|shown| shown.display.eraser())
                    .unwrap_or_default(),
            )
            .and_then(|()| out.flush()),
        );
    }
}

impl Viewport {
    /// Shows the picture of `subject` in the middle of an area. If that is not at hand, `job` says how to draw it.
    pub fn show(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        subject: u64,
        job: impl FnOnce() -> (Style, Draw),
    ) {
        self.show_in_stages(buffer, area, (subject, Finish::AtOnce), job);
    }

    /// The same where a draft may come first.
    pub fn show_in_stages(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        (subject, finish): (u64, Finish),
        job: impl FnOnce() -> (Style, Draw),
    ) {
        let (room, area) = (area, self.display.frame(area));
        room.positions()
            .filter(|&position| !area.contains(position))
            .for_each(|position| _ = buffer[position].set_bg(theme::PANEL));
        if area.is_empty() {
            return;
        }
        self.area = Some(area);
        let key = PictureKey {
            subject,
            area,
            display: self.display,
        };
        if !self.busy && self.latest.as_ref().is_none_or(|latest| latest.key != key) {
            let (style, draw) = job();
            let effort = if finish == Finish::AtOnce {
                style.effort
            } else {
                Effort::Draft
            };
            self.drawing.submit(key, Style { effort, ..style }, draw);
            self.finishing.cancel();
            (self.busy, self.unfinished) = (true, (finish == Finish::Later).then_some(key));
        } else if !self.busy
            && self
                .unfinished
                .take_if(|unfinished| *unfinished == key)
                .is_some()
        {
            let (style, draw) = job();
            self.finishing.submit(key, style, draw);
        }
        let Some(Drawn {
            key: PictureKey { area: drawn, .. },
            encoded,
            ..
        }) = &self.latest
        else {
            return;
        };
        match encoded {
            Err(error) => theme::paragraph(theme::warning(error.to_string())).render(area, buffer),
            Ok((Encoded::Escapes(_), _)) if self.display.has_placeholders() => {
                display::placeholders(buffer, area)
            }
            Ok((Encoded::Escapes(_), _)) => {}
            // After a resize the old picture is stretched until the new one is ready.
            Ok((Encoded::Glyphs(glyphs), labels)) => {
                let scaled = |offset: u16, to: u16, from: u16| {
                    usize::from(offset) * usize::from(from) / usize::from(to)
                };
                for position in area.positions() {
                    let (x, y) = (
                        scaled(position.x - area.x, area.width, drawn.width),
                        scaled(position.y - area.y, area.height, drawn.height),
                    );
                    let glyph = glyphs[y * usize::from(drawn.width) + x];
                    buffer[position]
                        .set_char(glyph.symbol)
                        .set_fg(glyph.foreground)
                        .set_bg(glyph.background);
                }
                for label in labels {
                    let span = Span::raw(&label.text)
                        .fg(theme::BRIGHT)
                        .bg(theme::PANEL)
                        .bold();
                    if let Some(Position { x, y }) = self.position(&label.point, area) {
                        buffer.set_span(
                            x,
                            y,
                            &if label.selected {
                                span.reversed()
                            } else {
                                span
                            },
                            area.right() - x,
                        );
                    }
                }
            }
        }
    }

    fn position(&self, point: &Point, area: Rect) -> Option<Position> {
        let size = self.display.size(area);
        let [x, y] = size.locate(point.x, point.y);
        let (x, y) = (x / size.width as f64, y / size.height as f64);
        let inside = (0.0..1.0).contains(&x) && (0.0..1.0).contains(&y);
        inside.then(|| {
            Position::new(
                area.x + (x * f64::from(area.width)) as u16,
                area.y + (y * f64::from(area.height)) as u16,
            )
        })
    }

    /// The point of the view under a cell, and the picture's size; `None` off the picture.
    pub fn point(&self, position: Position) -> Option<(Point, crate::picture::size::Size)> {
        let area = self.area.filter(|area| area.contains(position))?;
        let size = self.display.size(area);
        let [wide, tall] = size.half_sides();
        let along =
            |offset: u16, cells: u16| (2.0 * f64::from(offset) + 1.0) / f64::from(cells) - 1.0;
        Some((
            Point::new(
                wide * along(position.x - area.x, area.width),
                -tall * along(position.y - area.y, area.height),
                0.0,
            ),
            size,
        ))
    }
}
