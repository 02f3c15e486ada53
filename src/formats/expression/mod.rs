//! Expressions for numbers and maps, as the system file, IFStile's files and the editor have them.

mod cost;
mod evaluation;
mod functions;
mod lexer;
mod lists;
mod notation;
mod operators;
mod parser;
mod scope;
mod value;

pub use evaluation::evaluate;
pub use notation::{Notation, degrees, polynomial};
pub use parser::{Expression, Kind, parse};
pub use scope::Scope;
pub use value::{Term, Value};
