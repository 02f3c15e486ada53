//! What the evaluator asks of the file that an expression stands in.

use super::parser::Expression;
use super::value::Value;
use crate::algebra::number::Number;
use crate::algebra::rational;
use crate::base::budget::{Budget, OverBudget};
use crate::base::error::{Error, Result, bail, error};
use crate::base::text;

/// A scope gives names their meaning, and counts the work of evaluating.
pub trait Scope {
    fn name(&mut self, name: &str) -> Result<Value>;

    /// Calls a function of this scope. `None` leaves the call to the functions that all scopes have.
    fn call(&mut self, _name: &str, _arguments: &[Value]) -> Option<Result<Value>> {
        None
    }

    /// Calls a function that must see its arguments as they are written, if `name` is one.
    fn call_unevaluated(
        &mut self,
        _name: &str,
        _arguments: &[Expression],
    ) -> Option<Result<Value>> {
        None
    }

    /// Evaluates `value.name`.
    fn field(&mut self, _value: &Value, name: &str) -> Result<Value> {
        bail!("there is no field `{}` here", text::excerpt(name))
    }

    /// The lists that are being built, the innermost last, if `$` can refer to them in this scope.
    fn open_lists(&mut self) -> Option<&mut Vec<Vec<Value>>> {
        None
    }

    /// The number of coordinates that lists and numbers act on when they are used as maps.
    fn dimension(&self) -> usize {
        2
    }

    /// The number that some digits stand for.
    fn literal(&self, typed: &str) -> Result<Number> {
        rational::parse_decimal(typed).map(Number::from)
    }

    /// The budget that all expressions of one system share. Its unit is a product of small numbers.
    fn budget(&mut self) -> &mut Budget;

    /// Counts the rough cost of an operation. It is called beforehand, so that endless work never starts.
    fn spend(&mut self, cost: usize) -> Result<()> {
        self.budget()
            .spend(cost)
            .map_err(|OverBudget| error!(Limit: "this takes more arithmetic than the limit allows"))
    }

    /// Adds to an error the place of an offset in the text that was parsed.
    fn locate(&self, _offset: usize, error: Error) -> Error {
        error
    }
}
