//! The editor of maps: its state and keys.

mod draft;
mod view;

use super::background::Check;
use super::id::Id;
use super::message::{Checked, Messenger};
use super::origin::Origin;
use super::prompt::{Prompt, Reply, free_name};
use crate::algebra::map::Map;
use crate::base::error::{Error, Result, bail};
use crate::base::output::{self, Existing};
use crate::request::CheckRequest;
use crate::system::System;
use crossterm::event::{KeyCode, KeyEvent};
use draft::{Change, Draft};
use std::path::{Path, PathBuf};

/// The check may keep so many flags, which is few enough for a verdict between two keys.
const BUDGET: usize = 60_000;

#[derive(Clone, Copy, PartialEq)]
enum Question {
    Change(Change),
    Save,
}

/// What the editor leaves to the application.
pub enum Request {
    Close,
    Explore(System, Origin),
    Saved(System, PathBuf),
    Quit,
}

/// A coefficient: its map as a [`Draft`] counts them, and its place in that map's [`Editor::grid`].
#[derive(Clone, Copy, PartialEq)]
struct Cursor {
    map: usize,
    row: usize,
    column: usize,
}

pub struct Editor {
    draft: Draft,
    undo: Vec<Draft>,
    /// The text of the draft as it was opened or last saved.
    saved: String,
    /// Where that text is.
    origin: Origin,
    cursor: Cursor,
    prompt: Option<Prompt<Question>>,
    /// The latest draft that was a system, typing included.
    system: System,
    /// Why the present one is not.
    mistake: Option<Error>,
    check: Check,
    /// This changes whenever the picture should.
    subject: Id,
    messenger: Messenger,
}

fn check(system: &System, messenger: &Messenger) -> Check {
    let request = CheckRequest {
        budget: Some(BUDGET),
        quick: Some(true),
        ..CheckRequest::default()
    };
    Check::start(system.clone(), request, messenger.clone())
}

impl Editor {
    pub fn new(system: &System, origin: Origin, messenger: Messenger) -> Self {
        let draft = Draft::new(system.definition());
        let cursor = Cursor {
            map: usize::from(draft.definition.expansion.is_some()),
            row: 0,
            column: 0,
        };
        Self {
            saved: draft.text(),
            origin,
            draft,
            undo: Vec::new(),
            cursor,
            prompt: None,
            system: system.clone(),
            mistake: None,
            check: check(system, &messenger),
            subject: Id::fresh(),
            messenger,
        }
    }

    /// The system file, if it has changes that no file has.
    pub fn unsaved(&self) -> Option<String> {
        Some(self.draft.text()).filter(|text| *text != self.saved)
    }

    pub fn checked(&mut self, id: Id, checked: &Checked) {
        self.check.receive(id, checked);
    }

    /// The places in [`Map::numbers`] of a map's coefficients, row by row as they are laid out. The expansion has no shift.
    fn grid(&self, map: usize) -> Vec<Vec<usize>> {
        let has_shift = self.draft.digit(map).is_some();
        let map = self.draft.maps()[map];
        let n = map.dimension();
        match map {
            Map::Complex { .. } if has_shift => vec![vec![0], vec![1], vec![2]],
            Map::Complex { .. } => vec![vec![0], vec![1]],
            Map::Real(_) => {
                let places = |row: usize| {
                    let shift = has_shift.then_some(n * n + row);
                    (row * n..(row + 1) * n).chain(shift).collect()
                };
                (0..n).map(places).collect()
            }
        }
    }

    /// Shows and checks a draft if it is a system, and else tells why not.
    fn preview(&mut self, draft: Result<Draft>) {
        match draft.and_then(|draft| System::new(draft.visible())) {
            Ok(system) => {
                self.check = check(&system, &self.messenger);
                self.system = system;
                self.mistake = None;
            }
            Err(error) => self.mistake = Some(error),
        }
        self.subject = Id::fresh();
    }

    fn commit(&mut self, draft: Draft) {
        self.undo.push(std::mem::replace(&mut self.draft, draft));
        self.refresh();
    }

    fn refresh(&mut self) {
        self.move_to(self.cursor);
        self.preview(Ok(self.draft.clone()));
    }

    /// Moves the cursor to the nearest coefficient that there is.
    fn move_to(&mut self, wanted: Cursor) {
        let map = wanted.map.min(self.draft.maps().len() - 1);
        if map != self.cursor.map {
            self.subject = Id::fresh();
        }
        let grid = self.grid(map);
        self.cursor = Cursor {
            map,
            row: wanted.row.min(grid.len() - 1),
            column: wanted.column.min(grid[0].len() - 1),
        };
    }

    /// Where a key moves the cursor, which may be past an end. Rows run on into the next map.
    fn cursor_after(&self, key: KeyCode) -> Cursor {
        let mut cursor = self.cursor;
        let is_last_row = cursor.row + 1 == self.grid(cursor.map).len();
        match key {
            KeyCode::Up if cursor.row == 0 && cursor.map > 0 => {
                cursor.map -= 1;
                cursor.row = usize::MAX;
            }
            KeyCode::Down if is_last_row && cursor.map + 1 < self.draft.maps().len() => {
                cursor.map += 1;
                cursor.row = 0;
            }
            KeyCode::Up => cursor.row = cursor.row.saturating_sub(1),
            KeyCode::Down => cursor.row += 1,
            KeyCode::Left => cursor.column = cursor.column.saturating_sub(1),
            KeyCode::Right => cursor.column += 1,
            KeyCode::Tab | KeyCode::PageDown => cursor.map += 1,
            KeyCode::BackTab | KeyCode::PageUp => cursor.map = cursor.map.saturating_sub(1),
            _ => {}
        }
        cursor
    }

    fn ask(&mut self, change: Change, proposal: &str) {
        self.prompt = Some(Prompt::new(
            Question::Change(change),
            change.question(self.draft.maps()[0].dimension()),
            proposal,
        ));
    }

    pub fn ask_to_save(&mut self) {
        self.prompt = Some(Prompt::new(
            Question::Save,
            "save as a new file",
            free_name(&self.draft.definition.name, "toml"),
        ));
    }

    pub fn is_typing(&self) -> bool {
        self.prompt.is_some()
    }

    pub fn key(&mut self, key: KeyEvent) -> Result<Option<Request>> {
        if self.prompt.is_some() {
            return self.answer(key);
        }
        let Cursor { map, row, column } = self.cursor;
        let place = self.grid(map)[row][column];
        match key.code {
            KeyCode::Enter => self.ask(
                Change::Entry(place),
                &self.draft.maps()[map].numbers()[place].to_string(),
            ),
            KeyCode::Char('0'..='9' | '-' | '.' | '(') => {
                self.ask(Change::Entry(place), "");
                return self.answer(key);
            }
            KeyCode::Char('t') => self.ask(Change::Translate, ""),
            KeyCode::Char('r') => self.ask(Change::Turn, "90"),
            KeyCode::Char('k') => self.ask(Change::Skew, "1/2 x y"),
            KeyCode::Char('d') => self.ask(Change::Dilate, "1/2"),
            KeyCode::Char('g') => self.ask(Change::Thin, "1.2"),
            KeyCode::Char('a') => {
                self.commit(self.draft.with_copy_of(map)?);
                self.move_to(Cursor {
                    map: map + 1,
                    ..self.cursor
                });
            }
            KeyCode::Char('x') | KeyCode::Delete => self.commit(self.draft.without(map)?),
            KeyCode::Char('h') => self.commit(self.draft.toggled(map)?),
            KeyCode::Char('u') => {
                let Some(earlier) = self.undo.pop() else {
                    bail!("there is nothing to undo")
                };
                self.draft = earlier;
                self.refresh();
            }
            KeyCode::Char('s') => self.ask_to_save(),
            KeyCode::Char('e') => {
                let origin = if self.unsaved().is_some() {
                    Origin::default()
                } else {
                    self.origin.clone()
                };
                return Ok(Some(Request::Explore(
                    System::new(self.draft.visible())?,
                    origin,
                )));
            }
            KeyCode::Char('q') => return Ok(Some(Request::Quit)),
            KeyCode::Esc => return Ok(Some(Request::Close)),
            code => self.move_to(self.cursor_after(code)),
        }
        Ok(None)
    }

    /// The picture follows each key, and the draft changes at Enter.
    fn answer(&mut self, key: KeyEvent) -> Result<Option<Request>> {
        let Some(prompt) = &mut self.prompt else {
            return Ok(None);
        };
        let reply = prompt.key(key);
        let typed = prompt.text.trim().to_owned();
        match (reply, prompt.purpose) {
            (Reply::Typing, Question::Change(change)) => {
                self.preview(self.draft.changed(self.cursor.map, change, &typed))
            }
            (Reply::Typing, Question::Save) => {}
            (Reply::Accepted, Question::Change(change)) => {
                self.commit(self.draft.changed(self.cursor.map, change, &typed)?);
                self.prompt = None;
            }
            (Reply::Accepted, Question::Save) => return self.save(Path::new(&typed)).map(Some),
            (Reply::Cancelled, _) => {
                self.prompt = None;
                self.refresh();
            }
        }
        Ok(None)
    }

    /// Work in progress is saved too, even if it is no system yet.
    fn save(&mut self, path: &Path) -> Result<Request> {
        let path = if output::ending(path) == "toml" {
            path.to_owned()
        } else {
            path.with_added_extension("toml")
        };
        if path.exists() || path.file_stem().is_none() {
            bail!(
                "`{}` exists already, or is no name; choose a new one",
                path.display()
            );
        }
        output::write(&path, self.draft.text().as_bytes(), Existing::Keep)?;
        self.saved = self.draft.text();
        self.origin = Origin::named(&path);
        self.prompt = None;
        let system = System::new(self.draft.visible())
            .map_err(|e| e.about(format!("saved {}, which is no system yet", path.display())))?;
        Ok(Request::Saved(system, path))
    }
}
