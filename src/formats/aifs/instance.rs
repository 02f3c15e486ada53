//! The lazy evaluation of one block.

use super::blocks::{Definitions, File, Statement};
use super::builtins;
use crate::algebra::number::Number;
use crate::algebra::rational::ratio;
use crate::base::error::{Error, Result, bail, error};
use crate::base::{limits, text};
use crate::formats::decode;
use crate::formats::expression::{self, Expression, Kind, Scope, Value};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

pub struct Instance<'a> {
    pub file: &'a File,
    pub definitions: Definitions<'a>,
    pub values: FxHashMap<&'a str, Value>,
    pub dimension: usize,
    pub work: &'a Cell<usize>,
    /// Of the expressions being evaluated, in this block and its callers.
    pub depth: usize,
    pub lists: Vec<Vec<Value>>,
    /// Whether a search template was asked for a value.
    pub is_template: &'a Cell<bool>,
}

impl<'a> Instance<'a> {
    pub fn evaluate(&mut self, statement: &Statement) -> Result<Value> {
        let expression = statement
            .expression(self.file)
            .map_err(|(offset, e)| self.locate(*offset, e.clone()))?;
        let depth = expression.depth();
        if self.depth + depth > 4 * limits::NESTING {
            bail!(Limit: "definitions refer to one another in a circle, or past the limit on nesting");
        }
        self.depth += depth;
        // `$` does not reach into the definition that uses this one.
        let outer = std::mem::take(&mut self.lists);
        let value = expression::evaluate(expression, self);
        self.lists = outer;
        self.depth -= depth;
        value
    }

    /// A block as a function: the arguments replace its first definitions, and its last is the result.
    fn call_block(&mut self, block: usize, arguments: &[Value]) -> Result<Value> {
        let definitions = self.file.definitions(block)?;
        self.spend(20 * definitions.len())?;
        let names: Vec<&str> = definitions
            .keys()
            .copied()
            .filter(|name| !name.starts_with('$'))
            .collect();
        let Some(result) = names.last().filter(|_| arguments.len() <= names.len()) else {
            bail!(
                "the block has {} definitions, too few for {} arguments and a result",
                names.len(),
                arguments.len()
            );
        };
        let values = names
            .iter()
            .copied()
            .zip(arguments.iter().cloned())
            .collect();
        Instance {
            definitions,
            values,
            lists: Vec::new(),
            ..*self
        }
        .name(result)
    }
}

impl Scope for Instance<'_> {
    fn name(&mut self, name: &str) -> Result<Value> {
        if let Some(value) = self.values.get(name) {
            return Ok(value.clone());
        }
        let Some((&name, &statement)) = self.definitions.get_key_value(name) else {
            return Ok(match name {
                "$pi" => Value::Number(Number::pi_times(ratio(1, 1))),
                "$i" => Value::Number(Number::ONE),
                "$e" => Value::Union(Rc::default()),
                _ => bail!(
                    "`{}` is not defined{}",
                    text::excerpt(name),
                    text::suggestion(name, self.definitions.keys().copied())
                ),
            });
        };
        let value = self.evaluate(statement)?;
        self.values.insert(name, value.clone());
        Ok(value)
    }

    fn call(&mut self, name: &str, arguments: &[Value]) -> Option<Result<Value>> {
        if builtins::TEMPLATES.contains(&name) {
            self.is_template.set(true);
        }
        if arguments.is_empty()
            && self.definitions.contains_key(name)
            && !self.file.by_id.contains_key(name)
        {
            return Some(match self.name(name) {
                Ok(Value::List(items)) => Ok(Value::Number((items.len() as i64).into())),
                other => other.and(Err(error!("`{name}` is no list, and has no length"))),
            });
        }
        builtins::call(name, arguments, self)
            .or_else(|| Some(self.call_block(*self.file.by_id.get(name)?, arguments)))
    }

    /// `$new(block, name, value, …)`, and `$number(range)`.
    fn form(&mut self, name: &str, arguments: &[Expression]) -> Option<Result<Value>> {
        let word = |argument: &Expression| {
            if let Kind::Name(word) = &argument.kind {
                Some(word.clone())
            } else {
                None
            }
        };
        let mut instance = || {
            let block = arguments
                .first()
                .and_then(word)
                .and_then(|id| self.file.by_id.get(&id));
            let block = *block.ok_or_else(|| error!("$new needs the name of a block"))?;
            let mut values = Vec::new();
            for pair in arguments[1..].chunks(2) {
                let (Some(name), Some(value)) = (word(&pair[0]), pair.get(1)) else {
                    bail!("$new needs names and values by turns")
                };
                values.push((name, expression::evaluate(value, self)?));
            }
            Ok(Value::Block(block, values.into()))
        };
        match (name, arguments) {
            ("$new", _) => Some(instance()),
            // A number by itself would be the spread of a normal distribution.
            (
                "$number",
                [
                    range @ Expression {
                        kind: Kind::Call(..),
                        ..
                    },
                ],
            ) => Some(expression::evaluate(range, self)),
            _ => None,
        }
    }

    fn field(&mut self, value: &Value, name: &str) -> Result<Value> {
        let Value::Block(block, given) = value else {
            bail!("only what $new makes has fields")
        };
        let definitions = self.file.definitions(*block)?;
        self.spend(20 * definitions.len())?;
        let known = |(name, value): &(String, Value)| match definitions.get_key_value(&**name) {
            Some((&name, _)) => Ok((name, value.clone())),
            None => Err(error!("the block has no `{}`", text::excerpt(name))),
        };
        let values = given.iter().map(known).collect::<Result<_>>()?;
        Instance {
            definitions,
            values,
            lists: Vec::new(),
            ..*self
        }
        .name(name)
    }

    fn open_lists(&mut self) -> Option<&mut Vec<Vec<Value>>> {
        Some(&mut self.lists)
    }

    fn dimension(&self) -> usize {
        self.dimension
    }

    fn literal(&self, typed: &str) -> Result<Number> {
        decode::decimal(typed)
    }

    fn work(&self) -> &Cell<usize> {
        self.work
    }

    fn locate(&self, offset: usize, error: Error) -> Error {
        self.file.source.blame(Some(offset), error)
    }
}
