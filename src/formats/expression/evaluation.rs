//! From the tree of an expression to its value.

use super::parser::{Expression, Kind, Link};
use super::scope::Scope;
use super::value::Value;
use super::{cost, functions, lists, operators};
use crate::base::error::{Result, bail, error};

/// An error gets the place of the innermost expression that fails.
pub fn evaluate(expression: &Expression, scope: &mut dyn Scope) -> Result<Value> {
    let value = scope.spend(1).and_then(|()| match &expression.kind {
        Kind::Literal(typed) => scope.literal(typed).map(Value::Number),
        Kind::Name(name) if name == "$" => lists::open(0, scope),
        Kind::Name(name) => scope.name(name),
        Kind::List(items) => list(items, scope),
        Kind::Call(name, arguments) => call(name, arguments, scope),
        Kind::Chain(first, links) => chain(first, links, scope),
    });
    value.map_err(|e| scope.locate(expression.offset, e))
}

fn call(name: &str, arguments: &[Expression], scope: &mut dyn Scope) -> Result<Value> {
    if let Some(result) = scope.call_unevaluated(name, arguments) {
        return result;
    }
    if name == "if" {
        return choose(arguments, scope);
    }
    let arguments = arguments
        .iter()
        .map(|argument| evaluate(argument, scope))
        .collect::<Result<Vec<_>>>()?;
    match (name, &arguments[..]) {
        ("$", []) => lists::open_length(scope),
        ("$", [levels]) => match levels.number()?.integer().map(usize::try_from) {
            Some(Ok(levels)) => lists::open(levels, scope),
            _ => Err(lists::none_open()),
        },
        _ => {
            scope.spend(cost::of_call(&arguments))?;
            scope
                .call(name, &arguments)
                .unwrap_or_else(|| functions::call(name, &arguments))
        }
    }
}

fn chain(first: &Expression, links: &[Link], scope: &mut dyn Scope) -> Result<Value> {
    let (mut value, links) = match (&first.kind, links) {
        (Kind::List(items), [Link::Pick(index), rest @ ..]) => {
            let picked = lists::item(items, &evaluate(index, scope)?)?;
            (evaluate(picked, scope)?, rest)
        }
        _ => (evaluate(first, scope)?, links),
    };
    for link in links {
        value = follow(value, link, scope)?;
    }
    Ok(value)
}

fn follow(left: Value, link: &Link, scope: &mut dyn Scope) -> Result<Value> {
    match link {
        Link::Operator(operator, right) => {
            let right = evaluate(right, scope)?;
            let n = scope.dimension();
            scope.spend(cost::of_operation(&left, *operator, &right, n))?;
            operators::apply(left, *operator, right, n)?.within_limits()
        }
        Link::Field(name) => scope.field(&left, name),
        Link::Length => Ok(Value::count(left.items()?.len())),
        Link::Join => lists::join(left.items()?, scope),
        Link::Index(index) | Link::Pick(index) => {
            let items = left.items()?;
            lists::index(items, &evaluate(index, scope)?, scope)
        }
        Link::Slice(bounds) => {
            let items = left.items()?;
            let start = slice_bound(bounds, 0, scope)?;
            let end = slice_bound(bounds, 1, scope)?;
            let step = slice_bound(bounds, 2, scope)?.unwrap_or(1);
            lists::slice(items, start, end, step, scope)
        }
    }
}

/// The kth part of `[start:end:step]`, unless it is left out.
fn slice_bound(
    bounds: &[Option<Expression>],
    k: usize,
    scope: &mut dyn Scope,
) -> Result<Option<i64>> {
    let Some(Some(bound)) = bounds.get(k) else {
        return Ok(None);
    };
    let integer = evaluate(bound, scope)?.number()?.integer();
    integer
        .map(Some)
        .ok_or_else(|| error!("a slice takes integers"))
}

/// `if(c)` is 1 or 0. `if(c₁, v₁, …, default)` is the value after the first positive condition,
/// and the other values are not evaluated.
fn choose(arguments: &[Expression], scope: &mut dyn Scope) -> Result<Value> {
    if let [condition] = arguments {
        return Ok(Value::Number(i64::from(holds(condition, scope)?).into()));
    }
    let mut rest = arguments;
    while let [condition, value, later @ ..] = rest {
        if holds(condition, scope)? {
            return evaluate(value, scope);
        }
        rest = later;
    }
    match rest {
        [default] => evaluate(default, scope),
        _ => bail!("`if` needs a last value for when no condition holds"),
    }
}

/// A condition holds if its real part is positive. An unknown sign is refused, since a guess could
/// make an exact system of the wrong branch.
fn holds(condition: &Expression, scope: &mut dyn Scope) -> Result<bool> {
    let condition = evaluate(condition, scope)?;
    let number = condition.number()?;
    let sign = if number.is_real() {
        number.sign()
    } else {
        number.parts().re.sign()
    };
    match sign {
        Some(sign) => Ok(sign.is_gt()),
        None => bail!(
            "the condition of `if` is approximate, and too near to 0 for its sign to be known"
        ),
    }
}

fn list(items: &[Expression], scope: &mut dyn Scope) -> Result<Value> {
    let Some(open) = scope.open_lists() else {
        let values = items.iter().map(|item| evaluate(item, scope));
        return values.collect::<Result<_>>().map(Value::List);
    };
    open.push(Vec::new());
    let filled = fill_open_list(items, scope);
    // This is the list that was pushed above, since every inner list is taken off again.
    let list = scope.open_lists().and_then(Vec::pop).unwrap_or_default();
    filled.map(|()| Value::List(list.into()))
}

/// `[…, $, condition, item, …]` adds the item for as long as the condition holds. Both may use `$`,
/// the list so far.
fn fill_open_list(mut items: &[Expression], scope: &mut dyn Scope) -> Result<()> {
    while let [first, rest @ ..] = items {
        if !matches!(&first.kind, Kind::Name(name) if name == "$") {
            lists::push(evaluate(first, scope)?, scope)?;
            items = rest;
            continue;
        }
        let [condition, item, rest @ ..] = rest else {
            bail!("`$` must be followed by a condition and an item")
        };
        while holds(condition, scope)? {
            lists::push(evaluate(item, scope)?, scope)?;
        }
        items = rest;
    }
    Ok(())
}
