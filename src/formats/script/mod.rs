//! MATLAB scripts that only assign numbers. They are read as data, and nothing in them is run.

mod cursor;
mod matrices;

use super::arrays::{self, Variable, Variables};
use crate::base::budget::Budget;
use crate::base::error::{Result, bail};
use crate::base::{limits, text};
use crate::system::definition::{Definition, Source};
use cursor::{Cursor, STATEMENT_ENDS};
use indexmap::IndexMap;
use matrices::Matrix;

/// These commands change no number, and are passed over.
const HARMLESS: [&str; 9] = [
    "clc", "clf", "close", "format", "save", "disp", "end", "return", "figure",
];
/// All operations together may make so many numbers. Doubles are cheaper than the exact numbers
/// that the limit on arithmetic is meant for, so a few times as many are allowed.
const MOST_NUMBERS_MADE: usize = 4 * limits::ARITHMETIC;
/// There can be a variable for each map.
const MOST_VARIABLES: usize = limits::MAPS;

/// Whether some statement assigns `H`, or a page of it, in a way that TOML cannot.
pub fn recognises(text: &str) -> bool {
    let has_matlab_line = text
        .lines()
        .any(|line| line.trim_end().ends_with(';') || line.starts_with('%'));
    text.split(['\n', ';']).any(|statement| {
        let bare = statement.replace(' ', "");
        bare.starts_with("H(:")
            || bare.starts_with("H=cat(")
            || (has_matlab_line && bare.starts_with("H="))
    })
}

pub fn read(source: &Source) -> Result<Definition> {
    let mut script = Script {
        cursor: Cursor {
            text: source.text(),
            at: 0,
        },
        depth: 0,
        budget: Budget::new(MOST_NUMBERS_MADE),
        variables: IndexMap::new(),
    };
    while script.cursor.find_statement() {
        script
            .statement()
            .map_err(|e| source.blame(Some(script.cursor.at), e))?;
    }
    let mut variables = Variables::default();
    for (name, matrix) in script.variables {
        let name = name.to_owned();
        if arrays::is_wanted(&name) {
            let array = matrix.into_array();
            variables.wanted.push(Variable { name, array });
        } else {
            variables.other_names.push(name);
        }
    }
    variables.definition()
}

/// What a space means where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Spaces {
    Ignored,
    /// Directly inside square brackets, `[1 -2]` has two entries, and so has `[a (2)]`.
    PartEntries,
}

/// What an operand is for. Powers go from left to right, so an exponent takes no power of its own.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Factor,
    Exponent,
}

/// A parser that works out each expression as it reads it.
struct Script<'a> {
    cursor: Cursor<'a>,
    /// How many brackets and signs enclose the cursor.
    depth: usize,
    /// The budget's unit is one number in the result of an operation.
    budget: Budget,
    variables: IndexMap<&'a str, Matrix>,
}

impl<'a> Script<'a> {
    fn statement(&mut self) -> Result<()> {
        let start = self.cursor.at;
        let name = self.cursor.name();
        let is_harmless = name.is_some_and(|name| HARMLESS.contains(&name));
        let page = if is_harmless {
            None
        } else {
            self.page_index()?
        };
        if let Some(name) = name
            && self.cursor.accept("=")
        {
            return self.assignment(name, page);
        }
        self.cursor.at = start;
        self.pass_command(name)
    }

    /// Reads the k of `(:,:,k)`, if that follows. Else the cursor stays.
    fn page_index(&mut self) -> Result<Option<usize>> {
        let before = self.cursor.at;
        if !(self.cursor.accept("(") && self.cursor.accept(":")) {
            self.cursor.at = before;
            return Ok(None);
        }
        for sign in [",", ":", ","] {
            self.cursor.expect(sign)?;
        }
        let page = self.sum(Spaces::Ignored)?.as_count()?;
        self.cursor.expect(")")?;
        Ok(Some(page))
    }

    /// Reads the right side of an assignment to a variable, or to one of its pages.
    fn assignment(&mut self, name: &'a str, page: Option<usize>) -> Result<()> {
        let mut value = self.sum(Spaces::Ignored)?;
        if let Some(page) = page {
            let empty = Matrix::default();
            let earlier = self.variables.get(name).unwrap_or(&empty);
            value = earlier.with_page(page, &value)?;
            self.spend_on(&value)?;
        }
        self.variables.insert(name, value);
        self.cursor.skip_spaces();
        let rest = self.cursor.rest();
        if !rest.is_empty() && !rest.starts_with(STATEMENT_ENDS) {
            bail!("expected the end of the statement");
        }
        Ok(())
    }

    /// Passes a statement that assigns nothing, and refuses it if it might change a number.
    fn pass_command(&mut self, name: Option<&str>) -> Result<()> {
        let command = self.cursor.until(&['\n', ';']);
        let clears_nothing = |name: &str| name.starts_with("clear") && self.variables.is_empty();
        let Some(name) = name.filter(|name| HARMLESS.contains(name) || clears_nothing(name)) else {
            bail!(
                "`{}` does more than assign numbers, and scripts are never run; save `g` and `H` with `save -v7`",
                text::excerpt(command.trim())
            )
        };
        // A comma parts the arguments of a call, and else it ends the statement.
        let is_call = command[name.len()..].trim_start().starts_with('(');
        let passed = if is_call {
            command
        } else {
            self.cursor.until(&STATEMENT_ENDS)
        };
        self.cursor.at += passed.len();
        Ok(())
    }

    /// Counts the numbers that an operation has made.
    fn spend_on(&mut self, result: &Matrix) -> Result<()> {
        let spent = self.budget.spend(result.entry_count());
        if spent.is_err() || self.variables.len() > MOST_VARIABLES {
            bail!(Limit: "the script takes more arithmetic than the limit allows");
        }
        Ok(())
    }

    fn sum(&mut self, spaces: Spaces) -> Result<Matrix> {
        let mut sum = self.product(spaces)?;
        loop {
            let before = self.cursor.at;
            let has_space_before = self.cursor.is_at_space();
            let Some(sign) = self.cursor.accept_any(&["+", "-"]) else {
                return Ok(sum);
            };
            // A sign with a space before it and none after it starts the next entry.
            if spaces == Spaces::PartEntries && has_space_before && !self.cursor.is_at_space() {
                self.cursor.at = before;
                return Ok(sum);
            }
            sum = sum.apply(sign, self.product(spaces)?)?;
            self.spend_on(&sum)?;
        }
    }

    fn product(&mut self, spaces: Spaces) -> Result<Matrix> {
        let mut product = self.signed(spaces, Operand::Factor)?;
        while let Some(sign) = self.cursor.accept_any(&["*", "/", ".*", "./"]) {
            product = product.apply(sign, self.signed(spaces, Operand::Factor)?)?;
            self.spend_on(&product)?;
        }
        Ok(product)
    }

    /// Reads an atom with any signs before it, and any powers and transpositions after it.
    fn signed(&mut self, spaces: Spaces, operand: Operand) -> Result<Matrix> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            bail!(Limit: "the expression is nested past the limit of {}", limits::NESTING);
        }
        let mut value = match self.cursor.accept_any(&["+", "-"]) {
            Some(sign) => Matrix::from(0.0).apply(sign, self.signed(spaces, operand)?)?,
            None => self.atom(spaces)?,
        };
        while operand == Operand::Factor
            && let Some(sign) = self.cursor.accept_any(&["'", ".'", "^", ".^"])
        {
            value = match sign {
                "'" | ".'" => value.transposed()?,
                _ => value.apply(sign, self.signed(spaces, Operand::Exponent)?)?,
            };
            self.spend_on(&value)?;
        }
        self.depth -= 1;
        self.spend_on(&value)?;
        Ok(value)
    }

    fn atom(&mut self, spaces: Spaces) -> Result<Matrix> {
        if self.cursor.accept("(") {
            let inner = self.sum(Spaces::Ignored)?;
            self.cursor.expect(")")?;
            Ok(inner)
        } else if self.cursor.accept("[") {
            self.brackets()
        } else if let Some(name) = self.cursor.name() {
            self.variable_or_call(name, spaces)
        } else {
            self.cursor.number().map(Matrix::from)
        }
    }

    fn variable_or_call(&mut self, name: &str, spaces: Spaces) -> Result<Matrix> {
        let may_have_arguments = spaces == Spaces::Ignored || self.cursor.rest().starts_with('(');
        let has_arguments = may_have_arguments && self.cursor.accept("(");
        if let Some(value) = self.variables.get(name) {
            if has_arguments {
                bail!("parts of `{}` cannot be taken here", text::excerpt(name));
            }
            return Ok(value.clone());
        }
        let mut arguments = Vec::new();
        while has_arguments && !self.cursor.accept(")") {
            arguments.push(self.sum(Spaces::Ignored)?);
            self.cursor.accept(",");
        }
        matrices::call(name, arguments)
    }

    /// Reads the rows of a matrix after its `[`.
    fn brackets(&mut self) -> Result<Matrix> {
        let mut rows = Vec::new();
        let mut row = Vec::new();
        loop {
            match self.cursor.accept_any(&[",", ";", "\n", "]"]) {
                None => row.push(self.sum(Spaces::PartEntries)?),
                Some(",") => {}
                Some(end) => {
                    rows.push(Matrix::joined(std::mem::take(&mut row), matrices::ACROSS)?);
                    if end == "]" {
                        return Matrix::joined(rows, matrices::DOWN);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_bracket_is_no_part_of_an_assignment() {
        let read = |text| read(&Source::new("script.m", text));
        assert!(read("g = 3; H = [1 0];").is_ok());
        assert!(read("g( = 3; H = [1 0];").is_err());
    }
}
