//! Which view is showing, and what passes between the views.

use super::background::Job;
use super::browser::{Browser, Choice, Item};
use super::editor::{Editor, Request};
use super::ends::{Ending, Start};
use super::explorer::{Effect, Exit, Explorer, Preferences};
use super::message::{Message, Messenger, Origin};
use super::prompt::free_name;
use super::screen::{Screen, Viewport};
use super::{return_command, theme};
use crate::base::choice::Choice as _;
use crate::base::error::{Result, bail};
use crate::base::output::{self, Existing};
use crate::render::orbit::Orbit;
use crate::request::StartingPlace;
use crate::system::System;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::text::{Line, Span};
use std::path::Path;
use std::time::Instant;

#[derive(Clone, Copy, PartialEq)]
enum View {
    Browser,
    Bookmarks,
    Explorer,
    Editor,
}

/// Something that would lose work, and so is asked about first.
#[derive(Clone)]
enum Loss {
    Quit,
    CloseEditor,
    Open(Box<Item>),
}

pub struct App {
    view: View,
    browser: Browser,
    bookmarks: Option<Browser>,
    explorer: Option<Explorer>,
    editor: Option<Editor>,
    /// For the first explorer; each later one inherits from the one before.
    preferences: Preferences,
    /// How what is pasted is read.
    reading: Origin,
    notice: Option<Span<'static>>,
    asking: Option<Loss>,
    writing: Option<Job>,
    finished: bool,
    signal: Option<i32>,
    messenger: Messenger,
}

impl App {
    pub fn new(start: Start, preferences: Preferences, messenger: Messenger) -> Result<Self> {
        let mut app = Self {
            view: View::Browser,
            browser: Browser::gallery(),
            bookmarks: None,
            explorer: None,
            editor: None,
            preferences,
            reading: match &start {
                Start::Gallery(origin) | Start::Entries(_, origin) | Start::Place(_, origin, _) => {
                    origin.clone()
                }
            },
            notice: None,
            asking: None,
            writing: None,
            finished: false,
            signal: None,
            messenger,
        };
        match start {
            Start::Gallery(_) => {}
            Start::Entries(catalogue, origin) => {
                app.browser = Browser::entries(&catalogue, &origin)
            }
            Start::Place(system, origin, place) => {
                let explorer = app.explore(&system, origin)?;
                match place {
                    StartingPlace::Word(word, zoom) => explorer.follow(&word, &zoom)?,
                    StartingPlace::Window(location, found) => explorer.show(location, *found)?,
                }
            }
        }
        Ok(app)
    }

    fn preferences(&self) -> &Preferences {
        self.explorer
            .as_ref()
            .map_or(&self.preferences, |explorer| &explorer.preferences)
    }

    fn explore(&mut self, system: &System, origin: Origin) -> Result<&mut Explorer> {
        let mut preferences = self.preferences().clone();
        // A camera that came with the last system does not outlast it.
        if self
            .explorer
            .as_ref()
            .is_some_and(|last| preferences.style.orbit == Orbit::of(last.system()))
        {
            preferences.style.orbit = Orbit::default();
        }
        let mut explorer = Explorer::new(system, origin, preferences, self.messenger.clone())?;
        explorer.noted = self
            .explorer
            .take()
            .map(|earlier| earlier.noted)
            .unwrap_or_default();
        self.view = View::Explorer;
        Ok(self.explorer.insert(explorer))
    }

    pub fn is_finished(&self) -> bool {
        self.finished
    }

    pub fn tick(&mut self, now: Instant) {
        if let Some(effect) = self.explorer.as_mut().map(|explorer| explorer.tick(now)) {
            self.report(effect);
        }
    }

    pub fn next_tick(&self, is_drawing: bool) -> Option<Instant> {
        self.explorer.as_ref()?.next_tick(is_drawing)
    }

    /// Shows what came of something, and returns what is left to do.
    fn report(&mut self, effect: Result<Effect>) -> Option<Exit> {
        let effect = effect
            .map_err(|error| self.notice = Some(theme::warning(error.to_string())))
            .ok()?;
        self.notice = effect.notice.map(theme::plain).or(self.notice.take());
        self.writing = effect.writing.or(self.writing.take());
        effect.exit
    }

    pub fn handle(&mut self, message: Message, screen: &mut Screen) {
        let effect = match message {
            Message::Input(Event::Key(key)) => {
                self.notice = None;
                self.key(key, screen)
            }
            Message::Input(Event::Mouse(mouse)) if self.asking.is_none() => {
                match (self.view, &mut self.explorer) {
                    (View::Explorer, Some(explorer)) => explorer.mouse(mouse, &screen.viewport),
                    (View::Editor, _) => return,
                    _ => self
                        .list()
                        .mouse(mouse)
                        .map_or(Ok(Effect::default()), |choice| self.choose(choice)),
                }
            }
            Message::Input(Event::Paste(text)) => {
                (self.notice, self.asking) = (None, None);
                self.paste(&text, screen)
            }
            Message::Input(Event::Resize(..)) => return screen.invalidate(),
            Message::Signal(signal) => return (self.finished, self.signal) = (true, Some(signal)),
            Message::Checked(ticket, checked) => {
                self.editor
                    .iter_mut()
                    .for_each(|editor| editor.checked(ticket, &checked));
                self.explorer
                    .as_mut()
                    .map_or(Ok(Effect::default()), |explorer| {
                        explorer.checked(ticket, &checked)
                    })
            }
            Message::Reloaded(ticket, system) => {
                self.notice = None;
                let Some(explorer) = self.explorer.as_mut() else {
                    return;
                };
                if !explorer.reloaded(ticket, system) {
                    return;
                }
                if let Some(editor) = self
                    .editor
                    .as_mut()
                    .filter(|editor| editor.unsaved().is_none())
                {
                    *editor = Editor::new(
                        explorer.system(),
                        explorer.origin.clone(),
                        self.messenger.clone(),
                    );
                }
                Ok("the file has changed, and was read again".to_owned().into())
            }
            Message::Resume => return self.messenger.jump_watch.resume(),
            Message::Progress(progress) => Ok(progress.into()),
            Message::Written(outcome) => {
                self.writing = None;
                outcome.map(Effect::from)
            }
            // The loop that draws takes the last two itself.
            Message::Input(_) | Message::Picture(_) | Message::Suspend => return,
        };
        if let Some(exit) = self.report(effect) {
            let effect = self.leave(exit, screen);
            self.report(effect);
        }
    }

    fn list(&mut self) -> &mut Browser {
        self.bookmarks
            .as_mut()
            .filter(|_| self.view == View::Bookmarks)
            .unwrap_or(&mut self.browser)
    }

    fn key(&mut self, key: KeyEvent, screen: &mut Screen) -> Result<Effect> {
        match (
            key.modifiers == KeyModifiers::CONTROL,
            key.code,
            self.asking.take(),
        ) {
            (true, KeyCode::Char('c'), asking) => {
                self.messenger.jump_watch.resume();
                // A second Ctrl-C insists, and unsaved work is then put in a file.
                self.finished = asking.is_some();
                return self.risk(Loss::Quit);
            }
            (true, KeyCode::Char('z'), _) => self.messenger.send(Message::Suspend),
            (true, KeyCode::Char('l'), _) => screen.invalidate(),
            (_, KeyCode::Char('y'), Some(loss)) => {
                self.editor = None;
                return self.accept(loss);
            }
            (_, KeyCode::Char('s'), Some(_)) if self.editor.is_some() => {
                self.view = View::Editor;
                self.editor.iter_mut().for_each(Editor::ask_to_save);
            }
            (.., Some(_)) => {}
            (.., None) => {
                return match (self.view, &mut self.explorer, &mut self.editor) {
                    (View::Explorer, Some(explorer), _) => {
                        explorer.key(key, self.writing.is_some())
                    }
                    (View::Editor, _, Some(editor)) => editor
                        .key(key)?
                        .map_or(Ok(Effect::default()), |request| self.grant(request)),
                    _ => self
                        .list()
                        .key(key)
                        .map_or(Ok(Effect::default()), |choice| self.choose(choice)),
                };
            }
        }
        Ok(Effect::default())
    }

    /// A system is opened. One line that is none is typed, but only where text is being typed.
    fn paste(&mut self, text: &str, screen: &mut Screen) -> Result<Effect> {
        let is_typing = match self.view {
            View::Explorer => self.explorer.as_ref().is_some_and(Explorer::is_typing),
            View::Editor => self.editor.as_ref().is_some_and(Editor::is_typing),
            View::Browser | View::Bookmarks => self.list().is_typing(),
        };
        if is_typing && !text.trim().contains(['\n', '\r']) {
            let mut keys = text
                .trim()
                .chars()
                .filter(|c| !c.is_control())
                .map(|c| KeyEvent::from(KeyCode::Char(c)));
            return keys.try_fold(Effect::default(), |_, key| self.key(key, screen));
        }
        let origin = Origin {
            name: None,
            ..self.reading.with_entry(None)
        };
        let catalogue = origin
            .load
            .open_bytes(text.as_bytes(), Path::new("pasted"))?;
        if let [entry] = &catalogue.entries[..] {
            let note = entry.definition()?.notes.pop();
            self.risk(Loss::Open(
                Item {
                    entry: entry.clone(),
                    origin,
                    place: None,
                }
                .into(),
            ))?;
            return Ok(note
                .unwrap_or("opened what was pasted; e edits it, and can save it".into())
                .into());
        }
        (self.browser, self.view) = (Browser::entries(&catalogue, &origin), View::Browser);
        Ok(Effect::default())
    }

    fn choose(&mut self, choice: Choice) -> Result<Effect> {
        match choice {
            Choice::Open(item) => return self.risk(Loss::Open(item)),
            Choice::Change(path, name) => self.list().change(&path, name.as_deref())?,
            Choice::Quit => return self.risk(Loss::Quit),
            Choice::Back if self.explorer.is_some() => self.view = View::Explorer,
            Choice::Back => {}
        }
        Ok(Effect::default())
    }

    fn grant(&mut self, request: Request) -> Result<Effect> {
        match request {
            Request::Close => self.risk(Loss::CloseEditor),
            Request::Quit => self.risk(Loss::Quit),
            Request::Explore(system, origin) => {
                self.explore(&system, origin)?;
                Ok("exploring the edited system; e returns to the editor"
                    .to_owned()
                    .into())
            }
            Request::Saved(system, path) => {
                let explored = self.explore(&system, Origin::named(&path)).map(drop);
                self.view = View::Editor;
                explored.map_err(|e| e.about(format!("saved {}", path.display())))?;
                Ok(format!("saved {}", path.display()).into())
            }
        }
    }

    fn leave(&mut self, exit: Exit, screen: &mut Screen) -> Result<Effect> {
        match (exit, &self.explorer) {
            (Exit::Quit, _) => return self.risk(Loss::Quit),
            (Exit::Graphics, _) => {
                return Ok(format!(
                    "graphics: {}; v for the next kind",
                    screen.cycle_graphics()?.name()
                )
                .into());
            }
            (Exit::Bookmarks, _) => {
                if self.bookmarks.insert(Browser::bookmarks()?).is_empty() {
                    bail!("there are no bookmarks yet; b keeps one");
                }
                self.view = View::Bookmarks;
            }
            (Exit::Editor, Some(explorer)) => {
                self.editor.get_or_insert_with(|| {
                    Editor::new(
                        explorer.system(),
                        explorer.origin.clone(),
                        self.messenger.clone(),
                    )
                });
                self.view = View::Editor;
            }
            (Exit::Browser | Exit::Editor, _) => self.view = View::Browser,
        }
        Ok(Effect::default())
    }

    fn is_unsaved(&self) -> bool {
        self.editor
            .as_ref()
            .is_some_and(|editor| editor.unsaved().is_some())
    }

    fn risk(&mut self, loss: Loss) -> Result<Effect> {
        if !self.is_unsaved() && (self.writing.is_none() || !matches!(loss, Loss::Quit)) {
            return self.accept(loss);
        }
        self.asking = Some(loss);
        Ok(Effect::default())
    }

    fn accept(&mut self, loss: Loss) -> Result<Effect> {
        match loss {
            Loss::Quit => self.finished = true,
            Loss::CloseEditor => (self.editor, self.view) = (None, View::Explorer),
            Loss::Open(item) => {
                let Item {
                    entry,
                    origin,
                    place,
                } = *item;
                let system = origin.load.system(&entry)?;
                self.editor = None;
                let explorer = self.explore(&system, origin)?;
                if let Some((word, seed)) = place {
                    explorer.preferences.seed = seed;
                    explorer.jump(&word)?;
                }
            }
        }
        Ok(Effect::default())
    }

    pub fn render(&mut self, buffer: &mut Buffer, viewport: &mut Viewport) {
        let question = self.asking.as_ref().map(|_| match self.is_unsaved() {
            true => "The edited system is unsaved. Drop it? y drops it, s saves it, any other key goes back.",
            false => "A still or film is being written. Quit? y quits, any other key goes back.",
        });
        let notice = question
            .map(theme::warning)
            .or(self.notice.clone())
            .map(Line::from);
        let style = self.preferences().style;
        match (self.view, &mut self.explorer, &mut self.editor) {
            (View::Explorer, Some(explorer), _) => explorer.render(buffer, viewport, notice),
            (View::Editor, _, Some(editor)) => editor.render(buffer, viewport, &style, notice),
            _ => self.list().render(
                buffer,
                viewport,
                &crate::render::style::Style {
                    squares: false,
                    ..style
                },
                notice,
            ),
        }
    }

    /// Tidies up. Work that is still unsaved was never asked about, and goes into a new file.
    pub fn finish(self) -> Ending {
        self.writing.into_iter().for_each(Job::wind_up);
        let mut notes = Vec::new();
        if let Some(text) = self.editor.as_ref().and_then(Editor::unsaved) {
            let name = free_name("scenery unsaved", "toml");
            let places = [
                name.clone().into(),
                std::env::temp_dir().join(format!("{}-{name}", std::process::id())),
            ];
            let kept = places
                .into_iter()
                .find(|path| output::write(path, text.as_bytes(), Existing::Keep).is_ok());
            notes.push(kept.map_or_else(
                || format!("the unsaved system could not be written: {text}"),
                |path| format!("the unsaved system is in {}", path.display()),
            ));
        }
        let command = self.explorer.as_ref().and_then(|explorer| {
            return_command::command(explorer)
                .map_err(|error| notes.push(error.to_string()))
                .ok()
        });
        let windows = self
            .explorer
            .map(|explorer| explorer.noted)
            .unwrap_or_default();
        Ending {
            notes,
            command,
            windows,
            signal: self.signal,
        }
    }
}
