//! The text that Octave's plain `save` writes, whatever the file is called.
//!
//! Each variable is a **section** that starts with `# name: …`. More such lines give its type and
//! size, and the others its numbers.

use super::arrays::{self, Array, Variable, Variables};
use super::decode::plain;
use crate::base::error::{Position, Result, bail, error};
use crate::base::text;
use crate::system::definition::Definition;
use indexmap::IndexMap;

/// A range includes an end that its steps miss by rounding, which is by less than this part of a step.
const RANGE_SLACK: f64 = 1e-9;
/// The first variable must start within so many lines. Octave itself puts one before it.
const FIRST_LINES: usize = 20;

/// The value of a line such as `# rows: 2`.
fn field<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let comment = line.trim_start().strip_prefix(['#', '%'])?;
    let value = comment.trim_start().strip_prefix(key)?.strip_prefix(':')?;
    Some(value.trim())
}

pub fn recognises(text: &str) -> bool {
    text.lines()
        .zip(text.lines().skip(1))
        .take(FIRST_LINES)
        .any(|(line, next)| field(line, "name").is_some() && field(next, "type").is_some())
}

pub fn read(text: &str) -> Result<Definition> {
    let lines: Vec<&str> = text.lines().collect();
    let sections = sections(&lines);
    let mut variables = Variables::default();
    // A later variable of the same name replaces an earlier one, which is then never read.
    let mut wanted = IndexMap::new();
    // The parts of a variable are written like variables, and must not be taken for them.
    let mut parts_to_come = 0_usize;
    for (k, section) in sections.iter().enumerate() {
        if section.name == "<cell-element>" {
            // The cells of a cell array are known by this name, and are not counted.
        } else if parts_to_come > 0 {
            parts_to_come -= 1;
        } else if !arrays::is_wanted(section.name) {
            variables.other_names.push(section.name.into());
        } else if let ("lazy_index", Some(value)) = (section.kind(), sections.get(k + 1)) {
            wanted.insert(section.name, value);
        } else {
            wanted.insert(section.name, section);
        }
        parts_to_come = parts_to_come.saturating_add(section.part_count());
    }
    for (name, section) in wanted {
        let array = section.array().map_err(|e| {
            e.about(format!("variable `{name}`"))
                .at(section.position(0))
        });
        variables.wanted.push(Variable {
            name: name.into(),
            array,
        });
    }
    variables.definition()
}

struct Section<'a> {
    name: &'a str,
    lines: &'a [&'a str],
    /// The index of its first line in the file.
    start: usize,
}

fn sections<'a>(lines: &'a [&'a str]) -> Vec<Section<'a>> {
    let mut sections: Vec<Section> = Vec::new();
    for (start, line) in lines.iter().enumerate() {
        if let Some(name) = field(line, "name") {
            if let Some(last) = sections.last_mut() {
                last.lines = &lines[last.start..start];
            }
            sections.push(Section {
                name,
                lines: &lines[start..],
                start,
            });
        }
    }
    sections
}

impl Section<'_> {
    fn field(&self, key: &str) -> Option<&str> {
        self.lines.iter().find_map(|line| field(line, key))
    }

    /// A size that is no whole number counts as missing.
    fn size(&self, key: &str) -> Option<usize> {
        self.field(key)?.parse().ok()
    }

    /// The variable's type. A missing one is empty, and so is no type of array.
    fn kind(&self) -> &str {
        self.field("type").unwrap_or_default()
    }

    /// The start of its kth line.
    fn position(&self, k: usize) -> Position {
        Position {
            line: self.start + k + 1,
            column: 1,
        }
    }

    /// How many of the following sections are its parts: the fields of a struct or an object, what a
    /// function has captured, or the value of a lazy index.
    fn part_count(&self) -> usize {
        let kind = self.kind();
        let holders = ["struct", "function handle", "class"];
        if kind == "lazy_index" {
            1
        } else if holders.iter().any(|holder| kind.ends_with(holder)) {
            self.size("length").unwrap_or(0)
        } else {
            0
        }
    }

    fn array(&self) -> Result<Array> {
        let kind = self.kind();
        let is_numeric = ["matrix", "scalar", "range", "bool"]
            .iter()
            .any(|ending| kind.ends_with(ending));
        let is_special = ["complex", "sparse", "permutation"]
            .iter()
            .any(|word| kind.contains(word));
        if !is_numeric || is_special {
            bail!(
                "it must be a full real array, but its type is `{}`",
                text::excerpt(kind)
            );
        }
        let numbers = self.numbers()?;
        if kind.ends_with("range")
            && let [first, last, step] = numbers[..]
        {
            return range(first, last, step);
        }
        match (
            self.size("ndims"),
            self.size("rows").zip(self.size("columns")),
        ) {
            // With `ndims`, the first numbers are the shape.
            (Some(n), _) if (2..=numbers.len()).contains(&n) => {
                let (shape, values) = numbers.split_at(n);
                Array::new(shape.iter().map(|&n| n as usize).collect(), values.to_vec())
            }
            (_, Some((rows, columns))) => self.matrix(rows, columns, &numbers),
            (None, None) => Array::new(vec![1, 1], numbers),
            (Some(_), None) => Err(arrays::unfilled(&numbers)),
        }
    }

    fn numbers(&self) -> Result<Vec<f64>> {
        let are_singles = self.kind().starts_with("float");
        let mut numbers = Vec::new();
        for (k, line) in self.lines.iter().enumerate() {
            if line.trim_start().starts_with(['#', '%']) {
                continue;
            }
            let line: String = line.chars().map(plain).collect();
            for typed in line.split_whitespace() {
                let Ok(number) = typed.parse::<f64>() else {
                    let error = error!("`{}` is not a number", text::excerpt(typed));
                    return Err(error.at(self.position(k)));
                };
                numbers.push(if are_singles {
                    arrays::widened(number as f32)
                } else {
                    number
                });
            }
        }
        Ok(numbers)
    }

    /// A matrix is written by rows, and a diagonal one by its diagonal alone.
    fn matrix(&self, rows: usize, columns: usize, numbers: &[f64]) -> Result<Array> {
        let is_diagonal =
            self.kind().contains("diagonal") && rows == columns && rows == numbers.len();
        let values = match rows.checked_mul(columns) {
            Some(count) if is_diagonal && count <= arrays::MOST_VALUES => {
                let mut values = vec![0.0; count];
                for (k, &number) in numbers.iter().enumerate() {
                    values[k * rows + k] = number;
                }
                values
            }
            Some(count) if count == numbers.len() => (0..count)
                .map(|k| numbers[k % rows * columns + k / rows])
                .collect(),
            _ => return Err(arrays::unfilled(numbers)),
        };
        Array::new(vec![rows, columns], values)
    }
}

/// The row `first:step:last`. As in Octave, it is empty if the step is 0 or leads away from the end.
fn range(first: f64, last: f64, step: f64) -> Result<Array> {
    let steps = ((last - first) / step + RANGE_SLACK).floor();
    // The conversion takes a negative count to 0.
    let count = if step == 0.0 {
        0
    } else {
        (steps + 1.0) as usize
    };
    if count > arrays::MOST_VALUES {
        bail!(Limit: "the range is past the limit of {} numbers", arrays::MOST_VALUES);
    }
    let values = (0..count).map(|k| first + step * k as f64);
    Array::new(vec![1, count], values.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A system of two maps, whose `w` is a range. Octave writes its first entry, its last and its step.
    fn with_range(range: &str) -> Definition {
        let g = "# name: g\n# type: scalar\n2";
        let h = "# name: H\n# type: matrix\n# ndims: 3\n1 2 2\n1 0 1 1";
        read(&format!("{g}\n{h}\n# name: w\n# type: range\n{range}")).unwrap()
    }

    #[test]
    fn a_range_past_the_limit_is_no_word_and_a_note_says_why() {
        assert_eq!(with_range("1 2 1").word, [0, 1]);
        assert!(with_range("1 2 0").word.is_empty());
        let too_long = with_range("1 1e7 1");
        assert!(too_long.word.is_empty());
        assert!(too_long.notes[0].contains("past the limit"));
    }
}
