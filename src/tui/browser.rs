//! A list to choose from, with a preview: the gallery, a file's entries, or the bookmarks.

use super::background::ticket;
use super::drawing::Draw;
use super::message::Origin;
use super::prompt::{Prompt, Reply};
use super::screen::Viewport;
use super::theme;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::base::watch::Watch;
use crate::formats::bookmarks::{self, Bookmark};
use crate::formats::catalogue::Catalogue;
use crate::formats::entry::Entry;
use crate::formats::gallery;
use crate::render::style::Style;
use crate::request::{Look, StillRequest, Word, overview};
use crate::zoom::word::Letter;
use crossterm::event::{KeyCode, KeyEvent, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{List, ListState, StatefulWidget, Widget};
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Item {
    pub entry: Entry,
    pub origin: Origin,
    /// A bookmark's word and seed.
    pub place: Option<(Vec<Letter>, u64)>,
}

pub enum Choice {
    Open(Box<Item>),
    /// A bookmark's file, and its new name; none to delete it.
    Change(PathBuf, Option<String>),
    Back,
    Quit,
}

#[derive(Clone, Copy, PartialEq)]
enum Question {
    Name,
    Delete,
}

pub struct Browser {
    title: String,
    items: Vec<Item>,
    /// The text that names must contain, and whether it is being typed.
    filter: (String, bool),
    /// Whether the items are bookmarks, and what is being asked about the selected one.
    is_kept: bool,
    prompt: Option<Prompt<Question>>,
    list: ListState,
    list_area: Rect,
    /// The item described, the ticket of its preview, and the description.
    described: Option<(usize, u64, Vec<Line<'static>>)>,
}

impl Browser {
    fn new(title: impl Into<String>, items: Vec<Item>) -> Self {
        Self {
            title: title.into(),
            items,
            filter: Default::default(),
            is_kept: false,
            prompt: None,
            list: ListState::default().with_selected(Some(0)),
            list_area: Rect::ZERO,
            described: None,
        }
    }

    pub fn gallery() -> Self {
        Self::new(
            "Gallery",
            gallery::entries()
                .into_iter()
                .map(|entry| Item {
                    origin: Origin::named(&entry.name),
                    entry,
                    place: None,
                })
                .collect(),
        )
    }

    pub fn entries(catalogue: &Catalogue, origin: &Origin) -> Self {
        let mut names = rustc_hash::FxHashSet::default();
        let item = |(k, entry): (usize, &Entry)| {
            let is_first_of_name = names.insert(entry.name.clone());
            let entry_name = if is_first_of_name {
                entry.name.clone()
            } else {
                format!("#{}", k + 1)
            };
            Item {
                entry: entry.clone(),
                origin: origin.with_entry(Some(entry_name)),
                place: None,
            }
        };
        Self::new(
            &catalogue.origin,
            catalogue.entries.iter().enumerate().map(item).collect(),
        )
    }

    pub fn bookmarks() -> Result<Self> {
        let item = |path: PathBuf| match Bookmark::load(&path) {
            Ok(Bookmark {
                name,
                word,
                seed,
                system,
            }) => Item {
                entry: Entry::new(&name, move || Ok(system.clone())),
                origin: Origin::named(path),
                place: Some((word, seed)),
            },
            Err(error) => Item {
                entry: Entry::new(&path.to_string_lossy(), move || Err(error.clone())),
                origin: Origin::named(path),
                place: None,
            },
        };
        Ok(Self {
            is_kept: true,
            ..Self::new(
                "Bookmarks",
                bookmarks::all(&bookmarks::folder()?)
                    .into_iter()
                    .map(item)
                    .collect(),
            )
        })
    }

    /// Renames or deletes a bookmark, and lists them again.
    pub fn change(&mut self, path: &Path, name: Option<&str>) -> Result<()> {
        match name {
            Some(name) => Bookmark::rename(path, name)?,
            None => std::fs::remove_file(path).map_err(|e| Error::io(path, "remove", e))?,
        }
        *self = Self {
            list: std::mem::take(&mut self.list),
            filter: std::mem::take(&mut self.filter),
            ..Self::bookmarks()?
        };
        Ok(())
    }

    fn answer(&mut self, mut prompt: Prompt<Question>, key: KeyEvent) -> Option<Choice> {
        let path = self.items[self.selected()?].origin.name.clone()?;
        if prompt.purpose == Question::Delete {
            return (key.code == KeyCode::Char('y')).then_some(Choice::Change(path, None));
        }
        match prompt.key(key) {
            Reply::Typing => self.prompt = Some(prompt),
            Reply::Accepted if !prompt.text.trim().is_empty() => {
                return Some(Choice::Change(path, Some(prompt.text.trim().into())));
            }
            Reply::Accepted | Reply::Cancelled => {}
        }
        None
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn is_typing(&self) -> bool {
        self.filter.1
            || self
                .prompt
                .as_ref()
                .is_some_and(|prompt| prompt.purpose == Question::Name)
    }

    fn visible(&self) -> Vec<usize> {
        let (wanted, titled) = (
            self.filter.0.to_lowercase(),
            gallery::matching(&self.filter.0),
        );
        let is_titled =
            |item: &Item| item.origin.load.entry.is_none() && titled.contains(&&*item.entry.name);
        (0..self.items.len())
            .filter(|&k| {
                is_titled(&self.items[k])
                    || self.items[k].entry.name.to_lowercase().contains(&wanted)
            })
            .collect()
    }

    fn selected(&self) -> Option<usize> {
        let visible = self.visible();
        visible
            .get(self.list.selected().unwrap_or(0))
            .or(visible.last())
            .copied()
    }

    fn shift(&mut self, by: isize) {
        self.list.select(Some(
            self.list
                .selected()
                .unwrap_or(0)
                .saturating_add_signed(by)
                .min(self.visible().len().saturating_sub(1)),
        ));
    }

    pub fn key(&mut self, key: KeyEvent) -> Option<Choice> {
        if let Some(prompt) = self.prompt.take() {
            return self.answer(prompt, key);
        }
        let page = self.list_area.height as isize;
        match (key.code, self.filter.1) {
            (KeyCode::Enter, _) => {
                self.filter.1 = false;
                return self
                    .selected()
                    .map(|k| Choice::Open(self.items[k].clone().into()));
            }
            (KeyCode::Char(c), true) => self.filter.0.push(c),
            (KeyCode::Backspace, true) => drop(self.filter.0.pop()),
            (KeyCode::Esc, typing) if typing || !self.filter.0.is_empty() => {
                self.filter = Default::default()
            }
            (KeyCode::Esc, _) => return Some(Choice::Back),
            (KeyCode::Char('q'), _) => return Some(Choice::Quit),
            (KeyCode::Char('r'), _) if self.is_kept => {
                self.prompt = Some(Prompt::new(
                    Question::Name,
                    "new name",
                    &self.items[self.selected()?].entry.name,
                ))
            }
            (KeyCode::Char('d') | KeyCode::Delete, _) if self.is_kept => {
                self.prompt = Some(Prompt::new(
                    Question::Delete,
                    "Delete this bookmark? y deletes it, any other key keeps it",
                    "",
                ));
            }
            (KeyCode::Char('/'), _) => self.filter = (String::new(), true),
            (KeyCode::Down | KeyCode::Char('j'), _) => self.shift(1),
            (KeyCode::Up | KeyCode::Char('k'), _) => self.shift(-1),
            (KeyCode::PageDown, _) => self.shift(page),
            (KeyCode::PageUp, _) => self.shift(-page),
            (KeyCode::Home, _) => self.shift(isize::MIN),
            (KeyCode::End, _) => self.shift(isize::MAX),
            _ => {}
        }
        None
    }

    /// A click selects, and a click on what is selected opens it.
    pub fn mouse(&mut self, mouse: MouseEvent) -> Option<Choice> {
        self.prompt = None;
        match mouse.kind {
            MouseEventKind::ScrollDown => self.shift(1),
            MouseEventKind::ScrollUp => self.shift(-1),
            MouseEventKind::Down(MouseButton::Left) => {
                let on_list = self
                    .list_area
                    .contains(Position::new(mouse.column, mouse.row));
                let row =
                    on_list.then(|| self.list.offset() + usize::from(mouse.row - self.list_area.y));
                if row.is_none() || row == self.list.selected() {
                    return self.key(KeyCode::Enter.into());
                }
                self.list.select(row);
            }
            _ => {}
        }
        None
    }

    pub fn render(
        &mut self,
        buffer: &mut Buffer,
        viewport: &mut Viewport,
        style: &Style,
        notice: Option<Line<'static>>,
    ) {
        let visible = self.visible();
        let heading = Line::from(vec![
            theme::accent("Scenery  "),
            theme::plain(&self.title),
            theme::quiet(format!("  {}", counted(visible.len(), "system"))),
        ]);
        let prompt = self.filter.1.then(|| {
            Line::from(vec![
                theme::accent("find: "),
                theme::plain(format!("{}▏", self.filter.0)),
            ])
        });
        let prompt = self
            .prompt
            .as_ref()
            .map(|prompt| prompt.line(buffer.area.width))
            .or(prompt);
        let kept: &[_] = if self.is_kept {
            &[("r", "rename"), ("d", "delete")]
        } else {
            &[]
        };
        let keys = theme::keys(
            &[
                &[("↑↓", "choose"), ("Enter", "explore"), ("/", "find")],
                kept,
                &[("Esc", "back"), ("q", "quit")],
            ]
            .concat(),
        );
        let body = theme::page(
            buffer,
            heading,
            theme::Footer {
                lasting: Vec::new(),
                notice,
                prompt,
                keys,
            },
        );
        let [left, right] = Layout::horizontal([
            Constraint::Length((body.width / 3).clamp(14, 28)),
            Constraint::Fill(1),
        ])
        .areas(body);
        let [picture, about] = Layout::vertical([
            Constraint::Fill(1),
            Constraint::Length((right.height / 4).min(4)),
        ])
        .areas(right);
        self.list_area = theme::panel(left, buffer);
        let names = List::new(
            visible
                .iter()
                .map(|&k| theme::plain(&self.items[k].entry.name)),
        )
        .highlight_style(ratatui::style::Style::new().fg(theme::ACCENT).reversed());
        StatefulWidget::render(names, self.list_area, buffer, &mut self.list);

        let Some(selected) = self.selected() else {
            return;
        };
        let item = self.items[selected].clone();
        if self
            .described
            .as_ref()
            .is_none_or(|(described, ..)| *described != selected)
        {
            self.described = Some((selected, ticket(), describe(&item)));
        }
        if let Some((_, subject, lines)) = &self.described {
            theme::paragraph(lines.clone()).render(theme::panel(about, buffer), buffer);
            viewport.show(buffer, picture, *subject, || (*style, preview(item)));
        }
    }
}

fn describe(item: &Item) -> Vec<Line<'static>> {
    let Ok(definition) = item.entry.definition() else {
        return Vec::new();
    };
    let depth = item.place.as_ref().map_or(String::new(), |(word, _)| {
        format!(", at depth {}", word.len())
    });
    let heading = Line::from(vec![
        theme::plain(&definition.name).bold(),
        theme::quiet(format!(
            "  {}{depth}",
            counted(definition.digits.len(), "map")
        )),
    ]);
    vec![
        heading,
        theme::plain(&definition.description).into(),
        theme::quiet(&definition.credit).into(),
    ]
}

fn preview(item: Item) -> Draw {
    Box::new(move |style, size| {
        let system = item.origin.load.system(&item.entry)?;
        let look = Look::shown(style, &system);
        // The list has no room for remarks on a preview, and opening the item makes them again.
        let watch = Watch::default();
        let image = match &item.place {
            None => overview(&system, &look, size, &watch)?,
            Some((word, _)) => {
                let mut request = StillRequest {
                    size: Some(size),
                    look,
                    ..StillRequest::default()
                };
                request.route.word = Some(Word::of(word));
                request.draw(&system, &watch)?
            }
        };
        Ok((image, Vec::new()))
    })
}
