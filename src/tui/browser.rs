//! A list to choose from, with a preview: the gallery, a file's entries, or the bookmarks.

use super::drawing::Draw;
use super::id::Id;
use super::origin::Origin;
use super::prompt::{Prompt, Reply};
use super::theme;
use super::viewport::Viewport;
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

/// The list takes a third of the width, within these columns.
const LEAST_COLUMNS: u16 = 14;
const MOST_COLUMNS: u16 = 28;
/// The description takes a quarter of the height, and at most so many rows.
const DESCRIPTION_ROWS: u16 = 4;

#[derive(Clone)]
pub struct Item {
    pub entry: Entry,
    pub origin: Origin,
    pub place: Option<MarkedPlace>,
}

/// Where a bookmark opens its system.
#[derive(Clone)]
pub struct MarkedPlace {
    pub word: Vec<Letter>,
    pub seed: u64,
}

pub enum Choice {
    Open(Box<Item>),
    /// The bookmark in this file is to have this name.
    Rename(PathBuf, String),
    Delete(PathBuf),
    Back,
    Quit,
}

#[derive(Clone, Copy, PartialEq)]
enum Question {
    Name,
    Delete,
}

/// The text that names must contain.
#[derive(Default)]
struct Filter {
    text: String,
    is_being_typed: bool,
}

/// The item whose description and preview are showing.
struct Described {
    index: usize,
    subject: Id,
    lines: Vec<Line<'static>>,
}

pub struct Browser {
    title: String,
    items: Vec<Item>,
    filter: Filter,
    has_bookmarks: bool,
    /// This is being asked about the selected bookmark.
    prompt: Option<Prompt<Question>>,
    /// The selection in it counts only the items that pass the filter.
    list: ListState,
    list_area: Rect,
    described: Option<Described>,
}

impl Browser {
    fn new(title: impl Into<String>, items: Vec<Item>) -> Self {
        Self {
            title: title.into(),
            items,
            filter: Default::default(),
            has_bookmarks: false,
            prompt: None,
            list: ListState::default().with_selected(Some(0)),
            list_area: Rect::ZERO,
            described: None,
        }
    }

    pub fn gallery() -> Self {
        let item = |entry: Entry| Item {
            origin: Origin::named(&entry.name),
            entry,
            place: None,
        };
        Self::new(
            "Gallery",
            gallery::entries().into_iter().map(item).collect(),
        )
    }

    /// An entry whose name an earlier one has is found again by its number.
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

    /// A bookmark that cannot be read is listed too, and shows its error as its preview.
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
                place: Some(MarkedPlace { word, seed }),
            },
            Err(error) => Item {
                entry: Entry::new(&path.to_string_lossy(), move || Err(error.clone())),
                origin: Origin::named(path),
                place: None,
            },
        };
        let items = bookmarks::files(&bookmarks::folder()?)?
            .into_iter()
            .map(item)
            .collect();
        Ok(Self {
            has_bookmarks: true,
            ..Self::new("Bookmarks", items)
        })
    }

    pub fn rename(&mut self, path: &Path, name: &str) -> Result<()> {
        Bookmark::rename(path, name)?;
        self.list_bookmarks_again()
    }

    pub fn delete(&mut self, path: &Path) -> Result<()> {
        std::fs::remove_file(path).map_err(|e| Error::io(path, "remove", e))?;
        self.list_bookmarks_again()
    }

    fn list_bookmarks_again(&mut self) -> Result<()> {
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
            return (key.code == KeyCode::Char('y')).then_some(Choice::Delete(path));
        }
        match prompt.key(key) {
            Reply::Typing => self.prompt = Some(prompt),
            Reply::Accepted if !prompt.text.trim().is_empty() => {
                return Some(Choice::Rename(path, prompt.text.trim().into()));
            }
            Reply::Accepted | Reply::Cancelled => {}
        }
        None
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn is_typing(&self) -> bool {
        self.filter.is_being_typed
            || self
                .prompt
                .as_ref()
                .is_some_and(|prompt| prompt.purpose == Question::Name)
    }

    /// The indices of the items that pass the filter. The gallery's are found by their titles too.
    fn visible(&self) -> Vec<usize> {
        let wanted = self.filter.text.to_lowercase();
        let titled = gallery::matching(&self.filter.text);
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
        let row = self.list.selected().unwrap_or(0).saturating_add_signed(by);
        let last = self.visible().len().saturating_sub(1);
        self.list.select(Some(row.min(last)));
    }

    pub fn key(&mut self, key: KeyEvent) -> Option<Choice> {
        if let Some(prompt) = self.prompt.take() {
            return self.answer(prompt, key);
        }
        let page = self.list_area.height as isize;
        let is_typing = self.filter.is_being_typed;
        match key.code {
            KeyCode::Enter => {
                self.filter.is_being_typed = false;
                return Some(Choice::Open(self.items[self.selected()?].clone().into()));
            }
            KeyCode::Char(c) if is_typing => self.filter.text.push(c),
            KeyCode::Backspace if is_typing => drop(self.filter.text.pop()),
            KeyCode::Esc if is_typing || !self.filter.text.is_empty() => {
                self.filter = Filter::default()
            }
            KeyCode::Esc => return Some(Choice::Back),
            KeyCode::Char('q') => return Some(Choice::Quit),
            KeyCode::Char('r') if self.has_bookmarks => {
                let name = &self.items[self.selected()?].entry.name;
                self.prompt = Some(Prompt::new(Question::Name, "new name", name));
            }
            KeyCode::Char('d') | KeyCode::Delete if self.has_bookmarks => {
                let question = "Delete this bookmark? y deletes it, any other key keeps it";
                self.prompt = Some(Prompt::new(Question::Delete, question, ""));
            }
            KeyCode::Char('/') => {
                self.filter.text.clear();
                self.filter.is_being_typed = true;
            }
            KeyCode::Down | KeyCode::Char('j') => self.shift(1),
            KeyCode::Up | KeyCode::Char('k') => self.shift(-1),
            KeyCode::PageDown => self.shift(page),
            KeyCode::PageUp => self.shift(-page),
            KeyCode::Home => self.shift(isize::MIN),
            KeyCode::End => self.shift(isize::MAX),
            _ => {}
        }
        None
    }

    /// A click selects, and a click on what is selected, or beside the list, opens that.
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

    fn footer(&self, width: u16, notice: Option<Line<'static>>) -> theme::Footer {
        let prompt = match &self.prompt {
            Some(prompt) => Some(prompt.line(width)),
            None if self.filter.is_being_typed => Some(Line::from(vec![
                theme::accent("find: "),
                theme::plain(format!("{}▏", self.filter.text)),
            ])),
            None => None,
        };
        let mut keys = vec![("↑↓", "choose"), ("Enter", "explore"), ("/", "find")];
        if self.has_bookmarks {
            keys.extend([("r", "rename"), ("d", "delete")]);
        }
        keys.extend([("Esc", "back"), ("q", "quit")]);
        theme::Footer {
            lasting: Vec::new(),
            notice,
            prompt,
            keys: theme::keys(&keys),
        }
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
        let footer = self.footer(buffer.area.width, notice);
        let body = theme::page(buffer, heading, footer);
        let [left, right] = Layout::horizontal([
            Constraint::Length((body.width / 3).clamp(LEAST_COLUMNS, MOST_COLUMNS)),
            Constraint::Fill(1),
        ])
        .areas(body);
        let [picture, about] = Layout::vertical([
            Constraint::Fill(1),
            Constraint::Length((right.height / 4).min(DESCRIPTION_ROWS)),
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
        self.described
            .take_if(|described| described.index != selected);
        let described = self.described.get_or_insert_with(|| Described {
            index: selected,
            subject: Id::fresh(),
            lines: describe(&item),
        });
        theme::paragraph(described.lines.clone()).render(theme::panel(about, buffer), buffer);
        viewport.show(buffer, picture, described.subject, || {
            (*style, preview(item))
        });
    }
}

fn describe(item: &Item) -> Vec<Line<'static>> {
    let Ok(definition) = item.entry.definition() else {
        // The preview shows the error.
        return Vec::new();
    };
    let depth = item.place.as_ref().map_or(String::new(), |place| {
        format!(", at depth {}", place.word.len())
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
            Some(MarkedPlace { word, .. }) => {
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
