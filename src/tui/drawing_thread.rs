//! The thread that draws pictures and makes them ready for the terminal.

use super::display::Encoded;
use super::drawing::{Draw, Drawn, PictureKey};
use super::labels::{self, Label};
use super::message::{Message, Messenger};
use crate::base::error::Result;
use crate::picture::lettering::{self, Anchor};
use crate::render::style::Style;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

/// A draft is followed only if it has stayed for this long, so that a run of keys is not slowed.
const PAUSE: Duration = Duration::from_millis(60);

/// The height of lettering on real pixels, in lines of text.
const LETTERING: f64 = 1.35;

type Job = (PictureKey, Style, Draw);

/// `None` withdraws the job that is waiting.
pub struct DrawingThread(Sender<Option<Job>>);

impl DrawingThread {
    pub fn new(messenger: Messenger) -> Self {
        let (sender, jobs) = mpsc::channel();
        std::thread::spawn(move || {
            jobs.into_iter()
                .flatten()
                .for_each(|job| deliver(job, false, &messenger))
        });
        Self(sender)
    }

    /// One for the pictures that follow drafts. It draws only the latest, and leaves the other threads to drafts.
    pub fn finishing(messenger: Messenger) -> Self {
        let (sender, jobs) = mpsc::channel::<Option<Job>>();
        let work = move || {
            while let Ok(mut latest) = jobs.recv() {
                while let Ok(later) = jobs.recv_timeout(if latest.is_some() {
                    PAUSE
                } else {
                    Duration::ZERO
                }) {
                    latest = later;
                }
                latest
                    .into_iter()
                    .for_each(|job| deliver(job, true, &messenger));
            }
        };
        std::thread::spawn(
            move || match rayon::ThreadPoolBuilder::new().num_threads(1).build() {
                Ok(pool) => pool.install(work),
                Err(_) => work(),
            },
        );
        Self(sender)
    }

    pub fn submit(&self, key: PictureKey, style: Style, draw: Draw) {
        drop(self.0.send(Some((key, style, draw))));
    }

    pub fn cancel(&self) {
        drop(self.0.send(None));
    }
}

fn deliver((key, style, draw): Job, follows_draft: bool, messenger: &Messenger) {
    messenger.send(Message::Picture(Box::new(Drawn {
        key,
        follows_draft,
        encoded: draw_and_encode(&key, &style, draw),
    })));
}

fn draw_and_encode(
    PictureKey { area, display, .. }: &PictureKey,
    style: &Style,
    draw: Draw,
) -> Result<(Encoded, Vec<Label>)> {
    let (style, size) = (display.style(style), display.size(*area));
    let (mut image, mut labels) = draw(&style, size)?;
    let ([wide, tall], enlarged) = (
        size.half_sides(),
        if display.graphics.has_pixels() {
            LETTERING
        } else {
            1.0
        },
    );
    labels::spread(
        &mut labels,
        [wide / f64::from(area.width), tall / f64::from(area.height)]
            .map(|half| 2.0 * half * enlarged),
    );
    if display.graphics.has_pixels() {
        for Label {
            point,
            text,
            selected,
        } in labels.drain(..)
        {
            let text = if selected { format!("[{text}]") } else { text };
            lettering::label(
                &mut image,
                &text,
                size.locate(point.x, point.y),
                LETTERING * size.height as f64 / f64::from(area.height),
                Anchor::Centre,
                style.background,
            );
        }
    }
    Ok((display.encode(&image, *area, &style)?, labels))
}
