//! IFStile's ways to build lists and to take them apart.
//!
//! A list is **open** while its items are being evaluated. They can refer to it as `$`.

use super::scope::Scope;
use super::value::Value;
use crate::base::error::{Error, Result, bail, error};
use crate::base::limits;

/// A list can hold the 12 numbers of each of the most maps in space, with room to spare.
const LONGEST: usize = 16 * limits::MAPS;
/// Copying or passing so many items counts as one product of small numbers. The rate is a rough guess.
const ITEMS_PER_PRODUCT: usize = 4;

/// Adds an item to the innermost open list.
pub fn push(item: Value, scope: &mut dyn Scope) -> Result<()> {
    check_depth(&item, 0, scope)?;
    let list = scope
        .open_lists()
        .and_then(|open| open.last_mut())
        .ok_or_else(none_open)?;
    list.push(item);
    check_length(list.len())
}

/// Refuses lists that are nested so deeply that dropping them could overflow the stack.
fn check_depth(value: &Value, depth: usize, scope: &mut dyn Scope) -> Result<()> {
    let Value::List(items) = value else {
        return Ok(());
    };
    if depth == limits::NESTING {
        bail!(Limit: "the lists are nested past the limit of {}", limits::NESTING);
    }
    scope.spend(1 + items.len() / ITEMS_PER_PRODUCT)?;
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

pub fn none_open() -> Error {
    error!("`$` stands for a list that is being built, and here is none")
}

/// `$(levels)` is a copy of the open list that lies so many levels outside the innermost.
pub fn open(levels: usize, scope: &mut dyn Scope) -> Result<Value> {
    let list = scope
        .open_lists()
        .and_then(|open| open.iter().rev().nth(levels))
        .ok_or_else(none_open)?;
    let cost = list.len() / ITEMS_PER_PRODUCT;
    let copy = Value::List(list[..].into());
    scope.spend(cost)?;
    Ok(copy)
}

/// `$()` is the length of the innermost open list.
pub fn open_length(scope: &mut dyn Scope) -> Result<Value> {
    let list = scope.open_lists().and_then(|open| open.last());
    Ok(Value::count(list.ok_or_else(none_open)?.len()))
}

/// An index counts from 0, and a negative one from the end.
fn from_start(index: i64, length: usize) -> i64 {
    if index < 0 {
        index + length as i64
    } else {
        index
    }
}

pub fn item<'a, T>(items: &'a [T], index: &Value) -> Result<&'a T> {
    let Some(index) = index.number()?.integer() else {
        bail!("an index must be an integer")
    };
    match usize::try_from(from_start(index, items.len())) {
        Ok(k) if k < items.len() => Ok(&items[k]),
        _ => bail!("a list of {} has no item {index}", items.len()),
    }
}

/// `list[k]` is one item, and `list[[k, l, …]]` a list of several.
pub fn index(items: &[Value], index: &Value, scope: &mut dyn Scope) -> Result<Value> {
    let Value::List(indices) = index else {
        return item(items, index).cloned();
    };
    let taken = indices.iter().map(|k| item(items, k).cloned());
    new_list(taken.collect::<Result<_>>()?, scope)
}

/// `list[]` replaces each inner list by its items.
pub fn join(items: &[Value], scope: &mut dyn Scope) -> Result<Value> {
    let joined = items.iter().flat_map(|item| match item {
        Value::List(inner) => &inner[..],
        _ => std::slice::from_ref(item),
    });
    // One item past the limit is enough for the list to be refused.
    new_list(joined.take(LONGEST + 1).cloned().collect(), scope)
}

/// `list[start:end:step]` means what it means in Python.
pub fn slice(
    items: &[Value],
    start: Option<i64>,
    end: Option<i64>,
    step: i64,
    scope: &mut dyn Scope,
) -> Result<Value> {
    if step == 0 {
        bail!("the step of a slice cannot be 0");
    }
    let length = items.len() as i64;
    let first = if step > 0 { 0 } else { length - 1 };
    let past_last = if step > 0 { length } else { -1 };
    let clamped =
        |index| from_start(index, items.len()).clamp(first.min(past_last), first.max(past_last));
    let start = start.map_or(first, clamped);
    let end = end.map_or(past_last, clamped);
    let taken = std::iter::successors(Some(start), |k| k.checked_add(step))
        .take_while(|&k| if step > 0 { k < end } else { k > end })
        .map(|k| items[k as usize].clone());
    new_list(taken.collect(), scope)
}

fn new_list(items: Vec<Value>, scope: &mut dyn Scope) -> Result<Value> {
    check_length(items.len()).and(scope.spend(items.len()))?;
    Ok(Value::List(items.into()))
}
