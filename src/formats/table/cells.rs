//! From a cell to its number.

use crate::algebra::number::Number;
use crate::base::error::{Result, bail};
use crate::base::text;
use crate::formats::decode::{self, plain};
use crate::formats::expression::Notation;
use std::borrow::Cow;

/// No number is typed with more bytes.
const LONGEST: usize = 1100;

#[derive(Clone, Debug)]
pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub offset: Option<usize>,
    pub is_number: bool,
}

pub type Row<'a> = Vec<Cell<'a>>;

impl<'a> Cell<'a> {
    pub fn new(text: impl Into<Cow<'a, str>>, offset: Option<usize>) -> Self {
        let text = text.into();
        Self {
            is_number: text.len() <= LONGEST && is_formula(&formula(&text)),
            text,
            offset,
        }
    }

    pub fn number(&self, notation: &mut Notation) -> Result<Number> {
        if self.text.is_empty() {
            bail!("a number is missing here");
        }
        if !self.is_number {
            bail!("`{}` is not a number", text::excerpt(&self.text));
        }
        let formula = formula(&self.text);
        if formula.parse::<f64>().is_ok() {
            decode::decimal(&formula)
        } else {
            notation.real(&formula)
        }
    }
}

/// A number as pages and spreadsheets dress it, in the notation of expressions.
fn formula(typed: &str) -> String {
    const FRACTIONS: [(char, &str); 11] = [
        ('½', "1/2"),
        ('⅓', "1/3"),
        ('⅔', "2/3"),
        ('¼', "1/4"),
        ('¾', "3/4"),
        ('⅕', "1/5"),
        ('⅖', "2/5"),
        ('⅗', "3/5"),
        ('⅘', "4/5"),
        ('⅙', "1/6"),
        ('⅛', "1/8"),
    ];
    let bare = typed
        .trim_matches(['$', '*', '`', '\''])
        .trim_end_matches(['°', 'º']);
    let bare = if bare.contains('\\') {
        let latex = [
            ("{,}", "."),
            ("^\\circ", ""),
            ("\\tfrac", ""),
            ("\\dfrac", ""),
            ("\\frac", ""),
            ("}{", ")/("),
            ("\\", ""),
        ];
        latex
            .iter()
            .fold(bare.to_owned(), |text, (from, to)| text.replace(from, to))
            .replace('{', "(")
            .replace('}', ")")
    } else {
        bare.to_owned()
    };
    let (mut formula, mut in_root) = (String::new(), false);
    for c in bare.chars().map(plain) {
        if in_root && !c.is_ascii_digit() {
            in_root = false;
            formula.push(')');
        }
        match (c, FRACTIONS.iter().find(|(sign, _)| *sign == c)) {
            (_, Some((_, fraction))) if !formula.ends_with(|c: char| c.is_ascii_digit()) => {
                formula += fraction
            }
            (',', _) => formula.push('.'),
            ('⁄' | '∕', _) => formula.push('/'),
            ('%', _) => formula += "/100",
            ('π', _) => formula += "pi",
            ('√', _) => (formula, in_root) = (formula + "sqrt(", true),
            (' ', _) if formula == "-" => {}
            _ => formula.push(c),
        }
    }
    formula.replace("sqrt()", "sqrt") + if in_root { ")" } else { "" }
}

/// Whether it has the look of one number. It may still turn out to be none.
fn is_formula(formula: &str) -> bool {
    let is_word = |word: &str| ["", "e", "E", "pi", "sqrt", "cos", "sin"].contains(&word);
    let ends_number =
        |part: &str| part.ends_with(|c: char| c.is_alphanumeric() || ".)".contains(c));
    let parts: Vec<&str> = formula.split_whitespace().collect();
    (formula.contains(|c: char| c.is_ascii_digit()) || formula.contains("pi") && formula != "pi")
        && !formula.starts_with(['e', 'E'])
        // A spreadsheet's (0.5) may be a negative number.
        && formula.trim_matches(['(', ')']).parse::<f64>().is_ok() == formula.parse::<f64>().is_ok()
        && formula.chars().all(|c| c.is_ascii_alphanumeric() || " .+-*/^()".contains(c))
        && formula.split(|c: char| !c.is_alphabetic()).all(is_word)
        && formula.split(|c: char| !c.is_ascii_digit() && c != '.').all(|run| run.matches('.').count() <= 1)
        && formula.matches('(').count() == formula.matches(')').count()
        && parts
            .windows(2)
            .all(|pair| !ends_number(pair[0]) || pair[1].starts_with(['/', '*']) || ["+", "-"].contains(&pair[1]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_in_any_dress() {
        for (typed, meant) in [
            ("−0,25", "-1/4"),
            ("85%", "17/20"),
            ("-½", "-1/2"),
            ("√3/4", "sqrt(3)/4"),
            ("$-\\frac{\\sqrt{3}}{2}$", "-sqrt(3)/2"),
            ("**1e-1**", "1/10"),
            ("60°", "60"),
            ("1 / 3", "1/3"),
        ] {
            let found = Cell::new(typed, None)
                .number(&mut Notation::default())
                .unwrap();
            assert!(
                (&found - &Notation::default().number(meant).unwrap()).is_zero(),
                "{typed}"
            );
        }
        for label in [
            "w1", "e1", "f", "1 2", "1 -2", "1½", "1.234,5", "(0.5)", "Stem 2", "",
        ] {
            assert!(!Cell::new(label, None).is_number, "{label}");
        }
    }
}
