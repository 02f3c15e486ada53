//! Numbers, formulas in z, angles and polynomials, as people type them.

use super::evaluation::evaluate;
use super::functions;
use super::parser::parse;
use super::scope::Scope;
use super::value::Value;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::{self, ratio};
use crate::base::error::{Error, Result, bail, error};
use crate::base::{limits, text};
use std::cell::Cell;

/// The names of complex notation: `z`, `i`, `pi`, `wN`, and the numbers that the file declares.
#[derive(Clone, Default)]
pub struct Notation {
    pub numbers: indexmap::IndexMap<String, Number>,
    work: Cell<usize>,
}

impl Notation {
    pub fn is_reserved(name: &str) -> bool {
        Self::default().name(name).is_ok() || functions::NAMES.contains(&name)
    }

    pub fn value(&mut self, typed: &str) -> Result<Value> {
        let about = |e: Error| e.about(format!("in `{}`", text::excerpt(typed)));
        evaluate(&parse(typed, 0).map_err(|(_, e)| about(e))?, self).map_err(about)
    }

    pub fn number(&mut self, typed: &str) -> Result<Number> {
        match self.value(typed)? {
            Value::Number(number) => Ok(number),
            _ => bail!("`{}` must be a number", text::excerpt(typed)),
        }
    }

    pub fn real(&mut self, typed: &str) -> Result<Number> {
        Some(self.number(typed)?)
            .filter(Number::is_real)
            .ok_or_else(|| error!("`{}` must be a real number", text::excerpt(typed)))
    }
}

impl Scope for Notation {
    fn work(&self) -> &Cell<usize> {
        &self.work
    }

    fn name(&mut self, name: &str) -> Result<Value> {
        let order = name
            .strip_prefix(['w', 'W'])
            .and_then(|order| order.parse::<i64>().ok())
            .filter(|&order| order > 0);
        Ok(Value::Number(match (self.numbers.get(name), name, order) {
            (Some(number), ..) => number.clone(),
            (_, "z" | "Z", _) => return Ok(Value::Map(Map::multiplication(Number::ONE))),
            (_, "i" | "I", _) => Number::i(),
            (_, "pi" | "π", _) => Number::pi_times(ratio(1, 1)),
            (.., Some(order)) => Number::root_of_unity(&ratio(1, order)),
            _ => bail!(
                "`{}` is not defined; known are z, i, pi, wN and the names under [numbers] \
                 (write i*z for iz, and cis(pi/3) for e^(i*pi/3)){}",
                text::excerpt(name),
                text::suggestion(name, self.numbers.keys().map(String::as_str))
            ),
        }))
    }
}

/// An angle in degrees. One that is typed with pi is in radians, unless the formula itself turns it into degrees.
pub fn degrees(typed: &str, angle: Number) -> Result<Number> {
    if let Number::Pi(half_turns) = &angle {
        return Ok((half_turns * rational::Rational::from(180)).into());
    }
    let bare = typed.to_lowercase().replace(' ', "").replace('π', "pi");
    let mut words = bare.split(|c: char| !c.is_alphabetic());
    if words.any(|word| ["pi", "asin", "acos", "atan", "arg"].contains(&word))
        && !bare.contains("/pi")
        && !angle.is_zero()
    {
        bail!(
            "angles are in degrees, but `{0}` looks like radians; if so, write `({0})*180/pi`",
            text::excerpt(typed)
        );
    }
    Ok(angle)
}

/// Reads a polynomial with rational coefficients in its one variable.
pub fn polynomial(typed: &str) -> Result<Polynomial> {
    struct Variable(Option<String>, Cell<usize>);
    impl Scope for Variable {
        fn work(&self) -> &Cell<usize> {
            &self.1
        }

        fn name(&mut self, name: &str) -> Result<Value> {
            if self.0.get_or_insert_with(|| name.to_owned()) != name {
                bail!("a polynomial must have one variable and rational coefficients");
            }
            Ok(Value::Polynomial(Polynomial::monomial(1)))
        }
    }
    // An equation is as good as its difference.
    let difference = typed
        .split_once('=')
        .map_or(typed.to_owned(), |(left, right)| {
            format!("{left} - ({right})")
        });
    match evaluate(
        &parse(&difference, 0).map_err(|(_, e)| e)?,
        &mut Variable(None, Cell::new(0)),
    )? {
        Value::Polynomial(polynomial) if polynomial.degree() > 0 => Ok(polynomial),
        _ => bail!(
            "`{}` must be a polynomial of degree 1 to {}",
            text::excerpt(typed),
            limits::FIELD_DEGREE
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precedence_is_that_of_mathematics() {
        let cases = [
            ("-2^2", "-4"),
            ("2^-1*4", "2"),
            ("2^3^2", "512"),
            ("1/2/4", "1/8"),
            ("1 − 2 × 3", "-5"),
            ("2i*i", "-2"),
            ("1e−1 + if(0, 1/0, 2)", "2.1"),
            ("floor(sqrt(2)*10^20)", "141421356237309504880"),
            ("w6^3 + 1", "0"),
            ("8^(1/3)", "2"),
            ("sqrt(8)", "2*sqrt(2)"),
            ("cos(pi/3)", "1/2"),
            ("2*asin(1)/pi", "1"),
            ("-7 % 3", "2"),
            ("abs(3 + 4i)", "5"),
        ];
        for (typed, expected) in cases {
            assert_eq!(
                Notation::default().number(typed).unwrap().to_string(),
                expected,
                "{typed}"
            );
        }
    }

    #[test]
    fn what_is_not_affine_or_has_no_end_is_refused() {
        let deep = "(".repeat(5000);
        for typed in [
            "z*z",
            "1/z",
            "z^2",
            "1/0",
            "9^9^9",
            "(10^999)^999",
            "2 3",
            "z/2i",
            "1/(3 + w31)^900",
            "sqrt(z)",
            "",
            &deep,
            &"-".repeat(5000),
        ] {
            assert!(Notation::default().value(typed).is_err(), "{typed}");
        }
    }
}
