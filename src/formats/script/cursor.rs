//! A place in a script, and the signs, names and numbers that can be taken from there.

use crate::base::error::{Result, bail};
use crate::base::text;
use crate::formats::decode::plain;

pub const STATEMENT_ENDS: [char; 3] = ['\n', ';', ','];

pub struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The rest of the text, up to the first of these characters.
    pub fn until(&self, ends: &[char]) -> &'a str {
        let rest = self.rest();
        rest.split_once(ends).map_or(rest, |(before, _)| before)
    }

    fn rest_of_line(&self) -> &'a str {
        self.until(&['\n'])
    }

    pub fn is_at_space(&self) -> bool {
        self.rest().starts_with(|c| plain(c).is_whitespace())
    }

    /// Passes spaces, comments and `...`, which continues a line. It stops at any other line's end.
    pub fn skip_spaces(&mut self) {
        while let Some(c) = self.rest().chars().next() {
            let rest = self.rest();
            self.at += match c {
                // A comment from `%{` goes on to `%}`, and that is then a comment of one line.
                '%' | '#' if self.rest_of_line()[1..].trim() == "{" => {
                    let ends = ["%}", "#}"].iter().filter_map(|end| rest.find(end));
                    ends.fold(rest.len(), usize::min)
                }
                '%' | '#' => self.rest_of_line().len(),
                '.' if rest.starts_with("...") => rest.len().min(self.rest_of_line().len() + 1),
                _ if c != '\n' && self.is_at_space() => c.len_utf8(),
                _ => return,
            };
        }
    }

    /// Goes on to the next statement, and tells whether there is one.
    pub fn find_statement(&mut self) -> bool {
        self.skip_spaces();
        while self.rest().starts_with(STATEMENT_ENDS) {
            self.at += 1;
            self.skip_spaces();
        }
        !self.rest().is_empty()
    }

    /// Takes a sign if it comes next, in its plain or typographic form. Else the cursor stays.
    pub fn accept(&mut self, sign: &str) -> bool {
        self.accept_any(&[sign]).is_some()
    }

    /// Takes the first of some signs that comes next.
    pub fn accept_any<'s>(&mut self, signs: &[&'s str]) -> Option<&'s str> {
        let before = self.at;
        self.skip_spaces();
        for &sign in signs {
            let ahead = self.rest().chars().take(sign.len());
            if ahead.clone().map(plain).eq(sign.chars()) {
                self.at += ahead.map(char::len_utf8).sum::<usize>();
                return Some(sign);
            }
        }
        self.at = before;
        None
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        if !self.accept(sign) {
            bail!("expected `{sign}`");
        }
        Ok(())
    }

    /// Passes spaces, and takes a name if one follows.
    pub fn name(&mut self) -> Option<&'a str> {
        self.skip_spaces();
        let rest = self.rest();
        if !rest.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return None;
        }
        let after = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let name = &rest[..rest.len() - after.len()];
        self.at += name.len();
        Some(name)
    }

    pub fn number(&mut self) -> Result<f64> {
        let rest = self.rest();
        let is_digit = |c: char| c.is_ascii_digit();
        let mut after = rest.trim_start_matches(is_digit);
        if after.starts_with('.') && !after.starts_with("...") {
            after = after[1..].trim_start_matches(is_digit);
        }
        if let Some(exponent) = after.strip_prefix(['e', 'E']) {
            let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            after = unsigned.trim_start_matches(is_digit);
        }
        let typed = &rest[..rest.len() - after.len()];
        // Without this test, 2i would be read as two entries, and so would 1.2.3.
        let goes_on = after
            .strip_prefix('.')
            .unwrap_or(after)
            .starts_with(char::is_alphanumeric);
        match typed.parse() {
            Ok(number) if !goes_on => {
                self.at += typed.len();
                Ok(number)
            }
            _ => bail!(
                "expected a real number or an array, but found `{}`",
                text::excerpt(self.rest_of_line())
            ),
        }
    }
}
