//! IFStile's ways to build lists and to take them apart.

use super::parser::{Expression, Kind};
use super::scope::{Scope, is_positive};
use super::value::Value;
use crate::base::error::{Result, bail, error};
use crate::base::limits;

type Evaluate = fn(&Expression, &mut dyn Scope) -> Result<Value>;

/// The numbers of the most maps in space, with room to spare.
const LONGEST: usize = 16 * limits::MAPS;

/// `[…, $, condition, item, …]` adds the item for as long as the condition is positive. Both may use `$`, the list so far.
pub fn build(items: &[Expression], scope: &mut dyn Scope, evaluate: Evaluate) -> Result<Value> {
    let Some(open) = scope.open_lists() else {
        return items
            .iter()
            .map(|item| evaluate(item, scope))
            .collect::<Result<_>>()
            .map(Value::List);
    };
    open.push(Vec::new());
    let filled = fill(items, scope, evaluate);
    let list = scope.open_lists().and_then(Vec::pop).unwrap_or_default();
    filled.map(|()| Value::List(list.into()))
}

fn fill(mut items: &[Expression], scope: &mut dyn Scope, evaluate: Evaluate) -> Result<()> {
    let add = |item: &Expression, scope: &mut dyn Scope| {
        let value = evaluate(item, scope)?;
        check_depth(&value, 0, scope)?;
        let Some(list) = scope.open_lists().and_then(|open| open.last_mut()) else {
            return Ok(());
        };
        list.push(value);
        check_length(list.len())
    };
    while let Some((first, rest)) = items.split_first() {
        items = match (&first.kind, rest) {
            (Kind::Name(name), [condition, item, rest @ ..]) if name == "$" => {
                while is_positive(&evaluate(condition, scope)?)? {
                    add(item, scope)?;
                }
                rest
            }
            (Kind::Name(name), _) if name == "$" => {
                bail!("`$` must be followed by a condition and an item")
            }
            _ => add(first, scope).map(|()| rest)?,
        };
    }
    Ok(())
}

/// Dropping a deeper list would overflow the stack.
fn check_depth(value: &Value, depth: usize, scope: &dyn Scope) -> Result<()> {
    let Value::List(items) = value else {
        return Ok(());
    };
    if depth == limits::NESTING {
        bail!(Limit: "the lists are nested past the limit of {}", limits::NESTING);
    }
    scope.spend(1 + items.len() / 4)?;
    items
        .iter()
        .try_for_each(|item| check_depth(item, depth + 1, scope))
}

fn check_length(length: usize) -> Result<()> {
    if length > LONGEST {
        bail!(Limit: "a list is past the limit of {LONGEST} items");
    }
    Ok(())
}

/// The list that is being built, or one that so many levels of brackets lie between.
pub fn open(levels: usize, scope: &mut dyn Scope) -> Result<Value> {
    let list = scope
        .open_lists()
        .and_then(|open| open.iter().rev().nth(levels))
        .map(|list| list[..].into());
    let list: std::rc::Rc<[Value]> =
        list.ok_or_else(|| error!("`$` stands for a list that is being built, and here is none"))?;
    scope.spend(list.len() / 4).map(|()| Value::List(list))
}

fn position(index: &Value, length: usize) -> Result<usize> {
    let index = index
        .number()?
        .integer()
        .ok_or_else(|| error!("an index must be an integer"))?;
    let from_start = usize::try_from(if index < 0 {
        index + length as i64
    } else {
        index
    })
    .ok();
    from_start
        .filter(|&k| k < length)
        .ok_or_else(|| error!("a list of {length} has no item {index}"))
}

/// `[…](k)`, which evaluates only that item.
pub fn pick(
    items: &[Expression],
    index: &Expression,
    scope: &mut dyn Scope,
    evaluate: Evaluate,
) -> Result<Value> {
    evaluate(
        &items[position(&evaluate(index, scope)?, items.len())?],
        scope,
    )
}

/// `list()` is the length, `list[]` joins its lists, and `list[…]` takes an item, those at a list of places, or a slice.
pub fn take(
    list: &Value,
    operator: char,
    part: &Expression,
    scope: &mut dyn Scope,
    evaluate: Evaluate,
) -> Result<Value> {
    let Value::List(items) = list else {
        bail!("only a list has items")
    };
    let taken: Vec<Value> = match (&part.kind, operator) {
        (Kind::Slice(ends), '(') if ends.is_empty() => {
            return Ok(Value::Number((items.len() as i64).into()));
        }
        (Kind::Slice(ends), _) if ends.is_empty() => {
            let inner = items.iter().flat_map(|item| {
                if let Value::List(inner) = item {
                    &inner[..]
                } else {
                    std::slice::from_ref(item)
                }
            });
            inner.take(LONGEST + 1).cloned().collect()
        }
        (Kind::Slice(ends), _) => {
            let mut end = |k: usize| {
                let integer = |end| {
                    evaluate(end, scope)?
                        .number()?
                        .integer()
                        .ok_or_else(|| error!("a slice takes integers"))
                };
                ends.get(k)
                    .and_then(Option::as_ref)
                    .map(integer)
                    .transpose()
            };
            slice(items, end(0)?, end(1)?, end(2)?.unwrap_or(1))?
        }
        _ => match evaluate(part, scope)? {
            Value::List(places) => places
                .iter()
                .map(|k| Ok(items[position(k, items.len())?].clone()))
                .collect::<Result<_>>()?,
            index => return Ok(items[position(&index, items.len())?].clone()),
        },
    };
    check_length(taken.len())
        .and(scope.spend(taken.len()))
        .map(|()| Value::List(taken.into()))
}

/// As in Python.
fn slice(items: &[Value], start: Option<i64>, end: Option<i64>, step: i64) -> Result<Vec<Value>> {
    if step == 0 {
        bail!("the step of a slice cannot be 0");
    }
    let length = items.len() as i64;
    let (low, high) = if step > 0 {
        (0, length)
    } else {
        (-1, length - 1)
    };
    let placed = |index: i64| if index < 0 { index + length } else { index }.clamp(low, high);
    let (first, last) = if step > 0 { (low, high) } else { (high, low) };
    let (start, end) = (start.map_or(first, placed), end.map_or(last, placed));
    let places = std::iter::successors(Some(start), |k| k.checked_add(step));
    Ok(places
        .take_while(|&k| if step > 0 { k < end } else { k > end })
        .map(|k| items[k as usize].clone())
        .collect())
}
