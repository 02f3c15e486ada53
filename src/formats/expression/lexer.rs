//! The tokens of an expression.

use crate::formats::decode::plain;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// Digits and points, with perhaps an exponent. The point before a field's name is one too.
    Literal(&'a str),
    Name(&'a str),
    /// Any other character, such as an operator or a bracket.
    Sign(char),
    End,
}

/// A token, and the offsets between which the text has it.
pub struct PlacedToken<'a> {
    pub token: Token<'a>,
    pub start: usize,
    pub end: usize,
}

/// The first token at or after an offset.
pub fn token_at(text: &str, from: usize) -> PlacedToken<'_> {
    let rest = text[from..].trim_start_matches(|c: char| plain(c).is_whitespace());
    let (token, length) = match rest.chars().next() {
        None => (Token::End, 0),
        // In `block.e1`, the `e1` is a field and no exponent.
        Some('.') if rest[1..].starts_with(char::is_alphabetic) => (Token::Literal("."), 1),
        Some('0'..='9' | '.') => {
            let length = rest.len() - after_literal(rest).len();
            (Token::Literal(&rest[..length]), length)
        }
        Some(first) if first.is_alphabetic() || "$_".contains(first) => {
            let after = rest[first.len_utf8()..]
                .trim_start_matches(|c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
            let length = rest.len() - after.len();
            (Token::Name(&rest[..length]), length)
        }
        Some('*') if rest.starts_with("**") => (Token::Sign('^'), 2),
        Some(sign) => (Token::Sign(plain(sign)), sign.len_utf8()),
    };
    let start = text.len() - rest.len();
    PlacedToken {
        token,
        start,
        end: start + length,
    }
}

/// What follows the literal that `text` starts with. An `e` without digits starts a name.
fn after_literal(text: &str) -> &str {
    let is_digit = |c: char| c.is_ascii_digit();
    let after_mantissa = text.trim_start_matches(|c| is_digit(c) || c == '.');
    if let Some(exponent) = after_mantissa.strip_prefix(['e', 'E']) {
        let unsigned = exponent
            .strip_prefix(|c| matches!(plain(c), '-' | '+'))
            .unwrap_or(exponent);
        if unsigned.starts_with(is_digit) {
            return unsigned.trim_start_matches(is_digit);
        }
    }
    after_mantissa
}
