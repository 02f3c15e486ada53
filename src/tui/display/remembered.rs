//! The kind of graphics that the user last chose in each kind of terminal.
//!
//! Each line of the file has a kind of graphics, a space, and a terminal.

use super::kinds::Graphics;
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::base::output::{self, Existing};
use crate::formats::bookmarks;
use std::path::PathBuf;

fn file() -> Result<PathBuf> {
    Ok(bookmarks::folder()?.with_file_name("graphics.txt"))
}

/// The file's text. If it cannot be read, as before the first choice, nothing is remembered and detection decides.
fn text() -> Option<String> {
    std::fs::read_to_string(file().ok()?).ok()
}

/// The name of the graphics in a line, if that is about this terminal.
fn choice<'a>(line: &'a str, terminal: &str) -> Option<&'a str> {
    let (graphics, own) = line.split_once(' ')?;
    (own == terminal).then_some(graphics)
}

pub fn load(terminal: &str) -> Option<Graphics> {
    text()?
        .lines()
        .find_map(|line| Graphics::named(choice(line, terminal)?))
}

pub fn save(terminal: &str, graphics: Graphics) -> Result<()> {
    let earlier = text().unwrap_or_default();
    let mut text: String = earlier
        .lines()
        .filter(|line| choice(line, terminal).is_none())
        .flat_map(|line| [line, "\n"])
        .collect();
    text += &format!("{} {terminal}\n", graphics.name());
    output::write(&file()?, text.as_bytes(), Existing::Replace)
}
