//! TOML as a tree whose every node knows its place, with keys matched in any letter case.

use super::decode::plain;
use crate::algebra::rational::{self, IBig, Rational};
use crate::base::choice::Choice;
use crate::base::error::{Error, Result, error};
use crate::base::text;
use crate::system::definition::Source;
use std::fmt::Display;
use std::ops::RangeInclusive;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Undoes, outside strings and comments, what word processors do to minus signs, spaces and quotes.
pub fn tidy(text: &str) -> String {
    let mut tidy = String::with_capacity(text.len());
    let (mut closing, mut rest): (Option<&str>, &str) = (None, text);
    while let Some(c) = rest.chars().next() {
        let mut taken = c.len_utf8();
        match closing {
            Some("\"" | "\"\"\"") if c == '\\' => {
                taken += rest[1..].chars().next().map_or(0, char::len_utf8)
            }
            Some(end) if rest.starts_with(end) => (closing, taken) = (None, end.len()),
            Some(_) => {}
            None => {
                let openers = [
                    ("\"\"\"", "\"\"\""),
                    ("'''", "'''"),
                    ("\"", "\""),
                    ("'", "'"),
                    ("#", "\n"),
                    ("“", "”"),
                ];
                let Some((start, end)) = openers
                    .into_iter()
                    .find(|(start, _)| rest.starts_with(start))
                else {
                    tidy.push(plain(c));
                    rest = &rest[taken..];
                    continue;
                };
                (closing, taken) = (Some(end), start.len());
                if c == '“' {
                    let (inner, after) = rest[taken..]
                        .split_once('”')
                        .unwrap_or((&rest[taken..], ""));
                    tidy.extend(["\"", inner, "\""]);
                    (closing, rest) = (None, after);
                    continue;
                }
            }
        }
        tidy.push_str(&rest[..taken]);
        rest = &rest[taken..];
    }
    tidy
}

/// Parses a file's text, and hands its top table to `read`.
pub fn read<T>(text: &str, file: &str, read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    let source = Source::new(file, &tidy(text));
    let text = source.text();
    let table = DeTable::parse(text).map_err(|e| {
        let offset = e.span().map(|span| span.start);
        let token = e.span().and_then(|span| text.get(span)).unwrap_or_default();
        let formula = token.contains(['/', '*', '^', '('])
            || text[offset.unwrap_or(0).min(text.len())..].starts_with('/');
        source.blame(
            offset,
            error!(
                "{}{}",
                e.message(),
                if formula {
                    "; put fractions and formulas in quotes, as in \"1/2\""
                } else {
                    ""
                }
            ),
        )
    })?;
    let span = table.span();
    read(Node {
        value: &Spanned::new(span, DeValue::Table(table.into_inner())),
        source: &source,
    })
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    value: &'a Spanned<DeValue<'a>>,
    pub source: &'a Source,
}

impl<'a> Node<'a> {
    pub fn offset(self) -> usize {
        self.value.span().start
    }

    pub fn blame(self, error: Error) -> Error {
        self.source.blame(Some(self.offset()), error)
    }

    pub fn expected(self, what: &str) -> Error {
        let found = match self.value.get_ref() {
            DeValue::Array(items) => format!("a list of {}", items.len()),
            DeValue::Table(_) => "a table".into(),
            _ => format!(
                "`{}`",
                text::excerpt(
                    self.source
                        .text()
                        .get(self.value.span())
                        .unwrap_or_default()
                )
            ),
        };
        self.blame(error!("expected {what}, but found {found}"))
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_float(self) -> bool {
        self.value.get_ref().is_float()
    }

    pub fn as_str(self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub fn string(self) -> Result<&'a str> {
        self.as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn boolean(self) -> Result<bool> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    /// An integer or a decimal, exactly as typed.
    pub fn rational(self) -> Result<Rational> {
        match self.value.get_ref() {
            DeValue::Integer(n) if n.radix() == 10 || n.as_str().len() > 64 => {
                rational::parse_decimal(n.as_str()).map_err(|e| self.blame(e))
            }
            DeValue::Integer(n) => IBig::from_str_radix(n.as_str(), n.radix())
                .map(Rational::from)
                .map_err(|_| self.expected("a number")),
            DeValue::Float(x) => rational::parse_decimal(x.as_str()).map_err(|e| self.blame(e)),
            _ => Err(self.expected("a number")),
        }
    }

    pub fn float(self) -> Result<f64> {
        Some(rational::to_f64(&self.rational()?))
            .filter(|x| x.is_finite())
            .ok_or_else(|| self.expected("a smaller number"))
    }

    pub fn whole<T: for<'n> TryFrom<&'n IBig>>(self) -> Result<T> {
        let number = self.rational().ok().filter(Rational::is_int);
        number
            .and_then(|q| T::try_from(q.numerator()).ok())
            .ok_or_else(|| self.expected("a whole number within range"))
    }

    /// A whole number in a range.
    pub fn within<T: for<'n> TryFrom<&'n IBig> + PartialOrd + Display>(
        self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let wanted = || {
            self.expected(&format!(
                "a whole number from {} to {}",
                range.start(),
                range.end()
            ))
        };
        self.whole()
            .ok()
            .filter(|number| range.contains(number))
            .ok_or_else(wanted)
    }

    pub fn between(self, range: RangeInclusive<f64>) -> Result<f64> {
        Some(self.float()?)
            .filter(|x| range.contains(x))
            .ok_or_else(|| {
                self.expected(&format!(
                    "a number from {} to {}",
                    range.start(),
                    range.end()
                ))
            })
    }

    /// One of the names that the command line takes for `T`.
    pub fn choice<T: Choice>(self) -> Result<T> {
        T::named(self.string()?).ok_or_else(|| self.expected_one_of(T::described()))
    }

    pub fn expected_one_of(self, choices: Vec<(&str, Option<&str>)>) -> Error {
        self.expected(&format!(
            "one of {}",
            choices
                .iter()
                .map(|&(name, _)| name)
                .collect::<Vec<_>>()
                .join(", ")
        ))
    }

    pub fn as_list(self) -> Option<Vec<Self>> {
        Some(
            self.value
                .get_ref()
                .as_array()?
                .iter()
                .map(|value| Self { value, ..self })
                .collect(),
        )
    }

    /// Reads each item of a list.
    pub fn each<T>(self, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        self.as_list()
            .ok_or_else(|| self.expected("a list"))?
            .into_iter()
            .map(read)
            .collect()
    }

    /// Reads a list of exactly `length` items.
    pub fn exactly<T>(
        self,
        length: usize,
        what: &str,
        read: impl FnMut(Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let items = self.as_list().filter(|items| items.len() == length);
        items
            .ok_or_else(|| self.expected(&format!("{length} {what}")))?
            .into_iter()
            .map(read)
            .collect()
    }

    /// The keys and values of a table, in the file's order.
    pub fn entries(self) -> Result<Vec<(&'a str, Self)>> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected("a table"))?;
        Ok(table
            .iter()
            .map(|(key, value)| (&**key.get_ref(), Self { value, ..self }))
            .collect())
    }

    /// Checks that a table has only these keys, each once.
    pub fn allow(self, keys: &[&str]) -> Result<Self> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected("a table"))?;
        let mut seen = Vec::new();
        for key in table.keys() {
            let lower = key.get_ref().to_lowercase();
            let cause = if !keys.contains(&&*lower) {
                let suggestion =
                    Some(text::suggestion(&lower, keys.iter().copied())).filter(|s| !s.is_empty());
                let advice = suggestion
                    .unwrap_or_else(|| format!("; the keys here are {}", keys.join(", ")));
                error!("unknown key `{}`{advice}", text::excerpt(key.get_ref()))
            } else if seen.contains(&lower) {
                error!("`{lower}` is given twice, in different letter case")
            } else {
                seen.push(lower);
                continue;
            };
            return Err(self.source.blame(Some(key.span().start), cause));
        }
        Ok(self)
    }

    pub fn get(self, key: &str) -> Option<Self> {
        let table = self.value.get_ref().as_table()?;
        table
            .iter()
            .find(|(name, _)| name.get_ref().eq_ignore_ascii_case(key))
            .map(|(_, value)| Self { value, ..self })
    }

    pub fn need(self, key: &str) -> Result<Self> {
        self.get(key)
            .ok_or_else(|| self.blame(error!("the key `{key}` is missing")))
    }

    /// Reads a key's value, if the table has it.
    pub fn optional<T>(self, key: &str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Refuses a file of a format later than `known`.
    pub fn check_format(self, known: u32) -> Result<()> {
        match self.get("format") {
            Some(format) if format.whole::<u32>()? > known => Err(format.blame(error!(
                "this file needs a later release of Scenery; this one reads format {known}"
            ))),
            _ => Ok(()),
        }
    }
}

/// A seed, which is in quotes where it is too large for a TOML integer.
pub fn seed(node: Node) -> Result<u64> {
    node.as_str()
        .and_then(|typed| typed.parse().ok())
        .map_or_else(|| node.whole(), Ok)
}

pub fn seed_text(seed: u64) -> String {
    if i64::try_from(seed).is_ok() {
        seed.to_string()
    } else {
        format!("\"{seed}\"")
    }
}

/// Any text as a TOML string.
pub fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() || c == '\u{2028}' => format!("\\u{:04X}", u32::from(c)),
        _ => c.into(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!(
        "[{}]",
        items
            .into_iter()
            .map(|item| item.to_string())
            .collect::<Vec<_>>()
            .join(", ")
    )
}
