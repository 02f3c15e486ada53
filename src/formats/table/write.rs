//! Maps as CSV and as JSON.

use crate::algebra::map::Map;
use crate::base::text::printable;
use crate::formats::decode::written;

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];

fn rows(maps: &[Map], probabilities: &[f64]) -> (Vec<char>, Vec<Vec<String>>) {
    let row = |(map, p): (&Map, &f64)| {
        Map::from(map.real())
            .numbers()
            .into_iter()
            .map(written)
            .chain([format!("{p:?}")])
            .collect()
    };
    let d = maps[0].dimension();
    (
        ('a'..).take(d * d + d).chain(['p']).collect(),
        maps.iter().zip(probabilities).map(row).collect(),
    )
}

/// With the name in a last column, so that the first line is the header.
pub fn csv(name: &str, maps: &[Map], probabilities: &[f64]) -> String {
    let (header, rows) = rows(maps, probabilities);
    // Some spreadsheets part cells at semicolons, whatever the quotes.
    let name = printable(name)
        .trim()
        .replace(';', ",")
        .replace('"', "\"\"");
    let guard = if name.starts_with(FORMULA_SIGNS) {
        "'"
    } else {
        ""
    };
    let lines = rows
        .iter()
        .map(|row| format!("{},\"{guard}{name}\"\n", row.join(",")));
    header
        .iter()
        .map(|letter| format!("{letter},"))
        .chain(["name\n".into()])
        .chain(lines)
        .collect()
}

/// The text of a cell, without what [`csv`] put round it.
pub(super) fn unguarded(cell: &str) -> String {
    cell.strip_prefix('\'')
        .filter(|rest| rest.starts_with(FORMULA_SIGNS))
        .unwrap_or(cell)
        .replace("\"\"", "\"")
}

pub fn json(name: &str, maps: &[Map], probabilities: &[f64]) -> String {
    let (header, rows) = rows(maps, probabilities);
    let object = |row: &Vec<String>| {
        let members: Vec<String> = header
            .iter()
            .zip(row)
            .map(|(key, number)| format!("\"{key}\": {number}"))
            .collect();
        format!("    {{{}}}", members.join(", "))
    };
    let objects: Vec<String> = rows.iter().map(object).collect();
    format!(
        "{{\n  \"name\": {},\n  \"maps\": [\n{}\n  ]\n}}\n",
        serde_json::Value::from(name),
        objects.join(",\n")
    )
}
