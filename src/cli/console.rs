//! Results on standard output; messages and progress on standard error.

use crate::base::error::{Result, error};
use crate::base::text::printable;
use crate::base::watch::{Remark, Watch};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::fmt::Display;
use std::io::{BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Work that is over sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

/// Progress is shown anew at most this often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(60);
/// The exit status after bad input or a failed run.
const FAILED: u8 = 2;
/// The exit status after Ctrl-C, which is what shells give for SIGINT.
pub const INTERRUPTED: u8 = 130;
/// The columns of a table are so many spaces apart.
const COLUMN_GAP: usize = 2;

pub struct Console {
    /// Whether results are printed as JSON objects.
    pub json: bool,
    out: BufWriter<Stdout>,
    /// Whether standard output is a terminal, where it shares the screen with the progress bar.
    interactive: bool,
    /// Whether the reader of standard output has gone. That is no error, and files are still written.
    pub closed: bool,
    bar: ProgressBar,
    pub watch: Watch,
}

impl Console {
    pub fn new() -> Self {
        let bar = ProgressBar::hidden();
        let shown = bar.clone();
        let due = Mutex::new(Instant::now() + PATIENCE);
        let watch = Watch::default().on_progress(move |what, count| {
            // No thread waits for another that is showing progress.
            if let Ok(mut due) = due.try_lock()
                && Instant::now() >= *due
            {
                *due = Instant::now() + PROGRESS_INTERVAL;
                show_progress(&shown, what, count);
            }
        });
        let above = bar.clone();
        let watch = watch.on_remark(move |remark| match remark {
            Remark::Note(text) => tell(&above, "note: ", text),
            Remark::Warning(text) => tell(&above, "warning: ", text),
        });
        Self {
            json: false,
            out: BufWriter::new(std::io::stdout()),
            interactive: std::io::stdout().is_terminal(),
            closed: false,
            bar,
            watch,
        }
    }

    /// From now on the first Ctrl-C asks the work to stop, and a second ends the program.
    pub fn catch_interrupts(&self) -> Watch {
        use signal_hook::{consts, flag};
        for signal in [consts::SIGINT, consts::SIGTERM] {
            // Without a handler the signal still ends the program, only less tidily.
            let _ = flag::register_conditional_shutdown(
                signal,
                INTERRUPTED.into(),
                self.watch.stop_flag(),
            );
            let _ = flag::register(signal, self.watch.stop_flag());
        }
        // A limit on file size should fail a write as a full disk does.
        #[cfg(unix)]
        let _ = flag::register(
            consts::SIGXFSZ,
            std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false)),
        );
        self.watch.clone()
    }

    /// Gives the progress of frames an end.
    pub fn expect_frames(&self, frames: u64) {
        self.bar.set_length(frames);
        self.bar.reset_eta();
    }

    /// Takes the progress off the screen for good.
    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let written = if self.interactive {
            self.bar
                .suspend(|| self.out.write_all(bytes).and_then(|()| self.out.flush()))
        } else {
            self.out.write_all(bytes)
        };
        self.checked(written)
    }

    pub fn flush(&mut self) -> Result<()> {
        let flushed = self.out.flush();
        self.checked(flushed)
    }

    /// Turns a failed write into an error, unless the reader has only gone.
    fn checked(&mut self, written: std::io::Result<()>) -> Result<()> {
        match written {
            Err(e) if e.kind() == ErrorKind::BrokenPipe => self.closed = true,
            written => written.map_err(|e| error!(Io: "cannot write to standard output: {e}"))?,
        }
        Ok(())
    }

    /// Prints a line. It may hold the user's text, so control characters are made harmless.
    pub fn line(&mut self, line: impl Display) -> Result<()> {
        self.bytes((printable(line.to_string().trim_end()) + "\n").as_bytes())
    }

    pub fn object(&mut self, object: &serde_json::Value) -> Result<()> {
        // JSON escapes the lower control characters only, and terminals obey the upper ones too.
        let escaped = |c: char| {
            if c.is_control() {
                format!("\\u{:04x}", u32::from(c))
            } else {
                c.into()
            }
        };
        let text = object.to_string();
        let text = if text.contains(char::is_control) {
            text.chars().map(escaped).collect()
        } else {
            text
        };
        self.bytes((text + "\n").as_bytes())
    }

    /// Prints rows of cells, in columns as wide as they need.
    pub fn table(&mut self, rows: &[Vec<String>]) -> Result<()> {
        let width = |cell: &String| unicode_width::UnicodeWidthStr::width(&*printable(cell));
        // A row's last cell widens nothing, so that a long message does not.
        let column_width = |k: usize| {
            rows.iter()
                .filter(|row| k + 1 < row.len())
                .map(|row| width(&row[k]))
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
            .map(column_width)
            .collect();
        let padded = |(cell, &room): (&String, &usize)| {
            cell.clone() + &" ".repeat(room.saturating_sub(width(cell)) + COLUMN_GAP)
        };
        for row in rows {
            self.line(row.iter().zip(&widths).map(padded).collect::<String>())?;
        }
        Ok(())
    }

    pub fn note(&self, message: impl Display) {
        tell(&self.bar, "note: ", message);
    }

    pub fn warn(&self, message: impl Display) {
        tell(&self.bar, "warning: ", message);
    }

    pub fn complain(&self, message: impl Display) {
        tell(&self.bar, "error: ", message);
    }

    /// Says what a command made: as an object with `--json`, and else in words.
    pub fn done(&mut self, message: impl Display, object: serde_json::Value) -> Result<()> {
        if self.json {
            return self.object(&object);
        }
        tell(&self.bar, "", message);
        Ok(())
    }

    /// Reports an error, if there was one, and returns the exit status.
    pub fn finish(mut self, status: Result<u8>) -> u8 {
        self.end_progress();
        let flushed = self.flush();
        match (status, flushed) {
            (Ok(status), Ok(())) => status,
            (Err(error), _) | (_, Err(error)) => {
                self.complain(error);
                if self.watch.stopped() {
                    INTERRUPTED
                } else {
                    FAILED
                }
            }
        }
    }
}

/// Shows a bar for frames whose number is known, and a spinner for all else.
fn show_progress(bar: &ProgressBar, what: &str, count: u64) {
    if bar.is_hidden() {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    let has_end = bar.length().is_some() && what.starts_with("frames");
    let template = if has_end {
        "{wide_bar} {pos}/{len} {msg}, {eta} left"
    } else {
        "{spinner} {human_pos} {msg}"
    };
    bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
    bar.set_position(count);
    bar.set_message(what.to_owned());
}

/// Writes a message above the progress bar. Where standard error is closed, there is nobody to tell.
fn tell(bar: &ProgressBar, kind: &str, message: impl Display) {
    let text = printable(&message.to_string());
    bar.suspend(|| drop(writeln!(std::io::stderr(), "{kind}{text}")));
}
