//! The screen: text from ratatui, and over it the [`Viewport`]'s picture where that is in real pixels.

use super::display::{self, Display, Graphics};
use super::drawing::PictureKey;
use super::message::Messenger;
use super::viewport::Viewport;
use crate::base::error::Result;
use crossterm::terminal::{BeginSynchronizedUpdate, Clear, ClearType, EndSynchronizedUpdate};
use crossterm::{cursor, queue};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use std::io::{self, BufWriter, Stdout, Write};

/// So many bytes are gathered before they are written, so that a screen reaches the terminal in few pieces.
const OUTPUT_BYTES: usize = 1 << 20;

pub struct Screen {
    terminal: Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    /// The name under which this terminal's choice of graphics is remembered.
    kind: String,
    pub viewport: Viewport,
    /// The picture whose pixels are on the terminal.
    shown: Option<PictureKey>,
    must_clear: bool,
}

impl Screen {
    pub fn new(display: Display, kind: String, messenger: Messenger) -> io::Result<Self> {
        let out = BufWriter::with_capacity(OUTPUT_BYTES, io::stdout());
        Ok(Self {
            terminal: Terminal::new(CrosstermBackend::new(out))?,
            kind,
            viewport: Viewport::new(display, messenger),
            shown: None,
            must_clear: true,
        })
    }

    /// Forgets what the terminal shows.
    pub fn invalidate(&mut self) {
        self.must_clear = true;
        self.viewport
            .display
            .measure(display::detect::measured_cell());
    }

    /// Goes on to the next kind of graphics, and keeps that for this terminal.
    pub fn cycle_graphics(&mut self) -> Result<Graphics> {
        self.viewport.display.cycle();
        self.invalidate();
        let graphics = self.viewport.display.graphics;
        display::remembered::save(&self.kind, graphics)?;
        Ok(graphics)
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

        queue!(self.terminal.backend_mut(), BeginSynchronizedUpdate)?;
        if std::mem::take(&mut self.must_clear) || self.has_stale_pixels() {
            self.clear()?;
        }
        self.terminal.flush()?;
        self.terminal.swap_buffers();
        let out = self.terminal.backend_mut();
        let is_improved = std::mem::take(&mut self.viewport.is_improved);
        if let Some((key, escapes)) = self.viewport.pixels()
            && (is_improved || self.shown != Some(key))
        {
            queue!(out, cursor::MoveTo(key.area.x, key.area.y))?;
            out.write_all(escapes)?;
            self.shown = Some(key);
        }
        queue!(out, EndSynchronizedUpdate)?;
        out.flush()
    }

    /// Whether the terminal shows pixels that the next picture will not cover. They lie over cells
    /// that ratatui believes blank, and so go only when the screen is cleared.
    fn has_stale_pixels(&self) -> bool {
        let Some(shown) = self.shown else {
            return false;
        };
        let covers =
            |(key, _): (PictureKey, _)| key.area == shown.area && key.display == shown.display;
        !self.viewport.pixels().is_some_and(covers)
    }

    fn clear(&mut self) -> io::Result<()> {
        self.erase_pixels()?;
        queue!(self.terminal.backend_mut(), Clear(ClearType::All))?;
        // Two swaps blank both of ratatui's buffers, without the query that its own `clear` sends.
        let drawn = self.terminal.current_buffer_mut().clone();
        self.terminal.swap_buffers();
        self.terminal.swap_buffers();
        *self.terminal.current_buffer_mut() = drawn;
        Ok(())
    }

    fn erase_pixels(&mut self) -> io::Result<()> {
        match self.shown.take() {
            Some(shown) => self
                .terminal
                .backend_mut()
                .write_all(&shown.display.eraser()),
            None => Ok(()),
        }
    }

    pub fn close(mut self) {
        // A terminal that is gone has no pixels left to erase.
        drop(
            self.erase_pixels()
                .and_then(|()| self.terminal.backend_mut().flush()),
        );
    }
}
