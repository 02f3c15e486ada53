//! The maps that the rows of a table state.

use super::cells::Cell;
use super::columns::{Columns, Form};
use super::layout::{self, Table, WIDTHS};
use super::order;
use crate::algebra::number::Number;
use crate::base::error::{Error, Result, error};
use crate::base::limits;
use crate::base::text::counted;
use crate::formats::expression::{self, Notation};
use crate::system::definition::{Definition, Digit, Source};

pub fn definition(table: &Table, source: &Source, given: Option<&Columns>) -> Result<Definition> {
    if table.rows.len() > limits::MAPS {
        return Err(error!(Limit: "the table is past the limit of {} maps", limits::MAPS));
    }
    let of_header = |header: &Vec<Cell>| {
        Columns::of_headings(header.iter().map(|cell| &*cell.text)).map_err(|e| {
            source.blame(
                header[0].offset,
                e.advise("mend the header, or give the order by --columns"),
            )
        })
    };
    let header = table
        .header
        .as_ref()
        .filter(|_| given.is_none())
        .map(of_header)
        .transpose()?;
    let aligned = header.as_ref().filter(|header| {
        table.is_aligned && table.rows.iter().all(|row| row.len() <= header.count())
    });
    let mut notes = Vec::new();
    let mut notation = Notation::default();
    let (columns, rows) = match aligned {
        Some(columns) => (
            columns.clone(),
            table.rows.iter().map(Vec::as_slice).collect(),
        ),
        None => {
            let known = header.as_ref().map(Columns::packed).or(given.cloned());
            let rows = runs(table, known.as_ref().map(Columns::count), source)?;
            let doubles = |row: &&[Cell]| {
                row.iter()
                    .map(|cell| Ok(number(cell, &mut notation, source)?.value().re))
                    .collect()
            };
            let columns = match known {
                Some(columns) => columns,
                None => {
                    let columns =
                        order::assumed(&rows.iter().map(doubles).collect::<Result<Vec<_>>>()?)?;
                    let lines = if table.is_transposed {
                        "each column was taken for a map, and the rows"
                    } else {
                        "the columns"
                    };
                    let meaning = if columns.form == Form::Space {
                        "the matrix by rows and then the shift"
                    } else {
                        "x' = ax + by + e, y' = cx + dy + f"
                    };
                    notes.push(format!("the table has no header, so {lines} were taken as {columns}, for {meaning}; --columns names another order"));
                    columns
                }
            };
            (columns, rows)
        }
    };

    let is_filled = |&place: &usize| {
        rows.iter()
            .any(|row| row.get(place).is_some_and(|cell| !cell.text.is_empty()))
    };
    let (weights, mut digits) = (columns.probability.filter(is_filled), Vec::new());
    for (k, row) in rows.iter().enumerate() {
        let about = |e: Error| {
            source.blame(
                row[0].offset,
                if row[0].offset.is_none() {
                    e.about(format!("map {}", k + 1))
                } else {
                    e
                },
            )
        };
        let mut read = |place: usize, is_angle: bool| {
            let cell = row
                .get(place)
                .ok_or_else(|| about(error!("this row ends before its column {}", place + 1)))?;
            let number = number(cell, &mut notation, source).map_err(about)?;
            if is_angle {
                expression::degrees(&cell.text, number).map_err(|e| source.blame(cell.offset, e))
            } else {
                Ok(number)
            }
        };
        let is_angle = |k: usize| columns.form == Form::Polar && (2..4).contains(&k);
        let numbers = columns
            .places
            .iter()
            .enumerate()
            .map(|(k, &place)| read(place, is_angle(k)))
            .collect::<Result<Vec<_>>>()?;
        let probability = weights
            .map(|place| read(place, false))
            .transpose()?
            .map(|p| p.value().re);
        if probability.is_some_and(|p| !(0.0..=limits::MAGNITUDE).contains(&p)) {
            notes.push(format!(
                "map {} has a probability out of range, which is taken as the nearest in it",
                k + 1
            ));
        }
        let probability = probability.map(|p| p.clamp(0.0, limits::MAGNITUDE));
        digits.push(Digit {
            probability,
            offset: row[0].offset,
            ..Digit::new(columns.form.map(&numbers))
        });
    }
    let says_radians = |cell: &Cell| cell.text.to_lowercase().contains("rad");
    if columns.form == Form::Polar && table.header.iter().flatten().any(says_radians) {
        return Err(error!(
            "angles are read in degrees, or as multiples of pi; the header speaks of radians"
        ));
    }
    Ok(Definition {
        digits,
        notes,
        source: source.clone(),
        ..Definition::default()
    })
}

fn number(cell: &Cell, notation: &mut Notation, source: &Source) -> Result<Number> {
    cell.number(notation).map_err(|e| {
        if cell.offset.is_some() {
            source.blame(cell.offset, e)
        } else {
            e
        }
    })
}

/// The numbers of each row, without a first column that only counts the rows.
fn runs<'a, 'b>(
    table: &'a Table<'b>,
    wanted: Option<usize>,
    source: &Source,
) -> Result<Vec<&'a [Cell<'b>]>> {
    let mut rows: Vec<&[Cell]> = table.rows.iter().map(|row| layout::run(row)).collect();
    let fits = |width: usize| wanted.map_or(WIDTHS.contains(&width), |wanted| wanted == width);
    let counts = |from: usize| {
        rows.iter().zip(from..).all(|(row, k)| {
            row.first()
                .is_some_and(|cell| cell.text.trim_end_matches('.') == k.to_string())
        })
    };
    let usual = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    if usual > 0 && fits(usual - 1) && (counts(1) || rows.len() > 1 && counts(0)) {
        rows.iter_mut().for_each(|row| *row = &row[1..]);
    }
    let width = wanted.or(rows.iter().map(|row| row.len()).find(|&width| fits(width)));
    let Some(k) = rows.iter().position(|row| Some(row.len()) != width) else {
        return Ok(rows);
    };
    let (row, whole) = (rows[k], &table.rows[k]);
    // A word between numbers is a number mistyped.
    let mut within = whole
        .windows(3)
        .filter(|three| three[0].is_number && three[2].is_number)
        .map(|three| &three[1]);
    if let Some(cell) = within.find(|cell| !cell.is_number) {
        number(cell, &mut Notation::default(), source)?;
    }
    let need = match (wanted, width) {
        (Some(wanted), _) => format!("the columns that are named are {wanted}"),
        (None, Some(width)) => format!("another has {width}"),
        _ => "a map has 6 in the plane or 12 in space, and then its probability; --columns can skip others by _".into(),
    };
    Err(source.blame(
        whole[0].offset,
        error!(
            "map {} has {}, but {need}",
            k + 1,
            counted(row.len(), "number")
        ),
    ))
}
