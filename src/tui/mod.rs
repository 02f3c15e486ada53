//! The terminal explorer.
//!
//! One thread owns all state, and sleeps until a message comes. Keys, signals, pictures, reports and
//! changed files all arrive as messages, so nothing that is slow stands between a key and its effect.

mod app;
mod background;
mod browser;
pub mod display;
mod drawing;
mod drawing_thread;
mod editor;
mod ends;
mod explorer;
mod labels;
mod message;
mod prompt;
mod return_command;
mod screen;
mod terminal;
mod theme;

pub use ends::{Ending, Start};
pub use explorer::Preferences;
pub use message::Origin;

use crate::base::error::{Result, error};
use crate::base::watch::Watch;
use app::App;
use display::Request;
use message::{Message, Messenger};
use screen::Screen;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Instant;

pub fn run(start: Start, preferences: Preferences, request: Request) -> Result<Ending> {
    let (sender, messages) = mpsc::channel();
    let messenger = Messenger::new(
        sender,
        Watch::default().on_progress(terminal::show_progress),
    );
    // The way down is taken before the screen is, so that Ctrl-C and errors work as in any command.
    let mut app = App::new(start, preferences, messenger.clone())?;
    let broken = |e: std::io::Error| error!("the terminal failed: {e}");
    terminal::listen_for_signals(messenger.clone()).map_err(broken)?;
    let guard = terminal::Guard::new().map_err(broken)?;
    let display::detect::Detected {
        display,
        kind: name,
        typed_ahead,
    } = display::detect::detect(request);
    typed_ahead
        .into_iter()
        .for_each(|key| messenger.send(Message::Input(crossterm::event::Event::Key(key))));
    terminal::listen_for_input(messenger.clone());
    let mut screen = Screen::new(display, name, messenger).map_err(broken)?;

    let mut outcome = Ok(());
    while !app.is_finished() && outcome.is_ok() {
        app.tick(Instant::now());
        if terminal::end_progress() {
            screen.invalidate();
        }
        outcome = screen.draw(|buffer, viewport| app.render(buffer, viewport));
        let mut next = match app.next_tick(screen.is_busy()) {
            Some(time) => messages.recv_timeout(time.saturating_duration_since(Instant::now())),
            None => messages.recv().map_err(RecvTimeoutError::from),
        }
        .ok();
        // All that has piled up is handled before the next drawing.
        while let Some(message) = next.filter(|_| !app.is_finished()) {
            match message {
                Message::Picture(drawn) => screen.receive(*drawn),
                Message::Suspend => {
                    outcome = outcome.and(guard.suspend()).map(|()| screen.invalidate())
                }
                message => app.handle(message, &mut screen),
            }
            next = messages.try_recv().ok();
        }
    }
    screen.close();
    drop(guard);
    let mut ending = app.finish();
    let unfinished = |message| {
        if let Message::Written(Err(error)) = message {
            Some(error.to_string())
        } else {
            None
        }
    };
    ending
        .notes
        .extend(messages.try_iter().filter_map(unfinished));
    if ending.signal.is_some() {
        Ok(ending)
    } else {
        outcome.map(|()| ending).map_err(broken)
    }
}
