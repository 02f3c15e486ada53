//! Tables of numbers, as books, course pages, spreadsheets and JSON have them.

mod cells;
mod columns;
mod json;
mod layout;
mod maps;
mod order;
mod split;
pub mod write;

pub use columns::Columns;
pub use layout::WIDTHS;

use super::entry::Entry;
use crate::base::error::{Result, error};
use crate::system::definition::Source;
use crate::system::recognise;
use layout::Table;

/// The tables of a text, each with its faults. `columns` goes before any header.
pub fn entries(source: &Source, columns: Option<&Columns>) -> Result<Vec<Entry>> {
    // A list of lists on one line has a row in each.
    let seams = ["], [", "],[", "}, {", "},{", "), (", "),("];
    let text = seams.iter().fold(source.text().to_owned(), |text, seam| {
        text.replace(seam, &seam.replace(',', "\n"))
    });
    Ok(layout::of_text(&text, source)?
        .iter()
        .map(|table| entry(table, source, columns))
        .collect())
}

pub fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['[', '{']) && json::parse(text).is_ok()
}

pub fn of_json(source: &Source, columns: Option<&Columns>) -> Result<Vec<Entry>> {
    let (title, rows) = json::rows(&json::parse(source.text())?)?;
    let count = rows.len();
    let tables = layout::of_rows(rows, true, source)?;
    match &tables[..] {
        [table]
            if table.is_transposed
                || table.rows.len() + usize::from(table.header.is_some()) == count =>
        {
            Ok(vec![entry(
                &Table {
                    title,
                    ..table.clone()
                },
                source,
                columns,
            )])
        }
        _ => Err(error!(
            "every map must have 6 numbers in the plane or 12 in space, and may have a probability"
        )),
    }
}

fn entry(table: &Table, source: &Source, columns: Option<&Columns>) -> Entry {
    let source = Source {
        offset: table.rows[0].first().and_then(|cell| cell.offset),
        ..source.clone()
    };
    let definition = maps::definition(table, &source, columns).map_err(|e| source.blame(None, e));
    let named = table
        .header
        .iter()
        .flatten()
        .position(|cell| cell.text.eq_ignore_ascii_case("name"));
    let names = || {
        table
            .rows
            .iter()
            .map(|row| row.get(named?).map(|cell| &*cell.text))
    };
    let name = names()
        .next()
        .flatten()
        .filter(|&first| table.is_aligned && names().all(|name| name == Some(first)));
    let name = name.map_or_else(|| table.title.clone(), write::unguarded);
    Entry::new(&name, move || {
        definition.clone().map(|read| {
            if read.is_exact() {
                read
            } else {
                recognise::recognised(read)
            }
        })
    })
}
