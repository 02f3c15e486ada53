//! Maps as formulas in x, y and z, such as `(x/2 - y/4, y/2 + 1)`.

use crate::algebra::map::RealMap;
use crate::algebra::number::Number;
use crate::base::error::{Error, Result, bail};
use crate::base::text;
use crate::formats::expression::{Notation, Scope, Value, evaluate, parse};
use std::cell::Cell;

const NAMES: [&str; 3] = ["x", "y", "z"];

/// The parts between the commas that no bracket holds.
fn parts(typed: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_comma = |c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth == 0 && ",;".contains(c)
    };
    typed.split(is_comma).map(str::trim).collect()
}

/// The formula for each coordinate, if the text has several. It may start with `(x, y) ->`, and each with `x' =`.
pub fn formulas(typed: &str) -> Option<Vec<&str>> {
    let mut body = ["->", "↦", "→"].iter().fold(typed, |body, arrow| {
        body.split_once(arrow).map_or(body, |(_, after)| after)
    });
    if parts(body).len() == 1 {
        body = body.split_once('=').map_or(body, |(_, after)| after).trim();
        body = body.strip_prefix(['(', '['])?.strip_suffix([')', ']'])?;
    }
    Some(parts(body)).filter(|parts| parts.len() > 1)
}

struct Coordinates<'a>(&'a mut Notation, usize);

impl Scope for Coordinates<'_> {
    fn name(&mut self, name: &str) -> Result<Value> {
        match NAMES[..self.1]
            .iter()
            .position(|axis| axis.eq_ignore_ascii_case(name))
        {
            Some(axis) => Ok(Value::Affine(
                (0..=self.1).map(|k| i64::from(k == axis).into()).collect(),
            )),
            None if name == "z" => bail!("a map of the plane has only x and y"),
            None => self.0.name(name),
        }
    }

    fn work(&self) -> &Cell<usize> {
        self.0.work()
    }
}

pub fn map(formulas: &[&str], notation: &mut Notation) -> Result<RealMap> {
    let d = formulas.len();
    if d > NAMES.len() {
        bail!("a map has two or three coordinates, not {d}");
    }
    let row = |(typed, axis): (&&str, &str)| {
        let (left, formula) = typed.split_once('=').unwrap_or((axis, typed));
        if !left.trim().to_lowercase().starts_with(axis) {
            bail!(
                "expected the formula for {axis} here, not for `{}`",
                text::excerpt(left.trim())
            );
        }
        let about = |e: Error| e.about(format!("in `{}`", text::excerpt(typed)));
        let value = evaluate(
            &parse(formula, 0).map_err(|(_, e)| about(e))?,
            &mut Coordinates(notation, d),
        )
        .map_err(about)?;
        match value.affine(d + 1) {
            Some(row) if row.iter().all(Number::is_real) => Ok(row),
            _ => bail!(
                "`{}` must be a real formula in {}",
                text::excerpt(typed),
                NAMES[..d].join(", ")
            ),
        }
    };
    Ok(RealMap::from_rows(
        &formulas
            .iter()
            .zip(NAMES)
            .map(row)
            .collect::<Result<Vec<_>>>()?,
    ))
}
