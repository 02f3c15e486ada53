//! From text to rows of cells, whatever parts them.

use super::cells::{Cell, Row};
use crate::formats::decode::plain;

/// The separator is chosen on so many lines that have digits.
const SAMPLE: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    /// Each one ends a cell, so that columns keep their places.
    Sign(char),
    /// Any run of spaces and of the signs that lists are written with.
    Gaps,
}

impl Separator {
    /// The one that finds the most numbers in rows of several.
    pub fn of(text: &str) -> Self {
        let sample = || {
            lines(text)
                .filter(|(_, line)| line.contains(|c: char| c.is_ascii_digit()))
                .take(SAMPLE)
        };
        let found = |separator: &Self| -> usize {
            let numbers = |(offset, line)| {
                separator
                    .split(offset, line)
                    .iter()
                    .filter(|cell| cell.is_number)
                    .count()
            };
            sample().map(numbers).filter(|&count| count > 1).sum()
        };
        // Of equals the last wins. Gaps also find numbers in comments, and so must find clearly more.
        let signs = [',', ':', '&', ';', '|', '\t'].map(Self::Sign);
        let sign = signs.into_iter().max_by_key(found).unwrap_or(Self::Gaps);
        if 2 * found(&Self::Gaps) > 3 * found(&sign) {
            Self::Gaps
        } else {
            sign
        }
    }

    pub fn split(self, offset: usize, line: &str) -> Row<'_> {
        let is_between_digits = |at: usize| {
            line[..at].ends_with(|c: char| c.is_ascii_digit())
                && line[at + 1..].starts_with(|c: char| c.is_ascii_digit())
        };
        let (mut row, mut start, mut is_quoted) = (Vec::new(), 0, false);
        let mut cell = |from: usize, to: usize| {
            let trimmed = trimmed(&line[from..to]);
            if !trimmed.is_empty() || self != Self::Gaps {
                row.push(Cell::new(
                    trimmed,
                    Some(offset + trimmed.as_ptr() as usize - line.as_ptr() as usize),
                ));
            }
        };
        for (at, c) in line.char_indices() {
            is_quoted ^= c == '"';
            let parts = match self {
                Self::Sign(sign) => c == sign,
                Self::Gaps => {
                    plain(c).is_whitespace()
                        || ";|&[]".contains(c)
                        || c == ',' && !is_between_digits(at)
                }
            };
            if parts && !is_quoted {
                cell(start, at);
                start = at + c.len_utf8();
            }
        }
        cell(start, line.len());
        row.truncate(
            row.iter()
                .rposition(|cell| !cell.text.is_empty())
                .map_or(0, |last| last + 1),
        );
        row
    }
}

/// Without spaces, quotes, and the brackets or line ends that belong to the row.
fn trimmed(cell: &str) -> &str {
    let mut cell = cell.split("\\\\").next().unwrap_or_default();
    // In a program, a name may stand before the list.
    cell = cell
        .split_once('=')
        .map(|(_, after)| after)
        .filter(|after| after.trim_start().starts_with(['[', '(', '{']))
        .unwrap_or(cell);
    for _ in 0..3 {
        cell = cell.trim_matches(|c: char| plain(c).is_whitespace() || "\"[];,".contains(c));
        for (open, close) in [('(', ')'), ('{', '}')] {
            let excess = cell.matches(open).count().cmp(&cell.matches(close).count());
            let shorter = if excess.is_gt() {
                cell.strip_prefix(open)
            } else {
                cell.strip_suffix(close)
            };
            cell = shorter.filter(|_| excess.is_ne()).unwrap_or(cell);
        }
    }
    cell
}

/// Each line with its offset, up to a comment at its end. A whole line of comment may still be a header.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.lines().map(move |line| {
        let rest = line.trim_start_matches(['#', '%', '/', ' ']);
        let is_comment = ["#", "%", "//", "; "]
            .iter()
            .any(|sign| line.trim_start().starts_with(sign));
        let end = [" #", "\t#", " //", " % "]
            .iter()
            .filter_map(|sign| rest.find(sign))
            .min()
            .unwrap_or(rest.len());
        let has_numbers = || {
            rest.split([' ', '\t', ',', ';'])
                .any(|word| word.parse::<f64>().is_ok())
        };
        // A first column may be headed #, and a spreadsheet's errors start with it too.
        let is_cell = [
            "#\t", "#,", "#;", "#DIV/", "#N/A", "#NAME", "#NULL", "#NUM", "#REF", "#VALUE", "###,",
            "###;",
        ]
        .iter()
        .any(|start| line.starts_with(start));
        let kept = match is_comment && !is_cell {
            true if has_numbers() => &rest[..0],
            true => rest.trim_start_matches(';'),
            false if line.contains('|') || is_cell => line,
            false => &line[..line.len() - rest.len() + end],
        };
        (kept.as_ptr() as usize - text.as_ptr() as usize, kept)
    })
}
