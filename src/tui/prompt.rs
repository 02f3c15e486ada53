//! A question on the bottom line.

use super::theme;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Stylize;
use ratatui::text::Line;

/// However narrow the window is, so many characters of the text are kept in the line.
const LEAST_SHOWN: usize = 8;
/// The colon, its space, the cursor and the panel's margins take so many columns.
const TRIMMINGS: usize = 5;
/// A proposed file name has at most so many words.
const NAME_WORDS: usize = 4;

/// A line of text that is being typed. Its purpose tells the owner which question it answers.
pub struct Prompt<Purpose> {
    pub purpose: Purpose,
    question: String,
    pub text: String,
    /// Whether the text is a proposal, which typing replaces.
    proposed: bool,
}

pub enum Reply {
    Typing,
    Accepted,
    Cancelled,
}

impl<Purpose> Prompt<Purpose> {
    pub fn new(purpose: Purpose, question: impl Into<String>, proposal: impl Into<String>) -> Self {
        Self {
            purpose,
            question: question.into(),
            text: proposal.into(),
            proposed: true,
        }
    }

    pub fn key(&mut self, key: KeyEvent) -> Reply {
        match key.code {
            KeyCode::Enter => return Reply::Accepted,
            KeyCode::Esc => return Reply::Cancelled,
            KeyCode::Char('u') if key.modifiers == KeyModifiers::CONTROL => self.text.clear(),
            KeyCode::Char(c) if key.modifiers != KeyModifiers::CONTROL => {
                if self.proposed {
                    self.text.clear();
                }
                self.text.push(c);
            }
            KeyCode::Backspace => drop(self.text.pop()),
            _ => {}
        }
        self.proposed = false;
        Reply::Typing
    }

    /// The question and as much of the end of the text as fits.
    pub fn line(&self, width: u16) -> Line<'static> {
        let room = usize::from(width)
            .saturating_sub(self.question.chars().count() + TRIMMINGS)
            .max(LEAST_SHOWN);
        let shown: String = self
            .text
            .chars()
            .skip(self.text.chars().count().saturating_sub(room))
            .collect();
        let text = if self.proposed {
            theme::plain(shown).reversed()
        } else {
            theme::plain(shown)
        };
        Line::from(vec![
            theme::accent(format!("{}: ", self.question)),
            text,
            theme::plain("▏"),
        ])
    }
}

/// A file name like `stem-1.png` that is not taken.
pub fn free_name(stem: &str, ending: &str) -> String {
    let words: Vec<String> = stem
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .take(NAME_WORDS)
        .map(str::to_lowercase)
        .collect();
    let stem = if words.is_empty() {
        "scenery".into()
    } else {
        words.join("-")
    };
    // A film keeps its frames in a folder beside it.
    let is_free = |name: &String| {
        [name.clone(), format!("{name}.frames")]
            .iter()
            .all(|name| !std::path::Path::new(name).exists())
    };
    (1..)
        .map(|k| format!("{stem}-{k}.{ending}"))
        .find(is_free)
        .expect("a folder holds finitely many names")
}
