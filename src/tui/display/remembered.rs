//! The kind of graphics that the user last chose in each kind of terminal.

use super::kinds::Graphics;
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::base::output::{self, Existing};
use crate::formats::bookmarks;
use std::path::PathBuf;

fn file() -> Result<PathBuf> {
    Ok(bookmarks::folder()?.with_file_name("graphics.txt"))
}

/// A line has the kind, a space, and the terminal.
fn text() -> String {
    file()
        .ok()
        .and_then(|file| std::fs::read_to_string(file).ok())
        .unwrap_or_default()
}

pub fn load(terminal: &str) -> Option<Graphics> {
    let kind = |line: &str| {
        line.split_once(' ')
            .filter(|&(_, own)| own == terminal)
            .and_then(|(kind, _)| Graphics::named(kind))
    };
    text().lines().find_map(kind)
}

pub fn save(terminal: &str, graphics: Graphics) -> Result<()> {
    let (text, own) = (text(), format!("{} {terminal}", graphics.name()));
    let others = text.lines().filter(|line| {
        line.split_once(' ')
            .is_none_or(|(_, other)| other != terminal)
    });
    output::write(
        &file()?,
        (others.chain([&*own, ""]).collect::<Vec<_>>().join("\n")).as_bytes(),
        Existing::Replace,
    )
}
