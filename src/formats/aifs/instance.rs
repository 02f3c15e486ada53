//! The evaluation of a block's names.
//!
//! A name is evaluated only when it is used. Parents hold search templates that their children
//! replace or never need, and those have no value.

use super::blocks::{Definitions, File, Statement, is_built_in};
use super::builtins;
use crate::algebra::number::Number;
use crate::algebra::rational::ratio;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bail};
use crate::base::{limits, text};
use crate::formats::decode;
use crate::formats::expression::{self, Expression, Kind, Scope, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// So many levels of expressions may be evaluated inside each other, which bounds the stack. There
/// is room for a few definitions that are each nested to the limit.
const DEEPEST: usize = 4 * limits::NESTING;
/// Entering another block costs this much for each of its definitions, which must be gathered. The
/// rate is a rough guess.
const COST_OF_DEFINITION: usize = 20;

/// What a block shares with all the blocks that it calls.
pub struct Shared {
    budget: Budget,
    /// The levels of the expressions that are being evaluated, added up.
    depth: usize,
    /// Whether a search template was asked for a value.
    pub met_template: bool,
}

impl Default for Shared {
    fn default() -> Self {
        Self {
            budget: Budget::new(limits::ARITHMETIC),
            depth: 0,
            met_template: false,
        }
    }
}

/// One use of a block, with the values that its names have in that use.
pub struct Instance<'a> {
    pub file: &'a File,
    pub definitions: Definitions<'a>,
    /// The values that were given from outside, or have been worked out so far.
    pub values: FxHashMap<&'a str, Value>,
    /// The value of `$dim`, and 0 while that is itself being evaluated.
    pub dimension: usize,
    open_lists: Vec<Vec<Value>>,
    shared: &'a mut Shared,
}

impl<'a> Instance<'a> {
    pub fn new(file: &'a File, block: usize, shared: &'a mut Shared) -> Result<Self> {
        Ok(Self {
            file,
            definitions: file.definitions(block)?,
            values: FxHashMap::default(),
            dimension: 0,
            open_lists: Vec::new(),
            shared,
        })
    }

    pub fn evaluate(&mut self, statement: &Statement) -> Result<Value> {
        let expression = statement.expression(self.file)?;
        let depth = expression.depth();
        if self.shared.depth + depth > DEEPEST {
            bail!(Limit: "definitions refer to one another in a circle, or past the limit on nesting");
        }
        self.shared.depth += depth;
        // `$` does not reach into the definition that uses this one.
        let outer_lists = std::mem::take(&mut self.open_lists);
        let value = expression::evaluate(expression, self);
        self.open_lists = outer_lists;
        self.shared.depth -= depth;
        value
    }

    /// Starts a use of another block, in the dimension of this one.
    fn enter(&mut self, block: usize) -> Result<Instance<'_>> {
        let mut inner = Instance::new(self.file, block, self.shared)?;
        inner.dimension = self.dimension;
        inner.spend(COST_OF_DEFINITION * inner.definitions.len())?;
        Ok(inner)
    }

    /// Calls a block as a function. The arguments replace its first definitions, and its last is the result.
    fn call_block(&mut self, block: usize, arguments: &[Value]) -> Result<Value> {
        let mut inner = self.enter(block)?;
        let all_names = inner.definitions.keys().copied();
        let names: Vec<&str> = all_names.filter(|name| !is_built_in(name)).collect();
        let Some(&result) = names.last().filter(|_| arguments.len() <= names.len()) else {
            bail!(
                "the block has {} definitions, too few for {} arguments and a result",
                names.len(),
                arguments.len()
            );
        };
        inner
            .values
            .extend(names.into_iter().zip(arguments.iter().cloned()));
        inner.name(result)
    }

    /// `$new(block, name, value, …)` gives values to some names of a block, whose fields can then be taken.
    fn new_block(&mut self, arguments: &[Expression]) -> Result<Value> {
        let id = arguments.first().and_then(bare_name);
        let Some(&index) = id.and_then(|id| self.file.by_id.get(id)) else {
            bail!("$new needs the name of a block")
        };
        let mut given = Vec::new();
        for pair in arguments[1..].chunks(2) {
            let (Some(name), Some(value)) = (bare_name(&pair[0]), pair.get(1)) else {
                bail!("$new needs names and values by turns")
            };
            given.push((name.to_owned(), expression::evaluate(value, self)?));
        }
        Ok(Value::Block {
            index,
            given: given.into(),
        })
    }

    /// `name()` is the length of the list of that name.
    fn length(&mut self, name: &str) -> Result<Value> {
        match self.name(name)? {
            Value::List(items) => Ok(Value::count(items.len())),
            _ => bail!("`{name}` is no list, and has no length"),
        }
    }
}

fn bare_name(expression: &Expression) -> Option<&str> {
    match &expression.kind {
        Kind::Name(name) => Some(name),
        _ => None,
    }
}

impl Scope for Instance<'_> {
    fn name(&mut self, name: &str) -> Result<Value> {
        if let Some(value) = self.values.get(name) {
            return Ok(value.clone());
        }
        if let Some((&name, &statement)) = self.definitions.get_key_value(name) {
            let value = self.evaluate(statement)?;
            self.values.insert(name, value.clone());
            return Ok(value);
        }
        match name {
            "$pi" => Ok(Value::Number(Number::pi_times(ratio(1, 1)))),
            // These are the identity and the empty set.
            "$i" => Ok(Value::Number(Number::ONE)),
            "$e" => Ok(Value::Union(Rc::default())),
            _ => bail!(
                "`{}` is not defined{}",
                text::excerpt(name),
                text::suggestion(name, self.definitions.keys().copied())
            ),
        }
    }

    fn call(&mut self, name: &str, arguments: &[Value]) -> Option<Result<Value>> {
        if builtins::TEMPLATES.contains(&name) {
            self.shared.met_template = true;
        }
        let block = self.file.by_id.get(name).copied();
        if block.is_none() && arguments.is_empty() && self.definitions.contains_key(name) {
            return Some(self.length(name));
        }
        builtins::call(name, arguments, self).or_else(|| Some(self.call_block(block?, arguments)))
    }

    fn call_unevaluated(&mut self, name: &str, arguments: &[Expression]) -> Option<Result<Value>> {
        match (name, arguments) {
            ("$new", _) => Some(self.new_block(arguments)),
            // `$number($real(a, b))` has the value of its range. In `$number(2)` the 2 would be the
            // spread of a normal distribution, and no value.
            ("$number", [range]) if matches!(range.kind, Kind::Call(..)) => {
                Some(expression::evaluate(range, self))
            }
            _ => None,
        }
    }

    fn field(&mut self, value: &Value, field: &str) -> Result<Value> {
        let Value::Block { index, given } = value else {
            bail!("only what $new makes has fields")
        };
        let mut inner = self.enter(*index)?;
        for (name, value) in given.iter() {
            let Some((&name, _)) = inner.definitions.get_key_value(&**name) else {
                bail!("the block has no `{}`", text::excerpt(name))
            };
            inner.values.insert(name, value.clone());
        }
        inner.name(field)
    }

    fn open_lists(&mut self) -> Option<&mut Vec<Vec<Value>>> {
        Some(&mut self.open_lists)
    }

    fn dimension(&self) -> usize {
        self.dimension
    }

    fn literal(&self, typed: &str) -> Result<Number> {
        decode::decimal(typed)
    }

    fn budget(&mut self) -> &mut Budget {
        &mut self.shared.budget
    }

    fn locate(&self, offset: usize, error: Error) -> Error {
        self.file.blame(offset, error)
    }
}
