//! Where in a text the tables stand: their titles, their headers, and their rows or columns of numbers.

use super::cells::{Cell, Row};
use super::columns::{self, Columns};
use super::split::{self, Separator};
use crate::base::error::{Result, error};
use crate::base::limits;
use crate::system::definition::Source;

/// The numbers of a map in the plane and in space, without and with its probability.
pub const WIDTHS: [usize; 4] = [6, 7, 12, 13];
/// A line with so many numbers is a row, even if it is a faulty one. Titles and sums have fewer.
const FEWEST: usize = 3;
/// A header has so many known names, even if it lacks some.
const FEWEST_NAMES: usize = 4;
/// The most maps leave room for this many cells with their comments, and in a column each, for a line of these bytes.
const MOST_CELLS: usize = 64 * limits::MAPS;
const LONGEST_LINE: usize = 64 * limits::MAPS;

#[derive(Clone, Default)]
pub struct Table<'a> {
    pub title: String,
    pub header: Option<Row<'a>>,
    /// One for each map.
    pub rows: Vec<Row<'a>>,
    /// Whether a cell's place in its row tells its column.
    pub is_aligned: bool,
    pub is_transposed: bool,
}

fn numbers(row: &[Cell]) -> usize {
    row.iter().filter(|cell| cell.is_number).count()
}

/// The longest run of numbers, which leaves out labels before it and comments after it.
pub fn run<'a, 'b>(row: &'a [Cell<'b>]) -> &'a [Cell<'b>] {
    row.split(|cell| !cell.is_number)
        .rev()
        .max_by_key(|run| run.len())
        .unwrap_or_default()
}

fn is_header(row: &[Cell]) -> bool {
    let known = row
        .iter()
        .filter(|cell| columns::is_known(&columns::name(&cell.text)))
        .count();
    // A sentence such as "x' = a x + b y + e" has the names too.
    known >= FEWEST_NAMES
        && 2 * known
            >= row
                .iter()
                .filter(|cell| !cell.text.is_empty())
                .count()
                .min(12)
        && numbers(row) == 0
        && !row.iter().any(|cell| cell.text == "=")
}

pub fn of_text<'a>(text: &'a str, source: &Source) -> Result<Vec<Table<'a>>> {
    let separator = Separator::of(text);
    let (mut rows, mut cells) = (Vec::new(), 0);
    for (offset, line) in split::lines(text) {
        // A long line is refused before it is split.
        let row = if line.len() > LONGEST_LINE {
            Vec::new()
        } else {
            separator.split(offset, line)
        };
        cells += row.len();
        if cells > MOST_CELLS || line.len() > LONGEST_LINE {
            return Err(source.blame(
                Some(offset),
                error!(Limit: "the table is past the limit of {} maps", limits::MAPS),
            ));
        }
        // A header may be parted otherwise than its rows, as in a comment above them.
        let loose = (row.len() == 1)
            .then(|| Separator::Gaps.split(offset, line))
            .filter(|row| is_header(row));
        rows.extend(Some(loose.unwrap_or(row)).filter(|row| !row.is_empty()));
    }
    match counted(&rows) {
        Some(table) => Ok(vec![table]),
        None => of_rows(rows, separator != Separator::Gaps, source),
    }
}

pub fn of_rows<'a>(
    rows: Vec<Row<'a>>,
    is_aligned: bool,
    source: &Source,
) -> Result<Vec<Table<'a>>> {
    if let Some(table) = transposed(&rows, source)? {
        return Ok(vec![table]);
    }
    let (mut tables, mut title, mut short) = (
        vec![Table {
            is_aligned,
            ..Table::default()
        }],
        String::new(),
        None,
    );
    for row in rows {
        let last = tables.len() - 1;
        if is_header(&row) {
            short = None;
            tables.push(Table {
                header: Some(row),
                is_aligned,
                ..Table::default()
            });
            tables[last + 1].title = std::mem::take(&mut title);
        } else if numbers(&row) >= FEWEST
            && (run(&row).len() >= FEWEST
                || tables[last].header.is_some()
                || !tables[last].rows.is_empty())
        {
            if let Some(offset) = short {
                return Err(source.blame(offset, error!("this row has too few numbers for a map")));
            }
            if tables[last].header.is_none() && tables[last].rows.is_empty() {
                tables[last].title = std::mem::take(&mut title);
            }
            tables[last].rows.push(row);
        } else if row[0].is_number && !tables[last].rows.is_empty() {
            short = Some(row[0].offset);
        } else if row
            .iter()
            .any(|cell| cell.text.contains(char::is_alphabetic))
            && !row[0].text.starts_with(['`', '\\'])
        {
            title = row
                .iter()
                .map(|cell| &*cell.text)
                .collect::<Vec<_>>()
                .join(" ")
                .trim()
                .into();
        }
    }
    if let Some(offset) = short {
        return Err(source.blame(offset, error!("this row has too few numbers for a map")));
    }
    tables.retain(|table| !table.rows.is_empty());
    Ok(tables)
}

/// A map a column: each row starts with its name, or has a count of numbers that only the rows together make sense of.
fn transposed<'a>(rows: &[Row<'a>], source: &Source) -> Result<Option<Table<'a>>> {
    let start = |row: &Row| {
        row.iter()
            .position(|cell| !cell.text.is_empty())
            .unwrap_or(0)
    };
    let all = || {
        rows.iter()
            .map(|row| &row[start(row)..])
            .filter(|row| numbers(row) > 0)
    };
    let named: Vec<&[Cell]> = all()
        .filter(|row| columns::is_known(&columns::name(&row[0].text)))
        .collect();
    let header: Row = named.iter().map(|row| row[0].clone()).collect();
    // Rows that are labelled a to f, with a map in each, come under a header.
    let is_named = Columns::of_headings(header.iter().map(|cell| &*cell.text)).is_ok()
        && !rows.iter().any(|row| is_header(row));
    let bare: Vec<&[Cell]> = all().filter(|row| numbers(row) == row.len()).collect();
    let is_bare = WIDTHS.contains(&bare.len())
        && bare.len() == all().count()
        && bare.iter().all(|row| row.len() == bare[0].len())
        && ![6, 7, 8, 12, 13, 14].contains(&bare[0].len())
        && !rows.iter().any(|row| is_header(row));
    let lines: Vec<&[Cell]> = match (is_named, is_bare) {
        (true, _) => named.iter().map(|row| &row[1..]).collect(),
        (_, true) => bare,
        _ => return Ok(None),
    };
    let count = lines
        .iter()
        .filter_map(|line| line.iter().rposition(|cell| cell.is_number))
        .max()
        .unwrap_or(0)
        + 1;
    if let Some(line) = lines.iter().find(|line| line.len() < count) {
        let cause = error!(
            "this row has {} numbers, but others have {count}, one for each map",
            line.len()
        );
        return Err(source.blame(line.first().and_then(|cell| cell.offset), cause));
    }
    let rows = (0..count)
        .map(|k| lines.iter().map(|line| line[k].clone()).collect())
        .collect();
    Ok(Some(Table {
        header: is_named.then_some(header),
        rows,
        is_aligned: true,
        is_transposed: true,
        ..Table::default()
    }))
}

/// The number of maps, their probabilities, and then for each coordinate a matrix after its size.
fn counted<'a>(rows: &[Row<'a>]) -> Option<Table<'a>> {
    let mut lines = rows.iter().filter(|row| numbers(row) > 0).peekable();
    let m: usize = lines.peek().filter(|first| first.len() == 1)?[0]
        .text
        .parse()
        .ok()
        .filter(|&m| m <= limits::MAPS)?;
    let cells: Vec<&Cell> = lines.flatten().collect();
    let d = [2, 3]
        .into_iter()
        .find(|d| cells.len() == 1 + m + d * (2 + m * (d + 1)))?;
    let matrices = || cells[1 + m..].chunks(2 + m * (d + 1));
    matrices()
        .all(|matrix| matrix[0].text == m.to_string() && matrix[1].text == (d + 1).to_string())
        .then_some(())?;
    let row = |k: usize| {
        let numbers = matrices().flat_map(move |matrix| &matrix[2 + k * (d + 1)..][..=d]);
        numbers
            .chain([&cells[1 + k]])
            .map(|&cell| cell.clone())
            .collect()
    };
    let names = if d == 2 {
        "a b e c d f p"
    } else {
        "a b c j d e f k g h i l p"
    };
    let header = names.split(' ').map(|name| Cell::new(name, None)).collect();
    Some(Table {
        header: Some(header),
        rows: (0..m).map(row).collect(),
        is_aligned: true,
        ..Table::default()
    })
}
