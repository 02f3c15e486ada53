//! MATLAB scripts that only assign numbers. They are read as data, and nothing in them is run.

mod matrices;

use super::arrays::{self, Array};
use super::decode::plain;
use crate::base::error::{Result, bail, error};
use crate::base::{limits, text};
use crate::system::definition::{Definition, Source};
use indexmap::IndexMap;
use matrices::Block;

/// Commands that change no number.
const IDLE: [&str; 9] = [
    "clc", "clf", "close", "format", "save", "disp", "end", "return", "figure",
];
/// The numbers that all operations together may make.
const WORK: usize = 4 * limits::ARITHMETIC;

/// Whether some line assigns `H`, or a page of it, as TOML cannot.
pub fn recognises(text: &str) -> bool {
    let statements = || {
        text.split(['\n', ';'])
            .map(|statement| statement.replace(' ', ""))
    };
    let has_semicolons = text
        .lines()
        .any(|line| line.trim_end().ends_with(';') || line.starts_with('%'));
    statements().any(|s| {
        s.starts_with("H(:") || s.starts_with("H=cat(") || has_semicolons && s.starts_with("H=")
    })
}

pub fn read(source: &Source) -> Result<Definition> {
    let mut script = Script {
        text: source.text(),
        at: 0,
        depth: 0,
        work: 0,
        variables: IndexMap::new(),
    };
    while script.skip(true) {
        script
            .statement()
            .map_err(|e| source.blame(Some(script.at), e))?;
    }
    let (wanted, others): (Vec<_>, Vec<_>) = script
        .variables
        .into_iter()
        .partition(|(name, _)| arrays::is_wanted(name));
    let array = |(name, block): (&str, Block)| {
        let shape = block.shape[..if block.shape[2] == 1 { 2 } else { 3 }].to_vec();
        (
            name.to_owned(),
            Ok(Array {
                name: name.into(),
                shape,
                values: block.values,
            }),
        )
    };
    let others: Vec<String> = others.into_iter().map(|(name, _)| name.into()).collect();
    arrays::definition(&wanted.into_iter().map(array).collect::<Vec<_>>(), &others)
}

struct Script<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    work: usize,
    variables: IndexMap<&'a str, Block>,
}

impl<'a> Script<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn line(&self) -> &'a str {
        self.rest().split('\n').next().unwrap_or_default()
    }

    /// Passes spaces, comments and continued lines, and between statements their ends too. False at the end of the text.
    fn skip(&mut self, between: bool) -> bool {
        while let Some(c) = self.rest().chars().next() {
            self.at += match c {
                '%' | '#' if self.line()[1..].trim() == "{" => ["%}", "#}"]
                    .iter()
                    .filter_map(|end| self.rest().find(end))
                    .min()
                    .unwrap_or(self.rest().len()),
                '%' | '#' => self.line().len(),
                '.' if self.rest().starts_with("...") => {
                    self.rest().len().min(self.line().len() + 1)
                }
                '\n' | ';' | ',' if between => 1,
                _ if c != '\n' && plain(c).is_whitespace() => c.len_utf8(),
                _ => return true,
            };
        }
        false
    }

    fn accept(&mut self, signs: &[&'static str]) -> Option<&'static str> {
        let before = self.at;
        self.skip(false);
        let ahead: String = self.rest().chars().take(2).map(plain).collect();
        let sign = signs.iter().copied().find(|sign| ahead.starts_with(sign));
        self.at = sign.map_or(before, |sign| {
            self.at
                + self
                    .rest()
                    .chars()
                    .take(sign.len())
                    .map(char::len_utf8)
                    .sum::<usize>()
        });
        sign
    }

    fn expect(&mut self, signs: &[&'static str]) -> Result<()> {
        signs.iter().try_for_each(|sign| {
            self.accept(&[sign])
                .map(drop)
                .ok_or_else(|| error!("expected `{sign}`"))
        })
    }

    fn name(&mut self) -> Option<&'a str> {
        self.skip(false);
        let rest =
            Some(self.rest()).filter(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))?;
        let name = rest
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .next()?;
        self.at += name.len();
        Some(name)
    }

    fn statement(&mut self) -> Result<()> {
        let start = self.at;
        let name = self.name().unwrap_or_default();
        let is_page =
            !IDLE.contains(&name) && self.accept(&["("]).is_some() && self.accept(&[":"]).is_some();
        let page = is_page.then(|| {
            self.expect(&[",", ":", ","])?;
            self.sum(false)?
                .count()
                .and_then(|page| self.expect(&[")"]).map(|()| page))
        });
        let page = page.transpose()?;
        if name.is_empty() || self.accept(&["="]).is_none() {
            self.at = start;
            let command = self.rest().split(['\n', ';']).next().unwrap_or_default();
            let is_idle =
                IDLE.contains(&name) || name.starts_with("clear") && self.variables.is_empty();
            if !is_idle {
                bail!(
                    "`{}` does more than assign numbers, and scripts are never run; save `g` and `H` with `save -v7`",
                    text::excerpt(command.trim())
                );
            }
            let is_call = command[name.len()..].trim_start().starts_with('(');
            self.at += if is_call {
                command
            } else {
                command.split(',').next().unwrap_or(command)
            }
            .len();
            return Ok(());
        }
        let mut value = self.sum(false)?;
        if let Some(page) = page {
            let grown = self
                .variables
                .get(name)
                .unwrap_or(&Block::default())
                .with_page(page, &value)?;
            value = self.spent(grown)?;
        }
        self.variables.insert(name, value);
        if self.skip(false) && !self.rest().starts_with(['\n', ';', ',']) {
            bail!("expected the end of the statement");
        }
        Ok(())
    }

    fn spent(&mut self, block: Block) -> Result<Block> {
        self.work += block.values.len();
        if self.work > WORK || self.variables.len() > limits::MAPS {
            bail!(Limit: "the script takes more arithmetic than the limit allows");
        }
        Ok(block)
    }

    /// In brackets, a sign with a space before it and none after it starts the next entry.
    fn sum(&mut self, in_brackets: bool) -> Result<Block> {
        let mut sum = self.product(in_brackets)?;
        loop {
            let (before, is_spaced) = (
                self.at,
                self.rest().starts_with(|c| plain(c).is_whitespace()),
            );
            let Some(sign) = self.accept(&["+", "-"]) else {
                return Ok(sum);
            };
            if in_brackets && is_spaced && !self.rest().starts_with(|c| plain(c).is_whitespace()) {
                self.at = before;
                return Ok(sum);
            }
            let next = sum.apply(sign, self.product(in_brackets)?)?;
            sum = self.spent(next)?;
        }
    }

    fn product(&mut self, in_brackets: bool) -> Result<Block> {
        let mut product = self.signed(in_brackets, true)?;
        while let Some(sign) = self.accept(&["*", "/", ".*", "./"]) {
            let next = product.apply(sign, self.signed(in_brackets, true)?)?;
            product = self.spent(next)?;
        }
        Ok(product)
    }

    /// Powers go from left to right, so an exponent takes none of its own.
    fn signed(&mut self, in_brackets: bool, takes_powers: bool) -> Result<Block> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            bail!(Limit: "the expression is nested past the limit of {}", limits::NESTING);
        }
        let mut value = match self.accept(&["+", "-"]) {
            Some(sign) => Block::from(0.0).apply(sign, self.signed(in_brackets, takes_powers)?)?,
            None => self.atom(in_brackets)?,
        };
        while let Some(sign) = takes_powers
            .then(|| self.accept(&["'", ".'", "^", ".^"]))
            .flatten()
        {
            let next = if sign.ends_with('\'') {
                value.transposed()
            } else {
                value.apply(sign, self.signed(in_brackets, false)?)
            };
            value = self.spent(next?)?;
        }
        self.depth -= 1;
        self.spent(value)
    }

    fn atom(&mut self, in_brackets: bool) -> Result<Block> {
        if self.accept(&["("]).is_some() {
            return self
                .sum(false)
                .and_then(|inner| self.expect(&[")"]).map(|()| inner));
        }
        if self.accept(&["["]).is_some() {
            return self.brackets();
        }
        if let Some(name) = self.name() {
            let mut arguments = Vec::new();
            let is_call =
                (!in_brackets || self.rest().starts_with('(')) && self.accept(&["("]).is_some();
            match self.variables.get(name) {
                Some(_) if is_call => {
                    bail!("parts of `{}` cannot be taken here", text::excerpt(name))
                }
                Some(value) => return Ok(value.clone()),
                None => {}
            }
            while is_call && self.accept(&[")"]).is_none() {
                arguments.push(self.sum(false)?);
                self.accept(&[","]);
            }
            return matrices::call(name, arguments);
        }
        let rest = self.rest();
        let digits =
            |from: usize| from + rest[from..].bytes().take_while(u8::is_ascii_digit).count();
        let mut end = digits(0);
        if rest[end..].starts_with('.') && !rest[end..].starts_with("...") {
            end = digits(end + 1);
        }
        if rest[end..].starts_with(['e', 'E']) {
            end = digits(end + 1 + usize::from(rest[end + 1..].starts_with(['+', '-'])));
        }
        // Else 2i would be two entries, and so would 1.2.3.
        let goes_on = rest[end..]
            .strip_prefix('.')
            .unwrap_or(&rest[end..])
            .starts_with(char::is_alphanumeric);
        let number = rest[..end].parse::<f64>().ok().filter(|_| !goes_on);
        let number = number.ok_or_else(|| {
            error!(
                "expected a real number or an array, but found `{}`",
                text::excerpt(self.line())
            )
        })?;
        self.at += end;
        Ok(number.into())
    }

    fn brackets(&mut self) -> Result<Block> {
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        loop {
            match self.accept(&[",", ";", "\n", "]"]) {
                None => row.push(self.sum(true)?),
                Some(",") => {}
                Some(end) => {
                    rows.push(Block::joined(std::mem::take(&mut row), 1)?);
                    if end == "]" {
                        return Block::joined(rows, 0);
                    }
                }
            }
        }
    }
}
