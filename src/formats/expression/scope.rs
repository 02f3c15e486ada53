//! What the evaluator asks of the file that an expression stands in.

use super::parser::Expression;
use super::value::Value;
use crate::algebra::number::Number;
use crate::algebra::rational;
use crate::base::error::{Error, Result, bail};
use crate::base::{limits, text};
use std::cell::Cell;

/// What gives names their meaning.
pub trait Scope {
    fn name(&mut self, name: &str) -> Result<Value>;

    /// A function of this scope; `None` leaves it to the common ones.
    fn call(&mut self, _name: &str, _arguments: &[Value]) -> Option<Result<Value>> {
        None
    }

    /// A function that must see its arguments as they are written.
    fn form(&mut self, _name: &str, _arguments: &[Expression]) -> Option<Result<Value>> {
        None
    }

    fn field(&mut self, _value: &Value, name: &str) -> Result<Value> {
        bail!("there is no field `{}` here", text::excerpt(name))
    }

    /// The lists that are being built, the innermost last, where `$` can refer to them.
    fn open_lists(&mut self) -> Option<&mut Vec<Vec<Value>>> {
        None
    }

    /// The number of coordinates that lists and numbers act on when they are used as maps.
    fn dimension(&self) -> usize {
        2
    }

    fn literal(&self, typed: &str) -> Result<Number> {
        rational::parse_decimal(typed).map(Number::from)
    }

    /// The count of the work done, in products of small numbers.
    fn work(&self) -> &Cell<usize>;

    /// Called with the rough cost of each operation before it is done, to refuse endless work.
    fn spend(&self, work: usize) -> Result<()> {
        self.work().set(self.work().get().saturating_add(work));
        if self.work().get() > limits::ARITHMETIC {
            bail!(Limit: "this takes more arithmetic than the limit allows");
        }
        Ok(())
    }

    /// Adds to an error the place of an offset in the text that was parsed.
    fn locate(&self, _offset: usize, error: Error) -> Error {
        error
    }
}

/// Of the real part. A guess could make an exact system of the wrong branch.
pub fn is_positive(condition: &Value) -> Result<bool> {
    let condition = condition.number()?;
    match if condition.is_real() {
        condition.sign()
    } else {
        condition.parts().0.sign()
    } {
        Some(sign) => Ok(sign.is_gt()),
        None => bail!(
            "the condition of `if` is approximate, and too near to 0 for its sign to be known"
        ),
    }
}
