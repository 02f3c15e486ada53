//! TOML as a tree whose every node knows its place in the file, so that errors can name it. Keys are
//! matched in any letter case. A few functions at the end help to write TOML.

use super::decode::plain;
use crate::algebra::rational::{self, IBig, Rational};
use crate::base::error::{Error, Result, error};
use crate::base::{limits, text};
use crate::system::definition::Source;
use std::fmt::Display;
use std::ops::RangeInclusive;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Undoes, outside strings and comments, what word processors do to minus signs, spaces and quotes.
fn tidy(text: &str) -> String {
    let mut tidy = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        if let Some(opened) = rest.strip_prefix('“') {
            let (inner, after) = opened.split_once('”').unwrap_or((opened, ""));
            tidy.extend(["\"", inner, "\""]);
            rest = after;
        } else if let Some(kept) = string_or_comment(rest) {
            tidy.push_str(kept);
            rest = &rest[kept.len()..];
        } else {
            tidy.push(plain(c));
            rest = &rest[c.len_utf8()..];
        }
    }
    tidy
}

/// The string or comment that a text starts with. One that is never closed is the whole text.
fn string_or_comment(text: &str) -> Option<&str> {
    let openings = ["\"\"\"", "'''", "\"", "'", "#"];
    let opening = openings.into_iter().find(|start| text.starts_with(start))?;
    let closing = if opening == "#" { "\n" } else { opening };
    let has_escapes = opening.starts_with('"');
    let mut rest = text[opening.len()..].chars();
    while !rest.as_str().starts_with(closing) {
        match rest.next() {
            None => return Some(text),
            Some('\\') if has_escapes => _ = rest.next(),
            Some(_) => {}
        }
    }
    Some(&text[..text.len() - rest.as_str().len() + closing.len()])
}

/// Parses a file's text, and hands its top table to `read`.
pub fn read<T>(text: &str, file: &str, read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    let source = Source::new(file, &tidy(text));
    let table = DeTable::parse(source.text()).map_err(|e| syntax_error(&e, &source))?;
    let span = table.span();
    read(Node {
        value: &Spanned::new(span, DeValue::Table(table.into_inner())),
        source: &source,
    })
}

pub fn is_toml(text: &str) -> bool {
    DeTable::parse(&tidy(text)).is_ok()
}

/// The parser's message, with advice where it seems to have met a formula without quotes.
fn syntax_error(failure: &toml::de::Error, source: &Source) -> Error {
    let text = source.text();
    let span = failure.span().unwrap_or(0..0);
    let has_operator = text
        .get(span.clone())
        .is_some_and(|token| token.contains(['/', '*', '^', '(']));
    let is_at_slash = text
        .get(span.start..)
        .is_some_and(|rest| rest.starts_with('/'));
    let mut error = Error::new(failure.message());
    if has_operator || is_at_slash {
        error = error.advise("put fractions and formulas in quotes, as in \"1/2\"");
    }
    source.blame(failure.span().map(|span| span.start), error)
}

/// A value of the file. Methods that give a `Result` place their errors at it.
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

    /// The value as the file has it.
    fn typed(self) -> &'a str {
        // A span is always part of the text that was parsed.
        let typed = self.source.text().get(self.value.span());
        typed.unwrap_or_default()
    }

    /// The error that says what should have stood here.
    pub fn expected(self, what: &str) -> Error {
        let found = match self.value.get_ref() {
            DeValue::Array(items) => format!("a list of {}", items.len()),
            DeValue::Table(_) => "a table".into(),
            _ => format!("`{}`", text::excerpt(self.typed())),
        };
        self.blame(error!("expected {what}, but found {found}"))
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    /// The number of items in a list. Any other value has none.
    pub fn list_length(self) -> usize {
        let items = self.value.get_ref().as_array();
        items.map_or(0, |items| items.len())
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

    /// Reads an integer or a decimal, exactly as typed.
    pub fn rational(self) -> Result<Rational> {
        match self.value.get_ref() {
            DeValue::Integer(n) if n.radix() == 10 => {
                rational::parse_decimal(n.as_str()).map_err(|e| self.blame(e))
            }
            DeValue::Integer(n) if n.as_str().len() > limits::EXPONENT as usize => {
                let typed = text::excerpt(self.typed());
                let error =
                    error!(Limit: "`{typed}` is past the limit of {} digits", limits::EXPONENT);
                Err(self.blame(error))
            }
            DeValue::Integer(n) => IBig::from_str_radix(n.as_str(), n.radix())
                .map(Rational::from)
                .map_err(|_| self.expected("a number")),
            DeValue::Float(x) => rational::parse_decimal(x.as_str()).map_err(|e| self.blame(e)),
            _ => Err(self.expected("a number")),
        }
    }

    pub fn float(self) -> Result<f64> {
        match rational::to_f64(&self.rational()?) {
            x if x.is_finite() => Ok(x),
            _ => Err(self.expected("a smaller number")),
        }
    }

    /// Reads a whole number that `T` can hold.
    pub fn whole<T: for<'n> TryFrom<&'n IBig>>(self) -> Result<T> {
        if let Ok(number) = self.rational()
            && number.is_int()
            && let Ok(whole) = T::try_from(number.numerator())
        {
            return Ok(whole);
        }
        Err(self.expected("a whole number within range"))
    }

    /// Reads a whole number in a range.
    pub fn within<T: for<'n> TryFrom<&'n IBig> + PartialOrd + Display>(
        self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        match self.whole() {
            Ok(number) if range.contains(&number) => Ok(number),
            _ => Err(self.expected_in("a whole number", &range)),
        }
    }

    /// Reads any number in a range.
    pub fn between(self, range: RangeInclusive<f64>) -> Result<f64> {
        match self.float()? {
            x if range.contains(&x) => Ok(x),
            _ => Err(self.expected_in("a number", &range)),
        }
    }

    fn expected_in(self, what: &str, range: &RangeInclusive<impl Display>) -> Error {
        self.expected(&format!("{what} from {} to {}", range.start(), range.end()))
    }

    pub fn as_list(self) -> Option<Vec<Self>> {
        let items = self.value.get_ref().as_array()?;
        Some(items.iter().map(|value| Self { value, ..self }).collect())
    }

    /// Reads each item of a list.
    pub fn each<T>(self, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        self.as_list()
            .ok_or_else(|| self.expected("a list"))?
            .into_iter()
            .map(read)
            .collect()
    }

    /// Reads a list of exactly `length` items, which an error calls `what`.
    pub fn exactly<T>(
        self,
        length: usize,
        what: &str,
        read: impl FnMut(Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        match self.as_list() {
            Some(items) if items.len() == length => items.into_iter().map(read).collect(),
            _ => Err(self.expected(&format!("{length} {what}"))),
        }
    }

    fn table(self) -> Result<&'a DeTable<'a>> {
        let table = self.value.get_ref().as_table();
        table.ok_or_else(|| self.expected("a table"))
    }

    /// The keys and values of a table, in the file's order.
    pub fn entries(self) -> Result<Vec<(&'a str, Self)>> {
        let entries = self.table()?.iter();
        Ok(entries
            .map(|(key, value)| (&**key.get_ref(), Self { value, ..self }))
            .collect())
    }

    /// Checks that a table has only these keys, each once.
    pub fn allow(self, keys: &[&str]) -> Result<Self> {
        let mut seen = Vec::new();
        for key in self.table()?.keys() {
            let refuse = |error| Err(self.source.blame(Some(key.span().start), error));
            let lower = key.get_ref().to_lowercase();
            if !keys.contains(&&*lower) {
                let mut advice = text::suggestion(&lower, keys.iter().copied());
                if advice.is_empty() {
                    advice = format!("; the keys here are {}", keys.join(", "));
                }
                return refuse(error!(
                    "unknown key `{}`{advice}",
                    text::excerpt(key.get_ref())
                ));
            }
            if seen.contains(&lower) {
                return refuse(error!("`{lower}` is given twice, in different letter case"));
            }
            seen.push(lower);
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

    pub fn has(self, key: &str) -> bool {
        self.get(key).is_some()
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

/// Reads a seed, which is in quotes where it is too large for a TOML integer.
pub fn seed(node: Node) -> Result<u64> {
    match node.as_str().map(str::parse) {
        Some(Ok(seed)) => Ok(seed),
        _ => node.whole(),
    }
}

pub fn seed_text(seed: u64) -> String {
    if i64::try_from(seed).is_ok() {
        seed.to_string()
    } else {
        format!("\"{seed}\"")
    }
}

/// Writes any text as a TOML string.
pub fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() || c == '\u{2028}' => format!("\\u{:04X}", u32::from(c)),
        _ => c.into(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    format!("[{}]", items.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_integer_keeps_its_base() {
        let with_zeros = |zeros: usize| {
            let text = format!("n = 0b1{}", "0".repeat(zeros));
            read(&text, "file", |top| top.need("n")?.whole::<u128>())
        };
        assert_eq!(with_zeros(70).unwrap(), 1 << 70);
        assert!(with_zeros(5000).is_err());
    }
}
