//! From the tree of an expression to its value.

use super::parser::{Expression, Kind};
use super::scope::{Scope, is_positive};
use super::value::Value;
use super::{functions, lists};
use crate::base::error::{Result, bail};

pub fn evaluate(expression: &Expression, scope: &mut dyn Scope) -> Result<Value> {
    let value = scope.spend(1).and_then(|()| match &expression.kind {
        Kind::Literal(typed) => scope.literal(typed).map(Value::Number),
        Kind::Name(name) if name == "$" => lists::open(0, scope),
        Kind::Name(name) => scope.name(name),
        Kind::List(items) => lists::build(items, scope, evaluate),
        Kind::Slice(_) => bail!("expected one index"),
        Kind::Call(name, arguments) => scope
            .form(name, arguments)
            .unwrap_or_else(|| call(name, arguments, scope)),
        Kind::Chain(first, rest) => chain(first, rest, scope),
    });
    value.map_err(|e| scope.locate(expression.offset, e))
}

fn call(name: &str, arguments: &[Expression], scope: &mut dyn Scope) -> Result<Value> {
    if name == "if" {
        return choose(arguments, scope);
    }
    let arguments = arguments
        .iter()
        .map(|item| evaluate(item, scope))
        .collect::<Result<Vec<_>>>()?;
    match (name, &arguments[..]) {
        ("$", []) => {
            let length = scope
                .open_lists()
                .and_then(|open| open.last())
                .map(|list| list.len() as i64);
            length.map_or_else(
                || lists::open(0, scope),
                |length| Ok(Value::Number(length.into())),
            )
        }
        ("$", [levels]) => lists::open(
            levels
                .number()?
                .integer()
                .map_or(usize::MAX, |levels| levels as usize),
            scope,
        ),
        _ => {
            scope.spend(
                200 + arguments
                    .iter()
                    .map(|argument| argument.work('/', argument, 1))
                    .sum::<usize>(),
            )?;
            scope
                .call(name, &arguments)
                .unwrap_or_else(|| functions::call(name, &arguments))
        }
    }
}

fn chain(first: &Expression, rest: &[(char, Expression)], scope: &mut dyn Scope) -> Result<Value> {
    let (first, rest) = match (&first.kind, rest) {
        (Kind::List(items), [('(', index), rest @ ..]) if !matches!(index.kind, Kind::Slice(_)) => {
            (lists::pick(items, index, scope, evaluate)?, rest)
        }
        _ => (evaluate(first, scope)?, rest),
    };
    rest.iter().try_fold(first, |left, (operator, right)| {
        match (operator, &right.kind) {
            ('[' | '(', _) => lists::take(&left, *operator, right, scope, evaluate),
            ('.', Kind::Name(name)) => scope.field(&left, name),
            _ => {
                let right = evaluate(right, scope)?;
                scope.spend(left.work(*operator, &right, scope.dimension()))?;
                left.apply(*operator, right, scope.dimension())?
                    .within_limits()
            }
        }
    })
}

/// if(c) is 1 or 0; if(c₁, v₁, …, default) is the value after the first positive condition, and the others are not evaluated.
fn choose(arguments: &[Expression], scope: &mut dyn Scope) -> Result<Value> {
    for branch in arguments.chunks(2) {
        let first = evaluate(&branch[0], scope)?;
        match branch.get(1) {
            None if arguments.len() > 1 => return Ok(first),
            None => return Ok(Value::Number(i64::from(is_positive(&first)?).into())),
            Some(value) if is_positive(&first)? => return evaluate(value, scope),
            Some(_) => {}
        }
    }
    bail!("`if` needs a last value for when no condition holds")
}
