//! The editor of maps: its state and keys.

mod draft;
mod view;

use super::background::{Job, ticket};
use super::message::{Checked, Messenger, Origin};
use super::prompt::{Prompt, Reply, free_name};
use crate::algebra::map::Map;
use crate::base::error::{Error, Result, bail};
use crate::base::output::{self, Existing};
use crate::request::CheckRequest;
use crate::system::System;
use crossterm::event::{KeyCode, KeyEvent};
use draft::{Change, Draft};
use std::path::{Path, PathBuf};

/// Small enough for a verdict between two keys.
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

pub struct Editor {
    draft: Draft,
    undo: Vec<Draft>,
    /// The text of the draft as it was opened or last saved.
    saved: String,
    /// Where that text is.
    origin: Origin,
    /// The map, and the row and column within it.
    cursor: [usize; 3],
    prompt: Option<Prompt<Question>>,
    /// The latest draft that was a system, typing included.
    system: System,
    /// Why the present one is not.
    mistake: Option<Error>,
    check: (Job, Option<Checked>),
    subject: u64,
    messenger: Messenger,
}

fn check(system: &System, messenger: &Messenger) -> (Job, Option<Checked>) {
    (
        Job::check(
            system.clone(),
            CheckRequest {
                budget: Some(BUDGET),
                quick: Some(true),
                ..CheckRequest::default()
            },
            messenger.clone(),
        ),
        None,
    )
}

/// The places in [`Map::numbers`] of a map's coefficients, as they are laid out.
fn grid(map: &Map, is_expansion: bool) -> Vec<Vec<usize>> {
    let n = map.dimension();
    match map {
        Map::Complex { .. } => (0..if is_expansion { 2 } else { 3 })
            .map(|place| vec![place])
            .collect(),
        Map::Real(_) => (0..n)
            .map(|row| {
                (row * n..(row + 1) * n)
                    .chain((!is_expansion).then_some(n * n + row))
                    .collect()
            })
            .collect(),
    }
}

impl Editor {
    pub fn new(system: &System, origin: Origin, messenger: Messenger) -> Self {
        let draft = Draft::new(system.definition());
        let cursor = [usize::from(draft.definition.expansion.is_some()), 0, 0];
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
            subject: ticket(),
            messenger,
        }
    }

    /// The system file, if it has changes that no file has.
    pub fn unsaved(&self) -> Option<String> {
        Some(self.draft.text()).filter(|text| *text != self.saved)
    }

    pub fn checked(&mut self, ticket: u64, checked: &Checked) {
        if self.check.0.ticket == ticket {
            self.check.1 = Some(checked.clone());
        }
    }

    fn grid(&self, map: usize) -> Vec<Vec<usize>> {
        grid(
            self.draft.maps()[map],
            map == 0 && self.draft.definition.expansion.is_some(),
        )
    }

    fn preview(&mut self, draft: Result<Draft>) {
        match draft.and_then(|draft| System::new(draft.visible())) {
            Ok(system) => {
                (self.check, self.system, self.mistake) =
                    (check(&system, &self.messenger), system, None)
            }
            Err(error) => self.mistake = Some(error),
        }
        self.subject = ticket();
    }

    fn commit(&mut self, draft: Draft) {
        self.undo.push(std::mem::replace(&mut self.draft, draft));
        self.refresh();
    }

    fn refresh(&mut self) {
        self.shift([0; 3]);
        self.preview(Ok(self.draft.clone()));
    }

    /// Moves the cursor by maps, rows and columns. Rows run on into the next map.
    fn shift(&mut self, [maps, rows, columns]: [isize; 3]) {
        let ([map, row, column], last) = (self.cursor, self.draft.maps().len() - 1);
        let map = map.saturating_add_signed(maps).min(last);
        let (map, row) = match row.checked_add_signed(rows) {
            None if map > 0 => (map - 1, usize::MAX),
            Some(row) if rows > 0 && row >= self.grid(map).len() && map < last => (map + 1, 0),
            row => (map, row.unwrap_or(0)),
        };
        let grid = self.grid(map);
        if map != self.cursor[0] {
            self.subject = ticket();
        }
        self.cursor = [
            map,
            row.min(grid.len() - 1),
            column.saturating_add_signed(columns).min(grid[0].len() - 1),
        ];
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
        let [map, row, column] = self.cursor;
        let place = self.grid(map)[row][column];
        match key.code {
            KeyCode::Up => self.shift([0, -1, 0]),
            KeyCode::Down => self.shift([0, 1, 0]),
            KeyCode::Left => self.shift([0, 0, -1]),
            KeyCode::Right => self.shift([0, 0, 1]),
            KeyCode::Tab | KeyCode::PageDown => self.shift([1, 0, 0]),
            KeyCode::BackTab | KeyCode::PageUp => self.shift([-1, 0, 0]),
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
                self.shift([1, 0, 0]);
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
            _ => {}
        }
        Ok(None)
    }

    /// The picture follows each key, and the draft changes at Enter.
    fn answer(&mut self, key: KeyEvent) -> Result<Option<Request>> {
        let Some(prompt) = &mut self.prompt else {
            return Ok(None);
        };
        let (reply, question, typed) = (
            prompt.key(key),
            prompt.purpose,
            prompt.text.trim().to_owned(),
        );
        match (reply, question) {
            (Reply::Typing, Question::Change(change)) => {
                self.preview(self.draft.changed(self.cursor[0], change, &typed))
            }
            (Reply::Typing, Question::Save) => {}
            (Reply::Accepted, Question::Change(change)) => {
                self.commit(self.draft.changed(self.cursor[0], change, &typed)?);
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
        (self.saved, self.origin, self.prompt) = (self.draft.text(), Origin::named(&path), None);
        let system = System::new(self.draft.visible())
            .map_err(|e| e.about(format!("saved {}, which is no system yet", path.display())))?;
        Ok(Request::Saved(system, path))
    }
}
