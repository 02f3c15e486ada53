//! The tokens of an expression.

use crate::formats::decode::plain;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Literal(&'a str),
    Name(&'a str),
    Sign(char),
    End,
}

/// The next token at or after an offset: where it starts, itself, and where it ends.
pub fn token(text: &str, from: usize) -> (usize, Token<'_>, usize) {
    let rest = text[from..].trim_start_matches(|c: char| plain(c).is_whitespace());
    let start = text.len() - rest.len();
    let run = |from: usize, belongs: fn(char) -> bool| {
        rest[from..]
            .find(|c| !belongs(c))
            .map_or(rest.len(), |length| from + length)
    };
    let (token, length) = match rest.chars().next() {
        None => (Token::End, 0),
        Some('.') if rest[1..].starts_with(char::is_alphabetic) => (Token::Literal("."), 1),
        Some('0'..='9' | '.') => {
            let mut length = run(0, |c| c.is_ascii_digit() || c == '.');
            if let Some(exponent) = rest[length..].strip_prefix(['e', 'E']) {
                let digits = exponent
                    .strip_prefix(|c| matches!(plain(c), '-' | '+'))
                    .unwrap_or(exponent);
                if digits.starts_with(|c: char| c.is_ascii_digit()) {
                    length = run(rest.len() - digits.len(), |c| c.is_ascii_digit());
                }
            }
            (Token::Literal(&rest[..length]), length)
        }
        Some(first) if first.is_alphabetic() || "$_".contains(first) => {
            let length = run(first.len_utf8(), |c| {
                c.is_alphabetic() || c.is_ascii_digit() || c == '_'
            });
            (Token::Name(&rest[..length]), length)
        }
        Some('*') if rest.starts_with("**") => (Token::Sign('^'), 2),
        Some(sign) => (Token::Sign(plain(sign)), sign.len_utf8()),
    };
    (start, token, start + length)
}
