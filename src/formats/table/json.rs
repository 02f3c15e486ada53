//! JSON lists and objects as the rows of a table.

use super::cells::{Cell, Row};
use super::columns;
use crate::base::error::{Position, Result, bail, error};
use crate::base::limits;
use serde_json::{Map, Value};

const MATRICES: [&str; 5] = ["matrix", "linear", "m", "a", "s"];
const SHIFTS: [&str; 7] = ["shift", "translation", "translate", "offset", "t", "b", "v"];

pub fn parse(text: &str) -> Result<Value> {
    serde_json::from_str(text).map_err(|e| {
        let cause = e.to_string();
        let position = Position {
            line: e.line().max(1),
            column: e.column().max(1),
        };
        error!(
            "this is not JSON: {}",
            cause.split(" at line").next().unwrap_or_default()
        )
        .at(position)
    })
}

fn cell(value: &Value) -> Cell<'static> {
    Cell::new(
        value
            .as_str()
            .map_or_else(|| value.to_string(), String::from),
        None,
    )
}

fn member<'a>(object: &'a Map<String, Value>, names: &[&str]) -> Option<&'a Vec<Value>> {
    object.iter().find_map(|(key, value)| {
        value
            .as_array()
            .filter(|_| names.contains(&&*columns::name(key)))
    })
}

fn flat(items: &[Value]) -> impl Iterator<Item = &Value> {
    items.iter().flat_map(|item| {
        item.as_array()
            .map_or(std::slice::from_ref(item), Vec::as_slice)
    })
}

/// The name of the system, and its rows, with a header wherever the JSON tells the order.
pub fn rows(top: &Value) -> Result<(String, Vec<Row<'static>>)> {
    let name = top
        .get("name")
        .or(top.get("title"))
        .and_then(Value::as_str)
        .unwrap_or_default()
        .to_owned();
    let is_maps = |value: &&Value| {
        value
            .get(0)
            .is_some_and(|first| first.is_array() || first.is_object())
    };
    let within = top
        .as_object()
        .and_then(|object| object.values().find(is_maps))
        .or(Some(top).filter(is_maps));
    let Some(maps) = within.and_then(Value::as_array) else {
        let column = |(key, list): (&String, &Value)| {
            Some(
                [cell(&key.as_str().into())]
                    .into_iter()
                    .chain(list.as_array()?.iter().map(cell))
                    .collect(),
            )
        };
        let columns: Vec<Row> = top
            .as_object()
            .into_iter()
            .flatten()
            .filter_map(column)
            .collect();
        if columns.len() < 6 {
            bail!(
                "expected a list of maps, each a list of numbers or an object with a, b, c, d, e and f"
            );
        }
        return Ok((name, columns));
    };
    if maps.len() > limits::MAPS + 1 {
        bail!(Limit: "the list is past the limit of {} maps", limits::MAPS);
    }
    let weights = top.as_object().and_then(|object| member(object, &["p"]));
    if weights.is_some_and(|weights| weights.len() != maps.len()) {
        bail!("there must be as many probabilities as maps");
    }
    let mut header: Option<Vec<String>> = None;
    let mut rows = Vec::new();
    for (k, map) in maps.iter().enumerate() {
        let mut named = named(map).map_err(|e| e.about(format!("map {}", k + 1)))?;
        named.extend(weights.map(|weights| {
            (
                if named[0].0.is_empty() { "" } else { "p" }.into(),
                &weights[k],
            )
        }));
        if k == 0 && !named[0].0.is_empty() {
            header = Some(
                named
                    .iter()
                    .map(|(key, _)| key.clone())
                    .filter(|key| columns::is_known(key))
                    .collect(),
            );
        }
        let value = |key: &String| {
            let found = named
                .iter()
                .find(|(name, _)| name == key)
                .map(|(_, value)| cell(value));
            found.ok_or_else(|| error!("map {} has no `{key}`", k + 1))
        };
        rows.push(match &header {
            Some(header) => header.iter().map(value).collect::<Result<_>>()?,
            None => named.iter().map(|(_, value)| cell(value)).collect(),
        });
    }
    let header = header.map(|header| {
        header
            .into_iter()
            .map(|name| Cell::new(name, None))
            .collect()
    });
    Ok((name, header.into_iter().chain(rows).collect()))
}

/// The numbers of a map, with their names; those of a plain list have none. Never empty.
fn named(map: &Value) -> Result<Vec<(String, &Value)>> {
    let by = |names: &str, values: Vec<_>| {
        names
            .split(' ')
            .map(String::from)
            .zip(values)
            .collect::<Vec<_>>()
    };
    let by_rows = |values: Vec<_>| match values.len() {
        6 => Ok(by("a b e c d f", values)),
        12 => Ok(by("a b c j d e f k g h i l", values)),
        _ => Err(error!("expected the rows of [matrix | shift]")),
    };
    let parted = |matrix, shift| {
        let values: Vec<&Value> = flat(matrix).chain(flat(shift)).collect();
        let is_whole = [(6, 2), (12, 3)].contains(&(values.len(), flat(shift).count()));
        is_whole
            .then(|| by("a b c d e f g h i j k l", values))
            .ok_or_else(|| error!("the matrix and the shift do not fit"))
    };
    let named = match map {
        Value::Array(items) => match &items[..] {
            [Value::Array(matrix), Value::Array(shift), rest @ ..]
                if flat(matrix).count() > shift.len() && rest.len() < 2 =>
            {
                [parted(matrix, shift)?, by("p", rest.iter().collect())].concat()
            }
            [Value::Array(_), ..] => by_rows(flat(items).collect())?,
            _ => items.iter().map(|item| (String::new(), item)).collect(),
        },
        Value::Object(object) => {
            let plain = object
                .iter()
                .filter(|(_, value)| !value.is_array())
                .map(|(key, value)| (columns::name(key), value));
            let listed = match (member(object, &MATRICES), member(object, &SHIFTS)) {
                (Some(matrix), Some(shift)) => parted(matrix, shift)?,
                (Some(rows), None) if rows.first().is_some_and(Value::is_array) => {
                    by_rows(flat(rows).collect())?
                }
                _ => Vec::new(),
            };
            listed
                .into_iter()
                .chain(plain.filter(|(name, _)| columns::is_known(name)))
                .collect()
        }
        _ => Vec::new(),
    };
    if named.is_empty() {
        bail!("expected a list of numbers, or an object with a to f, or with `matrix` and `shift`");
    }
    Ok(named)
}
