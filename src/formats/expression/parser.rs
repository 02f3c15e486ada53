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
    /// Operators applied from left to right, where `[` is an index. A long sum is one flat chain,
    /// so only brackets make the tree deep.
    Chain(Box<Expression>, Vec<(char, Expression)>),
}

impl Expression {
    /// Calls `visit` with each name that it uses as a value.
    pub fn names<'a>(&'a self, visit: &mut impl FnMut(&'a str)) {
        match &self.kind {
            Kind::Literal(_) => {}
            Kind::Name(name) => visit(name),
            Kind::List(items) | Kind::Call(_, items) => items.iter().for_each(|item| item.names(visit)),
            Kind::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, item)| item)).for_each(|item| item.names(visit))
            }
        }
    }

    /// The depth of its tree.
    pub fn depth(&self) -> usize {
        1 + match &self.kind {
            Kind::Literal(_) | Kind::Name(_) => 0,
            Kind::List(items) | Kind::Call(_, items) => items.iter().map(Self::depth).max().unwrap_or(0),
            Kind::Chain(first, rest) => rest.iter().map(|(_, item)| item.depth()).fold(first.depth(), usize::max),
        }
    }
}

/// An error comes with its offset.
type Parsed<T> = Result<T, (usize, Error)>;

/// Parses a text from an offset to its end.
pub fn parse(text: &str, from: usize) -> Parsed<Expression> {
    let mut parser = Parser { text, at: from, depth: 0 };
    let expression = parser.chain(0)?;
    if parser.peek() == Token::End { Ok(expression) } else { Err(parser.unexpected("an operator")) }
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
        let Token::Sign(sign) = self.peek() else { return None };
        signs.contains(sign).then(|| self.advance()).map(|()| sign)
    }

    fn unexpected(&self, wanted: &str) -> (usize, Error) {
        let (start, found, end) = token(self.text, self.at);
        match found {
            Token::End => (self.at, error!("expected {wanted}, but the expression ends")),
            _ => (start, error!("expected {wanted}, but found `{}`", text::excerpt(&self.text[start..end]))),
        }
    }

    fn chain(&mut self, level: usize) -> Parsed<Expression> {
        let Some(signs) = LEVELS.get(level) else { return self.signed() };
        let (first, mut rest) = (self.chain(level + 1)?, Vec::new());
        loop {
            // 2z and 3(z + 1) are products.
            let after_digit =
                self.offset() == self.at && self.text[..self.at].ends_with(|c: char| c.is_ascii_digit() || c == ')');
            let juxtaposed = level == 2 && after_digit && matches!(self.peek(), Token::Name(_) | Token::Sign('('));
            if juxtaposed && matches!(rest.last(), Some(('/' | '%', _))) {
                return Err((self.at, error!("a product after `/` is ambiguous; write a/(2*b) or a/2*b")));
            }
            let Some(operator) = self.accept(signs).or(juxtaposed.then_some('*')) else { break };
            rest.push((operator, self.chain(level + 1)?));
        }
        Ok(joined(first, rest))
    }

    fn signed(&mut self) -> Parsed<Expression> {
        let offset = self.offset();
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err((offset, error!(Limit: "the expression is nested past the limit of {}", limits::NESTING)));
        }
        let expression = match self.accept("+-") {
            Some('-') => joined(Expression { offset, kind: Kind::Literal("-1".into()) }, vec![('*', self.signed()?)]),
            Some(_) => self.signed()?,
            None => {
                let (base, mut rest) = (self.atom()?, Vec::new());
                while self.accept("[").is_some() {
                    rest.push(('[', self.chain(0)?));
                    self.accept("]").ok_or_else(|| self.unexpected("`]` (slices are not supported)"))?;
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

    fn atom(&mut self) -> Parsed<Expression> {
        let (offset, next) = (self.offset(), self.peek());
        if !matches!(next, Token::Literal(_) | Token::Name(_) | Token::Sign('(' | '[')) {
            return Err(self.unexpected("a number, a name or a bracket"));
        }
        self.advance();
        let kind = match next {
            Token::Name("$") => return Err((offset, error!("array generators (`$`) are not supported"))),
            Token::Literal(typed) => Kind::Literal(typed.chars().map(plain).collect()),
            Token::Name(name) if self.accept("(").is_some() => Kind::Call(name.into(), self.items(")")?),
            Token::Name(name) => Kind::Name(name.into()),
            Token::Sign('[') => Kind::List(self.items("]")?),
            _ => {
                let inner = self.chain(0)?;
                return self.accept(")").map(|_| inner).ok_or_else(|| self.unexpected("`)`"));
            }
        };
        Ok(Expression { offset, kind })
    }

    fn items(&mut self, closing: &str) -> Parsed<Vec<Expression>> {
        let mut items = Vec::new();
        while self.accept(closing).is_none() {
            items.push(self.chain(0)?);
            if self.accept(",").is_none() {
                self.accept(closing).ok_or_else(|| self.unexpected(&format!("`,` or `{closing}`")))?;
                break;
            }
        }
        Ok(items)
    }
}

fn joined(first: Expression, rest: Vec<(char, Expression)>) -> Expression {
    if rest.is_empty() { first } else { Expression { offset: first.offset, kind: Kind::Chain(Box::new(first), rest) } }
}
