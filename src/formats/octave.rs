//! The text that Octave's plain `save` writes, whatever the file is called.

use super::arrays::{self, Array};
use super::decode::plain;
use crate::base::error::{Position, Result, bail, error};
use crate::base::{limits, text};
use crate::system::definition::Definition;

/// A range includes an end that its steps miss by rounding.
const RANGE_SLACK: f64 = 1e-9;

/// The value of a line such as `# rows: 2`.
fn field<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    Some(
        line.trim_start()
            .strip_prefix(['#', '%'])?
            .trim_start()
            .strip_prefix(key)?
            .strip_prefix(':')?
            .trim(),
    )
}

pub fn recognises(text: &str) -> bool {
    text.lines()
        .zip(text.lines().skip(1))
        .take(20)
        .any(|(a, b)| field(a, "name").is_some() && field(b, "type").is_some())
}

pub fn read(text: &str) -> Result<Definition> {
    let all: Vec<&str> = text.lines().collect();
    let starts: Vec<usize> = (0..all.len())
        .filter(|&k| field(all[k], "name").is_some())
        .chain([all.len()])
        .collect();
    let (mut wanted, mut others, mut inner) = (indexmap::IndexMap::new(), Vec::new(), 0_usize);
    for (k, span) in starts.windows(2).enumerate() {
        let own = &all[span[0]..span[1]];
        let name = field(own[0], "name").unwrap_or_default().to_owned();
        let header = |key: &str| own.iter().find_map(|line| field(line, key));
        // The fields of a struct and what a function has captured are written like variables, and must not be taken for them.
        let is_inner = inner > 0 || name == "<cell-element>";
        inner -= usize::from(inner > 0 && name != "<cell-element>");
        let kind = header("type").unwrap_or_default();
        // A lazy index is followed by its value, under another name.
        let (lines, first) = match starts.get(k + 2).filter(|_| kind == "lazy_index") {
            Some(&end) => (&all[span[1]..end], span[1]),
            None => (own, span[0]),
        };
        inner = inner.saturating_add(usize::from(kind == "lazy_index"));
        if ["struct", "function handle", "class"]
            .iter()
            .any(|holder| kind.ends_with(holder))
        {
            inner = inner.saturating_add(
                header("length")
                    .and_then(|length| length.parse().ok())
                    .unwrap_or(0),
            );
        }
        if !is_inner && arrays::is_wanted(&name) {
            // A later variable of the same name replaces an earlier one, which is then never read.
            wanted.insert(name, (lines, first));
        } else if !is_inner {
            others.push(name);
        }
    }
    let read = |(name, (lines, first)): (String, (&[&str], usize))| {
        let array = array(&name, lines, first).map_err(|e| {
            e.about(format!("variable `{name}`")).at(Position {
                line: first + 1,
                column: 1,
            })
        });
        (name, array)
    };
    let wanted: Vec<_> = wanted.into_iter().map(read).collect();
    arrays::definition(&wanted, &others)
}

fn array(name: &str, lines: &[&str], first_line: usize) -> Result<Array> {
    let header = |key: &str| lines.iter().find_map(|line| field(line, key));
    let size = |key: &str| header(key).and_then(|n| n.parse::<usize>().ok());
    let kind = header("type").unwrap_or_default();
    let numeric = ["matrix", "scalar", "range", "bool"]
        .iter()
        .any(|ending| kind.ends_with(ending));
    if !numeric
        || ["complex", "sparse", "permutation"]
            .iter()
            .any(|word| kind.contains(word))
    {
        bail!(
            "it must be a full real array, but its type is `{}`",
            text::excerpt(kind)
        );
    }
    let mut values = Vec::new();
    for (k, line) in lines
        .iter()
        .enumerate()
        .filter(|(_, line)| !line.trim_start().starts_with(['#', '%']))
    {
        for typed in line
            .chars()
            .map(plain)
            .collect::<String>()
            .split_whitespace()
        {
            let place = Position {
                line: first_line + k + 1,
                column: 1,
            };
            let value: f64 = typed
                .parse()
                .map_err(|_| error!("`{}` is not a number", text::excerpt(typed)).at(place))?;
            values.push(if kind.starts_with("float") {
                arrays::widened(value as f32)
            } else {
                value
            });
        }
    }
    let most = limits::UNPACKED_BYTES / 8;
    let (shape, values) = match (
        size("ndims"),
        size("rows").zip(size("columns")),
        &values[..],
    ) {
        (.., &[first, last, step]) if kind.ends_with("range") => {
            let count = (((last - first) / step + RANGE_SLACK).floor() + 1.0)
                .clamp(0.0, most as f64) as usize;
            (
                vec![1, count],
                (0..count).map(|k| first + step * k as f64).collect(),
            )
        }
        (Some(n), ..) if (2..=values.len()).contains(&n) => (
            values[..n].iter().map(|&n| n as usize).collect(),
            values[n..].to_vec(),
        ),
        (_, Some((rows, columns)), _)
            if kind.contains("diagonal")
                && rows == columns
                && rows == values.len()
                && rows * rows <= most =>
        {
            (
                vec![rows, rows],
                (0..rows * rows)
                    .map(|k| {
                        if k % rows == k / rows {
                            values[k % rows]
                        } else {
                            0.0
                        }
                    })
                    .collect(),
            )
        }
        (_, Some((rows, columns)), _) if rows.checked_mul(columns) == Some(values.len()) => (
            vec![rows, columns],
            (0..values.len())
                .map(|k| values[k % rows * columns + k / rows])
                .collect(),
        ),
        (None, None, _) => (vec![1, 1], values),
        _ => bail!("its {} numbers do not fill its shape", values.len()),
    };
    if shape
        .iter()
        .try_fold(1_usize, |size, &n| size.checked_mul(n))
        != Some(values.len())
    {
        bail!("its {} numbers do not fill its shape", values.len());
    }
    Ok(Array {
        name: name.into(),
        shape,
        values,
    })
}
