//! The grammar of expressions. From loose to tight: `|`, `+ -`, `* / %`, a sign, `^`, an index.

use super::lexer::{Token, token};
use crate::base::error::{Error, error};
use crate::base::{limits, text};
use crate::formats::decode::plain;

#[derive(Debug)]
pub struct Expression {
    pub offset: usize,
    pub kind: Kind,
}

#[derive(Debug)]
pub enum Kind {
    Literal(String),
    Name(String),
    List(Vec<Expression>),
    Call(String, Vec<Expression>),
    /// What stands between the colons of a slice; nothing for empty brackets.
    Slice(Vec<Option<Expression>>),
    /// Operators applied from left to right, where `[` and `(` take an index and `.` a field. A long sum is one flat chain,
    /// so only brackets make the tree deep.
    Chain(Box<Expression>, Vec<(char, Expression)>),
}

impl Expression {
    /// Calls `visit` with each name that it uses as a value.
    pub fn names<'a>(&'a self, visit: &mut impl FnMut(&'a str)) {
        match &self.kind {
            Kind::Literal(_) => {}
            Kind::Slice(ends) => ends.iter().flatten().for_each(|end| end.names(visit)),
            Kind::Name(name) => visit(name),
            // Every other argument of `$new` names a block or one of its parameters.
            Kind::Call(name, items) if name == "$new" => items
                .iter()
                .skip(2)
                .step_by(2)
                .for_each(|item| item.names(visit)),
            Kind::List(items) | Kind::Call(_, items) => {
                items.iter().for_each(|item| item.names(visit))
            }
            Kind::Chain(first, rest) => {
                let values = rest
                    .iter()
                    .filter(|(operator, _)| *operator != '.')
                    .map(|(_, item)| item);
                [&**first]
                    .into_iter()
                    .chain(values)
                    .for_each(|item| item.names(visit))
            }
        }
    }

    /// The depth of its tree.
    pub fn depth(&self) -> usize {
        1 + match &self.kind {
            Kind::Literal(_) | Kind::Name(_) => 0,
            Kind::Slice(ends) => ends.iter().flatten().map(Self::depth).max().unwrap_or(0),
            Kind::List(items) | Kind::Call(_, items) => {
                items.iter().map(Self::depth).max().unwrap_or(0)
            }
            Kind::Chain(first, rest) => rest
                .iter()
                .map(|(_, item)| item.depth())
                .fold(first.depth(), usize::max),
        }
    }
}

/// An error comes with its offset.
type Parsed<T> = Result<T, (usize, Error)>;

/// Parses a text from an offset to its end.
pub fn parse(text: &str, from: usize) -> Parsed<Expression> {
    let mut parser = Parser {
        text,
        at: from,
        depth: 0,
    };
    let expression = parser.chain(0)?;
    if parser.peek() == Token::End {
        Ok(expression)
    } else {
        Err(parser.unexpected("an operator"))
    }
}

const LEVELS: [&str; 3] = ["|", "+-", "*/%"];

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        token(self.text, self.at).1
    }

    fn offset(&self) -> usize {
        token(self.text, self.at).0
    }

    fn advance(&mut self) {
        self.at = token(self.text, self.at).2;
    }

    fn accept(&mut self, signs: &str) -> Option<char> {
        let Token::Sign(sign) = self.peek() else {
            return None;
        };
        signs.contains(sign).then(|| self.advance()).map(|()| sign)
    }

    fn unexpected(&self, wanted: &str) -> (usize, Error) {
        let (start, found, end) = token(self.text, self.at);
        match found {
            Token::End => (
                self.at,
                error!("expected {wanted}, but the expression ends"),
            ),
            _ => (
                start,
                error!(
                    "expected {wanted}, but found `{}`",
                    text::excerpt(&self.text[start..end])
                ),
            ),
        }
    }

    fn chain(&mut self, level: usize) -> Parsed<Expression> {
        let Some(signs) = LEVELS.get(level) else {
            return self.signed();
        };
        let (first, mut rest) = (self.chain(level + 1)?, Vec::new());
        loop {
            // 2z and 3(z + 1) are products.
            let after_digit = self.offset() == self.at
                && self.text[..self.at].ends_with(|c: char| c.is_ascii_digit() || c == ')');
            let juxtaposed = level == 2
                && after_digit
                && matches!(self.peek(), Token::Name(_) | Token::Sign('('));
            if juxtaposed && matches!(rest.last(), Some(('/' | '%', _))) {
                return Err((
                    self.at,
                    error!("a product after `/` is ambiguous; write a/(2*b) or a/2*b"),
                ));
            }
            let Some(operator) = self.accept(signs).or(juxtaposed.then_some('*')) else {
                break;
            };
            rest.push((operator, self.chain(level + 1)?));
        }
        Ok(joined(first, rest))
    }

    fn signed(&mut self) -> Parsed<Expression> {
        let offset = self.offset();
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err((
                offset,
                error!(Limit: "the expression is nested past the limit of {}", limits::NESTING),
            ));
        }
        let expression = match self.accept("+-") {
            Some('-') => joined(
                Expression {
                    offset,
                    kind: Kind::Literal("-1".into()),
                },
                vec![('*', self.signed()?)],
            ),
            Some(_) => self.signed()?,
            None => {
                let (base, mut rest) = (self.atom()?, Vec::new());
                while let Some(part) = self.part(&base, rest.is_empty())? {
                    rest.push(part);
                }
                if self.accept("^").is_some() {
                    rest.push(('^', self.signed()?));
                }
                joined(base, rest)
            }
        };
        self.depth -= 1;
        Ok(expression)
    }

    /// An index, a slice or a field after `base`. Elsewhere a round bracket starts a factor.
    fn part(&mut self, base: &Expression, is_first: bool) -> Parsed<Option<(char, Expression)>> {
        let (offset, _, end) = token(self.text, self.at);
        if let (Token::Literal("."), (_, Token::Name(field), after)) =
            (self.peek(), token(self.text, end))
        {
            self.at = after;
            return Ok(Some((
                '.',
                Expression {
                    offset,
                    kind: Kind::Name(field.into()),
                },
            )));
        }
        let is_empty = token(self.text, end).1 == Token::Sign(')');
        let takes_round = is_empty || is_first && matches!(base.kind, Kind::List(_));
        let Some(opening) = self.accept(if takes_round { "[(" } else { "[" }) else {
            return Ok(None);
        };
        let (closing, mut ends) = (if opening == '[' { "]" } else { ")" }, Vec::new());
        loop {
            let is_left_out = matches!(self.peek(), Token::Sign(':' | ']' | ')'));
            ends.push((!is_left_out).then(|| self.chain(0)).transpose()?);
            if ends.len() == 3 || self.accept(":").is_none() {
                break;
            }
        }
        self.accept(closing)
            .ok_or_else(|| self.unexpected(&format!("`{closing}`")))?;
        let index = if ends.len() == 1 {
            ends.pop().flatten()
        } else {
            None
        };
        Ok(Some((
            opening,
            index.unwrap_or(Expression {
                offset,
                kind: Kind::Slice(ends),
            }),
        )))
    }

    fn atom(&mut self) -> Parsed<Expression> {
        let (offset, next) = (self.offset(), self.peek());
        if !matches!(
            next,
            Token::Literal(_) | Token::Name(_) | Token::Sign('(' | '[')
        ) {
            return Err(self.unexpected("a number, a name or a bracket"));
        }
        self.advance();
        let kind = match next {
            Token::Literal(typed) => Kind::Literal(typed.chars().map(plain).collect()),
            Token::Name(name) if self.accept("(").is_some() => {
                Kind::Call(name.into(), self.items(")")?)
            }
            Token::Name(name) => Kind::Name(name.into()),
            Token::Sign('[') => Kind::List(self.items("]")?),
            _ => {
                let inner = self.chain(0)?;
                return self
                    .accept(")")
                    .map(|_| inner)
                    .ok_or_else(|| self.unexpected("`)`"));
            }
        };
        Ok(Expression { offset, kind })
    }

    fn items(&mut self, closing: &str) -> Parsed<Vec<Expression>> {
        let mut items = Vec::new();
        while self.accept(closing).is_none() {
            items.push(self.chain(0)?);
            if self.accept(",").is_none() {
                self.accept(closing)
                    .ok_or_else(|| self.unexpected(&format!("`,` or `{closing}`")))?;
                break;
            }
        }
        Ok(items)
    }
}

fn joined(first: Expression, rest: Vec<(char, Expression)>) -> Expression {
    if rest.is_empty() {
        first
    } else {
        Expression {
            offset: first.offset,
            kind: Kind::Chain(Box::new(first), rest),
        }
    }
}
