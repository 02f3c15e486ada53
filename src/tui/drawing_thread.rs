//! The threads that draw pictures and encode them for the terminal.

use super::display::Encoded;
use super::drawing::{Draw, Drawn, PictureKey, Stage};
use super::labels::{self, Label};
use super::message::{Message, Messenger};
use crate::base::error::Result;
use crate::picture::lettering::{self, Anchor};
use crate::render::style::Style;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

/// A draft is followed only if it has stayed for this long, so that a run of keys is not slowed.
const PAUSE: Duration = Duration::from_millis(60);

/// Labels on real pixels are so many lines of text high. It was chosen by eye.
const LETTERING: f64 = 1.35;

struct Task {
    key: PictureKey,
    style: Style,
    draw: Draw,
}

/// A thread that is sent tasks. `None` withdraws the one that is waiting.
pub struct DrawingThread(Sender<Option<Task>>);

impl DrawingThread {
    /// The thread for first pictures, which draws every task.
    pub fn new(messenger: Messenger) -> Self {
        let (sender, tasks) = mpsc::channel::<Option<Task>>();
        std::thread::spawn(move || {
            for task in tasks.into_iter().flatten() {
                task.deliver(Stage::First, &messenger);
            }
        });
        Self(sender)
    }

    /// The thread for the pictures that follow drafts. It draws only the latest, and leaves the other cores to drafts.
    pub fn finishing(messenger: Messenger) -> Self {
        let (sender, tasks) = mpsc::channel::<Option<Task>>();
        let work = move || {
            while let Ok(mut latest) = tasks.recv() {
                while latest.is_some()
                    && let Ok(later) = tasks.recv_timeout(PAUSE)
                {
                    latest = later;
                }
                if let Some(task) = latest {
                    task.deliver(Stage::AfterDraft, &messenger);
                }
            }
        };
        std::thread::spawn(move || match super::background::pool(1) {
            Ok(pool) => pool.install(work),
            // The shared threads draw the same picture, though drafts may then wait for it.
            Err(_) => work(),
        });
        Self(sender)
    }

    pub fn submit(&self, key: PictureKey, style: Style, draw: Draw) {
        self.send(Some(Task { key, style, draw }));
    }

    pub fn cancel(&self) {
        self.send(None);
    }

    fn send(&self, task: Option<Task>) {
        // The thread listens for as long as this lives, or else its panic has ended the program.
        drop(self.0.send(task));
    }
}

impl Task {
    fn deliver(self, stage: Stage, messenger: &Messenger) {
        let drawn = Drawn {
            key: self.key,
            stage,
            encoded: self.draw_and_encode(),
        };
        messenger.send(Message::Picture(drawn.into()));
    }

    /// Labels are written into real pixels. Otherwise they are returned, to be shown as text.
    fn draw_and_encode(self) -> Result<(Encoded, Vec<Label>)> {
        let PictureKey { area, display, .. } = self.key;
        let style = display.style(&self.style);
        let size = display.size(area);
        let (mut image, mut labels) = (self.draw)(&style, size)?;
        let [wide, tall] = size.half_sides();
        let scale = if display.graphics.has_pixels() {
            LETTERING
        } else {
            1.0
        };
        let half_cell = [wide / f64::from(area.width), tall / f64::from(area.height)];
        labels::spread(&mut labels, half_cell.map(|half| 2.0 * half * scale));
        if display.graphics.has_pixels() {
            let height = LETTERING * size.height as f64 / f64::from(area.height);
            for label in labels.drain(..) {
                let text = if label.selected {
                    format!("[{}]", label.text)
                } else {
                    label.text
                };
                let place = size.locate(label.point.x, label.point.y);
                lettering::label(
                    &mut image,
                    &text,
                    place,
                    height,
                    Anchor::Centre,
                    style.background,
                );
            }
        }
        Ok((display.encode(&image, area, &style)?, labels))
    }
}
