//! Fractint's `.ifs` files.

use super::decode::{self, plain};
use super::entry::Entry;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, error};
use crate::base::limits;
use crate::system::camera::Camera;
use crate::system::definition::{Definition, Digit, Source};
use crate::system::recognise;
use std::ops::Range;

/// What Fractint reads: the maps of an entry, the bytes of a line, and those of a name.
pub const MAPS: usize = 63;
const LINE: usize = 200;
const NAME: usize = 18;

/// The entries of a file. Only braces and comments are looked at here, so a bad entry hides no other.
pub fn entries(source: &Source) -> Vec<Entry> {
    let text = source.text();
    let mut entries = Vec::new();
    let mut add = |heading: &str, start: usize, body: Range<usize>, closed: bool| {
        let heading = heading.trim();
        let marker = heading.to_ascii_lowercase().rfind("(3d)");
        let name = heading[..marker.unwrap_or(heading.len())].trim();
        let (source, space) = (
            Source {
                offset: Some(start),
                ..source.clone()
            },
            marker.is_some(),
        );
        entries.push(Entry::new(name, move || {
            definition(&source, body.clone(), space, closed)
        }));
    };
    // The heading, where it starts, and where the body does.
    let mut open: Option<(&str, usize, usize)> = None;
    let (mut last_text, mut any_brace, mut line_start) = (("", 0), false, 0);
    for line in text.split_inclusive('\n') {
        let mut at = line_start;
        for part in line
            .split(';')
            .next()
            .unwrap_or_default()
            .split_inclusive(['{', '}'])
        {
            let content = part.trim_end_matches(['{', '}']);
            if content.len() < part.len() {
                any_brace = true;
                let closed = part.ends_with('}');
                if let Some((heading, start, body)) =
                    open.take().filter(|(heading, ..)| !is_comment(heading))
                {
                    add(
                        heading,
                        start,
                        body..if closed { at + content.len() } else { at },
                        closed,
                    );
                }
                // A name may stand on the line before its brace.
                let (heading, start) = if content.trim().is_empty() {
                    last_text
                } else {
                    (content, at)
                };
                open = (!closed).then_some((heading, start, at + part.len()));
                last_text = ("", 0);
            } else if content
                .trim()
                .starts_with(|first: char| open.is_none() || first.is_alphabetic())
            {
                last_text = (content, at);
            }
            at += part.len();
        }
        line_start += line.len();
    }
    match open {
        Some((heading, start, body)) if !is_comment(heading) => {
            add(heading, start, body..text.len(), false)
        }
        _ if !any_brace => {
            let first_row = text
                .lines()
                .map(|line| tokens(line).count())
                .find(|&count| count > 0);
            add(
                if matches!(first_row, Some(12 | 13)) {
                    "(3D)"
                } else {
                    ""
                },
                0,
                0..text.len(),
                true,
            );
        }
        _ => {}
    }
    entries
}

fn is_comment(heading: &str) -> bool {
    heading.trim().is_empty() || heading.trim().eq_ignore_ascii_case("comment")
}

pub fn tokens(line: &str) -> impl Iterator<Item = &str> {
    line.split(';')
        .next()
        .unwrap_or_default()
        .split(|c: char| plain(c).is_whitespace())
        .filter(|token| !token.is_empty())
}

fn definition(
    source: &Source,
    body: Range<usize>,
    space: bool,
    closed: bool,
) -> Result<Definition> {
    let text = source.text();
    let fail = |cause| Err(source.blame(None, cause));
    let d = if space { 3 } else { 2 };
    let coefficients = d * d + d;
    let (mut numbers, mut line_lengths) = (Vec::new(), Vec::new());
    for line in text[body].lines() {
        let before = numbers.len();
        for token in tokens(line) {
            let offset = token.as_ptr() as usize - text.as_ptr() as usize;
            let typed: String = token.trim_end_matches(',').chars().map(plain).collect();
            let number = decode::decimal(&typed).map_err(|e| {
                source.blame(
                    Some(offset),
                    if typed.contains(',') {
                        e.advise("decimals take a point, and numbers are parted by spaces")
                    } else {
                        e
                    },
                )
            })?;
            numbers.push((number, offset));
            if numbers.len() > limits::MAPS * (coefficients + 1) {
                return fail(error!(Limit: "the entry is past the limit of {} maps", limits::MAPS));
            }
        }
        line_lengths.extend(Some(numbers.len() - before).filter(|&length| length > 0));
    }
    if !closed {
        return fail(error!("the entry has no closing brace"));
    }
    if numbers.is_empty() {
        return fail(error!("the entry has no numbers"));
    }
    let width = if line_lengths.iter().all(|&length| length == coefficients) {
        coefficients
    } else {
        coefficients + 1
    };
    if numbers.len() % width != 0 {
        return fail(error!(
            "the entry has {} numbers, which is no multiple of the {width} that a map needs",
            numbers.len()
        ));
    }
    let digit = |row: &[(Number, usize)]| {
        let part = |range: Range<usize>| {
            row[range]
                .iter()
                .map(|(number, _)| number.clone())
                .collect()
        };
        let map = RealMap {
            linear: part(0..d * d),
            shift: part(d * d..coefficients),
        };
        Digit {
            probability: row.get(coefficients).map(|(p, _)| p.value().re),
            offset: Some(row[0].1),
            ..Digit::new(map)
        }
    };
    let mut definition = Definition {
        digits: numbers.chunks(width).map(digit).collect(),
        source: source.clone(),
        camera: space.then_some(Camera::Up(1)),
        ..Definition::default()
    };
    if line_lengths.len() > 1
        && line_lengths
            .iter()
            .all(|&length| length == line_lengths[0] && length % width != 0)
    {
        definition.notes.push(format!(
            "every line has {} numbers, but a map takes {width}; is a (3D) or a probability missing?",
            line_lengths[0]
        ));
    }
    for (k, digit) in definition.digits.iter_mut().enumerate() {
        if digit.probability.is_some_and(|p| p < 0.0) {
            definition.notes.push(format!(
                "map {} has a negative probability, which is taken as 0",
                k + 1
            ));
        }
        digit.probability = digit.probability.map(|p| p.clamp(0.0, limits::MAGNITUDE));
    }
    Ok(if definition.is_exact() {
        definition
    } else {
        recognise::recognised(definition)
    })
}

/// One entry. The maps must act on the plane or on space.
pub fn write(name: &str, maps: &[Map], probabilities: &[f64]) -> String {
    let name: String = name
        .chars()
        .take(NAME)
        .map(|c| {
            if c.is_ascii_alphanumeric() || "-_.".contains(c) {
                c
            } else {
                '_'
            }
        })
        .collect();
    let name = if name.is_empty() || name.eq_ignore_ascii_case("comment") {
        "system".into()
    } else {
        name
    };
    let mut text = format!(
        "{name}{} {{\n",
        if maps[0].dimension() == 3 {
            " (3D)"
        } else {
            ""
        }
    );
    for (map, probability) in maps.iter().zip(probabilities) {
        let map = Map::from(map.real());
        let numbers: Vec<String> = map
            .numbers()
            .into_iter()
            .map(decode::written)
            .chain([format!("{probability:?}")])
            .collect();
        // Seven numbers always fit a line. Else each row of the matrix gets one.
        let is_long = numbers.iter().map(|number| number.len() + 1).sum::<usize>() + 2 >= LINE;
        let lines = if is_long {
            vec![&numbers[..3], &numbers[3..6], &numbers[6..9], &numbers[9..]]
        } else {
            vec![&numbers[..]]
        };
        text.extend(lines.iter().map(|line| format!("  {}\n", line.join(" "))));
    }
    text + "}\n"
}
